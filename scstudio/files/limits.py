"""How much a reader takes in. Each limit is several times what a company of 100,000 stages needs."""

from __future__ import annotations

from pathlib import Path

from scstudio.core.problems import InputError, Problem

MOST_FILE_BYTES = 200 * 2**20
MOST_UNPACKED_BYTES = 400 * 2**20
MOST_CELLS = 20_000_000
MOST_ROWS = 1_100_000
# A long table of sales is read by column, which takes far less memory.
MOST_LONG_FILE_BYTES = 4 * 2**30
MOST_LONG_ROWS = 40_000_000
MOST_HISTORY_CELLS = 100_000_000


def too_large(place: str, what: str) -> InputError:
    return InputError(
        Problem(f"It is too large: {what}.", "Leave out the rows, columns and sheets that are not needed.", place)
    )


def read_limited(path: Path) -> bytes:
    if path.stat().st_size > MOST_FILE_BYTES:
        raise too_large(path.name, f"the limit is {MOST_FILE_BYTES >> 20} MB")
    return path.read_bytes()


def require_grid_fits(place: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        raise too_large(
            place,
            f"it spans {rows:,} rows and {columns:,} columns, and the limits are {MOST_ROWS:,} rows and "
            f"{MOST_CELLS:,} cells",
        )


def require_long_table_fits(place: str, rows: int) -> None:
    if rows > MOST_LONG_ROWS:
        mend = "Add the sales up by week before exporting them, or export fewer years or items."
        raise InputError(Problem(f"It is too large: the limit is {MOST_LONG_ROWS:,} rows.", mend, place))
