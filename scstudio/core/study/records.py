"""A study as it is stored: one network, its settings and its scenarios."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from scstudio.core.fields.field import Scope
from scstudio.core.fields.labels import is_label
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.fields.units import Units
from scstudio.core.problems import InputError, Problem, did_you_mean, name_some, quote
from scstudio.core.study.conventions import Conventions

# Values by storage key. A mapping is replaced, never changed, so copies of a study can share it.
Values = Mapping[str, Any]
Position = tuple[float, float]
BASE_SCENARIO = "Base"


class StageRecord(NamedTuple):
    id: str
    name: str
    values: Values
    position: Position | None = None


class LinkRecord(NamedTuple):
    id: str
    source: str
    target: str
    values: Values


class Group(NamedTuple):
    """Stages that are drawn together. A stage is in at most one group, and no model knows of groups."""

    id: str
    name: str
    members: frozenset[str]
    collapsed: bool = False


class DataSource(NamedTuple):
    """Where Refresh reads from: an importer's id, a file or an address with no password, and how to read it."""

    format: str
    location: str
    options: Mapping[str, str]
    columns: Mapping[str, str]


class Note(NamedTuple):
    """Text on the drawing. `position` is its top left corner."""

    id: str
    text: str
    position: Position


class Review(NamedTuple):
    """What the user made of a stage's recommendation, with the values that they saw and any that they put instead."""

    verdict: Literal["accepted", "rejected"]
    recommended: Values
    overrides: Values


class Threshold(NamedTuple):
    """A change is worth making if a parameter moves by this `share` of today's, and it is worth this `amount`."""

    share: float
    amount: float = 0


@dataclass(frozen=True)
class Scenario:
    """Overrides on the base study, by stage or link id. An override of None blanks the base's value."""

    name: str
    settings: Values = field(default_factory=dict)
    stages: Mapping[str, Values] = field(default_factory=dict)
    links: Mapping[str, Values] = field(default_factory=dict)
    stages_off: frozenset[str] = frozenset()
    links_off: frozenset[str] = frozenset()


def merged(values: Values, changes: Values) -> dict[str, Any]:
    """`values` with `changes` laid over them. A change to None removes the key."""
    if not values:
        return {key: value for key, value in changes.items() if value is not None}
    result = {**values, **changes}
    for key, value in changes.items():
        if value is None:
            del result[key]
    return result


