import sqlite3

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QProgressDialog, QPushButton

from scstudio.gui.widgets import reading_progress
from tests.gui.driving import LEFT, stage_id
from tests.support import write_tables, write_workbook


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
    document.undo_stack.undo()
    assert document.study == before


def test_a_failed_import_lists_its_problems_and_leaves_the_study(window, document, tmp_path):
    before = document.study.copy()
    dialog = window.imports.ask(str(write_workbook(tmp_path / "a.xlsx", S=[["name", "LT"], ["A", -1], ["B", "x"]])))
    assert not dialog.import_button.isEnabled() and dialog.summary.text() == "2 problems to fix"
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


def export(tmp_path):
    sales = [["Week", "SKU", "Store", "Qty"], *[[f"2025-W{week}", "A", "North", 7 * week] for week in (1, 2, 3)]]
    items = [["SKU", "Category", "Unit cost", "Lead time (days)"], ["A", "Tools", 5, 14]]
    return str(
        write_workbook(
            tmp_path / "erp.xlsx",
            Items=items,
            Sales=sales,
            Draft=[*sales[:1], ["2025-W4", "A", "North", 70], ["2025-W5", "A", "North", 70]],
        )
    )


def test_an_export_is_summed_up_and_a_sheets_role_can_be_changed(qtbot, window, tmp_path):
    dialog = window.imports.ask(export(tmp_path))
    assert dialog.summary.text().startswith("1 item at 1 location; weekly sales converted to days.")
    boxes = dialog.tabs.currentWidget().boxes
    assert {name: box.currentText() for name, box in boxes.items()} == {
        "Items": "Items",
        "Sales": "Sales",
        "Draft": "Sales",
    }
    choose(qtbot, boxes["Draft"], boxes["Draft"].findText("Not used"))
    QTest.mouseClick(dialog.import_button, LEFT)
    study = window.document.study
    assert study.stages[stage_id(window, "A @ North")].values["demand_mean"] == 2
    assert study.source.options["ignore"] == "Draft"
    window.document.select(study.stages)
    assert window.inspector.editor("label:Category").line.text() == "Tools"


def test_a_long_reading_shows_progress_and_can_be_cancelled(window, document, tmp_path, monkeypatch):
    monkeypatch.setattr(reading_progress, "SECONDS_BEFORE_PROGRESS", 0)
    rows = "".join(f"2025-01-{1 + n % 28:02},P{n % 5000},North,3\n" for n in range(200_000))
    (tmp_path / "sales.csv").write_text(f"Date,Item,Location,Qty\n{rows}")
    before, seen = document.study, []

    def cancel():
        seen.append(type(progress := QApplication.activeModalWidget()))
        QTest.mouseClick(progress.findChild(QPushButton), LEFT)

    QTimer.singleShot(0, cancel)
    dialog = window.imports.ask(str(tmp_path / "sales.csv"))
    assert seen == [QProgressDialog] and dialog.opened is None and dialog.import_button.text() == "Read"
    dialog.reject()
    assert document.study is before


@pytest.mark.parametrize(
    ("data", "option"),
    [
        (b"SKU,Site,Date,Qty\nA,N,01/02/2025,3\nA,S,03/04/2025,4\nA,N,05/06/2025,4\n", "“Dates are” (under More"),
        ("name,lead_time\nKöln,1\n".encode("cp1252"), "set the option “Encoding”."),
        (b"Dauer,Preis\n1,2\n", "which column is which."),
    ],
)
def test_messages_name_the_dialogs_options_and_no_flags(window, tmp_path, data, option):
    (tmp_path / "a.csv").write_bytes(data)
    dialog = window.imports.ask(str(tmp_path / "a.csv"))
    shown = " ".join(dialog.messages.item(row).text() for row in range(dialog.messages.count()))
    assert option in shown and "--" not in shown
    dialog.reject()


def test_long_headers_and_sheet_names_are_shown_whole(window, tmp_path):
    header, sheet = "Planned delivery time from the preferred supplier, as agreed in the contract " * 2, "Stock " * 9
    folder = write_tables(tmp_path / "erp", **{sheet.strip(): f'SKU,Site,On hand,"{header}"|A,N,1,x|A,S,2,y'})
    dialog = window.imports.ask(str(folder))
    roles, mapping = dialog.tabs.widget(0), dialog.tabs.widget(1)
    assert roles.columnWidth(0) > roles.fontMetrics().horizontalAdvance(sheet.strip())
    assert mapping.horizontalHeaderItem(3).text().split() == header.split()
    assert mapping.horizontalHeader().sectionSizeHint(3) <= mapping.columnWidth(3) < 400
    dialog.reject()
