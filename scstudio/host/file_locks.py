"""Locks between processes. The system frees one when its holder ends, so a crash leaves none behind."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

_SECONDS_BETWEEN_TRIES = 0.05


@contextlib.contextmanager
def locking(path: Path, seconds: float = 0.0) -> Iterator[bool]:
    """Gives whether the lock was had within so many seconds. It is not, either, where the disk allows no lock."""
    with contextlib.ExitStack() as held:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            file, deadline = held.enter_context(path.open("ab")), time.monotonic() + seconds
            while not (locked := _try_to_lock(file)) and time.monotonic() < deadline:
                time.sleep(_SECONDS_BETWEEN_TRIES)
        except OSError:
            locked = False
        yield locked


def _try_to_lock(file: BinaryIO) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
