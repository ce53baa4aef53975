"""The import dialog reads a study's source, or connects to an address, only when the user presses its button."""

import socket
import sqlite3

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from scstudio.core.study.records import DataSource, StudyData
from tests.gui.driving import LEFT


def refresh_dialog(window, format, location, **options):
    study = StudyData()
    study.add_stage("Old", {})
    study.source = DataSource(format, str(location), options, {})
    window.document.open(study, "Received")
    return window.imports.refresh()


def wander_and_cancel(qtbot, dialog):
    """Leave every field, choose in every box, and then press Cancel. Nothing may have been read by then."""
    for line in (dialog.source, dialog.password, *(box.lineEdit() for box in dialog.options.boxes.values())):
        line.editingFinished.emit()
    for box in (dialog.mode, dialog.format):
        box.activated.emit(box.currentIndex())
    qtbot.wait(20)
    assert dialog.opened is None and not dialog.messages.count()
    dialog.source.editingFinished.emit()
    QTest.mouseClick(next(each for each in dialog.findChildren(QPushButton) if each.text() == "Cancel"), LEFT)
    qtbot.wait(20)


@pytest.mark.parametrize("format", ["database", "erp", None])
def test_no_connection_on_a_loss_of_focus_or_on_cancel(qtbot, window, format):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"postgresql://me@127.0.0.1:{server.getsockname()[1]}/erp"
        if format:
            dialog = refresh_dialog(window, format, address)
            QTest.keyClicks(dialog.password, "mine")
            QTest.keyClick(dialog.password, Qt.Key.Key_Return)
        else:
            dialog = window.imports.ask()
            QTest.keyClicks(dialog.source, address)
        assert dialog.import_button.text() == ("Approve and read" if format else "Read") and dialog.password.isVisible()
        wander_and_cancel(qtbot, dialog)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_studys_file_is_not_touched_before_read(qtbot, window, tmp_path):
    wander_and_cancel(qtbot, refresh_dialog(window, "erp", tmp_path / "missing.xlsx"))


def test_queries_are_shown_whole_and_their_approval_is_remembered(qtbot, window, tmp_path):
    database = sqlite3.connect(tmp_path / "erp.db")
    database.executescript("CREATE TABLE parts (name text); INSERT INTO parts VALUES ('Mill')")
    database.close()
    query = "-- every part\nSELECT name\nFROM parts"

    def ask(text):
        return refresh_dialog(window, "database", tmp_path / "erp.db", stages=text)

    wander_and_cancel(qtbot, ask(query))
    dialog = ask(query)
    assert all(line in dialog.request.toPlainText() for line in query.splitlines()) and dialog.request.isVisible()
    for text in ("Approve and read", "Import"):
        assert dialog.import_button.text() == text
        QTest.mouseClick(dialog.import_button, LEFT)
    assert [stage.name for stage in window.document.study.stages.values()] == ["Mill"]
    for text, button in ((query, "Read"), (f"{query} WHERE 1", "Approve and read")):
        dialog = ask(text)
        assert dialog.import_button.text() == button
        dialog.reject()
