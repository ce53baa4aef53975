"""Runs one connected part in the simulator, at given levels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scstudio.api import (
    Floats,
    InputError,
    Ints,
    Network,
    PathOptions,
    PathSums,
    SamplePaths,
    Settings,
    open_paths,
)
from scstudio_replenishment import SIMULATOR
from scstudio_replenishment.demand import Flow, good_output
from scstudio_replenishment.histograms import Histograms
from scstudio_replenishment.ordering import Ordering
from scstudio_replenishment.profiles import Figures, Profiles

# The warm-up: in periods, and in steps of one plain stage.
_LONGEST_WARM_UP, _MOST_WARM_UP = 100_000, 3e7
_FEWEST_BLOCKS_FOR_AN_ERROR = 6


class Run(NamedTuple):
    """`errors` has the standard error of each watched stage's service, and is zero if the run was too short to say."""

    figures: Figures
    profiles: Profiles
    errors: Floats
    blocks: int


class Patience(NamedTuple):
    """A run goes on, up to `most` blocks, until nine in ten standard errors are within `error`."""

    most: int
    error: float
    by_periods: np.ndarray  # by stage: whether its service is a share of periods, and not of units


class Runner:
    """The `watched` stages get profiles. `units` are the steps in which levels move."""

    def __init__(
        self, network: Network, orderings: Sequence[Ordering], watched: Ints, settings: Settings, options: PathOptions
    ) -> None:
        values = [each.values(each.origin) | {"initial_stock": None, "actual_demand": None} for each in orderings]
        opened = network.with_values(values, [{}] * len(network.links))
        self.paths: SamplePaths = open_paths(SIMULATOR, opened, settings, options)
        if self.paths.memory > min(_LONGEST_WARM_UP * self.paths.steps, _MOST_WARM_UP / self.paths.slowness):
            slowest = max(network.stages, key=lambda stage: stage.replenishment_lead_time + stage["review_period"])
            message = "Lead times and review periods here span too many periods to simulate."
            raise InputError(slowest.problem("lead_time", message, "Correct them, or count time in longer periods."))
        self.watched = watched
        self._inputs = network, orderings, settings, options
        self.origins = np.array([each.origin for each in orderings])
        self.tunable = np.array([each.tunable for each in orderings])
        self.units = np.maximum([each.unit for each in orderings], self.paths.level_units)
        self.lowest = np.ceil(np.array([each.lowest for each in orderings]) / self.units - 1e-9) * self.units

    def without_overload(self, flows: Sequence[Flow]) -> Runner:
        """With no limit at a stage whose capacity is below demand, as it can be where sales are lost."""
        network, orderings, settings, options = self._inputs
        changes = [
            {"capacity": None} if stage["capacity"] is not None and good_output(stage) <= flow.mean else {}
            for stage, flow in zip(network.stages, flows, strict=True)
        ]
        if not any(changes):
            return self
        return Runner(
            network.with_values(changes, [{}] * len(network.links)), orderings, self.watched, settings, options
        )

    def blocks_in(self, steps: float) -> int:
        return max(1, round(steps / self.paths.block_steps))

    def allowed(self, levels: Floats) -> Floats:
        """The nearest levels that the stages can have."""
        nearest = np.maximum(np.round(levels / self.units) * self.units, self.lowest)
        return np.where(self.tunable, nearest, self.origins)

    def run(self, levels: Floats, blocks: int, bins: int, patience: Patience | None = None) -> Run:
        watched = self.watched
        histograms = Histograms(watched, levels[watched], self.units[watched], self.lowest[watched], bins)
        so_far, errors = [np.zeros((2, len(watched)))], np.zeros(len(watched))
        for count, block in enumerate(self.paths.run(levels - self.origins, watched), 1):
            histograms.add(block)
            sums = block.sums
            if patience:
                missed = np.where(patience.by_periods, sums.short_steps, sums.late)
                so_far.append(np.array([missed, np.where(patience.by_periods, sums.steps, sums.due)])[:, watched])
                if count >= max(blocks, _FEWEST_BLOCKS_FOR_AN_ERROR):
                    errors = _standard_errors(np.diff(so_far, axis=0))
                    blocks = min(patience.most, int(count * min(2, (np.quantile(errors, 0.9) / patience.error) ** 2)))
            if count >= blocks:
                break
        return Run(self._figures(levels, sums), histograms.profiles(), errors, count)

    def measure(self, levels: Floats, blocks: int) -> Figures:
        run = self.paths.run(levels - self.origins, np.zeros(0, np.int64))
        return self._figures(levels, [next(run).sums for _ in range(blocks)][-1])

    def _figures(self, levels: Floats, sums: PathSums) -> Figures:
        steps = sums.steps
        late = np.clip(np.divide(sums.late, sums.due, out=np.zeros(len(levels)), where=sums.due > 0), 0, 1)
        return Figures(
            level=levels,
            on_hand=sums.on_hand / steps,
            backorders=sums.backorders / steps,
            late=late,
            short=sums.short_steps / steps,
            waiting=np.where(sums.waiting > 1e-9 * sums.due, sums.waiting / steps, 0.0),
            orders=sums.orders / steps * self.paths.steps,
        )


def _standard_errors(blocks: Floats) -> Floats:
    """Of a ratio of two sums, by batch means. `blocks` is by block, then numerator and denominator, then stage."""
    missed, of = blocks[:, 0], blocks[:, 1]
    mean = np.maximum(of.mean(axis=0), 1e-300)
    residuals = missed - of * (missed.mean(axis=0) / mean)
    errors: Floats = residuals.std(axis=0, ddof=1) / mean / np.sqrt(len(blocks))
    return errors
