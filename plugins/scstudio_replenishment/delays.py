"""An approximation of what levels cost when a supplier's shortage delays its customers, and its gradient.

Quantities are in steps of a stage's own mean demand. A stage's shortfall is taken as normal: what it would be if its
suppliers always had stock, plus its wait for their backlogs. Its *margin* is its level less the mean shortfall, and its
*factor* is the margin in standard deviations. Its *overrun* is the shortfall less the level, and its backlog is the
overrun where that is positive. An assembly waits for the latest of its inputs (C. E. Clark, 1961).
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba import njit

from scstudio.api import Floats

Records = np.ndarray
# fmt: off
STAGE = np.dtype([
    ("first_link", np.int64), ("end_link", np.int64),
    ("takes_any", np.int64),  # its inbound links are alternative sources
    ("is_fixed", np.int64),  # its level cannot move
    ("variance", float),  # of its shortfall, if its suppliers always have stock
    ("last_variance", float),  # the part of that which the latest step's demand adds
    ("splitting", float),  # the variance that a step of waiting adds, since its share of a backlog is random
    ("correlation", float),  # between its suppliers' overruns
    ("least_margin", float),  # at its lowest level, with no wait
    ("tail", float),  # how much a wait's skewness widens the shortfall
    ("cycle_factor", float),  # that meets its cycle service level, or minus infinity
    ("most_late", float),
    # Costs: of its stock, its backlog, its late share, and a step's wait of its inputs for each other.
    ("holding", float), ("backorder", float), ("lateness", float), ("waiting", float),
])
LINK = np.dtype([
    ("source", np.int64),
    ("slack", float),  # how much sooner it is due than the assembly's last input
    ("fraction", float),  # its share among alternative sources
])
# fmt: on
COST, OVERRUN, VARIANCE, MARGIN, WAIT, IS_BOUND = range(6)
# Below this factor a stage holds next to nothing. Its level then falls evenly, to its lowest at the least factor.
STOCKLESS, LEAST_FACTOR, MOST_FACTOR = -3.0, -6.0, 5.0
_TINY = 1e-8
_NUDGE = 1e-6
# A stage that cannot move its level pays so many times what the stock that it lacks would cost.
PENALTY = 30.0


@njit(cache=True, error_model="numpy")
def _above(mean: float, std: float) -> tuple[float, float, float]:
    """For a normal X: P(X > 0), E[X⁺] and the variance of X⁺."""
    chance = 0.5 * math.erfc(-mean / std / math.sqrt(2))
    excess = mean * chance + std * math.exp(-0.5 * (mean / std) ** 2) / math.sqrt(2 * math.pi)
    return chance, excess, max(_TINY, std * std * chance + excess * (mean - excess))


@njit(cache=True, error_model="numpy")
def _join(stage: Any, link: Any, is_first: bool, wait: float, spread: float, overrun: float, variance: float) -> Any:
    """The mean and variance of the wait for the stage's inputs so far, with this link's supplier too."""
    if stage.takes_any:
        _, backlog, varies = _above(overrun, math.sqrt(variance))
        return wait + link.fraction * backlog, spread + link.fraction**2 * varies
    if is_first:
        return overrun - link.slack, variance
    # The later of two is the one, plus what the other is later by.
    covariance = stage.correlation * math.sqrt(spread * variance)
    chance, excess, varies = _above(overrun - link.slack - wait, math.sqrt(spread + variance - 2 * covariance))
    return wait + excess, max(_TINY, spread + varies + 2 * chance * (covariance - spread))


@njit(cache=True, error_model="numpy")
def _late_share(margin: float, std: float, std_before: float) -> tuple[float, float]:
    """And how fast it falls as the margin grows."""
    chance, backlog, _ = _above(-margin, std)
    chance_before, backlog_before, _ = _above(-margin - 1, std_before)
    return backlog - backlog_before, chance - chance_before


@njit(cache=True, error_model="numpy")
def _margin_for_fill_rate(most_late: float, std: float, std_before: float) -> float:
    """By Newton's method, kept within a bracket."""
    low, high, margin = -1 - 9 * std, 9 * std, std
    for _ in range(60):
        late, fall = _late_share(margin, std, std_before)
        if abs(late - most_late) < 1e-13:
            break
        low, high = (margin, high) if late > most_late else (low, margin)
        step = margin + (late - most_late) / max(fall, 1e-300)
        margin = step if low < step < high else (low + high) / 2
    return margin


