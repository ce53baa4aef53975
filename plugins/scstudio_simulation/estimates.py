"""Pools replications into estimates with 95% confidence intervals."""

from __future__ import annotations

import numpy as np

from scstudio.api import Floats, confidence_margin_from
from scstudio_simulation.measures import Ratios
from scstudio_simulation.outputs import MARGIN

_MOST_SAMPLED = 1_000_000


class Estimates:
    """Running sums for one table. A ratio's interval is by the delta method."""

    def __init__(self) -> None:
        self._count = 0
        self._names: list[str] = []
        self._sums: Floats = np.zeros(0)
        self._each: list[tuple[Floats, Floats]] = []

    def add(self, ratios: Ratios) -> None:
        top = np.array([top for top, _ in ratios.values()])
        bottom = np.empty_like(top)
        for row, (_, values) in enumerate(ratios.values()):
            bottom[row] = values
        if not self._count:
            self._names, self._sums = list(ratios), np.zeros((5, *top.shape))
        self._count += 1
        for row, term in enumerate((top, bottom, top * top, top * bottom, bottom * bottom)):
            self._sums[row] += term
        self._each.append((top, bottom))
        if self._count * top.size > _MOST_SAMPLED:
            self._each.clear()

    def samples(self) -> dict[str, Floats]:
        """Each figure by [replication, row], linearised as for its interval. None is kept if they are too many."""
        if len(self._each) < 2:
            return {}
        top, bottom = np.moveaxis(np.array(self._each), 0, 2)
        with np.errstate(all="ignore"):
            scale = bottom.mean(axis=1, keepdims=True)
            ratio = top.mean(axis=1, keepdims=True) / scale
            linear = np.nan_to_num(ratio + (top - ratio * bottom) / scale, posinf=0, neginf=0)
        return dict(zip(self._names, linear, strict=True))

    def columns(self) -> dict[str, list[float | None]]:
        """Each figure and its margin. A figure is None if it has no meaning, and a margin after one replication."""
        count, (top, bottom, top_squares, products, bottom_squares) = self._count, self._sums
        with np.errstate(all="ignore"):
            ratio = np.where(bottom > 0, top / bottom, np.nan)
            residual = top_squares - 2 * ratio * products + ratio**2 * bottom_squares
            residual = np.where(residual <= 1e-13 * top_squares, 0.0, residual)
            margin = confidence_margin_from(np.sqrt(residual / np.float64(count - 1)), count) * count / bottom
        columns = {}
        for name, figures, margins in zip(self._names, ratio, margin, strict=True):
            columns[name], columns[name + MARGIN] = _listed(figures), _listed(margins)
        return columns


class Envelope:
    """The mean of a series over the replications, and its lowest and highest."""

    def __init__(self) -> None:
        self._count = 0
        self._total: Floats = np.zeros(0)
        self._low = self._high = self._total

    def add(self, values: Floats) -> None:
        if not self._count:
            self._total, self._low, self._high = np.zeros(values.shape), values.copy(), values.copy()
        self._count += 1
        self._total += values
        np.minimum(self._low, values, out=self._low)
        np.maximum(self._high, values, out=self._high)

    def series(self, name: str) -> dict[str, Floats]:
        mean = (self._total / self._count).astype(self._low.dtype)
        return {name: mean.T, f"{name}_low": self._low.T.copy(), f"{name}_high": self._high.T.copy()}


def _listed(values: Floats) -> list[float | None]:
    finite = np.isfinite(values)
    with_blanks = values if finite.all() else np.where(finite, values, None)  # type: ignore[call-overload]
    listed: list[float | None] = with_blanks.tolist()
    return listed
