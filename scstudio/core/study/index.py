"""A study's stages, links and labels as arrays, so that a whole company can be folded or traced in milliseconds."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from itertools import count, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scstudio.core.study.patch import replaced_keys
from scstudio.core.study.records import StudyData

Indexes = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Labelling(NamedTuple):
    """The distinct texts of a label, in the order of their first stages, and each stage's place among them."""

    texts: list[str]
    codes: Indexes

    def having(self, text: str) -> Mask:
        return np.asarray(self.codes == (self.texts.index(text) if text in self.texts else -1))

    def among(self, stages: Mask) -> list[str]:
        """The texts that these stages have, but for the blank one."""
        return [text for code in np.unique(self.codes[stages]).tolist() if (text := self.texts[code])]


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

    @cached_property
    def link_rows(self) -> dict[str, int]:
        return dict(zip(self.link_ids, count()))

    def following(self, study: StudyData) -> StudyIndex:
        """The index of an edited study. It is this same one if the edit has changed nothing that it holds."""
        stages, links = self._stages, self._links
        if study.links is not links and (
            list(study.links) != self.link_ids
            or any(links[key][1:3] != study.links[key][1:3] for key in replaced_keys(links, study.links))
        ):
            return StudyIndex(study)
        if study.stages is not stages and (
            list(study.stages) != self.stage_ids
            or any(
                stages[key].values.get(label) != study.stages[key].values.get(label)
                for key in replaced_keys(stages, study.stages)
                for label in self._labels
            )
        ):
            return StudyIndex(study)
        self._stages, self._links = study.stages, study.links
        return self

    def label(self, key: str) -> Labelling:
        """By storage key. A stage without the label has the text ""."""
        if key not in self._labels:
            values = [stage.values.get(key) for stage in self._stages.values()]
            texts = [each if type(each) is str else "" if each is None else str(each) for each in values]
            codes = dict(zip(dict.fromkeys(texts), count()))
            self._labels[key] = Labelling(list(codes), rows_of(texts, codes))
        return self._labels[key]

    def distinct(self, key: str) -> list[str]:
        """The texts of a label that are in use."""
        return list(filter(None, self.label(key).texts))

    def mask(self, stage_ids: Collection[str]) -> Mask:
        mask = np.zeros(len(self.stage_ids) + 1, np.bool_)  # the last place takes the ids that are unknown
        mask[rows_of(stage_ids, self.stage_rows)] = True
        return mask[:-1]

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


def rows_of(keys: Collection[str], rows: dict[str, int]) -> Indexes:
    """−1 for a key that has none."""
    return np.fromiter(map(rows.get, keys, repeat(-1)), np.intp, len(keys))
