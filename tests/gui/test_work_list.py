"""From a company's workbook to parameters for its ERP, by mouse and keys."""

from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox, QPushButton

import scstudio
from scstudio.core.tabulation.filtering import StageFilter
from scstudio.runner.cache.store import ResultCache
from scstudio.runner.execution import execute
from scstudio.runner.jobs import make_job
from tests.gui.driving import LEFT, NO_KEYS, press, run, wait_for_run
from tests.support import write_tables, write_workbook

ENTER, SHIFT = Qt.Key.Key_Return, Qt.KeyboardModifier.ShiftModifier
STOCK = "SKU,Site,Demand,Safety Stock|007,North,10,20|007,South,5,19|008,North,3,40|008,South,2,1"


def write_distributor(path):
    """Invented: three items, from a plant through a DC to two stores, with half a year of weekly sales."""
    rng, skus, stores = np.random.default_rng(3), ["000410", "000420", "000430"], ["Quay", "Market"]
    weeks = [datetime(2024, 3, 4) + timedelta(weeks=week) for week in range(26)]
    return write_workbook(
        path,
        Items=[
            ["SKU", "Description", "Category", "Unit Cost", "Production Lead Time (days)"],
            *([sku, f"Hinge {n}", "Fittings", 4.5 * n, 7 * n] for n, sku in enumerate(skus, 1)),
        ],
        Locations=[["Location", "Type"], ["Works", "Plant"], ["Depot", "DC"], *([each, "Store"] for each in stores)],
        Lanes=[
            ["From", "To", "Transit Days", "Freight per Unit"],
            ["Works", "Depot", 3, 0.4],
            *(["Depot", each, 2, 0.1] for each in stores),
        ],
        Inventory=[
            ["SKU", "Location", "On Hand", "Safety Stock"],
            *([sku, place, 300, 200] for sku in skus for place in ("Works", "Depot", *stores)),
        ],
        Sales=[
            ["Date", "SKU", "Store", "Qty"],
            *([week, sku, store, int(rng.poisson(40))] for week in weeks for sku in skus for store in stores),
        ],
    )


def type_in_the_file_dialog(path):
    def answer():
        dialog = QApplication.activeModalWidget()
        assert isinstance(dialog, QFileDialog)
        line = dialog.findChild(QLineEdit, "fileNameEdit")
        line.setText(str(path))  # typed letter by letter, it would race the dialog's completer
        QTest.keyClick(line, ENTER)
        if dialog.isVisible():  # so that the test fails, and does not hang
            dialog.reject()

    QTimer.singleShot(50, answer)


def dismissed_message():
    box = QApplication.activeModalWidget()
    text = box.text()
    box.accept()
    return text


def button(parent, text):
    return next(each for each in parent.findChildren(QPushButton) if each.text() == text)


def test_from_a_workbook_to_exported_parameters_in_ten_clicks(qtbot, window, tmp_path):
    clicks = []

    def click(widget):
        qtbot.waitUntil(lambda: widget.isVisible() and widget.isEnabled())
        assert widget.visibleRegion().contains(widget.rect().center())
        clicks.append(widget)
        QTest.mouseClick(widget, LEFT)

    window.show_start_page(True)
    click(window.start_page.import_card)
    dialog = QApplication.activeModalWidget()
    type_in_the_file_dialog(write_distributor(tmp_path / "company.xlsx"))
    click(button(dialog, "File…"))
    click(dialog.import_button)
    assert window.document.notices and window.tabs.currentWidget() is window.results
    click(window.commands.buttons["run"])
    wait_for_run(qtbot, window)
    work_list = window.results.tables.current_view
    click(work_list.buttons["accept-all"])
    type_in_the_file_dialog(tmp_path / "for the ERP.xlsx")
    click(work_list.buttons["export"])
    qtbot.waitUntil((tmp_path / "for the ERP.xlsx").exists)
    if isinstance(notice := QApplication.activeModalWidget(), QMessageBox):
        click(notice.buttons()[0])
    assert len(clicks) + 2 <= 10  # a click on each file dialog's button would do for Enter

    header, *rows = openpyxl.load_workbook(tmp_path / "for the ERP.xlsx")["Inventory"].values
    assert header[:3] == ("SKU", "Location", "Safety Stock") and len(rows) == 12
    shown = work_list.table.rows.table
    for row in rows:
        recommended = shown.row(f"{row[0]} @ {row[1]}")
        assert row[0].startswith("000")
        assert row[2] == np.ceil(max(0, round(recommended["safety_stock"], 9)))
        assert row[header.index("Reorder point")] == np.ceil(round(recommended["reorder_point"], 9))


def solved(qtbot, window):
    """Run recalls the answer from past runs, which saves waiting for a worker."""
    with ResultCache() as cache:
        cache.recall_or_run(make_job(window.document.study, window.document.model), execute)
    run(qtbot, window)
    return window.results.tables.current_view


@pytest.fixture
def work_list(qtbot, window, tmp_path):
    folder = write_tables(tmp_path / "erp", items="SKU,Unit cost|007,2|008,10", stock=STOCK)
    window.document.open(scstudio.open_study(folder)._data, "Company")
    window.document.choose_model("rule-of-thumb")
    return solved(qtbot, window)


