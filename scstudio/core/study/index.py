"""A study's stages, links and labels as arrays, so that a whole company can be folded or traced in milliseconds."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from itertools import compress, count, islice, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scstudio.core.study.patch import extends, replaced_keys
from scstudio.core.study.records import StudyData, Values

Indexes = NDArray[np.intp]
Mask = NDArray[np.bool_]
_FEWEST_REMEMBERED = 10_000


class StageSet(frozenset[str]):
    """It remembers which of a list of ids it holds, so that each table and chart need not look them all up again."""

    masks: list[tuple[list[str], Mask]]

    @classmethod
    def of(cls, among: list[str], mask: Mask) -> StageSet:
        made = cls(compress(among, mask.tolist()))
        made.masks = [(among, mask)]
        return made


def membership(ids: list[str], chosen: Collection[str]) -> Mask:
    known = chosen.masks if isinstance(chosen, StageSet) else []
    mask = next((mask for among, mask in known if among == ids), None)
    if mask is None:
        known.append((list(ids), mask := np.fromiter(map(chosen.__contains__, ids), np.bool_, len(ids))))
        del known[1:-3]
    return mask.copy()


class Labelling(NamedTuple):
    """The distinct texts of a label, in the order of their first stages, and each stage's place among them."""

    texts: list[str]
    codes: Indexes

    @classmethod
    def of(cls, values: list[Any]) -> Labelling:
        if set(map(type, values)) != {str}:
            values = [each if type(each) is str else "" if each is None else str(each) for each in values]
        codes = dict(zip(dict.fromkeys(values), count()))
        return cls(list(codes), np.arange(len(codes)) if len(codes) == len(values) else rows_of(values, codes))

    def followed_by(self, values: list[Any]) -> Labelling:
        both = Labelling.of([*self.texts, *values])
        return Labelling(both.texts, np.append(self.codes, both.codes[len(self.texts) :]))

    def having(self, text: str) -> Mask:
        return np.asarray(self.codes == (self.texts.index(text) if text in self.texts else -1))

    def among(self, stages: Mask) -> list[str]:
        """The texts that these stages have, but for the blank one."""
        return [text for code in np.flatnonzero(np.bincount(self.codes[stages])).tolist() if (text := self.texts[code])]


