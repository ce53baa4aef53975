"""Finds the system libraries that Qt would abort without. The launcher uses it too, so: standard library only."""

from __future__ import annotations

import ctypes
import shutil
from pathlib import Path

# In the order of the package columns in linux-libraries.txt.
_INSTALL_COMMANDS = {"apt-get": "apt-get install -y", "dnf": "dnf install -y", "pacman": "pacman -S --needed"}


def package_manager() -> str:
    """This system's, or nothing if it is not a known one."""
    return next((name for name in _INSTALL_COMMANDS if shutil.which(name)), "")


def missing_packages(*, x11: bool) -> list[str]:
    """By this system's package names, or by the libraries' own names on an unknown system."""
    manager = package_manager()
    column = 2 + list(_INSTALL_COMMANDS).index(manager) if manager else 0
    lines = Path(__file__).with_name("linux-libraries.txt").read_text(encoding="utf-8").splitlines()
    rows = [line.split() for line in lines if not line.startswith("#")]
    return list(dict.fromkeys(row[column] for row in rows if (x11 or row[1] == "all") and not _loads(row[0])))


def advice(packages: list[str]) -> str:
    command = _INSTALL_COMMANDS.get(package_manager())
    if command:
        return f"The window needs more system libraries. Install them with:\n  sudo {command} {' '.join(packages)}"
    return f"The window needs more system libraries. Install the packages that hold: {' '.join(packages)}"


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
