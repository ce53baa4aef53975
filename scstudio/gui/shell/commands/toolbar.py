"""The toolbar, and the buttons that float on the canvas."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QToolBar, QToolButton, QWidget

from scstudio.gui.canvas.answer_layer import AnswerLayer
from scstudio.gui.canvas.controls import Breadcrumb, ListScrollBar, MeasureButtons, ViewButtons, ZoomControls
from scstudio.gui.canvas.navigation import Navigation
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.shell.commands.registry import Commands
from scstudio.gui.widgets.basic import label, with_role


def fill_toolbar(bar: QToolBar, commands: Commands, model_picker: QWidget, scenario_picker: QWidget) -> None:
    actions = commands.actions
    bar.setMovable(False)
    bar.setIconSize(QSize(18, 18))
    bar.toggleViewAction().setVisible(False)
    for group in (("start", "new", "open", "save"), ("undo", "redo", "lay-out")):
        bar.addActions([actions[name] for name in group])
        bar.addSeparator()
    bar.addWidget(label("Model", "muted"))
    bar.addWidget(model_picker)
    bar.addAction(actions["help"])
    bar.addWidget(label("Scenario", "muted"))
    bar.addWidget(scenario_picker)
    bar.addSeparator()
    for name in ("run", "stop", "live", "check", "apply"):
        if name == "live":
            box = QCheckBox("Live")
            box.setChecked(actions[name].isChecked())
            box.setToolTip(actions[name].toolTip())
            box.toggled.connect(actions[name].setChecked)
            actions[name].toggled.connect(box.setChecked)
            bar.addWidget(box)
            bar.addSeparator()
            continue
        button = commands.buttons[name] = QToolButton()
        button.setDefaultAction(actions[name])
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.addWidget(button)
    actions["apply"].setIconText("Apply")
    actions["apply"].setToolTip("Apply as scenario: keep this plan as a new scenario")
    with_role(commands.buttons["run"], "primary")


def add_canvas_controls(
    strip: QBoxLayout, commands: Commands, canvas: Canvas, layer: AnswerLayer, navigation: Navigation
) -> None:
    actions = commands.actions
    ZoomControls(canvas, actions["zoom-out"], actions["zoom-in"], actions["fit"])
    ListScrollBar(canvas)
    strip.addWidget(ViewButtons(canvas, navigation, commands.menus["fold"]))
    strip.addWidget(Breadcrumb(canvas), 1)
    strip.addWidget(MeasureButtons(canvas, layer, {"Colour": commands.menus["color"], "Size": commands.menus["size"]}))
