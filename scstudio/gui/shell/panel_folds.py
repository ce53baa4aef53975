"""Folds the panels away, or gives the lower ones the whole window."""

from __future__ import annotations

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu, QSplitter, QWidget

from scstudio.gui.shell.commands.registry import Commands
from scstudio.gui.shell.panel_tabs import PanelTabs

_ANY_HEIGHT = 16_777_215
_WIDTH_FOR_THREE_PANELS = 1000


class PanelFolds(QObject):
    """`whole` holds the drawing with its side panels above the `tabs`. Folded, those keep their bar, and the filter."""

    def __init__(self, whole: QSplitter, side: QWidget, inspector: QWidget, tabs: PanelTabs) -> None:
        super().__init__(whole)
        self._whole, self._side, self._inspector, self._tabs = whole, side, inspector, tabs
        self._open_sizes: list[int] = []
        self._narrow = False

    def add_commands(self, commands: Commands, menu: QMenu) -> None:
        self._actions = actions = commands.actions
        menu.addSeparator()
        for name, text, slot, keys, icon_name in (
            ("fold-side", "Fold the &left panel", self._side.setHidden, "Ctrl+Shift+L", "panel-left"),
            ("fold-tabs", "Fold the &bottom panel", self._fold_tabs, "Ctrl+Shift+B", "panel-bottom"),
            ("fold-inspector", "Fold the ins&pector", self._inspector.setHidden, "Ctrl+Shift+P", "panel-right"),
            ("enlarge", "&Results in the whole window", self._enlarge, "Ctrl+Shift+M", "enlarge"),
        ):
            action = commands.add(menu, name, text, lambda: None, [keys], icon_name=icon_name)
            action.setCheckable(True)
            action.toggled.connect(slot)
            commands.buttons[name] = self._tabs.add_button(action)
        self._tabs.tabBarClicked.connect(self.show_tabs)
        self._tabs.currentChanged.connect(self.show_tabs)
        self._tabs.tabBarDoubleClicked.connect(lambda index: actions["enlarge"].toggle() if index >= 0 else None)
        actions["go-drawing"].triggered.connect(self.show_drawing)
        actions["go-inspector"].triggered.connect(self.show_inspector)
        actions["go-results"].triggered.connect(self.show_tabs)
        actions["find"].triggered.connect(self.show_side)

    def fit_to(self, width: int) -> None:
        """The left panel folds as the window gets narrow, and comes back as it widens."""
        if (narrow := width < _WIDTH_FOR_THREE_PANELS) != self._narrow:
            self._narrow = narrow
            self._actions["fold-side"].setChecked(narrow)

    def show_tabs(self) -> None:
        self._actions["fold-tabs"].setChecked(False)

    def show_drawing(self) -> None:
        self._actions["enlarge"].setChecked(False)

    def show_side(self) -> None:
        self.show_drawing()
        self._actions["fold-side"].setChecked(False)

    def show_inspector(self) -> None:
        self.show_drawing()
        self._actions["fold-inspector"].setChecked(False)

    def unfold_all(self) -> None:
        """Before the panels' sizes are remembered."""
        self.show_tabs()
        self.show_side()
        self.show_inspector()

    def _fold_tabs(self, folded: bool) -> None:
        if folded:
            self.show_drawing()
            self._open_sizes = self._whole.sizes()
        bar = self._tabs.tabBar().sizeHint().height()
        self._tabs.setMinimumHeight(bar if folded else 0)
        self._tabs.setMaximumHeight(bar if folded else _ANY_HEIGHT)
        self._whole.setSizes([sum(self._open_sizes) - bar, bar] if folded else self._open_sizes)

    def _enlarge(self, enlarged: bool) -> None:
        if enlarged:
            self.show_tabs()
            self._tabs.currentWidget().setFocus()
        for name in ("fold-side", "fold-inspector"):
            self._actions[name].setEnabled(not enlarged)
        if top := self._whole.widget(0):
            top.setHidden(enlarged)
