"""A stage that stands alone, against enumeration, closed forms and the simulator."""

import functools
import itertools

import numpy as np
import pytest
from scipy import stats

from tests.support import make_study

LONG = {"periods": 40_000, "replications": 4}


def lone(settings=(), **fields):
    return make_study({"A": {"cost_added": 10, **fields}}, **dict(settings))


def planned(study):
    return study.run("replenishment", in_process=True)


@functools.cache
def poisson(mean):
    return stats.poisson.pmf(np.arange(200), mean)


def min_max_cost(low, high, mean, lead_time, backorder, order_cost):
    """From the stationary distribution of the position's Markov chain, with a holding cost of 1."""
    positions, sizes = np.arange(low + 1, high + 1), np.arange(200)
    one, several = poisson(mean), poisson(mean * lead_time)
    moves, ordering = np.zeros((len(positions), len(positions))), np.zeros(len(positions))
    for row in range(len(positions)):
        moves[row, : row + 1] = one[row::-1]
        ordering[row] = 1 - one[: row + 1].sum()
    moves[:, -1] += ordering
    balance = np.vstack([(moves.T - np.eye(len(positions)))[1:], np.ones(len(positions))])
    chances = np.linalg.solve(balance, np.eye(len(positions))[-1])
    net = positions[:, None] - sizes
    return chances @ (np.maximum(net, -backorder * net) @ several + order_cost * ordering)


@pytest.mark.parametrize(
    ("mean", "lead_time", "backorder", "order_cost"), [(10, 1, 9, 64), (0.4, 5, 4, 30), (3, 3, 1, 8)]
)
def test_min_max_is_the_cheapest_of_all(mean, lead_time, backorder, order_cost):
    costs = {"holding_cost": 1, "backorder_cost": backorder, "order_cost": order_cost}
    demand = {"demand_mean": mean, "demand_distribution": "poisson", "lead_time": lead_time}
    result = planned(lone({"objective": "cost", "periods_per_year": 1}, policy="min-max", **costs, **demand))
    pairs = [(low, low + gap) for low, gap in itertools.product(range(-3, 12), range(1, 38))]
    least = min(min_max_cost(*pair, mean, lead_time, backorder, order_cost) for pair in pairs)
    row = result.tables["stages"].row("A")
    found = min_max_cost(int(row["reorder_point"]), int(row["order_up_to"]), mean, lead_time, backorder, order_cost)
    assert (result.metrics["policy_cost"], found) == pytest.approx((least, least), rel=1e-7)
    assert result.status == "exact"


def test_the_cheapest_fixed_quantity_is_found_among_whole_packs():
    sizes, positions = np.arange(200), np.arange(-40, 140)
    net = positions[:, None] - sizes
    by_position = np.maximum(net, -2 * net) @ stats.poisson.pmf(sizes, 12)
    orders = {lot: np.minimum(sizes, lot) @ stats.poisson.pmf(sizes, 4) / lot for lot in range(5, 70, 5)}
    least, lot = min(
        (by_position[start : start + lot].mean() + 50 * orders[lot], lot) for lot in orders for start in range(100)
    )
    fields = {"holding_cost": 1, "backorder_cost": 2, "order_cost": 50, "order_multiple": 5, "lead_time": 3}
    result = planned(
        lone({"objective": "cost", "periods_per_year": 1}, demand_mean=4, demand_distribution="poisson", **fields)
    )
    assert (result.metrics["policy_cost"], result.tables["stages"]["order_quantity"][0]) == pytest.approx((least, lot))


def test_a_normal_base_stock_is_the_textbook_s():
    row = planned(lone(lead_time=9, demand_mean=100, demand_std=20, service_level=0.95)).tables["stages"].row("A")
    assert row["order_up_to"] == pytest.approx(900 + 1.6449 * 60, abs=0.5)
    assert row["safety_stock"] == pytest.approx(row["order_up_to"] - 900)


POISSON = {"demand_mean": 2, "demand_distribution": "poisson"}
LUMPY = {"demand_mean": 1.5, "demand_std": 4, "demand_distribution": "negative-binomial"}


