"""Array work on coded columns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scstudio.core.problems import BadValueError, Problem
from scstudio.core.sheets import Cell, CodedColumn
from scstudio.tables.cells import cell_text
from scstudio.tables.reader import TableReader

Flags = NDArray[np.bool_]
_MOST_PROBLEMS_A_COLUMN = 50


def where(column: CodedColumn, test: Callable[[str], object]) -> Flags:
    """For each row, whether its text passes the test."""
    return np.array([bool(test(cell_text(cell))) for cell in column.cells], np.bool_).take(column.codes)


def combined(columns: Sequence[CodedColumn]) -> tuple[NDArray[np.int32], list[tuple[Cell, ...]]]:
    """For each row, the index of its cells among the distinct combinations, which come in order of first use."""
    codes = columns[0].codes
    for column in columns[1:]:
        codes = _dense(codes, len(codes)).astype(np.int64) * len(column.cells) + column.codes
    codes = _dense(codes, len(codes))
    first = first_rows(codes, int(codes.max(initial=-1)) + 1)
    order = np.argsort(first)
    cells = [[column.cells[code] for code in column.codes[first[order]].tolist()] for column in columns]
    return np.argsort(order).astype(np.int32)[codes], list(zip(*cells, strict=True))


def _dense(codes: NDArray[Any], count: int) -> NDArray[np.int32]:
    """The same, renumbered without gaps. Counting is quicker than sorting, where the codes are small."""
    if int(codes.max(initial=0)) > 4 * count + 1000:
        return np.unique(codes, return_inverse=True)[1].astype(np.int32)
    return np.asarray(np.cumsum(np.bincount(codes) > 0, dtype=np.int32)[codes] - 1)


def first_rows(codes: NDArray[Any], count: int) -> NDArray[np.int64]:
    """Where each code first stands. One that is not used gets the number of rows."""
    first = np.full(count, len(codes), np.int64)
    np.minimum.at(first, codes, np.arange(len(codes)))
    return first


def filled_down(column: CodedColumn, blank: Flags) -> CodedColumn:
    source = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
    return column._replace(codes=column.codes[source])


def refuse_cells(
    table: TableReader, column: int, codes: NDArray[Any], rows: NDArray[Any], errors: dict[int, BadValueError]
) -> None:
    """Record a problem for each of these codes that is in use, at its first row, with the number of its rows."""
    if not errors:
        return
    size = max(int(codes.max(initial=0)), *errors) + 1
    counts, first = np.bincount(codes, minlength=size), first_rows(codes, size)
    used = sorted((code for code in errors if counts[code]), key=first.__getitem__)
    shown, unlisted = used[:_MOST_PROBLEMS_A_COLUMN], int(counts[used[_MOST_PROBLEMS_A_COLUMN:]].sum())
    for code in shown:
        count = int(counts[code]) + (unlisted if code == shown[-1] else 0)
        place = table.place(int(rows[first[code]]), column)
        table.problems.append(Problem(errors[code].message, errors[code].mend, place, count=count))
