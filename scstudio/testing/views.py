"""Does a view point to data that the result has?"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from scstudio.core.results import Result
from scstudio.core.views import (
    BarChart,
    Headline,
    HeatMap,
    Histogram,
    LineChart,
    Overlay,
    Playback,
    TableView,
    View,
    WorkList,
)


def optional_parts(views: Iterable[View]) -> Iterator[str]:
    """The metrics and tables that are shown only where a result has them."""
    for view in views:
        if isinstance(view, Headline):
            yield from view.metrics
        elif isinstance(view, TableView | BarChart | LineChart) and view.table:
            yield view.table
        if isinstance(view, LineChart | HeatMap) and view.points:
            yield view.points


def view_faults(view: View, result: Result) -> list[str]:
    """Each as words to follow the view's name."""
    faults = []
    for table, names in _needs(view, result):
        if table and table not in result.tables:
            faults.append(f"asks for the table {table!r}, which is missing")
            continue
        have = result.tables[table].columns if table else result.series
        kind = f"of the table {table!r} the column" if table else "for the series"
        faults += [f"asks {kind} {name!r}, which is missing" for name in names if name and name not in have]
    return faults or list(_shape_faults(view, result))


def _needs(view: View, result: Result) -> Iterator[tuple[str, Iterable[str]]]:
    """Names by table, where "" stands for the series."""
    if isinstance(view, TableView) and view.table in result.tables:
        yield view.table, (*view.columns, view.sort_by, view.flag)
        if isinstance(view, WorkList):
            yield view.table, ("name", view.change, *view.parameters, *map(view.current, view.parameters))
    elif isinstance(view, BarChart):
        yield view.table, (*view.values, view.category)
    elif isinstance(view, LineChart):
        yield view.table, (view.x, *view.y, *view.known, view.group, *(edge for band in view.bands for edge in band))
    elif isinstance(view, Histogram):
        yield "", (view.values, view.weights)
    elif isinstance(view, HeatMap):
        yield "", (view.x, view.y, view.z, view.layers)
    elif isinstance(view, Playback):
        yield "", (view.time, view.stock, view.flow)
    elif isinstance(view, Overlay):
        yield view.table, (view.marker, view.color, view.caption, view.alert, view.change, *view.details)
        if any(on_links := (view.link_width, view.link_category, view.link_boundary)):
            yield "links", on_links
    if isinstance(view, LineChart | HeatMap) and view.points in result.tables:
        yield view.points, ("name", "x", "y")


def _shape_faults(view: View, result: Result) -> Iterator[str]:
    series = result.series
    if isinstance(view, HeatMap):
        wanted = tuple(len(series[name]) for name in (view.layers, view.y, view.x) if name)
        if series[view.z].shape != wanted:
            yield f"needs {view.z!r} to have the shape {wanted}, not {series[view.z].shape}"
    elif isinstance(view, LineChart) and not view.table:
        for name in view.y:
            if series[name].shape[-1] not in (1, series[view.x].shape[-1]):
                yield f"needs {name!r} to be as long as {view.x!r}"
    elif (
        isinstance(view, Overlay | WorkList) and view.table in result.tables and not result.tables[view.table].stage_ids
    ):
        yield f"needs the rows of {view.table!r} to be tied to stages: make it with network.stage_table"
