import pytest

import scstudio
from tests.support import DEMAND, make_study, python, refusal


def test_a_scenario_overrides_the_base_and_leaves_it_alone(kodak):
    kodak.add_scenario("Air")
    kodak.set_stage("Imager", scenario="Air", lead_time="30", fixed_service_time=None)
    assert kodak.stage("Imager", scenario="Air") == {"kind": "plant", "cost_added": 950, "lead_time": 30}
    assert kodak.stage("Imager")["lead_time"] == 60
    kodak.remove_stage("Camera", scenario="Air")
    assert len(kodak.run("safety-stock", scenario="Air").tables["stages"]) == 7
    assert len(kodak.stages) == 8


def test_renaming_breaks_nothing(kodak):
    kodak.rename_stage("Imager", "Sensor")
    assert ("Sensor", "Build, test, pack") in kodak.links
    result = kodak.run("safety-stock", scenario="Imager need not be stocked")
    assert result.metrics["safety_stock_cost"] == pytest.approx(71469.4003)


def test_a_deleted_stages_overrides_are_reported_and_fall_on_no_other(kodak, tmp_path):
    kodak.add_scenario("Late")
    kodak.set_stage("Ship to customer", scenario="Late", lead_time=99)
    kodak.remove_stage("Ship to customer")
    kodak.save(tmp_path / "a.scstudy")
    again = scstudio.open_study(tmp_path / "a.scstudy")
    again.add_stage("Shop", lead_time=1, **DEMAND)
    assert again.stage("Shop", scenario="Late")["lead_time"] == 1
    assert "deleted" in again.run("safety-stock", scenario="Late").notices[-1]


def test_a_bare_name_goes_to_every_plugin_that_declares_it():
    study = make_study({"A": {"colour": "red"}, "B": {"trouble.colour": "blue"}})
    assert study.stage("A") == {"trouble.colour": "red", "showcase.colour": "red"}
    assert study.stage("B") == {"trouble.colour": "blue"}


def test_bad_edits_are_refused_whole(kodak):
    text = refusal(kodak.set_stage, "Imager", cost_added=1, lead_time=-1, lead_tme=3)
    assert "at least 0" in text and "Did you mean 'lead_time'" in text
    assert kodak.stage("Imager")["cost_added"] == 950
    assert "Did you mean 'Imager'" in refusal(kodak.add_link, "imager", "Camera")
    assert "Another stage" in refusal(kodak.add_stage, "Camera")
    assert "no scenario" in refusal(kodak.run, "safety-stock", scenario="Nope")


def test_parallel_links_are_told_apart_by_index():
    study = make_study({"A": {}, "B": DEMAND}, [("A", "B", {"cost": 1}), ("A", "B", {"cost": 2})])
    assert study.link("A", "B", index=1) == {"cost": 2}
    assert "index=0 to 1" in refusal(study.remove_link, "A", "B")


def test_a_script_needs_no_main_guard_and_loads_no_qt(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, scstudio\n"
        "print(scstudio.open_study('example:kodak-camera').run('safety-stock').metric_text('safety_stock_cost'))\n"
        "print('PySide6' in sys.modules)\n"
    )
    assert python(script).out.splitlines() == ["$77,696 a year", "False"]
