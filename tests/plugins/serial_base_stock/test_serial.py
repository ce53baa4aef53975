from itertools import combinations, pairwise, product

import numpy as np
import pytest
from scipy import stats

from tests.support import make_study, refusal, said

MODEL = "serial-base-stock"
POISSON = {"demand_mean": 2, "demand_distribution": "poisson", "backorder_cost": 9}


def line(holding, lead_times=None, end=POISSON, **each):
    stages = {
        f"s{index}": {"holding_cost": cost, "lead_time": lead_times[index] if lead_times else 1, **each}
        for index, cost in enumerate(holding)
    }
    stages[f"s{len(holding) - 1}"] |= end
    return make_study(stages, pairwise(stages))


def run(study, method="optimal"):
    return study.run(MODEL, {"method": method}, in_process=True)


def brute_cost(levels, holding, demands, backorder):
    """Equations 3 and 4, on every outcome."""
    owed, chances, cost = np.zeros(1, int), np.ones(1), 0.0
    for level, rate, demand in zip(levels, holding, demands, strict=True):
        joint = np.bincount(np.add.outer(owed, np.arange(len(demand))).ravel(), np.outer(chances, demand).ravel())
        cost += rate * joint @ np.maximum(level - np.arange(len(joint)), 0)
        owed, chances = np.maximum(np.arange(len(joint)) - level, 0), joint
    return cost + backorder * chances @ owed


COUNTS = np.arange(70)


@pytest.mark.parametrize(
    ("holding", "each", "demand"),
    [
        ((0.2, 0.6, 1), {}, stats.poisson.pmf(COUNTS, 2)),
        ((0.7, 0.3, 1), {}, stats.poisson.pmf(COUNTS, 2)),
        ((0.2, 1.5, 1), {}, stats.poisson.pmf(COUNTS, 2)),
        ((0.2, 0.6, 1), {"lead_time_std": 0.5}, stats.nbinom.pmf(COUNTS, 4, 2 / 3)),
        ((0.2, 0.6, 1), {"lead_time_std": 0.5, "supply": "independent"}, stats.poisson.pmf(COUNTS, 2)),
        ((0.2, 0.6, 1), {"lead_time": 0, "capacity": 4}, stats.geom.pmf(COUNTS + 1, 0.5)),
    ],
)
def test_the_optimum_is_the_best_of_all_policies(holding, each, demand):
    least = min(brute_cost(levels, holding, [demand] * 3, 9) for levels in product(range(8), range(8), range(12)))
    assert run(line(holding, **each)).metrics["cost"] == pytest.approx(least, rel=1e-8)


def test_one_stage_with_normal_demand_is_a_newsvendor():
    result = run(line([1], [2.5], {"demand_mean": 100, "demand_std": 20, "backorder_cost": 9}))
    z, deviation = stats.norm.ppf(0.9), 20 * 2.5**0.5
    assert result.metrics["cost"] == pytest.approx(10 * deviation * stats.norm.pdf(z), rel=1e-5)
    assert result.tables["stages"]["base_stock"] == pytest.approx([250 + z * deviation], abs=0.05)


def test_the_papers_policies_for_kinked_costs_and_the_bounds():
    holding = np.cumsum([0.25] * 32 + [1.75] * 32) / 64
    study = line(holding, [1 / 64] * 64, POISSON | {"demand_mean": 64, "backorder_cost": 39})
    result = run(study, "restriction-decomposition")
    held = {index + 1: level for index, level in enumerate(result.tables["stages"]["base_stock"]) if level}
    assert held == {2: 9, 32: 46, 64: 44}
    methods = result.tables["methods"]
    assert methods.row("Two stocking points")["where"] == "'s31' and 's63'" and min(methods["excess"]) == 0
    assert 0.11 < methods.row("Zero safety stock")["excess"] < 0.26
    assert all(row["cost"] <= row["bound"] for row in methods.rows()[1:3])
    assert result.tables["points"]["cost"] == sorted(result.tables["points"]["cost"], reverse=True)


def test_the_design_is_the_best_set_of_stocking_points():
    holding, demands = (0.1, 0.2, 0.8, 1), [stats.poisson.pmf(COUNTS, 2)] * 4
    least = min(
        0.3 * np.count_nonzero(levels) + brute_cost(levels, holding, demands, 9)
        for count in range(3)
        for chosen in combinations(range(3), count)
        for levels in product(*(range(1, 10) if stage in chosen else [0] for stage in range(3)), range(3, 14))
    )
    assert run(line(holding, stocking_cost=0.3), "design").metrics["total_cost"] == pytest.approx(least)


def test_a_long_lines_design_beats_every_other_method():
    result = run(line(np.arange(1, 15) / 14, stocking_cost=0.2), "design")
    assert result.metrics["total_cost"] == pytest.approx(min(result.tables["methods"]["total_cost"]))


@pytest.mark.parametrize(
    "demand",
    [
        POISSON,
        POISSON | {"order_size": "table 1:0.6 4:0.4"},
        {"demand_distribution": "table 0:0.5 3:0.3 10:0.2"},
        {"demand_distribution": "table 0.5:0.5 3.25:0.5"},
        {"demand_mean": 50, "demand_std": 10},
        {"demand_mean": 5, "demand_std": 7, "demand_distribution": "gamma"},
        {"demand_mean": 5, "demand_std": 4, "demand_distribution": "negative-binomial"},
    ],
)
def test_against_the_simulator_and_evaluated_again(demand):
    study = line((0.1, 0.6, 1), (3, 2, 1), demand | {"backorder_cost": 9})
    study.set_link("s0", "s1", units=2, lead_time=1)
    plan = run(study)
    study.apply(plan)
    assert run(study, "given").metrics["cost"] == pytest.approx(plan.metrics["cost"], rel=1e-6)
    found = study.run("simulation", {"periods": 100_000, "replications": 4}, in_process=True).tables["stages"]
    for column in ("average_on_hand", "average_backorders"):
        assert found[column] == pytest.approx(plan.tables["stages"][column], rel=0.05, abs=0.01)