@njit(cache=True, error_model="numpy")
def _settle(stage: Any, wait: float, spread: float, factor: float, with_targets: bool) -> Any:
    """A stage's COST, OVERRUN, VARIANCE, MARGIN, WAIT and IS_BOUND, given the wait for its inputs and its factor."""
    third_moment = 0.0
    if stage.end_link > stage.first_link and not stage.takes_any:
        latest, latest_spread = wait, spread
        _, wait, spread = _above(latest, math.sqrt(latest_spread))
        third_moment = max(0.0, (latest - 3 * wait) * spread + (latest - wait) * wait**2 + 2 * latest_spread * wait)
    variance = stage.variance + spread + stage.splitting * wait + _TINY
    skewness = third_moment / variance**1.5
    variance *= (1 + stage.tail * skewness / (1 + skewness**2 / 9)) ** 2
    std, std_before = math.sqrt(variance), math.sqrt(max(variance - stage.last_variance, _TINY))
    needed = stage.cycle_factor * std if with_targets else -np.inf
    if with_targets and stage.most_late < 1:
        needed = _margin_for_fill_rate(stage.most_late, std, std_before)
    least = stage.least_margin - wait
    beyond = max(0.0, (STOCKLESS - factor) / (STOCKLESS - LEAST_FACTOR))
    free = least if stage.is_fixed else max(least, max(factor, STOCKLESS) * std * (1 - beyond) + least * beyond)
    margin = free if stage.is_fixed else max(free, needed)
    backlog = _above(-margin, std)[1]
    cost = stage.holding * (margin + backlog + PENALTY * max(0.0, needed - margin))
    cost += stage.backorder * backlog + stage.waiting * wait
    if stage.lateness:
        cost += stage.lateness * _late_share(margin, std, std_before)[0]
    return cost, -margin, variance, margin, wait, 1.0 if needed >= free else 0.0


@njit(cache=True, nogil=True, error_model="numpy")
def evaluate(
    stages: Records, links: Records, factors: Floats, with_targets: bool, found: Floats, slope: Floats
) -> None:
    """Fill a row of `found` for each stage. Unless `slope` is empty, fill it with the total cost's gradient."""
    before, waits = np.zeros((len(links), 2)), np.zeros((len(stages), 2))
    for index in range(len(stages)):
        stage, wait, spread = stages[index], 0.0, 0.0
        for place in range(stage.first_link, stage.end_link):
            source, is_first = links[place].source, place == stage.first_link
            before[place, 0], before[place, 1] = wait, spread
            overrun, variance = found[source, OVERRUN], found[source, VARIANCE]
            wait, spread = _join(stage, links[place], is_first, wait, spread, overrun, variance)
        waits[index, 0], waits[index, 1] = wait, spread
        settled = _settle(stage, wait, spread, factors[index], with_targets)
        for column in range(6):
            found[index, column] = settled[column]
    if len(slope):
        _pass_back(stages, links, factors, found, before, waits, slope)


@njit(cache=True, error_model="numpy")
def _pass_back(
    stages: Records, links: Records, factors: Floats, found: Floats, before: Floats, waits: Floats, slope: Floats
) -> None:
    """The chain rule, from customers to suppliers. Each step's own derivatives are found by nudging its inputs."""
    worth = np.zeros((len(stages), 2))  # what the customers' cost gains by a stage's overrun, and by its variance
    inputs, slopes = np.zeros(4), np.zeros(4)
    for index in range(len(stages) - 1, -1, -1):
        stage, base = stages[index], found[index]
        for which in range(3):
            inputs[0], inputs[1], inputs[2] = waits[index, 0], waits[index, 1], factors[index]
            nudge = _NUDGE * (math.sqrt(base[VARIANCE]), base[VARIANCE], 1.0)[which]
            inputs[which] += nudge
            cost, overrun, variance = _settle(stage, inputs[0], inputs[1], inputs[2], True)[:3]
            change = worth[index, 0] * (overrun - base[OVERRUN]) + worth[index, 1] * (variance - base[VARIANCE])
            slopes[which] = (cost - base[COST] + change) / nudge
        by_wait, by_spread, slope[index] = slopes[0], slopes[1], slopes[2]
        wait, spread = waits[index, 0], waits[index, 1]
        for place in range(stage.end_link - 1, stage.first_link - 1, -1):
            link = links[place]
            scale = before[place, 1] + found[link.source, VARIANCE]
            for which in range(4):
                inputs[0], inputs[1] = before[place, 0], before[place, 1]
                inputs[2], inputs[3] = found[link.source, OVERRUN], found[link.source, VARIANCE]
                nudge = _NUDGE * (max(inputs[which], _TINY) if which % 2 else math.sqrt(scale))
                inputs[which] += nudge
                moved = _join(stage, link, place == stage.first_link, inputs[0], inputs[1], inputs[2], inputs[3])
                slopes[which] = (by_wait * (moved[0] - wait) + by_spread * (moved[1] - spread)) / nudge
            by_wait, by_spread, wait, spread = slopes[0], slopes[1], before[place, 0], before[place, 1]
            worth[link.source, 0] += slopes[2]
            worth[link.source, 1] += slopes[3]
