"""Results and tables as text for a terminal."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Collection, Iterable, Sequence
from itertools import zip_longest

from scstudio.core.model import Model
from scstudio.core.problems import printable
from scstudio.core.results import Result
from scstudio.core.units import format_duration
from scstudio.core.views import TableView

_MOST_ROWS = 40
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


def result_text(result: Result, model: Model) -> str:
    parts = [" · ".join(filter(None, [model.title, result.status, format_duration(result.seconds)]))]
    parts.append(
        aligned([(result.output(name).label, result.metric_text(name)) for name in result.metrics], indent="  ")
    )
    views = {view.table: view for view in reversed(model.views) if isinstance(view, TableView)}
    parts += [_table_text(result, views.get(name) or TableView(title=name, table=name)) for name in result.tables]
    parts.append("\n".join(f"Note: {printable(notice)}" for notice in result.notices))
    return "\n\n".join(filter(None, parts))


def _table_text(result: Result, view: TableView) -> str:
    table = result.tables[view.table]
    outputs = [result.output(name, view.table) for name in view.columns or table.columns if name in table.columns]
    order = list(range(len(table)))
    if view.sort_by in table.columns:
        order.sort(key=lambda row: -(table[view.sort_by][row] or 0))
    headings = [textwrap.wrap(result.units.heading(each.label, each.unit), _HEADING_WIDTH)[::-1] for each in outputs]
    rows: list[Sequence[str]] = [*reversed(list(zip_longest(*headings, fillvalue="")))]
    rows += [[result.units.cell(table[each.name][row], each.unit) for each in outputs] for row in order[:_MOST_ROWS]]
    numeric = [i for i, each in enumerate(outputs) if not any(isinstance(cell, str) for cell in table[each.name])]
    more = len(table) - _MOST_ROWS
    return aligned(rows, numeric) + (f"\n… and {more:,} more rows: --json and --out give them all." if more > 0 else "")
