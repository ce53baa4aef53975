"""Reads a source on another thread, with a progress bar and Cancel if it takes a while."""

from __future__ import annotations

import threading

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QProgressDialog, QWidget

from scstudio.core.sheets import Cancelled
from scstudio.files.opening import Opened, Reading, read_input
from scstudio.gui.widgets.basic import label
from scstudio.host.registry import Registry

SECONDS_BEFORE_PROGRESS = 0.7
_STEPS = 1000


class _Task(threading.Thread):
    def __init__(self, source: str, registry: Registry, how: Reading) -> None:
        super().__init__(daemon=True)
        self._source, self._registry, self._how = source, registry, how
        self.state: tuple[float | None, str] = None, "Reading"
        self.cancelled = False
        self.outcome: Opened | BaseException = Cancelled()
        how.progress = self._report

    def run(self) -> None:
        try:
            self.outcome = read_input(self._source, self._registry, self._how)
        except BaseException as error:  # it is raised again on the window's thread
            self.outcome = error

    def _report(self, fraction: float | None, message: str) -> None:
        if self.cancelled:
            raise Cancelled
        self.state = fraction, message


def read_with_progress(source: str, registry: Registry, how: Reading, parent: QWidget) -> Opened | None:
    """None if the user cancels. Raises `InputError`, as `read_input` does."""
    task = _Task(source, registry, how)
    task.start()
    task.join(SECONDS_BEFORE_PROGRESS)
    if task.is_alive():
        _wait_for(task, parent)
    if task.cancelled:  # the thread stops by itself, at its next report
        return None
    if isinstance(task.outcome, BaseException):
        raise task.outcome
    return task.outcome


def _wait_for(task: _Task, parent: QWidget) -> None:
    dialog = QProgressDialog(parent, autoClose=False, autoReset=False, minimumDuration=0)
    dialog.setLabel(label(""))
    dialog.setWindowTitle("Import data")
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setMinimumWidth(420)
    bar = QProgressBar(dialog, textVisible=False)
    dialog.setBar(bar)

    def look() -> None:
        fraction, message = task.state
        bar.setRange(0, 0 if fraction is None else _STEPS)
        bar.setValue(int((fraction or 0) * _STEPS))
        dialog.setLabelText(message)
        if not task.is_alive():
            dialog.accept()

    timer = QTimer(dialog, interval=50)
    timer.timeout.connect(look)
    timer.start()
    task.cancelled = dialog.exec() != QProgressDialog.DialogCode.Accepted
    timer.stop()
    dialog.deleteLater()
