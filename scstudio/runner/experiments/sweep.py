"""One or two inputs, each through a list of values."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

from scstudio.core.declarations.model import Model
from scstudio.core.problems import InputError, Problem
from scstudio.core.results import Output, Result, Table
from scstudio.core.study.records import Scenario, StudyData
from scstudio.core.views import Chart, HeatMap, LineChart, TableView
from scstudio.runner.experiments.executor import (
    Outcome,
    Point,
    metric_columns,
    metric_outputs,
    shown_names,
    succeeded,
)
from scstudio.runner.experiments.inputs import MOST_POINTS, Axis, too_many

_MOST_CHARTED = 5
_MOST_LINES = 8


class Sweep:
    kind, brief = "sweep", True

    def __init__(self, study: StudyData, axes: Sequence[Axis]) -> None:
        if not 1 <= len(axes) <= 2:
            raise InputError(Problem(f"A sweep varies one input or two, not {len(axes)}.", "Vary one or two."))
        first, last = axes[0].input, axes[-1].input
        if len(axes) == 2 and (first.scope, first.key) == (last.scope, last.key) and set(first.ids) & set(last.ids):
            raise InputError(Problem(f"{last.label} is varied twice.", "Choose two different inputs."))
        if (count := math.prod(len(axis.values) for axis in axes)) > MOST_POINTS:
            raise InputError(Problem(too_many(count).message, too_many(count).mend, "The sweep"))
        self.study, self._axes = study, list(axes)
        if len(axes) == 2 and first.name == last.name:
            self._axes[1] = replace(axes[1], input=replace(last, name=f"{last.name} (2)"))
        self._grid = list(itertools.product(*(axis.values for axis in axes)))
        self.points = [Point(study, self._changes(values)) for values in self._grid]

    def result(self, outcomes: Sequence[Outcome], model: Model) -> Result:
        outputs, varied = metric_outputs(outcomes, model, "runs"), [_output(axis) for axis in self._axes]
        outputs = [output for output in outputs if all(output.name != each.name for each in varied)]
        columns = {each.name: list(values) for each, values in zip(varied, zip(*self._grid, strict=True), strict=True)}
        columns |= metric_columns(outcomes, outputs)
        result = Result(tables={"runs": Table(columns)}, outputs=(*varied, *outputs), units=self.study.units())
        shown = shown_names(columns, outputs, *(each.name for each in varied))
        named = [name for found in succeeded(outcomes)[:1] for name in found.headline(model.views)]
        charted = [output for output in outputs if output.name in named][:_MOST_CHARTED]
        charts = [self._chart(result, varied, output) for output in charted]
        result.views = (*charts, TableView(title="Runs", table="runs", columns=shown, flag="failed"))
        result.summary = "".join(_summary(result, varied, output) for output in charted[:1])
        return result

    def _changes(self, values: Sequence[float]) -> Scenario:
        changes = Scenario("")
        for axis, value in zip(self._axes, values, strict=True):
            by_id = dict.fromkeys(axis.input.ids, value)
            if axis.relative:
                digits = 0 if axis.input.field.type == "integer" else 12
                present = axis.input.values_in(self.study).items()
                by_id = {key: round(old * value, digits) for key, old in present if isinstance(old, int | float)}
            changes = axis.input.changed(changes, by_id)
        return changes

    def _chart(self, result: Result, varied: Sequence[Output], output: Output) -> Chart:
        """Its data are series, in which a point that has no figure yet is not a number."""
        import numpy as np

        runs, axes = result.tables["runs"], self._axes
        orders = [np.argsort(axis.values) for axis in axes]

        def grid(name: str) -> np.ndarray:
            return np.array(runs[name], float).reshape([len(axis.values) for axis in axes])[np.ix_(*orders)]

        across, along = np.sort(axes[0].values), np.sort(axes[-1].values)
        result.series |= {"x": across, "y": along, f"of {output.name}": grid(output.name).T}
        named = {"x": varied[0], "y": varied[-1], f"of {output.name}": output}
        lines, bands = [f"of {output.name}"], list[tuple[str, str]]()
        if len(axes) == 1 and output.margin in runs.columns:
            edges = f"below {output.name}", f"above {output.name}"
            margin = np.nan_to_num(grid(output.margin))
            bands.append(edges)
            result.series |= {edges[0]: grid(output.name) - margin, edges[1]: grid(output.name) + margin}
        is_even = all(len(each) > 1 and np.allclose(np.diff(each), each[1] - each[0]) for each in (across, along))
        if len(axes) == 2 and not is_even:
            rows = np.unique(np.linspace(0, len(along) - 1, _MOST_LINES).round().astype(int))
            lines = [f"of {output.name} at {row}" for row in rows]
            for name, row in zip(lines, rows.tolist(), strict=True):
                result.series[name] = grid(output.name)[:, row]
                named[name] = replace(output, label=_setting(result, varied[1], along[row].item()))
        result.outputs += tuple(replace(each, name=name, table="", margin="") for name, each in named.items())
        if len(axes) == 2 and is_even:
            return HeatMap(title=output.label, x="x", y="y", z=lines[0])
        return LineChart(title=output.label, x="x", y=tuple(lines), bands=tuple(bands), band_label="95% interval")


def _output(axis: Axis) -> Output:
    unit = "× the study's" if axis.relative else axis.input.field.unit
    return Output(axis.input.name, axis.input.label, unit=unit, table="runs")


def _setting(result: Result, varied: Output, value: float) -> str:
    return f"{varied.label} {result.units.text(value, varied.unit)}"


def _summary(result: Result, varied: Sequence[Output], output: Output) -> str:
    rows = [row for row in result.tables["runs"].rows() if row[output.name] is not None]
    ends = [choose(rows, key=lambda row: row[output.name]) for choose in (min, max)]
    low, high = (result.units.text(row[output.name], output.unit) for row in ends)
    places = [", ".join(result.units.text(row[each.name], each.unit) for each in varied) for row in ends]
    if low == high:
        return f"{output.label} stays at {low}."
    return f"{output.label} runs from {low} (at {places[0]}) to {high} (at {places[1]})."
