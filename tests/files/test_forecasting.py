"""An ERP import puts a model's forecast and classes into force. All the data is invented."""

import statistics
from datetime import date, timedelta

import pytest
from pytest import approx

import scstudio
from scstudio.files.opening import read_input
from scstudio.host.registry import Registry
from tests.support import plugin_of, refusal, write_tables

GROWING = [100 + 2 * week for week in range(40)]
SPIKED = [10, 12] * 10 + [500] + [10, 12] * 9 + [11]
SPIKE = "2025-05-26"
ITEMS = "Item,Unit cost,Lead time (weeks)|A,10,3|B,1,3"


def sales(first_week=0, **by_item):
    return "Date,Item,Qty|" + "|".join(
        f"{date(2025, 1, 6) + timedelta(weeks=week)},{item},{units}"
        for item, sold in by_item.items()
        for week, units in enumerate(sold, first_week)
    )


@pytest.fixture
def export(tmp_path):
    return write_tables(tmp_path, items=ITEMS, sales=sales(A=GROWING, B=SPIKED))


def test_the_forecast_and_the_classes_are_in_force(export):
    study = scstudio.open_study(export)
    wanted = {"demand_mean": 182, "demand_std": 0, "label:ABC class": "A", "label:XYZ class": "X"}
    assert study.stage("A").items() >= (wanted | {"label:Demand pattern": "smooth"}).items()
    assert "already in force" in study.run("demand-profile", in_process=True).summary


def test_the_average_can_be_kept_and_the_plan_adopted_later(export):
    study = scstudio.open_study(export, demand="average")
    study.refresh()
    assert study.stage("A")["demand_mean"] == statistics.mean(GROWING)
    assert (study.stage("A")["demand_std"], study.stage("B")["label:ABC class"]) == (
        approx(statistics.stdev(GROWING)),
        "C",
    )
    study.set_stage("B", **{"label:ABC class": None})
    study.apply(study.run("demand-profile", in_process=True))
    assert (study.stage("A")["demand_mean"], study.stage("B")["label:ABC class"]) == (182, "C")


def test_what_the_export_states_is_kept(tmp_path):
    items = "Item,Unit cost,ABC class,Mean demand,Demand standard deviation|A,10,Gold,7,2|B,1,,,"
    study = scstudio.open_study(write_tables(tmp_path, items=items, sales=sales(A=GROWING, B=GROWING)))
    assert study.stage("A").items() >= {"demand_mean": 7, "label:ABC class": "Gold", "label:XYZ class": "X"}.items()
    assert study.stage("B")["demand_mean"] == 180 and "label:ABC class" not in study.stage("B")


def test_refresh_updates_the_classes_and_still_leaves_a_period_out(export, tmp_path_factory):
    study = scstudio.open_study(export)
    study.set_stage("B", left_out=SPIKE)
    study.save(saved := tmp_path_factory.mktemp("saved") / "a.scstudy")
    write_tables(
        export,
        items="Item,Unit cost,Lead time (weeks)|A,0.001,3|B,1,3",
        sales=sales(2, A=GROWING, B=[*SPIKED[2:], 10, 12]),
    )
    study = scstudio.open_study(saved)
    study.refresh()
    assert study.stage("B").items() >= {"demand_mean": 11, "label:ABC class": "A"}.items()
    assert study.stage("A")["label:ABC class"] == "C"
    study.refresh()
    assert "Stages: no change." in study.notices


def test_a_refresh_names_a_wrong_period_to_leave_out(export):
    study = scstudio.open_study(export)
    study.set_stage("B", left_out="May")
    assert "Stage 'B', left_out" in refusal(study.refresh)


def test_the_option_not_to_find_launches_holds_for_the_forecast(tmp_path):
    export = write_tables(tmp_path, items=ITEMS, sales=sales(A=[0] * 30 + [9] * 10, B=SPIKED))
    assert scstudio.open_study(export).stage("A")["label:Demand pattern"] == "smooth"
    assert scstudio.open_study(export, launches=False).stage("A")["label:Demand pattern"] == "intermittent"


LAST_SALE = """
from scstudio.api import Decisions, Model, Result, hookimpl

SCSTUDIO_API = 1

@hookimpl
def scstudio_models():
    return [Model(id="last", title="Last sale", question="?", solver="-", rank=1, demand_fit=f"{__name__}:fit")]

def fit(network, settings):
    last = {stage.id: {"demand_mean": stage["sales_history"].array()[%d]} for stage in network.stages}
    return Result(decisions=Decisions(last))
"""


@pytest.mark.parametrize(
    ("module", "index", "mean", "words"),
    [("last_sale", -1, 178, "model Last sale"), ("faulty_fit", 99, 139, "The last model failed (IndexError")],
)
def test_any_plugin_can_fit_demand(export, tmp_path_factory, monkeypatch, module, index, mean, words):
    (folder := tmp_path_factory.mktemp("plugin")).joinpath(f"{module}.py").write_text(LAST_SALE % index)
    monkeypatch.syspath_prepend(folder)
    registry = Registry(map(plugin_of, ["scstudio.files.formats", "scstudio_demand_profile", module]))
    opened = read_input(str(export), registry)
    assert opened.study.stages["s1"].values["demand_mean"] == mean and words in " ".join(opened.notices)
