"""Sets a plan beside what its checking model found."""

from __future__ import annotations

from typing import Any

from scstudio.core.declarations.model import CheckedBy, Comparison
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.units import count_of
from scstudio.core.results import Output, Result, Table
from scstudio.core.study.records import Values
from scstudio.core.views import Overlay, TableView
from scstudio.host.registry import Registry

CHECK_TABLE = "check"
_KEPT, _MISSED = "kept", "missed"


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


def add_comparison(result: Result, plan: Result, check: CheckedBy) -> None:
    """Add to the checker's result a table of planned beside simulated, by stage, with the misses marked."""
    planned, found = plan.tables.get("stages"), result.tables.get("stages")
    if planned is None or found is None:
        return
    planned_rows = dict(zip(planned.stage_ids, planned.rows(), strict=True))
    pairs = {
        key: (planned_rows[key], row)
        for key, row in zip(found.stage_ids, found.rows(), strict=True)
        if key in planned_rows
    }
    columns: dict[str, list[Any]] = {"name": [row["name"] for _, row in pairs.values()], "verdict": [], "shortfall": []}
    outputs = [
        Output("name", "Stage", table=CHECK_TABLE),
        Output("verdict", "Promise", table=CHECK_TABLE, help="Missed: below the plan by more than chance explains."),
        Output("shortfall", "Short of the plan", unit="%", table=CHECK_TABLE),
    ]
    shown = ["name", "verdict"]
    for each in (each for each in check.comparisons if each.planned in planned.columns):
        mine, theirs = plan.output(each.planned, "stages"), result.output(each.simulated, "stages")
        first, second = f"planned_{each.planned}", f"simulated_{each.simulated}"
        columns[first] = [row.get(each.planned) for row, _ in pairs.values()]
        columns[second] = [row.get(each.simulated) for _, row in pairs.values()]
        margin = f"simulated_{theirs.margin}" if theirs.margin else ""
        if margin:
            columns[margin] = [row.get(theirs.margin) for _, row in pairs.values()]
        outputs.append(
            Output(first, f"Planned {mine.label.lower()}", unit=mine.unit, help=mine.help, table=CHECK_TABLE)
        )
        label = f"Simulated {(each.label or theirs.label).lower()}"
        outputs.append(Output(second, label, unit=theirs.unit, help=theirs.help, table=CHECK_TABLE, margin=margin))
        shown += [first, second]
    for planned_row, found_row in pairs.values():
        shortfalls = [_shortfall(each, planned_row, found_row, result) for each in check.comparisons if each.promise]
        worst = max((each for each in shortfalls if each is not None), default=None)
        columns["shortfall"].append(worst)
        columns["verdict"].append(None if worst is None else _MISSED if worst else _KEPT)

    missed, promises = columns["verdict"].count(_MISSED), len(pairs) - columns["verdict"].count(None)
    result.tables[CHECK_TABLE] = Table(columns, stage_ids=list(pairs))
    result.metrics |= {"promises_checked": promises, "promises_missed": missed}
    outputs += [Output("promises_checked", "Promises checked"), Output("promises_missed", "Promises missed")]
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
    if promises:
        verdict = f"{missed:,} of {count_of(promises, 'promise')} missed" if missed else "the plan keeps its promises"
        result.status, result.caution = f"{verdict} · {result.status}".strip(" ·"), result.caution or bool(missed)
    if check.note:
        result.notices.insert(0, check.note)


def _shortfall(comparison: Comparison, planned: dict[str, Any], found: dict[str, Any], result: Result) -> float | None:
    """None where nothing was promised, and 0 where the promise is kept within the margin and the tolerance."""
    promised, measured = planned.get(comparison.planned), found.get(comparison.simulated)
    if promised is None or measured is None:
        return None
    margin = found.get(result.output(comparison.simulated, "stages").margin) or 0.0
    return float(promised - measured) if measured + margin < promised - comparison.tolerance else 0.0
