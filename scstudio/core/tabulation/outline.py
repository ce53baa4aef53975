"""The lines that a table shows: some of its rows, sorted, and perhaps under the totals of their groups."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from scstudio.core.results import Output
from scstudio.core.tabulation.columns import Column, Rows, order_by
from scstudio.core.tabulation.groups import Figures, Groups


@dataclass
class TableChoices:
    """How the user has arranged a table, by column name. `shown` holds the columns that were switched on or off."""

    sort_by: str = ""
    descending: bool = False
    group_by: str = ""
    opened: set[Any] = field(default_factory=set)
    shown: dict[str, bool] = field(default_factory=dict)


class GroupLine(NamedTuple):
    """The line of a group, or of the total of all."""

    groups: Groups
    number: int


class Outline:
    """`lines` holds a row's number, or else a negative code that `group_at` reads.

    `column` gives the table's columns by name, or None for one that it lacks. `rows` are those to show, in their
    order when unsorted. Quantities are not added up where a group mixes the values of "unit_of_measure". Nothing is
    totalled where a group holds one of the `owners` twice, such as a stage under two scenarios.
    """

    def __init__(
        self,
        column: Callable[[str], Column | None],
        rows: Rows,
        choices: TableChoices,
        sorted_by: Output | None,
        *,
        with_total: bool,
        owners: Column | None = None,
    ) -> None:
        self._column, self._choices, self._owners = column, choices, owners
        self._figures: dict[tuple[int, str], Figures] = {}
        self._agreed: dict[tuple[int, str], Any] = {}
        if sorted_by and (keys := column(sorted_by.name)):
            rows = rows[order_by(keys.ranks[rows], descending=choices.descending)]
        self.rows = rows
        by = column(choices.group_by) if choices.group_by else None
        self.groups = Groups(rows, by) if by else None
        self._whole = Groups(rows) if with_total and len(rows) > 1 else None
        self._group_order = self._order_groups(self.groups, sorted_by) if self.groups else []
        self.lines: list[int] = []
        self.lay_out()

    def lay_out(self) -> None:
        """Again, after a group has been opened or closed."""
        self.lines = [-1] if self._whole else []
        if self.groups is None:
            self.lines += self.rows.tolist()
            return
        for group in self._group_order:
            self.lines.append(-2 - group)
            if self.groups.names[group] in self._choices.opened:
                self.lines += self.groups.members(group).tolist()

    def forget_totals(self) -> None:
        """After values have changed. The lines keep their places."""
        self._figures, self._agreed = {}, {}

    def group_at(self, line: int) -> GroupLine | None:
        if (code := self.lines[line]) >= 0:
            return None
        groups = self._whole if code == -1 else self.groups
        assert groups
        return GroupLine(groups, max(0, -2 - code))

    def is_total(self, line: int) -> bool:
        return self.lines[line] == -1

    def rows_at(self, lines: Collection[int]) -> list[int]:
        """The rows that these lines stand for, each once."""
        codes = list(map(self.lines.__getitem__, lines))
        if min(codes, default=0) >= 0:
            return codes
        found: list[int] = []
        for line, code in zip(lines, codes, strict=True):
            found += group.groups.members(group.number).tolist() if (group := self.group_at(line)) else [code]
        return list(dict.fromkeys(found))

    def lines_of(self, chosen: Sequence[bool]) -> list[int]:
        """Given a mark for each row, the marked rows' lines, and those of the groups whose rows all are."""
        marks, codes = np.array(chosen, bool), np.array(self.lines, np.intp)
        found = np.zeros(len(codes), bool)
        found[codes >= 0] = marks[codes[codes >= 0]]
        if self.groups:
            whole = self.groups.totals(Column(marks.astype(int).tolist()), "min") > 0
            found[codes < -1] = whole[-2 - codes[codes < -1]]
        return list(np.flatnonzero(found).tolist())

    def total(self, line: GroupLine, output: Output) -> float | None:
        figure = float(self._totals(line.groups, output)[line.number])
        return None if np.isnan(figure) else figure

    def common_value(self, line: GroupLine, name: str) -> Any:
        """What all the group's rows hold, or None if they differ."""
        column = self._column(name)
        agree = column and self._agree(line.groups, name, column)[line.number]
        return column.values[line.groups.firsts[line.number]] if column and agree else None

    def _order_groups(self, groups: Groups, sorted_by: Output | None) -> list[int]:
        keys = np.array([np.nan if name is None else place for place, name in enumerate(groups.names)], float)
        column = self._column(sorted_by.name) if sorted_by else None
        if sorted_by and column and column.is_numeric and sorted_by.totalled_by != "none":
            keys = self._totals(groups, sorted_by)
        elif sorted_by and column and sorted_by.name != "name":  # the groups' names stand in that column
            keys = np.where(groups.agree(column), column.ranks[groups.firsts], np.nan)
        return list(order_by(keys, descending=bool(sorted_by) and self._choices.descending).tolist())

    def _totals(self, groups: Groups, output: Output) -> Figures:
        if (key := (id(groups), output.name)) not in self._figures:
            column = self._column(output.name)
            weights = self._column(output.weight) if output.weight else None
            figures = np.full(len(groups), np.nan)
            if column and column.is_numeric and output.totalled_by != "none" and (weights or not output.weight):
                figures = groups.totals(column, output.totalled_by, weights)
            if output.unit.startswith("units") and (measures := self._column("unit_of_measure")):
                figures = np.where(self._agree(groups, "unit_of_measure", measures), figures, np.nan)
            if self._owners:
                figures = np.where(groups.all_differ(self._owners), figures, np.nan)
            self._figures[key] = figures
        return self._figures[key]

    def _agree(self, groups: Groups, name: str, column: Column) -> Any:
        if (key := (id(groups), name)) not in self._agreed:
            self._agreed[key] = groups.agree(column)
        return self._agreed[key]
