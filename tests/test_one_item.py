"""A study by item and location goes through every model."""

import pytest

import scstudio
from scstudio.cli.main import parse_arguments
from scstudio.cli.transfer import narrow_as_asked
from scstudio.files.opening import read_input
from scstudio.host.registry import installed
from tests.support import refusal

ONE_CHAIN = [model.id for model in installed().models.values() if model.one_chain]
NEEDS = {
    "dual-sourcing": {"price": 20},
    "service-capacity": {"target_lead_time": 3, "capacity_adjustment_time": 2},
    "push-pull": {"capacity": 5, "backorder_cost": 0.1, "holding_cost": 0.05},
    "subcontracting": {"unit_profit": 4, "defection": "lost-sales"},
}
QUICK = {"flexibility-contracts": {"periods": 50, "replications": 2}, "service-capacity": {"simulate": False}}


@pytest.fixture(scope="module")
def distributor():
    return scstudio.open_study("example:distributor")


@pytest.fixture
def one_stage():
    study = scstudio.open_study("example:distributor")
    assert "'001001 @ Central DC' are left out" in study.keep_only("001001 @ North")[0]
    return study


@pytest.mark.parametrize("model", ONE_CHAIN)
def test_a_model_of_one_chain_says_once_how_to_choose_one(model, distributor):
    [problem] = distributor.check(model)
    assert "has 200 items" in problem.message and "'001001 @ " in problem.hint and "--only" in problem.hint


@pytest.mark.parametrize("model", [*ONE_CHAIN, "postponement", "dual-sourcing", "requirements-planning"])
def test_it_runs_on_one_stage_and_its_supplier_once_its_own_inputs_are_given(model, one_stage):
    assert bool(one_stage.check(model)) == (model in NEEDS)
    for name in one_stage.stages:
        one_stage.set_stage(name, **NEEDS.get(model, {}))
    one_stage.set_link(*one_stage.links[0], shipment_cost=1)
    assert one_stage.run(model, QUICK.get(model, {}), in_process=True).summary


def test_an_item_keeps_all_its_locations_and_an_unknown_name_is_refused():
    arguments = parse_arguments(["run", "bullwhip", "example:distributor", "--only", "001002"])
    opened = narrow_as_asked(read_input(arguments.input, installed()), arguments)
    assert {stage.values["item"] for stage in opened.study.stages.values()} == {"001002"}
    assert len(opened.study.stages) == 4
    assert "no stage or item called 'Nut'" in refusal(scstudio.Study().keep_only, "Nut")
