"""How a stage orders, apart from its level: the policy, the lot, and the steps in which the level can move.

A stage's *level* is the first of the levels that its policy declares: the base stock, or the reorder point. The others
keep their distance from it.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from scstudio.api import Field, Network, Policy, Stage, steps_down, steps_up
from scstudio_replenishment.demand import Flow, loses_sales

BASE_STOCK, MIN_MAX, FIXED_QUANTITY = USUAL_POLICIES = ("base-stock", "min-max", "fixed-quantity")
# Where demand is not counted, levels and lots are rounded to about this part of a period's standard deviation.
_FINEST_STEP = 1 / 50
_LARGEST_LOT = 1e14


class Level(NamedTuple):
    """One of another policy's levels. Its value is (the stage's level + `offset`) × `scale`."""

    key: str
    offset: float
    scale: float


class Ordering(NamedTuple):
    """`lot` is the quantity of a fixed-quantity policy, or the distance from a min-max policy's minimum to its maximum.

    The level is a multiple of `unit`, and at least `lowest`. A level that is not `tunable` stays at `origin`.
    """

    policy: str
    lot: float = 0.0
    unit: float = 1.0
    lowest: float = 0.0
    origin: float = 0.0
    tunable: bool = True
    others: tuple[Level, ...] = ()

    def values(self, level: float) -> dict[str, Any]:
        """The stage's fields at this level."""
        if self.policy == BASE_STOCK:
            return {"policy": self.policy, "base_stock": level}
        if self.policy == MIN_MAX:
            return {"policy": self.policy, "reorder_point": level, "order_up_to": tidy(level + self.lot)}
        if self.policy == FIXED_QUANTITY:
            return {"policy": self.policy, "reorder_point": level, "order_quantity": self.lot}
        return {"policy": self.policy} | {each.key: tidy((level + each.offset) * each.scale) for each in self.others}


def tidy(number: float) -> float:
    """Without the noise of binary fractions."""
    return float(f"{number:.14g}") + 0.0


def chosen_policy(stage: Stage) -> str:
    if stage["policy"]:
        return str(stage["policy"])
    if stage["reorder_point"] is not None and stage["order_up_to"] is not None and not stage["order_quantity"]:
        return MIN_MAX
    in_lots = stage["order_quantity"] or stage["minimum_order"] or stage["order_multiple"] or stage["order_cost"]
    return FIXED_QUANTITY if in_lots else BASE_STOCK


def ordering_of(network: Network, stage: Stage, flow: Flow, holding: float) -> Ordering:
    """`holding` is the cost of holding a unit for a period."""
    policy, unit = chosen_policy(stage), level_unit(flow)
    if policy == BASE_STOCK:
        return Ordering(policy, unit=unit)
    if policy not in USUAL_POLICIES:
        return other_ordering(stage, network.policies[policy], flow)
    economic = min(_LARGEST_LOT, math.sqrt(2 * stage["order_cost"] * flow.mean / holding)) if holding else 0.0
    if policy == FIXED_QUANTITY:
        lot = _cheapest_lot(stage, economic, unit) if economic else allowed_lot(stage, stage["order_quantity"], unit)
    elif economic:  # an order is the distance and the undershoot, which is about half a review's demand
        lot = (
            steps_up(max(economic - flow.mean * stage["review_period"] / 2, stage["minimum_order"], unit), unit) * unit
        )
    elif stage["reorder_point"] is not None and stage["order_up_to"] is not None:
        lot = steps_up(max(stage["order_up_to"] - stage["reorder_point"], stage["minimum_order"], unit), unit) * unit
    else:
        lot = allowed_lot(stage, stage["order_quantity"], unit)
    return with_lot(Ordering(policy, unit=unit), stage, lot)


def with_lot(ordering: Ordering, stage: Stage, lot: float) -> Ordering:
    """The highest position is never negative. A stage that loses sales owes nothing, so it must order by 0."""
    lowest = 0.0 if loses_sales(stage) else tidy(-steps_down(lot, ordering.unit) * ordering.unit)
    return ordering._replace(lot=tidy(lot), lowest=lowest)


def level_unit(flow: Flow) -> float:
    spread = math.sqrt(flow.variance) or flow.mean
    if flow.whole or not spread:
        return 1.0
    return min(1.0, 10.0 ** math.floor(math.log10(max(spread * _FINEST_STEP, 1e-12))))


def allowed_lot(stage: Stage, wanted: float | None, unit: float) -> float:
    """The smallest lot of at least what is wanted that respects the minimum and the multiple."""
    lot, multiple = max(wanted or 0.0, stage["minimum_order"]), stage["order_multiple"]
    return float(max(1, steps_up(lot, multiple)) * multiple if multiple > 1e-15 * lot else lot or unit)


def _cheapest_lot(stage: Stage, economic: float, unit: float) -> float:
    """Of the allowed lots on either side of the economic one, whose cost goes by Q* / Q + Q / Q*."""
    step = max(stage["order_multiple"] or unit, 1e-15 * economic)
    lots = [allowed_lot(stage, max(1, count(economic, step)) * step, unit) for count in (steps_down, steps_up)]
    return min(lots, key=lambda lot: economic / lot + lot / economic)


def other_ordering(stage: Stage, policy: Policy, flow: Flow) -> Ordering:
    """For a policy of which only the declaration is known. Its levels start from what is entered, or from the least."""
    by_name = {field.name: field for field in policy.stage_fields}
    fields = [by_name[name] for name in policy.levels]
    if not fields:
        return Ordering(policy.id, tunable=False)
    unit = 1.0 if any(field.type == "integer" for field in fields) else level_unit(flow)
    scales = [1 / (flow.mean or 1.0) if field.unit == "{periods}" else 1.0 for field in fields]
    least = [_least(field, scale, unit) for field, scale in zip(fields, scales, strict=True)]
    entered = [stage[policy.key(field.name)] for field in fields]
    starts = [max(least) if value is None else value / scale for value, scale in zip(entered, scales, strict=True)]
    levels = tuple(
        Level(policy.key(field.name), start - starts[0], scale)
        for field, start, scale in zip(fields, starts, scales, strict=True)
    )
    # One level may be negative, as a reorder point may, while another is not.
    bounds = [low - level.offset for low, level, field in zip(least, levels, fields, strict=True) if _is_bounded(field)]
    lowest = max([*bounds, -max(level.offset for level in levels)])
    return Ordering(policy.id, unit=unit, lowest=steps_up(lowest, unit) * unit, origin=starts[0], others=levels)


def _is_bounded(field: Field) -> bool:
    return field.minimum is not None or field.above is not None


def _least(field: Field, scale: float, unit: float) -> float:
    """In units."""
    return (field.minimum or 0.0) / scale if field.above is None else field.above / scale + unit
