"""The simulator as a service: long runs on the same random numbers, at whatever levels another model tries."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from scstudio.api import Floats, InputError, Ints, Network, PathBlock, PathOptions, PathSums, Settings
from scstudio_simulation.blueprint import Setup, build_setup
from scstudio_simulation.checks import check
from scstudio_simulation.engine.records import DUE, NET_STOCK, POSITION, Watch, World
from scstudio_simulation.flows import common_unit
from scstudio_simulation.replication import run_engine, work_in_a_period
from scstudio_simulation.rules import rule_for
from scstudio_simulation.stepping import in_steps
from scstudio_simulation.timing import Timing
from scstudio_simulation.world import new_world

_SHORTEST_BLOCK, _MOST_CELLS_IN_A_BLOCK = 1000, 2_000_000
# Draws beyond these are not kept, so later blocks of a very large network meet other numbers in each run.
_MOST_DRAWS_KEPT = 16_000_000
_SLOWNESS_OF_PYTHON = 100
# Where a mean is uncertain, one half of a block takes one of these normal scores, and the other half its opposite.
_SCORES = np.outer([NormalDist().inv_cdf(chance / 16) for chance in (15, 11, 13, 9)], [1, -1])
_SCORES /= _SCORES.std()
_NOT_TRACED = np.zeros((0, 0), np.float32)


class Paths:
    """scstudio.api.SamplePaths gives the meanings."""

    def __init__(self, network: Network, settings: Settings, options: PathOptions) -> None:
        settings = {**settings, "expedite": False, "replan_model": None, "warm_up": None}
        settings["simulation_step"] = options.step or settings["simulation_step"]
        if problems := list(check(network, settings)):
            raise InputError(problems)
        network, settings, self.steps = in_steps(network, settings)
        setup = self._setup = build_setup(network, settings, Timing(network, settings), options.seed, self.steps)
        self.memory = setup.warm_up
        longest = _MOST_CELLS_IN_A_BLOCK // len(setup.stages)
        self.block_steps = 2 * max(1, min(longest, max(_SHORTEST_BLOCK, 4 * self.memory)) // 2)
        in_python = np.array([bool(rule_for(policy).obstacle) for policy in setup.policies])[setup.stages["rule"]]
        self.slowness = float(work_in_a_period(setup) + _SLOWNESS_OF_PYTHON * in_python.sum())
        self.level_units = _level_units(setup)
        self._places, self._owners, self._scales = _level_places(setup)
        self._draws = _Draws(setup, options, self.block_steps)
        self._opening = setup.stages.copy()
        setup.opening.draw(self._opening, setup.seed, 0)

    def run(self, shifts: Floats, watched: Ints) -> Iterator[PathBlock]:
        setup, world = self._setup, new_world(self._setup)
        np.add.at(world.parameters, self._places, shifts[self._owners] * self._scales)
        world.stages["stock"] = np.maximum(0.0, self._opening["stock"] + shifts)
        watch = Watch.of(np.ascontiguousarray(watched, np.int64), self.block_steps)
        totals = np.zeros((self.block_steps, 3))

        def advance(draws: Floats, first: int) -> None:
            run_engine(setup, world, draws, first, totals[: draws.shape[1]], _NOT_TRACED, _NOT_TRACED, watch)

        for first, draws in self._draws.warm_up:
            advance(draws, first)
        opening = _sums(world)
        for number in itertools.count():
            advance(self._draws.block(number), number * self.block_steps)
            sums = PathSums((number + 1) * self.block_steps, *(_sums(world) - opening))
            yield PathBlock(watch.path[NET_STOCK], watch.path[DUE], watch.path[POSITION], sums)


def _sums(world: World) -> Floats:
    stages, links = world.stages, world.links
    return np.array(
        [
            stages["on_hand_sum"],
            np.bincount(links["source"], links["waiting_sum"], len(stages)),
            stages["overdue_sum"],
            stages["shipped_sum"] + stages["lost_sum"] + stages["overdue"],
            stages["late_sum"],
            stages["lost_sum"],
            stages["short_periods_sum"],
            stages["orders_sum"],
        ]
    )


class _Draws:
    """The feeds' values, block by block. A trend or promotions repeat after the periods that a simulation counts."""

    def __init__(self, setup: Setup, options: PathOptions, length: int) -> None:
        self._feeds = setup.feeds.repeating(setup.periods)
        self._streams = self._feeds.bank.streams(setup.seed, 0)
        self._length, self._kept = length, list[Floats]()
        self._factors = {
            feed: _mean_factors(error)
            for feed, error in zip(setup.stages["demand_feed"].tolist(), options.mean_errors, strict=False)
            if error and feed >= 0
        }
        starts = range(-setup.warm_up, 0, length)
        self.warm_up = [(first, self._drawn(first, min(length, -first))) for first in starts]

    def block(self, number: int) -> Floats:
        if number < len(self._kept):
            return self._kept[number]
        draws = self._drawn(number * self._length, self._length)
        if number == len(self._kept) and (number + 1) * draws.size <= _MOST_DRAWS_KEPT:
            self._kept.append(draws)
        return draws

    def _drawn(self, first: int, count: int) -> Floats:
        pairs = []
        for row, factors in self._factors.items() if first >= 0 else ():
            # Stages take the factors in different orders, since their errors are independent.
            key = self._feeds.keys[row]
            turn = first // self._length + key % 4096
            pairs.append(factors[turn % len(_SCORES)][:: 1 if key >> turn % 61 & 1 else -1])
        by_step: Floats = np.repeat(np.reshape(pairs, (-1, 2)), [count // 2, count - count // 2], axis=1)
        return self._feeds.draw(self._streams, first, count, dict(zip(self._factors, by_step, strict=False)))


def _mean_factors(error: float) -> list[list[float]]:
    """Pairs of factors with a lognormal's shape. Together their mean is 1, and their spread is about `error`."""
    factors = np.exp(math.sqrt(math.log1p(error**2)) * _SCORES)
    pairs: list[list[float]] = (factors / factors.mean()).tolist()
    return pairs


def _level_units(setup: Setup) -> Floats:
    """A stage that orders in lots opens on a multiple of the unit in which goods come and go, and stays on one."""
    return np.array([common_unit([flow.unit, flow.lot]) if flow.lot else 0.0 for flow in setup.flows])


def _level_places(setup: Setup) -> tuple[Ints, Ints, Floats]:
    """Each level's place among the parameters, its stage, and how far it moves for a shift of one unit."""
    levels = [
        [(at, field.unit == "{periods}") for at, field in enumerate(policy.stage_fields) if field.name in policy.levels]
        for policy in setup.policies
    ]
    places, owners, scales = [], [], []
    for index, (rule, start) in enumerate(setup.stages[["rule", "parameter_start"]].tolist()):
        for at, in_periods in levels[rule]:
            places.append(start + at)
            owners.append(index)
            scales.append(1 / (setup.flows[index].mean or math.inf) if in_periods else 1.0)
    return np.array(places, np.int64), np.array(owners, np.int64), np.array(scales, np.float64)
