"""Notices that the host adds to every model's result, so that no input is passed over in silence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from scstudio.core.declarations.model import Model, Settings
from scstudio.core.fields.field import Scope
from scstudio.core.fields.shared import LABEL_FIELDS, RECORD_FIELDS, SHARED_FIELDS
from scstudio.core.fields.units import format_number
from scstudio.core.network import Link, Network, Stage
from scstudio.core.problems import name_some


def input_notices(model: Model, network: Network, settings: Settings) -> Iterator[str]:
    of_policies = [field.name for policy in network.policies.values() for field in policy.stage_fields]
    yield from _unused(model, "stage", network.stages, of_policies)
    yield from _unused(model, "link", network.links, [])
    stage_inputs = {field.name for field in model.stage_fields}
    if "lead_time" in stage_inputs and (names := [stage.name for stage in network.stages if _lacks_time(stage)]):
        yield f"Lead time is blank at {name_some(names)}, and is taken as 0."
    for name in sorted(stage_inputs & {"demand_mean", "demand_std"}):
        if names := [s.name for s in network.stages if name in s.stored and _overruled(s, name)]:
            label = SHARED_FIELDS["stage"][name].label
            yield f"{label} ({name}) at {name_some(names)} is not used: the distribution chosen there sets it."
    if names := [link.name for link in network.links if "share" in link.stored and link.target["sourcing"] == "all"]:
        yield f"The share on {name_some(names)} is not used: set the target's sourcing to 'any' to make it count."
    if settings["holding_rate"] >= 1 and "holding_cost" in stage_inputs:
        yield f"The holding rate is {format_number(settings['holding_rate'] * 100)}% a year, which is unusually high."


def _lacks_time(stage: Stage) -> bool:
    return "lead_time" not in stage.stored and not stage.replenishment_lead_time


def _unused(model: Model, scope: Scope, elements: Sequence[Stage | Link], also_used: list[str]) -> Iterator[str]:
    accounted_for = {*LABEL_FIELDS, *RECORD_FIELDS, *model.unaffected_by, *also_used}
    accounted_for |= {field.name for field in model.fields(scope)}
    if "demand_distribution" in accounted_for:
        accounted_for.add("order_size")  # it enters the deviation
    entered = set().union(*(element.stored for element in elements))
    for name, field in SHARED_FIELDS[scope].items():
        if name in accounted_for or name not in entered:
            continue
        if names := [element.name for element in elements if element.entered(name) not in (None, field.default)]:
            yield f"This model does not use {field.label_in_a_sentence} ({name}), which is set at {name_some(names)}."


def _overruled(stage: Stage, name: str) -> bool:
    entered = stage.entered(name)
    return entered is not None and stage[name] is not None and abs(entered - stage[name]) > 1e-3 * stage[name]
