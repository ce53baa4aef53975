"""Makes sure that what a solver returned is plain, finite data, so that nothing downstream has to."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict
from numbers import Integral, Real
from typing import Any, get_args

from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.field import Scope
from scstudio.core.problems import InputError
from scstudio.core.results import PLAIN_TYPES, Decisions, Output, Result, Table
from scstudio.core.study.records import StudyData
from scstudio.core.views import View


def validated(returned: object, study: StudyData, catalog: FieldCatalog) -> Result:
    """A clean copy. Raises `TypeError` or `ValueError`, naming the part at fault."""
    if not isinstance(returned, Result):
        raise TypeError(f"a solver must return a Result, not {type(returned).__name__}")
    return Result(
        metrics={str(name): _number(value, f"metric {name!r}") for name, value in returned.metrics.items()},
        tables={str(name): _table(table, name) for name, table in returned.tables.items()},
        series={str(name): _series(values, name) for name, values in returned.series.items()},
        samples={str(name): _series(values, name) for name, values in returned.samples.items()},
        notices=[str(notice) for notice in returned.notices],
        decisions=Decisions(
            _decisions("stage", returned.decisions.stages, study.stages, catalog),
            _decisions("link", returned.decisions.links, study.links, catalog),
        ),
        summary=str(returned.summary),
        status=str(returned.status),
        caution=bool(returned.caution),
        outputs=tuple(Output(**asdict(output)) for output in returned.outputs),
        views=tuple(_view(view) for view in returned.views),
    )


def _view(view: View) -> View:
    if type(view) not in get_args(View):
        raise TypeError(f"{type(view).__name__} is not a kind of view")
    return view


def _number(value: object, place: str) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{place} holds {value!r}, which is not a finite number")
    return int(value) if isinstance(value, Integral) else float(value)


def _column(values: list[Any], place: str) -> list[Any]:
    kinds = set(map(type, values))
    if kinds <= PLAIN_TYPES and (float not in kinds or (str not in kinds and math.isfinite(sum(filter(None, values))))):
        return values
    return [
        value
        if value is None or type(value) is bool
        else str(value)
        if isinstance(value, str)
        else _number(value, place)
        for value in values
    ]


def _table(table: object, name: str) -> Table:
    if not isinstance(table, Table):
        raise TypeError(f"table {name!r} must be a Table, not {type(table).__name__}")
    columns = {str(key): _column(values, f"column {key!r} of table {name!r}") for key, values in table.columns.items()}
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
        return catalog.parse_each(scope, by_id, "decisions")
    except InputError as error:
        raise ValueError(str(error)) from error
