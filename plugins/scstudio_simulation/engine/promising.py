"""What a lost-sales stage can promise. It reorders only that, so it must know before it orders what it will lose.

A projection counts the stock that a stage can have by a given period: what it holds, what is under way, and what its
suppliers can still deliver in time. The plugin's `projections` module says which are needed.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from scstudio_simulation.engine.compiling import compiled, inlined
from scstudio_simulation.engine.pointers import at, ring_slot
from scstudio_simulation.engine.records import (
    NONE,
    GroupRecord,
    LaneRecord,
    LinkRecord,
    OrderBookRecord,
    Pointers,
    ProjectedInputRecord,
    ProjectionRecord,
    StageRecord,
)


@inlined
def is_down_now(world: Pointers, stage: StageRecord) -> bool:
    """Whether it is in an outage this period, while `stage.down` still tells of the last one."""
    if stage.outage_feed == NONE:
        return False
    chance = world.drawn[stage.outage_feed]
    return bool(chance >= stage.recovery_chance if stage.down else chance < stage.outage_chance)


@compiled
def pass_demand_upstream(world: Pointers, group: GroupRecord) -> None:
    """Set each order book's `end_demand`, by which customers are taken to share a supplier's spare stock."""
    for member in range(group.first_stage, group.end_stage):
        index = world.members[member]
        feed = at(world.stages, index).demand_feed
        at(world.order_books, index).end_demand = 0.0 if feed == NONE else world.drawn[feed]
    for member in range(group.end_stage - 1, group.first_stage - 1, -1):
        index = world.members[member]
        stage: StageRecord = at(world.stages, index)
        inputs = at(world.order_books, index).end_demand / stage.yield_rate
        for place in range(stage.first_link, stage.end_link):
            link: LinkRecord = at(world.links, place)
            at(world.order_books, link.source).end_demand += link.usage * inputs


@compiled
def project_supply(world: Pointers, group: GroupRecord) -> None:
    """Fill in the projections, before any of this period's orders is placed."""
    for member in range(group.first_projection, group.end_projection):
        projection: ProjectionRecord = at(world.projections, world.members[member])
        stage: StageRecord = at(world.stages, projection.stage)
        horizon = projection.horizon
        made = _ring_total(world.buffer, stage.work_start, stage.work_slot, stage.work_depth, 1, horizon)
        if horizon >= stage.lead_time:
            made += _can_start(world, projection, stage, horizon - stage.lead_time)
        good_share = world.drawn[stage.yield_feed] if stage.yield_feed != NONE and not horizon else stage.yield_rate
        projection.supply = 0.0 if not horizon and is_down_now(world, stage) else stage.stock + made * good_share
        due = stage.overdue + _falling_due(world, stage, 0, horizon)
        projection.committed = max(0.0, due - stage.refused) if horizon >= stage.service_time else due


@inlined
def refuse_demand(world: Pointers, stage: StageRecord, book: OrderBookRecord, outside: float, demand: float) -> float:
    """Return how much of this period's outside demand will be lost, and keep it in `stage.refused` until it is due."""
    projection: ProjectionRecord = at(world.projections, stage.projection)
    spare = max(0.0, projection.supply - projection.committed)
    refused = outside * (1 - spare / demand) if demand > spare else 0.0
    world.buffer[stage.refused_start + (book.order_row - stage.due_start) // stage.due_width] += refused
    stage.refused += refused
    return refused


@inlined
def forget_refusals_due(world: Pointers, stage: StageRecord) -> None:
    """Shipping is about to lose that demand, which takes it off what the stage owes."""
    place = stage.refused_start + (stage.due_row - stage.due_start) // stage.due_width
    stage.refused = max(0.0, stage.refused - world.buffer[place])
    world.buffer[place] = 0.0


@inlined
def _can_start(world: Pointers, projection: ProjectionRecord, stage: StageRecord, within: int) -> float:
    """Units that it can start in this period and the next `within`."""
    kits = 0.0 if stage.takes_any else np.inf
    for place in range(projection.first_input, projection.end_input):
        supply: ProjectedInputRecord = at(world.projected_inputs, place)
        link: LinkRecord = at(world.links, supply.link)
        parts = link.waiting
        if link.lane != NONE:
            lane: LaneRecord = at(world.lanes, link.lane)
            parts += _ring_total(world.buffer, lane.start, lane.slot, lane.depth, 1, within)
        if supply.source != NONE:
            end_demand = link.usage * at(world.order_books, projection.stage).end_demand / stage.yield_rate
            parts += _can_send(world, supply, link, end_demand)
        kits = kits + parts * link.per_unit if stage.takes_any else min(kits, parts * link.per_unit)
    if stage.until_review > within:
        kits = min(kits, stage.unstarted)
    return min(kits, stage.capacity * (within + 1))


@inlined
def _can_send(world: Pointers, supply: ProjectedInputRecord, link: LinkRecord, end_demand: float) -> float:
    """What the supplier can ship on this link in time: earlier orders first, then a share of what is spare."""
    source: ProjectionRecord = at(world.projections, supply.source)
    owed = world.overdue[supply.customer] + _falling_due(
        world, at(world.stages, link.source), link.column, source.horizon
    )
    if source.supply < source.committed:
        return float(owed * source.supply / source.committed)
    if not supply.takes_new_orders:
        return float(owed)
    all_demand = at(world.order_books, link.source).end_demand
    share = end_demand / all_demand if supply.is_shared and all_demand > 0 else 1.0
    return float(owed + share * (source.supply - source.committed) if share > 0 else owed)


@inlined
def _falling_due(world: Pointers, stage: StageRecord, column: int, horizon: int) -> float:
    first, row = stage.due_start + column, stage.due_row - stage.due_start
    return _ring_total(world.buffer, first, row, stage.due_size, stage.due_width, horizon)


@inlined
def _ring_total(buffer: Any, start: int, slot: int, size: int, stride: int, horizon: int) -> float:
    """Of the entry at `slot`, and of the next `horizon` entries, which lie `stride` apart."""
    total, ahead = 0.0, 0
    while ahead <= horizon * stride and ahead < size:
        total += buffer[start + ring_slot(slot, ahead, size)]
        ahead += stride
    return total
