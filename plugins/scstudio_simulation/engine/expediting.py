"""With expediting, a stage that holds no stock is only as well covered as its suppliers."""

from __future__ import annotations

from scstudio_simulation.engine.compiling import compiled, inlined
from scstudio_simulation.engine.pointers import at
from scstudio_simulation.engine.records import (
    NONE,
    GroupRecord,
    LinkRecord,
    Pointers,
    StageRecord,
)


@compiled
def count_expedited_supply(world: Pointers, group: GroupRecord, period: int) -> None:
    """After shipping: count a shortage at each stage that had no stock, and whose inputs had to be expedited."""
    for member in range(group.first_stage, group.end_stage):
        stage: StageRecord = at(world.stages, world.members[member])
        shipped, stage.examined_sum = stage.shipped_sum - stage.examined_sum, stage.shipped_sum
        _count_at(world, stage, shipped, period)


@inlined
def _count_at(world: Pointers, stage: StageRecord, shipped: float, period: int) -> None:
    if stage.stock + stage.on_order - stage.owed <= stage.epsilon:
        _note_expedited_inputs(world, stage, period)
    place = stage.expedited_start + period % stage.expedited_depth
    inherited, world.buffer[place] = world.buffer[place], 0.0
    stage.expedited_share = 0.0
    if shipped <= stage.epsilon or stage.stock > stage.epsilon:
        return
    own = min(1.0, max(0.0, -stage.stock) / shipped)
    stage.expedited_share = max(own, inherited)
    stage.expedited_upstream_sum += (stage.expedited_share - own) * shipped
    if inherited > 0 and not (stage.was_short or stage.stock < 0):  # else the period is counted already
        stage.uncovered_periods_sum += 1


@inlined
def _note_expedited_inputs(world: Pointers, stage: StageRecord, period: int) -> None:
    """Mark the period when this period's inputs will be finished. Parts that must wait anyway need no hurry."""
    for index in range(stage.first_link, stage.end_link):
        link: LinkRecord = at(world.links, index)
        source: StageRecord = at(world.stages, link.source)
        needed = source.expedited_share * link.last_sent - link.waiting
        if needed > source.epsilon:
            transit = at(world.lanes, link.lane).transit if link.lane != NONE else 0
            place = stage.expedited_start + (period + transit + stage.lead_time) % stage.expedited_depth
            world.buffer[place] = max(world.buffer[place], needed / link.last_sent)
