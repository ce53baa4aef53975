"""The objectives `overall` and `budget`: one price on a unit short, at which the whole network just meets the limit.

Stages whose level affects no other follow any price from their profiles. The stock upstream is tuned at one price, so
that price is first found on rough plans.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from scstudio.api import Context, Floats, InputError, Ints, Network, Problem, Settings
from scstudio_replenishment.goals import stock_weights
from scstudio_replenishment.parts import Brief, plan_part
from scstudio_replenishment.plans import TUNED, Plan
from scstudio_replenishment.profiles import lowest_points

# Parts are tuned at a price on this ladder, so that a small edit leaves the other parts as they were.
_RUNG = math.sqrt(2)
_LONGEST_JUMP, _MOST_ROUGH_PLANS, _MOST_PLANS = 8, 10, 4
_MOST_EXCHANGES = 20
# As natural logarithms of the multiplier.
_WIDEST, _NARROWEST = 60.0, 1e-4


class Priced(NamedTuple):
    plan: Plan
    price: float
    is_met: bool


def priced_plan(network: Network, settings: Settings, brief: Brief, context: Context) -> Priced:
    """Raises `InputError` if the limit cannot be met."""
    rung = _rung_of(_first_price(network, settings))

    def plan_at(brief: Brief, message: str, progress: tuple[float, float]) -> Priced:
        parts = context.map_parts(
            plan_part, brief._replace(price=_RUNG**rung), message=message, progress_range=progress
        )
        return _within_limit(Plan.of_parts(parts), settings)

    rough, tried = brief._replace(effort=brief.effort._replace(rough=True)), set[int]()
    needs_tuning = bool(network.links) or any(stage["unmet_demand"] == "lost" for stage in network.stages)
    while needs_tuning and rung not in tried and len(tried) < _MOST_ROUGH_PLANS:
        start = 0.4 * (1 - 0.7 ** len(tried))
        tried.add(rung)
        rung = _next_rung(rung, plan_at(rough, "Pricing a shortage at", (start, 0.12 + 0.7 * start)))
    for _ in range(_MOST_PLANS):
        priced = plan_at(brief, "Planned", (0.4 if tried else 0.0, 1.0))
        if TUNED not in priced.plan.method or (priced.is_met and abs(_rung_of(priced.price) - rung) <= 4):
            break
        rung = _next_rung(rung, priced)
    if not priced.is_met:
        raise InputError(_refusal(network, settings, priced.plan))
    return priced


def _first_price(network: Network, settings: Settings) -> float:
    """At a fill rate of 95%, a stage holds its last unit for some sixty periods each time that it is needed."""
    weights = stock_weights(network, settings)[[stage.has_demand for stage in network.stages]]
    typical = float(np.median(weights[weights > 0])) if weights.any() else 1.0
    return 3 * typical / (1 - (settings["overall_fill_rate"] if settings["objective"] == "overall" else 0.95))


def _rung_of(price: float) -> int:
    return round(math.log(price, _RUNG))


def _next_rung(rung: int, priced: Priced) -> int:
    """Half the way, since the stock upstream follows the price too."""
    return rung + int(np.clip(int((_rung_of(priced.price) - rung) / 2), -_LONGEST_JUMP, _LONGEST_JUMP))


def _within_limit(plan: Plan, settings: Settings) -> Priced:
    profiles, holding = plan.profiles, plan.goals.holding
    others = plan.is_planned.copy()
    others[profiles.stage] = False
    stock, late = holding[profiles.stage] * profiles.on_hand, plan.outside[profiles.stage] * profiles.late
    if settings["objective"] == "overall":
        aim, usage = stock, late
        allowed = (1 - settings["overall_fill_rate"]) * plan.outside[plan.is_planned].sum()
        limit = allowed - plan.outside[others] @ plan.planned.late[others]
    else:
        aim, usage = late, stock
        limit = settings["stock_budget"] - plan.total(plan.planned, holding * others)
    if len(profiles.stage):
        points, multiplier = allocate(np.where(profiles.meets(plan.goals), aim, np.inf), usage, profiles.starts, limit)
    else:
        points, multiplier = np.zeros(0, np.int64), math.exp(_WIDEST if limit < 0 else -_WIDEST)
    price = multiplier if settings["objective"] == "overall" else 1 / multiplier
    return Priced(plan.at(points), price, usage[points].sum() <= limit + 1e-9 * abs(limit))


def allocate(aim: Floats, usage: Floats, starts: Ints, limit: float) -> tuple[Ints, float]:
    """A point for each stage, with the least total aim whose total usage is within the limit, if any is.

    It bisects on the Lagrange multiplier, which it returns too, and then uses up what whole units leave of the limit.
    """

    def at(logarithm: float) -> Ints:
        return lowest_points(aim + math.exp(logarithm) * usage, starts)

    low, high = -_WIDEST, _WIDEST
    if usage[points := at(low)].sum() <= limit:
        return points, math.exp(low)
    if usage[points := at(high)].sum() > limit:
        return points, math.exp(high)
    while high - low > _NARROWEST:
        middle = (low + high) / 2
        low, high = (low, middle) if usage[at(middle)].sum() <= limit else (middle, high)
    points, beyond = at(high), at(low)
    # Stages that are alike all change at the same multiplier. As many do as the limit has room for.
    fits = np.cumsum(usage[beyond] - usage[points]) <= limit - usage[points].sum()
    points = np.where(np.logical_and.accumulate(fits), beyond, points)
    owner = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(aim)))
    for _ in range(_MOST_EXCHANGES):
        has_room = usage - usage[points][owner] <= limit - usage[points].sum()
        gains = np.where(has_room, aim[points][owner] - aim, 0.0)
        if gains[best := int(np.argmax(gains))] <= 0:
            break
        points[owner[best]] = best
    return points, math.exp(high)


def _refusal(network: Network, settings: Settings, plan: Plan) -> Problem:
    units = network.units
    if settings["objective"] == "overall":
        worst = network.stages[int(np.nanargmax(plan.outside * plan.planned.late))]
        best = math.floor(plan.on_time_rate(plan.planned) * 1e4) / 1e4
        message = (
            f"No stock gives an overall fill rate of {units.text(settings['overall_fill_rate'], '%')}. The most that "
            f"can be met is {units.text(best, '%')}, and this stage misses most."
        )
        return worst.problem(None, message, "Lower the overall fill rate (overall_fill_rate), or mend its supply.")
    values = plan.goals.holding * (plan.planned.on_hand + plan.planned.waiting)
    dearest = network.stages[int(np.nanargmax(values))]
    floor, least = settings["minimum_fill_rate"], math.ceil(np.nansum(values))
    cause = f"a fill rate of {units.text(floor, '%')} at every stage needs" if floor else "its lots and policies need"
    message = (
        f"The stock budget of {units.text(settings['stock_budget'], '{currency}')} is too small: {cause} "
        f"{units.text(least, '{currency}')}, of which {units.text(float(np.nanmax(values)), '{currency}')} is here."
    )
    mend = "Raise the stock budget (stock_budget) to that"
    return dearest.problem(
        None, message, mend + (", or lower the minimum fill rate (minimum_fill_rate)." if floor else ".")
    )
