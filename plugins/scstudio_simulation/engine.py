"""The compiled engine. It draws nothing and allocates nothing: it only applies the rules of a period.

In a period, outside demand is seen and orders pass upstream. Then, from source to customer, each stage receives,
starts work up to its capacity, finishes work and ships. Stock is counted last.

Functions that call each other stay in this one file, because numba's cache notices changes file by file. For the
same reason, touch this file after changing `pointers` or the constants of `records`.

The hot loops are `while` loops that read their end from a record. LLVM unrolls a `for` loop, which only slows one
that runs once or twice. The functions that take `rich` are compiled twice, and the copy for plain stages has none of
the optional features.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit

from scstudio.api import Floats
from scstudio_simulation.pointers import at, call_rule, pointer
from scstudio_simulation.records import (
    KNOWN_MEAN,
    MOVING_AVERAGE,
    NONE,
    OUTSIDE_OVERDUE,
    SOURCE_ORDERS,
    STOCK_VALUE,
    Records,
)

# Without numba's runtime, passing an array costs no reference counting.
_LARGEST_ORDER = 1e60
_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def _compiled(function: _Function) -> _Function:
    return cast(_Function, njit(cache=True, nogil=True, **_OPTIONS)(function))


def _inlined(function: _Function) -> _Function:
    return cast(_Function, njit(forceinline=True, **_OPTIONS)(function))


class World(NamedTuple):
    """One replication's whole state. `overdue` and `late` have an entry for each customer, and a last one of zero."""

    stages: Records
    states: Records
    desks: Records
    links: Records
    roads: Records
    queues: Records
    parameters: Floats
    schedules: Records  # rows of a parameter's index and its feed
    buffer: Floats
    drawn: Floats  # this period's entry of each feed
    overdue: Floats
    late: Floats
    lateness: Floats  # outside demand served, by periods late


class _Bare(NamedTuple):
    """Pointers to a world's arrays."""

    stages: Any
    states: Any
    desks: Any
    links: Any
    roads: Any
    queues: Any
    parameters: Any
    buffer: Any
    overdue: Any
    late: Any
    lateness: Any
    oldest_age: int


@_inlined
def _next(slot: int, ahead: int, depth: int) -> int:
    return slot + ahead - depth if slot + ahead >= depth else slot + ahead


@_compiled
def _turned_away(world: _Bare, stage: Any, outside: float, taken: float, good_share: float) -> float:
    """How much of this period's outside demand a lost-sales stage cannot serve, and so does not reorder."""
    if stage.down:
        return outside
    coming = world.buffer[stage.work_start + stage.work_slot]
    if stage.lead_time == 0:
        kits = 0.0 if stage.takes_any else np.inf
        for index in range(stage.first_link, stage.end_link):
            link = at(world.links, index)
            arriving = np.inf
            if link.road != NONE and at(world.roads, link.road).transit:
                road = at(world.roads, link.road)
                arriving = world.buffer[road.start + road.slot]
            kit = (link.waiting + arriving) * link.per_unit
            kits = kits + kit if stage.takes_any else min(kits, kit)
        coming += min(kits, stage.capacity)
    spare = max(0.0, stage.stock + coming * good_share - stage.overdue)
    return float(outside * max(0.0, 1 - spare / taken))


@_inlined
def _update_forecast(world: _Bare, stage: Any, taken: float, known_mean: float) -> None:
    if stage.forecast_method == KNOWN_MEAN:
        stage.forecast = known_mean
    elif stage.forecast_method == MOVING_AVERAGE:
        place = stage.window_start + stage.window_slot
        stage.forecast = max(0.0, stage.forecast + (taken - world.buffer[place]) / stage.window)
        world.buffer[place] = taken
        stage.window_slot = _next(stage.window_slot, 1, stage.window)
    else:
        stage.forecast += stage.smoothing * (taken - stage.forecast)


