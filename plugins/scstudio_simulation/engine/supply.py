"""Step 3 of a period, before shipping: a stage receives inputs, starts work and finishes work."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from scstudio_simulation.engine.compiling import compiled, inlined
from scstudio_simulation.engine.pointers import at, ring_slot
from scstudio_simulation.engine.records import (
    NONE,
    LaneRecord,
    LinkRecord,
    Pointers,
    StageRecord,
)


@inlined
def replenish(world: Pointers, stage: StageRecord, has_options: bool) -> float:
    """Return the good units that it finishes."""
    if stage.end_link - stage.first_link == 1 and not has_options:  # the commonest case, with no loops
        link: LinkRecord = at(world.links, stage.first_link)
        waiting = _receive(world, link)
        started = _start_work(stage, waiting * link.per_unit, False)
        _leave_waiting(link, waiting - started * link.units)
    else:
        takes_any = has_options and stage.takes_any != 0
        kits = _receive_inputs(world, stage, takes_any)
        started = _start_work(stage, kits, has_options)
        _use_inputs(world, stage, started, kits, takes_any)
    return _finish_work(world, stage, started, has_options)


@inlined
def _receive_inputs(world: Pointers, stage: StageRecord, takes_any: bool) -> float:
    """Return how many units the inputs at hand would make."""
    kits = 0.0 if takes_any else np.inf
    place = stage.first_link
    while place < stage.end_link:
        link: LinkRecord = at(world.links, place)
        link.waiting = _receive(world, link)
        kits = kits + link.waiting * link.per_unit if takes_any else min(kits, link.waiting * link.per_unit)
        place += 1
    return kits


@inlined
def _receive(world: Pointers, link: LinkRecord) -> float:
    """Collect what the supplier shipped. Return all of this input that is then at hand."""
    sent = at(world.order_books, link.source).sent_row + link.column
    arriving, world.buffer[sent] = world.buffer[sent], 0.0
    link.last_sent = arriving
    link.shipped_sum += arriving
    if link.lane != NONE:
        arriving = _carry(world.buffer, at(world.lanes, link.lane), world.drawn, arriving)
    return float(link.waiting + arriving)


@compiled
def _carry(buffer: Any, lane: LaneRecord, drawn: Any, sent: float) -> float:
    """Put what was sent in transit, and return what arrives."""
    transit = int(drawn[lane.feed]) if lane.feed != NONE else lane.transit
    leaving = _load_trucks(lane, sent) if lane.truck_capacity > 0 else sent
    buffer[lane.start + ring_slot(lane.slot, transit, lane.depth)] += leaving
    arriving = buffer[lane.start + lane.slot]
    buffer[lane.start + lane.slot] = 0.0
    lane.slot = ring_slot(lane.slot, 1, lane.depth)
    lane.moving = max(0.0, lane.moving + sent - arriving)
    lane.moving_sum += lane.moving
    return float(arriving)


@inlined
def _load_trucks(lane: LaneRecord, sent: float) -> float:
    """Return what leaves the dock."""
    lane.dock += sent
    leaving = lane.dock
    if lane.full_loads and lane.loading_for < lane.longest_loading:
        leaving = min(lane.dock, math.floor(lane.dock / lane.truck_capacity + 1e-9) * lane.truck_capacity)
    lane.dock -= leaving
    lane.loading_for = 0 if lane.dock <= 1e-9 * lane.truck_capacity else 1 if leaving else lane.loading_for + 1
    lane.trucks_sum += np.ceil(leaving / lane.truck_capacity - 1e-9)
    lane.trucked_sum += leaving
    return leaving


@inlined
def _start_work(stage: StageRecord, kits: float, has_options: bool) -> float:
    """Start as much of what is ordered as the inputs and the capacity allow. Return that."""
    started = stage.unstarted if kits >= stage.unstarted - stage.epsilon else kits
    if has_options:
        started = min(started, 0.0 if stage.down else stage.capacity)
    stage.unstarted -= started
    stage.started_sum += started
    return started


@inlined
def _use_inputs(world: Pointers, stage: StageRecord, started: float, kits: float, takes_any: bool) -> None:
    left = 1 - started / kits if takes_any and kits > 0 else 1.0
    place = stage.first_link
    while place < stage.end_link:
        link: LinkRecord = at(world.links, place)
        _leave_waiting(link, link.waiting * left if takes_any else link.waiting - started * link.units)
        place += 1


@inlined
def _leave_waiting(link: LinkRecord, waiting: float) -> None:
    link.waiting = max(0.0, waiting)
    link.waiting_sum += link.waiting


@inlined
def _finish_work(world: Pointers, stage: StageRecord, started: float, has_options: bool) -> float:
    """Schedule what was `started`. Return the good units of what finishes now."""
    lead_time = int(world.drawn[stage.lead_feed]) if has_options and stage.lead_feed != NONE else stage.lead_time
    start, slot, depth = stage.work_start, stage.work_slot, stage.work_depth
    world.buffer[start + ring_slot(slot, lead_time, depth)] += started
    finished = good = expected = world.buffer[start + slot]
    world.buffer[start + slot] = 0.0
    stage.work_slot = ring_slot(slot, 1, depth)
    if has_options:
        expected = finished * stage.yield_rate
        good = finished * world.drawn[stage.yield_feed] if stage.yield_feed != NONE else expected
        stage.scrapped_sum += finished - good
    stage.in_process += started - finished
    stage.on_order -= expected
    return float(good)
