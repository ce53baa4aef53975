"""Divides the period into shorter steps, so that fractional times need no rounding.

The engine then sees a network whose period is the step. Its figures are converted back to the study's period.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from scstudio.api import (
    BadValueError,
    Distribution,
    Field,
    InputError,
    Link,
    Network,
    Settings,
    Stage,
    convert_value,
    name_some,
    steps_down,
    steps_up,
)
from scstudio_simulation.in_force import policy_of
from scstudio_simulation.inputs import LINK_FIELDS, STAGE_FIELDS
from scstudio_simulation.timing import delay_of, service_time_of

_SETTINGS_IN_PERIODS = ("periods", "warm_up", "backlog_age", "replan_every", "periods_per_year")
_MOST_STEPS = 1000
# A step's demand can be drawn from the same family as a period's.
_DIVISIBLE = ("normal", "poisson", "gamma", "lognormal", "negative-binomial")
# In periods. A seventh may be stored to a few decimals, and is still one step of a week.
_ROUNDING = 1e-6


class Stepped(NamedTuple):
    """So many `steps` make one of the study's periods."""

    network: Network
    settings: Settings
    steps: int


def in_steps(network: Network, settings: Settings) -> Stepped:
    """Raises `InputError` if a value does not fit its field once it is counted in steps."""
    steps = _steps_in_a_period(network, settings["simulation_step"] or 1)
    if steps == 1:
        return Stepped(network, settings, 1)
    scaled = {name: settings[name] * steps for name in _SETTINGS_IN_PERIODS if settings[name] is not None}
    stages = [_stage_values(network, stage, settings, steps) for stage in network.stages]
    links = [_values(link, {field.name: field for field in LINK_FIELDS}, steps) for link in network.links]
    return Stepped(network.with_values(stages, links), {**settings, **scaled}, steps)


def step_notices(network: Network, steps: int) -> Iterator[str]:
    if steps == 1:
        return
    yield (
        f"Each {network.units.period} is simulated in {steps:,} steps, so that fractional times count. Demand is "
        "spread over the steps, and service and stock are measured at the end of each."
    )
    if names := [stage.name for stage in network.stages if _becomes_gamma(stage)]:
        yield f"A step's demand at {name_some(names)} is drawn from a gamma: its own distribution cannot be split."


def _steps_in_a_period(network: Network, step: float) -> int:
    """The fewest that hold every time exactly, once it is rounded to the step that was asked for."""
    finest = Fraction(max(step, 1 / _MOST_STEPS)).limit_denominator(_MOST_STEPS).denominator
    if finest == 1:
        return 1
    elements: list[Stage | Link] = [*network.stages, *network.links]
    delays = [delay_of(element) for element in elements]
    lead_times = {time for delay in delays for time in (delay.mean, *delay.distribution.parameters)}
    service_times = {*map(service_time_of, network.stages), *(link["service_time"] or 0 for link in network.links)}
    return finest // math.gcd(
        finest,
        *(steps_up(snapped(time * finest, finest)) for time in lead_times),
        *(steps_down(snapped(time * finest, finest)) for time in service_times),
    )


def snapped(time: float, steps: int) -> float:
    """A time in steps, made whole if it is so but for rounding."""
    return round(time) if round(time) and abs(time - round(time)) < _ROUNDING * steps else time


def _values(element: Stage | Link, fields: dict[str, Field], steps: int) -> dict[str, Any]:
    """Each field's declaration says how it scales."""
    values: dict[str, Any] = {}
    for key, field in fields.items():
        value = element[key]
        if not value or field.time_scaling in ("none", "by-period"):
            continue
        if isinstance(value, Distribution):
            times = tuple(snapped(time * steps, steps) for time in value.parameters)
            values[key] = Distribution(value.family, times, value.weights)
        elif field.time_scaling == "time" and field.type != "list":
            values[key] = snapped(value * steps, steps)
        else:
            try:
                values[key] = convert_value(field, value, Fraction(1, steps))
            except BadValueError:
                message = f"It is too large to be divided into {steps:,} steps a period."
                raise InputError(
                    element.problem(key, message, "Lengthen the simulation step (simulation_step).")
                ) from None
    return values


def _stage_values(network: Network, stage: Stage, settings: Settings, steps: int) -> dict[str, Any]:
    policy = policy_of(network, stage, settings)
    fields = {field.name: field for field in STAGE_FIELDS} | {policy.key(f.name): f for f in policy.stage_fields}
    values = _values(stage, fields, steps)
    # A review period of 1 means no waiting for a review, unless a schedule gives a quantity for each.
    if stage["review_period"] == 1 and not any(
        f.type == "list" and stage[policy.key(f.name)] for f in policy.stage_fields
    ):
        values["review_period"] = 1
    elif policy.id == "proportional":  # it counts reviews, which are no more frequent than before
        del values[policy.key("order_adjustment_time")]
    if stage["promotions"] and len(stage["promotions"][0]) == 3:  # else the check refuses them
        values["promotions"] = [
            [(math.ceil(first) - 1) * steps + 1, math.floor(last) * steps, multiplier]
            for first, last, multiplier in stage["promotions"]
        ]
    if _becomes_gamma(stage):
        values["demand_distribution"] = Distribution("gamma")
    return values


def _becomes_gamma(stage: Stage) -> bool:
    return stage.has_demand and not stage["demand_history"] and stage["demand_distribution"].family not in _DIVISIBLE
