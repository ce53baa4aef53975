"""The small dialogs of a work list: the user's own values, and the threshold."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import QComboBox, QDialog, QGridLayout, QLineEdit, QPushButton, QWidget

from scstudio.core.fields.adjustments import parse_adjustment
from scstudio.core.fields.units import count_of
from scstudio.core.problems import BadValueError, InputError, Problem, quote
from scstudio.core.recommendations import THRESHOLD_AMOUNT, THRESHOLD_SHARE, Recommendations, parse_threshold
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import STRETCH, column, label, row

_WIDTH = 520


class _Form(QDialog):
    """It closes only if `store` does not refuse."""

    def __init__(self, title: str, heading: str, advice: str, verb: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.grid, self.error = QGridLayout(), label("", "error", wrap=True)
        self.grid.setHorizontalSpacing(14)
        cancel, confirm = QPushButton("Cancel", autoDefault=False), QPushButton(verb, default=True)
        confirm.clicked.connect(self._store_and_close)
        cancel.clicked.connect(self.reject)
        self.finished.connect(self.deleteLater)
        parts = label(heading, "title", wrap=True), self.grid, label(advice, "muted", wrap=True), self.error
        self.setLayout(column(*parts, STRETCH, row(STRETCH, cancel, confirm), margin=16, spacing=10))
        self.setMinimumWidth(_WIDTH)

    def store(self) -> None:
        raise NotImplementedError

    def _store_and_close(self) -> None:
        try:
            self.store()
        except InputError as error:
            self.error.setText(str(error))
        else:
            self.accept()


class OverrideForm(_Form):
    def __init__(self, work: Recommendations, rows: Sequence[int], document: Document, parent: QWidget) -> None:
        self._work, self._rows, self._document = work, rows, document
        self._single = len(rows) == 1
        heading = str(work.table["name"][rows[0]]) if self._single else count_of(len(rows), "selected stage")
        blank = "keeps the recommended value" if self._single else "leaves each stage's value as it is"
        advice = f"Type a number, or a change such as x1.2, +5 or -10%. A blank {blank}."
        super().__init__("Override", heading, advice, "Accept with these values", parent)
        for place, title in enumerate(("Today", "Recommended", "Your value"), 1):
            self.grid.addWidget(label(title, "muted"), 0, place)
        self.grid.setColumnStretch(3, 1)
        self.editors: dict[str, QLineEdit | QComboBox] = {}
        for line, name in enumerate(work.view.parameters, 1):
            self._add_line(line, name)

    def store(self) -> None:
        texts = {
            name: (editor.currentText() if isinstance(editor, QComboBox) else editor.text()).strip()
            for name, editor in self.editors.items()
        }
        typed = {name: text for name, text in texts.items() if text or self._single}
        entered = {row: {name: self._value(row, name, text) for name, text in typed.items()} for row in self._rows}
        with self._document.edit(f"override {count_of(len(entered), 'recommendation')}") as study:
            self._work.override(study, entered)

    def _value(self, row: int, name: str, text: str) -> Any:
        work, field = self._work, self._work.fields[name]
        try:
            adjustment = parse_adjustment(text, field)
            if adjustment is None:
                return text
            value = work.values(self._document.study, row)[name]
            changed = adjustment.apply(field, value)
            # A whole number of units stays one when it is scaled.
            stays_whole = field.unit == "units" and changed and value == round(value or 0) and not adjustment.addend
            return math.floor(changed + 0.5) if stays_whole else changed
        except BadValueError as error:
            place = f"Stage {quote(work.table['name'][row])}, {work.label(name)}"
            raise InputError(Problem(error.message, error.mend, place)) from None

    def _add_line(self, line: int, name: str) -> None:
        work, field, units = self._work, self._work.fields[name], self._work.result.units
        own = field.to_label(work.overrides(self._document.study, self._rows[0]).get(name)) if self._single else ""
        editor: QLineEdit | QComboBox
        if field.type == "choice":
            editor = QComboBox()
            editor.addItems(["", *map(field.to_label, field.choices)])
            editor.setCurrentText(own)
        else:
            editor = QLineEdit(own)
        editor.setAccessibleName(work.label(name))
        self.editors[name] = editor
        self.grid.addWidget(label(units.heading(work.label(name), field.unit)), line, 0)
        for place, key in enumerate((work.view.current(name), name), 1):
            value, *others = {work.table[key][row] for row in self._rows}
            text = field.to_label(value) if isinstance(value, str) else units.cell(value, field.unit)
            self.grid.addWidget(label("mixed" if others else text or "none"), line, place)
        self.grid.addWidget(editor, line, 3)


class ThresholdForm(_Form):
    def __init__(self, work: Recommendations, document: Document, parent: QWidget) -> None:
        advice = "Accept all passes over such changes. Mind the amount: a cheap item may need a large change."
        super().__init__("Threshold", "A change is not worth making if…", advice, "Set", parent)
        self._document = document
        threshold, change = work.threshold(document.study), work.result.output(work.view.change, work.view.table)
        self.share = QLineEdit(THRESHOLD_SHARE.to_text(threshold.share))
        self.amount = QLineEdit(THRESHOLD_AMOUNT.to_text(threshold.amount))
        words = {
            self.share: "every parameter moves from today's by less than",
            self.amount: f"or the {work.result.units.heading(change.label.lower(), change.unit)} is less than",
        }
        for line, (editor, text) in enumerate(words.items()):
            editor.setAccessibleName(text)
            self.grid.addWidget(label(text), line, 0)
            self.grid.addWidget(editor, line, 1)

    def store(self) -> None:
        share = self.share.text().strip().removesuffix("%")
        threshold = parse_threshold(f"{share or 0}%", self.amount.text())  # a bare 1 is 1%
        with self._document.edit("change the threshold") as study:
            study.threshold = threshold
