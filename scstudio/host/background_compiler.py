"""Fills the cache of compiled code from a process of its own, which outlives a short command."""

from __future__ import annotations

import contextlib
import hashlib
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from scstudio.host.file_locks import locking
from scstudio.host.loading import compiled_folder, load_object
from scstudio.host.registry import installed

BACKGROUND_VARIABLE = "SCSTUDIO_BACKGROUND_COMPILER"
_NICENESS = 10
_WINDOWS_FLAGS = getattr(subprocess, "CREATE_NO_WINDOW", 0) | getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
_asked_for: set[str] = set()


def is_allowed() -> bool:
    return os.environ.get(BACKGROUND_VARIABLE) != "0"


def compile_in_background(model_ids: Iterable[str]) -> None:
    """In this order. A process asks for each model only once."""
    wanted = [each for each in model_ids if each not in _asked_for]
    if not wanted or not is_allowed():
        return
    _asked_for.update(wanted)
    with contextlib.suppress(OSError):  # then each is compiled by the run that needs it
        # It shares no pipe, which a reader of the command would wait on, and no group, which Stop would kill.
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *wanted], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL, process_group=0, creationflags=_WINDOWS_FLAGS,
        )  # fmt: skip


def compile_all_in_background() -> None:
    """Unless this copy of the program has done so, or was compiled ahead."""
    if is_allowed() and not _record().exists():
        compile_in_background(installed().models)


def note_all_compiled() -> None:
    with contextlib.suppress(OSError):
        _record().parent.mkdir(parents=True, exist_ok=True)
        _record().touch()


def _record() -> Path:
    plugins = sorted((name, plugin.version) for name, plugin in installed().origins.items())
    return compiled_folder() / "complete" / hashlib.sha256(ascii((__file__, plugins)).encode()).hexdigest()[:16]


def main(model_ids: list[str]) -> None:
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    registry = installed()
    for model_id in model_ids:
        # A model that fails here fails again in its own run, which reports it.
        with contextlib.suppress(Exception), locking(compiled_folder() / "locks" / f"model.{model_id}") as locked:
            if locked:  # else another compiler has it, or nothing can be kept there
                model = registry.model(model_id)
                if model.warm_up:
                    load_object(model.warm_up)()
                for policy in registry.policies.values() if model.warm_up_policy else ():
                    load_object(model.warm_up_policy)(policy)
    if set(model_ids) >= set(registry.models):
        note_all_compiled()


if __name__ == "__main__":
    main(sys.argv[1:])
