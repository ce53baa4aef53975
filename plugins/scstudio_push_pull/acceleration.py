"""Shortcuts for a busy system, whose queues take thousands of shipments to settle.

They only guess where the passes are heading. The passes themselves still decide when a result is exact.
Nothing here calls BLAS, whose threads cost many times what they save on work this small.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from scstudio.api import Floats, Ints
from scstudio_push_pull import sweeps
from scstudio_push_pull.system import System

_GRID_SPACING = 3
# Total stock is followed this far beyond the most that the first stage can hold.
_MORE_STOCK = 16


class Interpolation(NamedTuple):
    """For each state along one axis: the grid's point below it, and its weights on that point and the next."""

    points: int
    below: Ints
    weights: Floats


class CoarseChain:
    """The slow part of the system under one policy: orders and total stock, which a shipment leaves as they are.

    Its rates are the policy's, averaged over one cycle from every state that ships. Its equations are solved directly,
    for values that are linear between the points of a coarse grid, and discounted over `horizon` periods.
    """

    def __init__(self, system: System, produce: Any, ship: Any, horizon: float) -> None:
        starts, times = (ship > 0).astype(np.float64), np.zeros(produce.shape)
        sweeps.follow(system, produce, ship, starts, times)
        orders, stock = ship.shape
        time, producing, serving = _lumped(produce, times, stock + min(len(produce) - 1, _MORE_STOCK))
        self._shipping_rate = starts / np.maximum(time[:, :stock], 1e-300)
        self._by_orders, self._by_stock = _interpolation(orders), _interpolation(time.shape[1])
        self._factors = _on_the_grid(system, producing, serving, 1 / horizon, self._by_orders, self._by_stock)
        _factorise(self._factors)

    def value_correction(self, change: Floats) -> Floats:
        """What later passes would add to the values after shipping, if this one added `change`."""
        known = self._shipping_rate * change
        return np.asarray(_solve(self._factors, known, self._by_orders, self._by_stock, transposed=False))

    def chance_correction(self, change: Floats) -> Floats:
        """The same for the chances of shipping from each state."""
        solved = _solve(self._factors, change, self._by_orders, self._by_stock, transposed=True)
        return np.asarray(self._shipping_rate * solved)


class Anderson:
    """Anderson's mixing: of the last few iterates, the combination whose change is least."""

    def __init__(self, depth: int) -> None:
        self._depth = depth
        self._last: tuple[Floats, Floats] | None = None
        self._moves: list[Floats] = []
        self._turns: list[Floats] = []

    def mixed(self, iterate: Floats, change: Floats) -> Floats:
        last, self._last = self._last, (iterate, change)
        if last is None:
            return iterate
        size = float(np.sqrt(np.square(change - last[1]).sum()))
        if 0 < size < np.inf:
            self._moves = [*self._moves, (iterate - last[0]) / size][-self._depth :]
            self._turns = [*self._turns, (change - last[1]) / size][-self._depth :]
        if not self._turns or not np.isfinite(size):
            return iterate
        turns = np.array(self._turns)
        products, wanted = np.einsum("is,js->ij", turns, turns), np.einsum("is,s->i", turns, change)
        weights = np.linalg.lstsq(products, wanted, rcond=1e-12)[0]
        return np.asarray(iterate - np.einsum("i,is->s", weights, np.array(self._moves)))


