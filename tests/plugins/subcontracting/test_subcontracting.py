import random

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from scstudio_subcontracting.defection import shortest_queue
from tests.support import make_study, refusal

SWINGS = {"high_demand": 1.5, "low_demand": 0.3, "high_to_low_rate": 0.1, "low_to_high_rate": 0.1}
PATIENCE = {"holding_cost": 0.1, "defection_midpoint": 3, "defection_steepness": 0.5, "sourcing": "any"}
FAILS = {"failure_rate": 0.05, "repair_rate": 0.2}


def run(sources, market=SWINGS, plant=(), **settings):
    stages = {f"S{at}": {"capacity": rate, "unit_profit": profit} for at, (rate, profit) in enumerate(sources)}
    stages["S0"] |= dict(plant)
    study = make_study(stages | {"Market": PATIENCE | market}, [(name, "Market") for name in stages])
    return study.run("subcontracting", settings, in_process=True)


def staying(x, market):
    return np.where(x < 0, 1 / (1 + np.exp(-market["defection_steepness"] * (x + market["defection_midpoint"]))), 1)


def grid_optimum(capacities, margins, demand, leaving, market, step=0.01):
    """Policy iteration on a chain that moves one step at a time, with no thresholds assumed."""
    x = np.tile(np.arange(-2500, 6000) * step, 2)
    state, index = np.repeat([0, 1], len(x) // 2), np.arange(len(x))
    asked, asked_below = (np.array(demand)[state] * staying(each, market) for each in (x, x - step / 2))
    steps = np.column_stack([np.zeros(2), np.cumsum(capacities, axis=1)])[state]
    supplies = np.column_stack([steps, *(np.minimum(each, steps[:, -1]) for each in (asked, asked_below))])
    used = (supplies[:, :, None] - steps[:, None, :-1]).clip(0, np.array(capacities)[state][:, None])
    rewards = used @ margins - market["holding_cost"] * x.clip(0)[:, None]
    up = (supplies - asked[:, None]).clip(0) / step * (x < x.max())[:, None]
    down = (asked_below[:, None] - supplies).clip(0) / step * (x > x.min())[:, None]
    rewards[(supplies > asked[:, None] + 1e-12) & (x == x.max())[:, None]] = -1e9
    choice, switch, half = np.where(x < 0, len(margins), 0), np.array(leaving)[state], len(x) // 2
    for _ in range(200):
        rise, fall = up[index, choice], down[index, choice]
        moves = [rise[:-1], fall[1:], switch[:half], switch[half:], -rise - fall - switch - 1e-7]
        values = spsolve(sparse.diags(moves, [1, -1, half, -half, 0], format="csc"), -rewards[index, choice])
        gains = rewards + up * (np.roll(values, -1) - values)[:, None] + down * (np.roll(values, 1) - values)[:, None]
        better = gains.max(axis=1) > gains[index, choice] + 1e-5
        if not better.any():
            break
        choice = np.where(better, gains.argmax(axis=1), choice)
    return values[2500] * 1e-7


@pytest.mark.parametrize("seed", range(8))
def test_the_ladder_against_dynamic_programming(seed):
    rng = random.Random(seed)
    sources = [(rng.uniform(0.2, 1.3), 3), *((rng.uniform(0.1, 0.7), rng.uniform(0.3, 2.7)) for _ in range(seed % 4))]
    sources.sort(key=lambda source: -source[1])
    patience = PATIENCE | {"holding_cost": rng.uniform(0.03, 0.2), "defection_midpoint": rng.uniform(0, 8)}
    rates, margins = map(list, zip(*sources, strict=True))
    if seed % 3 == 2:
        found = run(sources, patience | {"demand_mean": 0.5}, FAILS)
        best = grid_optimum([rates, [0, *rates[1:]]], margins, (0.5, 0.5), (0.05, 0.2), patience)
    else:
        found = run(sources, patience | SWINGS)
        best = grid_optimum([rates, rates], margins, (0.3, 1.5), (0.1, 0.1), patience)
    assert found.metrics["profit_rate"] == pytest.approx(best, rel=1e-3)
    assert found.metrics["state_blind_profit"] <= found.metrics["profit_rate"]


@pytest.mark.parametrize("fails", [False, True])
def test_the_steady_state_against_a_simulation(fails):
    sources, market = [(0.6, 3), (0.25, 2), (0.2, 1)], PATIENCE | {"holding_cost": 0.05}
    found = run(
        sources, market | ({"demand_mean": 0.55} if fails else SWINGS), FAILS if fails else (), defection_steps=1000
    )
    stages, rng, tick = found.tables["stages"], np.random.default_rng(1), 0.05
    levels = np.nan_to_num(np.array([stages["easy_threshold"][:3], stages["hard_threshold"][:3]], float), nan=-99)
    rates = np.array([[0.6, 0.25, 0.2], [0 if fails else 0.6, 0.25, 0.2]])
    demand, leaving = np.array([[0.55, 0.55], [0.05, 0.2]] if fails else [[0.3, 1.5], [0.1, 0.1]])
    x, state, before, sums = np.zeros(1500), np.zeros(1500, int), np.zeros((1500, 3), bool), np.zeros(8)
    for now in range(12_000):
        left = x - demand[state] * staying(x, market) * tick
        made = np.empty((1500, 3))
        for source in range(3):
            made[:, source] = (levels[state, source] - left).clip(0, rates[state, source] * tick)
            left += made[:, source]
        x, started, before = left, (made > 1e-9) & ~before, made > 1e-9
        state = np.where(rng.random(1500) < leaving[state] * tick, 1 - state, state)
        if now >= 4000:
            sums += [*made.mean(axis=0) / tick, *started[:, 1:].mean(axis=0) / tick, x.clip(0).mean(),
                     (-x).clip(0).mean(), (x >= -1e-9).mean()]  # fmt: skip
    figures = [found.metrics[name] for name in ("average_on_hand", "average_backorders", "time_without_backlog")]
    assert sums / 8000 == pytest.approx(
        [*stages["flow"][:3], *stages["call_frequency"][1:3], *figures], rel=0.04, abs=2e-4
    )
    assert found.series["chance"].sum() == pytest.approx(1, abs=1e-3)
    assert found.series["chance"] @ found.series["surplus"] == pytest.approx(figures[0] - figures[1], abs=0.05)


def test_figure_15_a_cheap_subcontractor_adds_65_percent():
    alone, helped = run([(0.6, 3)]), run([(0.6, 3), (1, 2)], contract_periods=100)
    assert alone.metrics["profit_rate"] == pytest.approx(1.6379, rel=5e-4)
    assert helped.tables["options"]["option_value"][0] / alone.metrics["profit_rate"] == pytest.approx(0.65, abs=0.003)
    assert helped.tables["stages"].row("S1")["largest_fee"] == pytest.approx(100 * (2.25 - 1.6379), rel=2e-3)
    assert helped.tables["stages"].row("S1")["call_duration"] == pytest.approx(10)
    assert alone.metrics["longest_wait"] == pytest.approx(alone.metrics["largest_backlog"] / 0.6)


@pytest.mark.parametrize(("sources", "profit"), [([(2, 3), (1, 2)], 2.7), ([(0.2, 3)], 0.6), ([(None, 3)], 2.7)])
def test_trivial_cases_are_answered(sources, profit):
    metrics = run(sources).metrics
    assert metrics["profit_rate"] == pytest.approx(profit) and metrics["hedging_point"] <= 0


def test_a_table_can_stand_for_the_other_curves():
    rows = [[x, 1 - float(staying(np.array(-x - 1e-9), PATIENCE))] for x in np.arange(0, 25, 0.25).tolist()]
    for table, other in ((rows, "sigmoid"), ([[0, 1]], "lost-sales")):
        expected = run([(0.6, 3)], SWINGS | {"defection": other}).metrics["profit_rate"]
        tabled = run([(0.6, 3)], SWINGS | {"defection": "table", "defection_table": table})
        assert tabled.metrics["profit_rate"] == pytest.approx(expected, rel=5e-4)
    assert run([(0.6, 3)], SWINGS | {"defection": "table", "defection_table": [[0, 0.01]]}).caution


def test_the_shortest_queue_against_a_simulation():
    rng, queues, seen, lost = random.Random(1), [0, 0], np.zeros(4), np.zeros(4)
    for _ in range(400_000):
        if (event := rng.uniform(0, 2.3)) < 1:
            leaves = queues[0] + rng.uniform(-0.5, 0.5) > queues[1]
            seen[min(queues[0], 3)] += 1
            lost[min(queues[0], 3)] += leaves
            queues[leaves] += 1
        else:
            queues[event > 1.6] = max(0, queues[event > 1.6] - 1)
    assert shortest_queue(1, 0.6, 0.7, by_wait=False)[:2] == pytest.approx((lost / seen)[1:3], abs=0.01)
    assert 0 < run([(0.6, 3)], SWINGS | {"defection": "shortest-queue"}).metrics["demand_captured"] < 1


def test_refusals():
    assert "low_demand" in refusal(run, [(0.6, 3)], SWINGS | {"low_demand": 2})
    assert "one or the other" in refusal(run, [(0.6, 3)], SWINGS, FAILS)
    assert "rival_capacity" in refusal(run, [(0.45, 3)], SWINGS | {"defection": "shortest-queue"})
    assert "defection_table" in refusal(run, [(0.6, 3)], SWINGS | {"defection": "table", "defection_table": "0 5"})
