"""Grids of cells, as the readers of files hand them to importers."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from scstudio.core.fields.numbers import DecimalMark
from scstudio.core.problems import InputError, Problem

if TYPE_CHECKING:
    from numpy.typing import NDArray

Cell = str | float | bool | date
# Told how far a task is, from 0 to 1 or None, and what it is doing. It may raise `Cancelled`.
OnProgress = Callable[[float | None, str], None]
HEAD_ROWS = 100
_ROWS_AT_ONCE = 50_000


class Cancelled(KeyboardInterrupt):
    """The user stopped a reading. Like Ctrl+C, it passes through handlers of ordinary errors."""


class CodedColumn(NamedTuple):
    """A column as its distinct `cells`, and for each row the index of one. Each cell then needs reading only once."""

    codes: NDArray[Any]
    cells: list[Cell]


@dataclass
class Sheet:
    """A grid of cells, "" where blank. `place` names it in messages.

    `usual_decimal` is the mark to assume in its text where its own numbers do not show one. A text file's
    sheet has a `delimiter` and an `encoding`.
    """

    name: str
    place: str
    rows: list[list[Cell]]
    usual_decimal: DecimalMark | None = None
    hidden: bool = False
    delimiter: str = ""
    encoding: str = ""

    @property
    def head(self) -> list[list[Cell]]:
        """The first rows. Unlike `rows`, they cost little in a very large file."""
        return self.rows[:HEAD_ROWS]

    @property
    def is_small(self) -> bool:
        """Whether `rows` costs little too."""
        return True

    def columns(self, wanted: Sequence[int], first_row: int, width: int, progress: OnProgress) -> list[CodedColumn]:
        """These columns, from this row's index on. A row with more than `width` cells is refused."""
        return code_columns(self.rows, wanted, first_row, width, self.place)


def code_columns(
    rows: Iterable[Sequence[Cell]], wanted: Sequence[int], first_row: int, width: int, place: str
) -> list[CodedColumn]:
    import numpy as np

    codes, distinct = [array("i") for _ in wanted], [dict[Cell, int]() for _ in wanted]
    remaining, done = islice(rows, first_row, None), first_row
    while batch := list(islice(remaining, _ROWS_AT_ONCE)):
        for index in (index for index, row in enumerate(batch) if len(row) != width):
            if any(str(cell).strip() for cell in batch[index][width:]):
                raise InputError(overflow_problem(len(batch[index]), width, f"{place}, row {done + index + 1}"))
            batch[index] = [*batch[index], *[""] * (width - len(batch[index]))]
        for column, so_far, seen in zip(wanted, codes, distinct, strict=True):
            so_far.extend([seen.setdefault(row[column], len(seen)) for row in batch])
        done += len(batch)
    return [CodedColumn(np.asarray(each, np.int32), list(seen)) for each, seen in zip(codes, distinct, strict=True)]


def overflow_problem(cells: int, width: int, place: str) -> Problem:
    mend = "Put quotation marks around any name or number that holds a comma."
    return Problem(f"The row has {cells} cells, and the header {width}.", mend, place)
