"""Makes sure that what a solver returned is plain, finite data, so that nothing downstream has to."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict
from numbers import Integral, Real
from typing import Any

from scstudio.core.catalog import FieldCatalog
from scstudio.core.fields import Scope
from scstudio.core.problems import InputError
from scstudio.core.results import Decisions, Output, Result, Table
from scstudio.core.study import StudyData


def vetted(returned: object, study: StudyData, catalog: FieldCatalog) -> Result:
    """A clean copy. Raises `TypeError` or `ValueError`, naming the part at fault."""
    if not isinstance(returned, Result):
        raise TypeError(f"a solver must return a Result, not {type(returned).__name__}")
    return Result(
        metrics={str(name): _number(value, f"metric {name!r}") for name, value in returned.metrics.items()},
        tables={str(name): _table(table, name) for name, table in returned.tables.items()},
        series={str(name): _series(values, name) for name, values in returned.series.items()},
        notices=[str(notice) for notice in returned.notices],
        decisions=Decisions(
            _decisions("stage", returned.decisions.stages, study.stages, catalog),
            _decisions("link", returned.decisions.links, study.links, catalog),
        ),
        status=str(returned.status),
        caution=bool(returned.caution),
        outputs=tuple(Output(**asdict(output)) for output in returned.outputs),
    )


def _number(value: object, place: str) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{place} holds {value!r}, which is not a finite number")
    return int(value) if isinstance(value, Integral) else float(value)


def _cell(value: object, place: str) -> object:
    kind = type(value)
    if value is None or kind in (str, int, bool) or (kind is float and math.isfinite(value)):  # type: ignore[arg-type]
        return value
    return str(value) if isinstance(value, str) else _number(value, place)


def _table(table: object, name: str) -> Table:
    if not isinstance(table, Table):
        raise TypeError(f"table {name!r} must be a Table, not {type(table).__name__}")
    columns = {}
    for column, values in table.columns.items():
        place = f"column {column!r} of table {name!r}"
        columns[str(column)] = [_cell(value, place) for value in values]
    return Table(columns, stage_ids=list(map(str, table.stage_ids)), link_ids=list(map(str, table.link_ids)))


def _series(values: object, name: str) -> Any:
    import numpy as np

    array = np.asarray(values)
    if array.dtype.kind not in "biuf" or not np.isfinite(array).all():
        raise ValueError(f"series {name!r} must hold only finite numbers")
    return array


def _decisions(
    scope: Scope, by_id: Mapping[str, Mapping[str, object]], known: Mapping[str, object], catalog: FieldCatalog
) -> dict[str, dict[str, Any]]:
    if unknown := by_id.keys() - known.keys():
        raise ValueError(f"decisions are keyed by {scope} id, and {min(map(str, unknown))!r} is not one")
    try:
        return {item_id: catalog.parse(scope, values, "decisions") for item_id, values in by_id.items()}
    except InputError as error:
        raise ValueError(str(error)) from error
