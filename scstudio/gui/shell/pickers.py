"""The toolbar's model and scenario pickers."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from scstudio.core.study.records import BASE_SCENARIO
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.checker import Checker
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import tooltip
from scstudio.render.icons import icon


class ModelPicker(QComboBox):
    """Marks which models fit this network, and says why the others do not."""

    def __init__(self, document: Document, checker: Checker, appearance: Appearance) -> None:
        super().__init__(minimumContentsLength=19, maxVisibleItems=24)
        self._document, self._checker, self._appearance = document, checker, appearance
        self._listed: object = None
        self.setAccessibleName("Model")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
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
        self.setToolTip(self.currentData(Qt.ItemDataRole.ToolTipRole) or "")


class ScenarioPicker(QComboBox):
    def __init__(self, document: Document) -> None:
        super().__init__(minimumContentsLength=14, maxVisibleItems=24)
        self._document = document
        self.setAccessibleName("Scenario")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.activated.connect(lambda index: document.choose_scenario(self.itemText(index) if index else None))
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        names = [BASE_SCENARIO, *self._document.study.scenarios]
        if names != [self.itemText(index) for index in range(self.count())]:
            self.clear()
            self.addItems(names)
            self.view().setMinimumWidth(min(600, self.view().sizeHintForColumn(0) + 30))
        self.setCurrentIndex(names.index(self._document.scenario or BASE_SCENARIO))
