"""The models, by the question that each answers."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from scstudio.core.declarations.model import Model
from scstudio.gui.panels.start.tile import TILE_WIDTH
from scstudio.gui.widgets.basic import clear, column, label, tooltip, with_role


class Questions(QWidget):
    """At most one is chosen."""

    chosen_changed = Signal()

    def __init__(self, gap: int) -> None:
        super().__init__()
        self.buttons: dict[str, QPushButton] = {}
        self.chosen = ""
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(gap)
        self._grid.setVerticalSpacing(6)

    def list_models(self, models: Iterable[Model]) -> None:
        clear(self._grid)
        self.buttons, self.chosen = {}, ""
        for model in models:
            button = self.buttons[model.id] = with_role(QPushButton(), "example")
            button.setLayout(layout := column(label(model.question, wrap=True)))
            layout.setContentsMargins(10, 4, 10, 4)
            button.setFixedSize(TILE_WIDTH, 3 * self.fontMetrics().lineSpacing() + 12)
            button.setCheckable(True)
            button.setCursor(Qt.CursorShape.PointingHandCursor)
            button.setAccessibleName(f"{model.title}. {model.question}")
            button.setToolTip(tooltip(model.title))
            button.clicked.connect(partial(self._choose, model.id))

    def place(self, columns: int) -> None:
        for place, button in enumerate(self.buttons.values()):
            self._grid.addWidget(button, *divmod(place, columns))

    def _choose(self, model_id: str, checked: bool = False) -> None:
        self.chosen = "" if model_id == self.chosen else model_id
        for key, button in self.buttons.items():
            button.setChecked(key == self.chosen)
        self.chosen_changed.emit()
