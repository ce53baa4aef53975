"""`scstudio convert --into`, with and without `--remove-missing`."""

import pytest

import scstudio
from tests.support import cli, make_study, write_tables

LINKS = [("Mill", "Hub"), ("Hub", "Shop"), ("Mill", "Shop"), ("Hub", "Kiosk")]


@pytest.fixture
def convert(tmp_path):
    study = make_study({name: {"lead_time": 1, "cost_added": 2} for name in ("Mill", "Hub", "Shop", "Kiosk")}, LINKS)
    study.add_scenario("Late")
    for name in ("Hub", "Kiosk"):
        study.set_stage(name, scenario="Late", lead_time=9)
    study.save(old := tmp_path / "old.scstudy")
    data = write_tables(
        tmp_path / "data", stages="name,lead_time|Mill,4|Hub,5|Shop,6", links="source,target|Mill,Hub|Hub,Shop"
    )

    def run(*flags):
        done = cli("convert", data, tmp_path / "new.scstudy", "--into", old, *flags)
        assert done.code == 0, done.err
        return scstudio.open_study(tmp_path / "new.scstudy")

    return run


def test_what_the_data_lacks_is_kept(convert):
    study = convert()
    assert study.stages == ["Mill", "Hub", "Shop", "Kiosk"] and study.links == LINKS
    assert [study.stage(name)["lead_time"] for name in study.stages] == [4, 5, 6, 1]


def test_remove_missing_drops_stages_and_links_and_keeps_the_rest(convert):
    study = convert("--remove-missing")
    assert study.stages == ["Mill", "Hub", "Shop"] and study.links == LINKS[:2]
    assert study.stage("Hub") == {"lead_time": 5, "cost_added": 2}
    assert study.stage("Hub", scenario="Late")["lead_time"] == 9


def test_remove_missing_says_that_it_needs_a_study_to_update(tmp_path):
    done = cli("convert", "example:kodak-camera", tmp_path / "new.scstudy", "--remove-missing")
    assert done.code == 0 and "--into" in done.err