@dataclass
class StudyData:
    """Inputs only, by storage key and unchecked. `model` is the one to show when the study opens.

    `reviews` are by stage id. No model sees them, their `threshold`, or the `conventions` of the imported file.
    """

    title: str = ""
    description: str = ""
    model: str = ""
    settings: Values = field(default_factory=dict)
    stages: dict[str, StageRecord] = field(default_factory=dict)
    links: dict[str, LinkRecord] = field(default_factory=dict)
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    groups: dict[str, Group] = field(default_factory=dict)
    notes: dict[str, Note] = field(default_factory=dict)
    source: DataSource | None = None
    value_versions: Mapping[str, int] = field(default_factory=dict)
    _last_number: dict[str, int] = field(default_factory=dict, compare=False, repr=False)
    # The fields above may be given by position, so a new one goes at the end.
    # Where folded cards stand, by the label's storage key and then by its text. It is replaced, never changed.
    card_positions: Mapping[str, Mapping[str, Position]] = field(default_factory=dict)
    reviews: dict[str, Review] = field(default_factory=dict)
    threshold: Threshold | None = None
    conventions: Conventions | None = None

    def copy(self) -> StudyData:
        """A copy that can be edited freely. It is cheap, because records are shared."""
        return dataclasses.replace(
            self,
            stages=dict(self.stages),
            links=dict(self.links),
            scenarios=dict(self.scenarios),
            groups=dict(self.groups),
            notes=dict(self.notes),
            reviews=dict(self.reviews),
            _last_number=dict(self._last_number),
        )

    def __getstate__(self) -> dict[str, Any]:
        """Records go as columns, which pickle several times faster than a named tuple for each."""
        columns = {part: list(zip(*getattr(self, part).values(), strict=True)) for part in ("stages", "links")}
        return vars(self) | columns

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.stages = {row[0]: tuple.__new__(StageRecord, row) for row in zip(*state["stages"], strict=True)}
        self.links = {row[0]: tuple.__new__(LinkRecord, row) for row in zip(*state["links"], strict=True)}

    def add_stage(self, name: str, values: Values | None = None, position: Position | None = None) -> str:
        stage_id = self._new_id("s", self.stages)
        self.stages[stage_id] = StageRecord(stage_id, name, merged({}, values) if values else {}, position)
        return stage_id

    def add_link(self, source_id: str, target_id: str, values: Values | None = None) -> str:
        link_id = self._new_id("l", self.links)
        self.links[link_id] = LinkRecord(link_id, source_id, target_id, merged({}, values) if values else {})
        return link_id

    def add_group(self, name: str, stage_ids: Iterable[str], *, collapsed: bool = False) -> str:
        """The stages leave any group that they were in."""
        members = frozenset(stage_ids)
        self.ungroup(members)
        group_id = self._new_id("g", self.groups)
        self.groups[group_id] = Group(group_id, name, members, collapsed)
        return group_id

    def ungroup(self, stage_ids: Iterable[str]) -> None:
        leaving = frozenset(stage_ids)
        groups = (group._replace(members=group.members - leaving) for group in self.groups.values())
        self.groups = {group.id: group for group in groups if group.members}

    def add_note(self, text: str, position: Position) -> str:
        note_id = self._new_id("n", self.notes)
        self.notes[note_id] = Note(note_id, text, position)
        return note_id

    def remove(self, stage_ids: Iterable[str] = (), link_ids: Iterable[str] = (), note_ids: Iterable[str] = ()) -> None:
        """Remove these, and every link that touches one of the stages."""
        stages, links, notes = set(stage_ids), set(link_ids), set(note_ids)
        self.ungroup(stages)
        self.notes = {key: note for key, note in self.notes.items() if key not in notes}
        self.reviews = {key: review for key, review in self.reviews.items() if key not in stages}
        self.stages = {key: stage for key, stage in self.stages.items() if key not in stages}
        self.links = {
            key: link
            for key, link in self.links.items()
            if key not in links and link.source not in stages and link.target not in stages
        }

    def rename_stage(self, stage_id: str, name: str) -> None:
        self.stages[stage_id] = self.stages[stage_id]._replace(name=name)

    def move_stage(self, stage_id: str, position: Position) -> None:
        self.stages[stage_id] = StageRecord(*self.stages[stage_id][:3], position)

    def set_values(
        self, stages: Mapping[str, Values], links: Mapping[str, Values], scenario: str | None = None
    ) -> None:
        """Lay changes, by stage id and by link id, over the base or over a scenario."""
        if scenario is not None:
            old = self.scenario(scenario)
            self._replace_scenario(
                old,
                stages=_overridden(old.stages, self.stages, stages),
                links=_overridden(old.links, self.links, links),
            )
            return
        for key, changes in stages.items():
            _, name, values, position = self.stages[key]
            self.stages[key] = StageRecord(key, name, merged(values, changes), position)
        for key, changes in links.items():
            self.links[key] = self.links[key]._replace(values=merged(self.links[key].values, changes))

    def set_settings(self, changes: Values, scenario: str | None = None) -> None:
        if scenario is None:
            self.settings = merged(self.settings, changes)
        else:
            old = self.scenario(scenario)
            self._replace_scenario(old, settings=_overrides(old.settings, self.settings, changes))

    def transform(self, scope: Scope, change: Callable[[Values], Values]) -> None:
        """Rewrite all the values of a scope. Each scenario comes out as if it had been rewritten by itself."""

        def overrides(base: Values, old: Values) -> dict[str, Any]:
            before, after = change(base), change(merged(base, old))
            # An override that equals the base is kept, since it still holds if the base is edited.
            keys = {**old, **before, **after}
            return {
                key: after.get(key) for key in keys if before.get(key) != after.get(key) or key in old.keys() & after
            }

        if scope == "setting":
            for scenario in list(self.scenarios.values()):
                self._replace_scenario(scenario, settings=overrides(self.settings, scenario.settings))
            self.settings = change(self.settings)
            return
        records: dict[str, Any] = self.stages if scope == "stage" else self.links
        for scenario in list(self.scenarios.values()):
            by_id = {
                key: overrides(records[key].values if key in records else {}, values)
                for key, values in getattr(scenario, f"{scope}s").items()
            }
            self._replace_scenario(scenario, **{f"{scope}s": by_id})
        for key, record in records.items():
            if (values := change(record.values)) is not record.values:
                records[key] = record._replace(values=values)

    def stage_values(self, stage_id: str, scenario: str | None = None) -> Values:
        overrides = self.scenario(scenario).stages.get(stage_id) if scenario else None
        return merged(self.stages[stage_id].values, overrides) if overrides else self.stages[stage_id].values

    def link_values(self, link_id: str, scenario: str | None = None) -> Values:
        overrides = self.scenario(scenario).links.get(link_id) if scenario else None
        return merged(self.links[link_id].values, overrides) if overrides else self.links[link_id].values

    def switch_off(self, scenario: str, stage_ids: Iterable[str] = (), link_ids: Iterable[str] = ()) -> None:
        old = self.scenario(scenario)
        self._replace_scenario(old, stages_off=old.stages_off.union(stage_ids), links_off=old.links_off.union(link_ids))

    def scenario(self, name: str) -> Scenario:
        if name not in self.scenarios:
            known = [BASE_SCENARIO, *self.scenarios]
            mend = f"{did_you_mean(name, known)}The study has {name_some(known, 12)}."
            raise InputError(Problem(f"There is no scenario called {quote(name)}.", mend))
        return self.scenarios[name]

    def under(self, scenario_name: str | None) -> StudyData:
        """A copy with that scenario's overrides applied, and no scenarios. None or "Base" gives the base."""
        flat = self.copy()
        flat.scenarios = {}
        if scenario_name is None or scenario_name == BASE_SCENARIO:
            return flat
        scenario = self.scenario(scenario_name)
        flat.set_settings(scenario.settings)
        flat.set_values(
            {key: values for key, values in scenario.stages.items() if key in flat.stages},
            {key: values for key, values in scenario.links.items() if key in flat.links},
        )
        if scenario.stages_off or scenario.links_off:
            flat.remove(scenario.stages_off, scenario.links_off)
        return flat

    def orphaned_overrides(self, scenario_name: str) -> int:
        """How many of the stages and links that the scenario overrides have been deleted."""
        scenario = self.scenario(scenario_name)
        stages = (scenario.stages.keys() | scenario.stages_off) - self.stages.keys()
        return len(stages) + len((scenario.links.keys() | scenario.links_off) - self.links.keys())

    def unused_name(self, stem: str) -> str:
        """`Plant 1`, or `Plant 2` if that is taken, and so on."""
        taken = {stage.name for stage in self.stages.values()}
        return next(name for number in range(1, len(taken) + 2) if (name := f"{stem} {number}") not in taken)

    def unused_scenario_name(self, stem: str) -> str:
        names = (stem if number == 1 else f"{stem} {number}" for number in range(1, len(self.scenarios) + 3))
        return next(name for name in names if name not in self.scenarios and name != BASE_SCENARIO)

    def link_name(self, link: LinkRecord) -> str:
        return f"{self.stages[link.source].name} → {self.stages[link.target].name}"

    def units(self) -> Units:
        fields = SHARED_FIELDS["setting"]
        period, currency = (self.settings.get(name) or fields[name].default for name in ("period", "currency"))
        return Units(str(period), str(currency))

    def owners(self) -> set[str]:
        """The ids of the plugins that have values stored here."""
        tables = [self.settings, *(stage.values for stage in self.stages.values())]
        tables += [link.values for link in self.links.values()]
        for scenario in self.scenarios.values():
            tables += [scenario.settings, *scenario.stages.values(), *scenario.links.values()]
        return {key.partition(".")[0] for key in set().union(*tables) if "." in key and not is_label(key)}

    def _replace_scenario(self, old: Scenario, **changes: Any) -> None:
        self.scenarios[old.name] = dataclasses.replace(old, **changes)

    def _new_id(self, prefix: str, in_use: Mapping[str, object]) -> str:
        number = self._last_number.get(prefix, len(in_use))
        while True:
            number += 1
            candidate = f"{prefix}{number}"
            # A deleted stage's overrides must not fall on a new stage.
            taken = candidate in self.stages or candidate in self.links or candidate in self.groups
            if not (taken or candidate in self.notes or (self.scenarios and self._is_overridden(candidate))):
                self._last_number[prefix] = number
                return candidate

    def _is_overridden(self, item_id: str) -> bool:
        return any(
            item_id in ids
            for each in self.scenarios.values()
            for ids in (each.stages, each.links, each.stages_off, each.links_off)
        )


def _overrides(old: Values, base: Values, changes: Values) -> dict[str, Any]:
    """Setting a value back to the base's removes its override."""
    return {key: value for key, value in {**old, **changes}.items() if key not in changes or value != base.get(key)}


def _overridden(
    old: Mapping[str, Values], records: Mapping[str, StageRecord | LinkRecord], changes: Mapping[str, Values]
) -> dict[str, Values]:
    updated = {key: _overrides(old.get(key, {}), records[key].values, values) for key, values in changes.items()}
    return {key: values for key, values in {**old, **updated}.items() if values}
