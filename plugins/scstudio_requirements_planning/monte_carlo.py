"""Rolls the forecasts and plans forward with random revisions, and counts stock by equation 3.

Forecasts and plans are kept as departures from their means. With limits, a start that cannot be made stays owed, and
its output comes as much later. A supplier serves outside demand first, and shares the rest in proportion.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from scstudio.api import Context, Floats, InputError, Ints, Network, Problem, Settings, confidence_margin, steps_up
from scstudio_requirements_planning.checks import offset
from scstudio_requirements_planning.forecasts import outside_mean, outside_revisions, square_root
from scstudio_requirements_planning.stage_plans import StagePlan, start_ahead

_SUMS = _OUTPUT, _CHANGE, _STOCK, _MEAN_OUTPUT, _MEAN_STOCK, _SERVED, _HELD_UP = range(7)
_CELLS_A_CHUNK, _MOST_WORK = 1_000_000, 3e11


class _System(NamedTuple):
    """By stage, except `sources` and `usage`: stage i's inbound links are `first_link[i]` to `first_link[i + 1]`."""

    spread: Floats  # W′
    lead_time: Ints
    start_ahead: Ints
    yields: Floats
    mean_starts: Floats
    outside_mean: Floats
    outside_place: Ints
    capacity: Floats
    safety_stock: Floats
    first_link: Ints
    sources: Ints
    usage: Floats
    limited: bool
    material: bool


class _State(NamedTuple):
    outside: Floats
    plan: Floats
    delayed: Floats
    stock: Floats
    owed: Floats
    output: Floats


def simulate(
    network: Network, plans: Sequence[StagePlan], starts: Floats, stock: Floats, settings: Settings, context: Context
) -> dict[str, list[float | None]]:
    """Columns for the stage table. `starts` are the mean starts, and `stock` the safety stocks."""
    stages, size, replications = network.stages, len(plans[0].weights), settings["replications"]
    phases = (size * (2 + max(stage.depth for stage in stages)), settings["periods"])
    if replications * sum(phases) * (len(stages) + len(network.links) / size) * (size**2 + 100) > _MOST_WORK:
        hint = "Lower the periods to count or the replications, or switch off 'Simulate as well' (simulate)."
        raise InputError(Problem("The simulation would take too long.", hint, "Settings, periods"))
    covariances = {stage: outside_revisions(stage, size, settings["history_correlation"]) for stage in stages}
    roots = {stage: square_root(each) for stage, each in covariances.items() if each is not None}
    places = np.full(len(stages), -1)
    places[[stage.index for stage in roots]] = range(len(roots))
    system = _System(
        np.array([plan.weights.T for plan in plans], order="C"),
        np.array([steps_up(offset(stage)) for stage in stages]),
        np.array([start_ahead(stage) for stage in stages]),
        network.stage_array("yield_rate"),
        starts,
        np.array([outside_mean(stage) for stage in stages]),
        places,
        network.stage_array("capacity", np.inf) if settings["limit_capacity"] else np.full(len(stages), np.inf),
        stock,
        np.cumsum([0, *(len(stage.inbound) for stage in stages)]),
        network.link_ends()[0],
        np.array([link.usage for link in network.links], float),
        settings["limit_capacity"] or settings["limit_material"],
        settings["limit_material"],
    )
    runs, chunk = np.zeros((replications, len(_SUMS), len(stages))), 1 + _CELLS_A_CHUNK // (len(stages) * size)
    for replication, sums in enumerate(runs):
        state = _at_rest(system)
        streams = [(context.rng("revisions", stage.name, replication), root) for stage, root in roots.items()]
        for periods in phases:
            sums[:] = 0
            for done in range(0, periods, chunk):
                context.progress(replication / replications, "Simulating the plans")
                draws = np.empty((min(chunk, periods - done), len(roots), size))
                for place, (rng, root) in enumerate(streams):
                    draws[:, place] = rng.standard_normal((len(draws), len(root))) @ root
                _roll(system, state, draws, sums)
    return _estimates(runs / settings["periods"])


def warm_up() -> None:
    one, none = np.ones(1), np.zeros(1, np.int64)
    links = (np.zeros(2, np.int64), none, one)
    system = _System(np.ones((1, 1, 1)), none, none, one, one, one, none, one, one, *links, False, False)
    _roll(system, _at_rest(system), np.zeros((1, 1, 1)), np.zeros((len(_SUMS), 1)))


def _at_rest(system: _System) -> _State:
    count, size, _ = system.spread.shape
    outside, plan, delayed = np.zeros((3, count, size))
    return _State(outside, plan, delayed, system.safety_stock.copy(), np.zeros(count), np.zeros(count))