def test_an_assembly_against_a_simulation_of_the_balanced_policy():
    parts = {"Slow": {"lead_time": 4, "holding_cost": 0.2}, "Quick": {"lead_time": 1, "holding_cost": 0.5}}
    study = make_study(parts | {"End": POISSON | {"lead_time": 1, "holding_cost": 1}}, [(p, "End") for p in parts])
    result = run(study)
    quick, slow, end = result.tables["stages"]["echelon_base_stock"]
    sold = np.cumsum(np.random.default_rng(1).poisson(2, 400_000))

    def later(cumulative, periods):
        return np.concatenate([np.zeros(periods), cumulative[:-periods]])

    slow_orders = sold + slow
    quick_orders = np.minimum(sold + quick, later(slow_orders, 3))
    starts = np.minimum(sold + end, np.minimum(later(slow_orders, 4), later(quick_orders, 1)))
    net = later(starts, 1) - sold
    on_hand = [(later(quick_orders, 1) - starts).mean(), (later(slow_orders, 4) - starts).mean(), net.clip(0).mean()]
    assert result.tables["stages"]["average_on_hand"] == pytest.approx(on_hand, rel=0.02)
    assert result.metrics["average_backorders"] == pytest.approx((-net).clip(0).mean(), rel=0.04)


NORMAL = {"demand_mean": 100, "demand_std": 20, "backorder_cost": 19}
LONG = {"periods": 50_000, "replications": 2}


def test_each_input_of_an_assembly_keeps_its_own_transit():
    parts = {"U": {"lead_time": 1, "holding_cost": 0.3}, "V": {"lead_time": 8, "holding_cost": 0.3}}
    links = [("U", "A", {"lead_time": 7}), ("V", "A")]
    study = make_study(parts | {"A": NORMAL | {"lead_time": 1, "holding_cost": 1}}, links)
    plan = run(study)
    # Both parts are committed nine days before they are sold, so they act as one.
    assert plan.metrics["cost"] == pytest.approx(run(line([0.6, 1], [1, 8], NORMAL)).metrics["cost"])
    assert plan.tables["stages"]["service_time"] == [0, 7, 0]
    assert plan.metrics["in_transit_cost"] == pytest.approx(0.3 * 100 * (8 + 1))
    study.apply(plan)
    found = study.run("simulation", LONG, in_process=True).tables["stages"]
    assert found["average_on_hand"] == pytest.approx(plan.tables["stages"]["average_on_hand"], rel=0.03, abs=0.01)
    study.set_stage("V", lead_time=3)
    made_to_order = run(study)
    assert made_to_order.tables["stages"].row("V")["base_stock"] == 0 and "Order late at 'V'" in said(made_to_order)


@pytest.mark.parametrize("family", ["normal", "gamma", "poisson"])
def test_a_capacity_does_not_depend_on_the_unit_of_demand(family):
    def cost(units):
        demand = {"demand_mean": 10 * units, "demand_distribution": family, "backorder_cost": 19 / units}
        demand |= {"order_size": f"table {units}:1"} if family == "poisson" else {"demand_std": 3 * units}
        return run(line([1 / units], [2], demand, capacity=11 * units)).metrics["cost"]

    assert cost(12) == pytest.approx(cost(1 if family == "poisson" else 0.1), rel=1e-4)


def test_a_fixed_capacity_against_the_simulator():
    study = line([1], [2], NORMAL, capacity=105)
    study.apply(plan := run(study))
    found = study.run("simulation", LONG, in_process=True).tables["stages"].row("s0")
    assert found["cycle_service_level"] == pytest.approx(0.95, abs=0.01)
    assert found["average_on_hand"] + 19 * found["average_backorders"] == pytest.approx(plan.metrics["cost"], rel=0.08)


@pytest.mark.parametrize("demand", [POISSON, NORMAL])
def test_a_free_source_with_no_lead_time_changes_nothing(demand):
    alone, study = run(line([0.5, 1], [2, 1], demand)), line([0, 0.5, 1], [0, 2, 1], demand)
    fed = run(study)
    assert fed.tables["methods"]["cost"] == pytest.approx(alone.tables["methods"]["cost"])
    assert fed.tables["stages"]["base_stock"] == pytest.approx([0, *alone.tables["stages"]["base_stock"]])
    study.add_stage("Water", lead_time=0)
    study.add_link("Water", "s2")
    assembled = run(study)
    assert assembled.metrics["cost"] == pytest.approx(alone.metrics["cost"])
    assert assembled.tables["stages"].row("Water")["base_stock"] == 0


def test_refusals():
    fork = make_study({"Hub": {}, "A": POISSON, "B": POISSON}, [("Hub", "A"), ("Hub", "B")])
    assert "'Hub'" in (text := refusal(run, fork)) and "service-level-network" in text
    assert "capacity" in refusal(run, line([1], capacity=2))
    assert "costs nothing" in refusal(run, line([0, 1]))
    assert "no policy" in refusal(run, line([1]), "given")
