"""A demand source as a stage's fields."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from statistics import NormalDist
from typing import Any

from scstudio.core.fields.distributions import Distribution
from scstudio.core.problems import quote
from scstudio.files.sources.stockpyl.items import Attributes, Entries, Item
from scstudio.files.sources.stockpyl.notices import Notices

_MOST_TABLE_VALUES = 1000
# A rounded normal is tabulated for this many standard deviations on each side of its mean.
_DEVIATIONS_KEPT = 6


def demand_fields(item: Item, notices: Notices) -> Entries:
    """Empty where the item has no outside demand."""
    source = item.attributes.part("demand_source")
    kind = source.get("type")
    if kind in (None, "N"):
        return _normal(source, item, notices)
    if kind == "D":
        return _stated_moments(source) | {"demand_history": _demand_list(source)}
    if kind == "P":
        mean = source.required("mean")
        _note_other_moments(source, (mean, math.sqrt(source.amount("mean"))), item, notices)
        return {"demand_mean": mean, "demand_distribution": "poisson"}
    if kind == "NB":
        return _negative_binomial(source, item, notices)
    if kind in ("UC", "UD"):
        return _uniform(source, item, notices)
    if kind == "CD":
        return _custom(source, item, notices)
    raise source.refusal("type", f"{quote(kind)} is not a demand type.", "Choose from N, P, UD, UC, NB, D and CD.")


def _stated_moments(source: Attributes) -> Entries:
    moments = {"demand_mean": source.number("mean"), "demand_std": source.number("standard_deviation")}
    return {name: value for name, value in moments.items() if value is not None}


def _normal(source: Attributes, item: Item, notices: Notices) -> Entries:
    mean, std = source.amount("mean"), source.amount("standard_deviation")
    if source.get("round_to_int") and source.get("type"):
        if not std:
            return {"demand_mean": round(mean), "demand_std": 0}
        low, high = max(0, mean - _DEVIATIONS_KEPT * std), mean + _DEVIATIONS_KEPT * std
        if high - low < _MOST_TABLE_VALUES:
            return _rounded(NormalDist(mean, std).cdf, low, high)
        _note_not_rounded(item, notices)
    if item.policy_type and Distribution("normal").becomes_gamma(mean, std):
        notices.add(
            "Normal demand at {stages} would often be negative. stockpyl's simulation raises those draws to 0, which "
            "raises the mean; here the mean and standard deviation are kept.",
            item,
        )
    return _stated_moments(source)


def _negative_binomial(source: Attributes, item: Item, notices: Notices) -> Entries:
    successes, chance = source.required("n"), source.required("p")
    if not 0 < chance <= 1:
        raise source.refusal("p", f"{chance:g} is not a possible probability.", "Enter more than 0, and at most 1.")
    mean = successes * (1 - chance) / chance
    std = math.sqrt(mean / chance)
    _note_other_moments(source, (mean, std), item, notices)
    return {"demand_mean": mean, "demand_std": std, "demand_distribution": "negative-binomial"}


def _uniform(source: Attributes, item: Item, notices: Notices) -> Entries:
    low, high = source.required("lo"), source.required("hi")
    if high < low:
        raise source.refusal("hi", f"It is below lo, which is {low:g}.", "Raise it, or lower that.")
    fits_a_table = high - low < _MOST_TABLE_VALUES
    if source.get("type") == "UD":
        std = math.sqrt(((high - low + 1) ** 2 - 1) / 12)
        _note_other_moments(source, ((low + high) / 2, std), item, notices)
        if fits_a_table:
            return _table((value, 1) for value in range(int(low), int(high) + 1))
        _note_not_rounded(item, notices)
        return {"demand_distribution": f"uniform {low} {high}"}

    _note_other_moments(source, Distribution("uniform", (low, high)).moments(None, None), item, notices)
    if low:
        notices.add(
            "Uniform demand at {stages} runs from lo to hi. stockpyl 1.0.2 simulates it from lo to hi less lo.", item
        )
    if source.get("round_to_int"):
        if fits_a_table:
            return _rounded(lambda value: (value - low) / (high - low), low, high)
        _note_not_rounded(item, notices)
    return {"demand_distribution": f"uniform {low} {high}"}


def _custom(source: Attributes, item: Item, notices: Notices) -> Entries:
    values, chances = _demand_list(source), source.get("probabilities") or []
    if len(values) != len(chances) or not any(chances):
        message = "They do not match the demand list."
        raise source.refusal("probabilities", message, f"Give one for each of its {len(values)} values.")
    moments = Distribution("table", tuple(values), tuple(chances)).moments(None, None)
    _note_other_moments(source, moments, item, notices)
    return _table(zip(values, chances, strict=True))


def _demand_list(source: Attributes) -> list[Any]:
    listed = source.get("demand_list")
    values = listed if isinstance(listed, list) else [listed]
    if not values or not all(isinstance(value, int | float) for value in values):
        raise source.refusal("demand_list", "It is not a list of numbers.", "Enter one number or more.")
    return [round(value) for value in values] if source.get("round_to_int") else values


def _rounded(cdf: Callable[[float], float], low: float, high: float) -> Entries:
    """The chance of each whole number. The first and the last take the tails."""
    values = range(round(low), round(high) + 1)
    at_most = [cdf(value + 0.5) for value in values[:-1]]
    chances = [upper - lower for lower, upper in zip([0, *at_most], [*at_most, 1], strict=True)]
    return _table(zip(values, chances, strict=True))


def _table(chances: Iterable[tuple[float, float]]) -> Entries:
    return {"demand_distribution": "table " + " ".join(f"{value}:{chance}" for value, chance in chances)}


def _note_not_rounded(item: Item, notices: Notices) -> None:
    notices.add("Demand at {stages} has too wide a range for a table, so it is not rounded to whole units.", item)


def _note_other_moments(
    source: Attributes, moments: tuple[float | None, float | None], item: Item, notices: Notices
) -> None:
    for name, implied in zip(("mean", "standard_deviation"), moments, strict=True):
        stated = source.number(name)
        if stated is not None and not math.isclose(stated, implied or 0, rel_tol=1e-6, abs_tol=1e-9):
            notices.add(f"The demand's {name} at {{stages}} is not read: its distribution gives another.", item)
