"""A study's geometry as arrays, so that thousands of stages can be culled and hit-tested at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF

from scstudio.core.fields.shared import KINDS
from scstudio.core.fields.units import count_of
from scstudio.core.geometry.arrangement import (
    FOLDED_CARD,
    STAGE_CARD,
    Arrangement,
    CardShape,
    arranged,
    with_stored,
    without_loops,
)
from scstudio.core.study.focus import ITEM, LOCATION, Focus
from scstudio.core.study.folding import Folding
from scstudio.core.study.index import Indexes, Mask, StudyIndex
from scstudio.core.study.locations import site_of, stage_name
from scstudio.core.study.records import Position, StageRecord, StudyData, Values

Points = NDArray[np.float64]
# With more links than this they are drawn straight, which is many times faster.
MOST_CURVED_LINKS = 1000
_PARALLEL_BOW = 30.0
# Where a filter leaves more cards than this, they stay where they are stored.
_MOST_CARDS_CLOSED_UP = 5000
_NEARBY = 1000.0


class Drawing:
    """The cards and lines of a `Folding`, with their places. `stage_ids` lists the cards, and `xy` holds their centres.

    `index` finds the card of a stage too if it is folded away, and `link_index` the lane of a link. A list of cards
    begins with those in `first`. An `earlier` drawing lends whatever still holds of it.
    """

    def __init__(
        self,
        study: StudyData,
        scenario: str | None = None,
        earlier: Drawing | None = None,
        focus: Focus | None = None,
        matching: frozenset[str] | None = None,
        first: Sequence[str] = (),
        source: StudyIndex | None = None,
    ) -> None:
        self.study, self.scenario, self.focus, self.first = study, scenario, focus, first
        self.units = study.units()
        source = source or (earlier.folding.index.following(study) if earlier else StudyIndex(study))
        if earlier and earlier.folding.serves(source, study.groups, focus, matching):
            self.folding: Folding = earlier.folding
            self.bow: Points = earlier.bow
        else:
            self.folding = Folding(source, study.groups, focus, matching)
            self.bow = _bows(self.folding.ends, len(self.folding.card_ids))
        folding = self.folding
        self.fold_by, self.folded, self.lanes = folding.fold_by, folding.folded, folding.lanes
        self.stage_ids, self.index = folding.card_ids, folding.cards
        self.link_ids, self.link_index, self.ends = folding.line_ids, folding.lines, folding.ends
        self.curved = len(self.link_ids) <= MOST_CURVED_LINKS
        whole = not (focus or folding.closed_up)
        self.framed = [group for group in study.groups.values() if whole and not group.collapsed]
        self.notes = dict(study.notes) if whole else {}
        self.shape: CardShape = STAGE_CARD
        self.listed = False
        self._offsets: dict[str, Points] = {}
        self.xy: Points = self._place_folds(earlier) if self.fold_by else self._place_stages(earlier)
        self.half_card = np.array([self.shape.width, self.shape.height]) / 2
        self._switch_off()

    def _place_folds(self, earlier: Drawing | None) -> Points:
        if earlier and earlier.folding is self.folding and earlier.first is self.first:
            self._automatic: Arrangement = earlier._automatic
        else:
            lanes = without_loops(self._pairs(), self.folding.unfiltered_sizes.tolist())
            self._automatic = self._arranged(lanes, FOLDED_CARD)
        stored = self.study.card_positions.get(self.fold_by, {})
        positions, self.shape, self.listed = with_stored(
            self._automatic, [stored.get(card.text) for card in self.folded.values()]
        )
        return np.array(positions, float).reshape(-1, 2)

    def _place_stages(self, earlier: Drawing | None) -> Points:
        """A layout of the view's own is kept as offsets from the stored positions, so that cards can still be moved."""
        stages, plain = self.study.stages, self.stage_ids[: len(self.stage_ids) - len(self.folded)]
        places = [stages[key].position or (0, 0) for key in plain]
        places += [group_centre(self.study, self.study.groups[key].members) for key in self.folded]
        stored: Points = np.array(places, float).reshape(-1, 2)
        if not (self.focus or (self.folding.closed_up and len(stored) <= _MOST_CARDS_CLOSED_UP)):
            return stored
        if earlier and self._keeps_layout_of(earlier, stored):
            self._offsets, self.shape, self.listed = earlier._offsets, earlier.shape, earlier.listed
            still = np.zeros(2)
            offsets: Points = np.array([self._offsets.get(key, still) for key in self.stage_ids]).reshape(-1, 2)
            return stored + offsets
        positions, self.shape, self.listed = self._arranged(self._pairs(), STAGE_CARD)
        xy = np.array(positions, float).reshape(-1, 2)
        self._offsets = dict(zip(self.stage_ids, xy - stored, strict=True))
        return xy

    def _keeps_layout_of(self, earlier: Drawing, stored: Points) -> bool:
        """It does through an edit, unless cards have come that were not put here by hand."""
        if earlier.focus != self.focus or earlier.first is not self.first or not earlier._offsets:
            return False
        if self.folding.closed_up != earlier.folding.closed_up or (
            self.folding.closed_up and self.stage_ids != earlier.stage_ids
        ):
            return False
        nearby = earlier.bounds().adjusted(-_NEARBY, -_NEARBY, _NEARBY, _NEARBY)
        arrived = [place for place, key in enumerate(self.stage_ids) if key not in earlier._offsets]
        return all(nearby.contains(QPointF(*stored[place])) for place in arrived)

    def _pairs(self) -> list[tuple[int, int]]:
        return [(source, target) for source, target in self.ends.tolist()]

    def _arranged(self, links: list[tuple[int, int]], full: CardShape) -> Arrangement:
        ranked = (
            np.array([self.index.get(key, -1) for key in self.first], np.intp)
            if self.fold_by
            else self.index.of_members(self.first)
        )
        order = list(dict.fromkeys([*ranked[ranked >= 0].tolist(), *range(len(self.stage_ids))]))
        number = np.argsort(order).tolist()
        arrangement = arranged(len(order), [(number[source], number[target]) for source, target in links], full)
        return arrangement._replace(positions=[arrangement.positions[place] for place in number])

    def _switch_off(self) -> None:
        """A folded card or a lane is off when all its members are."""
        self.stage_off, self.link_off = self.folding.faded.copy(), self.folding.line_faded.copy()
        chosen = self.study.scenarios.get(self.scenario or "")
        if chosen and (chosen.stages_off or chosen.links_off):
            source = self.folding.index
            stages_on = ~source.mask(chosen.stages_off)
            links_on = stages_on[source.ends[:, 0]] & stages_on[source.ends[:, 1]]
            links_on[[source.link_rows[key] for key in chosen.links_off if key in source.link_rows]] = False
            for off, places in (
                (self.stage_off, self.folding.card_of_stage[stages_on]),
                (self.link_off, self.folding.line_of_link[links_on]),
            ):
                off |= np.bincount(places + 1, minlength=len(off) + 1)[1:] == 0

    def excerpt(self, box: QRectF) -> Drawing:
        """A drawing of only the cards whose centres are in the box, for a picture of a part of a long list."""
        x, y = self.xy.T
        inside = np.flatnonzero((box.top() <= y) & (y <= box.bottom()) & (box.left() <= x) & (x <= box.right()))
        cards = [self.stage_ids[place] for place in inside[np.lexsort((x[inside], y[inside]))].tolist()]
        focus = replace(self.focus or Focus(""), hidden=frozenset(self.study.stages.keys() - self.stages_of(cards)))
        return Drawing(self.study, self.scenario, None, focus, self.folding.matching, cards, self.folding.index)

    def stage_mask(self, stage_ids: Collection[str]) -> Mask:
        return self.index.mask(stage_ids)

    def link_mask(self, link_ids: Collection[str]) -> Mask:
        return self.link_index.mask(link_ids)

    def is_lit(self, card_id: str) -> bool:
        """Whether it is drawn, and passes the filter."""
        place = self.index.own.get(card_id)
        return place is not None and not self.folding.faded[place]

    def cards_of(self, ids: frozenset[str]) -> frozenset[str]:
        """The cards that stand for any of these stages."""
        return frozenset(map(self.stage_ids.__getitem__, np.flatnonzero(self.index.counts(ids)).tolist()))

    def cards_filled_by(self, ids: frozenset[str]) -> frozenset[str]:
        """The cards that stand for these stages and no others."""
        counts = self.index.counts(ids)
        return frozenset(
            key
            for place in np.flatnonzero(counts).tolist()
            if (key := self.stage_ids[place]) not in self.folded or counts[place] == len(self.folded[key].rows)
        )

    def lines_of(self, ids: frozenset[str]) -> frozenset[str]:
        return frozenset(map(self.link_ids.__getitem__, np.flatnonzero(self.link_index.counts(ids)).tolist()))

    def stages_of(self, card_ids: Iterable[str]) -> frozenset[str]:
        return frozenset[str]().union(*(self.folded[key].members if key in self.folded else [key] for key in card_ids))

    def links_of(self, line_id: str | None) -> frozenset[str]:
        return self.lanes[line_id].members if line_id in self.lanes else frozenset(filter(None, [line_id]))

    def name(self, index: int) -> str:
        """A stage's leaves out the item or the location that goes without saying in this view."""
        key = self.stage_ids[index]
        if key in self.folded:
            return self.folded[key].name
        stage = self.study.stages[key]
        item, location = site_of(stage) if self.focus else ("", "")
        if not (self.focus and item and location and stage.name == stage_name(item, location)):
            return stage.name
        if item == self.focus.item:
            return location
        is_only_one = LOCATION in self.focus.labels or (self.focus.item and self._cards_of_items[item] == 1)
        return item if is_only_one else stage.name

    @cached_property
    def _cards_of_items(self) -> Counter[str]:
        return Counter(site_of(self.study.stages[key])[0] for key in self.stage_ids if key not in self.folded)

    def line_name(self, line_id: str) -> str:
        return " → ".join(map(self.name, self.ends[self.link_index[line_id]].tolist()))

    def values(self, index: int) -> Values:
        """A label's card gives its first stage's."""
        key = self.stage_ids[index]
        if key in self.folded:
            rows = self.folded[key].rows
            if not (self.fold_by and len(rows)):
                return {}
            key = self.folding.index.stage_ids[rows[0]]
        return self.study.stage_values(key, self.scenario)

    def kind(self, index: int) -> str:
        if self.stage_ids[index] in self.folded:
            return (
                self._location_kinds[index] if self.fold_by == LOCATION else "item" if self.fold_by == ITEM else "group"
            )
        kind = self.values(index).get("kind")
        return kind if kind in KINDS else "warehouse"

    @cached_property
    def _location_kinds(self) -> list[str]:
        """Each location's commonest, though one that makes anything is a plant."""
        places, kinds = (self.folding.index.label(key) for key in (LOCATION, "kind"))
        names = [text if text in KINDS else "warehouse" for text in kinds.texts]
        counts = np.bincount(places.codes * len(names) + kinds.codes, minlength=len(places.texts) * len(names))
        by_place = dict(zip(places.texts, counts.reshape(len(places.texts), len(names)), strict=True))
        return [
            "plant" if "plant" in names and found[names.index("plant")] else names[found.argmax()]
            for found in (by_place[card.text] for card in self.folded.values())
        ]

    def contents(self, index: int) -> str:
        """What a folded card holds: `30 items`."""
        stages, items = len(self.folded[self.stage_ids[index]].rows), int(self._others_in_cards[index])
        if self.fold_by == ITEM:
            return count_of(items, "location") if items else str(self.values(index).get("description") or "")
        if self.fold_by == LOCATION and stages == 1 and not site_of(self._first_stage(index))[0]:
            return "no items yet"
        return count_of(items, "item") if items else count_of(stages, "stage") if stages else "filtered out"

    def _first_stage(self, index: int) -> StageRecord:
        return self.study.stages[self.folding.index.stage_ids[self.folded[self.stage_ids[index]].rows[0]]]

    @cached_property
    def _others_in_cards(self) -> Indexes:
        if not self.fold_by:
            return np.zeros(len(self.stage_ids), np.intp)
        return self.folding.distinct_in_cards(LOCATION if self.fold_by == ITEM else ITEM)

    def lane_ranges(self, field: str) -> dict[str, tuple[float, float]]:
        """The least and the greatest number that each lane's links have for a field, where that is not 0 for all."""
        chosen = self.study.scenarios.get(self.scenario or "")
        numbers = self.folding.index.link_numbers(field, chosen.links if chosen else {})
        by_lane = {key: numbers[lane.rows] for key, lane in self.lanes.items()}
        return {key: (float(each.min()), float(each.max())) for key, each in by_lane.items() if each.any()}

    @cached_property
    def transit_times(self) -> dict[str, str]:
        """By lane, in words."""
        return {key: self.units.span(*ends, "{periods}") for key, ends in self.lane_ranges("lead_time").items()}

    @cached_property
    def longest_transits(self) -> dict[str, float]:
        """By the stage that the links lead to."""
        longest: dict[str, float] = {}
        for key, link in self.study.links.items():
            time = self.study.link_values(key, self.scenario).get("lead_time")
            if isinstance(time, int | float) and time > longest.get(link.target, 0):
                longest[link.target] = time
        return longest

    def centre(self, stage_id: str) -> QPointF:
        return QPointF(*self.xy[self.index[stage_id]])

    def port(self, stage_id: str, *, outbound: bool) -> QPointF:
        return self.centre(stage_id) + QPointF(self.shape.width / (2 if outbound else -2), 0)

    def has_ports(self, card_id: str) -> bool:
        return card_id not in self.folded or self.fold_by == LOCATION

    def bounds(self, stage_ids: Collection[str] | None = None) -> QRectF:
        xy = self.xy if stage_ids is None else self.xy[self.stage_mask(stage_ids)]
        if not len(xy):
            return QRectF(0, 0, 4 * STAGE_CARD.width, 6 * STAGE_CARD.height)
        return QRectF(QPointF(*(xy.min(axis=0) - self.half_card)), QPointF(*(xy.max(axis=0) + self.half_card)))

    def stages_in(self, box: QRectF) -> Indexes:
        """Those whose cards touch the box."""
        centre, half = np.array([box.center().x(), box.center().y()]), np.array([box.width(), box.height()]) / 2
        return np.flatnonzero((np.abs(self.xy - centre) <= half + self.half_card).all(axis=1))

    def stage_at(self, point: QPointF, reach: float = 0.0) -> str | None:
        """The topmost card under the point, or else the nearest within reach."""
        outside = np.maximum(np.abs(self.xy - [point.x(), point.y()]) - self.half_card, 0).max(axis=1, initial=0)
        if not len(outside) or outside.min() > reach:
            return None
        return self.stage_ids[int(np.flatnonzero(outside == outside.min())[-1])]

    def link_points(self, links: Indexes | slice) -> Points:
        """Each link's start, two control points and end: a cubic curve, shaped (links, 4, 2)."""
        ends = self.ends[links]
        port = self.half_card * [1, 0]
        return curve_points(self.xy[ends[:, 0]] + port, self.xy[ends[:, 1]] - port, self.bow[links], self.curved)

    def link_at(self, point: QPointF, reach: float) -> str | None:
        here = np.array([point.x(), point.y()])
        controls = self.link_points(slice(None))
        near = np.flatnonzero(((controls.min(axis=1) - reach <= here) & (here <= controls.max(axis=1) + reach)).all(1))
        if not len(near):
            return None
        samples = along_curves(controls[near], np.linspace(0, 1, 33 if self.curved else 2))
        start, step = samples[:, :-1], np.diff(samples, axis=1)
        share = np.clip(((here - start) * step).sum(2) / np.maximum((step**2).sum(2), 1e-9), 0, 1)
        distance = np.linalg.norm(start + share[..., None] * step - here, axis=2).min(axis=1)
        return self.link_ids[near[distance.argmin()]] if distance.min() <= reach else None