def cells(work_list, name):
    rows = work_list.table.rows
    column = [output.name for output in rows.outputs].index(name)
    return [rows.text(line, column) for line in range(rows.rowCount())]


def click_line(work_list, line, keys=NO_KEYS):
    table = work_list.table
    table.scrollTo(index := table.model().index(line, 1))
    QTest.mouseClick(table.viewport(), LEFT, keys, table.visualRect(index).center())


def test_many_rows_are_reviewed_at_once_and_undone(qtbot, window, work_list):
    assert cells(work_list, "worth") == ["-280", "70", "40", "2"]
    assert cells(work_list, "review") == ["To review"] * 3 + ["Below threshold"]
    click_line(work_list, 0)
    press(window, "R")
    click_line(work_list, 1)
    click_line(work_list, 2, SHIFT)
    QTest.mouseClick(work_list.buttons["override"], LEFT)
    form = QApplication.activeModalWidget()
    QTest.keyClicks(line := form.editors["safety_stock"], "-=9")
    QTest.keyClick(line, ENTER)
    assert form.isVisible() and "'008 @ South', Safety stock: -1 is out of range" in form.error.text()
    line.selectAll()
    QTest.keyClicks(line, "x1.5")
    QTest.keyClick(line, ENTER)
    assert cells(work_list, "review") == ["Rejected", "Overridden", "Overridden", "Below threshold"]
    assert cells(work_list, "safety_stock") == ["12", "12", "60", "20"]
    assert not window.runs.stale and not work_list.buttons["accept-all"].isEnabled()
    window.document.undo_stack.undo()
    assert cells(work_list, "review")[:3] == ["Rejected", "To review", "To review"]
    assert cells(work_list, "safety_stock") == ["12", "8", "40", "20"]


def test_the_threshold_and_the_filter_govern_accept_all_and_the_export(qtbot, window, work_list, tmp_path):
    work_list.commands["threshold"].trigger()
    form = QApplication.activeModalWidget()
    form.share.selectAll()
    QTest.keyClicks(form.share, "1")
    QTest.keyClick(form.share, ENTER)
    window.document.filter.set(StageFilter(text="007"))
    QTest.mouseClick(work_list.buttons["accept-all"], LEFT)
    assert len(window.document.study.reviews) == 2
    window.document.filter.set(StageFilter(text="South"))
    type_in_the_file_dialog(tmp_path / "out.csv")
    window.commands.actions["export-parameters"].trigger()
    assert (tmp_path / "out.csv").read_text().splitlines()[1:] == ["007,South,20,min-max,25,35"]
    assert "The filter leaves out 1 accepted row" in dismissed_message()


def test_after_a_refresh_a_changed_acceptance_awaits_review(qtbot, window, work_list, tmp_path):
    QTest.mouseClick(work_list.buttons["accept-all"], LEFT)
    write_tables(tmp_path / "erp", stock=STOCK.replace("North,10,", "North,11,"))
    dialog = window.imports.refresh()
    for _ in ("Read", "Import"):
        QTest.mouseClick(dialog.import_button, LEFT)
    window.commands.actions["export-parameters"].trigger()
    assert "out of date" in dismissed_message()
    work_list = solved(qtbot, window)
    assert cells(work_list, "review") == ["Accepted", "Accepted", "Review again", "Below threshold"]
    work_list.show_menu.aboutToShow.emit()
    next(each for each in work_list.show_menu.actions() if each.text() == "Review again (1)").trigger()
    assert cells(work_list, "name") == ["007 @ North"]
    QTest.mouseClick(work_list.buttons["accept-all"], LEFT)
    assert cells(work_list, "name") == []


def test_buttons_with_no_room_are_under_more(qtbot, window, work_list):
    bar, buttons = work_list.bar, work_list.buttons
    for width, crowded in ((900, False), (400, True), (900, False)):
        bar.setFixedWidth(width)
        qtbot.waitUntil(lambda crowded=crowded: bar.more.isVisible() == crowded)
        shown = [each.defaultAction() for each in buttons.values() if each.isVisible()]
        assert shown and shown + bar.more.menu().actions() == list(work_list.commands.values())
        assert all(each.width() >= each.sizeHint().width() for each in buttons.values() if each.isVisible())


def test_accept_all_leaves_the_keys_with_the_list(window, work_list):
    work_list.buttons["accept-all"].setFocus()
    QTest.mouseClick(work_list.buttons["accept-all"], LEFT)
    assert window.focusWidget() is work_list.table


def test_selecting_scattered_stages_keeps_the_largest_changes_in_view(qtbot, window, work_list):
    work_list.table.setFixedHeight(work_list.table.horizontalHeader().height() + 40)
    ids, bar = work_list.table.rows.table.stage_ids, work_list.table.verticalScrollBar()
    window.document.select([ids[1], ids[3]])
    assert bar.value() == 0
    window.document.select([ids[3]])
    assert bar.value() > 0


def test_the_target_of_a_class_is_in_view_without_scrolling(qtbot, window, work_list):
    window.runs.switch_live(False)
    window.document.choose_model("replenishment")
    window.document.select(window.document.study.stages)
    qtbot.wait(20)
    assert not window.inspector.editor("fill_rate_target").widget.visibleRegion().isEmpty()
