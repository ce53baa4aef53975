"""The toolbar, and the buttons that float on the canvas."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QToolBar, QToolButton, QWidget

from scstudio.gui.canvas.answer_layer import AnswerLayer
from scstudio.gui.canvas.controls import Breadcrumb, ListScrollBar, MeasureButtons, ViewButtons, ZoomControls
from scstudio.gui.canvas.navigation import Navigation
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.shell.commands.registry import Commands
from scstudio.gui.widgets.basic import label, with_role


class MainToolBar(QToolBar):
    """In a narrow window it gives up what the menus also have, so that Run and Check stay in view."""

    def __init__(self) -> None:
        super().__init__("Main", movable=False, iconSize=QSize(18, 18))
        self.toggleViewAction().setVisible(False)
        # Each is told whether there is room for it. The first gives way first.
        self._spare: list[Callable[[bool], None]] = []
        self._fitted = 0, 0

    def fill(self, commands: Commands, model_picker: QWidget, scenario_picker: QWidget) -> None:
        actions, slots = commands.actions, dict[str, QAction]()

        def add_buttons(*names: str) -> None:
            for name in names:
                button = commands.buttons[name] = QToolButton()
                button.setIconSize(self.iconSize())
                button.setDefaultAction(actions[name])
                slots[name] = self.addWidget(button)

        def show(name: str, shown: bool) -> None:
            slots[name].setVisible(shown)
            if shown and name in commands.buttons:  # Qt enables whatever it shows again
                commands.buttons[name].setEnabled(actions[name].isEnabled())

        def show_text(name: str, shown: bool) -> None:
            styles = Qt.ToolButtonStyle
            style = styles.ToolButtonTextBesideIcon if shown else styles.ToolButtonIconOnly
            commands.buttons[name].setToolButtonStyle(style)

        for group in (("start", "new", "open", "save"), ("undo", "redo", "lay-out")):
            add_buttons(*group)
            self.addSeparator()
        slots["model"] = self.addWidget(label("Model", "muted"))
        self.addWidget(model_picker)
        add_buttons("help")
        slots["scenario"] = self.addWidget(label("Scenario", "muted"))
        self.addWidget(scenario_picker)
        self.addSeparator()
        add_buttons("run", "stop")
        self.addWidget(_check_box(actions["live"]))
        self.addSeparator()
        add_buttons("check", "apply")
        actions["apply"].setIconText("Apply")
        actions["apply"].setToolTip("Apply as scenario: keep this plan as a new scenario")
        with_role(commands.buttons["run"], "primary")
        show_text("run", True)
        self._spare = [
            *(partial(show_text, name) for name in ("stop", "apply")),
            *(partial(show, name) for name in ("lay-out", "new", "open", "model", "scenario", "redo", "start")),
            partial(show_text, "check"),
        ]
        self._fit()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._fit()
        return super().event(event)

    def _fit(self) -> None:
        if (self.width(), self.sizeHint().width()) == self._fitted:
            return
        for show in self._spare:
            show(True)
        for show in self._spare:
            if self.sizeHint().width() > self.width():
                show(False)
        self._fitted = self.width(), self.sizeHint().width()


def _check_box(action: QAction) -> QCheckBox:
    box = QCheckBox(action.iconText())
    box.setChecked(action.isChecked())
    box.setToolTip(action.toolTip())
    box.toggled.connect(action.setChecked)
    action.toggled.connect(box.setChecked)
    return box


def add_canvas_controls(
    strip: QBoxLayout, commands: Commands, canvas: Canvas, layer: AnswerLayer, navigation: Navigation
) -> None:
    actions = commands.actions
    ZoomControls(canvas, actions["zoom-out"], actions["zoom-in"], actions["fit"])
    ListScrollBar(canvas)
    strip.addWidget(ViewButtons(canvas, navigation, commands.menus["fold"]))
    strip.addWidget(Breadcrumb(canvas), 1)
    strip.addWidget(MeasureButtons(canvas, layer, {"Colour": commands.menus["color"], "Size": commands.menus["size"]}))
