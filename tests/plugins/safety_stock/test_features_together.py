"""Where features meet: against closed forms, sampled sums and the simulator."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import DEMAND, Z95, make_study, refusal

MODEL, COST = "safety-stock", "safety_stock_cost"
POISSON = {"demand_distribution": "poisson", "demand_bound": "poisson"}
GAMMA = {"demand_distribution": "gamma", "demand_bound": "gamma"}
STEADY = {"demand_mean": 100, "demand_std": 30}


def run(study, **settings):
    return study.run(MODEL, settings, in_process=True)


def row(result, name):
    return result.tables["stages"].row(name)


def simulated(study, plan, **settings):
    study.apply(plan)
    return study.run("simulation", {"periods": 30_000, "replications": 2, "warm_up": 700} | settings, in_process=True)


def hub(shops, units=None, **fields):
    stages = {"Hub": {"lead_time": 10, "cost_added": 10, "stocking": "always"} | fields}
    stages |= {f"S{at}": {"lead_time": 1, "cost_added": 1} | shop for at, shop in enumerate(shops)}
    return make_study(stages, [("Hub", f"S{at}", {"units": units[at] if units else 1}) for at in range(len(shops))])


def notice_of(result, words):
    (found,) = (notice for notice in result.notices if words in notice)
    return found


def test_yield_raises_the_demand_for_parts_and_uses_up_capacity():
    study = hub([DEMAND | {"yield_rate": 0.8}], yield_rate=0.5)
    plan = run(study)
    assert row(plan, "Hub")["mean_demand"] == approx(50) and not plan.notices
    assert row(plan, "Hub")["safety_stock"] == approx(Z95 * 15 * math.sqrt(10))
    assert plan.tables["stages"]["pipeline_stock"] == approx([100 * 10, 50])
    study.set_stage("Hub", capacity=100)
    assert "with scrap, 100 a period" in refusal(run, study)
    study.set_stage("Hub", capacity=106)
    assert row(simulated(study, run(study)), "Hub")["cycle_service_level"] == approx(0.95, abs=0.015)


@pytest.mark.parametrize(("count", "mean", "units"), [(30, 0.004, 1), (40, 0.01, 1), (20, 0.1, 3)])
def test_slow_movers_pool_to_the_quantile_of_their_sum(count, mean, units):
    plan = run(hub([POISSON | {"demand_mean": mean}] * count, [units] * count))
    assert row(plan, "Hub")["base_stock"] == units * stats.poisson.ppf(0.95, 10 * count * mean)


def test_lumpy_demands_pool_to_the_quantile_of_their_sum():
    plan = run(hub([GAMMA | {"demand_mean": 0.1, "demand_std": 1.5}] * 20))
    assert row(plan, "Hub")["base_stock"] == approx(stats.gamma.ppf(0.95, 200 / 225, scale=22.5))


@pytest.mark.parametrize(
    ("shops", "units"),
    [
        ([GAMMA | {"demand_mean": 0.2 * size, "demand_std": 1 + size % 4} for size in range(1, 13)], None),
        ([POISSON | {"demand_mean": 0.02}] * 12, [1, 2, 4] * 4),
        ([DEMAND, *[GAMMA | {"demand_mean": 1, "demand_std": 8}] * 5], None),
        ([{"demand_mean": 1, "demand_std": 0.3}, GAMMA | {"demand_mean": 0.01, "demand_std": 3}], None),
    ],
)
def test_unlike_demands_are_covered(shops, units):
    rng, total = np.random.default_rng(0), np.zeros(100_000)
    for shop, size in zip(shops, units or itertools.repeat(1), strict=False):
        mean, variance = 10 * shop["demand_mean"], 10 * shop.get("demand_std", 0) ** 2
        if variance:
            total += rng.gamma(mean**2 / variance, variance / mean, len(total))
        else:
            total += size * rng.poisson(mean, len(total))
    assert 0.942 <= np.mean(total <= row(run(hub(shops, units)), "Hub")["base_stock"]) <= 0.975


@pytest.mark.parametrize("plant", [{"stocking": "never"}, {"stocking": "always"}, {"review_period": 7}])
def test_a_plant_with_limited_capacity_covers_a_periodic_customers_lumps(plant):
    wait = {"demand_mean": 100, "demand_std": 20}
    study = hub([wait | {"review_period": 7}, wait], lead_time=3, capacity=250, **{"stocking": None} | plant)
    plan = run(study)
    found = simulated(study, plan, expedite=True)
    assert min(found.tables["stages"]["stock_cover_rate"]) >= 0.94
    assert row(plan, "Hub")["average_on_hand"] == approx(row(found, "Hub")["average_on_hand"], rel=0.06, abs=5)


def test_ample_capacity_needs_no_stock_for_lumps():
    study = hub([DEMAND | {"review_period": 7}], capacity=1000, stocking="never")
    assert row(run(study), "Hub")["base_stock"] == approx(0, abs=1e-6)


def test_the_queue_for_capacity_is_not_stock_on_hand():
    study = make_study({"Plant": DEMAND | {"lead_time": 2, "cost_added": 1, "capacity": 42}})
    plan = run(study)
    found = row(simulated(study, plan, periods=100_000), "Plant")
    net = found["average_on_hand"] - found["average_backorders"]
    assert row(plan, "Plant")["average_on_hand"] == row(plan, "Plant")["safety_stock"] == approx(net, rel=0.04)


@pytest.mark.parametrize(
    ("parts", "own_time", "shops", "most"),
    [([10], 0, 1, 0.905), ([10], 0, 4, 0.91), ([10], 1, 1, 0.94), ([10], 1, 4, 0.95), ([4, 20], 0, 1, 0.96)],
)
def test_a_fill_rate_is_met_wherever_the_stock_sits(parts, own_time, shops, most):
    sources = {f"P{time}": {"lead_time": time, "cost_added": 1, "stocking": "always"} for time in parts}
    ends = {f"S{at}": STEADY | {"lead_time": own_time, "fill_rate_target": 0.9} for at in range(shops)}
    study = make_study(sources | ends, itertools.product(sources, ends))
    plan = run(study)
    assert 0.895 <= row(simulated(study, plan, expedite=False), "S0")["on_time_rate"] <= most
    assert plan.status == "optimal, proved"


def test_a_slow_movers_fill_rate_behind_a_capacity():
    study = hub([POISSON | {"demand_mean": 0.1, "fill_rate_target": 0.97}], lead_time=2, capacity=0.2, stocking="never")
    study.set_stage("S0", lead_time=0, max_service_time=2)
    assert row(simulated(study, run(study), periods=100_000), "S0")["on_time_rate"] >= 0.96


def test_a_long_time_step_says_what_it_costs():
    study = make_study({"Shop": DEMAND | {"lead_time": 10, "review_period": 2, "cost_added": 1}})
    plan = run(study, time_step=5)
    assert plan.status == "optimal only in steps of 5 days" and plan.caution
    assert f"by {math.sqrt(15 / 11) - 1:.1%}" in notice_of(plan, "raises the cost")
    assert "'Shop'" in notice_of(plan, "wait for a review")
    study.set_stage("Shop", review_period=1)
    assert (plan := run(study, time_step=5)).status == "optimal, proved" and not plan.notices


def test_each_known_miss_gets_one_notice_that_names_the_remedy():
    lumpy = {"demand_mean": 1, "demand_std": 3, "minimum_order": 20}
    plan = run(hub([lumpy] * 30 + [DEMAND | {"service_level": 0.999, "order_multiple": 6}]))
    assert len(plan.notices) == 3 and all("'replenishment'" in notice for notice in plan.notices)
    assert "and 27 more" in notice_of(plan, "skewed") and "'Hub'" in notice_of(plan, "different cycle service")
    assert "(order_multiple)" in notice_of(plan, "(minimum_order)")
    parts = {name: {"lead_time": time, "cost_added": 1} for name, time in (("A", 3), ("B", 9))}
    kit = make_study(parts | {"Kit": DEMAND | {"lead_time": 0, "cost_added": 99}}, [("A", "Kit"), ("B", "Kit")])
    assert "'Kit'" in notice_of(run(kit), "several stocks")
    assert not run(hub([DEMAND] * 3)).notices