def _estimates(runs: Floats) -> dict[str, list[float | None]]:
    means = runs.mean(axis=0)
    figures = {
        "production_variance": runs[:, _OUTPUT] - means[_MEAN_OUTPUT] ** 2,
        "production_change_variance": runs[:, _CHANGE],
        "inventory_variance": runs[:, _STOCK] - means[_MEAN_STOCK] ** 2,
        "service_level": runs[:, _SERVED],
        "held_up": runs[:, _HELD_UP],
    }
    columns = {}
    for name, values in figures.items():
        columns[f"simulated_{name}"] = np.maximum(values.mean(axis=0), 0).tolist()
        columns[f"simulated_{name}_margin"] = confidence_margin(values)
    return columns


@njit(cache=True, nogil=True)
def _roll(system: _System, state: _State, draws: Floats, sums: Floats) -> None:
    count, size = state.plan.shape
    revisions, change = np.empty((count, size)), np.empty(size)
    wanted, requirements = np.empty(count), np.empty(count)
    for draw in draws:
        revisions[:] = 0
        requirements[:] = 0
        for stage in range(count - 1, -1, -1):
            _replan(system, state, stage, draw, revisions, change)
            ahead, rate = system.start_ahead[stage], system.yields[stage]
            state.owed[stage] += system.mean_starts[stage] + state.plan[stage, ahead] / rate
            wanted[stage] = state.owed[stage]
            if system.limited:
                wanted[stage] = min(max(wanted[stage], 0.0), system.capacity[stage])
            for link in range(system.first_link[stage], system.first_link[stage + 1]):
                source, usage = system.sources[link], system.usage[link]
                requirements[source] += usage * wanted[stage]
                for period in range(size - ahead):
                    revisions[source, period] += usage * change[period + ahead] / rate
        _produce(system, state, wanted, requirements, sums)


@njit(cache=True, nogil=True)
def _replan(system: _System, state: _State, stage: int, draw: Floats, revisions: Floats, change: Floats) -> None:
    """Equations 6 and 8. The plan's revision is left in `change`."""
    size, place = len(change), system.outside_place[stage]
    change[:] = 0
    for revised in range(size):
        surprise = draw[place, revised] if place >= 0 else 0.0
        state.outside[stage, revised] = surprise + (state.outside[stage, revised + 1] if revised + 1 < size else 0.0)
        revision = revisions[stage, revised] + surprise
        for made in range(size):
            change[made] += system.spread[stage, revised, made] * revision
    for period in range(size):
        last = period + 1 == size
        state.plan[stage, period] = change[period] + (0.0 if last else state.plan[stage, period + 1])
        state.delayed[stage, period] = 0.0 if last else state.delayed[stage, period + 1]


@njit(cache=True, nogil=True)
def _produce(system: _System, state: _State, wanted: Floats, requirements: Floats, sums: Floats) -> None:
    supplied = np.ones(len(wanted))
    for stage in range(len(wanted)):
        share, rate, mean = 1.0, system.yields[stage], system.mean_starts[stage]
        links = range(system.first_link[stage], system.first_link[stage + 1])
        for link in links:
            if system.material and system.usage[link] > 0:
                share = min(share, supplied[system.sources[link]])
        started = share * wanted[stage]
        for link in links:
            state.stock[system.sources[link]] -= system.usage[link] * started
        state.owed[stage] -= started
        planned = mean * rate + state.plan[stage, system.start_ahead[stage]]
        state.delayed[stage, system.lead_time[stage]] += planned - started * rate
        output = state.plan[stage, 0] - state.delayed[stage, 0]
        state.stock[stage] += mean * rate + output - system.outside_mean[stage] - state.outside[stage, 0]
        net, rounding = state.stock[stage] - requirements[stage], 1e-9 * (1 + mean)
        if net < -rounding and requirements[stage] > 0:
            supplied[stage] = max(state.stock[stage], 0.0) / requirements[stage]
        sums[_OUTPUT, stage] += output**2
        sums[_CHANGE, stage] += (output - state.output[stage]) ** 2
        sums[_STOCK, stage] += (net - system.safety_stock[stage]) ** 2
        sums[_MEAN_OUTPUT, stage] += output
        sums[_MEAN_STOCK, stage] += net - system.safety_stock[stage]
        sums[_SERVED, stage] += net >= -rounding
        sums[_HELD_UP, stage] += state.owed[stage] > rounding
        state.output[stage] = output
