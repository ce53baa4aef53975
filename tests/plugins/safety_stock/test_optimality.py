"""The solver against enumeration, which shares no code with it."""

import dataclasses
import math

import numpy as np
import pytest

from scstudio_safety_stock import placement, refinement
from scstudio_safety_stock.placement import optimise
from scstudio_safety_stock.problem import NO_LIMIT, Placement
from tests.support import make_study


def random_problem(rng, count, density, longest=3):
    pairs = [(target, source) for target in range(count) for source in range(target) if rng.random() < density]
    targets, sources = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
    latest = np.where(np.isin(np.arange(count), sources), NO_LIMIT, rng.integers(0, 4, count))
    fixed = rng.random(count) < 0.08
    earliest = np.where(fixed, rng.integers(0, 4, count), 0)
    weight = rng.uniform(0.2, 3, count) * (rng.random(count) > 0.05)
    transit = rng.integers(0, 3, len(pairs)) * (rng.random(len(pairs)) < 0.2)
    return Placement(
        rng.integers(0, longest + 1, count),
        weight,
        earliest,
        np.where(fixed, earliest, latest),
        sources,
        targets,
        transit,
    )


def layered_problem(rng, layers, width, suppliers, longest):
    """Parts shared every which way: the kind of network on which the relaxation is not tight."""
    count = layers * width
    pairs = [
        (t, (t // width - 1) * width + s)
        for t in range(width, count)
        for s in rng.choice(width, suppliers, replace=False)
    ]
    targets, sources = np.array(pairs, np.int64).T.copy()
    latest = np.where(np.arange(count) >= count - width, 0, NO_LIMIT)
    weight = rng.uniform(0.6, 1.4, count) * 1.6 ** (np.arange(count) // width)
    return Placement(
        rng.integers(1, longest + 1, count), weight, np.zeros(count, np.int64), latest, sources, targets, 0 * sources
    )


def enumerate_plans(problem):
    """The least cost over every vector of service times, built up a stage at a time."""
    plans, costs = np.zeros((1, 0), np.int8), np.zeros(1)
    for stage, lead_time in enumerate(problem.lead_time):
        ready = np.full(len(plans), lead_time)
        for source, target, transit in zip(problem.sources, problem.targets, problem.transit, strict=True):
            if target == stage:
                ready = np.maximum(ready, plans[:, source].astype(int) + transit + lead_time)
        grown, grown_costs = [], []
        for quote in range(
            problem.earliest[stage], min(problem.latest[stage], max(ready.max(), problem.earliest[stage])) + 1
        ):
            rows = (quote <= ready) | (quote == problem.earliest[stage])
            net = np.maximum(0, ready[rows] - quote)
            grown.append(np.c_[plans[rows], np.full(len(net), quote, np.int8)])
            grown_costs.append(
                costs[rows]
                + problem.weight[stage] * (problem.tables[stage][net] if problem.tables is not None else net**0.5)
            )
        plans, costs = np.concatenate(grown), np.concatenate(grown_costs)
    return costs.min()


def assert_optimal(problem):
    plan, best = optimise(problem), enumerate_plans(problem)
    assert plan.cost == pytest.approx(best, rel=1e-8, abs=1e-12)
    assert best * (1 - 1e-6) <= plan.lower_bound <= best * (1 + 1e-12)
    assert np.all((problem.earliest <= plan.service) & (plan.service <= problem.latest))
    return plan


@pytest.mark.parametrize("density", [0.15, 0.4, 0.8])
def test_random_networks(density):
    rng = np.random.default_rng(1)
    for _ in range(150):
        assert_optimal(random_problem(rng, rng.integers(1, 9), density))


def test_long_lead_times():
    rng = np.random.default_rng(2)
    for _ in range(80):
        assert_optimal(random_problem(rng, 4, 0.7, longest=25))


def test_dense_networks_that_force_branching():
    rng = np.random.default_rng(3)
    problems = [
        layered_problem(rng, *shape) for shape in [(2, 7, 2, 3), (3, 4, 2, 3), (2, 6, 3, 4)] for _ in range(400)
    ]
    branching = [problem for problem in problems if optimise(problem).branches]
    assert len(branching) >= 10
    for problem in branching + problems[::40]:
        assert_optimal(problem)


@pytest.mark.parametrize("concave", [True, False])
def test_any_rising_table_can_stand_for_the_square_root(concave):
    rng = np.random.default_rng(4)
    for _ in range(60):
        problem = random_problem(rng, 5, 0.6, longest=8)
        rises = rng.random((5, 80)) ** 3
        tables = np.c_[np.zeros(5), np.cumsum(-np.sort(-rises) if concave else rises, axis=1)]
        assert_optimal(dataclasses.replace(problem, tables=tables))


@pytest.mark.parametrize("cells_to_finish", [0, 300])
@pytest.mark.parametrize("with_tables", [False, True])
def test_intervals_of_times_lead_to_the_optimum(monkeypatch, cells_to_finish, with_tables):
    monkeypatch.setattr(placement, "MOST_CELLS_FOR_EVERY_TIME", 0)
    monkeypatch.setattr(refinement, "MOST_CELLS_TO_FINISH", cells_to_finish)
    rng = np.random.default_rng(6)
    for _ in range(30):
        tables = np.cumsum(rng.random((4, 130)) ** 3, axis=1) if with_tables else None
        assert_optimal(dataclasses.replace(random_problem(rng, 4, 0.7, longest=25), tables=tables))


def test_intervals_that_must_be_merged_for_room_still_bound_the_optimum(monkeypatch):
    best = optimise(problem := layered_problem(np.random.default_rng(7), 4, 5, 2, 300)).cost
    monkeypatch.setattr(placement, "MOST_CELLS_FOR_EVERY_TIME", 0)
    monkeypatch.setattr(refinement, "MOST_CELLS_TO_FINISH", 0)
    monkeypatch.setattr(refinement, "MOST_CELLS", 1500)
    plan = optimise(problem, 0.3)
    assert 0 < plan.lower_bound <= best * (1 + 1e-12) and best * (1 - 1e-9) <= plan.cost == problem.cost(plan.service)


@pytest.mark.parametrize("cells_in_a_group", [50, 10**6])
def test_unconnected_parts_are_each_optimal_however_they_are_grouped(monkeypatch, cells_in_a_group):
    monkeypatch.setattr(placement, "_CELLS_IN_A_GROUP", cells_in_a_group)
    rng = np.random.default_rng(8)
    for _ in range(40):
        problem = random_problem(rng, 8, 0.12)
        assert_optimal(problem)
        assert_optimal(dataclasses.replace(problem, tables=np.cumsum(rng.random((8, 50)), axis=1)))


def test_independent_hard_parts_add_up():
    rng = np.random.default_rng(3)
    hard = [part for _ in range(400) if optimise(part := layered_problem(rng, 3, 4, 2, 3)).branches][:5]
    parts = hard * 8
    shifted = [
        dataclasses.replace(p, sources=p.sources + 12 * i, targets=p.targets + 12 * i) for i, p in enumerate(parts)
    ]
    whole = Placement(
        *(np.concatenate(arrays) for arrays in list(zip(*map(dataclasses.astuple, shifted), strict=True))[:7])
    )
    plan = optimise(whole)
    assert plan.cost == pytest.approx(8 * sum(map(enumerate_plans, hard)))
    assert plan.gap <= 1e-6 and plan.branches < 10 * len(parts)


def test_past_the_time_limit_the_gap_is_true_and_nothing_is_called_optimal():
    problem = layered_problem(np.random.default_rng(5), 5, 9, 3, 12)
    stages = {f"n{i}": {"lead_time": t, "holding_cost": problem.weight[i]} for i, t in enumerate(problem.lead_time)}
    for name in list(stages)[-9:]:
        stages[name] |= {"demand_mean": 10, "demand_std": 3}
    links = [(f"n{s}", f"n{t}", {"units": 0.45}) for s, t in zip(problem.sources, problem.targets, strict=True)]
    study = make_study(stages, links)
    hurried, proved = study.run("safety-stock", {"time_limit": 0}), study.run("safety-stock")
    cost, bound, gap = (hurried.metrics[name] for name in ("safety_stock_cost", "lower_bound", "gap"))
    assert bound <= proved.metrics["safety_stock_cost"] <= cost
    assert math.isclose(gap, 1 - bound / cost) and gap > 1e-6
    assert "optimal" not in hurried.status and hurried.caution and "time limit" in hurried.notices[0]
    assert proved.status == "optimal, proved"
