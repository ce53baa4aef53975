"""Every field that the installed plugins know, and the key under which each is stored."""

from __future__ import annotations

import contextlib
import functools
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, Protocol

from scstudio.core.fields.field import SCOPES, Field, Scope
from scstudio.core.fields.labels import is_label, label_field, label_fields
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.problems import BadValueError, InputError, Problem, did_you_mean, quote


class FieldOwner(Protocol):
    """A declaration that brings fields of its own."""

    @property
    def id(self) -> str: ...

    def fields(self, scope: Scope) -> tuple[Field, ...]: ...


def storage_key(owner_id: str, field: Field) -> str:
    """A shared field is stored under its name, and any other as `OWNER.name`, so that plugins cannot collide."""
    return field.name if field.shared else f"{owner_id}.{field.name}"


def former_keys(owner: FieldOwner) -> dict[str, str]:
    """The keys under which the owner once stored fields that are now shared, each with the shared name."""
    return {f"{owner.id}.{field.name}": field.name for field in owner.fields("stage") if field.formerly_own}


@functools.lru_cache(maxsize=4096)
def fold_name(name: str) -> str:
    """A name with its case, spacing and punctuation taken out: `Lead Time` and `lead_time` fold alike."""
    return re.sub(r"[\s_-]+", "", name.casefold())


def with_choices(field: Field, titles: Mapping[str, str]) -> Field:
    """The choices are the ids, shown by title unless two could then be taken for each other."""
    owners = {(fold_name(name), key) for key, title in titles.items() for name in (key, title)}
    distinct = len({name for name, _ in owners}) == len(owners)
    return replace(field, choices=tuple(titles), choice_labels=tuple(titles.values()) if distinct else ())


class FieldCatalog:
    """`former` gives the shared name behind each key that was once a plugin's own, such as `PLUGIN.yield_rate`.

    Such a key is just another name for the shared field, unless two plugins had one each. Those could differ, so a
    value can still be stored under either, and then holds for that plugin alone.
    """

    def __init__(self, owners: Iterable[FieldOwner] = (), policy_titles: Mapping[str, str] | None = None) -> None:
        self._fields = {scope: dict(SHARED_FIELDS[scope]) for scope in SCOPES}
        self.former: dict[str, str] = {}
        for owner in owners:
            self.former |= former_keys(owner)
            for scope in SCOPES:
                own = (field for field in owner.fields(scope) if not field.shared)
                self._fields[scope].update((storage_key(owner.id, field), field) for field in own)
        stage = self._fields["stage"]
        stage["policy"] = with_choices(stage["policy"], policy_titles or {})
        self._keys = {scope: self._index(self._fields[scope]) for scope in SCOPES}
        self._kept_apart: dict[str, list[str]] = {}
        for key, name in self.former.items():
            twins = [each for each in self.former if self.former[each] == name]
            if len(twins) > 1:
                self._kept_apart[name] = twins
            self._keys["stage"][fold_name(key)] = [key if len(twins) > 1 else name]
            label = f"{stage[name].label}, for {key.partition('.')[0]} only"
            stage[key] = replace(stage[name], label=label, shared=False, default=None, blank="the shared one")

    def superseded(self, stage_values: Mapping[str, Any]) -> dict[str, None]:
        """Blanks for the values that plugins keep apart, where these values set the shared field for them all."""
        kept = (key for name, keys in self._kept_apart.items() if name in stage_values for key in keys)
        return {key: None for key in kept if key not in stage_values}

    def fields(self, scope: Scope) -> Mapping[str, Field]:
        """The fields by storage key."""
        return self._fields[scope]

    def field(self, scope: Scope, key: str) -> Field | None:
        """The field that is stored under this key, be it a free label."""
        return label_field(key) if scope == "stage" and is_label(key) else self._fields[scope].get(key)

    def fields_among(self, scope: Scope, keys: Collection[str]) -> dict[str, Field]:
        """The fields and free labels that these storage keys stand for, in the catalog's order."""
        known = {key: field for key, field in self._fields[scope].items() if key in keys}
        return known | label_fields(keys) if scope == "stage" else known

    def keys_for(self, scope: Scope, name: str, owners: Collection[str] = ()) -> list[str]:
        """Where a value called `name` goes: `MODEL.field` is that model's; a bare name, everyone's who declares it.

        If any of `owners` declares it, it goes only to those.
        """
        if scope == "stage" and is_label(name):
            return [name]
        keys = self._keys[scope].get(fold_name(name), [])
        return ([key for key in keys if key.partition(".")[0] in owners] if owners else None) or list(keys)

    def parse(
        self, scope: Scope, entered: Mapping[str, object], place: str, owners: Collection[str] = ()
    ) -> dict[str, Any]:
        """Values by name, as typed or passed by a script, to values by storage key. None stands for blank.

        A bare name's value goes to those of its fields that can take it.
        """
        values: dict[str, Any] = {}
        problems = []
        for name, value in entered.items():
            keys, refusals = self.keys_for(scope, name, owners), []
            if not keys:
                known = sorted({field.name for field in self._fields[scope].values()})
                noun = "setting" if scope == "setting" else f"{scope} field"
                mend = f"{did_you_mean(name, known)}The {noun}s are {', '.join(known)}."
                problems.append(Problem(f"There is no {noun} called {quote(name)}.", mend, place))
            for key in keys:
                try:
                    values[key] = (self._fields[scope].get(key) or label_field(key)).parse(value)
                except BadValueError as error:
                    refusals.append(Problem(error.message, error.mend, f"{place}, {name}", field=key))
            if len(refusals) == len(keys):
                problems += {str(each): each for each in refusals[::-1]}.values()
        if problems:
            raise InputError(problems)
        return values

    def parse_each(
        self, scope: Scope, entered: Mapping[str, Mapping[str, object]], place: str
    ) -> dict[str, dict[str, Any]]:
        """`parse` for each of many stages or links, by id. Each name is looked up once."""
        keys = {name: self.keys_for(scope, name) for name in set().union(*entered.values())}
        if all(len(each) == 1 for each in keys.values()):
            key_of = {name: key for name, (key,) in keys.items()}
            parsers = {name: (self.field(scope, key) or label_field(key)).parse for name, key in key_of.items()}
            with contextlib.suppress(BadValueError):  # `parse` then says what is wrong
                return {
                    item: {key_of[name]: parsers[name](value) for name, value in values.items()}
                    for item, values in entered.items()
                }
        return {item: self.parse(scope, values, place) for item, values in entered.items()}

    @staticmethod
    def _index(fields: Mapping[str, Field]) -> dict[str, list[str]]:
        by_label: dict[str, list[str]] = defaultdict(list)
        by_name: dict[str, list[str]] = defaultdict(list)
        for key, field in fields.items():
            for label in {fold_name(each) for each in (field.label, *field.former_labels)}:
                by_label[label].append(key)
            for name in {fold_name(key), fold_name(field.name)}:
                by_name[name].append(key)
        return by_label | by_name
