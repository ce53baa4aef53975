"""Plans with fractional times keep their promises when they are simulated in their own time step."""

import pytest

from tests.support import make_study

SETTINGS = {"time_step": 0.5, "expedite": True, "periods": 4000, "replications": 4}


def line(mill, shop):
    stages = {
        "Mill": {"lead_time": 4.5, "cost_added": 1, **mill},
        "Shop": {"lead_time": 1.5, "cost_added": 9, "demand_mean": 100, "demand_std": 15, **shop},
    }
    return make_study(stages, [("Mill", "Shop")])


@pytest.mark.parametrize("mill", [{}, {"review_period": 2}, {"capacity": 130}])
@pytest.mark.parametrize("review_period", [1, 3])
@pytest.mark.parametrize("target", ["service_level", "fill_rate_target"])
def test_the_promise_is_kept(mill, review_period, target):
    study = line(mill, {target: 0.95, "review_period": review_period})
    result = study.run("safety-stock", SETTINGS, then="simulation", in_process=True)
    assert (result.metrics["promises_checked"], result.metrics["promises_missed"]) == (1, 0)


def test_a_lone_stage_meets_its_fill_rate_exactly():
    study = make_study(
        {"Shop": {"lead_time": 6.5, "cost_added": 1, "demand_mean": 100, "demand_std": 20, "fill_rate_target": 0.9}}
    )
    result = study.run(
        "safety-stock", SETTINGS | {"periods": 20_000, "expedite": False}, then="simulation", in_process=True
    )
    assert result.metrics["on_time_rate"] == pytest.approx(0.9, abs=0.005)


def test_a_finer_step_changes_nothing_where_all_times_are_whole():
    study = line({"lead_time": 4}, {"lead_time": 2, "review_period": 3})
    costs = [study.run("safety-stock", {"time_step": step}).metrics["safety_stock_cost"] for step in (1, 0.5)]
    assert costs[0] == pytest.approx(costs[1])
