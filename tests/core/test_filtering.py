import numpy as np
import pytest

from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.units import Units
from scstudio.core.results import Decisions, Output, Result, Table
from scstudio.core.study.records import StudyData
from scstudio.core.tabulation.filtering import Between, FilterData, OneOf, StageFilter
from scstudio.core.tabulation.inputs import StageInputs
from scstudio.core.tabulation.narrowing import links_touching, narrow_result
from scstudio.core.views import LineChart, Playback, TableView

CLASS, LEVEL = Output("label:Class", "Class"), Output("service_level", "Service level", unit="%")
STOCK = Output("stock", "Stock", unit="units", table="stages")
VIEWS = (
    TableView(title="Stages", flag="short"),
    LineChart(title="Path", x="time", y=("path",), by_stage=True),
    Playback(time="time", stock="level", flow="flow"),
)


@pytest.fixture
def study():
    study = StudyData()
    study.add_stage("Bolt @ Hub", {"item": "Bolt", "location": "Hub", "label:Class": "A"})
    study.add_stage("Bolt @ Shop", {"item": "Bolt", "location": "Shop", "label:Class": "B", "service_level": 0.9})
    study.add_stage("Nut @ Shop", {"item": "Nut", "location": "Shop", "description": "Große Mutter"})
    study.add_link("s1", "s2")
    return study


@pytest.fixture
def result():
    stages = Table({"stock": [30, 20, None], "short": [0, 0.1, None]}, stage_ids=["s3", "s2", "s1"])
    return Result(
        metrics={"stock": 50},
        tables={"stages": stages, "links": Table({"flow": [1]}, link_ids=["l1"]), "curve": Table({"x": [1, 2]})},
        series={"path": np.arange(6).reshape(3, 2), "level": np.arange(6).reshape(2, 3), "flow": np.ones((2, 1))},
        samples={"stages.stock": np.arange(12).reshape(4, 3)},
        decisions=Decisions({"s1": {"base_stock": 1}, "s3": {"base_stock": 3}}),
    )


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [
        (StageFilter("  "), None),
        (StageFilter("shop BOLT"), {"s2"}),
        (StageFilter("grosse"), {"s3"}),
        (StageFilter("washer"), set()),
        (StageFilter(conditions=(OneOf(CLASS, frozenset({"A", None})),)), {"s1", "s3"}),
        (StageFilter(conditions=(Between(LEVEL, low=0.95),)), {"s1", "s3"}),  # by default
        (StageFilter(conditions=(Between(STOCK, high=20),)), {"s2"}),
        (StageFilter("nut", (Between(STOCK, 20, 30),)), {"s3"}),
        (StageFilter(missed=True), {"s2"}),
    ],
)
def test_a_stage_must_meet_every_part(study, result, wanted, expected):
    data = FilterData(StageInputs(study.stages))
    data.use_result(result, VIEWS, wanted)
    assert data.matching(wanted, FieldCatalog()) == expected


def test_a_column_in_use_outlives_its_result(study, result):
    data, wanted = FilterData(StageInputs(study.stages)), StageFilter("", (Between(STOCK, low=1),), missed=True)
    data.use_result(result, VIEWS, wanted)
    data.use_result(Result(), (), wanted)
    assert data.matching(wanted, FieldCatalog()) == {"s2"}
    assert wanted.describe(Units()) == "Stock is at least 1 unit; a target is missed"


def test_columns_follow_edits(study):
    inputs = StageInputs(study.stages)
    assert inputs.labelling(CLASS.name).having("A").nonzero()[0].tolist() == [0] and "description" in inputs.keys
    study = study.copy()
    study.set_values({"s1": {CLASS.name: None}, "s3": {CLASS.name: "A", "description": None}}, {})
    inputs.follow(study.stages)
    assert inputs.labelling(CLASS.name).having("A").nonzero()[0].tolist() == [2] and "description" not in inputs.keys
    assert inputs.column_for("item", ["s3", "gone", "s1"]) == ["Nut", None, "Bolt"]


def test_a_narrowed_result_keeps_its_parts_in_step(study, result):
    narrowed = narrow_result(result, {"s3"}, links_touching(study, {"s3"}), VIEWS)
    assert narrowed.tables["stages"] == Table({"stock": [30], "short": [0]}, stage_ids=["s3"])
    assert len(narrowed.tables["links"]) == 0 and len(narrowed.tables["curve"]) == 2
    assert narrowed.series["path"].tolist() == [[0, 1]] and narrowed.series["level"].tolist() == [[0], [3]]
    assert narrowed.series["flow"].shape == (2, 0) and narrowed.samples["stages.stock"].shape == (4, 1)
    assert list(narrowed.decisions.stages) == ["s3"] and narrowed.metrics == {"stock": 50}