@_inlined
def _order(world: _Bare, index: int, drawn: Any, period: float, expedite: bool, rich: bool) -> float:
    """See the demand, ask the policy, and pass the order to the suppliers. Return the order."""
    stage, state, desk = at(world.stages, index), at(world.states, index), at(world.desks, index)
    if rich and stage.outage_feed != NONE:
        chance = drawn[stage.outage_feed]
        stage.down = chance >= stage.recovery_chance if stage.down else chance < stage.outage_chance
    outside, taken = 0.0, desk.ordered
    if stage.demand_feed != NONE:
        outside = drawn[stage.demand_feed]
        taken += outside
        world.buffer[desk.order_row + stage.outside_column] += outside
    world.buffer[desk.order_row] += taken
    owed = stage.owed + taken
    position, below = stage.stock + stage.on_order - owed, desk.echelon_position
    stage.owed, desk.ordered, desk.echelon_position = owed, 0.0, 0.0
    stage.demand_sum += taken
    stage.demand_squares_sum += (taken - stage.usual) ** 2
    known_mean = 0.0
    if rich:
        known_mean = desk.known_mean + (drawn[stage.mean_feed] if stage.mean_feed != NONE else stage.known_mean)
        desk.known_mean = 0.0
        _update_forecast(world, stage, taken, known_mean if stage.patterned else stage.usual)
        refused = 0.0
        if stage.loses and outside > 0 and stage.service_time == 0 and not expedite:
            good_share = drawn[stage.yield_feed] if stage.yield_feed != NONE else stage.yield_rate
            refused = _turned_away(world, stage, outside, taken, good_share)
        position += refused
        taken = stage.unreviewed = stage.unreviewed + taken - refused

    order = hurried = 0.0
    if not rich or stage.until_review == 0:
        state.period, state.demand, state.forecast = period, taken, stage.forecast
        state.position, state.echelon_position = position, position + below
        state.on_hand, state.on_order, state.backorders = max(0.0, stage.stock), stage.on_order, stage.overdue
        if rich:
            state.expedite = stage.unreviewed = 0.0
        order = call_rule(stage.rule, state, world.parameters, stage.parameter_start)
        if order <= stage.dust:
            order = 0.0
        else:
            stage.orders_sum += 1
            if rich and order < _LARGEST_ORDER:
                order = max(order, stage.minimum_order)
                if stage.order_multiple > 0:
                    order = np.ceil(order / stage.order_multiple - 1e-9) * stage.order_multiple
                if stage.takes_any and state.expedite > 0:
                    hurried = min(order, state.expedite)
    if rich:
        stage.until_review = (stage.until_review or stage.review_period) - 1
    gross = 1 / stage.yield_rate if rich else 1.0
    stage.on_order += order
    stage.unstarted += order * gross
    stage.ordered_sum += order
    stage.ordered_squares_sum += (order - stage.usual) ** 2

    regular, echelon = (order - hurried) * gross, (position + order + below) * gross
    place = stage.first_link
    while place < stage.end_link:
        link = at(world.links, place)
        supplier, quantity = at(world.desks, link.source), regular * link.usage
        if rich:
            quantity += hurried * gross * link.units if place == stage.fastest_link else 0.0
            supplier.known_mean += link.usage * known_mean * gross
        supplier.ordered += quantity
        supplier.echelon_position += link.usage * echelon
        row = supplier.order_row
        if rich and link.road != NONE and at(world.roads, link.road).quote != NONE:
            source = at(world.stages, link.source)
            ahead = at(world.roads, link.road).quote * source.due_width
            row = source.due_start + _next(source.due_row - source.due_start, ahead, source.due_size)
            world.buffer[row] += quantity
            world.buffer[supplier.order_row] -= quantity  # where the supplier is about to add all its orders
        world.buffer[row + link.column] += quantity
        place += 1
    return order


