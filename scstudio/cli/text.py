"""Results and tables as text for a terminal."""

from __future__ import annotations

import json
import sys
import textwrap
import time
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from scstudio.core.declarations.model import Model
from scstudio.core.fields.units import format_duration
from scstudio.core.problems import printable
from scstudio.core.results import Result, Table
from scstudio.core.views import TableView
from scstudio.runner.jobs import COMPILING, Event, Progress

_MOST_ROWS = 40
_ROWS_AT_ONCE = 1000
_HEADING_WIDTH = 13


def print_notices(notices: Iterable[str]) -> None:
    for notice in notices:
        print(f"Note: {printable(notice)}", file=sys.stderr)


def aligned(rows: Sequence[Sequence[str]], right: Collection[int] = (), indent: str = "") -> str:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = (
        "  ".join(cell.rjust(widths[i]) if i in right else cell.ljust(widths[i]) for i, cell in enumerate(row))
        for row in cells
    )
    return "\n".join(indent + line.rstrip() for line in lines)


def result_text(result: Result, model: Model | None) -> str:
    """The metrics, the first table and the notices. An experiment gives all its tables, and no metrics."""
    seconds = format_duration(result.seconds) if result.seconds else ""
    parts = [" · ".join(filter(None, [model.title if model else "", result.status, seconds]))]
    parts.append(textwrap.fill(printable(result.summary), 110))
    outputs = [result.output(name) for name in result.metrics if not result.experiment]
    margins = {output.margin for output in outputs}
    parts.append(
        aligned([result.labelled_metric(each.name) for each in outputs if each.name not in margins], indent="  ")
    )
    views = result.table_views(model.views if model else ())
    parts += [table_text(result, view) for view in (views if result.experiment else views[:1])]
    parts.append("\n".join(f"Note: {printable(notice)}" for notice in result.notices))
    return "\n\n".join(filter(None, parts))


def json_pieces(result: Result) -> Iterator[str]:
    """The text of `Result.to_json`, some rows at a time, since all of a large table's would double the memory."""
    for at, (key, value) in enumerate(replace(result, tables={}).to_json().items()):
        yield f"{', ' if at else '{'}{json.dumps(key)}: "
        if key != "tables":
            yield json.dumps(value)
            continue
        yield "{"
        for number, (name, table) in enumerate(result.tables.items()):
            yield f"{', ' if number else ''}{json.dumps(name)}: ["
            for first in range(0, len(table), _ROWS_AT_ONCE):
                some = Table({column: cells[first : first + _ROWS_AT_ONCE] for column, cells in table.columns.items()})
                yield f"{', ' if first else ''}{json.dumps(some.rows())[1:-1]}"
            yield "]"
        yield "}"
    yield "}"


def table_text(result: Result, view: TableView) -> str:
    table, outputs = result.tables[view.table], result.shown_columns(view.table, view.columns)
    order = table.largest_first(view.sort_by)
    headings = [textwrap.wrap(result.units.heading(each.label, each.unit), _HEADING_WIDTH)[::-1] for each in outputs]
    rows: list[Sequence[str]] = [*reversed(list(zip_longest(*headings, fillvalue="")))]
    rows += [[result.cell_text(each, row) for each in outputs] for row in order[:_MOST_ROWS]]
    numeric = [i for i, each in enumerate(outputs) if not any(isinstance(cell, str) for cell in table[each.name])]
    more = len(table) - _MOST_ROWS
    return aligned(rows, numeric) + (f"\n… and {more:,} more rows: --json and --out give them all." if more > 0 else "")


class ProgressPrinter:
    """Prints at most a line a second. A quick task prints nothing, however long it took to load."""

    def __init__(self) -> None:
        self._last = 0.0

    def __call__(self, event: Event) -> None:
        self._last = self._last or time.monotonic()
        is_compiling = isinstance(event, Progress) and event.message == COMPILING and sys.stderr and sys.stderr.isatty()
        if isinstance(event, Progress) and (is_compiling or time.monotonic() - self._last >= 1):
            self._last = time.monotonic()
            done = "" if event.fraction is None else f"{event.fraction:4.0%} "
            print(done + printable(event.message), file=sys.stderr)

    def show(self, fraction: float | None, message: str) -> None:
        self(Progress(fraction, message))
