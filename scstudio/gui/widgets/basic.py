"""Small building blocks. All text goes in as plain text, so that a user's words never become markup."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

_Widget = TypeVar("_Widget", bound=QWidget)
STRETCH = None


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    widget = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    widget.setText(text)
    if wrap:
        widget.setMinimumWidth(1)  # one long word must not widen its panel
    return with_role(widget, role)


def with_role(widget: _Widget, role: str) -> _Widget:
    """Roles are what the style sheet selects on."""
    restyle(widget, "role", role)
    return widget


def restyle(widget: QWidget, name: str, value: object) -> None:
    if widget.property(name) != value:
        widget.setProperty(name, value)
        if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
            widget.style().unpolish(widget)
            widget.style().polish(widget)


def make_panel(widget: _Widget) -> _Widget:
    widget.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
    return with_role(widget, "panel")


def tooltip(text: str) -> str:
    """Qt reads a tooltip as markup if it looks like it, so make sure that it is."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def table_tooltip(title: str, rows: Iterable[tuple[str, str]]) -> str:
    cells = "".join(
        f"<tr><td>{html.escape(name)}&nbsp;&nbsp;</td><td align=right>{html.escape(text)}</td></tr>"
        for name, text in rows
    )
    return f"<qt><b>{html.escape(title)}</b><table style='white-space:pre'>{cells}</table></qt>"


def without_mnemonic(text: str) -> str:
    return text.replace("&", "&&")


def menu_button(text: str, menu: QMenu, tip: str) -> QToolButton:
    button = with_role(QToolButton(), "menu")
    button.setText(text)
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def column(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing)


def row(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, margin, spacing)


def panel(layout: QLayout) -> QWidget:
    widget = make_panel(QWidget())
    widget.setLayout(layout)
    return widget


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def splitter(orientation: Qt.Orientation, *parts: tuple[QWidget, int, int]) -> QSplitter:
    """Each part is a widget, its size at first, and its share of any more room."""
    result = QSplitter(orientation, childrenCollapsible=False, handleWidth=1)
    for index, (widget, _, stretch) in enumerate(parts):
        result.addWidget(widget)
        result.setStretchFactor(index, stretch)
    result.setSizes([size for _, size, _ in parts])
    return result


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            _release_focus(widget)
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)
            inner.deleteLater()


def _release_focus(going: QWidget) -> None:
    """Qt would pass it to the next in the tab order, which may be a button far away that Space then presses."""
    focused = going.window().focusWidget()
    if focused and (focused is going or going.isAncestorOf(focused)):
        focused.clearFocus()


class EmptyState(QWidget):
    """Stands in an empty panel, and says what to do next."""

    def __init__(self, title: str = "", advice: str = "") -> None:
        super().__init__()
        self.title, self.advice = label(title, "title", wrap=True), label(advice, "muted", wrap=True)
        for each in (self.title, self.advice):
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.extras = row(STRETCH, STRETCH)
        make_panel(self).setLayout(column(STRETCH, self.title, self.advice, self.extras, STRETCH, margin=16, spacing=8))

    def say(self, title: str, advice: str) -> None:
        self.title.setText(title)
        self.advice.setText(advice)

    def add(self, widget: QWidget) -> None:
        self.extras.insertWidget(self.extras.count() - 1, widget)


class Banner(QWidget):
    """A warning with one thing to do about it. It is hidden while it has nothing to say."""

    def __init__(self, button_text: str, slot: Callable[[], object]) -> None:
        super().__init__()
        self.text, self.button = label("", "caution", wrap=True), with_role(QPushButton(button_text), "link")
        self.button.clicked.connect(lambda: slot())
        layout = row(self.text, self.button, margin=5)
        layout.setStretch(0, 1)
        with_role(make_panel(self), "warning").setLayout(layout)
        self.hide()

    def say(self, text: str) -> None:
        self.text.setText(text)
        self.setVisible(bool(text))


def _filled(layout: QBoxLayout, items: Iterable[QWidget | QLayout | None], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout
