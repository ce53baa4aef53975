"""Every menu and action of the window, by a short name."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QToolButton

from scstudio.render.icons import icon
from scstudio.render.theme import Theme

Key = QKeySequence.StandardKey


class Commands(QObject):
    def __init__(self, bar: QMenuBar) -> None:
        super().__init__(bar)
        self._bar = bar
        self.menus: dict[str, QMenu] = {}
        self.actions: dict[str, QAction] = {}
        self.buttons: dict[str, QToolButton] = {}
        self._icons: dict[str, str] = {}
        self._conditions: dict[str, Callable[[], object]] = {}

    def add_menu(self, name: str, title: str) -> QMenu:
        menu = self.menus[name] = QMenu(title, self._bar)
        self._bar.addMenu(menu)
        return menu

    def add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        slot: Callable[[], object],
        keys: Sequence[Key | str] = (),
        *,
        icon_name: str = "",
        when: Callable[[], object] | None = None,
    ) -> QAction:
        """It is enabled `when` that is true."""
        action = self.actions[name] = QAction(text, self)
        sequences = [
            each
            for key in keys
            for each in ([QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key))
        ]
        taken = {each.toString() for other in self.actions.values() for each in other.shortcuts()}
        # The same key twice would be ambiguous, and do nothing.
        action.setShortcuts(
            list({each.toString(): each for each in sequences if each.toString() not in taken}.values())
        )
        if keys:
            action.setToolTip(
                f"{action.iconText()} ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})"
            )
        action.triggered.connect(lambda: slot())
        action.setIconVisibleInMenu(False)
        if icon_name:
            self._icons[name] = icon_name
        if when:
            self._conditions[name] = when
        menu.addAction(action)
        return action

    def add_switch(
        self, menu: QMenu, name: str, text: str, slot: Callable[[bool], object], keys: Sequence[str] = (), *, on: bool
    ) -> QAction:
        action = self.add(menu, name, text, lambda: None, keys)
        action.setCheckable(True)
        action.setChecked(on)
        action.toggled.connect(slot)
        slot(on)
        return action

    def refresh(self) -> None:
        for name, condition in self._conditions.items():
            self.actions[name].setEnabled(bool(condition()))

    def tint(self, theme: Theme) -> None:
        for name, icon_name in self._icons.items():
            self.actions[name].setIcon(icon(icon_name, theme.on_accent if name == "run" else theme.text))


def submenu(parent: QMenu, title: str) -> QMenu:
    menu = QMenu(title, parent)
    parent.addMenu(menu)
    return menu
