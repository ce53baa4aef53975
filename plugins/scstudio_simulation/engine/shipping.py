"""The end of step 3 of a period: a stage ships what is due, and rations its stock when that is short."""

from __future__ import annotations

from typing import Any

from scstudio_simulation.engine.compiling import compiled, inlined
from scstudio_simulation.engine.pointers import at, ring_slot
from scstudio_simulation.engine.records import (
    NONE,
    OrderBookRecord,
    Pointers,
    QueueRecord,
    StageRecord,
)


@inlined
def ship(
    world: Pointers, stage: StageRecord, book: OrderBookRecord, finished: float, period: float, expedite: bool
) -> float:
    """Put what was `finished` into stock, and ship what is due. Return what is then overdue to outside customers."""
    row = _take_due_row(stage, book)
    due, world.buffer[row] = world.buffer[row], 0.0
    stage.stock += finished
    left = stage.stock - due
    if left >= -stage.epsilon and not (stage.was_short | stage.down):
        if stage.outside != NONE:
            stage.outside_from_stock_sum += _collect_outside(world, stage, row)
        _take_from_stock(stage, due)
        stage.stock = left if left > stage.epsilon else 0.0
        return 0.0
    return ship_with_shortage(world, stage, row, due, period, expedite)


@inlined
def ship_with_shortage(
    world: Pointers, stage: StageRecord, row: int, due: float, period: float, expedite: bool
) -> float:
    """For a stage that is short of what is `due`, or was short, or is down. It returns the same as `ship`."""
    available = stage.stock + stage.on_order if expedite else 0.0 if stage.down else stage.stock
    lost_before, debt_before = stage.lost_sum, max(0.0, -stage.stock)
    rationed = stage.was_short or available < due - stage.epsilon
    _take_from_stock(stage, _ration(world, stage, row, max(0.0, available), period) if rationed else due)
    if stage.stock <= stage.epsilon and (stage.stock >= -stage.epsilon or not expedite):
        stage.stock = 0.0
    _count_shortage(stage, stage.overdue > 0 or stage.lost_sum > lost_before, debt_before)
    if stage.outside == NONE:
        return 0.0
    if rationed:
        stage.outside_rationed_sum += _collect_outside(world, stage, row)
    else:
        stage.outside_from_stock_sum += _collect_outside(world, stage, row)
    stage.outside_overdue_sum += world.overdue[stage.outside]
    return float(world.overdue[stage.outside])


@inlined
def _take_due_row(stage: StageRecord, book: OrderBookRecord) -> int:
    """Return the row that is due now, and turn the ring by a period."""
    row = book.sent_row = stage.due_row
    if stage.due_size != stage.due_width:
        stage.due_row = stage.due_start + ring_slot(row - stage.due_start, stage.due_width, stage.due_size)
        book.order_row = stage.due_start + ring_slot(book.order_row - stage.due_start, stage.due_width, stage.due_size)
    return row


@inlined
def _take_from_stock(stage: StageRecord, shipped: float) -> None:
    stage.stock -= shipped
    stage.owed -= shipped
    stage.shipped_sum += shipped


@inlined
def _collect_outside(world: Pointers, stage: StageRecord, row: int) -> float:
    sold, world.buffer[row + stage.outside_column] = world.buffer[row + stage.outside_column], 0.0
    return float(sold)


@inlined
def _count_shortage(stage: StageRecord, short: bool, debt_before: float) -> None:
    if short or stage.stock < 0:
        stage.expedited_sum += max(0.0, -stage.stock - debt_before)
        stage.uncovered_periods_sum += 1
        stage.short_periods_sum += short
        stage.stockouts_sum += short and not stage.was_short
        stage.overdue_sum += stage.overdue
    stage.was_short = short