class StudyIndex:
    """Stages and links are numbered in the study's order. `ends` holds each link's source and target."""

    def __init__(self, study: StudyData) -> None:
        self._stages, self._links = study.stages, study.links
        self.stage_ids, self.link_ids = list(study.stages), list(study.links)
        self.stage_rows = dict(zip(self.stage_ids, count()))
        links = study.links.values()
        sources, targets = [link.source for link in links], [link.target for link in links]
        self.ends: Indexes = np.stack([rows_of(sources, self.stage_rows), rows_of(targets, self.stage_rows)], axis=1)
        self._labels: dict[str, Labelling] = {}
        self._link_numbers: dict[str, NDArray[np.float64]] = {}
        self._looked_up: deque[tuple[Collection[str], Indexes]] = deque(maxlen=8)

    @cached_property
    def link_rows(self) -> dict[str, int]:
        return dict(zip(self.link_ids, count()))

    def following(self, study: StudyData) -> StudyIndex:
        """The index of an edited study. It is this same one if the edit has left the shape and labels alone."""
        stages, links = self._stages, self._links
        tables = (stages, study.stages, self.stage_ids), (links, study.links, self.link_ids)
        if not all(new is old or extends(new, ids) for old, new, ids in tables):
            return StudyIndex(study)
        edited_links = replaced_keys(links, study.links)
        if any(links[key][1:3] != study.links[key][1:3] for key in edited_links) or any(
            stages[key].values.get(label) != study.stages[key].values.get(label)
            for key in replaced_keys(stages, study.stages)
            for label in self._labels
        ):
            return StudyIndex(study)
        index = self if len(study.stages) + len(study.links) == len(stages) + len(links) else self._grown(study)
        index._stages, index._links = study.stages, study.links
        for field, numbers in index._link_numbers.items() if edited_links else ():
            edited = _numbers(study.links[key].values.get(field) for key in edited_links)
            numbers[index.rows_of_links(edited_links)] = edited
        return index

    def _grown(self, study: StudyData) -> StudyIndex:
        """A copy that also has the stages and links that have been added at the end."""
        stages = list(islice(study.stages.values(), len(self.stage_ids), None))
        links = list(islice(study.links.values(), len(self.link_ids), None))
        grown = StudyIndex(StudyData())
        grown.stage_ids, grown.link_ids = list(study.stages), list(study.links)
        grown.stage_rows = self.stage_rows | {stage.id: row for row, stage in enumerate(stages, len(self.stage_ids))}
        new_ends = rows_of([end for link in links for end in link[1:3]], grown.stage_rows).reshape(-1, 2)
        grown.ends = np.concatenate([self.ends, new_ends])
        for key, label in self._labels.items():
            grown._labels[key] = label.followed_by([stage.values.get(key) for stage in stages])
        for field, numbers in self._link_numbers.items():
            grown._link_numbers[field] = np.append(numbers, _numbers(link.values.get(field) for link in links))
        return grown

    def link_numbers(self, field: str, overrides: Mapping[str, Values]) -> NDArray[np.float64]:
        """Each link's value of a field, under a scenario's overrides. It is 0 where it is blank or no number."""
        if field not in self._link_numbers:
            self._link_numbers[field] = _numbers(link.values.get(field) for link in self._links.values())
        numbers = np.append(self._link_numbers[field], 0.0)  # the last place takes links that have been deleted
        if overridden := {key: values[field] for key, values in overrides.items() if field in values}:
            numbers[rows_of(overridden, self.link_rows)] = _numbers(overridden.values())
        return numbers[:-1]

    def rows(self, stage_ids: Collection[str]) -> Indexes:
        """−1 for an id that is unknown. Large collections, which must not change, are looked up only once."""
        if len(stage_ids) < _FEWEST_REMEMBERED:
            return rows_of(stage_ids, self.stage_rows)
        if not any(known is stage_ids for known, _ in self._looked_up):
            in_order = len(stage_ids) == len(self.stage_ids) and list(stage_ids) == self.stage_ids
            self._looked_up.append(
                (stage_ids, np.arange(len(stage_ids)) if in_order else rows_of(stage_ids, self.stage_rows))
            )
        return next(rows for known, rows in self._looked_up if known is stage_ids)

    def label(self, key: str) -> Labelling:
        """By storage key. A stage without the label has the text ""."""
        if key not in self._labels:
            self._labels[key] = Labelling.of([stage.values.get(key) for stage in self._stages.values()])
        return self._labels[key]

    def distinct(self, key: str) -> list[str]:
        """The texts of a label that are in use."""
        return list(filter(None, self.label(key).texts))

    def mask(self, stage_ids: Collection[str]) -> Mask:
        if isinstance(stage_ids, StageSet):
            return membership(self.stage_ids, stage_ids)
        mask = np.zeros(len(self.stage_ids) + 1, np.bool_)  # the last place takes the ids that are unknown
        mask[self.rows(stage_ids)] = True
        return mask[:-1]

    def rows_of_links(self, link_ids: Collection[str]) -> Indexes:
        return rows_of(link_ids, self.link_rows)

    def ids(self, rows: Indexes) -> list[str]:
        return list(map(self.stage_ids.__getitem__, rows.tolist()))

    def with_neighbours(self, stages: Mask, *, downstream: bool) -> Mask:
        near, far = self.ends.T if downstream else self.ends.T[::-1]
        found = stages.copy()
        found[far[stages[near]]] = True
        return found

    def reachable(self, stages: Mask, *, downstream: bool) -> Mask:
        while ((further := self.with_neighbours(stages, downstream=downstream)) != stages).any():
            stages = further
        return stages


def _numbers(values: Iterable[Any]) -> NDArray[np.float64]:
    return np.array([each if type(each) in (int, float) and abs(each) < 1e300 else 0 for each in values], float)


def rows_of(keys: Collection[str], rows: dict[str, int]) -> Indexes:
    """−1 for a key that has none."""
    return np.fromiter(map(rows.get, keys, repeat(-1)), np.intp, len(keys))
