"""The ways to look at a study: folded by a label, one item, or some other part by itself."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from scstudio.core.fields.labels import LABEL_PREFIX, is_label
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.problems import name_some, quote
from scstudio.core.study.index import Mask, StudyIndex
from scstudio.core.study.records import StudyData

ITEM, LOCATION = "item", "location"
_MOST_STAGES_AT_A_GLANCE = 40
_MOST_STAGES_OF_ONE_SITE = 150
_FEWEST_ITEMS_TO_FOLD = 4


@dataclass(frozen=True)
class Focus:
    """What the drawing shows in place of all stages. Each part that is given narrows it.

    `fold_by` is the storage key of the label that has a card for each of its texts. `within` pairs such keys with the
    texts that a stage must have. `item` shows that item's stages, all that goes into them and what they go straight
    into. Stages that are made later appear if they fit, which is why the rest is listed as `hidden`.
    """

    title: str
    fold_by: str = ""
    within: tuple[tuple[str, str], ...] = ()
    item: str = ""
    hidden: frozenset[str] = frozenset()
    opened_groups: frozenset[str] = frozenset()

    @property
    def labels(self) -> dict[str, str]:
        """Those that a new stage needs in order to appear here."""
        return {key: text for key, text in (*self.within, (ITEM, self.item)) if text}

    def shown(self, index: StudyIndex) -> Mask:
        shown = ~index.mask(self.hidden)
        for key, text in self.within:
            shown &= index.label(key).having(text)
        if self.item:
            own = index.label(ITEM).having(self.item)
            shown &= index.reachable(own, downstream=False) | index.with_neighbours(own, downstream=True)
        return shown


def label_title(key: str) -> str:
    """As it reads in a sentence."""
    return key.removeprefix(LABEL_PREFIX) if is_label(key) else SHARED_FIELDS["stage"][key].label_in_a_sentence


def card_name(key: str, text: str) -> str:
    return text or f"No {label_title(key)}"


def folded_focus(key: str) -> Focus:
    return Focus(f"By {label_title(key)}", fold_by=key)


def item_focus(item: str) -> Focus:
    return Focus(item, item=item)


def opening_focus(index: StudyIndex) -> Focus | None:
    """The view that a study opens in: all its stages, unless it has too many items for that."""
    stages = len(index.stage_ids)
    if stages <= _MOST_STAGES_AT_A_GLANCE or len(index.distinct(ITEM)) < _FEWEST_ITEMS_TO_FOLD:
        return None
    if 1 < len(index.distinct(LOCATION)) <= stages / 2:
        return folded_focus(LOCATION)
    return folded_focus(ITEM) if stages > _MOST_STAGES_OF_ONE_SITE or not index.link_ids else None


def inside_fold(index: StudyIndex, focus: Focus, text: str) -> Focus:
    """What a folded card opens into: an item's path, or else its locations if it has several, or else its stages."""
    if focus.fold_by == ITEM and text:
        return item_focus(text)
    inside = Focus(card_name(focus.fold_by, text), within=(*focus.within, (focus.fold_by, text)))
    members = inside.shown(index)
    if len(index.label(LOCATION).among(members)) > 1 and len(index.label(ITEM).among(members)) > 1:
        return replace(inside, fold_by=LOCATION)
    return inside


def lane_focus(study: StudyData, index: StudyIndex, title: str, link_ids: Collection[str]) -> Focus:
    ends = index.mask([end for key in link_ids for end in study.links[key][1:3]])
    return Focus(title, hidden=_others(index, ends), opened_groups=frozenset(study.groups))


def connected_focus(study: StudyData, index: StudyIndex, stage_ids: Collection[str]) -> Focus:
    chosen = index.mask(stage_ids)
    shown = index.reachable(chosen, downstream=True) | index.reachable(chosen, downstream=False)
    names = name_some(sorted(study.stages[each].name for each in stage_ids), 2)
    return _part(index, f"Upstream and downstream of {names}", shown, frozenset(study.groups))


def group_focus(study: StudyData, index: StudyIndex, group_id: str) -> Focus:
    group = study.groups[group_id]
    members = index.mask(group.members)
    shown = index.with_neighbours(members, downstream=True) | index.with_neighbours(members, downstream=False)
    return _part(index, f"Inside {quote(group.name)}, with its neighbours", shown, frozenset([group_id]))


def _part(index: StudyIndex, title: str, shown: Mask, opened: frozenset[str]) -> Focus:
    counted = f"{title}: {int(shown.sum()):,} of {len(shown):,} stages"
    return Focus(counted, hidden=_others(index, shown), opened_groups=opened)


def _others(index: StudyIndex, shown: Mask) -> frozenset[str]:
    return frozenset(index.ids(np.flatnonzero(~shown)))
