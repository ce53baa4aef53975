"""What a scenario changes, in words, and how to take it back."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.field import Scope
from scstudio.core.fields.units import Units
from scstudio.core.problems import quote
from scstudio.core.study.records import BASE_SCENARIO, StudyData, Values, merged

_PRESENCE = "In the network"


class Difference(NamedTuple):
    """`key` is a storage key, or "" where the whole stage or link is switched off. `id` is "" for a setting."""

    scope: Scope
    id: str
    key: str
    place: str
    label: str
    before: str
    after: str


def differences(one: StudyData, other: StudyData, catalog: FieldCatalog) -> Iterator[Difference]:
    """Between two studies with their scenarios applied. A link that went with its stage is not listed."""
    yield from _between("setting", "", "Settings", one.settings, other.settings, catalog, one.units())
    scopes: tuple[Scope, ...] = ("stage", "link")
    for scope in scopes:
        olds, news = (study.stages if scope == "stage" else study.links for study in (one, other))
        for key in dict.fromkeys([*olds, *news]):
            if key in olds and key in news:
                if olds[key].values != news[key].values:
                    values = olds[key].values, news[key].values
                    yield from _between(scope, key, _place(one, scope, key), *values, catalog, one.units())
                continue
            has, lacks = (one, other) if key in olds else (other, one)
            if scope == "stage" or {has.links[key].source, has.links[key].target} <= lacks.stages.keys():
                words = ("yes", "no") if key in olds else ("no", "yes")
                yield Difference(scope, key, "", _place(has, scope, key), _PRESENCE, *words)


def overrides_of(study: StudyData, name: str, catalog: FieldCatalog) -> Iterator[Difference]:
    """All that a scenario holds, whether or not it has any effect."""
    scenario, units = study.scenario(name), study.units()
    after = merged(study.settings, scenario.settings)
    yield from _between("setting", "", "Settings", study.settings, after, catalog, units, scenario.settings)
    scopes: tuple[Scope, ...] = ("stage", "link")
    for scope in scopes:
        records = study.stages if scope == "stage" else study.links
        by_id, off = (
            (scenario.stages, scenario.stages_off) if scope == "stage" else (scenario.links, scenario.links_off)
        )
        for key in sorted(off):
            yield Difference(scope, key, "", _place(study, scope, key), _PRESENCE, "yes", "no")
        for key, values in by_id.items():
            before = records[key].values if key in records else {}
            place = _place(study, scope, key)
            yield from _between(scope, key, place, before, merged(before, values), catalog, units, values)


def revert(study: StudyData, name: str, scope: Scope, item_id: str, key: str | None = None) -> None:
    """Drop the override of one field; with `key` "", switch the item on; and with None, do all that for the item."""
    scenario = study.scenario(name)

    def without(values: Values) -> Values:
        return {each: value for each, value in values.items() if key not in (None, each)}

    if scope == "setting":
        study.scenarios[name] = replace(scenario, settings=without(scenario.settings))
        return
    by_id = dict(getattr(scenario, f"{scope}s"))
    if kept := without(by_id.get(item_id, {})):
        by_id[item_id] = kept
    else:
        by_id.pop(item_id, None)
    off = getattr(scenario, f"{scope}s_off") - (set() if key else {item_id})
    study.scenarios[name] = replace(scenario, **{f"{scope}s": by_id, f"{scope}s_off": off})


def orphan_notice(study: StudyData, name: str | None) -> str:
    if not name or name == BASE_SCENARIO or not (count := study.orphaned_overrides(name)):
        return ""
    return f"The scenario {quote(name)} has overrides for deleted stages or links ({count:,}), which have no effect."


def _place(study: StudyData, scope: Scope, key: str) -> str:
    if key not in (study.stages if scope == "stage" else study.links):
        return f"A deleted {scope}"
    return study.stages[key].name if scope == "stage" else study.link_name(study.links[key])


def _between(
    scope: Scope,
    item_id: str,
    place: str,
    olds: Values,
    news: Values,
    catalog: FieldCatalog,
    units: Units,
    listed: Values | None = None,
) -> Iterator[Difference]:
    for key in listed or [key for key in {**olds, **news} if olds.get(key) != news.get(key)]:
        field = catalog.field(scope, key)
        texts = [
            "blank" if value is None else units.cell(value, field.unit) if field and isinstance(value, float)
            else field.to_text(value) if field else str(value)
            for value in (olds.get(key), news.get(key))
        ]  # fmt: skip
        if texts[0] == texts[1] and field:  # they differ only past the digits shown
            texts = [field.to_text(values.get(key)) for values in (olds, news)]
        yield Difference(scope, item_id, key, place, units.heading(field.label, field.unit) if field else key, *texts)
