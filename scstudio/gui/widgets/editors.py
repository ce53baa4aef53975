"""One field's label, editor and error message."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QToolButton, QWidget

from scstudio.core.fields.adjustments import Adjustment, parse_adjustment, preview
from scstudio.core.fields.distributions import FAMILIES
from scstudio.core.fields.field import Field
from scstudio.core.fields.labels import label_field, label_key
from scstudio.core.fields.units import Units
from scstudio.core.problems import BadValueError
from scstudio.gui.widgets.basic import label, restyle, with_role
from scstudio.gui.widgets.glossary import explained
from scstudio.gui.widgets.typed_times import in_periods
from scstudio.render.icons import icon

# Stands for the value where the selected stages do not agree.
MIXED: Any = object()
NAME = Field("name", "Name", "text", help="No two stages may share one. Renaming breaks nothing.")


class _LineEdit(QLineEdit):
    def event(self, event: Any) -> bool:
        # With nothing typed, Undo means the study's history and not this box's.
        if event.type() == event.Type.ShortcutOverride and not self.isModified() and _is_undo_or_redo(event):
            return False
        return super().event(event)


class _ComboBox(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the inspector must not change a value


def _is_undo_or_redo(event: QKeyEvent) -> bool:
    return event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)


def field_tooltip(field: Field) -> str:
    lines = [field.help, f"Allowed: {field.range_text()}." if field.range_text() else ""]
    if field == label_field(label_key(field.label)):
        lines.append(f"In a file, its column is headed {label_key(field.label)}.")
    title = f"{field.label} ({field.symbol})" if field.symbol else field.label
    return explained(field.label, "\n".join(filter(None, [title, *lines])))


def editor_choices(field: Field) -> tuple[str, ...]:
    """A choice that may be left blank offers that first."""
    blank = (field.blank or "none",) if field.default is None and not field.required else ()
    return {
        "choice": (*blank, *map(field.to_label, field.choices)),
        "flag": ("yes", "no"),
        "distribution": FAMILIES,
    }.get(field.type, ())


class FieldEditor:
    """`store` takes the parsed value, None for blank, and may refuse it with `BadValueError`."""

    def __init__(self, field: Field, units: Units, store: Callable[[Any], None]) -> None:
        self.field = field
        self._store, self._in_periods = store, partial(in_periods, field=field, period=units.period)
        self._loaded = ""
        self._problem = ""
        self._adjust: Callable[[Adjustment], None] | None = None
        self.label = label(
            units.heading(field.label, units.name(field.unit).replace(" ", "\xa0")) + (" *" if field.required else ""),
            wrap=True,
        )
        self.error = label("", "error", wrap=True)
        self.error.hide()
        self.line: QLineEdit | None = None if field.type in ("choice", "flag") else _LineEdit()
        self._combo: QComboBox | None = None
        if choices := editor_choices(field):
            self._combo = _ComboBox(insertPolicy=QComboBox.InsertPolicy.NoInsert, maxVisibleItems=16)
            self._combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            self._combo.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            self._combo.addItems(choices)
            self._combo.view().setMinimumWidth(self._combo.view().sizeHintForColumn(0) + 24)
            if self.line:
                self._combo.setLineEdit(self.line)
            self._combo.activated.connect(self._commit_choice)
        if self.line:
            self.line.setMaxLength(10_000_000)
            self.line.editingFinished.connect(self.commit)
        self.widget: QWidget = self._combo or self.line  # type: ignore[assignment]
        self.widget.setAccessibleName(self.label.text())
        self.revert = QToolButton()
        self.revert.setIcon(icon("undo"))
        self.revert.setToolTip("Revert to the base's value")
        self.revert.setAccessibleName(f"Revert {field.label_in_a_sentence}")
        self.revert.hide()
        for each in (self.label, self.widget):
            each.setToolTip(field_tooltip(field))

    def take_adjustments(self, adjust: Callable[[Adjustment], None], count: Callable[[], int]) -> None:
        """Let `x1.2` or `+5` be typed, and say while it is what that will do to `count` values."""
        self._adjust = adjust
        if self.line and self.field.type in ("number", "integer"):
            self.line.textEdited.connect(
                lambda text: self._show_preview(preview(self._in_periods(text), self.field, count()))
            )

    @property
    def has_focus(self) -> bool:
        """Within its window, even while a question has the keyboard."""
        return self.widget.window().focusWidget() in (self.widget, self.line or self.widget)

    def load(self, value: Any, *, overridden: bool = False, keep_typing: bool = False) -> None:
        """With `keep_typing`, text that is unfinished or was refused stays, unless the stored value has changed."""
        text = "" if value is MIXED else self.field.to_label(value)
        fallback = "mixed" if value is MIXED else self.field.to_label(self.field.default) or self.field.blank
        restyle(self.widget, "overridden", overridden)
        self.revert.setVisible(overridden)
        if self.line:
            self.line.setPlaceholderText(fallback)
            if keep_typing and self.line.isModified() and text == self._loaded:
                return
            if text != self.line.text():  # otherwise the cursor and the selection stay where the user left them
                if self._combo:
                    self._combo.setCurrentIndex(self._combo.findText(text))
                self.line.setText(text)
            self.line.setModified(False)
            if not self.has_focus:
                self.line.setCursorPosition(0)  # a long text shows its beginning
        elif self._combo:
            self._combo.setPlaceholderText(text or fallback)
            self._combo.setCurrentIndex(self._combo.findText(text or fallback))
        self._loaded = text
        self._show_error(self._problem)

    def show_problem(self, text: str) -> None:
        """What the model's check says of the stored value."""
        self._problem = text
        if not (self.line and self.line.isModified()):
            self._show_error(text)

    def commit(self) -> None:
        if self.line and self.line.isModified():
            self._commit_text(self._in_periods(self.line.text()))

    def _commit_choice(self) -> None:
        assert self._combo
        text = self._combo.currentText()
        is_blank = self.field.type == "choice" and text not in map(self.field.to_label, self.field.choices)
        self._commit_text("" if is_blank else text)

    def _commit_text(self, text: str) -> None:
        try:
            adjustment = parse_adjustment(text, self.field) if self._adjust else None
            value = None if adjustment else self.field.parse(text)
            if self.line:
                self.line.setModified(False)
            self._problem = ""
            if adjustment and self._adjust:
                self._adjust(adjustment)
            else:
                self._store(value)
        except BadValueError as error:
            if self.line:
                self.line.setModified(True)
            self._show_error(str(error))
        else:
            self._show_error(self._problem)

    def _show_preview(self, text: str) -> None:
        self._show_error("")
        with_role(self.error, "hint").setText(text)
        self.error.setVisible(bool(text))

    def _show_error(self, text: str) -> None:
        with_role(self.error, "error").setText(text)
        self.error.setVisible(bool(text))
        restyle(self.widget, "invalid", bool(text))
