"""Gradient search over the safety factors, from several starts."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
from scipy.optimize import minimize

from scstudio.api import Floats
from scstudio_service_level_network.layout import Layout
from scstudio_service_level_network.queues import Variability, stock_value

LEAST_FACTOR, MOST_FACTOR = -8.0, 5.0


class Search:
    def __init__(self, layout: Layout, variability: Variability, tick: Callable[[], None] = lambda: None) -> None:
        self._layout, self._variability, self._tick = layout, variability, tick
        # Stages' values differ by orders of magnitude. In these units, all have about the same curvature.
        stake = layout.value * layout.mean * np.sqrt((variability.dispersion + 1e-4) * (layout.lead_time + 1))
        self._total = float(stake.sum()) or 1.0
        self._scale = np.sqrt(np.maximum(stake / self._total, 1e-3 / len(stake)))
        # Extra stock is of no use at a stage that supplies no other.
        self._supplies = np.isin(np.arange(len(stake)), layout.sources)

    def value(self, factors: Floats) -> float:
        return stock_value(self._layout, self._variability, factors)[0]

    def levels(self, factors: Floats) -> Floats:
        return stock_value(self._layout, self._variability, np.where(self._supplies, factors, LEAST_FACTOR))[2]

    def descend(self, start: Floats, steps: int) -> Floats:
        free = np.flatnonzero(self._supplies)
        factors, scale = np.full(len(start), LEAST_FACTOR), self._scale[free]

        def value_and_slope(point: Floats) -> tuple[float, Floats]:
            self._tick()
            factors[free] = point / scale
            value, gradient, _ = stock_value(self._layout, self._variability, factors)
            return value / self._total, gradient[free] / scale / self._total

        if len(free):
            bounds = np.column_stack([LEAST_FACTOR * scale, MOST_FACTOR * scale])
            options = {"maxfun": steps, "ftol": 1e-10, "gtol": 1e-8}
            found = minimize(
                value_and_slope, start[free] * scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options
            )
            factors[free] = found.x / scale
        return factors

    def best_from(self, starts: Iterable[Floats], steps: int) -> Floats:
        """Each start gets a short descent, and the best a full one."""
        return self.descend(min((self.descend(start, steps // 4) for start in starts), key=self.value), steps)


def starts(count: int, rng: np.random.Generator) -> list[Floats]:
    return [np.full(count, 1.5), np.zeros(count), rng.uniform(-1, 2, count)]
