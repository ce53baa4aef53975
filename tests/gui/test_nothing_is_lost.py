import subprocess
import sys
import time

import pytest
from PySide6.QtWidgets import QApplication, QMessageBox

from scstudio.files import study_file
from scstudio.gui.dialogs.recovery import offer_recovery
from scstudio.gui.shell.errors import ErrorReporter
from tests.gui.driving import answer_question, click_stage, type_in

EDITOR = """
import sys
from PySide6.QtCore import QTimer
from scstudio.cli.main import main
from scstudio.gui.shell.main_window import MainWindow

show = MainWindow.show

def show_and_keep_editing(window):
    def edit():
        with window.document.edit("edit") as study:
            study.add_stage(study.unused_name("Added"), position=(0.0, 500.0))
    timer = QTimer(window, interval=30)
    timer.timeout.connect(edit)
    window.document.opened.connect(timer.start)
    show(window)

MainWindow.show = show_and_keep_editing
sys.exit(main(sys.argv[1:]))
"""


def test_work_is_recovered_after_a_real_process_is_killed_in_mid_edit(window, home, kodak, tmp_path):
    path = tmp_path / "plan.scstudy"
    kodak.save(path)
    original = path.read_bytes()

    def kept():
        return any(b"Added 9" in file.read_bytes() for file in (home / "data/recovery").glob("[!.]*.scstudy"))

    with subprocess.Popen([sys.executable, "-c", EDITOR, path]) as program:
        deadline = time.monotonic() + 120
        while not kept() and time.monotonic() < deadline:
            time.sleep(0.05)
        while_it_ran = window.recovery.abandoned()
        program.kill()
    assert while_it_ran == []
    answer_question("Recover")
    assert offer_recovery(window.recovery, window)
    document = window.document
    assert "Added 9" in [stage.name for stage in document.study.stages.values()] and len(document.study.scenarios) == 3
    assert document.path == path and window.isWindowModified() and path.read_bytes() == original
    assert window.recovery.file.exists() and window.recovery.abandoned() == []


def test_the_recovery_file_follows_edits_and_goes_on_saving(qtbot, window, document, tmp_path):
    click_stage(window, "Camera")
    type_in(window, "lead_time", 77)
    qtbot.waitUntil(window.recovery.file.exists)
    assert study_file.from_bytes(window.recovery.file.read_bytes(), "a").stages == document.study.stages
    window.files.save_to(tmp_path / "a.scstudy")
    qtbot.waitUntil(lambda: not window.recovery.file.exists())


def test_a_failed_save_says_so_and_keeps_the_work(window, document, tmp_path):
    click_stage(window, "Camera")
    type_in(window, "lead_time", 77)
    assert not window.files.save_to(tmp_path / "no such folder/a.scstudy")
    assert "not saved" in window.findChild(QMessageBox).text() and window.isWindowModified()


@pytest.mark.parametrize(("answer", "kept"), [("Cancel", b"751"), ("Overwrite", b"750")])
def test_a_file_changed_on_disk_is_not_overwritten_unasked(window, document, tmp_path, answer, kept):
    path = tmp_path / "a.scstudy"
    window.files.save_to(path)
    path.touch()
    assert not window.files.disk.look()
    path.write_bytes(path.read_bytes().replace(b"750", b"751 "))
    assert window.files.disk.look() and window.disk_banner.isVisible()
    answer_question(answer)
    window.files.save()
    assert kept in path.read_bytes()
    window.disk_banner.button.click()
    assert document.study.stages["s1"].values["cost_added"] == int(kept) and not window.disk_banner.isVisible()


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_exception_is_shown_once_logged_and_survived(qtbot, window, document, monkeypatch):
    reporter = ErrorReporter(window)
    monkeypatch.setattr(sys, "excepthook", reporter.report)
    document.selection_changed.connect(lambda: 1 / 0)
    document.select(["s1"])
    document.select(["s2"])
    qtbot.waitUntil(lambda: bool(window.findChildren(QMessageBox)))
    (box,) = window.findChildren(QMessageBox)
    next(button for button in box.buttons() if button.text() == "Copy the details").click()
    assert (
        "ZeroDivisionError" in QApplication.clipboard().text() and "ZeroDivisionError" in reporter.log_path.read_text()
    )
    assert window.inspector.editor("name").line.text() == "Imager"


def test_a_large_study_is_checked_for_the_chosen_model_and_its_copy_is_kept(qtbot, window, document, monkeypatch):
    monkeypatch.setattr("scstudio.gui.state.recovery._MOST_STAGES_WRITTEN_HERE", 5)
    monkeypatch.setattr("scstudio.gui.state.checker._MOST_STAGES_FOR_ALL_MODELS", 5)
    with document.edit("rename") as study:
        study.rename_stage("s1", "Kept")
    qtbot.waitUntil(lambda: window.recovery.file.exists() and window.checker.settled, timeout=60_000)
    assert "Kept" in window.recovery.file.read_text() and list(window.checker.by_model) == [document.model.id]
    document.choose_model("bullwhip")
    qtbot.waitUntil(lambda: bool(window.checker.problems), timeout=60_000)
