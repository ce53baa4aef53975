"""A study's stage inputs, read by column."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import compress, count
from operator import is_not
from typing import Any

import numpy as np

from scstudio.core.fields.labels import label_fields
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.results import Output
from scstudio.core.study.index import Labelling, Mask
from scstudio.core.study.patch import extends
from scstudio.core.study.records import StageRecord

_SHARED_LABELS = ("item", "description", "location", "region", "unit_of_measure")


class StageInputs:
    """Each column is gathered once. `follow` carries the columns over an edit, so that large studies stay quick."""

    def __init__(self, stages: Mapping[str, StageRecord]) -> None:
        self._start_over(stages)

    def _start_over(self, stages: Mapping[str, StageRecord]) -> None:
        self._stages, self._records = stages, list(stages.values())
        self.ids = list(stages)
        self._keys: frozenset[str] | None = None
        self._columns: dict[str, list[Any]] = {}
        self._folded: dict[str, list[str]] = {}
        self._labellings: dict[str, Labelling] = {}
        self._reordered: tuple[list[str], list[int]] = [], []

    def follow(self, stages: Mapping[str, StageRecord]) -> None:
        if stages is self._stages:
            return
        if not extends(stages, self.ids):
            self._start_over(stages)
            return
        old, new = self._records, list(stages.values())
        self._stages, self._records = stages, new
        edited = list(compress(count(), map(is_not, old, new)))
        if any(old[row].values.keys() - new[row].values.keys() for row in edited):
            self._keys = None
        elif self._keys is not None:
            self._keys = self._keys.union(*(new[row].values for row in edited))
        if added := new[len(old) :]:
            self._append(added)
        for key, before in self._columns.items():
            values = self._gather(key, [new[row] for row in edited])
            if values != [before[row] for row in edited]:
                self._columns[key] = after = list(before)  # whoever holds the old column keeps it as it was
                for row, value in zip(edited, values, strict=True):
                    after[row] = value
                self._folded.pop(key, None)
                self._labellings.pop(key, None)

    def _append(self, records: list[StageRecord]) -> None:
        self.ids = [*self.ids, *(record.id for record in records)]
        self._keys = None if self._keys is None else self._keys.union(*(record.values for record in records))
        self._columns = {key: values + self._gather(key, records) for key, values in self._columns.items()}
        self._labellings = {key: each.followed_by(self._gather(key, records)) for key, each in self._labellings.items()}
        self._folded, self._reordered = {}, ([], [])

    @property
    def keys(self) -> frozenset[str]:
        """The storage keys that any stage has filled in."""
        if self._keys is None:
            self._keys = frozenset().union(*[record.values for record in self._records])
        return self._keys

    @property
    def labels(self) -> list[Output]:
        """The item, the location and the other labels that are in use."""
        fields = {key: SHARED_FIELDS["stage"][key] for key in _SHARED_LABELS if key in self.keys}
        return [Output(key, field.label) for key, field in (fields | label_fields(self.keys)).items()]

    def column(self, key: str) -> list[Any]:
        """The values under a storage key, or the names for "name", in the order of `ids`."""
        if key not in self._columns:
            unused = key != "name" and self._keys is not None and key not in self._keys
            self._columns[key] = [None] * len(self.ids) if unused else self._gather(key, self._records)
        return self._columns[key]

    def column_for(self, key: str, stage_ids: list[str]) -> list[Any]:
        """The same in another order. It is blank for a stage that is gone."""
        values = self.column(key)
        if stage_ids == self.ids:
            return values
        if self._reordered[0] != stage_ids:
            places = dict(zip(self.ids, count()))
            self._reordered = stage_ids, [places.get(each, -1) for each in stage_ids]
        return list(map([*values, None].__getitem__, self._reordered[1]))

    def labelling(self, key: str) -> Labelling:
        if key not in self._labellings:
            self._labellings[key] = Labelling.of(self.column(key))
        return self._labellings[key]

    def containing(self, word: str) -> Mask:
        """The stages whose name, kind or any label holds the word, which is in lower case."""
        found = np.zeros(len(self.ids), np.bool_)
        for key in ("name", "kind", *(label.name for label in self.labels)):
            texts, codes = (self.column(key), np.arange(len(found))) if key == "name" else self.labelling(key)
            if key not in self._folded:
                self._folded[key] = list(map(str.casefold, texts))
            found |= np.array([word in text for text in self._folded[key]], np.bool_)[codes]
        return found

    @staticmethod
    def _gather(key: str, records: list[StageRecord]) -> list[Any]:
        if key == "name":
            return [record.name for record in records]
        return [record.values.get(key) for record in records]
