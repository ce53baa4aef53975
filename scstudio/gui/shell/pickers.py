"""The toolbar's model and scenario pickers."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QStylePainter

from scstudio.core.study.records import BASE_SCENARIO
from scstudio.core.tabulation.shortening import short_names
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.checker import Checker
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import tooltip
from scstudio.render.icons import icon

_AROUND_THE_TEXT, _ICON_WIDTH = 38, 22


class _Picker(QComboBox):
    """As wide as its longest entry, up to `widest`. It gives way in a narrow window, and then shortens its text."""

    def __init__(self, name: str, narrowest: int, widest: int) -> None:
        super().__init__(maxVisibleItems=24)
        self._narrowest, self._widest = narrowest, widest
        self.setAccessibleName(name)

    def sizeHint(self) -> QSize:
        needed = max(map(self.fontMetrics().horizontalAdvance, self._texts), default=0) + self._trimmings
        return QSize(min(self._widest, max(self._narrowest, needed)), super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(self._narrowest, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        option, room = QStyleOptionComboBox(), self.width() - self._trimmings
        self.initStyleOption(option)
        short = short_names(self._texts, lambda text: self.fontMetrics().horizontalAdvance(text) <= room)
        option.currentText = short.get(self.currentText(), "")
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    @property
    def _texts(self) -> list[str]:
        return [self.itemText(index) for index in range(self.count())]

    @property
    def _trimmings(self) -> int:
        return _AROUND_THE_TEXT + (0 if self.itemIcon(0).isNull() else _ICON_WIDTH)


class ModelPicker(_Picker):
    """Marks which models fit this network, and says why the others do not."""

    def __init__(self, document: Document, checker: Checker, appearance: Appearance) -> None:
        super().__init__("Model", 130, 300)
        self._document, self._checker, self._appearance = document, checker, appearance
        self._listed: object = None
        self.activated.connect(lambda index: document.choose_model(self.itemData(index)))
        checker.changed.connect(self._refresh)
        appearance.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        theme, models = self._appearance.theme, self._document.registry.models
        if models is not self._listed:
            self._listed = models
            self.clear()
            for model in models.values():
                self.addItem(model.title, model.id)
            self.view().setMinimumWidth(min(600, self.view().sizeHintForColumn(0) + 50))
        for index, model in enumerate(models.values()):
            problems = self._checker.by_model.get(model.id)
            verdict = "" if problems is None else f"Not yet: {problems[0]}" if problems else "It fits this network."
            mark = (
                icon("help")
                if problems is None
                else icon("warning", theme.caution)
                if problems
                else icon("check", theme.good)
            )
            self.setItemIcon(index, mark)
            self.setItemData(index, tooltip(f"{model.question}\n{verdict}".strip()), Qt.ItemDataRole.ToolTipRole)
            if model is self._document.model:
                self.setCurrentIndex(index)
        self.updateGeometry()
        self.setToolTip(self.currentData(Qt.ItemDataRole.ToolTipRole) or "")


class ScenarioPicker(_Picker):
    def __init__(self, document: Document) -> None:
        super().__init__("Scenario", 90, 160)
        self._document = document
        self.activated.connect(lambda index: document.choose_scenario(self.itemText(index) if index else None))
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        names = [BASE_SCENARIO, *self._document.study.scenarios]
        if names != self._texts:
            self.clear()
            self.addItems(names)
            self.view().setMinimumWidth(min(600, self.view().sizeHintForColumn(0) + 30))
            self.updateGeometry()
        self.setCurrentIndex(names.index(self._document.scenario or BASE_SCENARIO))