@_compiled
def _carry(buffer: Any, road: Any, drawn: Any, sent: float) -> float:
    """Load what was sent, and return what arrives."""
    transit = int(drawn[road.feed]) if road.feed != NONE else road.transit
    leaving = sent
    if road.truck_capacity > 0:
        road.dock += sent
        leaving = road.dock
        if road.full_loads and road.loading_for < road.longest_loading:
            leaving = min(road.dock, math.floor(road.dock / road.truck_capacity + 1e-9) * road.truck_capacity)
        road.dock -= leaving
        road.loading_for = 0 if road.dock <= 1e-9 * road.truck_capacity else 1 if leaving else road.loading_for + 1
        road.trucks_sum += np.ceil(leaving / road.truck_capacity - 1e-9)
        road.trucked_sum += leaving
    buffer[road.start + _next(road.slot, transit, road.depth)] += leaving
    arriving = buffer[road.start + road.slot]
    buffer[road.start + road.slot] = 0.0
    road.slot = _next(road.slot, 1, road.depth)
    road.moving = max(0.0, road.moving + sent - arriving)
    road.moving_sum += road.moving
    return float(arriving)


@_inlined
def _make(world: _Bare, stage: Any, drawn: Any, rich: bool) -> None:
    """Receive inputs, start what they and the capacity allow, and finish what is due."""
    takes_any = rich and stage.takes_any != 0
    kits = 0.0 if takes_any else np.inf
    place = stage.first_link
    while place < stage.end_link:
        link = at(world.links, place)
        sent = at(world.desks, link.source).sent_row + link.column
        arriving, world.buffer[sent] = world.buffer[sent], 0.0
        link.last_sent = arriving
        link.shipped_sum += arriving
        if link.road != NONE:
            arriving = _carry(world.buffer, at(world.roads, link.road), drawn, arriving)
        link.waiting += arriving
        kits = kits + link.waiting * link.per_unit if takes_any else min(kits, link.waiting * link.per_unit)
        place += 1
    started = stage.unstarted if kits >= stage.unstarted - stage.dust else kits
    if rich:
        started = min(started, 0.0 if stage.down else stage.capacity)
    left = 1 - started / kits if takes_any and kits > 0 else 1.0
    place = stage.first_link
    while place < stage.end_link:
        link = at(world.links, place)
        link.waiting = max(0.0, link.waiting * left if takes_any else link.waiting - started * link.units)
        link.waiting_sum += link.waiting
        place += 1
    stage.unstarted -= started

    lead_time = int(drawn[stage.lead_feed]) if rich and stage.lead_feed != NONE else stage.lead_time
    start, slot, depth = stage.work_start, stage.work_slot, stage.work_depth
    world.buffer[start + _next(slot, lead_time, depth)] += started
    finished = good = expected = world.buffer[start + slot]
    world.buffer[start + slot] = 0.0
    stage.work_slot = _next(slot, 1, depth)
    if rich:
        expected = finished * stage.yield_rate
        good = finished * drawn[stage.yield_feed] if stage.yield_feed != NONE else expected
        stage.scrapped_sum += finished - good
    stage.in_process += started - finished
    stage.on_order -= expected
    stage.stock += good
    stage.started_sum += started


@_inlined
def _join_backlog(buffer: Any, queue: Any, due: int, period: float) -> int:
    """Move what falls due now, at `due` in the buffer, into the newest cohort. Return where that cohort is."""
    if queue.cohorts == 0:
        queue.oldest = 0
    elif queue.cohorts == queue.depth > 1:  # full: the oldest joins the next
        old = queue.start + queue.oldest * queue.width
        queue.oldest, queue.cohorts = _next(queue.oldest, 1, queue.depth), queue.cohorts - 1
        for k in range(1, queue.width):
            buffer[queue.start + queue.oldest * queue.width + k] += buffer[old + k]
    fresh = queue.cohorts < queue.depth  # a depth of 1 keeps everything in one cohort: the proportional rule
    cohort = queue.start + _next(queue.oldest, queue.cohorts, queue.depth) * queue.width if fresh else queue.start
    added, k = 0.0, 2
    while k < queue.width:
        quantity = buffer[due + k - 2]
        buffer[cohort + k] = quantity if fresh else buffer[cohort + k] + quantity
        added += quantity
        k += 1
    if fresh:
        queue.cohorts += 1
        buffer[cohort], buffer[cohort + 1] = period, added
    elif added > 0:
        buffer[cohort] += (period - buffer[cohort]) * added / (buffer[cohort + 1] + added)
        buffer[cohort + 1] += added
    return int(cohort)


