"""Simulates equations 2.4 to 2.7, in which neither backlog nor capacity can be negative.

Work arrives as a gamma process: it has white noise's mean and variance, and is never negative. Quantities are in
periods of mean demand.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from scstudio.api import Context, Floats, confidence_margin

# Of the fastest stage's reaction time. It biases a variance by about 1%.
_TIME_STEP = 0.015
_AUTOMATIC_STEPS, _MOST_WORK, _CHUNK = 60_000, 2e10, 100_000
_SUMS = _BACKLOG, _CAPACITY, _HIRING, _MEAN_BACKLOG, _MEAN_CAPACITY, _IDLE = range(6)


@dataclass(frozen=True)
class Timing:
    step: float
    warm_up: int
    counted: int
    too_short: bool
    too_long: bool


def timing(speeds: Floats, gains: Floats, periods: int | None, replications: int) -> Timing:
    step, settling = _TIME_STEP / speeds.max(), float((-2 / np.diag(gains[:, 1::2])).sum())
    counted = math.ceil(periods / step if periods else min(200 * settling / step, _AUTOMATIC_STEPS))
    warm_up = min(math.ceil(4 * settling / step), max(counted, _AUTOMATIC_STEPS))
    work = (warm_up + counted) * replications * (20 + len(speeds) ** 2)
    return Timing(step, warm_up, counted, too_short=counted * step < 20 * settling, too_long=work > _MOST_WORK)


def simulate(
    gains: Floats, targets: Floats, cv: float, clock: Timing, replications: int, context: Context
) -> dict[str, tuple[Floats, list[float | None]]]:
    """Each figure by stage, with its 95% margin. `cv` is demand's coefficient of variation."""
    runs = np.zeros((replications, len(_SUMS), len(targets)))
    for replication, sums in enumerate(runs):
        rng, state = context.rng("arrivals", replication), np.zeros(2 * len(targets))
        for steps in (clock.warm_up, clock.counted):
            sums[:] = 0
            for done in range(0, steps, _CHUNK):
                context.progress(replication / replications, "Simulating the real system")
                arrivals = np.full(min(_CHUNK, steps - done), clock.step)
                if cv > 1e-12:
                    arrivals = rng.gamma(clock.step / cv**2, cv**2, len(arrivals))
                _advance(gains, targets, clock.step, arrivals, state, sums)
    runs /= clock.counted
    means = runs.mean(axis=0)
    figures = {
        "backlog_variance": runs[:, _BACKLOG] - means[_MEAN_BACKLOG] ** 2,
        "capacity_variance": runs[:, _CAPACITY] - means[_MEAN_CAPACITY] ** 2,
        "hiring_variance": runs[:, _HIRING],
        "backlog": targets + runs[:, _MEAN_BACKLOG],
        "idle_share": runs[:, _IDLE] / np.maximum(1 + means[_MEAN_CAPACITY], 1e-12),
    }
    return {name: (np.maximum(each.mean(axis=0), 0), confidence_margin(each)) for name, each in figures.items()}


def warm_up() -> None:
    _advance(np.zeros((1, 2)), np.ones(1), 1.0, np.ones(1), np.zeros(2), np.zeros((len(_SUMS), 1)))


@njit(cache=True, nogil=True)
def _advance(gains: Floats, targets: Floats, step: float, arrivals: Floats, state: Floats, sums: Floats) -> None:
    hiring = np.empty(len(targets))
    for work in arrivals:
        for stage in range(len(targets)):
            wanted = 0.0
            for seen in range(2 * stage + 2):
                wanted += gains[stage, seen] * state[seen]
            hiring[stage] = max(wanted, -(1 + state[2 * stage + 1]) / step)
        for stage in range(len(targets)):
            backlog, capacity = state[2 * stage], state[2 * stage + 1]
            possible = (1 + capacity + hiring[stage] * step / 2) * step
            done = min(possible, targets[stage] + backlog + work)
            state[2 * stage] += work - done
            state[2 * stage + 1] += hiring[stage] * step
            work = done
            sums[_BACKLOG, stage] += backlog * backlog
            sums[_CAPACITY, stage] += capacity * capacity
            sums[_HIRING, stage] += hiring[stage] ** 2
            sums[_MEAN_BACKLOG, stage] += backlog
            sums[_MEAN_CAPACITY, stage] += capacity
            sums[_IDLE, stage] += (possible - done) / step
