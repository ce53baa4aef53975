import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from scstudio.core.tabulation.filtering import StageFilter
from tests.gui.driving import press


@pytest.fixture
def sheet(window, document):
    press(window, "Alt+4")
    return window.stage_sheet


def select(sheet, key, first, last=None):
    column = sheet.rows.keys.index(key)
    sheet.view.setCurrentIndex(sheet.rows.index(first, column))
    block = QItemSelection(sheet.rows.index(first, column), sheet.rows.index(first if last is None else last, column))
    sheet.view.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)


def shown(sheet, key):
    return [sheet.rows.text(row, sheet.rows.keys.index(key)) for row in range(sheet.rows.rowCount())]


def paste(window, text):
    QApplication.clipboard().setText(text)
    press(window, "Ctrl+V")


def test_typing_filling_down_and_clearing(qtbot, window, document, sheet):
    select(sheet, "lead_time", 0)
    QTest.keyClicks(sheet.view, "1")
    QTest.keyClicks(window.focusWidget(), ",5")
    press(window, "Return")
    qtbot.waitUntil(lambda: shown(sheet, "lead_time")[0] == "1.5" and sheet.view.hasFocus())
    assert document.selected_stages == {"s2"}  # Enter moves down
    select(sheet, "lead_time", 0, 2)
    press(window, "Ctrl+D")
    select(sheet, "lead_time", 3, 4)
    press(window, "Del")
    assert shown(sheet, "lead_time")[:6] == ["1.5", "1.5", "1.5", "", "", "6"] and document.undo_stack.count() == 3


def test_a_block_from_a_spreadsheet_is_one_undo_step_and_adds_rows(window, document, sheet):
    before = document.study
    select(sheet, "name", 7)
    paste(window, 'Courier\ttransport\t4\r\n"Shop ""A"""\tRetailer\t1.200,5\r\n')
    assert list(zip(shown(sheet, "name"), shown(sheet, "lead_time"), strict=True))[7:] == [
        ("Courier", "4"),
        ('Shop "A"', "1200.5"),
    ]
    assert all(stage.position for stage in document.study.stages.values())
    press(window, "Ctrl+Z")
    assert document.study == before and sheet.rows.rowCount() == 8


def test_a_block_with_a_header_goes_by_name(window, document, sheet):
    paste(window, "Name\tCost added\tLead time (days)\nImager\t$1,000.50\t9\nNew\t1\t2\n")
    assert document.study.stages["s2"].values["cost_added"] == 1000.5 and shown(sheet, "name")[-1] == "New"


def test_a_block_with_bad_cells_changes_nothing_and_names_them(window, document, sheet):
    select(sheet, "lead_time", 0)
    paste(window, "5\nsoon\n-1\n")
    assert document.undo_stack.count() == 0
    assert "'Imager', Lead time: 'soon'" in sheet.message.text() and "'Circuit board'" in sheet.message.text()


def test_sorting_and_filtering_decide_which_stages_an_edit_reaches(window, document, sheet):
    sheet.view.sortByColumn(sheet.rows.keys.index("lead_time"), Qt.SortOrder.DescendingOrder)
    document.filter.set(StageFilter("parts"))
    assert shown(sheet, "name") == ["Long-lead parts", "Short-lead parts"]
    select(sheet, "lead_time", 0, 1)
    paste(window, "7")
    assert [stage.values["lead_time"] for stage in document.study.stages.values()] == [60, 60, 40, 7, 7, 6, 2, 3]


def test_copied_text_is_no_formula_and_pastes_back_as_itself(window, document, sheet):
    with document.edit("rename") as study:
        study.rename_stage("s1", "=1+1")
    select(sheet, "name", 0)
    press(window, "Ctrl+C")
    assert QApplication.clipboard().text() == "'=1+1\n"
    select(sheet, "item", 1)
    press(window, "Ctrl+V")
    assert document.study.stages["s2"].values["item"] == "=1+1"


def test_links_are_pasted_by_name_and_a_loop_is_refused(window, document):
    press(window, "Alt+5")
    paste(window, "source\ttarget\tunits\nCamera\tImager\t2\n")
    assert list(document.study.links.values())[-1][1:] == ("s1", "s2", {"units": 2})
    paste(window, "source\ttarget\nImager\tCamera\nImagr\tCamera\n")
    assert len(document.study.links) == 8
    assert "loop" in window.link_sheet.message.text() and "Did you mean 'Imager'" in window.link_sheet.message.text()
