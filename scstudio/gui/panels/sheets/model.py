"""The stages or the links as a table, with a column for each field."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor

from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.field import Field, Scope
from scstudio.core.fields.labels import label_fields
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.problems import InputError, Problem
from scstudio.gui.panels.sheets.writing import KEY_FIELDS, Row, write_rows
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.checker import Checker
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import tooltip
from scstudio.gui.widgets.editors import field_tooltip

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable


class SheetModel(QAbstractTableModel):
    """Rows keep their places when a value changes, as in a spreadsheet, until they are sorted or filtered again."""

    refused = Signal(list)

    def __init__(
        self, scope: Scope, document: Document, checker: Checker, appearance: Appearance, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.scope, self.document = scope, document
        self._checker, self._appearance = checker, appearance
        self.ids: list[str] = []
        self.keys: list[str] = []
        self.fields: dict[str, Field] = {}
        self._known: set[str] = set()
        self._wanted = ""
        self._order: tuple[str, bool] | None = None
        self._problems: dict[tuple[str | None, str | None], str] = {}

    @property
    def records(self) -> Mapping[str, Any]:
        return self.document.study.stages if self.scope == "stage" else self.document.study.links

    def refresh(self, *, rearrange: bool = False) -> None:
        self._problems = {(p.stage_id or p.link_id, p.field): f"{p.message} {p.mend}" for p in self._checker.problems}
        fields, records = self._choose_fields(), self.records
        if rearrange or fields != self.fields or records.keys() != self._known:
            self.beginResetModel()
            self.fields, self.keys = fields, list(fields)
            kept = [key for key in self.ids if key in records]
            self.ids = self._arranged() if rearrange else kept + [key for key in records if key not in self._known]
            self._known = set(records)
            self.endResetModel()
        elif self.ids:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.ids) - 1, len(self.keys) - 1))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.keys) - 1)

    def filter(self, text: str) -> None:
        self._wanted = text.strip().casefold()
        self.refresh(rearrange=True)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = (
            (self.keys[column], order == Qt.SortOrder.DescendingOrder) if 0 <= column < len(self.keys) else None
        )
        self.refresh(rearrange=True)

    def value(self, item_id: str, key: str) -> Any:
        study, scenario = self.document.study, self.document.scenario
        if item_id not in self.records:  # deleted, and the view has yet to hear of it
            return None
        if self.scope == "stage":
            return study.stages[item_id].name if key == "name" else study.stage_values(item_id, scenario).get(key)
        if key in KEY_FIELDS["link"]:
            return study.stages[getattr(study.links[item_id], key)].name
        return study.link_values(item_id, scenario).get(key)

    def text(self, row: int, column: int) -> str:
        key = self.keys[column]
        return self.fields[key].to_label(self.value(self.ids[row], key))

    def write(self, rows: list[Row], label: str) -> bool:
        try:
            write_rows(self.document, self.scope, rows, label)
        except InputError as error:
            self.refused.emit(list(error.problems))
            return False
        self.refused.emit(list[Problem]())
        return True

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.ids)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.keys)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        item_id, key = self.ids[index.row()], self.keys[index.column()]
        field, theme = self.fields[key], self._appearance.theme
        if role in (_Role.DisplayRole, _Role.EditRole):
            value = self.value(item_id, key)
            if role == _Role.EditRole:
                return field.to_label(value)
            return field.to_label(
                field.default if value is None else float(f"{value:.8g}") if type(value) is float else value
            )
        if role == _Role.TextAlignmentRole:
            return _RIGHT if field.type in ("number", "integer") else _LEFT
        if role == _Role.ForegroundRole:
            return QColor(theme.link) if self.value(item_id, key) is None else None
        if role == _Role.BackgroundRole:
            color = (
                theme.caution_soft
                if (item_id, key) in self._problems
                else self._is_overridden(item_id, key) and theme.accent_soft
            )
            return QColor(color) if color else None
        return tooltip(self._problems.get((item_id, key), "")) if role == _Role.ToolTipRole else None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        key = self.keys[index.column()]
        return self.write(
            [Row(self.ids[index.row()], {key: str(value)})], f"set {self.fields[key].label_in_a_sentence}"
        )

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.keys):
            return section + 1 if role == _Role.DisplayRole else None
        field = self.fields[self.keys[section]]
        if role == _Role.DisplayRole:
            unit = self.document.shown.units().name(field.unit)
            return f"{field.label}\n{unit}" if unit and unit != "%" else field.label
        if role == _Role.TextAlignmentRole:
            return _RIGHT if field.type in ("number", "integer") else _LEFT
        return field_tooltip(field) if role == _Role.ToolTipRole else None

    def _is_overridden(self, item_id: str, key: str) -> bool:
        scenario = self.document.study.scenarios.get(self.document.scenario or "")
        return scenario is not None and key in (scenario.stages if self.scope == "stage" else scenario.links).get(
            item_id, ()
        )

    def _choose_fields(self) -> dict[str, Field]:
        """The chosen model's fields, its policies' in use, and any other shared or filled-in ones."""
        document, scope = self.document, self.scope
        model, shown = document.model, document.shown
        records: Mapping[str, Any] = shown.stages if scope == "stage" else shown.links
        declared = {storage_key(model.id, field): field for field in model.fields(scope)} if model else {}
        fields = KEY_FIELDS[scope] | ({"kind": SHARED_FIELDS[scope]["kind"]} if scope == "stage" else {})
        fields |= {key: field for key, field in declared.items() if not field.advanced}
        if scope == "stage":
            fields |= {
                policy.key(each.name): each for policy in document.policies_of(records) for each in policy.stage_fields
            }
        used: set[str] = set().union(*(record.values for record in records.values()))
        filled = document.registry.catalog.fields_among(scope, used)
        fields |= label_fields(used)
        shared = {key: document.registry.catalog.fields(scope)[key] for key in SHARED_FIELDS[scope]}
        return fields | {key: field for key, field in (declared | shared | filled).items() if key not in fields}

    def _arranged(self) -> list[str]:
        ids = list(self.records)
        if self._wanted:
            texts = [
                key for key, field in self.fields.items() if field.type == "text" or key == "kind" or field.choices_from
            ]
            ids = [
                each
                for each in ids
                if any(self._wanted in self.fields[key].to_label(self.value(each, key)).casefold() for key in texts)
            ]
        if self._order and self._order[0] in self.fields:
            values = {each: self.value(each, self._order[0]) for each in ids}
            keys = {
                each: (0, v, "") if isinstance(v, int | float) else (1, 0, str(v).casefold())
                for each, v in values.items()
                if v is not None
            }
            ids = sorted(keys, key=keys.__getitem__, reverse=self._order[1]) + [
                each for each in ids if each not in keys
            ]
        return ids
