"""Evaluating and optimising base stocks along a line, in steps of the lattice.

demands    D_j, from the source to the customer
holding    h′_j, the local holding costs
backorder  b
levels     s′_j, the local base stocks
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scstudio.api import Floats
from scstudio_serial_base_stock.lattice import NOTHING, Masses


@dataclass(frozen=True)
class Performance:
    on_hand: Floats
    backorders: Floats
    service: float
    cost: float


class Line:
    def __init__(self, demands: Sequence[Masses], holding: Floats, backorder: float) -> None:
        self.demands, self.holding, self.backorder = demands, holding, backorder
        self.means = np.array([each.mean for each in demands])
        self.between = functools.lru_cache(maxsize=4096)(self._between)

    def __len__(self) -> int:
        return len(self.demands)

    def _between(self, first: int, end: int) -> Masses:
        """The demand over stages `first` to `end` − 1. It is split at a round place, so that parts are shared."""
        if end - first == 1:
            return self.demands[first]
        shift = (first ^ (end - 1)).bit_length() - 1
        middle = (end - 1) >> shift << shift
        return self.between(first, middle).plus(self.between(middle, end))

    def evaluate(self, levels: Floats) -> Performance:
        """Equations 1, 3 and 4. A stage with no base stock passes everything on."""
        on_hand, backorders = np.zeros(len(self)), np.zeros(len(self))
        owed = NOTHING
        for first, end in pairwise([0, *(levels[:-1].nonzero()[0] + 1).tolist(), len(self)]):
            backorders[first:end] = backorders[first - 1] + self.means[first:end].cumsum()
            level, outstanding = float(levels[end - 1]), backorders[end - 1]
            owed = owed.plus(self.between(first, end)).beyond(level)
            backorders[end - 1] = left = owed.mean
            on_hand[end - 1] = max(0.0, level - outstanding + left) if level else 0.0
        service = min(1.0, float(owed.values[0])) if owed.start == 0 else 0.0
        return Performance(on_hand, backorders, service, on_hand @ self.holding + self.backorder * backorders[-1])

    def optimum(self, stocked: Sequence[int] | None = None) -> Floats:
        """Equation 5, with stock only at these stages, of which the last is the customer's.

        It works on the second differences of C_j. Its slope starts at −(b + h′_(j−1)), so s_j is where they have
        gathered that much. They never do if holding costs fall downstream, and s_j is then infinite (2.6).
        """
        stocked = range(len(self)) if stocked is None else stocked
        bends = Masses(0, np.array([self.backorder + self.holding[-1]]))
        echelon = []
        for before, stage in reversed(list(pairwise([-1, *stocked]))):
            bends = bends.plus(self.between(before + 1, stage + 1))
            slope = self.backorder + (self.holding[before] if before >= 0 else 0.0)
            echelon.append(level := bends.reaching(slope))
            if level < np.inf:
                kept = bends.values[: int(level) - bends.start]
                bends = Masses(bends.start, np.concatenate([kept, [max(slope - kept.sum(), 1e-300)]]))
        echelon[-1] = min(echelon[-1], bends.start + len(bends.values))  # rounding may hide the last crossing
        levels = np.zeros(len(self))
        levels[list(stocked)] = local_levels(np.array(echelon[::-1], np.float64))
        return levels


def local_levels(echelon: Floats) -> Floats:
    """Section 2.2."""
    levels = np.minimum.accumulate(np.maximum(echelon, 0))
    levels[:-1] -= levels[1:].copy()
    return levels