@pytest.mark.parametrize(
    "fields",
    [
        POISSON | {"order_quantity": 24, "review_period": 3},
        LUMPY | {"policy": "min-max", "order_cost": 1},
        LUMPY | {"service_time": 2, "review_period": 7},
        POISSON | {"order_size": "table 1:0.7 6:0.3", "minimum_order": 10},
        {"demand_distribution": "table 0:0.5 2:0.3 7:0.2", "policy": "min-max", "order_cost": 1},
        {"demand_mean": 50, "demand_std": 10, "order_quantity": 400},
        {"demand_mean": 0.3, "demand_std": 0.6, "policy": "min-max", "order_cost": 0.2},
        {"demand_mean": 4000, "demand_distribution": "poisson", "order_multiple": 10_000},
        POISSON | {"lead_time": 0, "review_period": 4},
    ],
)
def test_the_simulator_confirms_each_exact_figure(fields):
    study = lone(**{"lead_time": 5, "fill_rate_target": 0.93, "order_cost": 0.0} | fields)
    plan = planned(study)
    found = study.run("replenishment", LONG, then="simulation", in_process=True).tables["stages"].row("A")
    row = plan.tables["stages"].row("A")
    assert row["method"] == "exact" and row["on_time_rate"] >= 0.93
    for name in ("on_time_rate", "cycle_service_level"):
        assert found[name] == pytest.approx(row[name], abs=0.008)
    assert found["average_on_hand"] == pytest.approx(row["average_on_hand"], rel=0.02)
    assert found["activity_cost"] == pytest.approx(row["orders_a_year"] * study.stage("A")["order_cost"], rel=0.03)


def test_one_unit_less_misses_the_target_and_today_is_measured_the_same_way():
    study = lone(lead_time=7, fill_rate_target=0.95, order_quantity=24, **POISSON)
    row = planned(study).tables["stages"].row("A")
    study.set_stage("A", reorder_point=row["reorder_point"])
    assert planned(study).metrics["stock_value_change"] == pytest.approx(0, abs=1e-9)
    study.set_stage("A", reorder_point=row["reorder_point"] - 1)
    assert planned(study).metrics["current_on_time_rate"] < 0.95 <= row["on_time_rate"]


@pytest.mark.parametrize(
    ("fields", "lot"),
    [
        ({"order_cost": 50, "order_multiple": 100}, 400),  # the economic lot is 382
        ({"order_cost": 50, "minimum_order": 450, "order_multiple": 100}, 500),
        ({"order_quantity": 130, "order_multiple": 25}, 150),
        ({"minimum_order": 70}, 70),
        ({}, None),
    ],
)
def test_a_lot_respects_the_minimum_and_the_multiple(fields, lot):
    assert planned(lone(lead_time=5, demand_mean=10, demand_std=2, **fields)).tables["stages"]["order_quantity"] == [
        lot
    ]


@pytest.mark.parametrize("simulated", [{}, {"capacity": 1e6}])
def test_a_short_history_is_allowed_for(simulated):
    """With 12 periods seen, demand over 6 has a variance of 6σ²(1 + 6/12)."""
    history = "days: " + " ".join(["90", "110"] * 6)
    study = lone(lead_time=6, demand_mean=100, demand_std=10, sales_history=history, **simulated)
    assert planned(study).tables["stages"]["safety_stock"][0] == pytest.approx(1.645 * 10 * 9**0.5, rel=0.04)
    study.set(allow_for_fit=False)
    assert planned(study).tables["stages"]["safety_stock"][0] == pytest.approx(1.645 * 10 * 6**0.5, rel=0.03)


def test_lost_sales_cost_what_zipkin_found():
    """P. Zipkin, Operations Research 56(5), 2008: the best base stock costs 5.20."""
    fields = {"lead_time": 5, "holding_cost": 1, "lost_sale_cost": 4, "unmet_demand": "lost"}
    study = lone({"objective": "cost", "periods_per_year": 1}, demand_mean=5, demand_distribution="poisson", **fields)
    assert planned(study).metrics["policy_cost"] == pytest.approx(5.2, abs=0.06)
