"""The whole program in a process of its own: Qt can crash at exit, after every assertion has passed."""

import os
import shutil
import subprocess

import pytest

from tests.support import python

DRIVER = """
import sys
from PySide6.QtCore import QTimer
from scstudio.cli.main import main
from scstudio.gui.main_window import MainWindow

show = MainWindow.show

def show_and_close_when_solved(window):
    def finish():
        print(window.results.headline.figure.text())
        window.close()
    window.runs.result_changed.connect(lambda: window.runs.result and QTimer.singleShot(200, finish))
    show(window)

MainWindow.show = show_and_close_when_solved
sys.exit(main(["example:kodak-camera"]))
"""


@pytest.fixture(params=["offscreen", "xcb"])
def environment(request, home):
    if request.param == "offscreen":
        yield os.environ | {"QT_QPA_PLATFORM": "offscreen", "QT_SCALE_FACTOR": "1.5"}
        return
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    with subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24"], stdout=subprocess.PIPE, text=True
    ) as server:
        yield os.environ | {"QT_QPA_PLATFORM": "xcb", "DISPLAY": ":" + server.stdout.readline().strip()}
        server.terminate()


def test_the_window_solves_an_example_and_exits_cleanly(environment):
    done = python("-c", DRIVER, env=environment)
    assert (done.code, done.out.strip()) == (0, "$77,696")
    assert "Traceback" not in done.err
