"""The toolbar, and the buttons that float on the canvas."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QCheckBox, QMenu, QToolButton

from scstudio.gui.canvas.controls import FocusBanner, MeasureButtons, ZoomControls
from scstudio.gui.widgets.basic import label, with_role

if TYPE_CHECKING:
    from scstudio.gui.shell.main_window import MainWindow


def build_toolbar(window: MainWindow) -> None:
    commands, actions, bar = window.commands, window.commands.actions, window.toolbar
    bar.setMovable(False)
    bar.setIconSize(QSize(18, 18))
    bar.toggleViewAction().setVisible(False)
    for group in (("start", "new", "open", "save"), ("undo", "redo", "lay-out")):
        bar.addActions([actions[name] for name in group])
        bar.addSeparator()
    bar.addWidget(label("Model", "muted"))
    bar.addWidget(window.model_picker)
    bar.addAction(actions["help"])
    bar.addWidget(label("Scenario", "muted"))
    bar.addWidget(window.scenario_picker)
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

    ZoomControls(window.canvas, actions["zoom-out"], actions["zoom-in"], actions["fit"])
    menus = {
        title: menu
        for title, name in (("Colour", "color"), ("Size", "size"))
        if isinstance(menu := actions[name].menu(), QMenu)
    }
    window.canvas_bar.addWidget(MeasureButtons(window.canvas, window.answer_layer, menus))
    window.canvas_bar.addWidget(FocusBanner(window.canvas, actions["show-all"]), 1)
