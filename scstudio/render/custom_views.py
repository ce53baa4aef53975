"""A plugin's own widgets."""

from __future__ import annotations

import sys

from PySide6.QtWidgets import QApplication, QWidget

from scstudio.core.results import Result
from scstudio.core.views import CustomView
from scstudio.host.loading import load_object


def custom_widget(view: CustomView, result: Result) -> QWidget:
    widget = load_object(view.factory)(result)
    if not isinstance(widget, QWidget):
        raise TypeError(f"{view.factory} must return a QWidget")
    return widget


def try_custom_view(view: CustomView, result: Result) -> None:
    """Build and paint it off screen, and raise what it raises. Qt hands a fault in painting to `sys.excepthook`."""
    _ = QApplication.instance() or QApplication([])
    caught: list[BaseException] = []
    usual, sys.excepthook = sys.excepthook, lambda kind, error, trace: caught.append(error)
    try:
        custom_widget(view, result).grab()
    finally:
        sys.excepthook = usual
    if caught:
        raise caught[0]
