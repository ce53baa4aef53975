"""Rows gathered into groups, and what each column comes to in each group."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scstudio.core.results import Total
from scstudio.core.tabulation.columns import Column, Rows

Figures = NDArray[np.float64]


class Groups:
    """These rows, by their value in `by`, in the order of those values and blank last. With no `by`, they are one."""

    def __init__(self, rows: Rows, by: Column | None = None) -> None:
        keys = np.nan_to_num(by.ranks[rows], nan=np.inf) if by else np.zeros(len(rows))
        order = np.argsort(keys, kind="stable")
        self._rows = rows[order]
        _, self._starts, self.sizes = np.unique(keys[order], return_index=True, return_counts=True)
        self.firsts: list[int] = self._rows[self._starts].tolist()
        self.names: list[Any] = [by.values[row] if by else None for row in self.firsts]

    def __len__(self) -> int:
        return len(self.firsts)

    def members(self, group: int) -> Rows:
        return self._rows[self._starts[group] : self._starts[group] + self.sizes[group]]

    def agree(self, column: Column) -> NDArray[np.bool_]:
        """Whether all of each group's rows hold the same, be it a blank."""
        ranks = np.nan_to_num(column.ranks[self._rows], nan=np.inf)
        return np.asarray(self._each(np.minimum, ranks) == self._each(np.maximum, ranks))

    def all_differ(self, column: Column) -> NDArray[np.bool_]:
        """Whether no two of each group's rows hold the same."""
        groups, ranks = np.repeat(np.arange(len(self)), self.sizes), column.ranks[self._rows]
        ranks = ranks[np.lexsort((ranks, groups))]
        repeats = (np.diff(ranks) == 0) & (np.diff(groups) == 0)
        return np.asarray(np.bincount(groups[1:][repeats], minlength=len(self)) == 0)

    def totals(self, column: Column, total: Total, weights: Column | None = None) -> Figures:
        """Blank cells are passed over. A group with nothing to total gets no number."""
        values = column.numbers[self._rows]
        if total in ("min", "max"):
            return self._each(np.fmin if total == "min" else np.fmax, values)
        if total not in ("sum", "mean"):
            return np.full(len(self), np.nan)
        weight = np.nan_to_num(weights.numbers[self._rows]) if weights and total == "mean" else np.ones(len(values))
        weight[np.isnan(values)] = 0
        sums, counted = self._each(np.add, np.nan_to_num(values) * weight), self._each(np.add, weight)
        return np.asarray(np.where(counted > 0, sums, np.nan) / (counted.clip(1e-300) if total == "mean" else 1))

    def _each(self, function: np.ufunc, values: Figures) -> Figures:
        return function.reduceat(values, self._starts) if len(self) else values
