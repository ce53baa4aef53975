"""Sets a plan beside what its checking model found."""

from __future__ import annotations

from dataclasses import replace
from statistics import fmean
from typing import Any

from scstudio.core.declarations.model import CheckedBy, Comparison, Model
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.units import count_of
from scstudio.core.problems import quote
from scstudio.core.results import Output, Result, Table
from scstudio.core.study.records import Values
from scstudio.core.views import Headline, Overlay, TableView
from scstudio.host.registry import Registry

CHECK_TABLE = "check"
_KEPT, _MISSED = "kept", "missed"
# For each promise, by stage: None where nothing was promised, and 0 where the promise is kept.
_Shortfalls = dict[Comparison, list[float | None]]


class _Pairs:
    """The stages that are in both results, by column. `places` are their row numbers in the checker's."""

    def __init__(self, planned: Table, found: Table) -> None:
        self._planned, self._found = planned, found
        planned_place = {key: place for place, key in enumerate(planned.stage_ids)}
        self.places = [place for place, key in enumerate(found.stage_ids) if key in planned_place]
        self.stage_ids = [found.stage_ids[place] for place in self.places]
        self._planned_places = [planned_place[key] for key in self.stage_ids]

    def planned(self, column: str) -> list[Any]:
        return _cells(self._planned, column, self._planned_places)

    def found(self, column: str) -> list[Any]:
        return _cells(self._found, column, self.places)


def _cells(table: Table, column: str, places: list[int]) -> list[Any]:
    values = table.columns.get(column)
    return [None] * len(places) if values is None else [values[place] for place in places]


def settings_for_check(plan: Result, settings: Values, registry: Registry) -> dict[str, Any]:
    """What the checker must take from the study's `settings` to judge the plan fairly. Its own entries stand."""
    model = registry.models.get(plan.model)
    checker = registry.models.get(model.checked_by.model) if model and model.checked_by else None
    if not (model and model.checked_by and checker):
        return {}
    own, others = ({field.name: storage_key(each.id, field) for field in each.settings} for each in (model, checker))
    return {
        others[other]: settings[own[name]]
        for name, other in model.checked_by.settings
        if own.get(name) in settings and other in others and settings.get(others[other]) is None
    }


def replaying_model(model: Model, registry: Registry) -> Model | None:
    """The model's checker, if that can replay past sales, so that the model can be back-tested."""
    checker = registry.models.get(model.checked_by.model) if model.checked_by else None
    return checker if checker and checker.replay else None


def planned_name(metric: str) -> str:
    """Under this name a check's result keeps the plan's own figure for one of the checker's metrics."""
    return f"{metric}_as_planned"


def add_comparison(result: Result, plan: Result, check: CheckedBy, remedy: Model | None = None) -> None:
    """Add to the checker's result a table of planned beside simulated, by stage, and lead with what was promised."""
    planned, found = plan.tables.get("stages"), result.tables.get("stages")
    if planned is None or found is None:
        return
    pairs = _Pairs(planned, found)
    comparisons = [each for each in check.comparisons if each.planned in planned.columns]
    shortfalls = {each: _shortfalls(each, pairs, result) for each in comparisons if each.promise}
    worst = [
        max((each for each in by_promise if each is not None), default=None)
        for _, *by_promise in zip(pairs.places, *shortfalls.values(), strict=True)
    ]
    _add_table(result, plan, comparisons, pairs, worst)

    checked, missed = len(worst) - worst.count(None), sum(map(bool, worst))
    result.metrics |= {"promises_checked": checked, "promises_missed": missed}
    result.outputs += (Output("promises_checked", "Promises checked"), Output("promises_missed", "Promises missed"))
    if checked:
        _lead_with_promises(result, shortfalls, pairs)
        result.summary = _advice(result, shortfalls, pairs)
        if missed and remedy:
            result.summary += f" The model {quote(remedy.title)}, run on this plan, sets levels that meet the targets."
        verdict = f"{missed:,} of {count_of(checked, 'promise')} missed" if missed else "the plan keeps its promises"
        result.status, result.caution = f"{verdict} · {result.status}".strip(" ·"), result.caution or bool(missed)
    if check.cost and check.cost[0] in plan.metrics:
        cost, name = plan.output(check.cost[0]), planned_name(check.cost[1])
        result.metrics[name] = plan.metrics[cost.name]
        result.outputs += (Output(name, f"{cost.label}, as planned", unit=cost.unit, help=cost.help),)
    if check.note:
        result.notices.insert(0, check.note)


def _advice(result: Result, shortfalls: _Shortfalls, pairs: _Pairs) -> str:
    """Names the promise that is missed by most."""
    cases = (
        (each[row] or 0.0, promise, row) for row in range(len(pairs.places)) for promise, each in shortfalls.items()
    )
    shortfall, promise, row = max(cases, key=lambda case: case[0])
    if not shortfall:
        return "The plan can be used as it is: it keeps every promise in the simulation."
    measure = result.output(promise.simulated, "stages")
    found, promised = (
        result.units.text(value, measure.unit)
        for value in (pairs.found(promise.simulated)[row], pairs.planned(promise.planned)[row])
    )
    return (
        f"Before using the plan, add stock at {quote(pairs.found('name')[row])} or upstream of it. Its "
        f"{(promise.label or measure.label).lower()} is {found}, and the plan promised {promised}."
    )


