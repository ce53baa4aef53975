"""Where the user's plugins are kept, and which of them may load.

Each installed package has a folder of its own, with whatever libraries it adds. The folders come last on the import
path, so nothing in them can stand in for one of the program's own libraries.
"""

from __future__ import annotations

import contextlib
import importlib
import os
import re
import sys
from collections.abc import Iterable
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from scstudio.host.folders import user_folder

SAFE_MODE_VARIABLE = "SCSTUDIO_SAFE_MODE"
_on_path: list[str] = []


def store_folder() -> Path:
    """Compiled libraries suit one version of Python, so each has a store of its own."""
    return (user_folder("data") / "plugins" / f"py{sys.version_info.major}.{sys.version_info.minor}").absolute()


def package_folders() -> list[Path]:
    return sorted(store_folder().glob("[!.]*"))


def normal_name(name: str) -> str:
    """A package's name as indexes compare it. It is also safe as a file's name."""
    return re.sub(r"[\W_]+", "-", name).lower()


def put_on_path(folders: Iterable[Path]) -> None:
    """In place of those that were put there before."""
    sys.path[:] = [entry for entry in sys.path if entry not in _on_path]
    _on_path[:] = map(str, folders)
    sys.path.extend(_on_path)
    importlib.invalidate_caches()


def own_path() -> list[str]:
    """The import path without the user's plugins."""
    return [entry for entry in sys.path if entry not in _on_path]


def forget_modules(folder: Path) -> bool:
    """Have this folder's modules imported afresh. False if one is compiled, since that cannot be loaded twice."""
    files = {name: str(getattr(module, "__dict__", {}).get("__file__")) for name, module in list(sys.modules.items())}
    inside = {name: file for name, file in files.items() if file.startswith(str(folder) + os.sep)}
    if any(file.endswith(tuple(EXTENSION_SUFFIXES)) for file in inside.values()):
        return False
    for name in inside:
        del sys.modules[name]
    return True


def in_safe_mode() -> bool:
    return bool(os.environ.get(SAFE_MODE_VARIABLE))


def enter_safe_mode() -> None:
    """Load no third-party plugin, here or in any worker."""
    os.environ[SAFE_MODE_VARIABLE] = "1"


def is_disabled(name: str) -> bool:
    return _switch(name).exists()


def set_disabled(name: str, disabled: bool) -> None:
    if disabled:
        _switch(name).parent.mkdir(parents=True, exist_ok=True)
        _switch(name).touch()
    else:
        _switch(name).unlink(missing_ok=True)


def note_fault(model_id: str, part: str, reason: str) -> None:
    """Remember that a part of a model failed in use, or with no reason, that it works again."""
    file = user_folder("cache") / "faults" / f"{model_id}.{normal_name(part)[:60]}"
    with contextlib.suppress(OSError):
        if reason:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(reason, encoding="utf-8", errors="replace")
        else:
            file.unlink()


def faults(model_id: str) -> list[str]:
    with contextlib.suppress(OSError):
        return [file.read_text(encoding="utf-8", errors="replace") for file in _fault_files(model_id)]
    return []


def forget_faults(model_id: str) -> None:
    for file in _fault_files(model_id):
        file.unlink(missing_ok=True)


def _fault_files(model_id: str) -> list[Path]:
    return sorted((user_folder("cache") / "faults").glob(f"{model_id}.*"))


def _switch(name: str) -> Path:
    return user_folder("config") / "disabled-plugins" / normal_name(name)
