"""The models under their topics, each by its name and the question that it answers."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from scstudio.core.declarations.model import Model
from scstudio.gui.panels.start.card import Card
from scstudio.gui.widgets.basic import clear, label

_NO_TOPIC = "Other questions"
_LEAST_WIDTH = 225


class Questions(QWidget):
    """At most one is chosen. Topics come in the order of their first models."""

    chosen_changed = Signal()

    def __init__(self, gap: int) -> None:
        super().__init__()
        self.buttons: dict[str, Card] = {}
        self.topics: dict[str, list[Card]] = {}
        self.chosen = ""
        self._headings: dict[str, QLabel] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(gap)
        self._grid.setVerticalSpacing(6)

    def list_models(self, models: Iterable[Model]) -> None:
        clear(self._grid)
        self.buttons, self.topics, self.chosen = {}, {}, ""
        for model in sorted(models, key=lambda model: not model.topic):
            button = self.buttons[model.id] = Card(model.title, model.question)
            button.setCheckable(True)
            button.clicked.connect(partial(self._choose, model.id))
            self.topics.setdefault(model.topic or _NO_TOPIC, []).append(button)
        self._headings = {topic: label(topic, "section", wrap=True) for topic in self.topics}

    def place(self, width: int) -> None:
        """A column for each topic, in as many bands as this width needs."""
        across = max(1, min(len(self.topics), width // (_LEAST_WIDTH + self._grid.horizontalSpacing())))
        band = 1 + max(map(len, self.topics.values()), default=0)
        for place, (topic, buttons) in enumerate(self.topics.items()):
            for row, widget in enumerate([self._headings[topic], *buttons], place // across * band):
                self._grid.addWidget(widget, row, place % across)
        for column in range(self._grid.columnCount()):
            self._grid.setColumnStretch(column, 1 if column < across else 0)

    def _choose(self, model_id: str, checked: bool = False) -> None:
        self.chosen = "" if model_id == self.chosen else model_id
        for key, button in self.buttons.items():
            button.setChecked(key == self.chosen)
        self.chosen_changed.emit()
