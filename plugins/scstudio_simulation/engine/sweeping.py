"""Runs plain distribution trees a stage at a time, which is about twice as fast as a period at a time.

Under base-stock policies with backorders, what a stage orders does not depend on what it receives. So each stage can
place its orders for many periods, from the customers up, and then ship for those periods, from the sources down. Its
state then stays in the processor's registers. The figures are those of `periods`, apart from rounding.

For such a *sweep*, a stage's due ring is unrolled into a row for each period, from `sweep_row` in the buffer.
"""

from __future__ import annotations

from typing import Any

from scstudio.api import Floats
from scstudio_simulation.engine.compiling import compiled, inlined
from scstudio_simulation.engine.ordering import LARGEST_ORDER
from scstudio_simulation.engine.periods import pointers_to
from scstudio_simulation.engine.pointers import at, pointer, ring_slot
from scstudio_simulation.engine.records import (
    DUE,
    NET_STOCK,
    NONE,
    OUTSIDE_OVERDUE,
    PERIODS_IN_A_SWEEP,
    POSITION,
    SOURCE_ORDERS,
    STOCK_VALUE,
    GroupRecord,
    LaneRecord,
    LinkRecord,
    MomentRecord,
    Pointers,
    Records,
    StageRecord,
    StateRecord,
    Watch,
    World,
)
from scstudio_simulation.engine.shipping import ship_with_shortage


@compiled
def sweep(
    whole: World, draws: Floats, first_period: int, totals: Floats, stock: Records, flow: Records, watch: Watch
) -> int:
    """As `advance`, for the groups that are swept."""
    world, moments = pointers_to(whole), pointer(whole.moments)
    for number in range(len(whole.groups)):
        group: GroupRecord = at(pointer(whole.groups), number)
        for first in range(0, len(totals) if group.is_swept else 0, PERIODS_IN_A_SWEEP):
            steps = range(first, min(len(totals), first + PERIODS_IN_A_SWEEP))
            for member in range(group.first_stage, group.end_stage):
                _unroll_ring(world, at(world.stages, world.members[member]))
            for member in range(group.end_stage - 1, group.first_stage - 1, -1):
                if not _order(world, world.members[member], moments, draws, totals, steps):
                    return int(world.members[member])
            for member in range(group.first_stage, group.end_stage):
                stage: StageRecord = at(world.stages, world.members[member])
                _replenish(world, stage, moments, len(steps))
                _ship(world, stage, moments, totals, steps, first_period)
                _roll_ring(world, stage, len(steps))
                _trace(stage, world.members[member], moments, stock, flow, steps)
            for place in range(len(watch.stages)):
                stage = at(world.stages, watch.stages[place])
                if stage.group == number:
                    _record(stage, moments, watch, steps, place)
    return NONE


@inlined
def _unroll_ring(world: Pointers, stage: StageRecord) -> None:
    place = 0
    while place < stage.due_size:
        entry = stage.due_start + ring_slot(stage.due_row - stage.due_start, place, stage.due_size)
        world.buffer[stage.sweep_row + place] = world.buffer[entry]
        place += 1


@inlined
def _roll_ring(world: Pointers, stage: StageRecord, count: int) -> None:
    """Move the orders that are not yet due back to the ring, and so find what the stage owes."""
    rest, place = stage.sweep_row + count * stage.due_width, 0
    stage.owed = stage.overdue
    while place < stage.due_size:
        stage.owed += world.buffer[rest + place]
        place += stage.due_width
    place = 0
    while place < stage.due_size:
        entry = stage.due_start + ring_slot(stage.due_row - stage.due_start, place, stage.due_size)
        world.buffer[entry], world.buffer[rest + place] = world.buffer[rest + place], 0.0
        place += 1


