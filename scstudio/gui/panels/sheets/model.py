"""The stages or the links as a table, with a column for each field."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor

from scstudio.core.fields.adjustments import parse_adjustment
from scstudio.core.fields.field import Field, Scope
from scstudio.core.problems import BadValueError, InputError, Problem
from scstudio.core.results import Output
from scstudio.core.study.index import membership
from scstudio.core.tabulation.columns import Column, Rows
from scstudio.core.tabulation.outline import GroupLine, Outline, TableChoices
from scstudio.gui.panels.sheets.columns import as_output, sheet_fields, used_keys
from scstudio.gui.panels.sheets.writing import KEY_FIELDS, Row, write_rows
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.bulk_editing import adjust
from scstudio.gui.state.checker import Checker
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import tooltip
from scstudio.gui.widgets.editors import field_tooltip
from scstudio.gui.widgets.grid_header import two_lines
from scstudio.gui.widgets.outline_grid import LEFT, RIGHT, Index, OutlineModel
from scstudio.gui.widgets.typed_times import in_periods

_Role = Qt.ItemDataRole
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_SHORT_TEXT = 20


class SheetModel(OutlineModel):
    """Rows keep their places when a value changes, as in a spreadsheet, until they are sorted or filtered again.

    What is entered on a group's line goes to all its rows.
    """

    refused = Signal(list)

    def __init__(
        self, scope: Scope, document: Document, checker: Checker, appearance: Appearance, parent: QObject
    ) -> None:
        super().__init__(TableChoices(), parent)
        self.scope, self.document = scope, document
        self._checker, self._appearance = checker, appearance
        self.naming = len(KEY_FIELDS[scope])
        self.keys: list[str] = []
        self.fields: dict[str, Field] = {}
        self._ids: list[str] = []
        self._used: frozenset[str] = frozenset()
        self._read: object = None
        self._columns: dict[str, Column] = {}
        self._problems: dict[tuple[str | None, str | None], str] = {}
        self.outline = Outline(self.column, np.arange(0), self.choices, None, with_total=False)

    @property
    def records(self) -> Mapping[str, Any]:
        return self.document.study.stages if self.scope == "stage" else self.document.study.links

    def refresh(self, *, rearrange: bool = False) -> None:
        self._problems = {(p.stage_id or p.link_id, p.field): f"{p.message} {p.mend}" for p in self._checker.problems}
        ids = self._ids
        if self.document.shown is not self._read:
            self._read, self._columns = self.document.shown, {}
            self._used, ids = used_keys(self.document, self.scope), list(self.records)
        fields = sheet_fields(self.document, self.scope, self._used)
        if rearrange or fields != self.fields or ids != self._ids:
            rows = None if rearrange else self._rows_in_place(ids)
            self.fields, self._ids = fields, ids
            self.offered = [as_output(key, field) for key, field in fields.items()]
            self._lay_out(rows)
        elif self.outline.lines:
            self.outline.forget_totals()
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, len(self.keys) - 1))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.keys) - 1)

    def arrange(self) -> None:
        self._lay_out(None)

    def groupings(self) -> list[Output]:
        labels = self.document.filter.inputs.labels
        if self.scope == "link":
            at_ends = [
                replace(label, name=f"{end} {label.name}", label=f"{label.label} of the {end}")
                for label in labels
                for end in KEY_FIELDS["link"]
            ]
            return [*self.offered[: self.naming], *at_ends]
        return [*labels, *(each for each in self.offered if self.fields[each.name].type == "choice")]

    def row_ids(self) -> tuple[list[str], list[str]]:
        return (self._ids, []) if self.scope == "stage" else ([], self._ids)

    def ids_at(self, lines: Collection[int]) -> list[str]:
        return [self._ids[row] for row in self.outline.rows_at(lines)]

    def value(self, item_id: str, key: str) -> Any:
        study, scenario = self.document.study, self.document.scenario
        if item_id not in self.records:  # deleted, and the view has yet to hear of it
            return None
        if self.scope == "stage":
            return study.stages[item_id].name if key == "name" else study.stage_values(item_id, scenario).get(key)
        if key in KEY_FIELDS["link"]:
            return study.stages[getattr(study.links[item_id], key)].name
        return study.link_values(item_id, scenario).get(key)

    def text(self, line: int, column: int) -> str:
        key = self.keys[column]
        if group := self.outline.group_at(line):
            return self._group_text(line, group, column).lstrip("▾▸ ")
        return self.fields[key].to_label(self.value(self._ids[self.outline.lines[line]], key))

    def row_text(self, row: int, column: int) -> str:
        field, value = self.fields[self.keys[column]], self.value(self._ids[row], self.keys[column])
        return _short_label(field, field.default if value is None else value)

    def column(self, name: str) -> Column | None:
        if name not in self._columns and (values := self._gather(name)) is not None:
            default = self.fields[name].default if name in self.fields else None
            self._columns[name] = Column(values if default is None else [default if v is None else v for v in values])
        return self._columns.get(name)

    def write(self, rows: list[Row], label: str) -> bool:
        try:
            write_rows(self.document, self.scope, rows, label)
        except InputError as error:
            self.refused.emit(list(error.problems))
            return False
        self.refused.emit(list[Problem]())
        return True

    def enter(self, lines: Collection[int], column: int, text: str) -> bool:
        """Store what was typed on these lines: a value, or a change such as `x1.2`."""
        key, ids = self.keys[column], self.ids_at(lines)
        field = self.fields[key]
        text = in_periods(text, field, self.document.shown.units().period)
        try:
            if not (adjustment := parse_adjustment(text, field)):
                return self.may_set(lines, [column]) and self.write(
                    [Row(each, {key: text}) for each in ids], f"set {field.label_in_a_sentence}"
                )
            adjust(self.document, self.scope, ids, key, field, adjustment)
        except BadValueError as error:
            self.refused.emit([Problem(error.message, error.mend, field.label)])
            return False
        self.refused.emit(list[Problem]())
        return True

    def may_set(self, lines: Collection[int], columns: Collection[int]) -> bool:
        """Not where a group's line shows a total or a title, since that is not what each of its rows would get."""
        fixed = [each for each in columns if each < self.naming or self.outputs[each].totalled_by == "sum"]
        if fixed and any(self.outline.lines[line] < 0 for line in lines):
            mend = "Open the group to set its rows, or type a change such as x1.2."
            self.refused.emit([Problem("This cell stands for a whole group.", mend, self.outputs[fixed[0]].label)])
            return False
        return True

    def flags(self, index: Index) -> Qt.ItemFlag:
        is_title = index.isValid() and index.column() < self.naming and self.outline.lines[index.row()] < 0
        return _FIXED if is_title else _FIXED | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        line, key = index.row(), self.keys[index.column()]
        field, theme = self.fields[key], self._appearance.theme
        if role == _Role.TextAlignmentRole:
            return RIGHT if field.type in ("number", "integer") else LEFT
        if group := self.outline.group_at(line):
            if role == _Role.FontRole:
                return self.bold if self.outline.is_total(line) or self.choices.opened else None
            shown = role in (_Role.DisplayRole, _Role.EditRole)
            return self._group_text(line, group, index.column()) if shown else None
        item_id = self._ids[self.outline.lines[line]]
        if role == _Role.EditRole:
            return field.to_label(self.value(item_id, key))
        if role == _Role.DisplayRole:
            return self.row_text(self.outline.lines[line], index.column())
        if role == _Role.ForegroundRole:
            return QColor(theme.link) if self.value(item_id, key) is None else None
        if role == _Role.BackgroundRole:
            if (item_id, key) in self._problems:
                return QColor(theme.caution_soft)
            return QColor(theme.accent_soft) if self._is_overridden(item_id, key) else None
        if role == _Role.ToolTipRole:
            text = self.text(line, index.column())[:300]
            return tooltip(self._problems.get((item_id, key), text if len(text) > _SHORT_TEXT else ""))
        return None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        return self.enter([index.row()], index.column(), str(value))

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.keys):
            return section + 1 if role == _Role.DisplayRole else None
        field = self.fields[self.keys[section]]
        if role == _Role.DisplayRole:
            return two_lines(field.label, self.document.shown.units().name(field.unit))
        if role == _Role.TextAlignmentRole:
            return RIGHT if field.type in ("number", "integer") else LEFT
        return field_tooltip(field) if role == _Role.ToolTipRole else None

    def _lay_out(self, in_place: Rows | None) -> None:
        self.beginResetModel()
        self.outputs = [each for each in self.offered if self.choices.shown.get(each.name, True)]
        self.keys = [each.name for each in self.outputs]
        rows, sorted_by = (self._matching_rows(), self.sorted_by) if in_place is None else (in_place, None)
        self.outline = Outline(self.column, rows, self.choices, sorted_by, with_total=bool(self.choices.group_by))
        self.endResetModel()

    def _matching_rows(self) -> Rows:
        chosen = self.document.filter
        wanted = chosen.matching if self.scope == "stage" else chosen.matching_links
        if wanted is None:
            return np.arange(len(self._ids))
        return np.flatnonzero(membership(self._ids, wanted))

    def _rows_in_place(self, ids: list[str]) -> Rows:
        """The rows that are shown now, numbered as in `ids`, and then the new ones."""
        places, known = {key: row for row, key in enumerate(ids)}, set(self._ids)
        kept = [places[key] for row in self.outline.rows.tolist() if (key := self._ids[row]) in places]
        return np.array(kept + [row for row, key in enumerate(ids) if key not in known], np.intp)

    def _gather(self, key: str) -> list[Any] | None:
        inputs, shown, (end, _, label) = self.document.filter.inputs, self.document.shown, key.partition(" ")
        if self.scope == "link" and end in KEY_FIELDS["link"]:
            ends = list(map(attrgetter(end), self.records.values()))
            if len(ends) == len(self._ids):
                return inputs.column_for(label or "name", ends)
        if key not in self.fields:
            return None
        if self.scope == "stage" and inputs.ids == self._ids:  # unless the scenario switches some off
            return inputs.column(key)
        if self.scope == "link" and list(shown.links) == self._ids:
            return [link.values.get(key) for link in shown.links.values()]
        return [self.value(each, key) for each in self._ids]

    def _group_text(self, line: int, group: GroupLine, column: int) -> str:
        output = self.outputs[column]
        if column == 0:
            return self.group_title(line, group)
        field = self.fields[output.name]
        if column >= self.naming and output.name not in self._used:  # spares a large study a pass over its rows
            return _short_label(field, field.default)
        if output.totalled_by == "sum":
            return self.document.shown.units().cell(self.outline.total(group, output))
        return "" if field.type == "series" else _short_label(field, self.outline.common_value(group, output.name))

    def _is_overridden(self, item_id: str, key: str) -> bool:
        scenario = self.document.study.scenarios.get(self.document.scenario or "")
        return scenario is not None and key in (scenario.stages if self.scope == "stage" else scenario.links).get(
            item_id, ()
        )


def _short_label(field: Field, value: Any) -> str:
    return field.to_label(float(f"{value:.8g}") if type(value) is float else value)
