"""Each input a little lower and a little higher, one at a time: which matter most?"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any

from scstudio.core.declarations.model import Model
from scstudio.core.fields.field import Field, Scope
from scstudio.core.fields.units import format_number
from scstudio.core.problems import BadValueError, InputError, Problem, did_you_mean, quote
from scstudio.core.results import Output, Result, Table
from scstudio.core.study.records import Scenario, StudyData, Values
from scstudio.core.views import BarChart, TableView
from scstudio.runner.experiments.executor import Outcome, Point
from scstudio.runner.experiments.inputs import Input, is_near_100_percent, numeric_fields

# Past this many inputs, each field is changed at all stages together.
MOST_APART = 150
_BARS = 12
_SCALED = "Times and whole numbers were moved by whole steps, and their effects are scaled to a change of {}."
# They are of the method or the calendar, and not of the business.
_NOT_VARIED = ("periods_per_year", "time_step", "time_limit")


class Tornado:
    """The inputs are those entered at `ids`, of stages and links; or with none named, all and the settings."""

    kind, brief = "tornado", True

    def __init__(
        self, study: StudyData, models: Sequence[Model], change: float, metric: str = "", ids: Collection[str] = ()
    ) -> None:
        if not 0 < change < 1:
            raise InputError(Problem("The change is not between 0 and 100%.", "Give one such as 10%.", "The tornado"))
        self.study, self._change, self._metric = study, change, metric
        self._inputs = _entered(study, models, ids)
        if not self._inputs:
            raise InputError(Problem("No number is entered there that could be varied.", "Select other stages."))
        self.points, self._scales = [Point(study)], list[float]()
        time_step = _time_step(study, models)
        for each in self._inputs:
            for sign in (-1, 1):
                values, scale = _moved(each.field, each.values_in(study), sign * change, time_step)
                self._scales.append(scale)
                self.points.append(Point(study, each.changed(Scenario(""), values)))

    def result(self, outcomes: Sequence[Outcome], model: Model) -> Result:
        base = outcomes[0]
        if not isinstance(base, Result):
            return Result(summary=f"The study itself does not run. {base}" if base else "")
        metric = self._metric or next(iter(base.headline(model.views)), "")
        if metric not in base.metrics:
            mend = f"{did_you_mean(metric, base.metrics)}It has {', '.join(base.metrics) or 'none'}."
            raise InputError(Problem(f"The model has no metric called {quote(metric)}.", mend, "The tornado"))
        shown, rows = base.output(metric), list[dict[str, Any]]()
        scales = iter(self._scales)
        for each, *pair in zip(self._inputs, outcomes[1::2], outcomes[2::2], strict=True):
            row: dict[str, Any] = {"name": each.label, "input": each.name}
            for side, outcome in zip(("lower", "higher"), pair, strict=True):
                value = outcome.metrics.get(metric) if isinstance(outcome, Result) else None
                scale = next(scales)
                row[side] = None if value is None else (value - base.metrics[metric]) * scale
            changes = [0, row["lower"] or 0, row["higher"] or 0]
            reason = next((outcome for outcome in pair if isinstance(outcome, str)), None)
            rows.append(row | {"swing": max(changes) - min(changes), "failed": bool(reason), "error": reason})
        rows.sort(key=lambda row: -row["swing"])
        size = format_number(self._change * 100) + "%"
        labels = {"lower": f"{size} lower", "higher": f"{size} higher", "swing": "Swing"}
        outputs = [Output(name, label, unit=shown.unit, table="inputs") for name, label in labels.items()]
        columns = ("name", *labels, *(["error"] if any(row["failed"] for row in rows) else []))
        title = f"Change in {shown.label.lower()}"
        summary = f"{shown.label} is {base.metric_text(metric)}."
        if rows[0]["swing"]:
            swing = base.units.text(rows[0]["swing"], shown.unit)
            summary += f" It swings most, by {swing}, with {rows[0]['name']} {size} either way."
        return Result(
            metrics={metric: base.metrics[metric]},
            tables={"inputs": Table.of_rows(rows)},
            summary=summary,
            notices=[_SCALED.format(size)] if any(not math.isclose(scale, 1) for scale in self._scales) else [],
            outputs=(shown, Output("name", "Input", table="inputs"), *outputs),
            views=(
                BarChart(title=title, table="inputs", values=("lower", "higher"), largest=_BARS, stacked=False),
                TableView(title="Inputs", table="inputs", columns=columns, sort_by="swing", flag="failed"),
            ),
        )


def _entered(study: StudyData, models: Sequence[Model], ids: Collection[str]) -> list[Input]:
    groups: list[tuple[Scope, str, Field, list[str]]] = []
    tables: dict[Scope, Any] = {"stage": study.stages, "link": study.links}
    for scope, records in tables.items():
        chosen = [record for record in records.values() if not ids or record.id in ids]
        for key, field in numeric_fields(models, scope).items():
            if having := [record.id for record in chosen if _is_positive(record.values.get(key))]:
                groups.append((scope, key, field, having))
    apart = sum(len(group[3]) for group in groups) <= MOST_APART
    inputs = [
        Input.at(study, scope, key, field, some)
        for scope, key, field, having in groups
        for some in ([[each] for each in having] if apart else [having])
    ]
    for key, field in () if ids else numeric_fields(models, "setting").items():
        # Whole-numbered settings count replications, steps or seeds: they are of the method, and not of the business.
        if field.type == "number" and field.name not in _NOT_VARIED and _is_positive(study.settings.get(key)):
            inputs.append(Input.at(study, "setting", key, field, ()))
    return inputs


def _is_positive(value: object) -> bool:
    return isinstance(value, int | float) and value > 0


def _time_step(study: StudyData, models: Sequence[Model]) -> float:
    """The longest that any of the models rounds to."""
    fields = numeric_fields(models, "setting").items()
    return float(max((study.settings.get(k, f.default) or 1 for k, f in fields if f.name == "time_step"), default=1))


def _moved(field: Field, values: Values, change: float, time_step: float) -> tuple[Values, float]:
    """The values to try, and the factor that scales their effect to that of `change`."""
    if field.type != "integer" and not field.stepped:
        return {key: _nudged(field, old, change) for key, old in values.items()}, 1.0
    # A part of a step would show only how the model rounds. If there is no room for a step, go the other way.
    step, wanted = 1.0 if field.type == "integer" else time_step, change * sum(values.values())
    for each_change in (change, -change):
        moves = _whole_moves(field, values, each_change, step)
        if total := sum(moves.values()):
            return {key: float(f"{old + moves[key]:.12g}") for key, old in values.items()}, wanted / total
    return values, 1.0


def _whole_moves(field: Field, values: Values, change: float, step: float) -> dict[str, float]:
    """Whole steps, and at least one. What rounding leaves over at one stage is carried to the next larger."""
    moves, carried = dict.fromkeys(values, 0.0), 0.0
    for key in sorted(values, key=values.__getitem__):
        carried += change * values[key]
        move = round(carried / step) * step
        if _is_allowed(field, values[key] + move):
            moves[key], carried = move, carried - move
    largest, least = max(values, key=values.__getitem__), math.copysign(step, change)
    if not any(moves.values()) and _is_allowed(field, values[largest] + least):
        moves[largest] = least
    return moves


def _is_allowed(field: Field, value: float) -> bool:
    try:
        field.validate(value)
    except BadValueError:
        return False
    return True


def _nudged(field: Field, value: float, change: float) -> float:
    """A service level is varied through its shortfall: ±20% turns 95% into 94% and 96%."""
    return float(f"{value + change * (1 - value if is_near_100_percent(field, value) else value):.12g}")