def group_centre(study: StudyData, members: Iterable[str]) -> Position:
    x, y = np.array([study.stages[key].position or (0, 0) for key in members], float).mean(axis=0).round().tolist()
    return x, y


def curve_points(start: Points, end: Points, bow: Points, curved: bool = True) -> Points:
    if not curved:
        return np.stack([start, (2 * start + end) / 3, (start + 2 * end) / 3, end], axis=1)
    pull = np.maximum(np.abs(end[:, 0] - start[:, 0]) * 0.5, 28)
    return np.stack([start, start + np.c_[pull, bow], end + np.c_[-pull, bow], end], axis=1)


def along_curves(controls: Points, t: Points) -> Points:
    """Points at each of the fractions `t` of the way along each curve, shaped (curves, fractions, 2)."""
    weights = np.stack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3], axis=1)
    return weights @ controls


def _bows(ends: Indexes, stages: int) -> Points:
    """Links that join the same two stages bow apart."""
    pair = ends[:, 0] * stages + ends[:, 1]
    order = np.argsort(pair, kind="stable")
    first, last = np.searchsorted(pair[order], pair[order]), np.searchsorted(pair[order], pair[order], side="right") - 1
    bow = np.zeros(len(pair))
    bow[order] = (np.arange(len(pair)) - (first + last) / 2) * _PARALLEL_BOW
    return bow
