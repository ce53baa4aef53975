"""An unexpected exception goes to a log and a dialog, and the program carries on."""

from __future__ import annotations

import contextlib
import logging
import platform
import sys
import traceback
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

import scstudio
from scstudio.gui.widgets.messages import message_box
from scstudio.host.folders import user_folder

_LOG_BYTES = 1_000_000


class ErrorReporter(QObject):
    _caught = Signal(str, str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._seen: set[str] = set()
        self._box: QMessageBox | None = None
        self.log_path = user_folder("log") / "scstudio.log"
        self._log = logging.Logger("scstudio")
        with contextlib.suppress(OSError):
            self.log_path.parent.mkdir(parents=True, exist_ok=True)
            handler = RotatingFileHandler(
                self.log_path, maxBytes=_LOG_BYTES, backupCount=1, encoding="utf-8", delay=True
            )
            handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
            self._log.addHandler(handler)
        # Queued, since the exception may have come in the middle of painting.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """In the form of `sys.excepthook`."""
        versions = (
            f"Supply Chain Studio {scstudio.__version__}, Python {platform.python_version()}, {platform.platform()}"
        )
        details = f"{versions}\n{''.join(traceback.format_exception(kind, error, trace))}"
        self._log.error(details)
        if sys.stderr:
            print(details, file=sys.stderr)
        if details not in self._seen:  # a fault in painting would come again as each dialog closed
            self._seen.add(details)
            self._caught.emit(f"{kind.__name__}: {error}"[:300], details)

    def _show(self, summary: str, details: str) -> None:
        if self._box and self._box.isVisible():
            return
        more = f"{summary}\n\nYour study is still open, and you can save it. The details are in {self.log_path}."
        box = self._box = message_box(self._window, "Something unexpected went wrong.", more, details)
        box.setStandardButtons(QMessageBox.StandardButton.Close)
        copy = box.addButton("Copy the details", QMessageBox.ButtonRole.ActionRole)
        copy.clicked.connect(lambda: QApplication.clipboard().setText(details))
        box.open()
