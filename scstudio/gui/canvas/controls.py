"""The buttons on and above the canvas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QFrame, QLayout, QMenu, QPushButton, QScrollBar, QSizePolicy, QToolButton, QWidget

from scstudio.core.problems import printable
from scstudio.core.study.focus import LOCATION, folded_focus
from scstudio.gui.canvas.answer_layer import AnswerLayer
from scstudio.gui.canvas.navigation import Navigation
from scstudio.gui.canvas.view import ALL_STAGES, Canvas
from scstudio.gui.widgets.basic import clear, label, row, tooltip, with_role, without_mnemonic
from scstudio.render.icons import icon

_CRUMB_GAP = 16


class ZoomControls(QFrame):
    def __init__(self, canvas: Canvas, zoom_out: QAction, zoom_in: QAction, fit: QAction) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._percent = label("", "muted")
        self._percent.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._percent.setFixedWidth(self.fontMetrics().horizontalAdvance("0400%"))
        buttons = [QToolButton() for _ in range(3)]
        for button, action in zip(buttons, (zoom_out, zoom_in, fit), strict=True):
            button.setDefaultAction(action)
        with_role(self, "plate").setLayout(row(buttons[0], self._percent, *buttons[1:], margin=1, spacing=0))
        self.setCursor(Qt.CursorShape.ArrowCursor)
        canvas.viewport_changed.connect(self._follow)

    def _follow(self) -> None:
        zoom = self._canvas.viewport.zoom
        self._percent.setText(f"{zoom:.0%}" if zoom >= 0.02 else f"{zoom:.1%}")
        self.adjustSize()
        self.move(self._canvas.width() - self.width() - 10, self._canvas.height() - self.height() - 9)


class ListScrollBar(QScrollBar):
    """Takes the minimap's place where the cards are one long list."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(Qt.Orientation.Vertical, canvas)
        self._canvas = canvas
        self.setAccessibleName("Place in the list of cards")
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.actionTriggered.connect(self._scroll)
        canvas.viewport_changed.connect(self._follow)
        canvas.redrawn.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        canvas = self._canvas
        self.setVisible(canvas.drawing.listed)
        if canvas.drawing.listed:
            bounds, seen = canvas.drawing.bounds(), canvas.viewport.visible()
            self.setGeometry(canvas.width() - 11, 0, 11, canvas.height())
            self.setRange(round(bounds.top()) - 10, round(bounds.bottom() - seen.height()) + 60)
            self.setPageStep(round(seen.height()))
            self.setSingleStep(round(canvas.drawing.shape.row_pitch))
            self.setValue(round(seen.top()))

    def _scroll(self) -> None:
        view = self._canvas.viewport
        self._canvas.set_viewport(replace(view, top=-self.sliderPosition() * view.zoom))


class MeasureButtons(QWidget):
    """Say what the drawing is coloured and sized by, and open the menus that change that."""

    def __init__(self, canvas: Canvas, layer: AnswerLayer, menus: Mapping[str, QMenu]) -> None:
        super().__init__()
        self._layer = layer
        self._buttons = {title: with_role(QToolButton(), "menu") for title in menus}
        for title, button in self._buttons.items():
            button.setMenu(menus[title])
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setLayout(row(*self._buttons.values(), spacing=0))
        canvas.marks_changed.connect(self._describe)
        self._describe()

    def _describe(self) -> None:
        chosen = ((self._layer.color, "the answer"), (self._layer.size, "none"))
        for (title, button), (measure, otherwise) in zip(self._buttons.items(), chosen, strict=True):
            button.setText(without_mnemonic(f"{title}: {measure.label.lower() if measure else otherwise}"))


