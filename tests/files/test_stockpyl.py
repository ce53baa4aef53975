import json

import pytest

import scstudio
from tests.support import refusal


def node(index, time, holding, successors, **more):
    own = {"index": index, "processing_time": time, "local_holding_cost": holding, "successor_indices": successors}
    return own | {"demand_bound_constant": 2} | more


def line(wait):
    """Invented, in stockpyl's layout."""
    demand = {"_type": "N", "_mean": 50, "_standard_deviation": 10}
    shop = node(1, 1, 4, [], demand_source=demand, external_outbound_cst=0)
    return {"_nodes": [node(2, 8, 1, [1], external_inbound_cst=wait), shop]}


@pytest.fixture
def instances(tmp_path):
    listed = [{"name": "prompt", "data": line(0)}, {"name": "slow", "data": line(1)}, {"name": "eoq", "data": {"h": 1}}]
    (tmp_path / "a.json").write_text(json.dumps({"instances": listed}))
    return tmp_path / "a.json"


@pytest.mark.parametrize(("name", "upstream"), [("prompt", 8), ("slow", 9)])
def test_costs_are_per_period(instances, name, upstream):
    best = min(20 * ((upstream - quoted) ** 0.5 + 4 * (quoted + 1) ** 0.5) for quoted in range(upstream + 1))
    result = scstudio.open_study(instances, instance=name).run("safety-stock")
    assert result.metrics["safety_stock_cost"] == pytest.approx(best)


def test_a_choice_is_asked_for_and_other_json_is_refused(instances):
    assert "2 networks" in refusal(scstudio.open_study, instances)
    for text in ('{"a": 1}', "[" * 100_000, "3"):
        instances.write_text(text)
        assert refusal(scstudio.open_study, instances).startswith("a.json")
