"""Pop-ups that set the filter's condition on one column: which of its values, or what range."""

from __future__ import annotations

from collections import Counter
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QListWidgetItem, QPushButton, QWidget

from scstudio.core.fields.field import Field
from scstudio.core.problems import BadValueError
from scstudio.core.results import Output
from scstudio.core.tabulation.columns import natural_key
from scstudio.core.tabulation.filtering import BLANK, Between, OneOf
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import STRETCH, column, label, row, with_role

_MOST_LISTED = 300


def condition_popup(document: Document, output: Output, parent: QWidget) -> QWidget:
    field = None if output.table else document.registry.catalog.field("stage", output.name)
    if field:
        is_numeric = field.type in ("number", "integer")
    else:
        is_numeric = {str, bool}.isdisjoint(map(type, document.filter.column(output).values))
    return RangePopup(document, output, parent) if is_numeric else ValuesPopup(document, output, field, parent)


class _Popup(QFrame):
    def __init__(self, document: Document, output: Output, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self._filter, self._output, self._units = document.filter, output, document.shown.units()
        self._condition = self._filter.wanted.condition_on(output)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAccessibleName(f"Filter by {output.label}")
        with_role(self, "popup")
        self.remove, self.done = with_role(QPushButton("Remove"), "link"), with_role(QPushButton("Done"), "primary")
        self.remove.clicked.connect(self._remove)
        self._title = label(self._units.heading(output.label, output.unit), "value")
        self._buttons = row(self.remove, STRETCH, self.done)

    def _remove(self) -> None:
        self._filter.set(self._filter.wanted.without(self._output))
        self.close()


class ValuesPopup(_Popup):
    """Each tick takes effect at once."""

    def __init__(self, document: Document, output: Output, field: Field | None, parent: QWidget) -> None:
        super().__init__(document, output, parent)
        self._counts = Counter(each for each in self._filter.column(output).values if not isinstance(each, list))
        self._ticked = set(self._condition.values) if isinstance(self._condition, OneOf) else set()
        self._texts = {
            value: (field.to_label(value) if field else self._units.cell(value)) or BLANK
            for value in (*self._ticked, *self._counts)
        }
        self._listed: list[Any] = []
        self.search, self.list = QLineEdit(placeholderText="Find a value"), QListWidget()
        self.search.setAccessibleName("Find a value")
        self.list.setAccessibleName(f"Values of {output.label}")
        self.list.setFixedSize(270, 24 * min(9, len(self._texts)) + 12)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._more = label("", "muted")
        self.setLayout(column(self._title, self.search, self.list, self._more, self._buttons, margin=10))
        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(lambda: self._toggle(self.list.item(0)))
        self.list.itemClicked.connect(self._toggle)
        for key in ("Space", "Return"):
            shortcut = QShortcut(QKeySequence(key), self.list, context=Qt.ShortcutContext.WidgetShortcut)
            shortcut.activated.connect(lambda: self._toggle(self.list.currentItem()))
        self.done.clicked.connect(self.close)
        self.setFocusProxy(self.search)
        self._fill()

    def _fill(self) -> None:
        wanted = self.search.text().strip().casefold()
        found = [value for value, text in self._texts.items() if wanted in text.casefold()]
        self._listed = sorted(found[:_MOST_LISTED], key=lambda each: (each is None, natural_key(self._texts[each])))
        self.list.clear()
        for value in self._listed:
            item = QListWidgetItem(f"{self._texts[value]} ({self._counts[value]:,})", self.list)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)  # the whole line is the tick box
            self._show_tick(item)
        self._more.setText(f"Type to find any of {len(found) - _MOST_LISTED:,} more.")
        self._more.setVisible(len(found) > _MOST_LISTED)

    def _show_tick(self, item: QListWidgetItem) -> None:
        ticked = self._listed[self.list.row(item)] in self._ticked
        item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)

    def _toggle(self, item: QListWidgetItem | None) -> None:
        if item is None:
            return
        self._ticked ^= {self._listed[self.list.row(item)]}
        self._show_tick(item)
        others = self._filter.wanted.without(self._output)
        self._filter.set(
            others.with_condition(OneOf(self._output, frozenset(self._ticked))) if self._ticked else others
        )


class RangePopup(_Popup):
    def __init__(self, document: Document, output: Output, parent: QWidget) -> None:
        super().__init__(document, output, parent)
        self._field = Field("end", output.label, unit="%" if output.unit == "%" else "")
        numbers = [each for each in self._filter.column(output).values if isinstance(each, int | float)]
        ends = (self._condition.low, self._condition.high) if isinstance(self._condition, Between) else (None, None)
        self.low, self.high = (QLineEdit(self._field.to_text(end)) for end in ends)
        for line, name, extreme in ((self.low, "From", min), (self.high, "To", max)):
            line.setAccessibleName(name)
            line.setPlaceholderText(self._units.cell(extreme(numbers, default=None), output.unit))
            line.setFixedWidth(95)
            line.returnPressed.connect(self._apply)
        self.error = label("", "error", wrap=True)
        self.error.hide()
        ends_row = row(label("From"), self.low, label("to"), self.high)
        self.setLayout(column(self._title, ends_row, self.error, self._buttons, margin=10, spacing=8))
        self.done.clicked.connect(self._apply)
        self.setFocusProxy(self.low)

    def _apply(self) -> None:
        try:
            low, high = (self._field.parse(line.text()) for line in (self.low, self.high))
            if low is not None and high is not None and low > high:
                raise BadValueError("The range ends below its start.", "Swap the two, or leave one blank.")
        except BadValueError as error:
            self.error.setText(str(error))
            self.error.show()
            return
        if low is None and high is None:
            self._remove()
        else:
            self._filter.set(self._filter.wanted.with_condition(Between(self._output, low, high)))
            self.close()
