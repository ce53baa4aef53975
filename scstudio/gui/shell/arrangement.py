"""Remembers the window's size and place, and its panels' sizes."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtCore import QByteArray, QSize
from PySide6.QtWidgets import QSplitter, QWidget

from scstudio.gui.state.preferences import Preferences

_FIRST_SIZE = QSize(1440, 920)
_TITLE_BAR = QSize(0, 32)


class Arrangement:
    def __init__(self, window: QWidget, preferences: Preferences, splitters: Mapping[str, QSplitter]) -> None:
        self._window, self._preferences, self._splitters = window, preferences, splitters
        stored = preferences.get("arrangement", dict[str, object]())
        states = {name: QByteArray.fromBase64(str(text).encode("ascii", "ignore")) for name, text in stored.items()}
        if not ("window" in states and window.restoreGeometry(states["window"])):
            window.resize(_FIRST_SIZE.boundedTo(window.screen().availableSize() - _TITLE_BAR))
        for name in splitters.keys() & states.keys():
            splitters[name].restoreState(states[name])

    def remember(self) -> None:
        states = {"window": self._window.saveGeometry()} | {
            name: each.saveState() for name, each in self._splitters.items()
        }
        self._preferences.set(
            "arrangement", {name: bytes(state.toBase64().data()).decode() for name, state in states.items()}
        )