@inlined
def _order(world: Pointers, index: int, moments: Any, draws: Floats, totals: Floats, steps: range) -> bool:
    """Steps 1 and 2. Return whether every order was a finite number."""
    stage: StageRecord = at(world.stages, index)
    state: StateRecord = at(world.states, index)
    level, mean, epsilon = world.parameters[stage.parameter_start], stage.mean_demand, stage.epsilon
    width, feed, column = stage.due_width, stage.demand_feed, stage.outside_column
    row, place = stage.sweep_row + stage.service_time * width, stage.first_moment
    demand_sum, demand_squares = stage.demand_sum, stage.demand_squares_sum
    orders, ordered, ordered_squares = stage.orders_sum, stage.ordered_sum, stage.ordered_squares_sum
    state.position = stage.stock + stage.on_order - stage.owed
    for step in steps:
        moment: MomentRecord = at(moments, place)
        demand, moment.demand = moment.demand, 0.0
        if feed != NONE:
            outside = draws[feed, step]
            demand += outside
            world.buffer[row + column] += outside
        world.buffer[row] += demand
        order = demand if demand > epsilon else 0.0
        if state.position != level or order != demand:  # seldom: at its level, a stage just replaces what is ordered
            lack = level - state.position + demand
            order, state.position = (0.0, level - lack) if lack <= epsilon else (lack, level)
        if not order < LARGEST_ORDER:
            return False
        moment.order, moment.position = order, state.position
        demand_sum, demand_squares = demand_sum + demand, demand_squares + (demand - mean) ** 2
        orders, ordered, ordered_squares = orders + (order > 0), ordered + order, ordered_squares + (order - mean) ** 2
        row, place = row + width, place + 1
    stage.demand_sum, stage.demand_squares_sum = demand_sum, demand_squares
    stage.orders_sum, stage.ordered_sum, stage.ordered_squares_sum = orders, ordered, ordered_squares
    _place_orders(world, stage, moments, totals, steps)
    return True


@inlined
def _place_orders(world: Pointers, stage: StageRecord, moments: Any, totals: Floats, steps: range) -> None:
    first = stage.first_moment
    if stage.first_link == stage.end_link:
        for step in steps:
            totals[step, SOURCE_ORDERS] += at(moments, first + step - steps.start).order
        return
    link: LinkRecord = at(world.links, stage.first_link)
    supplier: StageRecord = at(world.stages, link.source)
    usage, width, theirs = link.usage, supplier.due_width, supplier.first_moment
    entry = supplier.sweep_row + supplier.service_time * width + link.column
    for place in range(len(steps)):
        quantity = at(moments, first + place).order * usage
        at(moments, theirs + place).demand += quantity
        world.buffer[entry + place * width] += quantity


@inlined
def _replenish(world: Pointers, stage: StageRecord, moments: Any, count: int) -> None:
    """Step 3, before shipping. Leave in each moment's `goods` what the stage finishes then."""
    first = stage.first_moment
    if stage.first_link == stage.end_link:
        started = 0.0
        for place in range(first, first + count):
            at(moments, place).goods = order = at(moments, place).order
            started += order
        stage.started_sum += started
    else:
        _receive_and_start(world, stage, moments, count)
    if stage.lead_time:
        ring = stage.work_start, stage.work_depth, stage.work_slot
        stage.work_slot, stage.in_process, held = _delay(
            world, moments, first, count, ring, stage.lead_time, stage.in_process
        )
        stage.in_process_sum += held
    stage.on_order = stage.unstarted + stage.in_process


@inlined
def _receive_and_start(world: Pointers, stage: StageRecord, moments: Any, count: int) -> None:
    """The stage's one input never comes before it is ordered, so work starts on all of it as it arrives."""
    link: LinkRecord = at(world.links, stage.first_link)
    supplier: StageRecord = at(world.stages, link.source)
    first, entry, width, units = stage.first_moment, supplier.sweep_row + link.column, supplier.due_width, link.units
    shipped = unsent = more_in_transit = 0.0
    for place in range(first, first + count):
        moment: MomentRecord = at(moments, place)
        moment.sent = moment.goods = sent = world.buffer[entry]
        world.buffer[entry] = 0.0
        entry, shipped, unsent = entry + width, shipped + sent, unsent + (moment.order * units - sent)
    link.shipped_sum += shipped
    if link.lane != NONE:
        lane: LaneRecord = at(world.lanes, link.lane)
        ring, before = (lane.start, lane.depth, lane.slot), lane.moving
        lane.slot, lane.moving, held = _delay(world, moments, first, count, ring, lane.transit, before)
        lane.moving_sum += max(0.0, held)
        more_in_transit = lane.moving - before
    stage.unstarted += (unsent + more_in_transit) / units
    stage.started_sum += max(0.0, shipped - more_in_transit) / units
    if units != 1:
        for place in range(first, first + count):
            at(moments, place).goods /= units


