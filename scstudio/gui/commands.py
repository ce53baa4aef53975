"""Every action of the window, and the menus and toolbar that offer them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QToolButton

import scstudio
from scstudio.files.opening import EXAMPLE_PREFIX
from scstudio.gui import dialogs, editing
from scstudio.gui.widgets import label, with_role, without_mnemonic
from scstudio.render.icons import icon

if TYPE_CHECKING:
    from scstudio.gui.main_window import MainWindow

_Key = QKeySequence.StandardKey
_ZOOM_STEP = 1.25


class Commands(QObject):
    """`actions` holds them by a short name."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.actions: dict[str, QAction] = {}
        self._icons: dict[str, str] = {}
        for build in (
            self._file_menu,
            self._edit_menu,
            self._view_menu,
            self._network_menu,
            self._run_menu,
            self._help_menu,
        ):
            build()
        self._toolbar()
        document = window.document
        for signal in (document.selection_changed, document.history.indexChanged, window.runs.state_changed):
            signal.connect(self._refresh)
        window.appearance.changed.connect(self._tint)
        self._refresh()
        self._tint()

    def _menu(self, title: str) -> QMenu:
        menu = QMenu(title, self._window)
        self._window.menuBar().addMenu(menu)
        return menu

    def _add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        slot: Callable[[], object],
        keys: Sequence[_Key | str] = (),
        icon_name: str = "",
    ) -> QAction:
        action = self.actions[name] = QAction(text, self)
        sequences = [
            each
            for key in keys
            for each in ([QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key))
        ]
        # The same key twice would be ambiguous, and do nothing.
        action.setShortcuts(list({each.toString(): each for each in sequences}.values()))
        if keys:
            action.setToolTip(
                f"{action.iconText()} ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})"
            )
        action.triggered.connect(lambda: slot())
        action.setIconVisibleInMenu(False)
        if icon_name:
            self._icons[name] = icon_name
        menu.addAction(action)
        return action

    def _file_menu(self) -> None:
        window, menu = self._window, self._menu("&File")
        self._add(menu, "new", "&New", window.files.new, [_Key.New], "new")
        self._add(menu, "open", "&Open…", window.files.open, [_Key.Open], "open")
        examples = QMenu("Open e&xample", menu)
        menu.addMenu(examples)
        for name, (example, _) in window.document.registry.examples.items():
            source = EXAMPLE_PREFIX + name
            self._add(examples, source, without_mnemonic(example.title), partial(window.files.open_source, source))
        menu.addSeparator()
        self._add(menu, "save", "&Save", window.files.save, [_Key.Save], "save")
        self._add(menu, "save-as", "Save &as…", window.files.save_as, ["Ctrl+Shift+S"])
        menu.addSeparator()
        self._add(menu, "quit", "&Quit", window.close, ["Ctrl+Q"])

    def _edit_menu(self) -> None:
        document, menu = self._window.document, self._menu("&Edit")
        self._add(menu, "undo", "&Undo", partial(self._step, document.history.undo), [_Key.Undo], "undo")
        self._add(menu, "redo", "&Redo", partial(self._step, document.history.redo), [_Key.Redo, "Ctrl+Y"], "redo")
        menu.addSeparator()
        self._add(menu, "delete", "&Delete", partial(editing.delete_selection, document), [_Key.Delete, "Backspace"])
        self._add(menu, "select-all", "Select &all", lambda: document.select(document.study.stages), [_Key.SelectAll])
        self._add(menu, "find", "&Find a stage", self._window.outline.search.setFocus, [_Key.Find])

    def _view_menu(self) -> None:
        canvas, menu = self._window.canvas, self._menu("&View")
        self._add(menu, "zoom-in", "Zoom &in", partial(canvas.zoom_by, _ZOOM_STEP), [_Key.ZoomIn, "Ctrl+="], "zoom-in")
        self._add(menu, "zoom-out", "Zoom &out", partial(canvas.zoom_by, 1 / _ZOOM_STEP), [_Key.ZoomOut], "zoom-out")
        self._add(menu, "fit", "&Fit to window", canvas.fit, ["Ctrl+0"], "fit")

    def _network_menu(self) -> None:
        window, menu = self._window, self._menu("&Network")
        for number, (kind, tile) in enumerate(window.stage_palette.tiles.items(), 1):
            self._add(menu, f"add-{kind}", f"Add {kind}", tile.click, [f"Ctrl+{number}"])
        menu.addSeparator()
        self._add(menu, "lay-out", "&Lay out by echelon", self._lay_out, ["Ctrl+L"], "layout")

    def _run_menu(self) -> None:
        runs, menu = self._window.runs, self._menu("&Run")
        self._add(menu, "run", "&Run", runs.run, ["F5", "Ctrl+R"], "play")
        self._add(menu, "stop", "&Stop", runs.stop, ["Shift+F5"], "stop")
        menu.addSeparator()
        self._add(menu, "check", "&Check by simulation", runs.check, ["F6"], "check")
        self._add(menu, "apply", "&Apply as scenario", self._apply, icon_name="branch")
        self._add(menu, "play", "&Play or pause the run", self._window.playback.toggle, ["F7"])

    def _help_menu(self) -> None:
        self._add(self._menu("&Help"), "about", "&About", self._about)

    def _toolbar(self) -> None:
        window = self._window
        bar = window.addToolBar("Main")
        bar.setMovable(False)
        bar.setIconSize(QSize(18, 18))
        bar.toggleViewAction().setVisible(False)
        for group in (("new", "open", "save"), ("undo", "redo", "lay-out")):
            bar.addActions([self.actions[name] for name in group])
            bar.addSeparator()
        for text, picker in (("Model", window.model_picker), (" Scenario", window.scenario_picker)):
            bar.addWidget(label(text, "muted"))
            bar.addWidget(picker)
        bar.addSeparator()
        self.buttons: dict[str, QToolButton] = {}
        for name in ("run", "stop", "check", "apply"):
            button = self.buttons[name] = QToolButton()
            button.setDefaultAction(self.actions[name])
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            bar.addWidget(button)
        with_role(self.buttons["run"], "primary")

    def _step(self, move: Callable[[], None]) -> None:
        self._window.document.about_to_read.emit()
        move()

    def _lay_out(self) -> None:
        editing.lay_out(self._window.document)
        self._window.canvas.fit()

    def _apply(self) -> None:
        if plan := self._window.runs.plan:
            editing.apply_as_scenario(self._window.document, plan.result, plan.model)

    def _about(self) -> None:
        dialogs.tell(self._window, f"Supply Chain Studio {scstudio.__version__}", "Built with Qt for Python (LGPL 3).")

    def _refresh(self) -> None:
        document, runs = self._window.document, self._window.runs
        history = document.history
        self.actions["undo"].setText(f"&Undo {history.undoText()}".strip())
        self.actions["redo"].setText(f"&Redo {history.redoText()}".strip())
        enabled = {
            "undo": history.canUndo(),
            "redo": history.canRedo(),
            "delete": bool(document.selected_stages or document.selected_links),
            "run": document.model is not None and not runs.running,
            "stop": runs.running,
            "check": document.checking_model is not None and not runs.running,
            "apply": bool(runs.plan and runs.plan.result.decisions),
        }
        for name, state in enabled.items():
            self.actions[name].setEnabled(state)

    def _tint(self) -> None:
        theme = self._window.appearance.theme
        for name, icon_name in self._icons.items():
            self.actions[name].setIcon(icon(icon_name, theme.on_accent if name == "run" else theme.text))
