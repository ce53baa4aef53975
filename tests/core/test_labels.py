import pytest

import scstudio
from scstudio.core.validation import make_inputs
from scstudio.host.registry import installed
from tests.support import DEMAND, inputs_of, make_study

LABELS = {"label:Prod. group": "Tools", "label:Planner": "=007"}


@pytest.mark.parametrize("name", ["a.scstudy", "a.xlsx", "tables"])
def test_labels_reach_a_model_and_survive_any_file(tmp_path, name):
    study = make_study({"Shop": DEMAND | LABELS})
    study.add_scenario("Moved")
    study.set_stage("Shop", scenario="Moved", **{"label:Planner": "North desk"})
    study.save(tmp_path / name)
    opened = scstudio.open_study(tmp_path / name)
    assert inputs_of(opened) == inputs_of(study) and opened.notices == []
    inputs = make_inputs(opened._data.under("Moved"), installed().model("safety-stock"))
    assert inputs.problems == []
    assert inputs.network.stages[0].labels == {"Prod. group": "Tools", "Planner": "North desk"}