class ViewButtons(QFrame):
    """By a label, one item, or all stages. The arrow beside the first offers the other labels."""

    def __init__(self, canvas: Canvas, navigation: Navigation, labels: QMenu) -> None:
        super().__init__()
        self._canvas, self._navigation, self._label = canvas, navigation, LOCATION
        self.folded, self.labels, self.item, self.all_stages = buttons = [
            with_role(QToolButton(), "segment") for _ in range(4)
        ]
        for button, text, tip, slot in (
            (self.folded, "", "A card for each, with lanes and totals", lambda: navigation.fold_by(self._label)),
            (self.item, "One item", "One item's path and its parts", lambda: navigation.show_item()),
            (self.all_stages, ALL_STAGES, "A card for each item at each location", navigation.show_all_stages),
        ):
            button.setText(text)
            button.setToolTip(tip)
            button.setCheckable(True)
            button.clicked.connect(slot)
            button.clicked.connect(self._describe)
        self.labels.setIcon(icon("chevron-down"))
        self.labels.setIconSize(QSize(12, 14))
        self.labels.setToolTip("Fold by another label")
        self.labels.setAccessibleName("Fold by")
        self.labels.clicked.connect(lambda: labels.popup(self.folded.mapToGlobal(self.folded.rect().bottomLeft())))
        for button in buttons:
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        with_role(self, "plate").setLayout(row(*buttons, margin=1, spacing=0))
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        canvas.redrawn.connect(self._describe)
        self._describe()

    def _describe(self) -> None:
        root, focus = self._canvas.trail[0], self._canvas.drawing.focus
        self._label = root.fold_by if root and root.fold_by else self._navigation.usual_label
        title = self.fontMetrics().elidedText(folded_focus(self._label).title, Qt.TextElideMode.ElideRight, 130)
        self.folded.setText(without_mnemonic(title))
        chosen = self.item if focus and focus.item else self.folded if root else self.all_stages
        for button in (self.folded, self.item, self.all_stages):
            button.setChecked(button is chosen)
        self.item.setEnabled(self._navigation.has_items)


class Breadcrumb(QWidget):
    """Says which part of the study is shown, and leads back. Where there is no room, the longest names are cut."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas = canvas
        self._row = row(spacing=0)
        self._shown: object = None
        self.crumbs: list[QPushButton] = []
        self.setLayout(self._row)
        self._row.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setAccessibleName("Breadcrumb")
        canvas.redrawn.connect(self._describe)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._describe()

    def _describe(self) -> None:
        trail = self._canvas.trail
        titles = (
            [focus.title if focus else ALL_STAGES for focus in trail]
            if len(trail) > 1 or (trail[0] and trail[0].item)
            else []
        )
        if (titles, self.width()) == self._shown:
            return
        self._shown = titles, self.width()
        clear(self._row)
        self.crumbs = []
        metrics = self.fontMetrics()
        widest = _widest_that_fits(
            [metrics.horizontalAdvance(title) + 2 for title in titles], self.width() - _CRUMB_GAP * len(titles)
        )
        for depth, title in enumerate(titles):
            text = metrics.elidedText(printable(title), Qt.TextElideMode.ElideMiddle, widest)
            if depth == len(titles) - 1:
                crumb: QWidget = label(text)
                crumb.setContentsMargins(3, 0, 0, 0)
                self._row.addWidget(crumb)
            else:
                self.crumbs.append(crumb := with_role(QPushButton(without_mnemonic(text)), "link"))
                crumb.setFixedWidth(metrics.horizontalAdvance(text) + 10)
                crumb.setFocusPolicy(Qt.FocusPolicy.TabFocus)
                crumb.clicked.connect(partial(self._go_back, depth))
                self._row.addWidget(crumb)
                self._row.addWidget(label("›", "muted"))
            crumb.setToolTip(tooltip(title))
        self._row.addStretch(1)

    def _go_back(self, depth: int) -> None:
        self._canvas.go_back(depth)


def _widest_that_fits(widths: list[int], room: int) -> int:
    """The limit under which the widths add up to the room."""
    for place, width in enumerate(sorted(widths)):
        if width > (share := room // (len(widths) - place)):
            return max(share, 20)
        room -= width
    return max(widths, default=0)
