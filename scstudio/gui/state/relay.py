"""Carries a worker's events from its background thread to the window's."""

from __future__ import annotations

import contextlib
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal

from scstudio.runner.jobs import Event, Listener


class Relay(QObject):
    _arrived = Signal(int, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._ticket = 0
        self._receiver: Listener | None = None
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def listener(self, receiver: Listener) -> Listener:
        """A listener for one request. Events for any earlier one are dropped from now on."""
        self.cancel()
        self._receiver = receiver
        return partial(self._post, self._ticket)

    def cancel(self) -> None:
        self._ticket += 1
        self._receiver = None

    def _post(self, ticket: int, event: Event) -> None:
        if ticket == self._ticket:
            with contextlib.suppress(RuntimeError):  # the window has closed
                self._arrived.emit(ticket, event)

    def _deliver(self, ticket: int, event: Event) -> None:
        if ticket == self._ticket and self._receiver:
            self._receiver(event)
