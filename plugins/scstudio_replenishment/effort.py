"""How much simulating a study can afford. A small one gets more, so that it takes a second or two."""

from __future__ import annotations

import math
from typing import NamedTuple

from scstudio.api import Network, SamplePaths

# In steps of one plain stage.
_WORK_FOR_A_STUDY = 25e6
_MOST_WORK_IN_A_RUN = 3e8
_FEWEST_STEPS, _MOST_STEPS = 2**15, 2**23


class Effort(NamedTuple):
    """`steps` is about how many each part is simulated for, over all its runs. It is a power of two, so that adding a
    stage seldom changes it, and the other parts' plans stay as they were. A `rough` plan only serves to find a price.
    """

    steps: int
    rough: bool = False

    @classmethod
    def of(cls, network: Network, factor: float) -> Effort:
        work = len(network.stages) + len(network.links) / 4
        steps = min(max(_WORK_FOR_A_STUDY / work, _FEWEST_STEPS), _MOST_STEPS) * factor
        return cls(2 ** round(math.log2(max(steps, _FEWEST_STEPS / 4))))

    @property
    def points(self) -> int:
        """In a profile."""
        return 2048 if self.steps > _FEWEST_STEPS else 400

    @property
    def error(self) -> float:
        """The standard error of service that is aimed at."""
        return max(0.0012, 0.006 * (_FEWEST_STEPS / self.steps) ** 0.4)


class Lengths(NamedTuple):
    """Of one part's runs, in steps: `fit` for the estimate, `trial` in the search, and the `least` and the `most` for
    the last. The search may take so many steps in all as its `allowance`.
    """

    fit: float
    trial: float
    least: float
    most: float
    allowance: float

    @property
    def today(self) -> float:
        """For today's policy. A large study's totals are precise even on half the steps."""
        return self.least if self.allowance > _FEWEST_STEPS else self.least / 2

    @classmethod
    def of(cls, effort: Effort, network: Network, paths: SamplePaths) -> Lengths:
        slowed = (len(network.stages) + len(network.links) // 4) / paths.slowness
        steps, memory, longest = effort.steps * slowed, paths.memory, _MOST_WORK_IN_A_RUN / paths.slowness
        trial = max(min(steps / 16, 40_000), 16 * memory)
        if effort.rough:
            trial = min(trial, max(4000, 16 * memory), longest)
            return cls(trial, trial, trial, trial, 0.0)
        fit = max(min(steps / 16, 40_000), 30 * memory)
        least, most = max(min(steps / 4, 100_000), 60 * memory), max(min(2 * steps, 1e6), 400 * memory)
        return cls(min(fit, longest / 4), min(trial, longest / 8), min(least, longest), min(most, longest), steps / 2)
