"""Scenarios side by side. Differences are from the first of them that runs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from scstudio.core.declarations.model import Model
from scstudio.core.fields.units import Units
from scstudio.core.problems import InputError, Problem, quote
from scstudio.core.results import Output, Result, Table
from scstudio.core.study.records import BASE_SCENARIO, StudyData, Values
from scstudio.core.views import BarChart, Overlay, TableView
from scstudio.host.overrides import differences, orphan_notice
from scstudio.host.registry import installed
from scstudio.host.verification import planned_name
from scstudio.runner.experiments.executor import Outcome, Point, metric_columns, metric_outputs

_NOISE = 1e-9


class Comparison:
    """With no `names`, the base and every scenario; with one, that and the base. `settings` lie over them all."""

    kind, brief = "comparison", False

    def __init__(self, study: StudyData, names: Sequence[str] = (), settings: Values | None = None) -> None:
        chosen = list(dict.fromkeys(names or study.scenarios))
        self.names = chosen if len(names) > 1 else list(dict.fromkeys([BASE_SCENARIO, *chosen]))
        if len(self.names) < 2:
            raise InputError(Problem("There is nothing to compare with.", "Add a scenario, or choose two."))
        self.study, self.points = study, [Point(study.under(name), name=name) for name in self.names]
        for point in self.points:
            point.study.set_settings(settings or {})

    def result(self, outcomes: Sequence[Outcome], model: Model) -> Result:
        found = {name: each for name, each in zip(self.names, outcomes, strict=True) if isinstance(each, Result)}
        outputs, first = metric_outputs(outcomes, model, "scenarios"), next(iter(found), self.names[0])
        result = Result(
            tables={"scenarios": Table({"name": self.names} | metric_columns(outcomes, outputs))},
            outputs=(*outputs, Output("name", "Scenario", table="scenarios")),
            notices=[notice for name in self.names if (notice := orphan_notice(self.study, name))],
        )
        failures = [(name, each) for name, each in zip(self.names, outcomes, strict=True) if isinstance(each, str)]
        result.notices += [f"{quote(name)} did not run. {reason}" for name, reason in failures]
        if found:
            margins = {output.margin for output in outputs}
            figures = [output for output in outputs if output.name not in margins]
            _add_figures(result, found, figures)
            charted = [each for each in figures if all(each.name != output.target for output in outputs)][:2]
            result.views += tuple(BarChart(title=o.label, table="scenarios", values=(o.name,)) for o in charted)
        if len(found) > 1:
            _add_stages(result, found, model)
            result.summary = " ".join([result.summary, *_reversals(result, found)])
        self._add_inputs(result, first)
        return result

    def _add_inputs(self, result: Result, first: str) -> None:
        reference, catalog = self.points[self.names.index(first)].study, installed().catalog
        rows = [
            {"scenario": name, "place": each.place, "input": each.label, "reference": each.before, "value": each.after}
            for name, point in zip(self.names, self.points, strict=True)
            for each in differences(reference, point.study, catalog)
        ]
        if rows:
            result.tables["inputs"] = Table.of_rows(rows)
            result.outputs += (Output("reference", f"In {first}", table="inputs"),)
            result.views += (TableView(title="Inputs that differ", table="inputs"),)


def _add_figures(result: Result, found: dict[str, Result], figures: Sequence[Output]) -> None:
    """The table `differences` has the numbers, and `figures` the same as text, a column for each scenario."""
    (first, reference), *_ = found.items()
    texts: dict[str, list[str]] = {"name": [output.label for output in figures]}
    rows = []
    for number, (name, each) in enumerate(found.items(), 1):
        column = texts[f"scenario_{number}"] = []
        result.outputs += (Output(f"scenario_{number}", name, table="figures"),)
        for output in figures:
            before, value = reference.metrics.get(output.name), each.metrics.get(output.name)
            column.append(each.units.text(value, output.unit, each.metrics.get(output.margin)))
            if each is not reference and before is not None and value is not None:
                margins = [one.metrics.get(output.margin) for one in (reference, each)]
                margin = _paired(reference, each, output.name)
                change, margin = _change(before, value), _unpaired(*margins) if margin is None else margin
                rows.append({"scenario": name, "metric": output.name, "reference": before, "value": value})
                rows[-1] |= {"difference": change, "margin": margin}
                column[-1] = each.units.text(value, output.unit) + _change_text(each.units, change, output, margin)
    result.tables |= {"figures": Table(texts), **({"differences": Table.of_rows(rows)} if rows else {})}
    result.outputs += (Output("name", "Figure", table="figures"),)
    result.views += (TableView(title="Side by side", table="figures"),)
    if figures and len(found) > 1:
        main = figures[0]
        having = [name for name, each in found.items() if main.name in each.metrics]
        low, high = (choose(having, key=lambda name: found[name].metrics[main.name]) for choose in (min, max))
        spread = [f"{found[name].metric_text(main.name)} in {quote(name)}" for name in dict.fromkeys((low, high))]
        result.summary = (
            f"{main.label} runs from {' to '.join(spread)}." if low != high else f"{main.label} is the same."
        )
        result.summary += f" Differences are from {quote(first)}"
        result.summary += ", paired, with 95% intervals." if all(each.samples for each in found.values()) else "."


def _reversals(result: Result, found: dict[str, Result]) -> Iterator[str]:
    """A sentence for each scenario whose cost goes one way as planned, and clearly the other way as simulated."""
    rows = result.tables["differences"].rows() if "differences" in result.tables else []
    changes = {(row["scenario"], row["metric"]): row for row in rows}
    for (scenario, metric), row in changes.items():
        planned = changes.get((scenario, planned_name(metric)))
        if planned and planned["difference"] * row["difference"] < 0 and abs(row["difference"]) > (row["margin"] or 0):
            units, unit = found[scenario].units, found[scenario].output(metric).unit
            hoped, simulated = (
                f"saves {units.text(-change, unit)}" if change < 0 else f"adds {units.text(change, unit)}"
                for change in (planned["difference"], row["difference"])
            )
            yield (
                f"{quote(scenario)} {hoped} as planned, but {simulated} as simulated. "
                "The notices say what the plan leaves out."
            )


def _add_stages(result: Result, found: dict[str, Result], model: Model) -> None:
    """A row for each stage of each other scenario, and a column for each figure that changes anywhere."""
    (_, reference), *others = found.items()
    if not all("stages" in each.tables and each.tables["stages"].stage_ids for each in found.values()):
        return
    before = reference.tables["stages"]
    place = {key: row for row, key in enumerate(before.stage_ids)}
    pairs = {
        name: [(place[key], row) for row, key in enumerate(each.tables["stages"].stage_ids) if key in place]
        for name, each in others
    }
    stage_ids = [before.stage_ids[old] for rows in pairs.values() for old, _ in rows]
    columns: dict[str, list[Any]] = {"scenario": [name for name, rows in pairs.items() for _ in rows]}
    columns["name"] = [before["name"][old] for rows in pairs.values() for old, _ in rows]
    outputs = []
    for output in _stage_figures(reference, model):
        cells = [cell for name, each in others for cell in _stage_changes(reference, each, output, pairs[name])]
        if any(change for change, _ in cells):
            name = f"{output.name}_change"
            columns[name], margins = map(list, zip(*cells, strict=True))
            margin = f"{name}_margin" if any(margins) else ""
            columns |= {margin: margins} if margin else {}
            outputs.append(replace(output, name=name, label=f"Change in {output.label.lower()}", margin=margin))
    if outputs:
        result.tables["stages"] = Table(columns, stage_ids=stage_ids)
        result.outputs += (Output("name", "Stage", table="stages"), *outputs)
        details = tuple(output.name for output in outputs[:6])
        result.views += (
            TableView(title="By stage"),
            Overlay(change=outputs[0].name, details=details),
        )


def of_scenario(result: Result, scenario: str) -> Result:
    """A comparison, with the drawing showing this scenario if it is one of the others."""
    table = result.tables.get("stages")
    if table is None or scenario not in table["scenario"]:
        return result
    rows = [row for row, name in enumerate(table["scenario"]) if name == scenario]
    columns = {name: [values[row] for row in rows] for name, values in table.columns.items()}
    return replace(result, tables={"stages": Table(columns, stage_ids=[table.stage_ids[row] for row in rows])})


def _stage_figures(reference: Result, model: Model) -> list[Output]:
    """The numeric columns, led by the one that the model draws."""
    overlays = [view for view in model.views if isinstance(view, Overlay) and view.table == "stages"]
    drawn = [name for view in overlays for name in (view.color, view.marker, view.caption)]
    numeric = [
        output
        for output in reference.shown_columns("stages")
        if not any(isinstance(value, str | bool) for value in reference.tables["stages"][output.name])
    ]
    return sorted(numeric, key=lambda output: [*drawn, output.name].index(output.name))


def _stage_changes(
    reference: Result, other: Result, output: Output, pairs: Sequence[tuple[int, int]]
) -> Iterator[tuple[float | None, float | None]]:
    def column(result: Result, name: str) -> list[Any]:
        return result.tables["stages"].columns.get(name) or [None] * len(result.tables["stages"])

    olds, news = column(reference, output.name), column(other, output.name)
    old_margins, new_margins = column(reference, output.margin), column(other, output.margin)
    paired = _paired(reference, other, f"stages.{output.name}", pairs)
    for at, (old, new) in enumerate(pairs):
        if isinstance(olds[old], int | float) and isinstance(news[new], int | float):
            yield _change(olds[old], news[new]), paired[at] if paired else _unpaired(old_margins[old], new_margins[new])
        else:
            yield None, None


def _paired(reference: Result, other: Result, key: str, pairs: Sequence[tuple[int, int]] | None = None) -> Any:
    """The margin of the differences, replication by replication. None if they cannot be paired."""
    olds, news = reference.samples.get(key), other.samples.get(key)
    if olds is None or news is None or len(olds) != len(news):
        return None
    from scstudio.core.numerics.statistics import confidence_margin

    if pairs is not None:
        olds, news = olds[:, [old for old, _ in pairs]], news[:, [new for _, new in pairs]]
    return confidence_margin((news - olds) * (abs(news - olds) > _NOISE * abs(olds)))


def _unpaired(one: float | None, other: float | None) -> float | None:
    return None if one is None or other is None else math.hypot(one, other)


def _change(before: float, after: float) -> float:
    return after - before if abs(after - before) > _NOISE * abs(before) else 0.0


def _change_text(units: Units, change: float, output: Output, margin: float | None) -> str:
    return f" ({units.change(change, output.unit, margin)})" if change or margin else ""
