"""Makes the README's picture: python docs/screenshot.py"""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from scstudio.gui.shell.main_window import MainWindow
from scstudio.host.folders import HOME_VARIABLE
from scstudio.host.loading import prepare_for_solvers
from scstudio.host.registry import installed
from scstudio.render.theme import LIGHT


def main() -> None:
    application = QApplication([])
    window = MainWindow(installed())
    window.appearance.choose(LIGHT)
    window.resize(1440, 900)
    window.show()
    window.files.open_source("example:distributor")

    def take() -> None:
        window.grab().save(str(Path(__file__).with_name("screenshot.png")))
        window.close()

    window.runs.ended.connect(lambda: QTimer.singleShot(1000, take))
    application.exec()


if __name__ == "__main__":
    prepare_for_solvers()
    with tempfile.TemporaryDirectory() as home:
        os.environ[HOME_VARIABLE] = home
        main()