@inlined
def _ration(world: Pointers, stage: StageRecord, row: int, available: float, period: float) -> float:
    """Ship what there is, queue by queue. The row of what is due becomes the row of what is sent; return its total."""
    shipped, stage.overdue = 0.0, 0.0
    place = stage.first_queue
    while place < stage.end_queue:
        queue: QueueRecord = at(world.queues, place)
        entry = row + queue.column
        newest = _join_backlog(world, queue, entry, period)
        shipped += _serve(world, queue, entry, available - shipped, stage.epsilon, period)
        left = _count_late(world, stage, queue, entry)
        if stage.loses and queue.outside != NONE and queue.cohorts:
            left = _lose_sales(world, stage, queue, newest, left)
        stage.overdue += left
        place += 1
    return shipped


@inlined
def _count_late(world: Pointers, stage: StageRecord, queue: QueueRecord, sent: int) -> float:
    """Take what was sent off each customer's backlog. Return the backlog that is left."""
    first, left, late, k = queue.first_customer, 0.0, 0.0, 0
    while k < queue.width - 2:
        overdue = max(0.0, world.overdue[first + k] - world.buffer[sent + k]) if queue.cohorts else 0.0
        missed = min(world.buffer[queue.scratch + k], overdue)  # each customer's own orders are served in turn
        world.overdue[first + k] = overdue
        world.late[first + k] += missed
        late += missed
        left += overdue
        k += 1
    stage.late_sum += late
    return left


@inlined
def _lose_sales(world: Pointers, stage: StageRecord, queue: QueueRecord, newest: int, backlog: float) -> float:
    """Drop the outside customer's part of the queue's backlog. Return the rest."""
    buffer, lost = world.buffer, world.overdue[stage.outside]
    stage.lost_sum += lost
    stage.owed -= lost
    buffer[newest + 1] = max(0.0, buffer[newest + 1] - buffer[newest + 2 + queue.outside])
    buffer[newest + 2 + queue.outside] = world.overdue[stage.outside] = 0.0
    if backlog - lost > stage.epsilon:
        return float(backlog - lost)
    queue.cohorts = 0
    return 0.0


@inlined
def _join_backlog(world: Pointers, queue: QueueRecord, due: int, period: float) -> int:
    """Move what falls due now, at `due` in the buffer, into the newest cohort. Return where that cohort is.

    It also joins each customer's backlog, and is kept in the scratch row, since its place is needed for what is sent.
    """
    buffer = world.buffer
    if queue.cohorts == 0:
        queue.oldest = 0
    elif queue.cohorts == queue.depth > 1:  # full: the oldest joins the next
        old = queue.start + queue.oldest * queue.width
        queue.oldest, queue.cohorts = ring_slot(queue.oldest, 1, queue.depth), queue.cohorts - 1
        k = 1
        while k < queue.width:
            buffer[queue.start + queue.oldest * queue.width + k] += buffer[old + k]
            k += 1
    fresh = queue.cohorts < queue.depth  # a depth of 1 keeps everything in one cohort: the proportional rule
    cohort = queue.start + ring_slot(queue.oldest, queue.cohorts, queue.depth) * queue.width if fresh else queue.start
    added, k = 0.0, 2
    while k < queue.width:
        quantity, buffer[due + k - 2] = buffer[due + k - 2], 0.0
        buffer[queue.scratch + k - 2] = quantity
        world.overdue[queue.first_customer + k - 2] += quantity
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


@compiled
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


@inlined
def _serve(world: Pointers, queue: QueueRecord, sent: int, available: float, epsilon: float, period: float) -> float:
    """Ship cohorts, oldest first, adding to each customer's entry at `sent` in the buffer. Return the total."""
    buffer, shipped = world.buffer, 0.0
    while queue.cohorts:
        cohort = queue.start + queue.oldest * queue.width
        total = buffer[cohort + 1]
        whole = available - shipped >= total - epsilon
        share = 1.0 if whole else max(0.0, available - shipped) / max(total, epsilon)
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
        queue.oldest, queue.cohorts = ring_slot(queue.oldest, 1, queue.depth), queue.cohorts - 1
    return shipped
