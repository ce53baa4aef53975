"""The exact steady state under a ladder of thresholds (sections 7 and 8).

    state 0, 1   the easy and the hard state: low and high demand, or the plant up and down
    x            stock, or less than zero in a backlog
    levels       Z_i(D), by [state, source]: the source works while x is below it
    staying      1 − B(x), for the step that ends at each of `edges`; it is 1 from x = 0 up

The thresholds and the steps cut the line into regions of constant drift. In one state x rises to a resting point, and
in the other it falls to one. The rate of crossing each x is the same both ways, and exponential within a region. It is
carried as a logarithm, since it overflows.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from scstudio.api import Floats

_STILL = 1e-9


class System(NamedTuple):
    """Sources are in falling order of `margins`, A_i. `leaving` is the rate at which each state ends."""

    demand: Floats
    leaving: Floats
    capacities: Floats
    margins: Floats
    holding: float
    edges: Floats
    staying: Floats


class Pieces(NamedTuple):
    """From the bottom up: the lower resting point, the regions, and the upper resting point.

    `chance` and `sales` are by [state, piece], and `rates` also by source. At a resting point, the state that does not
    rest there has no chance, and the rates with which it sets off. `crossings` is the rate of falling into a piece.
    """

    rising: int
    bottom: Floats
    top: Floats
    centre: Floats
    chance: Floats
    sales: Floats
    rates: Floats
    crossings: Floats


@njit(cache=True, nogil=True, error_model="numpy")
def pieces(system: System, levels: Floats) -> Pieces:
    points, staying = _regions(system, levels)
    drift = np.empty((2, len(staying)))  # region r lies just below points[r]
    reach, floor = [0, 0], [0, 0]  # the points that each state rises to, and falls to
    for state in range(2):
        for region in range(len(staying)):
            demand, supply = system.demand[state] * staying[region], 0.0
            for source in range(len(system.margins)):
                if region < len(points) and levels[state, source] >= points[region]:
                    supply += system.capacities[state, source]
            drift[state, region] = supply - demand if abs(supply - demand) > _STILL * demand else 0.0
            reach[state] = region if drift[state, region] > 0 else reach[state]
            floor[state] = region if drift[state, region] >= 0 and region < len(points) else floor[state]
    rising = 1 if reach[1] > reach[0] else 0
    first, last = min(reach[rising], floor[1 - rising]), reach[rising]
    count = last - first + 2
    found = Pieces(
        rising, np.empty(count), np.empty(count), np.empty(count), np.zeros((2, count)), np.zeros((2, count)),
        np.zeros((2, count, len(system.margins))), np.zeros(count),
    )  # fmt: skip
    for piece in range(count):
        region = first + piece
        found.bottom[piece], found.top[piece] = points[max(first, region - 1)], points[min(last, region)]
        for state in range(2):
            if piece == (count - 1 if state == rising else 0):
                _rest(system, levels, state, staying[min(last, region) + 1], found, piece)
            else:
                moving = min(max(region, first + 1), last)
                found.sales[state, piece] = system.demand[state] * staying[moving]
                for source in range(len(system.margins)):
                    if levels[state, source] >= points[moving]:
                        found.rates[state, piece, source] = system.capacities[state, source]
    if count == 2:  # x never moves
        for source in range(len(system.margins)):
            found.rates[rising, 0, source] = found.rates[rising, 1, source]
            found.rates[1 - rising, 1, source] = found.rates[1 - rising, 0, source]
    _weigh(system, drift[:, first:], found)
    return found


@njit(cache=True, nogil=True, error_model="numpy")
def profit_rate(system: System, levels: Floats) -> float:
    """Equation 78."""
    found, total = pieces(system, levels), 0.0
    for state in range(2):
        for piece in range(len(found.centre)):
            earned = -system.holding * max(0.0, found.centre[piece])
            for source in range(len(system.margins)):
                earned += system.margins[source] * found.rates[state, piece, source]
            total += found.chance[state, piece] * earned
    return total


@njit(cache=True, nogil=True)
def _regions(system: System, levels: Floats) -> tuple[Floats, Floats]:
    """The distinct points in order, and the share of customers who stay below each, and above the last."""
    edges, edge, count = system.edges, 0, 0
    points, staying = np.empty(len(edges) + levels.size), np.empty(len(edges) + levels.size + 1)
    point = threshold = edges[0]
    while point < np.inf:
        points[count], staying[count] = point, system.staying[edge] if edge < len(edges) else 1.0
        count += 1
        while edge < len(edges) and edges[edge] <= point:
            edge += 1
        if threshold <= point:
            threshold = np.inf
            for level in levels.flat:
                threshold = level if point < level < threshold else threshold
        point = min(threshold, edges[edge]) if edge < len(edges) else threshold
    staying[count] = 1.0
    return points[:count], staying[: count + 1]


@njit(cache=True, nogil=True)
def _rest(system: System, levels: Floats, state: int, staying_above: float, found: Pieces, piece: int) -> None:
    """Sources whose threshold is just here make up the demand, the best first (equation 31)."""
    here, left = found.top[piece], system.demand[state] * staying_above
    for source in range(len(system.margins)):
        if levels[state, source] >= here:
            found.rates[state, piece, source] = rate = min(left, system.capacities[state, source])
            found.sales[state, piece] += rate
            left = left - rate if left - rate > _STILL * rate else 0.0


@njit(cache=True, nogil=True, error_model="numpy")
def _weigh(system: System, drift: Floats, found: Pieces) -> None:
    """Equations 54 to 59, and 76."""
    up, down, count = found.rising, 1 - found.rising, len(found.centre)
    logs, largest = np.zeros(count - 1), 0.0
    for piece in range(1, count - 1):
        exponent = -system.leaving[down] / drift[down, piece] - system.leaving[up] / drift[up, piece]
        logs[piece] = logs[piece - 1] + exponent * (found.top[piece] - found.bottom[piece])
        largest = max(largest, logs[piece])
    flux = found.crossings[:-1]
    for piece in range(count - 1):
        flux[piece] = math.exp(logs[piece] - largest)
    found.chance[down, 0], found.chance[up, -1] = flux[0] / system.leaving[down], flux[-1] / system.leaving[up]
    found.centre[0], found.centre[-1] = found.top[0], found.top[-1]
    for piece in range(1, count - 1):
        width, growth = found.top[piece] - found.bottom[piece], logs[piece] - logs[piece - 1]
        decay, mean, offset = abs(growth), 1 - abs(growth) / 2, 0.5 - abs(growth) / 12
        if decay > 1e-5:
            mean = -math.expm1(-decay) / decay
            offset = 1 / decay + 1 - 1 / (mean * decay)
        area = max(flux[piece - 1], flux[piece]) * width * mean
        found.chance[up, piece], found.chance[down, piece] = area / drift[up, piece], -area / drift[down, piece]
        found.centre[piece] = found.top[piece] - offset * width if growth > 0 else found.bottom[piece] + offset * width
    total = found.chance.sum()
    for piece in range(count):
        found.chance[0, piece] /= total
        found.chance[1, piece] /= total
        found.crossings[piece] /= total
