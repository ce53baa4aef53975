"""Tells a report's total rows from its data, and fills in names that a pivot table writes only once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scstudio.core.sheets import CodedColumn
from scstudio.files.sales.columns import Flags, combined, where
from scstudio.tables.cells import cell_text, is_total, subtotal_of

_LEAST_BLANK_SHARE = 0.25


def total_rows(names: Sequence[CodedColumn], date: CodedColumn | None, quantity: NDArray[np.float64]) -> Flags:
    """Rows that say that they are totals, and rows that leave a name or the date blank and hold the others' sum."""
    columns = [*names, *([date] if date else [])]
    blanks = [where(column, lambda text: not text) for column in columns]
    totals = np.logical_or.reduce([where(column, is_total) for column in columns])
    if date:
        totals |= where(date, subtotal_of)
    for column in names:
        totals |= _subtotals_of_others(column, date, quantity)
        if date:
            totals |= where(column, subtotal_of) & blanks[-1]
    patterns = np.packbits(blanks, axis=0, bitorder="little")[0]  # a bit for each column that is blank
    whole = (patterns == 0) & ~totals
    for pattern in np.unique(patterns[~whole & ~totals]).tolist() if whole.any() else ():
        rows = (patterns == pattern) & ~totals
        kept = [column for place, column in enumerate(columns) if not pattern >> place & 1]
        groups = combined(kept)[0] if kept else np.zeros(len(quantity), np.int32)
        sums = np.bincount(groups[whole], quantity[whole], int(groups.max()) + 1)
        # Subtotals by month, say, are several to a group, and add up to its sum between them.
        stated = np.bincount(groups[rows], quantity[rows], len(sums))
        if np.allclose(quantity[rows], sums[groups[rows]]) or np.allclose(stated, sums) or (date and not kept):
            totals |= rows
    return np.asarray(totals)


def _subtotals_of_others(column: CodedColumn, date: CodedColumn | None, quantity: NDArray[np.float64]) -> Flags:
    """`Colgate Total` may be a product. It is a subtotal if it adds up to what `Colgate` does."""
    texts = list(map(cell_text, column.cells))
    codes = {text: code for code, text in enumerate(texts)}
    sums = np.bincount(column.codes, quantity, len(texts))
    stems = [codes.get(stem) if (stem := subtotal_of(text)) else None for text in texts]
    # Where the name is written only once, the sum under it is not yet known.
    once = not date and "" in codes
    found = [stem is not None and (once or np.isclose(sums[code], sums[stem])) for code, stem in enumerate(stems)]
    return np.array(found, np.bool_).take(column.codes)


def is_written_once(column: CodedColumn, blank: Flags) -> bool:
    """Whether blanks stand for the cell above: they are many, and no row repeats the one before it."""
    if not len(blank) or blank[0] or blank.mean() < _LEAST_BLANK_SHARE:
        return False
    return not np.any((column.codes[1:] == column.codes[:-1]) & ~blank[1:])
