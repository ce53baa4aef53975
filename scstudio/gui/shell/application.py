"""Starts and ends the Qt application."""

from __future__ import annotations

import gc
import importlib
import signal
import sys

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication

from scstudio.gui.dialogs.recovery import offer_recovery
from scstudio.gui.shell.errors import ErrorReporter
from scstudio.gui.shell.main_window import MainWindow
from scstudio.gui.shell.safe_start import StartWatch
from scstudio.host.background_compiler import compile_all_in_background
from scstudio.host.registry import installed
from scstudio.render.icons import forget_icons, icon

_MILLISECONDS_TO_APPEAR = 80
_MILLISECONDS_BETWEEN_COLLECTIONS = 2000
_MILLISECONDS_BEFORE_COMPILING = 5000  # the first answer comes first


def run_application(source: str | None) -> int:
    application = QApplication(sys.argv[:1])
    application.setApplicationName("Supply Chain Studio")
    application.setDesktopFileName("scstudio")
    application.setWindowIcon(icon("scstudio"))
    collector = collect_garbage_on_this_thread()
    watch = StartWatch()
    watch.offer_safe_mode()
    window = MainWindow(installed())
    sys.excepthook = ErrorReporter(window).report
    window.show_start_page(not source)
    window.show()
    signal.signal(signal.SIGINT, lambda *_: window.close())
    QTimer.singleShot(_MILLISECONDS_TO_APPEAR, window, lambda: _begin(window, source, watch))
    QTimer.singleShot(_MILLISECONDS_BEFORE_COMPILING, window, compile_all_in_background)
    code = application.exec()
    watch.finish()
    collector.stop()
    sys.excepthook = sys.__excepthook__
    # Qt objects that outlive the application crash the process as it exits.
    window.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    forget_icons()
    return code


def _begin(window: MainWindow, source: str | None, watch: StartWatch) -> None:
    # The slow imports come now, with the window on screen and the worker loading, and so never in the middle of a run.
    importlib.import_module("scstudio.render.charts")
    gc.freeze()
    watch.finish()
    if not offer_recovery(window.recovery, window) and source and not window.files.open_source(source):
        window.show_start_page(True)


def collect_garbage_on_this_thread() -> QTimer:
    """Python's collector runs on whichever thread allocates, and destroying a widget off the main one crashes."""
    gc.disable()
    gc.freeze()

    def collect() -> None:
        young, middle, old = gc.get_count()
        if young > 700:
            gc.collect(2 if old > 10 else 1 if middle > 10 else 0)

    timer = QTimer(interval=_MILLISECONDS_BETWEEN_COLLECTIONS)
    timer.timeout.connect(collect)
    timer.start()
    return timer
