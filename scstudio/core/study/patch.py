"""The difference between two states of a study, as plain data: what undo and redo hold."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress, islice
from operator import is_not
from typing import Any

from scstudio.core.study.records import StudyData


def extends(table: Mapping[str, Any], keys: list[str]) -> bool:
    """Whether it begins with these keys, in this order."""
    return list(islice(table, len(keys))) == keys


def replaced_keys(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Where `new` extends `old`. Edits share the rows that they leave alone, so this is quick."""
    return [] if old is new else list(compress(new, map(is_not, old.values(), new.values())))


@dataclass(frozen=True)
class _TablePatch:
    """Changes to one ordered dictionary. `inserted` keeps each row's place, so that undo restores the order too."""

    removed: frozenset[str]
    replaced: Mapping[str, Any]
    inserted: tuple[tuple[int, str, Any], ...]

    @classmethod
    def between(cls, old: Mapping[str, Any], new: Mapping[str, Any]) -> _TablePatch:
        if extends(new, list(old)):
            replaced = {key: new[key] for key in replaced_keys(old, new) if old[key] != new[key]}
            added = enumerate(islice(new.items(), len(old), None), len(old)) if len(new) > len(old) else ()
            return cls(frozenset(), replaced, tuple((place, *row) for place, row in added))
        if old == new:
            return cls(frozenset(), {}, ())
        kept_in_order = [key for key in old if key in new] == [key for key in new if key in old]
        if not kept_in_order:
            return cls(frozenset(old), {}, tuple((place, *row) for place, row in enumerate(new.items())))
        return cls(
            frozenset(old.keys() - new.keys()),
            {key: row for key, row in new.items() if key in old and old[key] is not row and old[key] != row},
            tuple((place, key, row) for place, (key, row) in enumerate(new.items()) if key not in old),
        )

    def __bool__(self) -> bool:
        return bool(self.removed or self.replaced or self.inserted)

    def reversed(self, old: Mapping[str, Any], new: Mapping[str, Any]) -> _TablePatch:
        if self.removed:
            return _TablePatch.between(new, old)
        return _TablePatch(frozenset(key for _, key, _ in self.inserted), {key: old[key] for key in self.replaced}, ())

    def apply(self, table: Mapping[str, Any]) -> dict[str, Any]:
        if not self.removed and not self.inserted:
            return {**table, **self.replaced}
        if not self.removed and self.inserted[0][0] == len(table):
            return {**table, **self.replaced, **{key: row for _, key, row in self.inserted}}
        if not self.inserted:
            shortened = {**table, **self.replaced}
            for key in self.removed:
                del shortened[key]
            return shortened
        kept = ((key, self.replaced.get(key, row)) for key, row in table.items() if key not in self.removed)
        result: dict[str, Any] = {}
        for place, key, row in self.inserted:
            result.update([next(kept) for _ in range(place - len(result))])
            result[key] = row
        result.update(kept)
        return result


@dataclass(frozen=True)
class Patch:
    """Turns one state of a study into another. It is false if they are the same."""

    tables: Mapping[str, _TablePatch]
    attributes: Mapping[str, Any]

    @classmethod
    def between(cls, old: StudyData, new: StudyData) -> Patch:
        tables, attributes = {}, {}
        for name in (field.name for field in dataclasses.fields(old) if field.compare):
            before, after = getattr(old, name), getattr(new, name)
            if before is after:
                continue
            if isinstance(after, dict):
                if patch := _TablePatch.between(before, after):
                    tables[name] = patch
            elif before != after:
                attributes[name] = after
        return cls(tables, attributes)

    def __bool__(self) -> bool:
        return bool(self.tables or self.attributes)

    @property
    def removes(self) -> bool:
        return any(patch.removed for patch in self.tables.values())

    def reversed(self, old: StudyData, new: StudyData) -> Patch:
        """The way back, for a patch between these two."""
        tables = {name: patch.reversed(getattr(old, name), getattr(new, name)) for name, patch in self.tables.items()}
        return Patch(tables, {name: getattr(old, name) for name in self.attributes})

    def apply(self, study: StudyData) -> StudyData:
        """The patched study. It shares with `study` the tables that did not change, so edit only a copy of it."""
        tables: dict[str, Any] = {name: patch.apply(getattr(study, name)) for name, patch in self.tables.items()}
        return dataclasses.replace(study, **tables, **self.attributes)
