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
    GroupRecord,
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
    """Run a period for each row of `totals`, and add to it. Return NONE, or the index of a stage whose rule failed.

    `draws` has a row for each feed. `stock` (by stage) and `flow` (by link) record as many periods as they have rows.
    It passes over the groups that are swept.
    """
    world = pointers_to(whole)
    shares_supply = 0
    for place in range(len(whole.projected_inputs)):
        shares_supply |= whole.projected_inputs[place].is_shared
    for number in range(len(whole.groups)):
        group: GroupRecord = at(pointer(whole.groups), number)
        for step in range(0 if group.is_swept else len(totals)):
            period = float(first_period + step)
            _read_draws(world, group, whole.schedules, draws, step)
            if group.first_projection < group.end_projection and not expedite:
                if shares_supply:
                    pass_demand_upstream(world, group)
                project_supply(world, group)
            value = outside_overdue = source_orders = 0.0
            # These two loops are measurably slower as functions of their own.
            for member in range(group.end_stage - 1, group.first_stage - 1, -1):  # orders pass upstream
                index: int = world.members[member]
                stage: StageRecord = at(world.stages, index)
                if stage.has_options:
                    order = see_demand_and_order(world, index, period, expedite, True)
                else:
                    order = see_demand_and_order(world, index, period, expedite, False)
                if not order < LARGEST_ORDER:
                    return index
                if stage.first_link == stage.end_link:
                    source_orders += order
            for member in range(group.first_stage, group.end_stage):  # goods pass downstream
                index = world.members[member]
                stage = at(world.stages, index)
                finished = replenish(world, stage, True) if stage.has_options else replenish(world, stage, False)
                outside_overdue += ship(world, stage, at(world.order_books, index), finished, period, expedite)
                value += _count_stock(stage)
            totals[step, STOCK_VALUE] += value
            totals[step, OUTSIDE_OVERDUE] += outside_overdue
            totals[step, SOURCE_ORDERS] += source_orders
            if expedite:
                count_expedited_supply(world, group, first_period + step)
            if step < len(stock):
                _trace(world, group, stock, flow, step)
            for place in range(len(watch.stages)):
                stage = at(world.stages, watch.stages[place])
                if stage.group == number:
                    _record(stage, watch, step, place)
    return NONE


@inlined
def pointers_to(whole: World) -> Pointers:
    return Pointers(
        pointer(whole.stages), pointer(whole.states), pointer(whole.order_books), pointer(whole.links),
        pointer(whole.lanes), pointer(whole.queues), pointer(whole.projections), pointer(whole.projected_inputs),
        pointer(whole.members), pointer(whole.parameters), pointer(whole.buffer), pointer(whole.drawn),
        pointer(whole.overdue), pointer(whole.late), pointer(whole.lateness), len(whole.lateness) - 1,
    )  # fmt: skip


@inlined
def _read_draws(world: Pointers, group: GroupRecord, schedules: Records, draws: Floats, step: int) -> None:
    member = group.first_feed
    while member < group.end_feed:
        feed = world.members[member]
        world.drawn[feed] = draws[feed, step]
        member += 1
    member = group.first_schedule
    while member < group.end_schedule:
        place = world.members[member]
        world.parameters[schedules[place, 0]] = world.drawn[schedules[place, 1]]
        member += 1


@inlined
def _trace(world: Pointers, group: GroupRecord, stock: Records, flow: Records, step: int) -> None:
    for member in range(group.first_stage, group.end_stage):
        index = world.members[member]
        stage: StageRecord = at(world.stages, index)
        stock[step, index] = stage.stock - stage.overdue
        place = stage.first_link
        while place < stage.end_link and step < len(flow):
            flow[step, place] = at(world.links, place).last_sent
            place += 1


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
