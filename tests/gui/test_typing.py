"""What the keyboard does after a value has been stored."""

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCheckBox

from tests.gui.driving import answer_question, click_stage, open_kodak, press, stage_id, type_in, wait_for_run
from tests.support import make_study


def keys(window, text):
    for character in text:
        QTest.keyClick(window.focusWidget(), character)


def enter(window):
    press(window, "Return")
    QApplication.processEvents()  # a table's editor closes on the next turn


@pytest.mark.parametrize("key", ["lead_time", "cost_added"])
def test_after_enter_the_cursor_stays_at_the_end(qtbot, window, key):
    open_kodak(qtbot, window)
    click_stage(window, "Imager")
    type_in(window, key, 12)
    press(window, "Backspace")
    keys(window, "5")
    enter(window)
    assert window.document.study.stages[stage_id(window, "Imager")].values[key] == 15


def test_enter_moves_down_a_table_unless_the_text_is_refused(qtbot, window):
    open_kodak(qtbot, window)
    window.tabs.setCurrentWidget(window.stage_sheet)
    view = window.stage_sheet.view
    column = view.rows.keys.index("lead_time")
    view.setFocus()
    view.setCurrentIndex(view.rows.index(0, column))
    for text in ("11", "22", "", "x", "44"):
        keys(window, text)
        enter(window)
    assert [view.cell_text(row, column) for row in (0, 1, 3)] == ["11", "22", "44"]
    assert (view.currentIndex().row(), view.currentIndex().column()) == (4, column)
    press(window, "Shift+Return")
    assert view.currentIndex().row() == 3


def test_the_focus_stays_on_the_period(qtbot, window):
    open_kodak(qtbot, window)
    window.inspector.focus_field("period")
    box = window.inspector.editor("period").widget
    box.setCurrentText("week")
    answer_question("Convert")
    box.activated.emit(box.currentIndex())
    QApplication.processEvents()
    assert window.document.study.units().period == "week"
    assert window.focusWidget() is window.inspector.editor("period").widget


def test_the_focus_stays_on_a_tick_box(qtbot, window):
    open_kodak(qtbot, window)
    window.commands.actions["check"].trigger()
    wait_for_run(qtbot, window)
    box = next(each for each in window.results.findChildren(QCheckBox) if each.isVisible())
    text, ticked = box.text(), box.isChecked()
    box.setFocus()
    press(window, "Space")
    wait_for_run(qtbot, window)
    focused = window.focusWidget()
    assert isinstance(focused, QCheckBox) and focused.isVisible()
    assert (focused.text(), focused.isChecked()) == (text, not ticked)


def test_the_focus_never_falls_to_the_palette(qtbot, window):
    open_kodak(qtbot, window)
    click_stage(window, "Imager")
    window.inspector.focus_field("lead_time")
    window.document.select()
    assert not window.stage_palette.isAncestorOf(window.focusWidget() or window)
    window.results.tables.current_view.setFocus()
    window.document.choose_model("simulation")
    assert not window.stage_palette.isAncestorOf(window.focusWidget() or window)
    press(window, "Space")
    assert len(window.document.study.stages) == 8


@pytest.mark.parametrize(("text", "days"), [("+3 weeks", 31), ("-=1wk", 3), ("2w", 14), ("3 wombats", 10)])
def test_a_time_may_be_typed_with_its_unit(window, text, days):
    window.document.open(make_study({"Mill": {"lead_time": 10}})._data, "Late")
    window.document.select(window.document.study.stages)
    type_in(window, "lead_time", text)
    assert window.document.study.stages[stage_id(window, "Mill")].values["lead_time"] == days
