"""Shows a part of the network by itself: what is connected to the selection, or the inside of a group."""

from __future__ import annotations

from collections.abc import Collection

from scstudio.core.geometry.layout import layered_positions
from scstudio.core.problems import name_some, quote
from scstudio.core.study.graph import reachable
from scstudio.core.study.records import Position, StudyData
from scstudio.render.drawing import Drawing, Focus


def connected_focus(study: StudyData, stage_ids: Collection[str]) -> Focus:
    shown = reachable(study, stage_ids, downstream=True) | reachable(study, stage_ids, downstream=False)
    names = name_some(sorted(study.stages[each].name for each in stage_ids), 2)
    return _focus(study, f"Upstream and downstream of {names}", shown, frozenset(study.groups))


def group_focus(study: StudyData, group_id: str) -> Focus:
    group = study.groups[group_id]
    ends = [(link.source, link.target) for link in study.links.values()]
    shown = group.members.union(*(pair for pair in ends if not group.members.isdisjoint(pair)))
    return _focus(study, f"Inside {quote(group.name)}, with its neighbours", shown, frozenset([group_id]))


def card_layout(drawing: Drawing) -> dict[str, Position]:
    """A layout of the cards as they are drawn, each collapsed group being one."""
    cards = StudyData()
    ids = [cards.add_stage(key) for key in drawing.stage_ids]
    for source, target in drawing.ends.tolist():
        cards.add_link(ids[source], ids[target])
    return {cards.stages[key].name: position for key, position in layered_positions(cards).items()}


def shifts_to(drawing: Drawing, positions: dict[str, Position]) -> dict[str, Position]:
    """How far each card has to move."""
    now = drawing.xy.tolist()
    return {key: (x - now[drawing.index[key]][0], y - now[drawing.index[key]][1]) for key, (x, y) in positions.items()}


def _focus(study: StudyData, title: str, shown: Collection[str], opened: frozenset[str]) -> Focus:
    hidden = frozenset(study.stages.keys() - shown)
    drawing = Drawing(study, focus=Focus(title, hidden, {}, opened))
    return Focus(
        f"{title}: {len(shown):,} of {len(study.stages):,} stages",
        hidden,
        shifts_to(drawing, card_layout(drawing)),
        opened,
    )