@_compiled
def _shortage_level(buffer: Any, owed: int, parameters: Any, shares: int, count: int, short: float) -> float:
    """The θ at which the customers, each left short by θ × its share or by all that it is owed, bear `short`."""
    level = 0.0
    for _ in range(count):
        left, weight = short, 0.0
        for k in range(count):
            if buffer[owed + k] <= level * parameters[shares + k]:
                left -= buffer[owed + k]
            else:
                weight += parameters[shares + k]
        if weight == 0 or left / weight <= level:
            break
        level = left / weight
    return level


@_inlined
def _serve(world: _Bare, queue: Any, sent: int, available: float, dust: float, period: float) -> float:
    """Ship cohorts, oldest first, adding to each customer's entry at `sent` in the buffer. Return the total."""
    buffer, shipped = world.buffer, 0.0
    while queue.cohorts:
        cohort = queue.start + queue.oldest * queue.width
        total = buffer[cohort + 1]
        whole = available - shipped >= total - dust
        share = 1.0 if whole else max(0.0, available - shipped) / max(total, dust)
        fair, level = not whole and queue.shares != NONE, 0.0
        if fair:
            short = total - share * total
            level = _shortage_level(buffer, cohort + 2, world.parameters, queue.shares, queue.width - 2, short)
        k = 2
        while k < queue.width:
            part = share * buffer[cohort + k]
            if fair:
                part = max(0.0, buffer[cohort + k] - level * world.parameters[queue.shares + k - 2])
            if k - 2 == queue.outside:
                world.lateness[min(int(period - buffer[cohort] + 0.5), world.oldest_age)] += part
            buffer[sent + k - 2] += part
            buffer[cohort + k] -= part
            k += 1
        shipped += share * total
        buffer[cohort + 1] = total - share * total
        if not whole:
            break
        queue.oldest, queue.cohorts = _next(queue.oldest, 1, queue.depth), queue.cohorts - 1
    return shipped


@_inlined
def _ration(world: _Bare, stage: Any, row: int, available: float, period: float) -> float:
    """Ship what there is, queue by queue. The row of what is due becomes the row of what is sent; return its total."""
    buffer, shipped, stage.overdue = world.buffer, 0.0, 0.0
    place = stage.first_queue
    while place < stage.end_queue:
        queue = at(world.queues, place)
        first, entry = queue.first_customer, row + queue.column
        newest = _join_backlog(buffer, queue, entry, period)
        k = 0
        while k < queue.width - 2:
            world.overdue[first + k] += buffer[entry + k]
            buffer[queue.scratch + k], buffer[entry + k] = buffer[entry + k], 0.0
            k += 1
        shipped += _serve(world, queue, entry, available - shipped, stage.dust, period)
        left, k = 0.0, 0
        while k < queue.width - 2:
            overdue = max(0.0, world.overdue[first + k] - buffer[entry + k]) if queue.cohorts else 0.0
            missed = min(buffer[queue.scratch + k], overdue)  # each customer's own orders are served in turn
            world.overdue[first + k] = overdue
            world.late[first + k] += missed
            stage.late_sum += missed
            left += overdue
            k += 1
        if stage.loses and queue.outside != NONE and queue.cohorts:
            lost = world.overdue[stage.outside]
            stage.lost_sum += lost
            stage.owed -= lost
            left = max(0.0, left - lost)
            buffer[newest + 1] = max(0.0, buffer[newest + 1] - buffer[newest + 2 + queue.outside])
            buffer[newest + 2 + queue.outside] = world.overdue[stage.outside] = 0.0
            if left <= stage.dust:
                queue.cohorts, left = 0, 0.0
        stage.overdue += left
        place += 1
    return shipped


