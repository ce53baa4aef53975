"""Installs the sample plugin for the whole run, as a real distribution that workers find too."""

import atexit
import gc
import os
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from scstudio.host.loading import prepare_for_solvers

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["SCSTUDIO_BACKGROUND_COMPILER"] = "0"
# The tests start hundreds of processes, and without bytecode each would parse the whole program again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

prepare_for_solvers()  # tests that have their own user folders still share the compiled code

_site = Path(tempfile.mkdtemp(prefix="scstudio-tests-"))
atexit.register(shutil.rmtree, _site, ignore_errors=True)
os.environ["SCSTUDIO_HOME"] = str(_site / "home")  # so that no test sees or changes the user's own plugins
_info = _site / "scstudio_samples-1.0.dist-info"
_info.mkdir()
(_info / "METADATA").write_text("Metadata-Version: 2.1\nName: scstudio-samples\nVersion: 1.0\n")
(_info / "entry_points.txt").write_text("[scstudio.plugins]\nsamples = sample_models\n")
_paths = [str(_site), str(Path(__file__).parent / "sample_plugins")]
sys.path += _paths
os.environ["PYTHONPATH"] = os.pathsep.join(_paths)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# They have few tests, but take long, the more so when nothing is compiled yet.
_SLOW_FILES = {"test_bounds.py", "test_installs.py", "test_undo.py", "test_cluster.py", "test_erp_to_reorder_points.py"}


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no core is left to finish one alone."""
    counts = Counter(item.path for item in items)
    items.sort(key=lambda item: (item.path.name not in _SLOW_FILES, -counts[item.path], item.path))


@pytest.fixture
def kodak():
    import scstudio

    return scstudio.open_study("example:kodak-camera")


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A user's folders of the test's own, with live mode off."""
    monkeypatch.setenv("SCSTUDIO_HOME", str(tmp_path / "home"))
    (tmp_path / "home/config").mkdir(parents=True)
    (tmp_path / "home/config/preferences.json").write_text('{"live": false}')
    return tmp_path / "home"


@pytest.fixture
def index(home, tmp_path, monkeypatch):
    """For tests that install plugins: a folder of wheels, in place of the network."""
    from scstudio.host import plugin_store, registry

    (tmp_path / "index").mkdir()
    monkeypatch.setenv("UV_OFFLINE", "1")
    monkeypatch.setenv("UV_FIND_LINKS", str(tmp_path / "index"))
    yield tmp_path / "index"
    plugin_store.forget_modules(plugin_store.store_folder())
    registry.reload(registry.find_plugins([]))


@pytest.fixture
def window(qtbot, home, request, monkeypatch):
    from PySide6.QtCore import QEvent
    from PySide6.QtWidgets import QApplication

    from scstudio.gui.shell.main_window import MainWindow
    from scstudio.gui.state.runs import Runs
    from scstudio.host.registry import installed

    # Loading each chosen model ahead costs a process, which most tests never use. A run still starts its own.
    if request.path.name not in ("test_live.py", "test_running.py"):
        monkeypatch.setattr(Runs, "warm_up", lambda self: None)
    gc.freeze()  # so that the collection below looks only at what this test made
    gc.disable()  # as in the program: a worker's thread must not collect widgets
    made = MainWindow(installed())
    made.resize(1366, 768)
    made.show()
    qtbot.waitExposed(made)
    made.activateWindow()
    qtbot.waitUntil(made.isActiveWindow)
    yield made
    made.document.about_to_read.emit()
    made.document.undo_stack.setClean()
    made.close()
    made.deleteLater()
    QApplication.clipboard().clear()  # offscreen, Qt crashes at exit if copied stages are still there
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.unfreeze()
    gc.enable()


@pytest.fixture
def document(window, kodak):
    """The window's, with Kodak's camera open and not yet solved."""
    window.document.open(kodak._data, "Kodak")
    return window.document
