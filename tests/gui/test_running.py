import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from scstudio.render.theme import DARK, LIGHT
from tests.gui.driving import LEFT, NO_KEYS, PATIENCE, click_stage, drop_stage, open_kodak, pixels_near, run, type_in


def choose_trouble(window, trouble):
    window.document.choose_model("trouble")
    with window.document.edit("trouble") as study:
        study.set_settings({"trouble.trouble": trouble})


@pytest.mark.parametrize("trouble", ["raise", "crash", "hang"])
def test_a_bad_solver_leaves_the_window_alive_and_the_study_intact(qtbot, window, trouble):
    drop_stage(window, "plant", 200, 100)
    choose_trouble(window, trouble)
    before = window.document.study.copy()
    if trouble == "hang":
        window.commands.buttons["run"].click()
        qtbot.waitUntil(lambda: window.runs.progress.message.isdigit(), timeout=PATIENCE)
        QTest.mouseClick(window.commands.buttons["stop"], LEFT)
        assert not window.runs.running
    else:
        run(qtbot, window)
        assert window.results.empty.isVisible() and "failed" in window.results.empty.title.text()
    assert window.document.study == before
    choose_trouble(window, "none")
    run(qtbot, window)
    assert window.results.headline.figure.isVisible()


def test_the_answer_leaves_pixels_in_both_themes_and_rows_select_stages(qtbot, window):
    open_kodak(qtbot, window)
    for theme in (DARK, LIGHT):
        window.appearance.choose(theme)
        qtbot.waitUntil(lambda theme=theme: pixels_near(window.results.charts.current_view, theme.accent) > 2000)
        assert pixels_near(window.canvas, theme.ramp[-1]) > 100
    table = window.results.tables.current_view
    QTest.mouseClick(table.viewport(), LEFT, NO_KEYS, table.visualRect(table.model().index(0, 0)).center())
    assert window.inspector.editor("name").line.text() == "Imager"
    click_stage(window, "Camera")
    assert [index.data() for index in table.selectionModel().selectedRows()] == ["Camera"]


def test_every_kind_of_view_draws_and_a_broken_one_spoils_only_itself(qtbot, window, document):
    window.document.choose_model("showcase")
    run(qtbot, window)
    charts = window.results.charts
    qtbot.waitUntil(lambda: pixels_near(charts.current_view, LIGHT.accent) > 100)
    charts.setCurrentIndex(1)
    qtbot.waitUntil(lambda: pixels_near(charts.current_view, LIGHT.ramp[0]) > 500)
    charts.setCurrentIndex(2)
    assert "missing" in charts.current_view.advice.text()
    charts.setCurrentIndex(3)
    assert charts.current_view.text() == "total 0"
    charts.setCurrentIndex(4)
    charts.current_view.slider.setValue(1)
    qtbot.waitUntil(lambda: pixels_near(charts.current_view, LIGHT.accent) > 5000)
    assert charts.current_view.describe(1, 2)[-1] == "b"
    for index in (5, 6):
        charts.setCurrentIndex(index)
        qtbot.waitUntil(lambda: pixels_near(charts.current_view, LIGHT.series[1]) > 40)
    assert [mark.boundary for mark in window.canvas.marks.by_link.values()] == [True] * 6
    assert pixels_near(window.canvas, LIGHT.accent) > 800


def test_a_scenario_takes_the_edits_and_the_base_keeps_its_values(qtbot, window):
    open_kodak(qtbot, window)
    window.scenario_picker.activated.emit(3)
    run(qtbot, window)
    assert window.results.headline.figure.text() == "$81,176"
    click_stage(window, "Camera")
    type_in(window, "lead_time", 5)
    assert window.document.shown.stages["s1"].values["lead_time"] == 5
    assert window.document.study.stages["s1"].values["lead_time"] == 60


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("service_level", "100", "below 100%"),
        ("lead_time", "soon", "not a number"),
        ("name", "Imager", "Another stage"),
    ],
)
def test_a_wrong_value_is_marked_where_it_is_typed(qtbot, window, kodak, key, text, words):
    window.document.open(kodak._data, "Kodak")
    click_stage(window, "Camera")
    type_in(window, key, text)
    editor = window.inspector.editor(key)
    assert words in editor.error.text() and editor.line.text() == text
    click_stage(window, "Circuit board")
    assert window.document.undo_stack.count() == 0 and not editor.error.text()


def test_a_problem_leads_to_its_field(qtbot, window):
    drop_stage(window, "retailer", 200, 100)
    type_in(window, "demand_mean", 5)
    window.document.select()
    run(qtbot, window)
    listed = window.problems.list
    assert listed.isVisible() and window.tabs.tabText(window.tabs.currentIndex()) == "Problems (1)"
    QTest.mouseClick(listed.viewport(), LEFT, NO_KEYS, listed.visualItemRect(listed.item(0)).center())
    assert window.focusWidget() is window.inspector.editor("demand_std").line
    type_in(window, "demand_std", 1)
    qtbot.waitUntil(lambda: window.checker.settled and not listed.count(), timeout=PATIENCE)


def test_a_damaged_file_leaves_the_open_study_alone(window, kodak, tmp_path):
    window.document.open(kodak._data, "Kodak")
    (tmp_path / "bad.scstudy").write_text('{"format": "scstudy", "version": 7}')
    assert not window.files.open_source(str(tmp_path / "bad.scstudy"))
    assert "newer release" in window.findChild(QMessageBox).text()
    assert len(window.document.study.stages) == 8


def test_closing_asks_about_unsaved_work(window):
    drop_stage(window, "plant", 200, 100)
    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().button(QMessageBox.StandardButton.Cancel).click())
    assert not window.close() and window.isVisible()
