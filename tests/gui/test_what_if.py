import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit, QMenu

from tests.gui.driving import (
    LEFT,
    PATIENCE,
    answer_file_dialog,
    centre,
    click_stage,
    pixels_near,
    run,
    stage_id,
    type_in,
)

COST = "safety_stock_cost"


def do(window, name):
    window.commands.actions[name].trigger()


def finished(qtbot, window):
    qtbot.waitUntil(lambda: not window.session.running, timeout=PATIENCE)
    assert window.session.error is None
    return window.session.result


def new_scenario(qtbot, window, name):
    do(window, "add-scenario")
    editor = [each for each in window.scenarios.list.findChildren(QLineEdit) if each.isVisible()][-1]
    QTest.keyClicks(editor, name)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: window.document.scenario == name)


def from_the_context_menu(window, stage, text):
    click_stage(window, stage)
    window.canvas.menu_requested.emit(centre(window, stage))
    menu = window.canvas.findChildren(QMenu)[-1]
    next(action for action in menu.actions() if action.text().replace("&", "") == text).trigger()
    menu.close()
    window.activateWindow()
    QApplication.processEvents()


def test_kodaks_three_policies_as_scenarios_compared(qtbot, window, kodak, tmp_path):
    for name in kodak.scenarios:
        kodak.remove_scenario(name)
    window.document.open(kodak._data, "Kodak")
    for name, factory in (("Both", "Hold stock here"), ("DC only", "Never hold stock here")):
        new_scenario(qtbot, window, name)
        from_the_context_menu(window, "Build, test, pack", factory)
        from_the_context_menu(window, "Transfer to DC", "Hold stock here")
    do(window, "compare")
    table = finished(qtbot, window).tables["scenarios"]
    assert table["name"] == ["Base", "Both", "DC only"]
    assert [round(cost, -3) for cost in table[COST]] == [78_000, 89_000, 81_000]
    for scenario, change in (("DC only", "+$23,448"), ("Both", "+$11,724")):
        window.document.choose_scenario(scenario)
        assert window.canvas.marks.by_stage[stage_id(window, "Transfer to DC")].caption == change
    answer_file_dialog(tmp_path / "compared.html")
    do(window, "export-what-if")
    assert "$89,420 a year (+$11,724)" in (tmp_path / "compared.html").read_text(encoding="utf-8")
    type_in(window, "lead_time", 9)
    assert window.session.stale and not window.canvas.marks.by_stage


def test_overrides_are_marked_reverted_and_undone(qtbot, window, document):
    new_scenario(qtbot, window, "Mine")
    click_stage(window, "Camera")
    type_in(window, "lead_time", 30)
    from_the_context_menu(window, "Imager", "Switch off or on in this scenario")
    assert window.scenarios.table.model().rowCount() == 2 and len(document.shown.stages) == 7
    click_stage(window, "Camera")
    QTest.mouseClick(window.inspector.editor("lead_time").revert, LEFT)
    assert window.inspector.editor("lead_time").line.text() == "60"
    window.scenarios.table.selectAll()
    QTest.mouseClick(window.scenarios.revert, LEFT)
    assert document.shown.stages == document.study.stages
    do(window, "delete-scenario")
    for _ in range(3):
        do(window, "undo")
    assert list(document.study.scenarios["Mine"].stages.values()) == [{"lead_time": 30}]


@pytest.mark.parametrize("two", [False, True])
def test_a_sweep_fills_in_and_can_be_stopped_and_resumed(qtbot, window, document, two):
    with document.edit("slow") as study:
        study.set_settings({"trouble.pause": 0.1})
    document.choose_model("trouble")
    do(window, "sweep")
    form = window.findChild(QDialog)
    for row, name, values in list(
        zip(form.rows, ("Number", "Random seed"), ("1:6" if two else "1:30", "1:5"), strict=True)
    )[: 1 + two]:
        row.place.setCurrentText("The settings")
        row.field.setCurrentText(name)
        row.values.setText("1:1e9")
        assert not form.run.isEnabled() and "the most is" in form.verdict.text()
        row.values.setText(values)
    QTest.mouseClick(form.run, LEFT)
    qtbot.waitUntil(lambda: window.session.result is not None, timeout=PATIENCE)
    do(window, "stop")
    assert "of 30 runs" in finished(qtbot, window).status
    do(window, "repeat")
    assert "from the history" in finished(qtbot, window).status and window.session.result.metrics["runs"] == 30
    theme = window.appearance.theme
    color = theme.ramp[0] if two else theme.series_color(0)
    qtbot.waitUntil(lambda: pixels_near(window.what_if.sheet.charts, color) > 20)


def test_a_past_run_opens_from_the_history(qtbot, window, document):
    run(qtbot, window)

    def shown():
        do(window, "history")
        dialog = [each for each in window.findChildren(QDialog) if each.isVisible()][-1]
        dialog.accept()
        dialog.close()
        return window.session.result is not None

    qtbot.waitUntil(shown)
    assert window.what_if.sheet.headline.figure.text() == "$77,696"
