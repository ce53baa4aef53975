import sqlite3

from PySide6.QtTest import QTest

from tests.gui.driving import LEFT, stage_id
from tests.support import write_workbook


def choose(qtbot, box, index):
    box.setCurrentIndex(index)
    box.activated.emit(index)
    qtbot.wait(20)


def names(window):
    return [stage.name for stage in window.document.study.stages.values()]


def test_a_mapping_can_be_changed_and_is_remembered(qtbot, window, tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", Stages=[["name", "Dauer"], ["Mill", 4]])
    dialog = window.imports.ask(str(path))
    assert "'Dauer' is not used" in dialog.messages.item(0).text()
    box = dialog.tabs.currentWidget().boxes[1]
    choose(qtbot, box, box.findData("lead_time"))
    QTest.mouseClick(dialog.import_button, LEFT)
    assert window.document.study.stages[stage_id(window, "Mill")].values == {"lead_time": 4}
    again = window.imports.ask(str(path))
    assert again.tabs.currentWidget().boxes[1].currentData() == "lead_time"
    again.reject()


def test_an_update_keeps_the_layout_and_is_one_undo_step(qtbot, window, document, tmp_path):
    before, imager = document.study, stage_id(window, "Imager")
    dialog = window.imports.ask(str(write_workbook(tmp_path / "a.xlsx", Stages=[["name", "LT"], ["Imager", 7]])))
    choose(qtbot, dialog.mode, 1)
    QTest.mouseClick(dialog.import_button, LEFT)
    assert document.study.stages[imager].values["lead_time"] == 7
    assert [each.position for each in document.study.stages.values()] == [
        each.position for each in before.stages.values()
    ]
    document.history.undo()
    assert document.study == before


def test_a_failed_import_lists_its_problems_and_leaves_the_study(window, document, tmp_path):
    before = document.study.copy()
    dialog = window.imports.ask(str(write_workbook(tmp_path / "a.xlsx", S=[["name", "LT"], ["A", -1], ["B", "x"]])))
    assert not dialog.import_button.isEnabled() and dialog.summary.text() == "2 problems to mend"
    dialog.reject()
    assert document.study == before


def test_a_history_shows_its_fit_and_updates(window, document, tmp_path):
    shop = names(window)[-1]
    rows = [["date", "stage", "qty"], *[[f"2026-03-{day:02}", shop, 10 + day % 3] for day in range(1, 31)]]
    dialog = window.imports.ask(str(write_workbook(tmp_path / "a.xlsx", Sales=rows)))
    assert dialog.tabs.tabText(0) == "Findings"
    QTest.mouseClick(dialog.import_button, LEFT)
    assert len(names(window)) > 1 and document.study.stages[stage_id(window, shop)].values["demand_mean"] == 11


def test_refresh_shows_the_source_before_it_reads(window, tmp_path):
    database = sqlite3.connect(tmp_path / "erp.db", isolation_level=None)
    database.executescript("CREATE TABLE stages (name text); INSERT INTO stages VALUES ('Mill')")
    QTest.mouseClick(window.imports.ask(str(tmp_path / "erp.db")).import_button, LEFT)
    database.execute("INSERT INTO stages VALUES ('Shop')")
    database.close()
    dialog = window.imports.refresh()
    assert dialog.opened is None
    for _ in ("Read", "Import"):
        QTest.mouseClick(dialog.import_button, LEFT)
    assert names(window) == ["Mill", "Shop"]