@_inlined
def _ship(world: _Bare, stage: Any, desk: Any, period: float, expedite: bool) -> float:
    """Ship what is due, and return what outside customers are then owed late."""
    row = desk.sent_row = stage.due_row
    shipped, world.buffer[row] = world.buffer[row], 0.0
    if stage.due_size != stage.due_width:
        stage.due_row = stage.due_start + _next(row - stage.due_start, stage.due_width, stage.due_size)
        desk.order_row = stage.due_start + _next(desk.order_row - stage.due_start, stage.due_width, stage.due_size)
    if stage.stock - shipped > stage.dust and not (stage.was_short | stage.down):
        stage.stock -= shipped
        stage.owed -= shipped
        stage.shipped_sum += shipped
        if stage.outside != NONE:
            stage.outside_from_stock_sum += world.buffer[row + stage.outside_column]
            world.buffer[row + stage.outside_column] = 0.0
        return 0.0

    available = stage.stock + stage.on_order if expedite else 0.0 if stage.down else stage.stock
    lost_before, debt_before = stage.lost_sum, max(0.0, -stage.stock)
    rationed = stage.was_short or available < shipped - stage.dust
    if rationed:
        shipped = _ration(world, stage, row, max(0.0, available), period)
    stage.stock -= shipped
    stage.owed -= shipped
    stage.shipped_sum += shipped
    if stage.stock <= stage.dust and (stage.stock >= -stage.dust or not expedite):
        stage.stock = 0.0
    short = stage.overdue > 0 or stage.lost_sum > lost_before
    if short or stage.stock < 0:
        stage.expedited_sum += max(0.0, -stage.stock - debt_before)
        stage.uncovered_periods_sum += 1
        stage.short_periods_sum += short
        stage.stockouts_sum += short and not stage.was_short
        stage.overdue_sum += stage.overdue
    stage.was_short = short
    if stage.outside == NONE:
        return 0.0
    if rationed:
        stage.outside_rationed_sum += world.buffer[row + stage.outside_column]
    else:
        stage.outside_from_stock_sum += world.buffer[row + stage.outside_column]
    world.buffer[row + stage.outside_column] = 0.0
    stage.outside_overdue_sum += world.overdue[stage.outside]
    return float(world.overdue[stage.outside])


@_compiled
def advance(
    whole: World, draws: Floats, first_period: int, expedite: bool, totals: Floats, stock: Records, flow: Records
) -> int:
    """Run a period for each row of `totals`. Return NONE, or the index of a stage whose rule failed.

    `draws` has a row for each feed. `stock` (by stage) and `flow` (by link) record as many periods as they have rows.
    """
    world = _Bare(
        pointer(whole.stages), pointer(whole.states), pointer(whole.desks), pointer(whole.links), pointer(whole.roads),
        pointer(whole.queues), pointer(whole.parameters), pointer(whole.buffer), pointer(whole.overdue),
        pointer(whole.late), pointer(whole.lateness), len(whole.lateness) - 1,
    )  # fmt: skip
    count, drawn = len(whole.stages), pointer(whole.drawn)
    for step in range(len(totals)):
        period = float(first_period + step)
        for feed in range(len(draws)):
            drawn[feed] = draws[feed, step]
        for place in range(len(whole.schedules)):
            world.parameters[whole.schedules[place, 0]] = drawn[whole.schedules[place, 1]]
        value = outside_overdue = source_orders = 0.0
        for index in range(count - 1, -1, -1):
            stage = at(world.stages, index)
            if stage.rich:
                order = _order(world, index, drawn, period, expedite, True)
            else:
                order = _order(world, index, drawn, period, expedite, False)
            if not order < _LARGEST_ORDER:
                return index
            if stage.first_link == stage.end_link:
                source_orders += order
        for index in range(count):
            stage = at(world.stages, index)
            if stage.rich:
                _make(world, stage, drawn, True)
            else:
                _make(world, stage, drawn, False)
            outside_overdue += _ship(world, stage, at(world.desks, index), period, expedite)
            on_hand = max(0.0, stage.stock)
            stage.on_hand_sum += on_hand
            stage.in_process_sum += stage.in_process
            value += on_hand * stage.unit_value
        totals[step, STOCK_VALUE], totals[step, OUTSIDE_OVERDUE] = value, outside_overdue
        totals[step, SOURCE_ORDERS] = source_orders
        for index in range(count if step < len(stock) else 0):
            stock[step, index] = whole.stages[index].stock - whole.stages[index].overdue
        for place in range(len(whole.links) if step < len(flow) else 0):
            flow[step, place] = whole.links[place].last_sent
    return NONE
