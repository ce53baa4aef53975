from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox
from pytest import approx

from scstudio.render.theme import LIGHT
from tests.gui.driving import LEFT, PATIENCE, click_stage, open_kodak, pixels_near, run, wait_for_run


def test_one_click_checks_a_plan_and_marks_the_miss(qtbot, window, kodak):
    kodak.set(replications=200)
    window.document.open(kodak._data, "Kodak")
    QTest.mouseClick(window.commands.buttons["check"], LEFT)
    wait_for_run(qtbot, window)
    rows = window.results.tables.current_view.model()
    assert [rows.index(0, column).data() for column in range(3)] == ["Ship to customer", "missed", "95%"]
    assert window.canvas.marks.by_stage["s8"].alert
    headline, metrics = window.results.headline, window.runs.result.metrics
    assert headline.caption.text() == "Cycle service level"
    assert headline.unit.text().endswith(" against a target of 95%")
    assert float(headline.figure.text().rstrip("%")) == approx(100 * metrics["stock_cover_rate"], abs=0.1)

    window.results.headline.findChild(QCheckBox).click()
    wait_for_run(qtbot, window)
    assert window.runs.result.metrics["on_time_rate"] == approx(1) and not window.runs.stale
    assert 90 < float(headline.figure.text().rstrip("%")) < 96
    window.runs.show_plan()
    assert window.results.headline.figure.text() == "$77,696"


def test_a_plan_applied_as_a_scenario_can_be_simulated_and_undone(qtbot, window):
    open_kodak(qtbot, window)
    before = window.document.study
    QTest.mouseClick(window.commands.buttons["apply"], LEFT)
    assert window.scenario_picker.currentText() == "Safety stock placement plan"
    window.document.choose_model("simulation")
    click_stage(window, "Imager")
    assert window.inspector.editor("base_stock").line.text().startswith("749.")
    run(qtbot, window)
    assert window.runs.result.metrics["average_shipped"] > 10
    window.commands.actions["undo"].trigger()
    assert window.document.study == before and window.scenario_picker.currentText() == "Base"


def test_the_example_draws_every_view_and_plays(qtbot, window):
    window.commands.actions["example:bicycle-network"].trigger()
    wait_for_run(qtbot, window)
    charts = window.results.charts
    for index in range(charts.count()):
        charts.setCurrentIndex(index)
        qtbot.waitUntil(lambda: pixels_near(charts.current_view, LIGHT.accent) > 20)
    bar = window.playback
    bar.slider.setValue(40)
    stock = window.runs.result.series["played_stock"][40, 0]
    assert window.canvas.scene().marks.by_stage["s1"].caption == f"{stock:,.0f} in stock"
    bar.speed.setCurrentIndex(bar.speed.count() - 1)
    QTest.mouseClick(bar.button, LEFT)
    qtbot.waitUntil(lambda: bar.slider.value() > 45)
    bar.leave()
    assert window.canvas.scene().frame is None


def test_a_policy_brings_its_own_fields_to_the_inspector(qtbot, window, kodak):
    kodak.set_stage("Camera", policy="every-other")
    window.document.open(kodak._data, "Kodak")
    window.document.choose_model("simulation")
    click_stage(window, "Camera")
    qtbot.waitUntil(window.inspector.editor("every-other.level").widget.isVisible)
    qtbot.waitUntil(lambda: "needs this" in window.inspector.editor("every-other.level").error.text(), timeout=PATIENCE)
    click_stage(window, "Imager")
    assert window.inspector.editor("every-other.level") is None


def test_figures_appear_while_a_long_run_goes_on(qtbot, window):
    window.commands.actions["example:bicycle-network"].trigger()
    wait_for_run(qtbot, window)
    with window.document.edit("longer") as study:
        study.set_settings({"simulation.periods": 10**9})
    window.runs.run()
    qtbot.waitUntil(lambda: window.runs.answer.partial, timeout=PATIENCE)
    assert window.runs.running and window.results.headline.banner.text() == "Figures so far."
    window.runs.stop()
    assert "Stopped" in window.results.headline.banner.text()