def _interpolation(count: int) -> Interpolation:
    points = -(-(count - 1) // _GRID_SPACING) + 1
    places = np.linspace(0, points - 1, count)
    below = np.minimum(places.astype(np.int64), points - 2)
    return Interpolation(points, below, np.column_stack([1 - (places - below), places - below]))


@njit(cache=True, nogil=True)
def _lumped(produce: Any, times: Floats, totals: int) -> tuple[Floats, Floats, Floats]:
    """By orders and total stock: the time spent, and the shares of it in which each stage works."""
    time, producing, serving = np.zeros((3, times.shape[1], totals))
    for n2 in range(len(times)):
        for n3 in range(times.shape[1]):
            for n1 in range(min(times.shape[2], totals - n2)):
                spent = times[n2, n3, n1]
                time[n3, n1 + n2] += spent
                producing[n3, n1 + n2] += spent if produce[n2, n3, n1] else 0.0
                serving[n3, n1 + n2] += spent if n2 and n3 else 0.0
    for n3 in range(times.shape[1]):
        for total in range(totals):
            if time[n3, total] > 1e-30:
                producing[n3, total] /= time[n3, total]
                serving[n3, total] /= time[n3, total]
            else:  # any rates will do that lead back to the states that are met
                producing[n3, total], serving[n3, total] = total < times.shape[2] - 1, n3 > 0 and total > 0
    return time, producing, serving


@njit(cache=True, nogil=True)
def _on_the_grid(
    system: System,
    producing: Floats,
    serving: Floats,
    discount: float,
    by_orders: Interpolation,
    by_stock: Interpolation,
) -> Floats:
    """The discount less the generator, projected on the grid: a banded matrix, its diagonal in the middle column."""
    orders, totals = producing.shape
    band = 2 * (by_stock.points + 1)
    bands = np.zeros((by_orders.points * by_stock.points, 2 * band + 1))
    for n3 in range(orders):
        for total in range(totals):
            up = system.arrivals if n3 < orders - 1 else 0.0
            made = system.first_rate * producing[n3, total] if total < totals - 1 else 0.0
            down = system.second_rate * serving[n3, total]
            leaving = discount + up + made + down
            moves = (n3, total, leaving), (n3 + 1, total, -up), (n3, total + 1, -made), (n3 - 1, total - 1, -down)
            for to_orders, to_total, rate in moves:
                for to_corner in range(4 if rate else 0):
                    column, share = _corner(by_orders, by_stock, to_orders, to_total, to_corner)
                    for corner in range(4):
                        row, weight = _corner(by_orders, by_stock, n3, total, corner)
                        bands[row, band + column - row] += weight * rate * share
    return bands


@njit(cache=True, inline="always")
def _corner(by_orders: Interpolation, by_stock: Interpolation, n3: int, total: int, corner: int) -> tuple[int, float]:
    """One of the grid's four points around a state, and its weight."""
    up, right = corner // 2, corner % 2
    point = (by_orders.below[n3] + up) * by_stock.points + by_stock.below[total] + right
    return point, by_orders.weights[n3, up] * by_stock.weights[total, right]


@njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")
def _factorise(bands: Floats) -> None:
    """LU, in place. With no pivoting it may fail, and then gives corrections that are not kept."""
    band = bands.shape[1] // 2
    for pivot in range(len(bands)):
        upper = bands[pivot, band + 1 :]
        for below in range(1, min(band, len(bands) - 1 - pivot) + 1):
            bands[pivot + below, band - below] /= bands[pivot, band]
            factor, rest = bands[pivot + below, band - below], bands[pivot + below, band - below + 1 :]
            for column in range(band if factor else 0):
                rest[column] -= factor * upper[column]


@njit(cache=True, nogil=True, fastmath={"contract", "reassoc"}, error_model="numpy")
def _solve(
    factors: Floats, known: Floats, by_orders: Interpolation, by_stock: Interpolation, transposed: bool
) -> Floats:
    """Gathers `known` on the grid, solves there, and spreads the answer over the states."""
    band, count = factors.shape[1] // 2, len(factors)
    padded = np.zeros(count + 2 * band)
    for n3, total in np.ndindex(known.shape):
        for corner in range(4):
            point, weight = _corner(by_orders, by_stock, n3, total, corner)
            padded[band + point] += weight * known[n3, total]
    for row in range(count):
        if transposed:
            padded[band + row] /= factors[row, band]
            _subtract(padded[band + row + 1 :], padded[band + row], factors[row, band + 1 :])
        else:
            padded[band + row] -= _dot(factors[row, :band], padded[row:])
    for row in range(count - 1, -1, -1):
        if transposed:
            _subtract(padded[row:], padded[band + row], factors[row, :band])
        else:
            padded[band + row] -= _dot(factors[row, band + 1 :], padded[band + row + 1 :])
            padded[band + row] /= factors[row, band]
    solved = np.zeros(known.shape)
    for n3, total in np.ndindex(known.shape):
        for corner in range(4):
            point, weight = _corner(by_orders, by_stock, n3, total, corner)
            solved[n3, total] += weight * padded[band + point]
    return solved


@njit(cache=True, inline="always")
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total


@njit(cache=True, inline="always")
def _subtract(target: Floats, factor: float, values: Floats) -> None:
    for index in range(len(values)):
        target[index] -= factor * values[index]
