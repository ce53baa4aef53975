"""Chooses the study's period, and has every table convert its times and rates to it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.calendar import DAYS_IN
from scstudio.core.problems import name_some
from scstudio.core.study.conversion import SOURCE_PERIOD
from scstudio.tables.reader import TableReader
from scstudio.tables.time_units import TimeUnit

_LEAD_TIMES = {"lead_time", "production_time"}
# A column that states no unit is in that of its partner.
_PARTNERS = [("demand_mean", "demand_std"), ("lead_time", "lead_time_std"), ("lead_time", "lead_time_distribution")]


def settle_period(
    tables: Sequence[TableReader], context: ImportContext, interval: str = "", *, fixed: str = ""
) -> str | None:
    """The period that the tables now give their values in, or None if nothing says, and then it is a day.

    It is `fixed`, if the source itself names one; else the option `period`; else that of the study being updated;
    else the shortest unit of the lead times; else the `interval` of a history; else the unit of a rate.
    """
    for table in tables:
        for pair in _PARTNERS:
            for one, other in (pair, pair[::-1]):
                if one in table.time_units and other in table.fields:
                    table.time_units.setdefault(other, table.time_units[one])
    asked, unstated = context.options.get("period"), context.options.get(SOURCE_PERIOD)
    updated = context.base.units().period if context.base is not None and context.base.stages else None
    times, rates = _stated_units(tables)
    period = fixed or asked or updated or _shortest(times) or unstated or interval or _shortest(rates)
    for table in tables:
        table.convert_to(period or "day", unstated or period or "day")
    _describe(tables, period or "day", unstated, context, chosen=bool(fixed or unstated), interval=interval)
    return period or None


def _stated_units(tables: Sequence[TableReader]) -> tuple[list[TimeUnit], list[TimeUnit]]:
    """Of lead times, and of all else. A figure by the quarter or the year is no sign that anyone plans so."""
    times: list[TimeUnit] = []
    for table in tables:
        for key in _LEAD_TIMES & table.fields.keys():
            times += [table.time_units[key]] if key in table.time_units else table.units_in_cells(key)
    others = [unit for table in tables for key, unit in table.time_units.items() if key != "holding_rate"]
    return times, [unit for unit in others if unit.days <= DAYS_IN["month"]]


def _shortest(units: list[TimeUnit]) -> str:
    return min((unit.period for unit in units), key=DAYS_IN.__getitem__, default="")


def _describe(
    tables: Sequence[TableReader],
    period: str,
    unstated: str | None,
    context: ImportContext,
    *,
    chosen: bool,
    interval: str,
) -> None:
    converted: dict[str, list[str]] = defaultdict(list)
    assumed = []
    for table in tables:
        for key, (column, field) in table.fields.items():
            if field.time_scaling == "none":
                continue
            units = {table.time_units[key]} if key in table.time_units else table.units_in_cells(key)
            if not units and (field.type in ("number", "integer") or "{period" in field.unit):
                assumed.append(table.headers[column])
            for unit in (units or {TimeUnit(unstated or period)}) - {TimeUnit(period)}:
                converted[str(unit)].append(table.headers[column])
    for unit_name, headers in sorted(converted.items()):
        context.notices.append(f"Converted from {unit_name} to {period}s: {name_some([*dict.fromkeys(headers)], 12)}.")
    if assumed and not chosen and (converted or period != "day" or interval not in ("", period)):
        context.notices.append(
            f"No unit of time is stated for {name_some([*dict.fromkeys(assumed)], 6)}, so {period}s are assumed. "
            f"To say otherwise, put the unit in the header, or set the option '{SOURCE_PERIOD}'."
        )
