"""Steps 1 and 2 of a period: outside demand arrives, and orders pass upstream."""

from __future__ import annotations

import numpy as np

from scstudio_simulation.engine.compiling import inlined
from scstudio_simulation.engine.pointers import at, call_rule, ring_slot
from scstudio_simulation.engine.promising import forget_refusals_due, is_down_now, refuse_demand
from scstudio_simulation.engine.records import (
    BASE_STOCK,
    KNOWN_MEAN,
    MOVING_AVERAGE,
    NONE,
    LinkRecord,
    OrderBookRecord,
    Pointers,
    StageRecord,
    StateRecord,
)

LARGEST_ORDER = 1e60


@inlined
def see_demand_and_order(world: Pointers, index: int, period: float, expedite: bool, has_options: bool) -> float:
    """Return the stage's order."""
    stage: StageRecord = at(world.stages, index)
    state: StateRecord = at(world.states, index)
    book: OrderBookRecord = at(world.order_books, index)
    downstream, book.echelon_position = book.echelon_position, 0.0
    outside, demand = _see_demand(world, stage, book)
    position = stage.stock + stage.on_order - stage.owed
    if has_options:
        stage.down = is_down_now(world, stage)
        _update_forecast(world, stage, demand)
        refused = 0.0
        if stage.loses and not expedite:
            refused = refuse_demand(world, stage, book, outside, demand)
            position += stage.refused
            forget_refusals_due(world, stage)
        demand = stage.demand_since_review = stage.demand_since_review + demand - refused

    order = expedited = 0.0
    if not has_options or stage.until_review == 0:
        if stage.rule == BASE_STOCK:
            order = world.parameters[stage.parameter_start] - position
        else:
            state.period, state.demand = period, demand
            state.position, state.echelon_position = position, position + downstream
            order = _ask_policy(world, stage, state, has_options)
        order = 0.0 if order <= stage.epsilon else order  # with no branch, since demand is often zero at random
        stage.orders_sum += order > 0
        if has_options:
            stage.demand_since_review = 0.0
            order = _round_up_to_lot(stage, order) if 0 < order < LARGEST_ORDER else order
            expedited = min(order, state.expedite) if stage.takes_any and state.expedite > 0 else 0.0
    if has_options:
        stage.until_review = (stage.until_review or stage.review_period) - 1
    _place_order(world, stage, order, expedited, position + order + downstream, has_options)
    return order


@inlined
def _see_demand(world: Pointers, stage: StageRecord, book: OrderBookRecord) -> tuple[float, float]:
    """Book this period's orders. Return those from outside, and those from all customers."""
    outside, demand = 0.0, book.ordered
    if stage.demand_feed != NONE:
        outside = world.drawn[stage.demand_feed]
        demand += outside
        world.buffer[book.order_row + stage.outside_column] += outside
    world.buffer[book.order_row] += demand
    book.ordered = 0.0
    stage.owed += demand
    stage.demand_sum += demand
    stage.demand_squares_sum += (demand - stage.mean_demand) ** 2
    return outside, demand


@inlined
def _update_forecast(world: Pointers, stage: StageRecord, demand: float) -> None:
    if stage.forecast_method == KNOWN_MEAN:
        if stage.forecast_feed != NONE:
            stage.forecast = world.drawn[stage.forecast_feed]
    elif stage.forecast_method == MOVING_AVERAGE:
        place = stage.window_start + stage.window_slot
        stage.forecast = max(0.0, stage.forecast + (demand - world.buffer[place]) / stage.window)
        world.buffer[place] = demand
        stage.window_slot = ring_slot(stage.window_slot, 1, stage.window)
    else:
        stage.forecast += stage.smoothing * (demand - stage.forecast)


@inlined
def _ask_policy(world: Pointers, stage: StageRecord, state: StateRecord, has_options: bool) -> float:
    state.forecast, state.on_hand = stage.forecast, max(0.0, stage.stock)
    state.on_order, state.backorders = stage.on_order, stage.overdue
    if has_options:
        state.expedite = 0.0
        feed = stage.review_forecast_feed
        state.review_forecast = stage.review_period * (stage.forecast if feed == NONE else world.drawn[feed])
    return float(call_rule(stage.rule, state, world.parameters, stage.parameter_start))


@inlined
def _round_up_to_lot(stage: StageRecord, order: float) -> float:
    order = max(order, stage.minimum_order)
    if stage.order_multiple > 0:
        order = np.ceil(order / stage.order_multiple - 1e-9) * stage.order_multiple
    return order


@inlined
def _place_order(
    world: Pointers,
    stage: StageRecord,
    order: float,
    expedited: float,
    echelon_position: float,
    has_options: bool,
) -> None:
    """Raise the order to allow for yield, and enter it in each supplier's order book."""
    gross = 1 / stage.yield_rate if has_options else 1.0
    stage.on_order += order
    stage.unstarted += order * gross
    stage.ordered_sum += order
    stage.ordered_squares_sum += (order - stage.mean_demand) ** 2

    regular, echelon = (order - expedited) * gross, echelon_position * gross
    place = stage.first_link
    while place < stage.end_link:
        link: LinkRecord = at(world.links, place)
        supplier: OrderBookRecord = at(world.order_books, link.source)
        quantity, row = regular * link.usage, supplier.order_row
        if has_options:
            quantity += expedited * gross * link.units if place == stage.fastest_link else 0.0
            if link.lane != NONE and at(world.lanes, link.lane).service_time != NONE:
                row = _move_to_own_due_date(world, link, supplier, quantity)
        supplier.ordered += quantity
        supplier.echelon_position += link.usage * echelon
        world.buffer[row + link.column] += quantity
        place += 1


@inlined
def _move_to_own_due_date(world: Pointers, link: LinkRecord, supplier: OrderBookRecord, quantity: float) -> int:
    """For a link with its own service time: count the order in the total of the row when it is due. Return that row."""
    source: StageRecord = at(world.stages, link.source)
    ahead = at(world.lanes, link.lane).service_time * source.due_width
    row = source.due_start + ring_slot(source.due_row - source.due_start, ahead, source.due_size)
    world.buffer[row] += quantity
    world.buffer[supplier.order_row] -= quantity  # where the supplier is about to add all its orders
    return row
