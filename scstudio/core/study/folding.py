"""Turns a study into the cards and lines of one view of it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from scstudio.core.study.focus import Focus, card_name
from scstudio.core.study.index import Indexes, Mask, StudyIndex, rows_of
from scstudio.core.study.records import Group

# Up to so many cards, those that a filter leaves out only fade, so that the network keeps its shape.
_MOST_CARDS_FADED = 150


@dataclass
class Bundle:
    """The stages behind a folded card, or the links behind a lane, by their `rows` among `ids`."""

    id: str
    name: str
    text: str
    rows: Indexes
    ids: list[str]

    @cached_property
    def members(self) -> frozenset[str]:
        return frozenset(map(self.ids.__getitem__, self.rows.tolist()))


class Places(Mapping[str, int]):
    """The number of each card or line by its id, or by the id of any member. It lists only their own ids."""

    def __init__(self, own_ids: list[str], member_rows: Callable[[Collection[str]], Indexes], of_row: Indexes) -> None:
        self.own, self._member_rows, self._of_row = dict(zip(own_ids, count())), member_rows, np.append(of_row, -1)

    def __getitem__(self, key: str) -> int:
        place = self.own[key] if key in self.own else int(self.of_members([key])[0])
        if place < 0:
            raise KeyError(key)
        return place

    def __iter__(self) -> Iterator[str]:
        return iter(self.own)

    def __len__(self) -> int:
        return len(self.own)

    def of_members(self, member_ids: Collection[str]) -> Indexes:
        """−1 for one that is not drawn."""
        return self._of_row[self._member_rows(member_ids)] if member_ids else np.zeros(0, np.intp)

    def counts(self, member_ids: Collection[str]) -> Indexes:
        """How many of these each card or line stands for."""
        return np.bincount(self.of_members(member_ids) + 1, minlength=len(self) + 1)[1:]

    def mask(self, ids: Collection[str]) -> Mask:
        mask = self.counts(ids) > 0
        mask[[self.own[key] for key in ids if key in self.own]] = True
        return np.asarray(mask)


class Folding:
    """A *card* is a stage, a collapsed group, or all the stages that share the text of a label.

    A *line* is a link, or a *lane*: all the links between two cards of which either is folded. With a filter, a
    label's card holds only its `matching` stages, and a lane only the links that have one at either end.
    """

    def __init__(
        self, index: StudyIndex, groups: Mapping[str, Group], focus: Focus | None, matching: frozenset[str] | None
    ) -> None:
        self.index, self.focus, self.matching, self._groups = index, focus, matching, groups
        self.fold_by = focus.fold_by if focus else ""
        self._distinct: dict[str, Indexes] = {}
        stages = len(index.stage_ids)
        shown = focus.shown(index) if focus else np.ones(stages, np.bool_)
        matched = shown if matching is None else shown & index.mask(matching)
        # Each stage belongs to a unit: itself, or else a group or a label's text, which are numbered after the stages.
        units, folds = self._label_units() if self.fold_by else self._group_units()
        drawn, lit = (np.bincount(units[mask], minlength=stages + len(folds)) > 0 for mask in (shown, matched))
        sources, targets = index.ends.T
        unlinked = not self.fold_by and not (shown[sources] & shown[targets]).any()
        self.closed_up = matching is not None and bool(drawn.sum() > _MOST_CARDS_FADED or unlinked)
        kept = np.flatnonzero(lit if self.closed_up else drawn)
        card_of_unit = np.full(len(drawn), -1, np.intp)
        card_of_unit[kept] = np.arange(len(kept))
        card_of = np.where(shown, card_of_unit[units], -1)
        self.card_of_stage: Indexes = np.where(matched, card_of, -1) if self.fold_by else card_of
        self.faded: Mask = ~lit[kept]
        plain = kept[kept < stages]
        members = _rows_by_place(self.card_of_stage - len(plain), len(kept) - len(plain))
        named = [folds[unit - stages] for unit in kept[len(plain) :].tolist()]
        self.folded = {
            key: Bundle(key, name, text, rows, index.stage_ids)
            for (key, name, text), rows in zip(named, members, strict=True)
        }
        self.card_ids = [*index.ids(plain), *self.folded]
        self.cards = Places(self.card_ids, index.rows, self.card_of_stage)
        self._join(card_of[index.ends], matched[sources] | matched[targets], len(plain))

    def serves(
        self, index: StudyIndex, groups: Mapping[str, Group], focus: Focus | None, matching: frozenset[str] | None
    ) -> bool:
        return index is self.index and matching is self.matching and (groups, focus) == (self._groups, self.focus)

    def distinct_in_cards(self, key: str) -> Indexes:
        """How many different texts of this label each card's stages have."""
        if key not in self._distinct:
            label = self.index.label(key)
            counted = (self.card_of_stage >= 0) & ~label.having("")
            pairs = np.sort(self.card_of_stage[counted] * len(label.texts) + label.codes[counted])
            cards = pairs[np.diff(pairs, prepend=-1) > 0] // max(1, len(label.texts))
            self._distinct[key] = np.bincount(cards, minlength=len(self.card_ids))
        return self._distinct[key]

    def _label_units(self) -> tuple[Indexes, list[tuple[str, str, str]]]:
        label = self.index.label(self.fold_by)
        folds = [(fold_id(text), card_name(self.fold_by, text), text) for text in label.texts]
        return label.codes + len(label.codes), folds

    def _group_units(self) -> tuple[Indexes, list[tuple[str, str, str]]]:
        opened = self.focus.opened_groups if self.focus else frozenset()
        collapsed = [group for group in self._groups.values() if group.collapsed and group.id not in opened]
        units = np.arange(len(self.index.stage_ids))
        for unit, group in enumerate(collapsed, len(units)):
            units[rows_of(group.members, self.index.stage_rows)] = unit
        return units, [(group.id, group.name, "") for group in collapsed]

    def _join(self, ends: Indexes, matched: Mask, first_folded: int) -> None:
        index, cards = self.index, max(1, len(self.card_ids))
        drawn, bundled = np.minimum(*ends.T) >= 0, np.maximum(*ends.T) >= first_folded
        plain = np.flatnonzero(drawn & ~bundled)
        joining = np.flatnonzero(drawn & bundled & (ends[:, 0] != ends[:, 1]))
        pairs, lane_of, sizes = np.unique(ends[joining] @ [cards, 1], return_inverse=True, return_counts=True)
        self.line_of_link: Indexes = np.full(len(ends), -1, np.intp)
        self.line_of_link[plain] = np.arange(len(plain))
        self.line_of_link[joining] = np.where(matched[joining], lane_of + len(plain), -1)
        lane_ends = np.stack(np.divmod(pairs, cards), axis=1)
        members = _rows_by_place(self.line_of_link - len(plain), len(pairs))
        ids = [f"\0lane {self.card_ids[source]} {self.card_ids[target]}" for source, target in lane_ends.tolist()]
        self.lanes = {key: Bundle(key, "", "", rows, index.link_ids) for key, rows in zip(ids, members, strict=True)}
        self.line_ids = [*map(index.link_ids.__getitem__, plain.tolist()), *self.lanes]
        self.lines = Places(self.line_ids, index.rows_of_links, self.line_of_link)
        self.ends: Indexes = np.concatenate([ends[plain], lane_ends])
        self.unfiltered_sizes: Indexes = np.concatenate([np.ones(len(plain), np.intp), sizes])
        self.line_faded: Mask = np.concatenate([~matched[plain], np.array([not len(rows) for rows in members], bool)])


def fold_id(text: str) -> str:
    """The id of the card of a label's text. It cannot be mistaken for a stage's."""
    return f"\0card {text}"


def _rows_by_place(places: Indexes, size: int) -> list[Indexes]:
    """The rows that have each place from 0 up to `size`."""
    rows = np.flatnonzero(places >= 0)
    rows = rows[np.argsort(places[rows].astype(np.min_scalar_type(size)), kind="stable")]  # small integers sort faster
    return np.split(rows, np.cumsum(np.bincount(places[rows], minlength=size))[:-1]) if size else []
