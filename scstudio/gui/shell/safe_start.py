"""Notices that the last start never finished, and offers to leave third-party plugins out."""

from __future__ import annotations

import contextlib

from PySide6.QtCore import QLockFile

from scstudio.gui.widgets import messages
from scstudio.host import plugin_store
from scstudio.host.folders import user_folder
from scstudio.host.plugins import find_plugins

_SAFELY = "Start in safe mode"


class StartWatch:
    """A lock is held while the program starts. One that its process left behind shows a crash, or a hang."""

    def __init__(self) -> None:
        path = user_folder("data") / "starting.lock"
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
        was_there = path.exists()
        self._lock = QLockFile(str(path))
        self._lock.setStaleLockTime(0)
        self._last_start_failed = self._lock.tryLock(0) and was_there

    def offer_safe_mode(self) -> None:
        if self._last_start_failed and any(not each.built_in and not each.off for each in find_plugins()):
            more = "A plugin may be the cause. Safe mode leaves out third-party plugins, so that you can remove it."
            text = "Supply Chain Studio did not finish starting last time."
            if messages.ask(None, text, more, [_SAFELY], cancel="Start as usual") == _SAFELY:
                plugin_store.enter_safe_mode()

    def finish(self) -> None:
        self._lock.unlock()
