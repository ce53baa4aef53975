"""Each extension against the simulator, and the what-if questions against solving again."""

import itertools
import math
import random

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import DEMAND, Z95, make_study, refusal

MODEL, COST = "safety-stock", "safety_stock_cost"
LONG = {"periods": 30_000, "replications": 4, "expedite": True}


def run(study, **settings):
    return study.run(MODEL, settings, in_process=True)


def line(*stages):
    named = {f"S{at}": {"cost_added": 10} | stage for at, stage in enumerate(stages)}
    return make_study(named, itertools.pairwise(named))


def planned_and_simulated(study, name, **settings):
    study.apply(plan := run(study, **settings))
    found = study.run("simulation", LONG, in_process=True)
    return plan.tables["stages"].row(name), found.tables["stages"].row(name)


@pytest.mark.parametrize(
    ("fields", "least", "most"),
    [
        ({"lead_time_std": 2}, 0.95, 1),
        ({"lead_time_std": 0.5}, 0.945, 0.98),
        ({"review_period": 4}, 0.95, 0.995),
        ({"capacity": 42}, 0.94, 0.965),
        ({"capacity": 48}, 0.94, 0.96),
        ({"demand_bound": "gamma", "demand_distribution": "gamma", "demand_std": 120}, 0.946, 0.954),
    ],
)
def test_one_stage_keeps_its_service_level(fields, least, most):
    planned, found = planned_and_simulated(line({"lead_time": 6, **DEMAND} | fields), "S0")
    assert least <= found["stock_cover_rate"] <= most
    if "capacity" not in fields and "demand_bound" not in fields:
        assert found["average_on_hand"] == approx(planned["average_on_hand"], rel=0.03)


def test_a_slow_mover_gets_the_least_whole_stock_that_will_do():
    slow = {"lead_time": 9, "demand_mean": 0.2, "demand_distribution": "poisson", "demand_bound": "poisson"}
    planned, found = planned_and_simulated(line(slow), "S0")
    assert planned["base_stock"] == stats.poisson.ppf(0.95, 1.8)
    assert found["stock_cover_rate"] == approx(stats.poisson.cdf(planned["base_stock"], 1.8), abs=0.004)
    assert 0 <= planned["safety_stock"] - (planned["base_stock"] - 1.8) < 1


@pytest.mark.parametrize("family", ["normal", "gamma", "poisson"])
def test_a_fill_rate_is_met(family):
    fields = {"lead_time": 5, "fill_rate_target": 0.97, "demand_bound": family, "demand_distribution": family}
    demand = {"demand_mean": 400} if family == "poisson" else DEMAND | {"demand_std": 60 if family == "gamma" else 12}
    assert planned_and_simulated(line(fields | demand), "S0")[1]["stock_fill_rate"] == approx(0.97, abs=0.003)


@pytest.mark.parametrize(("upstream", "downstream"), [(1, 5), (6, 3), (4, 3)])
def test_a_supplier_covers_orders_that_come_in_lumps(upstream, downstream):
    study = line(
        {"lead_time": 7, "review_period": upstream, "stocking": "always"},
        {"lead_time": 2, "review_period": downstream, **DEMAND},
    )
    planned, found = planned_and_simulated(study, "S0")
    assert found["stock_cover_rate"] >= 0.95
    assert planned["average_on_hand"] == approx(found["average_on_hand"], rel=0.03)


def shops(**hub):
    stages = {"Hub": {"lead_time": 9, "cost_added": 10, **hub}}
    stages |= {"Now": {"lead_time": 1, "cost_added": 90, **DEMAND}, "Later": {"max_service_time": 20, **DEMAND}}
    return make_study(stages, [("Hub", "Now"), ("Hub", "Later")])


def test_the_pooling_exponent():
    study = shops(stocking="always")
    for power in (1, 2, 3):
        stock = run(study, pooling_exponent=power).tables["stages"].row("Hub")["safety_stock"]
        assert stock == approx(Z95 * 12 * 3 * 2 ** (1 / power))
    for name in ("Now", "Later"):  # demands that peak together
        study.set_stage(name, demand_history=np.random.default_rng(1).normal(40, 12, 30_000).clip(0))
    assert planned_and_simulated(study, "Hub", pooling_exponent=1)[1]["stock_cover_rate"] == approx(0.95, abs=0.01)


def test_a_patient_customer_needs_no_stock_set_aside():
    study = shops(quotes_by_customer=True)
    plan = run(study)
    assert dict(zip(plan.tables["customers"]["customer"], plan.tables["customers"]["service_time"], strict=True)) == {
        "Now": 0,
        "Later": 9,
    }
    assert plan.metrics[COST] < run(shops()).metrics[COST] and plan.status == "optimal, proved"
    planned, found = planned_and_simulated(study, "Hub")
    assert planned["safety_stock"] == approx(Z95 * 12 * 3) == approx(found["average_on_hand"], rel=0.03)
    assert found["stock_cover_rate"] == approx(0.95, abs=0.006)
    assert run(study).metrics["saving_vs_current"] == approx(0, abs=1e-6)
    study.set_link("Hub", "Later", max_service_time=2)
    assert max(run(study).tables["customers"]["service_time"]) <= 2


