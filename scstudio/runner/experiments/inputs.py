"""The numeric inputs that an experiment may vary, and how they are named: `Imager.lead_time=10:60:10`."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from scstudio.core.declarations.model import Model
from scstudio.core.fields.catalog import fold_name, storage_key
from scstudio.core.fields.field import Field, Scope
from scstudio.core.fields.numbers import parse_number
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.fields.units import count_of
from scstudio.core.problems import BadValueError, InputError, Problem, did_you_mean, quote
from scstudio.core.study.records import Scenario, StudyData, Values
from scstudio.host.registry import installed

MOST_POINTS = 10_000
_VALUES_MEND = "Write FROM:TO:STEP, such as 10:60:10, or a list, such as '5 10 20'. Begin with x for multiples."


@dataclass(frozen=True)
class Input:
    """One field, of the settings or of some stages or links. `name` is its column, and `place` says whose it is."""

    name: str
    scope: Scope
    key: str
    field: Field
    ids: tuple[str, ...] = ("",)
    place: str = ""

    @classmethod
    def at(cls, study: StudyData, scope: Scope, key: str, field: Field, ids: Sequence[str]) -> Input:
        if scope == "setting":
            return cls(field.name, scope, key, field)
        one = study.stages[ids[0]].name if scope == "stage" else study.link_name(study.links[ids[0]])
        place = one if len(ids) == 1 else count_of(len(ids), scope)
        return cls(f"{place}.{field.name}", scope, key, field, tuple(ids), place)

    @property
    def label(self) -> str:
        return f"{self.place}: {self.field.label_in_a_sentence}" if self.place else self.field.label

    def within(self, study: StudyData) -> Input:
        """For a study that has been edited since."""
        if not set(self.ids) <= {"", *study.stages, *study.links}:
            raise InputError(Problem("Some of it has been deleted or switched off.", "Set up a new sweep.", self.place))
        return self

    def values_in(self, study: StudyData) -> dict[str, Any]:
        """By id: what is entered, else the default, else None."""
        return {key: _values(study, self.scope, key).get(self.key, self.field.default) for key in self.ids}

    def changed(self, changes: Scenario, values: Values) -> Scenario:
        """With this field set to `values`, by id."""
        if self.scope == "setting":
            return Scenario("", {**changes.settings, self.key: values[""]}, changes.stages, changes.links)
        old = changes.stages if self.scope == "stage" else changes.links
        new = {**old, **{key: {**old.get(key, {}), self.key: value} for key, value in values.items()}}
        stages, links = (new, changes.links) if self.scope == "stage" else (changes.stages, new)
        return Scenario("", changes.settings, stages, links)


@dataclass(frozen=True)
class Axis:
    """The values to try. `relative` ones multiply what each stage or link has."""

    input: Input
    values: tuple[float, ...]
    relative: bool = False


def numeric_fields(models: Sequence[Model], scope: Scope) -> dict[str, Field]:
    """Those that these models read, by storage key."""
    fields = {storage_key(model.id, field): field for model in models for field in model.fields(scope)}
    if any(model.policy_field for model in models):
        policies = installed().policies.values()
        fields |= {storage_key(policy.id, field): field for policy in policies for field in policy.fields(scope)}
    fields |= SHARED_FIELDS[scope] if scope == "setting" else {}
    return {key: field for key, field in fields.items() if field.type in ("number", "integer")}


def parse_axis(text: str, study: StudyData, models: Sequence[Model]) -> Axis:
    name, equals, values = text.rpartition("=")
    try:
        if not equals:
            raise BadValueError("It has no values.", "Write it like 'Imager.lead_time=10:60:10'.")
        return axis_of(find_input(name.strip(), study, models), values, study)
    except BadValueError as error:
        raise InputError(Problem(error.message, error.mend, f"Vary {quote(text)}")) from None


def find_input(name: str, study: StudyData, models: Sequence[Model]) -> Input:
    """A setting, `STAGE.field` or `SOURCE->TARGET.field`. Stages may be joined by +, or matched with *."""
    if key := _key_for(name, settings := numeric_fields(models, "setting")):
        return Input(name, "setting", key, settings[key])
    for dot in reversed([at for at, char in enumerate(name) if char == "."]):
        scope, ids = _matching(name[:dot], study)
        if ids:
            fields: Mapping[str, Field] = numeric_fields(models, scope)
            wanted = name[dot + 1 :]
            if shared := _shared_name(wanted):
                # A value that one plugin keeps apart would hide the shared one.
                apart = scope == "stage" and any(wanted in study.stages[each].values for each in ids)
                fields, wanted = (installed().catalog.fields(scope), wanted) if apart else (fields, shared)
            if key := _key_for(wanted, fields):
                return Input(
                    name, scope, key, fields[key], tuple(ids), Input.at(study, scope, key, fields[key], ids).place
                )
            known = list(dict.fromkeys(field.name for field in fields.values()))
            message = f"The model has no numeric {scope} field called {quote(wanted)}."
            raise BadValueError(message, f"{did_you_mean(wanted, known)}It has {', '.join(known) or 'none'}.")
    if place := name.rpartition(".")[0]:
        mend = did_you_mean(place, (stage.name for stage in study.stages.values()))
        raise BadValueError(f"No stage or link is called {quote(place)}.", mend + "Name a link as SOURCE->TARGET.")
    known = [field.name for field in settings.values()]
    mend = f"{did_you_mean(name, known)}Write STAGE.field, or one of {', '.join(known)}."
    raise BadValueError(f"There is no numeric setting called {quote(name)}.", mend)


def axis_of(varied: Input, text: str, study: StudyData) -> Axis:
    """A value out of the field's range is kept, and fails as a point."""
    relative, text = text.strip().startswith(("x", "×")), text.strip().lstrip("x×")
    words = text.split(":") if ":" in text else re.split(r",?\s+|[,;]", text.strip())
    if not all(word.strip() for word in words) or (":" in text and len(words) > 3):
        raise BadValueError(f"{quote(text)} gives no values.", _VALUES_MEND)
    numbers = [Decimal(repr(parse_number(word.strip().removesuffix("%")).value)) for word in words]
    is_share = varied.field.unit == "%" and not relative
    if "%" in text and not (is_share or relative):
        raise BadValueError(
            "This input is not a percentage.", "Give plain numbers, or multiples, such as x0.8:1.2:0.1."
        )
    if ":" in text:
        numbers = _range(*numbers)
    if "%" in text or (is_share and max(numbers) > 1):
        numbers = [number.scaleb(-2) for number in numbers]
    if relative and not any(varied.values_in(study).values()):
        raise BadValueError("It is blank or zero, so there is nothing to multiply.", "Give values without the x.")
    values = dict.fromkeys(int(each) if each == int(each) and abs(each) < 1e15 else float(each) for each in numbers)
    return Axis(varied, tuple(values), relative)


