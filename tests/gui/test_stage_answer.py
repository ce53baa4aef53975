from dataclasses import replace

from tests.gui.driving import click_stage, open_kodak, run, stage_id, type_in
from tests.support import DEMAND, make_study


def test_a_selected_stage_gives_its_answer_and_lights_the_path_of_its_wait(qtbot, window):
    open_kodak(qtbot, window)
    answer, document = window.inspector.answer, window.document
    assert not answer.isVisible()

    click_stage(window, "Ship to customer")
    assert answer.isVisible()
    assert answer.text.text() == (
        "Holds no safety stock. It delivers to order in 5 days: 2 waiting for Transfer to DC, and 3 of its own."
    )
    path = ("Ship to customer", "Transfer to DC")
    assert document.highlighted_stages == {stage_id(window, name) for name in path}
    assert len(document.highlighted_links) == 1

    window.runs.switch_live(False)
    type_in(window, "lead_time", 4)
    assert answer.warning.isVisible()

    document.select()
    assert not answer.isVisible() and not document.highlighted_stages


def test_one_command_narrows_a_company_to_a_line_in_a_scenario(qtbot, window):
    shop = {"item": "Nut", "lead_time": 1, **DEMAND}
    stages = {"DC": {"item": "Nut", "lead_time": 2}, **{each: shop | {"location": each} for each in ("North", "South")}}
    study = make_study(stages, [("DC", "North"), ("DC", "South")])
    assert "serves 2 locations" in study.check("bullwhip")[0].message
    document = window.document
    document.open(replace(study._data, model="bullwhip"), "Nuts")
    document.select([stage_id(window, "North")])
    assert window.commands.actions["plan-only"] in window.commands.menus["run"].actions()  # where the refusal says
    window.commands.actions["plan-only"].trigger()
    assert {stage.name for stage in document.shown.stages.values()} == {"North", "DC"}
    run(qtbot, window)
    assert window.inspector.answer.text.text().startswith("Orders its forecast") and len(document.study.stages) == 3
