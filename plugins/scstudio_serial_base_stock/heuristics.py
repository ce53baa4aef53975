"""The paper's section 4, and the choice of stocking points."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np
from scipy import fft
from scipy.special import ndtri

from scstudio.api import Floats, normal_density
from scstudio_serial_base_stock.lattice import NOTHING, trimmed
from scstudio_serial_base_stock.line import Line

# Up to so many stages, every set of stocking points is tried.
MOST_ENUMERATED = 8
_MOST_POINTS_CHARTED = 8


class Segments:
    """C*(i, j] and s(i, j], at row i and column j: stages i + 1 to j as one, with only the last stocked."""

    def __init__(self, costs: Floats, levels: Floats) -> None:
        self.costs, self._levels = np.where(np.triu(np.ones(costs.shape, bool), 1), costs, np.inf), levels

    def best(self, fixed: Floats | None = None) -> tuple[list[int], Floats, float]:
        """The shortest path: the stocked stages, all stages' levels, and the bound on the cost."""
        size = len(self.costs)
        distance, came_from = np.zeros(size), [0] * size
        for end in range(1, size):
            through = distance[:end] + self.costs[:end, end]
            came_from[end] = int(through.argmin())
            distance[end] = through.min() + (0 if fixed is None else fixed[end - 1])
        ends = [size - 1]
        while ends[0]:
            ends.insert(0, came_from[ends[0]])
        levels = np.zeros(size - 1)
        for first, end in pairwise(ends):
            levels[end - 1] = max(0.0, self._levels[first, end])
        return [end - 1 for end in ends[1:]], levels, float(distance[-1])


def _priced(line: Line) -> Floats:
    """The holding costs. A free source has no demand to cover, so any cost that can be divided by serves there."""
    return np.where(line.holding < 1e-30, line.backorder, line.holding)


def exact_segments(line: Line, progress: Callable[[float, str], None]) -> Segments:
    """All segments that end at one stage are transformed together, on a circle as wide as the whole line's demand."""
    total = trimmed(*line.between(0, len(line)))
    size = fft.next_fast_len(max(len(each.values) for each in (total, *line.demands)) + 2, real=True)
    means = np.concatenate([[0], np.cumsum(line.means)])
    starts = np.cumsum([0, *(each.start for each in line.demands)])
    costs, levels = np.zeros((2, len(line) + 1, len(line) + 1))
    spectra, steps = np.ones((len(line), size // 2 + 1), complex), np.arange(size)
    for end, (demand, holding) in enumerate(zip(line.demands, _priced(line), strict=True), 1):
        progress(end / len(line), "Comparing the heuristics")
        spectra[:end] *= fft.rfft(demand.values, size)
        mean, start = means[end] - means[:end], starts[end] - starts[:end]
        low = np.maximum(start, np.floor(mean - (total.mean - total.start)).astype(np.int64))
        turned = np.take_along_axis(fft.irfft(spectra[:end], size), ((low - start)[:, None] + steps) % size, axis=1)
        below = np.cumsum(turned, axis=1)
        short = below < line.backorder / (line.backorder + holding) * (1 - 1e-13)
        levels[:end, end] = low + short.sum(axis=1)
        on_hand = (below * short).sum(axis=1)
        costs[:end, end] = holding * on_hand + line.backorder * np.maximum(on_hand + mean - levels[:end, end], 0)
    return Segments(costs, levels)


def two_moment_segments(line: Line, variances: Floats, *, normal: bool) -> Segments:
    """Scarf's distribution-free bound, or else the normal approximation."""
    means, spreads = (np.concatenate([[0], np.cumsum(each)]) for each in (line.means, variances))
    std = np.sqrt(np.maximum(spreads - spreads[:, None], 0))
    holding, backorder = np.concatenate([[line.backorder], _priced(line)]), line.backorder
    if normal:
        factor = ndtri(np.minimum(holding, backorder) / (holding + backorder)) * np.sign(holding - backorder)
        cost = (holding + backorder) * normal_density(factor)
    else:
        factor, cost = (np.sqrt(backorder / holding) - np.sqrt(holding / backorder)) / 2, np.sqrt(backorder * holding)
    return Segments(cost * std, np.round(means - means[:, None] + factor * std))


def zero_safety_stock(line: Line) -> Floats:
    """Section 4.2."""
    levels: Floats = np.diff(np.ceil(np.cumsum(line.means) - 1e-7), prepend=0) + 0.0
    owed = NOTHING
    for demand, level in zip(line.demands[:-1], levels, strict=False):
        owed = owed.plus(demand).beyond(level) if level else owed.plus(demand)
    owed = owed.plus(line.demands[-1])
    best = owed.reaching(line.backorder / (line.backorder + line.holding[-1]))
    levels[-1] = max(0, min(best, owed.start + len(owed.values)))
    return levels


class Choices:
    """Sets of stocking points, each with its own optimal levels. A set is the stages before the last."""

    def __init__(self, line: Line, progress: Callable[[float | None, str], None]) -> None:
        self._line, self._progress, self._last = line, progress, len(line) - 1
        self._solved = functools.cache(self._solve)

    def _solve(self, upstream: tuple[int, ...]) -> tuple[float, Floats]:
        self._progress(None, "Trying stocking points")
        levels = self._line.optimum([*upstream, self._last])
        return self._line.evaluate(levels).cost, levels

    def best_of(self, count: int, optimal: Floats) -> tuple[float, Floats]:
        """With so many points at most. In a long line, more than two are spaced as the optimum's stock is."""
        if count <= 2 or len(self._line) <= MOST_ENUMERATED:
            sets = list(combinations(range(self._last), min(count - 1, self._last)))
        else:
            placed = np.cumsum(optimal[:-1])
            marks = (placed[-1] * reach * np.arange(1, count) / (count - 1) for reach in (0.7, 0.85, 1.0))
            sets = [tuple(sorted(set(np.searchsorted(placed, each).tolist()) - {self._last})) for each in marks]
        return min(map(self._solved, sets), key=lambda found: found[0])

    def cost_curve(self, optimal: Floats, least_cost: float) -> dict[int, float]:
        most = int(np.count_nonzero(optimal[:-1])) + 1
        counts = range(1, min(most, _MOST_POINTS_CHARTED + 1))
        costs = np.minimum.accumulate([*(self.best_of(count, optimal)[0] for count in counts), least_cost])
        return dict(zip([*counts, most], costs.tolist(), strict=True))

    def design(self, fixed: Floats, starts: Sequence[Sequence[int]]) -> Floats:
        """The least cost with fixed costs: over all sets, or else by adding, dropping and moving one point."""

        def total(upstream: tuple[int, ...]) -> float:
            cost, levels = self._solved(upstream)
            return cost + float(fixed @ (levels > 0))

        if len(self._line) <= MOST_ENUMERATED:
            sets = [each for count in range(len(self._line)) for each in combinations(range(self._last), count)]
            return self._solved(min(sets, key=total))[1]
        best, cost = min((tuple(each[:-1]) for each in starts), key=total), math.inf
        while total(best) < cost * (1 - 1e-12):
            cost, best = total(best), min([best, *self._neighbours(best)], key=total)
        return self._solved(best)[1]

    def _neighbours(self, chosen: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        changes = [{stage} for stage in range(self._last)]
        changes += [{stage, stage + way} for stage in chosen for way in (-1, 1) if 0 <= stage + way < self._last]
        return (tuple(sorted(change.symmetric_difference(chosen))) for change in changes)