def _add_table(
    result: Result, plan: Result, comparisons: list[Comparison], pairs: _Pairs, shortfalls: list[float | None]
) -> None:
    columns: dict[str, list[Any]] = {
        "name": pairs.found("name"),
        "verdict": [None if each is None else _MISSED if each else _KEPT for each in shortfalls],
        "shortfall": shortfalls,
    }
    outputs = [
        Output("name", "Stage", table=CHECK_TABLE),
        Output("verdict", "Promise", table=CHECK_TABLE, help="Missed: below the plan by more than chance explains."),
        Output("shortfall", "Short of the plan", unit="%", table=CHECK_TABLE),
    ]
    shown = ["name", "verdict"]
    for each in comparisons:
        mine, theirs = plan.output(each.planned, "stages"), result.output(each.simulated, "stages")
        first, second = f"planned_{each.planned}", f"simulated_{each.simulated}"
        columns[first] = pairs.planned(each.planned)
        columns[second] = pairs.found(each.simulated)
        margin = f"simulated_{theirs.margin}" if theirs.margin else ""
        if margin:
            columns[margin] = pairs.found(theirs.margin)
        weight = f"simulated_{theirs.weight}" if theirs.weight in result.tables["stages"].columns else ""
        if weight:  # the same for both, so that a group's two figures can be compared
            columns[weight] = pairs.found(theirs.weight)
            by = result.output(theirs.weight, "stages")
            outputs.append(Output(weight, f"Simulated {by.label.lower()}", unit=by.unit, table=CHECK_TABLE))
        label = f"Simulated {(each.label or theirs.label).lower()}"
        outputs.append(_in_check(mine, first, f"Planned {mine.label.lower()}", weight))
        outputs.append(replace(_in_check(theirs, second, label, weight), margin=margin))
        shown += [first, second]
    result.tables[CHECK_TABLE] = Table(columns, stage_ids=pairs.stage_ids)
    result.outputs += tuple(outputs)
    result.views += (
        TableView(
            title="Planned beside simulated",
            table=CHECK_TABLE,
            columns=tuple(shown),
            sort_by="shortfall",
            flag="shortfall",
        ),
        Overlay(
            table=CHECK_TABLE, alert="shortfall", caption="verdict", caption_prefix="promise", details=tuple(shown[2:])
        ),
    )


def _in_check(output: Output, name: str, label: str, weight: str) -> Output:
    total = "mean" if weight else "none" if output.weight else output.totalled_by
    return Output(name, label, unit=output.unit, help=output.help, table=CHECK_TABLE, total=total, weight=weight)


def _lead_with_promises(result: Result, shortfalls: _Shortfalls, pairs: _Pairs) -> None:
    """Put each promised measure and its target before the checker's own headline, the most often missed first."""

    def rank(promise: Comparison) -> tuple[int, int]:
        return -sum(map(bool, shortfalls[promise])), shortfalls[promise].count(None)

    leading: list[str] = []
    for promise in sorted(shortfalls, key=rank):
        if rows := [row for row, shortfall in enumerate(shortfalls[promise]) if shortfall is not None]:
            leading += _add_means(result, promise, pairs, rows)
    repeated = {promise.simulated for promise in shortfalls}
    own = next((view.metrics for view in result.views if isinstance(view, Headline)), ())
    others = [view for view in result.views if not isinstance(view, Headline)]
    result.views = (Headline(metrics=(*leading, *(name for name in own if name not in repeated))), *others)


def _add_means(result: Result, promise: Comparison, pairs: _Pairs, rows: list[int]) -> tuple[str, str]:
    """Add the measure and its target as metrics, each averaged over the stages in `rows`. Return their names."""
    measure, theirs = f"simulated_{promise.simulated}", result.output(promise.simulated, "stages")
    target, label = f"planned_{promise.planned}", promise.label or theirs.label
    found, planned = pairs.found(promise.simulated), pairs.planned(promise.planned)
    result.metrics[measure] = fmean(found[row] for row in rows)
    result.metrics[target] = fmean(planned[row] for row in rows)
    if (margin := _margin_of_mean(result, theirs, [pairs.places[row] for row in rows])) is not None:
        result.metrics[f"{measure}_margin"] = margin
    over = f", mean of {len(rows):,} stages" if len(rows) > 1 else ""
    result.outputs += (
        Output(measure, label + over, unit=theirs.unit, help=theirs.help, margin=f"{measure}_margin", target=target),
        Output(target, f"{label} target", unit=theirs.unit, help=f"What the plan promised{over}."),
    )
    return measure, target


def _margin_of_mean(result: Result, measure: Output, places: list[int]) -> float | None:
    """From the replications where they were kept. Otherwise the mean of the stages' margins, which is no smaller."""
    from scstudio.core.numerics.statistics import confidence_margin  # loads numpy

    if (samples := result.samples.get(f"stages.{measure.name}")) is not None:
        runs = samples[:, places].mean(axis=1)
        result.samples[f"simulated_{measure.name}"] = runs
        margin: float | None = confidence_margin(runs)
        return margin
    margins = _cells(result.tables["stages"], measure.margin, places)
    return None if None in margins else fmean(margins)


def _shortfalls(promise: Comparison, pairs: _Pairs, result: Result) -> list[float | None]:
    """A promise is kept if it is within the margin and the tolerance."""

    def shortfall(promised: float | None, measured: float | None, margin: float | None) -> float | None:
        if promised is None or measured is None:
            return None
        return float(promised - measured) if measured + (margin or 0.0) < promised - promise.tolerance else 0.0

    margins = pairs.found(result.output(promise.simulated, "stages").margin)
    return list(map(shortfall, pairs.planned(promise.planned), pairs.found(promise.simulated), margins))
