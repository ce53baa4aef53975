import zlib
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import scstudio
from scstudio.host.checking import check_study
from scstudio.host.registry import installed
from scstudio_service_level_network.layout import layout_of
from scstudio_service_level_network.queues import Variability, stock_value
from scstudio_service_level_network.search import Search, starts
from scstudio_service_level_network.solver import _Planner
from tests.support import make_study, refusal

MODEL = "service-level-network"


def run(study, **settings):
    return study.run(MODEL, settings, in_process=True)


def queues_of(study):
    layout = layout_of(check_study(study._data, installed().model(MODEL)).network)
    return layout, Variability(np.linspace(0.1, 0.5, len(layout.mean)), np.full(len(layout.mean), 0.4))


def tangled():
    """With alternative sources, a stage that has outside demand and a customer, and a random lead time."""
    study = scstudio.open_study("example:desktop-computers")
    study.add_stage("Second case", lead_time=3, cost_added=50)
    study.add_stage("Any case", sourcing="any", lead_time=1)
    study.add_link("Second case", "Any case", share=0.3)
    study.add_link("Case", "Any case", lead_time=2)
    study.add_link("Any case", "Workstation")
    study.set_stage("Office PC", demand_mean=20, demand_std=5, max_service_time=1, service_level=0.9)
    return study


def shops(**demand):
    shop = {"lead_time": 2, "cost_added": 15, "demand_distribution": "poisson"} | demand
    stages = {"Hub": {"lead_time": 8, "cost_added": 20}, "A": shop | {"demand_mean": 5}, "B": shop | {"demand_mean": 9}}
    return make_study(stages, [("Hub", "A"), ("Hub", "B")])


@pytest.mark.parametrize("seed", range(6))
def test_the_gradient_against_finite_differences(seed):
    layout, variability = queues_of(tangled())
    factors = np.random.default_rng(seed).uniform(-3, 2.5, len(layout.mean))
    differences = [
        (stock_value(layout, variability, factors + step)[0] - stock_value(layout, variability, factors - step)[0])
        / 2e-5
        for step in 1e-5 * np.eye(len(factors))
    ]
    assert stock_value(layout, variability, factors)[1] == pytest.approx(differences, rel=1e-4, abs=0.02)


@pytest.mark.parametrize("costs", [(1, 1, 1), (10, 1, 30), (1, 20, 2)])
def test_the_search_against_exhaustive_search(costs):
    stages = {
        name: {"lead_time": time, "cost_added": cost} for name, time, cost in zip("ABC", (9, 4, 3), costs, strict=True)
    }
    stages["D"] = {"lead_time": 1, "cost_added": 5, "demand_mean": 10, "demand_std": 4}
    search = Search(*queues_of(make_study(stages, [("A", "C"), ("B", "C"), ("C", "D")])))
    least = min(search.value(np.array([*each, -8])) for each in product(np.linspace(-5, 3, 33), repeat=3))
    assert search.value(search.best_from(starts(4, np.random.default_rng(0)), 160)) <= least * 1.001


def test_the_plan_against_exhaustive_search_on_the_sample():
    study = shops()
    network = check_study(study._data, installed().model(MODEL)).network
    context = SimpleNamespace(rng=lambda *key: np.random.default_rng(zlib.crc32(repr(key).encode())), progress=print)
    planner = _Planner(network, {"periods": None}, context)
    least = min(planner.value(planner.measure(np.array([hub, 0.0, 0.0]), tuned=True)) for hub in range(80, 140))
    assert run(study).metrics["inventory_value"] <= least * 1.015


@pytest.mark.parametrize(
    ("fields", "target"),
    [
        ({}, 0.95),
        ({"service_level": 0.8}, 0.8),
        ({"fill_rate_target": 0.99}, 0.99),
        ({"service_level": 0.99, "fill_rate_target": 0.8}, 0.8),
    ],
)
def test_a_slow_mover_gets_the_least_whole_level_that_meets_its_target(fields, target):
    def served(level):
        short = [stats.poisson(0.2 * periods).expect(lambda x: np.maximum(x - level, 0)) for periods in (5, 4)]
        return 1 - (short[0] - short[1]) / 0.2

    part = {"lead_time": 5, "cost_added": 9, "demand_mean": 0.2, "demand_distribution": "poisson"}
    result = run(make_study({"Part": part | fields}))
    row = result.tables["stages"].row("Part")
    assert row["service_level"] == target and not result.notices
    assert row["base_stock"] == next(level for level in range(9) if served(level) >= target)
    assert row["fill_rate"] == pytest.approx(served(row["base_stock"]), abs=0.005)


def test_a_fill_rate_target_without_outside_demand_is_not_used_and_says_so():
    study = shops()
    study.set_stage("Hub", fill_rate_target=0.999)
    result = run(study, periods=2000)
    assert result.metrics == run(shops(), periods=2000).metrics
    assert "The target at 'Hub' is not used" in result.notices[0]


@pytest.mark.parametrize("make", [tangled, shops, lambda: shops(max_service_time=4, delivery_time=1)])
def test_against_the_simulator(make):
    study = make()
    study.apply(plan := run(study))
    found = study.run("simulation", {"periods": 40_000, "replications": 4}, in_process=True)
    for planned, simulated in zip(plan.tables["stages"].rows(), found.tables["stages"].rows(), strict=True):
        assert simulated["average_on_hand"] == pytest.approx(planned["average_on_hand"], rel=0.08, abs=0.5)
        if planned["shipped_at_once"] is not None:
            assert simulated["fill_rate"] == pytest.approx(planned["shipped_at_once"], abs=0.04)
        if planned["service_level"]:
            assert planned["on_time_rate"] >= planned["service_level"] - 1e-9
            assert simulated["on_time_rate"] == pytest.approx(planned["on_time_rate"], abs=0.012)
    assert plan.metrics["saving"] >= 0 and (np.diff(plan.tables["curve"]["inventory_value"]) > 0).all()
    assert run(study, method="given").metrics["inventory_value"] == pytest.approx(plan.metrics["inventory_value"])


def test_shipped_at_once_is_blank_where_orders_are_due_later():
    table = run(shops(max_service_time=1), periods=2000).tables["stages"]
    assert table["shipped_at_once"] == [table.row("Hub")["fill_rate"], None, None]


def test_transport_longer_than_the_window_is_refused():
    assert "no stock can meet the target" in refusal(run, shops(max_service_time=1, delivery_time=2))
