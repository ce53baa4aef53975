"""python real_driver.py INPUT: the whole program, which prints its headline figure and closes once it has one.

It answers any question at start-up with the default button.
"""

import sys

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMessageBox

from scstudio.cli.main import main
from scstudio.gui.shell.main_window import MainWindow

show, ask = MainWindow.show, QMessageBox.exec


def show_and_close_when_solved(window):
    def finish():
        print(window.results.headline.figure.text(), window.windowTitle(), sep="\n")
        window.close()

    window.runs.result_changed.connect(lambda: window.runs.result and QTimer.singleShot(200, finish))
    show(window)


def agree(box):
    QTimer.singleShot(0, box.defaultButton().click)
    return ask(box)


MainWindow.show, QMessageBox.exec = show_and_close_when_solved, agree
sys.exit(main(sys.argv[1:]))
