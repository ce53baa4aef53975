"""A study's geometry as arrays, so that thousands of stages can be culled and hit-tested at once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF

from scstudio.core.fields.shared import KINDS
from scstudio.core.geometry.layout import CARD_HEIGHT, CARD_WIDTH
from scstudio.core.study.records import Position, StudyData, Values

Points = NDArray[np.float64]
Indexes = NDArray[np.intp]
HALF_CARD = np.array([CARD_WIDTH / 2, CARD_HEIGHT / 2])
# With more links than this they are drawn straight, which is many times faster.
MOST_CURVED_LINKS = 1000
_PARALLEL_BOW = 30.0


@dataclass(frozen=True)
class Focus:
    """A part of the network to show by itself, with its cards shifted by `offsets` into a layout of their own."""

    title: str
    hidden: frozenset[str]
    offsets: Mapping[str, Position]
    opened_groups: frozenset[str] = frozenset()


class Drawing:
    """A *card* is a stage, or a collapsed group. `stage_ids` lists the cards, and `xy` holds their centres.

    `index` finds the card of a stage too if it is folded into a group. Links between the same two cards are drawn as
    one if either is a group. An `earlier` drawing lends its link arrays if they still hold.
    """

    def __init__(
        self, study: StudyData, scenario: str | None = None, earlier: Drawing | None = None, focus: Focus | None = None
    ) -> None:
        self.study, self.scenario, self.focus = study, scenario, focus
        self.units = study.units()
        hidden, opened = (focus.hidden, focus.opened_groups) if focus else (frozenset[str](), frozenset[str]())
        groups = [group._replace(members=group.members - hidden) for group in study.groups.values()]
        self.folded = {g.id: g for g in groups if g.members and g.collapsed and g.id not in opened}
        self.framed = [] if focus else [group for group in groups if not group.collapsed]
        self.notes = {} if focus else dict(study.notes)
        absent = hidden.union(*(group.members for group in self.folded.values()))
        self.stage_ids = [*(key for key in study.stages if key not in absent), *self.folded]
        places = [
            study.stages[key].position or (0, 0) for key in self.stage_ids[: len(self.stage_ids) - len(self.folded)]
        ]
        places += [group_centre(study, group.members) for group in self.folded.values()]
        self.xy: Points = np.array(places, float).reshape(-1, 2)
        if focus:
            self.xy += np.array([focus.offsets.get(key, (0, 0)) for key in self.stage_ids], float).reshape(-1, 2)
        if (
            earlier
            and earlier.study.links is study.links
            and (earlier.stage_ids, earlier.folded) == (self.stage_ids, self.folded)
        ):
            self.index: dict[str, int] = earlier.index
            self.link_ids: list[str] = earlier.link_ids
            self.link_index: dict[str, int] = earlier.link_index
            self.ends: Indexes = earlier.ends
            self.bow: Points = earlier.bow
        else:
            self._index_links()
        self.curved = len(self.link_ids) <= MOST_CURVED_LINKS
        chosen = study.scenarios.get(scenario or "")
        self.stage_off = self.stage_mask(chosen.stages_off - absent if chosen else ())
        self.link_off = self.link_mask(chosen.links_off if chosen else ()) | self.stage_off[self.ends].any(axis=1)

    def _index_links(self) -> None:
        index = self.index = {key: place for place, key in enumerate(self.stage_ids)}
        first_group = len(self.stage_ids) - len(self.folded)
        for group in self.folded.values():
            index.update(dict.fromkeys(group.members, index[group.id]))
        links = self.study.links.values()
        ends = np.array([index.get(end, -1) for link in links for end in (link.source, link.target)], np.intp).reshape(
            -1, 2
        )
        grouped = (ends >= first_group).any(axis=1)
        drawn = np.asarray((ends >= 0).all(axis=1) & ~grouped)
        joining = np.flatnonzero(grouped & (ends >= 0).all(axis=1) & (ends[:, 0] != ends[:, 1]))
        drawn[joining[np.unique(ends[joining], axis=0, return_index=True)[1]]] = True
        self.link_ids = list(compress(self.study.links, drawn.tolist()))
        self.link_index = {link_id: place for place, link_id in enumerate(self.link_ids)}
        self.ends = ends[drawn]
        self.bow = _bows(self.ends, len(self.stage_ids))

    def stage_mask(self, stage_ids: Iterable[str]) -> NDArray[np.bool_]:
        return _mask(self.index, stage_ids, len(self.stage_ids))

    def link_mask(self, link_ids: Iterable[str]) -> NDArray[np.bool_]:
        return _mask(self.link_index, link_ids, len(self.link_ids))

    def cards_of(self, ids: frozenset[str]) -> frozenset[str]:
        """These, and the collapsed groups that hold any of them."""
        return ids.union(group.id for group in self.folded.values() if not group.members.isdisjoint(ids))

    def stages_of(self, card_ids: Iterable[str]) -> set[str]:
        return {each for key in card_ids for each in (self.folded[key].members if key in self.folded else [key])}

    def name(self, index: int) -> str:
        key = self.stage_ids[index]
        return self.folded[key].name if key in self.folded else self.study.stages[key].name

    def values(self, index: int) -> Values:
        key = self.stage_ids[index]
        return {} if key in self.folded else self.study.stage_values(key, self.scenario)

    def kind(self, index: int) -> str:
        kind = self.values(index).get("kind")
        return "group" if self.stage_ids[index] in self.folded else kind if kind in KINDS else "warehouse"

    def centre(self, stage_id: str) -> QPointF:
        return QPointF(*self.xy[self.index[stage_id]])

    def port(self, stage_id: str, *, outbound: bool) -> QPointF:
        return self.centre(stage_id) + QPointF(CARD_WIDTH / 2 if outbound else -CARD_WIDTH / 2, 0)

    def bounds(self, stage_ids: Iterable[str] | None = None) -> QRectF:
        xy = self.xy if stage_ids is None else self.xy[self.stage_mask(stage_ids)]
        if not len(xy):
            return QRectF(0, 0, 4 * CARD_WIDTH, 6 * CARD_HEIGHT)
        return QRectF(QPointF(*(xy.min(axis=0) - HALF_CARD)), QPointF(*(xy.max(axis=0) + HALF_CARD)))

    def stages_in(self, box: QRectF) -> Indexes:
        """Those whose cards touch the box."""
        centre, half = np.array([box.center().x(), box.center().y()]), np.array([box.width(), box.height()]) / 2
        return np.flatnonzero((np.abs(self.xy - centre) <= half + HALF_CARD).all(axis=1))

    def stage_at(self, point: QPointF, reach: float = 0.0) -> str | None:
        """The topmost card under the point, or else the nearest within reach."""
        outside = np.maximum(np.abs(self.xy - [point.x(), point.y()]) - HALF_CARD, 0).max(axis=1, initial=0)
        if not len(outside) or outside.min() > reach:
            return None
        return self.stage_ids[int(np.flatnonzero(outside == outside.min())[-1])]

    def link_points(self, links: Indexes | slice) -> Points:
        """Each link's start, two control points and end: a cubic curve, shaped (links, 4, 2)."""
        ends = self.ends[links]
        port = HALF_CARD * [1, 0]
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


def _mask(index: dict[str, int], ids: Iterable[str], size: int) -> NDArray[np.bool_]:
    mask = np.zeros(size, np.bool_)
    mask[[index[each] for each in ids if each in index]] = True
    return mask


def _bows(ends: Indexes, stages: int) -> Points:
    """Links that join the same two stages bow apart."""
    pair = ends[:, 0] * stages + ends[:, 1]
    order = np.argsort(pair, kind="stable")
    first, last = np.searchsorted(pair[order], pair[order]), np.searchsorted(pair[order], pair[order], side="right") - 1
    bow = np.zeros(len(pair))
    bow[order] = (np.arange(len(pair)) - (first + last) / 2) * _PARALLEL_BOW
    return bow
