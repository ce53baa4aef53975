"""Converts values, and whole studies, from one period to another."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

from scstudio.core.fields.calendar import length_ratio
from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.distributions import parse_distribution
from scstudio.core.fields.field import SCOPES, Field, Scope
from scstudio.core.problems import BadValueError, name_some
from scstudio.core.study.records import StudyData, Values

# The option of a data source that gives the period of its columns that state none.
SOURCE_PERIOD = "file_period"
# These families suit any mean and standard deviation that conversion can give them.
_CONVERTIBLE_FAMILIES = ("normal", "poisson", "gamma", "lognormal", "negative-binomial")
_MOST_ENTRIES = 1_000_000


def converted(field: Field, value: Any, ratio: Fraction) -> Any:
    """The value for a period that is `ratio` times as long. Raises `BadValueError` if there is none."""
    scaling = field.time_scaling
    if value is None or scaling == "none" or ratio == 1:
        return value
    if scaling == "by-period":
        raise BadValueError("It is tied to its own period.", "Enter it afresh in the study's period.")
    if field.type == "distribution":
        distribution = parse_distribution(value, ".")
        parameters = tuple(_scaled(scaling, each, ratio) for each in distribution.parameters)
        return field.validate(str(replace(distribution, parameters=parameters)))
    if scaling in ("totals", "factors"):
        return field.validate(regrouped(value, ratio, averaged=scaling == "factors"))
    if field.type == "list":
        return field.validate([_scaled(scaling, each, ratio) for each in value])
    if field.type == "table":
        return field.validate([[_scaled(scaling, each, ratio) for each in row] for row in value])
    return field.validate(_nearest_allowed(field, _scaled(scaling, value, ratio)))


def is_rounded(field: Field, value: Any, ratio: Fraction) -> bool:
    """Whether the field cannot hold the converted number exactly, as a review period cannot be half a week."""
    if field.type not in ("number", "integer") or value is None or field.time_scaling == "none":
        return False
    exact = _scaled(field.time_scaling, value, ratio)
    return not math.isclose(_nearest_allowed(field, exact), exact)


def convert_period(study: StudyData, period: str, catalog: FieldCatalog) -> list[str]:
    """Convert every time and rate in place, in the scenarios too, and say what could not be converted exactly."""
    old = study.units().period
    if period == old:
        return []
    converter = _Converter(catalog, length_ratio(old, period))
    if converter.ratio > 1:
        study.settings = {**_time_steps(study, catalog), **study.settings}
    for scope in SCOPES:
        study.transform(scope, partial(converter.values, scope))
    study.set_settings({"period": period})
    if study.source:  # Refresh must go on reading the source's plain numbers as it did
        study.source = study.source._replace(options={SOURCE_PERIOD: old, **study.source.options})
    notices = [f"{words.format(period)}: {name_some(sorted(names), 9)}." for words, names in converter.said.items()]
    if names := [name for name, scenario in study.scenarios.items() if "period" in scenario.settings]:
        notices.append(f"The scenario {name_some(names)} names a period of its own. Check its times and rates.")
    return notices


class _Converter:
    def __init__(self, catalog: FieldCatalog, ratio: Fraction) -> None:
        self._catalog, self.ratio = catalog, ratio
        self.said: dict[str, set[str]] = defaultdict(set)

    def values(self, scope: Scope, values: Values) -> Values:
        result = dict(self._with_plain_demand(values) if "demand_distribution" in values else values)
        for key, value in result.items():
            field = self._catalog.field(scope, key)
            if field is None:
                self.said["Not converted to {}s, since their plugin is not installed"].add(key)
            elif field.time_scaling != "none":
                try:
                    result[key] = converted(field, field.validate(value), self.ratio)
                    if is_rounded(field, value, self.ratio):
                        self.said["Rounded to the nearest value that is allowed in {}s"].add(field.label)
                except BadValueError:
                    self.said["These could not be converted to {}s, so enter them afresh"].add(field.label)
        return result

    def _with_plain_demand(self, values: Values) -> Values:
        try:
            distribution = parse_distribution(str(values["demand_distribution"]), ".")
            if distribution.family in _CONVERTIBLE_FAMILIES:
                return values
            mean, std = distribution.moments(values.get("demand_mean"), values.get("demand_std"))
        except (BadValueError, TypeError):  # a wrong value stays for the user to correct
            return values
        self.said["Demand in {}s is taken as gamma, with the converted mean and standard deviation, in place of"].add(
            distribution.family
        )
        moments = {name: value for name, value in (("demand_mean", mean), ("demand_std", std)) if value is not None}
        return {**values, **moments, "demand_distribution": "gamma"}


def _time_steps(study: StudyData, catalog: FieldCatalog) -> dict[str, Any]:
    """Settings whose default is a time, such as a solver's step. Left blank, they would coarsen the answer."""
    return {
        key: field.default
        for key, field in catalog.fields("setting").items()
        if study.stages and field.type == "number" and field.time_scaling == "time" and field.default
    }


def _scaled(scaling: str, number: float, ratio: Fraction) -> float:
    if scaling == "time":
        exact = number * ratio.denominator / ratio.numerator
    elif scaling == "deviation":
        exact = number * math.sqrt(ratio)
    elif scaling == "chance":
        exact = -math.expm1(math.log1p(-number) * ratio) if number < 1 else 1.0
    else:
        exact = number * ratio.numerator / ratio.denominator
    # Days turned into weeks and back are the days that were entered, without a trail of nines.
    short = float(f"{exact:.9g}")
    return short if math.isclose(short, exact, rel_tol=1e-14) else exact


def _nearest_allowed(field: Field, number: float) -> float:
    number = math.floor(number + 0.5) if field.type == "integer" else number
    return number if field.minimum is None else max(number, field.minimum)


def regrouped(entries: Sequence[float], ratio: Fraction, *, averaged: bool = False) -> list[float]:
    """Each old entry is spread evenly over its period. A cycle of factors must fill whole periods."""
    count = len(entries) / ratio
    if not 1 <= count <= _MOST_ENTRIES or (averaged and count.denominator > 1):
        raise BadValueError("It does not fill whole periods.", "Enter it afresh in the study's period.")
    totals = [0.0, *accumulate(entries)]

    def total_until(edge: Fraction) -> float:
        whole = min(int(edge), len(entries) - 1)
        return totals[whole] + float(edge - whole) * entries[whole]

    edges = [total_until(index * ratio) for index in range(int(count) + 1)]
    return [float(f"{(end - start) / (ratio if averaged else 1):.12g}") for start, end in pairwise(edges)]
