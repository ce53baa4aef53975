"""A result's table as a model for Qt: narrowed by the filter, sorted, grouped, and with its stages' labels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from scstudio.core.fields.numbers import exact_text
from scstudio.core.results import Output, Result
from scstudio.core.study.index import membership
from scstudio.core.tabulation.columns import Column, Rows, order_by
from scstudio.core.tabulation.labelling import missing_labels
from scstudio.core.tabulation.outline import GroupLine, Outline, TableChoices
from scstudio.core.views import TableView
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import tooltip
from scstudio.gui.widgets.glossary import explained
from scstudio.gui.widgets.grid_header import two_lines
from scstudio.gui.widgets.outline_grid import LEFT, RIGHT, Index, OutlineModel
from scstudio.render.theme import Theme

_Role = Qt.ItemDataRole
_NAMING_PAIRS = (["item", "location"], ["source", "target"])
_TOTALS = {"sum": "the sum", "mean": "the mean", "min": "the least", "max": "the greatest"}
_SHORT_TEXT = 20


class ResultRows(OutlineModel):
    """A subclass can add columns of its own with `put_column`, and leave out more rows in `kept_rows`."""

    def __init__(
        self,
        view: TableView,
        result: Result,
        document: Document,
        theme: Theme,
        choices: TableChoices,
    ) -> None:
        super().__init__(choices)
        self.table, self.result, self.document, self.theme = result.tables[view.table], result, document, theme
        self._view = view
        own = result.shown_columns(view.table, view.columns)
        self._usual = {output.name for output in own}
        self.naming = 2 if [output.name for output in own[:2]] in _NAMING_PAIRS else 1
        self._labels = missing_labels(result, view.table, document.filter.inputs)
        others = [output for output in result.shown_columns(view.table) if output.name not in self._usual]
        self.offered = [*own[: self.naming], *self._labels, *own[self.naming :], *others]
        ids = self.table.stage_ids or self.table.link_ids
        self.can_be_grouped = bool(ids)
        self._repeated_ids = Column(ids) if len(set(ids)) < len(ids) else None
        self._columns = {name: Column(values) for name, values in self.table.columns.items()}
        self._flags = self.table[view.flag] if view.flag else None
        self.arrange()

    def column(self, name: str) -> Column | None:
        if name not in self._columns and any(label.name == name for label in self._labels):
            self._columns[name] = Column(self.document.filter.inputs.column_for(name, self.table.stage_ids))
        return self._columns.get(name)

    def put_column(self, output: Output, values: Sequence[Any], place: int | None = None) -> None:
        """Add a column, after the names unless told where, or replace its values. The lines then keep their places."""
        self._columns[output.name] = Column(values)
        if all(each.name != output.name for each in self.offered):
            self.offered.insert(self.naming if place is None else place, output)
            self._usual.add(output.name)
            self.arrange()
        elif self.outline.lines:
            self.outline.forget_totals()
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))

    def take_over_from(self, old: ResultRows) -> None:
        """For a subclass, to keep choices of its own from one answer to the next."""

    def kept_rows(self) -> Rows:
        """Those that pass the filter, in the view's own order."""
        rows, chosen = np.arange(len(self.table)), self.document.filter
        if chosen.matching is not None and (ids := self.table.stage_ids or self.table.link_ids):
            wanted = chosen.matching if self.table.stage_ids else chosen.matching_links or frozenset()
            rows = np.flatnonzero(membership(ids, wanted))
        if self._view.sort_by and self.choices.sort_by != self._view.sort_by:
            rows = rows[order_by(self._columns[self._view.sort_by].ranks[rows], descending=True)]
        return rows

    def arrange(self) -> None:
        self.beginResetModel()
        shown, rows = self.choices.shown, self.kept_rows()
        self.outputs = [each for each in self.offered if shown.get(each.name, each.name in self._usual)]
        narrowed = len(rows) < len(self.table) and self.document.filter.matching is not None
        totals = any(each.totalled_by != "none" for each in self.outputs)
        with_total = totals and (narrowed or bool(self.choices.group_by))
        self.outline = Outline(
            self.column, rows, self.choices, self.sorted_by, with_total=with_total, owners=self._repeated_ids
        )
        self.endResetModel()

    def groupings(self) -> list[Output]:
        labels = {each.name for each in self._labels}
        return [each for each in self.offered if each.name != "name" and (each.name in labels or self._is_text(each))]

    def row_ids(self) -> tuple[list[str], list[str]]:
        return self.table.stage_ids, self.table.link_ids

    def value(self, line: int, column: int) -> Any:
        output = self.outputs[column]
        if group := self.outline.group_at(line):
            return self.group_title(line, group) if column == 0 else self._group_value(group, output)
        return self._values(output.name)[self.outline.lines[line]]

    def text(self, line: int, column: int) -> str:
        if (row := self.outline.lines[line]) >= 0:
            return self.row_text(row, column)
        return self.result.units.cell(self.value(line, column), self.outputs[column].unit)

    def row_text(self, row: int, column: int) -> str:
        output, units = self.outputs[column], self.result.units
        margin = self.table[output.margin][row] if output.margin in self.table.columns else None
        return units.cell(self._values(output.name)[row], output.unit) + units.plus_minus(margin, output.unit)

    def exact_text(self, line: int, column: int) -> str:
        """For the clipboard."""
        value = self.value(line, column)
        if column == 0 and self.outline.group_at(line):
            return str(value).lstrip("▾▸ ")
        return "" if value is None else exact_text(value) if isinstance(value, float) else str(value)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        line, column = index.row(), index.column()
        if role == _Role.DisplayRole:
            return self.text(line, column)
        if role == _Role.TextAlignmentRole:
            return self._alignment(column)
        if role == _Role.ToolTipRole:
            return tooltip(text) if len(text := self.text(line, column)) > _SHORT_TEXT else None
        if (row := self.outline.lines[line]) < 0:
            return self.bold if role == _Role.FontRole and (row == -1 or self.choices.opened) else None
        if role == _Role.ForegroundRole and self._flags and (self._flags[row] or 0) > 0:
            return QColor(self.theme.error)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.outputs):
            return None
        output = self.outputs[section]
        if role == _Role.DisplayRole:
            return two_lines(output.label, self.result.units.name(output.unit))
        if role == _Role.TextAlignmentRole:
            return self._alignment(section)
        return explained(output.label, self._help(output)) if role == _Role.ToolTipRole else None

    def _help(self, output: Output) -> str:
        if not self.can_be_grouped or output.totalled_by == "none":
            return output.help
        weight = self.result.output(output.weight, output.table).label.lower()
        weighted = f", weighted by {weight}" if output.weight else ""
        return f"{output.help}\nA group shows {_TOTALS[output.totalled_by]}{weighted}.".strip()

    def _group_value(self, group: GroupLine, output: Output) -> Any:
        if self._is_text(output):
            return self.outline.common_value(group, output.name)
        return self.outline.total(group, output)

    def _values(self, name: str) -> Sequence[Any]:
        return column.values if (column := self.column(name)) else ()

    def _is_text(self, output: Output) -> bool:
        return bool((column := self.column(output.name)) and column.has_text)

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return LEFT if self._is_text(self.outputs[column]) else RIGHT