@inlined
def _delay(
    world: Pointers, moments: Any, first: int, count: int, ring: tuple[int, int, int], periods: int, held: float
) -> tuple[int, float, float]:
    """Pass the moments' `goods` through a ring. Return its next slot, what it then holds, and the unit-periods held."""
    (start, depth, slot), held_sum = ring, 0.0
    for place in range(first, first + count):
        moment: MomentRecord = at(moments, place)
        entering = moment.goods
        world.buffer[start + ring_slot(slot, periods, depth)] = entering
        moment.goods = leaving = world.buffer[start + slot]
        slot = ring_slot(slot, 1, depth)
        held += entering - leaving
        held_sum += held
    return slot, held, held_sum


@inlined
def _ship(world: Pointers, stage: StageRecord, moments: Any, totals: Floats, steps: range, first_period: int) -> None:
    """The rest of step 3, and step 4."""
    place, first, count = 0, stage.first_moment, len(steps)
    while place < count:
        if not stage.was_short:
            place = _ship_from_stock(world, stage, moments, place, count)
        if place < count:
            moment: MomentRecord = at(moments, first + place)
            row, step = stage.sweep_row + place * stage.due_width, steps.start + place
            moment.due, world.buffer[row] = world.buffer[row], 0.0
            stage.stock += moment.goods
            overdue = ship_with_shortage(world, stage, row, moment.due, float(first_period + step), False)
            totals[step, OUTSIDE_OVERDUE] += overdue
            moment.net_stock = stage.stock - stage.overdue
            place += 1
    on_hand_sum, value = stage.on_hand_sum, stage.unit_value
    for place in range(count):
        on_hand = max(0.0, at(moments, first + place).net_stock)
        on_hand_sum += on_hand
        totals[steps.start + place, STOCK_VALUE] += on_hand * value
    stage.on_hand_sum = on_hand_sum


@inlined
def _ship_from_stock(world: Pointers, stage: StageRecord, moments: Any, place: int, count: int) -> int:
    """Ship all that is due, from this place in the sweep, until the stock is short. Return the place reached."""
    first, width, epsilon, stock = stage.first_moment, stage.due_width, stage.epsilon, stage.stock
    row, column, shipped, sold = stage.sweep_row + place * width, stage.outside_column, 0.0, 0.0
    while place < count:
        moment: MomentRecord = at(moments, first + place)
        due = world.buffer[row]
        left = stock + (moment.goods - due)
        if left < -epsilon:
            break
        stock = left if left > epsilon else 0.0
        moment.due, moment.net_stock, world.buffer[row] = due, stock, 0.0
        # With no outside customer the column is 0: the total, which was just cleared.
        shipped, sold, world.buffer[row + column] = shipped + due, sold + world.buffer[row + column], 0.0
        row, place = row + width, place + 1
    stage.stock = stock
    stage.shipped_sum += shipped
    stage.outside_from_stock_sum += sold
    return place


@inlined
def _trace(stage: StageRecord, index: int, moments: Any, stock: Records, flow: Records, steps: range) -> None:
    for step in range(steps.start, min(steps.stop, len(stock))):
        moment: MomentRecord = at(moments, stage.first_moment + step - steps.start)
        stock[step, index] = moment.net_stock
        if step < len(flow) and stage.first_link < stage.end_link:
            flow[step, stage.first_link] = moment.sent


@inlined
def _record(stage: StageRecord, moments: Any, watch: Watch, steps: range, place: int) -> None:
    for step in steps:
        moment: MomentRecord = at(moments, stage.first_moment + step - steps.start)
        watch.path[NET_STOCK, step, place] = moment.net_stock
        watch.path[DUE, step, place] = moment.due
        watch.path[POSITION, step, place] = moment.position
