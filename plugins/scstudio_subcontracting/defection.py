"""The share of customers who go elsewhere, as steps of the backlog (equation 39)."""

from __future__ import annotations

import numpy as np

from scstudio.api import Floats
from scstudio_subcontracting.market import Market

# Past the last step, the backlog may grow by so many mean spells of the hard state's demand.
_SPELLS = 50
_LONGEST_QUEUE = 50


def steps(market: Market, count: int) -> tuple[Floats, Floats]:
    """Edges, rising to 0, and the share who stay below each. Below the first, nobody does."""
    stage, kind = market.stage, market.stage["defection"]
    if kind == "lost-sales":
        return np.zeros(1), np.zeros(1)
    if kind == "sigmoid":
        ends, leaving = _sigmoid(stage["defection_midpoint"], stage["defection_steepness"], count)
    elif kind == "table":
        ends, leaving = _table(np.array(stage["defection_table"], np.float64), count)
    else:
        leaving = shortest_queue(*market.queues, by_wait=stage["rival_choice"] == "wait")
        ends = stage["customer_units"] * np.arange(1.0, len(leaving) + 1)
    if leaving[-1] < 1:
        ends[-1] += _SPELLS * market.demand[1] / market.leaving[1]
    return np.append(-ends[::-1], 0.0), np.append(0.0, 1 - leaving[::-1])


def _sigmoid(midpoint: float, steepness: float, count: int) -> tuple[Floats, Floats]:
    """Section 9.1. Half the steps are of like width, and half of like height. The last loses everyone."""
    heights = np.linspace(0, 1, count // 2 + 2)[1:-1]
    knee = midpoint + np.log(heights / (1 - heights)) / steepness
    even = np.linspace(max(0, midpoint - 9 / steepness), midpoint + 9 / steepness, count - count // 2)
    points = np.unique([0, *even, *knee[knee > 0]])
    leaving = (1 + np.tanh(steepness * ((points[1:] + points[:-1]) / 2 - midpoint) / 2)) / 2
    return points[1:], np.append(leaving[:-1], 1.0)


def _table(rows: Floats, count: int) -> tuple[Floats, Floats]:
    """Straight lines join the rows, and the first and last shares hold beyond them."""
    points = np.unique([0, *rows[:, 0], *np.linspace(rows[0, 0], rows[-1, 0], count)])
    leaving = np.interp((points[1:] + points[:-1]) / 2, rows[:, 0], rows[:, 1])
    return np.append(points[1:], points[-1] * 1.001 + 1e-9), np.append(leaving, rows[-1, 1])


def shortest_queue(arrivals: float, own: float, rival: float, *, by_wait: bool) -> Floats:
    """Appendix A: the chance that a customer joins the rival's queue, given 1, 2, … in ours."""
    from scipy import sparse  # slow to import
    from scipy.sparse.linalg import spsolve

    size = _LONGEST_QUEUE + 1
    ours, theirs = (each.ravel() for each in np.indices((size, size)))
    lead = (ours * rival - theirs * own) / (own + rival) if by_wait else ours - theirs
    leaves = np.where(np.abs(lead) < 1e-9, 0.5, lead > 0)
    moves = {
        size: arrivals * (1 - leaves) * (ours < size - 1),
        1: arrivals * leaves * (theirs < size - 1),
        -size: own * (ours > 0),
        -1: rival * (theirs > 0),
    }
    inflows = [rates[:-step] if step > 0 else rates[-step:] for step, rates in moves.items()]
    balance = sparse.diags([*inflows, -sum(moves.values())], [*(-step for step in moves), 0], format="csc")
    chances = np.append(1.0, spsolve(balance[1:, 1:], -balance[1:, 0].toarray().ravel()))
    queue, lost = (each.reshape(size, size).sum(axis=1) for each in (chances, chances * leaves))
    known = max(2, int((queue[: size - 10] > 1e-12).sum()))  # further out, rounding and the cut-off tell
    shares = lost[1:known] / np.maximum(queue[1:known], 1e-300)
    return np.asarray(np.maximum.accumulate(shares.clip(0, 1)))
