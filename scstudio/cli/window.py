"""`scstudio [INPUT]`: Qt aborts without a display or a library, so look before importing it."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from scstudio.core.problems import InputError, Problem, quote
from scstudio.files.opening import EXAMPLE_PREFIX, is_address
from scstudio_resources import linux

_NO_DISPLAY = (
    "There is no display, so the window cannot open. Models also run without one:\n"
    "  scstudio examples\n"
    "  scstudio run MODEL INPUT\n"
    "In a clone of the project, write 'python installer/launch.py' in place of 'scstudio'."
)


def open_window(arguments: argparse.Namespace) -> int:
    source = arguments.input
    if source and not source.startswith(EXAMPLE_PREFIX) and not is_address(source) and not Path(source).exists():
        raise InputError(
            Problem(f"There is no file, folder or command called {quote(source)}.", "See scstudio --help.")
        )
    if obstacle := _linux_obstacle() if sys.platform == "linux" else "":
        print(obstacle, file=sys.stderr)
        return 1
    from scstudio.gui.shell.application import run_application

    return run_application(source)


def _linux_obstacle() -> str:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    wayland, x11 = os.environ.get("WAYLAND_DISPLAY"), os.environ.get("DISPLAY")
    if platform in ("", "xcb", "wayland") and not wayland and not x11:
        return _NO_DISPLAY
    missing = linux.missing_packages(x11=platform == "xcb" or not (platform or wayland))
    return linux.advice(missing) if missing else ""
