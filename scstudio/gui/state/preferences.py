"""What the window remembers between runs. It is plain JSON, and losing it costs nothing."""

from __future__ import annotations

import contextlib
import json
from pathlib import Path
from typing import Any, TypeVar

from scstudio.files.atomic import write_atomically
from scstudio.host.folders import user_folder

_Value = TypeVar("_Value")
_MOST_RECENT = 8


class Preferences:
    def __init__(self) -> None:
        self._path = user_folder("config") / "preferences.json"
        self._values = self._read()

    def get(self, name: str, default: _Value) -> _Value:
        value = self._values.get(name)
        return value if isinstance(value, type(default)) else default

    def set(self, name: str, value: object) -> None:
        # Read afresh, so that two windows do not undo each other's changes.
        self._values = self._values | self._read() | {name: value}
        with contextlib.suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path, json.dumps(self._values, indent=1).encode())

    @property
    def recent(self) -> list[Path]:
        return [Path(name) for name in self.get("recent", list[Any]()) if isinstance(name, str)]

    @property
    def last_folder(self) -> Path:
        return next((path.parent for path in self.recent), Path.cwd())

    def add_recent(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *self.recent])
        self.set("recent", [str(each) for each in paths][:_MOST_RECENT])

    def _read(self) -> dict[str, Any]:
        with contextlib.suppress(OSError, ValueError, RecursionError):
            if isinstance(values := json.loads(self._path.read_bytes()), dict):
                return values
        return {}