def too_many(count: float) -> BadValueError:
    return BadValueError(f"That is {count:,.15g} points, and the most is {MOST_POINTS:,}.", "Take larger steps.")


def _range(first: Decimal, last: Decimal, step: Decimal = Decimal(1)) -> list[Decimal]:
    """The end is included, even if no step lands on it."""
    if not step:
        raise BadValueError("The step is zero.", _VALUES_MEND)
    step = abs(step) if last >= first else -abs(step)
    if (count := int((last - first) / step) + 1) > MOST_POINTS:
        raise too_many(min(count, 1e300))
    return [*(first + step * index for index in range(count)), last]


def _shared_name(former_key: str) -> str | None:
    former = installed().catalog.former
    return next((name for key, name in former.items() if fold_name(key) == fold_name(former_key)), None)


def _key_for(name: str, fields: Mapping[str, Field]) -> str | None:
    return next((key for key, field in fields.items() if fold_name(name) in map(fold_name, (key, field.name))), None)


def _matching(place: str, study: StudyData) -> tuple[Scope, list[str]]:
    by_name = {stage.name: stage.id for stage in study.stages.values()}

    def stages(text: str) -> list[str]:
        if text in by_name:
            return [by_name[text]]
        parts = [part.strip() for part in text.split("+")]
        found = [[part] if part in by_name else fnmatch.filter(by_name, part) for part in parts]
        return list(dict.fromkeys(by_name[name] for names in found for name in names)) if all(found) else []

    if (ids := stages(place)) or len(ends := re.split(r"->|→", place)) != 2:
        return "stage", ids
    sources, targets = (set(stages(end.strip())) for end in ends)
    return "link", [link.id for link in study.links.values() if link.source in sources and link.target in targets]


def _values(study: StudyData, scope: Scope, key: str) -> Values:
    return study.settings if scope == "setting" else (study.stages if scope == "stage" else study.links)[key].values


def parse_change(text: str) -> float:
    """How far a tornado moves each input, such as `10%`. Raises `BadValueError`."""
    return Field("change", "Change", unit="%").parse(text) or 0


def is_near_100_percent(field: Field, value: float) -> bool:
    """Whether it is a share, such as a service level, that is best varied through its shortfall."""
    return field.unit == "%" and 1 in (field.below, field.maximum) and value > 0.5
