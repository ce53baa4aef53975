"""The service that a plan promised, beside what its replay delivered."""

from __future__ import annotations

from collections.abc import Mapping
from statistics import fmean
from typing import NamedTuple

from scstudio.core.declarations.model import CheckedBy, Replay
from scstudio.core.results import Result


class Promise(NamedTuple):
    """One measure of service, planned and delivered, by stage id. `overall` is the replay's own total of it."""

    label: str
    is_fill_rate: bool
    planned: dict[str, float]
    delivered: dict[str, float]
    overall: float | None


def column_by_stage(result: Result, name: str) -> dict[str, float]:
    """Blank cells are left out."""
    table = result.tables.get("stages")
    if table is None or name not in table.columns:
        return {}
    return {key: value for key, value in zip(table.stage_ids, table[name], strict=True) if value is not None}


def promises_of(plan: Result, replayed: Result, check: CheckedBy, replay: Replay) -> list[Promise]:
    """Fill rates come first, and each stage keeps only the first of its promises."""
    promises: list[Promise] = []
    taken: set[str] = set()
    for each in sorted(check.comparisons, key=lambda each: each.simulated not in replay.fill_rates):
        planned = {key: value for key, value in column_by_stage(plan, each.planned).items() if key not in taken}
        if each.promise and planned:
            label = each.label or replayed.output(each.simulated, "stages").label
            delivered = column_by_stage(replayed, each.simulated)
            overall = replayed.metrics.get(each.simulated)
            promises.append(Promise(label, each.simulated in replay.fill_rates, planned, delivered, overall))
            taken |= planned.keys()
    return promises if len(promises) == 1 else [each._replace(overall=None) for each in promises]


def in_total(promise: Promise, expected: Mapping[str, float], sold: Mapping[str, float]) -> tuple[float, float] | None:
    """Planned and delivered, over the stages with outside demand, whose units are `expected` and `sold`.

    A fill rate is weighted by units: the planned one by those expected, and the delivered one by those sold. Where it
    is the only promise, all units count, also at the stages where the plan expected none.
    """
    stages = [key for key in promise.planned if key in expected]
    measured = [key for key in stages if key in promise.delivered]
    if not measured:
        return None
    if not promise.is_fill_rate:
        return fmean(promise.planned[key] for key in measured), fmean(promise.delivered[key] for key in measured)
    if not any(expected[key] for key in stages) or not any(sold[key] for key in measured):
        return None
    planned = fmean([promise.planned[key] for key in stages], [expected[key] for key in stages])
    if promise.overall is not None:
        return planned, promise.overall
    return planned, fmean([promise.delivered[key] for key in measured], [sold[key] for key in measured])
