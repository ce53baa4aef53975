"""The checks that hold for every model, and the making of a solver's inputs."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

from scstudio.core.bulk import collecting_rarely, pickled_by_value
from scstudio.core.declarations.model import Model, Settings
from scstudio.core.declarations.policy import Policy
from scstudio.core.fields.catalog import former_keys, storage_key
from scstudio.core.fields.field import SCOPES, Field, Scope
from scstudio.core.fields.labels import is_label
from scstudio.core.fields.shared import PERIODS_IN_A_YEAR, SHARED_FIELDS
from scstudio.core.network import Network, Order, Readable, Schema
from scstudio.core.problems import BadValueError, Problem, quote, without_echoes
from scstudio.core.study.graph import loop_problems
from scstudio.core.study.patch import replaced_keys
from scstudio.core.study.records import LinkRecord, StageRecord, StudyData, Values

_LARGEST_DERIVED = 1e60
_HASHED_AT_ONCE = 50
_HASHABLE = {int, float, str}  # not bool, since True would pass for 1


@dataclass
class Inputs:
    """What a solver is given. Refused values read as blank; `network` is None if it is empty or has a loop."""

    network: Network | None
    settings: Settings
    problems: list[Problem]


class Memo:
    """What checking one study for one model found, so that the next need check only the records that differ."""

    def __init__(self) -> None:
        self.stages: dict[str, tuple[StageRecord, Values]] = {}
        self._shape: object = None
        self._order: Order | None = None

    def order(self, study: StudyData, link_values: Mapping[str, Values]) -> Order | None:
        shape = [stage[:2] for stage in study.stages.values()], dict(study.links)
        if shape != self._shape:
            self._shape, self._order = shape, Order.of(study, link_values)
        return self._order


@collecting_rarely()
def make_inputs(
    study: StudyData,
    model: Model,
    policies: Sequence[Policy] = (),
    memo: Memo | None = None,
    simulator: Model | None = None,
) -> Inputs:
    """Check a study for a model. The fields of `policies` can be read too, and those of its `simulator`."""
    problems: list[Problem] = []
    stage_fields, link_fields = (_readable(scope, model, policies, simulator) for scope in SCOPES[:2])
    setting_fields = _readable("setting", model, (), simulator)
    stored = _Cleaner(setting_fields, problems, lambda _: Problem("", place="Settings"))(study.settings, None)
    clean_stage = _Cleaner(stage_fields, problems, _at_stage)
    clean_link = _Cleaner(link_fields, problems, partial(_at_link, study))
    stage_values: dict[str, Values] = {}
    for key, stage in study.stages.items():
        if memo and (known := memo.stages.get(key)) and known[0] is stage:
            stage_values[key] = known[1]
            continue
        before = len(problems)
        stage_values[key] = clean_stage(_as_seen_by(model, stage.values, stage_fields.former), stage)
        if memo and len(problems) == before:
            memo.stages[key] = stage, stage_values[key]
    link_values: dict[str, Values] = {}
    cleaned: dict[int, Values] = {}  # many links share one mapping
    for key, link in study.links.items():
        if (values := cleaned.get(id(link.values))) is None:
            before, values = len(problems), clean_link(link.values, link)
            if len(problems) == before:
                cleaned[id(link.values)] = values
        link_values[key] = values

    settings = {name: stored.get(key, field.default) for name, (key, field) in setting_fields.fields.items()}
    settings["periods_per_year"] = settings["periods_per_year"] or PERIODS_IN_A_YEAR[settings["period"]]
    problems += _name_problems(study)
    if not study.stages:
        problems.append(Problem("The network has no stages.", "Add a stage, or open an example."))
        return Inputs(None, settings, problems)
    order = memo.order(study, link_values) if memo else Order.of(study, link_values)
    if order is None:
        return Inputs(None, settings, problems + loop_problems(study))
    rate, units = settings["holding_rate"] / settings["periods_per_year"], StudyData(settings=stored).units()
    schema = Schema(stage_fields, link_fields, {policy.id: policy for policy in policies}, units, rate)
    network = Network(schema, order.rows(study, stage_values, link_values))
    return Inputs(network, settings, problems + without_echoes(problems, _derived_problems(network)))


def name_refusal(study: StudyData, name: str, stage_id: str | None = None) -> BadValueError | None:
    """Why this stage (or a new one) cannot be called that."""
    if not name.strip():
        return BadValueError("A stage needs a name.", "Enter one.")
    if any(stage.name == name and stage.id != stage_id for stage in study.stages.values()):
        return BadValueError(f"Another stage is called {quote(name)}.", "Choose a different name.")
    return None


def input_hash(study: StudyData, model_id: str) -> str:
    """A fingerprint of all that a result depends on. Moving a stage on the drawing does not change it."""
    digest = hashlib.sha256(pickled_by_value((model_id, sorted(study.settings.items()))))
    stages = ((key, study.stages[key].name, sorted(study.stages[key].values.items())) for key in sorted(study.stages))
    links = ((*link[:3], sorted(link.values.items())) for link in map(study.links.__getitem__, sorted(study.links)))
    for records in (stages, links):
        while some := list(islice(records, _HASHED_AT_ONCE)):
            digest.update(pickled_by_value(some))
    return digest.hexdigest()


def same_inputs(one: StudyData, other: StudyData) -> bool:
    """Whether their `input_hash` is the same, at a small part of its cost."""
    return one.settings == other.settings and _alike(one.stages, other.stages, 3) and _alike(one.links, other.links, 4)


def _alike(one: Mapping[str, tuple[Any, ...]], other: Mapping[str, tuple[Any, ...]], parts: int) -> bool:
    """In the first so many parts of their records."""
    if one is other:
        return True
    if list(one) == list(other):
        return all(one[key][:parts] == other[key][:parts] for key in replaced_keys(one, other))
    return one.keys() == other.keys() and all(record[:parts] == other[key][:parts] for key, record in one.items())


def _readable(scope: Scope, model: Model, policies: Sequence[Policy], simulator: Model | None) -> Readable:
    fields = {name: (name, field) for name, field in SHARED_FIELDS[scope].items()}
    former: dict[str, str] = {}
    if scope == "stage":
        fields["policy"] = "policy", replace(fields["policy"][1], type="text")  # unless the model lists the choices
        owners: list[Model | Policy] = [model, *policies]
        former = {key: name for owner in owners for key, name in former_keys(owner).items()}
    for policy in policies:
        own = {storage_key(policy.id, field): field for field in policy.fields(scope) if not field.shared}
        # Only the model knows on which stages a policy's field is needed.
        fields |= {key: (key, replace(field, required=False)) for key, field in own.items()}
    if simulator:
        own = {storage_key(simulator.id, field): field for field in simulator.fields(scope) if not field.shared}
        fields |= {key if scope == "setting" else field.name: (key, field) for key, field in own.items()}
    for field in model.fields(scope):
        if field.name in fields and not field.shared:  # the model's own hides the shared one, which stays valid
            fields[f"shared {field.name}"] = fields[field.name]
        fields[field.name] = storage_key(model.id, field), field
    return Readable(fields, former)


def _as_seen_by(model: Model, values: Values, former: Mapping[str, str]) -> Values:
    """A value that is kept apart for this model, or for the stage's policy, takes the shared one's place."""
    if not former or former.keys().isdisjoint(values):
        return values
    owners = model.id, values.get(f"{model.id}.policy") or values.get("policy")
    return {**values, **{former[key]: values[key] for key in values if key in former and key.split(".")[0] in owners}}


class _Cleaner:
    """Keeps the values that a model can read and that are valid, and records a problem for each of the others."""

    def __init__(self, readable: Readable, problems: list[Problem], place_of: Callable[[Any], Problem]) -> None:
        self._fields: Mapping[str, Field] = dict(readable.fields.values())
        self._problems, self._place_of = problems, place_of
        self._required = [key for key, field in self._fields.items() if field.required]
        # Most values repeat an earlier one of their column.
        self._valid: dict[str, dict[object, Any]] = {key: {} for key in self._fields}

    def __call__(self, values: Values, record: object) -> Values:
        """Values that are all in their standard form are shared, not copied."""
        clean, unchanged = {}, True
        for key, value in values.items():
            if key in self._valid and value is not None:
                known = self._valid[key].get(value) if type(value) in _HASHABLE else None
                if known is not None or (known := self._validated(key, value, record)) is not None:
                    clean[key] = known
                    unchanged = unchanged and type(known) is type(value) is not list
            elif is_label(key):
                clean[key] = str(value)
            elif "." not in key and key not in self._fields:
                self._report(record, key, "There is no such field.", "Correct its name in the study file.")
        for key in self._required:
            if values.get(key) is None:
                self._report(record, key, f"{self._fields[key].label} is blank.", "This model needs it: fill it in.")
        return values if unchanged and clean == values else clean

    def _validated(self, key: str, value: Any, record: object) -> Any:
        """None if it is refused."""
        try:
            clean = self._fields[key].validate(value)
        except BadValueError as error:
            self._report(record, key, error.message, error.mend)
            return None
        if type(value) in _HASHABLE:
            self._valid[key][value] = clean
        return clean

    def _report(self, record: object, key: str, message: str, mend: str) -> None:
        where = self._place_of(record)
        name = self._fields[key].name if key in self._fields else quote(key)
        self._problems.append(replace(where, message=message, mend=mend, place=f"{where.place}, {name}", field=key))


def _at_stage(stage: StageRecord) -> Problem:
    return Problem("", place=f"Stage {quote(stage.name)}", stage_id=stage.id)


def _at_link(study: StudyData, link: LinkRecord) -> Problem:
    ends = " → ".join(quote(study.stages[end].name) for end in (link.source, link.target))
    return Problem("", place=f"Link {ends}", link_id=link.id)


def _name_problems(study: StudyData) -> Iterator[Problem]:
    seen: set[str] = set()
    for stage in study.stages.values():
        if not stage.name.strip():
            yield Problem("It has no name.", "Give it one.", f"Stage with id {quote(stage.id)}", stage.id, field="name")
        elif stage.name in seen:
            message = "Another stage has the same name."
            yield replace(_at_stage(stage), message=message, mend="Rename one of them.", field="name")
        seen.add(stage.name)


def _derived_problems(network: Network) -> Iterator[Problem]:
    for stage in network.stages:
        if stage["sourcing"] == "any" and stage.inbound:
            if not any(link.fraction for link in stage.inbound):
                yield stage.problem("sourcing", "Every source has a share of 0.", "Give one inbound link a share.")
            for link in stage.inbound:
                if link["share"] is None and not link.fraction:
                    message = "It is blank, and the other sources' shares leave nothing for it."
                    yield link.problem("share", message, "Give it a share; 0 is allowed.")
        if (order := stage["order_size"]) and not (order.family == "table" and order.moments(None, None)[0] > 1e-9):
            yield stage.problem("order_size", "It is not a table of sizes.", "Write it like 'table 1:0.8 12:0.2'.")
        elif order and stage["demand_distribution"].family != "poisson":
            mend = "Choose the Poisson distribution, or clear the sizes."
            yield stage.problem("order_size", "Sizes of orders go with Poisson demand.", mend)
        if not stage.unit_value + stage.mean_flow + stage["holding_cost"] <= _LARGEST_DERIVED:
            message = "Its value, holding cost or demand, multiplied along the links, is too large to work with."
            yield stage.problem(None, message, "Check the links' units and the periods in a year.")
            return
