"""An importer's options, each a box that offers what this source allows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from scstudio.core.fields.field import Field
from scstudio.gui.widgets.basic import clear, column, label
from scstudio.gui.widgets.editors import editor_choices, field_tooltip
from scstudio.gui.widgets.fold import Fold

_ACROSS = 3


class OptionsForm(QWidget):
    """Advanced options are folded away, until the user asks for them."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._grids = [QGridLayout(), QGridLayout()]
        for grid in self._grids:
            grid.setContentsMargins(0, 0, 0, 0)
            for place in range(_ACROSS):
                grid.setColumnStretch(2 * place + 1, 1)
        advanced = QWidget()
        advanced.setLayout(self._grids[1])
        self.more = Fold("More options", advanced, opened=False)
        self.setLayout(column(self._grids[0], self.more, spacing=4))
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
            self._fields, self.boxes = fields, {}
            for grid, advanced in zip(self._grids, (False, True), strict=True):
                clear(grid)
                for place, field in enumerate(each for each in fields if each.advanced == advanced):
                    self._add(grid, place, field)
        self.more.setVisible(any(field.advanced for field in fields))
        for field in fields:
            box, offered = self.boxes[field.name], list(choices.get(field.name) or editor_choices(field))
            if offered != [box.itemText(index) for index in range(box.count())]:
                box.clear()
                box.addItems(offered)
            box.setEditText(str(values.get(field.name, "")))

    def _add(self, grid: QGridLayout, place: int, field: Field) -> None:
        box = self.boxes[field.name] = QComboBox(
            editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, maxVisibleItems=20
        )
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setCompleter(None)  # type: ignore[arg-type]
        box.setAccessibleName(field.label)
        box.setToolTip(field_tooltip(field))
        box.activated.connect(self.changed)
        if line := box.lineEdit():
            line.setPlaceholderText(field.to_label(field.default) or field.blank or "choose")
            line.editingFinished.connect(self.changed)
        grid.addWidget(label(field.label, "muted"), place // _ACROSS, 2 * (place % _ACROSS))
        grid.addWidget(box, place // _ACROSS, 2 * (place % _ACROSS) + 1)
