"""The whole program in a process of its own: Qt can crash at exit, after every assertion has passed."""

import os
import shutil
import subprocess

import pytest

from tests.support import ROOT, model_source, python, write_wheel

DRIVER = ROOT / "tests/gui/real_driver.py"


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
    done = python(DRIVER, "example:kodak-camera", env=environment)
    assert (done.code, done.out.split()[0]) == (0, "$77,696")
    assert "Traceback" not in done.err


def test_safe_mode_is_offered_after_a_crash_at_start_up(index, home):
    python("-m", "scstudio", "plugins", "install", "--yes", write_wheel(index, "crasher", model_source("crasher")))
    next(home.rglob("crasher.py")).write_text("import os; os._exit(9)")
    assert python(DRIVER, "example:kodak-camera").code == 9
    done = python(DRIVER, "example:kodak-camera")
    assert done.code == 0 and "$77,696" in done.out and "(safe mode)" in done.out
    assert not (home / "data/starting.lock").exists()
