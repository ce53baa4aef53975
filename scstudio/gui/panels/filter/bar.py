"""The filter's words and conditions, how many stages match, and a way to select them all."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtWidgets import QLineEdit, QMenu, QPushButton, QWidget

from scstudio.core.results import Output
from scstudio.gui.panels.filter.conditions import condition_popup
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import label, menu_button, restyle, row, tooltip, with_role, without_mnemonic
from scstudio.render.icons import icon

_MILLISECONDS_OF_QUIET = 200
_MOST_CLASSES = 12
_FILTERABLE = ("number", "integer", "text", "choice", "flag", "distribution")
_ADVICE = "Filter by a label, a class, missed targets, or a range of any input or result"
# What the bar needs beside the text of its conditions.
_WIDTH_OF_THE_REST = 400


class FilterBar(QWidget):
    selected = Signal()
    resized = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._filter, self._room = document, document.filter, 0
        self.popup: QWidget | None = None
        self.search = QLineEdit(placeholderText="Filter the stages", clearButtonEnabled=True)
        self.search.setAccessibleName("Filter the stages")
        self.search.setToolTip("Words in a stage's name, item, location or labels")
        self.search.addAction(icon("filter"), QLineEdit.ActionPosition.LeadingPosition)
        self.menu = QMenu(self)
        self.conditions, self.count = menu_button("", self.menu, _ADVICE), label("", "value")
        self.select_all, self.clear = (with_role(QPushButton(text), "link") for text in ("Select all", "Clear"))
        self.select_all.setToolTip("Select the matching stages, to change them all in one edit")
        self.setLayout(row(self.count, self.select_all, self.clear, self.conditions, self.search, spacing=4))
        self.setFocusProxy(self.search)
        self._quiet = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_QUIET)
        self._quiet.timeout.connect(self._take_text)
        self.search.textChanged.connect(lambda: self._quiet.start())
        self.search.returnPressed.connect(self._take_text)
        self.menu.aboutToShow.connect(self._list_columns)
        self.select_all.clicked.connect(self.select_matching)
        self.clear.clicked.connect(self._filter.clear)
        self._filter.changed.connect(self._refresh)
        document.changed.connect(self._refresh)
        self._refresh()

    def fit_into(self, room: int) -> None:
        if room != self._room:
            self._room = room
            self._refresh()

    def select_matching(self) -> None:
        self._take_text()
        if self._filter.matching:
            self._document.select(self._filter.matching)
            self.selected.emit()

    def ask_about(self, output: Output) -> None:
        popup = self.popup = condition_popup(self._document, output, self)
        popup.adjustSize()
        screen, corner = self.screen().availableGeometry(), self.conditions.mapToGlobal(QPoint(0, 0))
        below = corner.y() + self.conditions.height()
        top = below if below + popup.height() <= screen.bottom() else corner.y() - popup.height()
        popup.move(min(corner.x(), screen.right() - popup.width()), max(top, screen.top()))
        popup.show()
        popup.setFocus()

    def _take_text(self) -> None:
        self._quiet.stop()
        self._filter.set(replace(self._filter.wanted, text=self.search.text()))

    def _refresh(self) -> None:
        wanted, matching = self._filter.wanted, self._filter.matching
        if wanted.text != self.search.text() and not self._quiet.isActive():
            self.search.setText(wanted.text)
        described = replace(wanted, text="").describe(self._document.shown.units())
        room = min(320, max(56, self._room - _WIDTH_OF_THE_REST))
        short = self.fontMetrics().elidedText(described, Qt.TextElideMode.ElideRight, room)
        self.conditions.setText(without_mnemonic(short) or "Filter by")
        self.conditions.setToolTip(tooltip(described) or _ADVICE)
        restyle(self.conditions, "active", bool(described))
        restyle(self.search, "overridden", bool(wanted.text.strip()))
        self.search.setFixedWidth(170 if self._room > _WIDTH_OF_THE_REST + 120 or not wanted else 100)
        self.count.setText(self._filter.count_text.rpartition(" ")[0])
        self.count.setToolTip(tooltip(self._filter.description))
        self.select_all.setEnabled(bool(matching))
        for each in (self.count, self.select_all, self.clear):
            each.setVisible(matching is not None)
        self.resized.emit()

    def _list_columns(self) -> None:
        menu, chosen, units = self.menu, self._filter, self._document.shown.units()
        for old in menu.findChildren(QMenu):
            old.deleteLater()
        menu.clear()
        for condition in chosen.wanted.conditions:
            action = menu.addAction(
                without_mnemonic(condition.describe(units)), partial(self.ask_about, condition.column)
            )
            action.setCheckable(True)
            action.setChecked(True)
        missed = menu.addAction("Missed their target", self._toggle_missed)
        missed.setCheckable(True)
        missed.setChecked(chosen.wanted.missed)
        missed.setEnabled(chosen.knows_missed or chosen.wanted.missed)
        menu.addSeparator()
        labels = chosen.inputs.labels
        classes = [each for each in self._result_columns(labels) if self._is_a_class(each)]
        self._offer(menu, [*labels, *classes])
        menu.addSeparator()
        results = [each for each in self._result_columns(labels) if each not in classes]
        for title, outputs in (("An input", self._inputs(labels)), ("A result", results)):
            menu.addMenu(part := QMenu(title, menu)).setEnabled(bool(outputs))
            self._offer(part, outputs)

    def _offer(self, menu: QMenu, outputs: Iterable[Output]) -> None:
        for output in outputs:
            menu.addAction(without_mnemonic(output.label), partial(self.ask_about, output))

    def _toggle_missed(self) -> None:
        self._filter.set(replace(self._filter.wanted, missed=not self._filter.wanted.missed))

    def _inputs(self, labels: list[Output]) -> list[Output]:
        """Those that are filled in anywhere, and those that the model reads."""
        document, named = self._document, {label.name for label in labels}
        read = {field.name for field in document.model.stage_fields if field.shared} if document.model else set()
        fields = document.registry.catalog.fields_among("stage", (self._filter.inputs.keys | read) - named)
        return [Output(key, each.label, unit=each.unit) for key, each in fields.items() if each.type in _FILTERABLE]

    def _result_columns(self, labels: list[Output]) -> list[Output]:
        """Each once, though several tables may have it."""
        taken, columns = {label.label for label in labels}, []
        for output in self._filter.result_columns:
            if output.name != "name" and output.label not in taken:
                taken.add(output.label)
                columns.append(output)
        return columns

    def _is_a_class(self, output: Output) -> bool:
        """Text with few different values, such as a demand class."""
        values = self._filter.column(output).values
        first = next((value for value in values if value is not None), None)
        return isinstance(first, str) and len(first) < 30 and len(set(values)) <= _MOST_CLASSES
