"""An importer's options, each a box that offers what this source allows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from scstudio.core.fields import Field
from scstudio.gui.inspector.editors import editor_choices, field_tooltip
from scstudio.gui.widgets import clear, label

_ACROSS = 3


class OptionsForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        for column in range(_ACROSS):
            self._grid.setColumnStretch(2 * column + 1, 1)
        self._fields: Sequence[Field] = ()
        self.boxes: dict[str, QComboBox] = {}

    @property
    def values(self) -> dict[str, str]:
        texts = {field.name: (self.boxes[field.name].currentText().strip(), field.blank) for field in self._fields}
        return {name: text for name, (text, blank) in texts.items() if text and text != blank}

    def show_fields(
        self, fields: Sequence[Field], values: Mapping[str, object], choices: Mapping[str, Sequence[str]]
    ) -> None:
        if fields != self._fields:
            clear(self._grid)
            self._fields, self.boxes = fields, {}
            for place, field in enumerate(fields):
                self._add(place, field)
        for field in fields:
            box, offered = self.boxes[field.name], list(choices.get(field.name) or editor_choices(field))
            if offered != [box.itemText(index) for index in range(box.count())]:
                box.clear()
                box.addItems(offered)
            box.setEditText(str(values.get(field.name, "")))

    def _add(self, place: int, field: Field) -> None:
        box = self.boxes[field.name] = QComboBox(
            editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, maxVisibleItems=20
        )
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setCompleter(None)  # type: ignore[arg-type]
        box.setAccessibleName(field.label)
        box.setToolTip(field_tooltip(field))
        box.activated.connect(self.changed)
        if line := box.lineEdit():
            line.setPlaceholderText(field.to_text(field.default) or field.blank or "choose")
            line.editingFinished.connect(self.changed)
        self._grid.addWidget(label(field.label, "muted"), place // _ACROSS, 2 * (place % _ACROSS))
        self._grid.addWidget(box, place // _ACROSS, 2 * (place % _ACROSS) + 1)