def test_each_phase_gets_the_stock_that_it_needs():
    study = line({"lead_time": 4, "phase_means": "20 80", "phase_deviations": "2 20", **DEMAND})
    plan = run(study, phase_lengths="300 100")
    assert plan.tables["stages"]["safety_stock"] == approx([Z95 * 2 * (0.75 * 2 + 0.25 * 20)])
    for level, mean, std in zip(plan.tables["phases"]["base_stock"], (20, 80), (2, 20), strict=True):
        found = line({"lead_time": 4, "demand_mean": mean, "demand_std": std, "base_stock": level})
        assert found.run("simulation", LONG, in_process=True).metrics["stock_cover_rate"] == approx(0.95, abs=0.005)
    assert "phase_means" in refusal(run, study)


@pytest.mark.parametrize("seed", range(12))
def test_the_proof_holds_with_every_extension(seed):
    """Against fixing the two inner service times in every way."""
    rng = random.Random(seed)
    extras = [{}, {"lead_time_std": 0.3}, {"review_period": 2}, {"capacity": 45}, {"stocking": "never"}]
    stages = [{"lead_time": rng.randint(0, 3), "cost_added": rng.uniform(1, 9)} | rng.choice(extras) for _ in range(2)]
    last = rng.choice([{"fill_rate_target": 0.99}, {"demand_bound": "poisson"}, {"demand_bound": "gamma"}])
    study = line(*stages, {"lead_time": 2, "review_period": rng.randint(1, 3), **DEMAND, **last})
    plan, costs = run(study), []
    for first, second in itertools.product(range(5), range(9)):
        study.set_stage("S0", fixed_service_time=first)
        study.set_stage("S1", fixed_service_time=second)
        costs += [] if study.check(MODEL) else [run(study).metrics[COST]]
    assert plan.metrics[COST] == approx(min(costs)) and plan.status == "optimal, proved"


def test_restrictions_and_what_they_cost(kodak):
    kodak.set_stage("Imager", fixed_service_time=None)
    free = run(kodak).metrics
    kodak.set_stage("Long-lead parts", stocking="never")
    kodak.set_stage("Transfer to DC", stocking="always")
    held = run(kodak)
    stock = dict(zip(held.tables["stages"]["name"], held.tables["stages"]["safety_stock"], strict=True))
    assert stock["Long-lead parts"] == 0 < stock["Transfer to DC"] and "restriction_cost" not in free
    assert held.metrics["restriction_cost"] == approx(held.metrics[COST] - free[COST])
    assert "With no stock it needs 3" in refusal(run, line({"lead_time": 3, "stocking": "never", **DEMAND}))


def test_lead_times_and_promises_against_solving_again(kodak):
    kodak.set_link("Build, test, pack", "Transfer to DC", lead_time=4)
    plan = run(kodak, lead_time_cut=3, rank_lead_times=True, service_curve=True)
    assert len(plan.tables["lead_times"]) == 9 and len(plan.tables["service_curve"]) > 10
    for row in plan.tables["lead_times"].rows():
        kodak.add_scenario(name := row["name"])
        edit = kodak.set_link if " → " in name else kodak.set_stage
        edit(*name.split(" → "), lead_time=max(0, row["lead_time"] - 3), scenario=name)
        cut = kodak.run(MODEL, scenario=name, in_process=True)
        assert row["saving"] == approx(plan.metrics["total_cost"] - cut.metrics["total_cost"])
    for row in plan.tables["service_curve"].rows():
        kodak.set_stage("Ship to customer", max_service_time=row["service_time"])
        assert row[COST] == approx(run(kodak).metrics[COST])


def test_the_current_plan_against_the_optimum():
    study = line({"lead_time": 4, "base_stock": 300}, {"lead_time": 9, "base_stock": 370, **DEMAND})
    result = run(study)
    assert result.metrics["current_cost"] == approx((140 * 10 + 10 * 20) * 0.25)
    assert result.metrics["saving_vs_current"] == approx(400 - Z95 * 12 * math.sqrt(13) * 5)
    assert "'S1' is too low" in result.notices[0]


def test_the_appendixs_36_cases():
    excesses = []
    for mean, level, times, costs in itertools.product(
        (10, 50), (0.9, 0.98), [(4, 4, 4), (8, 3, 1), (1, 3, 8)], [(0.2, 0.5, 1), (0.33, 0.66, 1), (0.5, 0.8, 1)]
    ):
        stages = [{"lead_time": time, "holding_cost": cost} for time, cost in zip(times, costs, strict=True)]
        stages[-1] |= {"demand_mean": mean, "demand_distribution": "poisson", "demand_bound": "poisson"}
        stages[-1]["service_level"] = level
        excesses.append(run(line(*stages), price_guarantee=True).metrics["guarantee_excess"])
    assert [np.mean(excesses), min(excesses), max(excesses)] == approx([0.26, 0.07, 0.43], abs=0.015)
    assert "not worked out" in run(shops(), price_guarantee=True).notices[0]


def test_without_guarantees_the_simulator_holds_that_stock():
    study = line(*[{"lead_time": 4}] * 2, {"lead_time": 4, "service_level": 0.999, **DEMAND})
    table = run(study, price_guarantee=True).tables["unguaranteed"]
    for row in table.rows():
        study.set_stage(row["name"], base_stock=row["base_stock"])
    found = study.run("simulation", LONG | {"expedite": False}, in_process=True).tables["stages"]
    assert found["average_on_hand"] == approx(table["average_on_hand"], rel=0.02)
