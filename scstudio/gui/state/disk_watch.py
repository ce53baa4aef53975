"""Notices when another program changes the open study's file."""

from __future__ import annotations

import hashlib
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

_MILLISECONDS_BETWEEN_LOOKS = 2000


class DiskWatch(QObject):
    """It looks now and then, since a system's file notifications miss files on network drives and replaced ones."""

    changed = Signal(bool)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._path: Path | None = None
        self._stamp: tuple[int, int] | None = None
        self._ours = b""
        self._differs = False
        timer = QTimer(self, interval=_MILLISECONDS_BETWEEN_LOOKS)
        timer.timeout.connect(self.look)
        timer.start()

    def watch(self, path: Path | None) -> None:
        """What the file holds now is what the window knows."""
        self._path, self._stamp, self._ours, self._differs = path, None, b"", False
        self._ours = self._digest_if_touched() or b""
        self.changed.emit(False)

    def look(self) -> bool:
        """Whether the file now holds something else. A missing file has nothing to lose."""
        digest = self._digest_if_touched()
        if digest is not None and (differs := bool(digest) and digest != self._ours) != self._differs:
            self._differs = differs
            self.changed.emit(differs)
        return self._differs

    def _digest_if_touched(self) -> bytes | None:
        if self._path is None:
            return None
        try:
            status = self._path.stat()
            if (status.st_mtime_ns, status.st_size) == self._stamp:
                return None
            self._stamp = status.st_mtime_ns, status.st_size
            return hashlib.sha256(self._path.read_bytes()).digest()
        except OSError:
            self._stamp = None
            return b""
