"""Runs the steps of a period, for a block of periods."""

from __future__ import annotations

from scstudio.api import Floats
from scstudio_simulation.engine.compiling import compiled, inlined
from scstudio_simulation.engine.expediting import count_expedited_supply
from scstudio_simulation.engine.ordering import LARGEST_ORDER, see_demand_and_order
from scstudio_simulation.engine.pointers import at, pointer
from scstudio_simulation.engine.promising import pass_demand_upstream, project_supply
from scstudio_simulation.engine.records import (
    DUE,
    NET_STOCK,
    NONE,
    OUTSIDE_OVERDUE,
    POSITION,
    SOURCE_ORDERS,
    STOCK_VALUE,
    Pointers,
    Records,
    StageRecord,
    Watch,
    World,
)
from scstudio_simulation.engine.shipping import ship
from scstudio_simulation.engine.supply import replenish


@compiled
def advance(
    whole: World,
    draws: Floats,
    first_period: int,
    expedite: bool,
    totals: Floats,
    stock: Records,
    flow: Records,
    watch: Watch,
) -> int:
    """Run a period for each row of `totals`. Return NONE, or the index of a stage whose rule failed.

    `draws` has a row for each feed. `stock` (by stage) and `flow` (by link) record as many periods as they have rows.
    """
    world = Pointers(
        pointer(whole.stages), pointer(whole.states), pointer(whole.order_books), pointer(whole.links),
        pointer(whole.lanes), pointer(whole.queues), pointer(whole.projections), pointer(whole.projected_inputs),
        pointer(whole.parameters), pointer(whole.buffer), pointer(whole.drawn), pointer(whole.overdue),
        pointer(whole.late), pointer(whole.lateness), len(whole.lateness) - 1,
    )  # fmt: skip
    count, projections = len(whole.stages), 0 if expedite else len(whole.projections)
    shares_supply = 0
    for place in range(len(whole.projected_inputs)):
        shares_supply |= whole.projected_inputs[place].is_shared
    for step in range(len(totals)):
        period = float(first_period + step)
        for feed in range(len(draws)):
            world.drawn[feed] = draws[feed, step]
        for place in range(len(whole.schedules)):
            world.parameters[whole.schedules[place, 0]] = world.drawn[whole.schedules[place, 1]]
        if projections:
            if shares_supply:
                pass_demand_upstream(world, count)
            project_supply(world, projections)
        value = outside_overdue = source_orders = 0.0
        # These two loops are measurably slower as functions of their own.
        for index in range(count - 1, -1, -1):  # orders pass upstream
            stage: StageRecord = at(world.stages, index)
            if stage.has_options:
                order = see_demand_and_order(world, index, period, expedite, True)
            else:
                order = see_demand_and_order(world, index, period, expedite, False)
            if not order < LARGEST_ORDER:
                return index
            if stage.first_link == stage.end_link:
                source_orders += order
        for index in range(count):  # goods pass downstream
            stage = at(world.stages, index)
            if stage.has_options:
                replenish(world, stage, True)
            else:
                replenish(world, stage, False)
            outside_overdue += ship(world, stage, at(world.order_books, index), period, expedite)
            value += _count_stock(stage)
        totals[step, STOCK_VALUE], totals[step, OUTSIDE_OVERDUE] = value, outside_overdue
        totals[step, SOURCE_ORDERS] = source_orders
        if expedite:
            count_expedited_supply(world, count, first_period + step)
        for index in range(count if step < len(stock) else 0):
            stock[step, index] = whole.stages[index].stock - whole.stages[index].overdue
        for place in range(len(whole.links) if step < len(flow) else 0):
            flow[step, place] = whole.links[place].last_sent
        for place in range(len(watch.stages)):
            _record(at(world.stages, watch.stages[place]), watch, step, place)
    return NONE


@inlined
def _record(stage: StageRecord, watch: Watch, step: int, place: int) -> None:
    due = stage.shipped_sum + stage.lost_sum + stage.overdue
    watch.path[NET_STOCK, step, place] = stage.stock - stage.overdue - (stage.lost_sum - watch.before[place, 1])
    watch.path[DUE, step, place] = due - watch.before[place, 0]
    watch.path[POSITION, step, place] = stage.stock + stage.on_order - stage.owed
    watch.before[place, 0], watch.before[place, 1] = due, stage.lost_sum


@inlined
def _count_stock(stage: StageRecord) -> float:
    """Step 4. Return the value on hand."""
    on_hand = max(0.0, stage.stock)
    stage.on_hand_sum += on_hand
    stage.in_process_sum += stage.in_process
    return on_hand * stage.unit_value
