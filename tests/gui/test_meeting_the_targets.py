from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from tests.gui.driving import LEFT, wait_for_run
from tests.support import make_study


def remedy(window):
    return next(each for each in window.results.findChildren(QPushButton) if each.text() == "Meet the targets")


def check(qtbot, window):
    QTest.mouseClick(window.commands.buttons["check"], LEFT)
    wait_for_run(qtbot, window)
    return window.runs.result.metrics["promises_missed"]


def test_a_plan_that_misses_is_made_to_meet_its_targets_in_one_click(qtbot, window):
    shop = {"lead_time": 2, "cost_added": 10, "demand_mean": 1, "demand_std": 3, "service_level": 0.99}
    window.document.open(make_study({"Shop": shop}, replications=100)._data, "Lumpy")
    window.document.choose_model("safety-stock")
    assert check(qtbot, window) == 1 and remedy(window).isVisible()
    headline = window.results.headline
    qtbot.waitUntil(lambda: headline.width() <= headline.parentWidget().width(), timeout=500)  # nothing is cut off

    QTest.mouseClick(remedy(window), LEFT)
    wait_for_run(qtbot, window)
    result = window.runs.result
    assert (result.model, window.scenario_picker.currentText()) == ("replenishment", "Safety stock placement plan")
    assert result.summary.startswith("The targets need $") and result.metrics["policy_cost_change"] > 0
    assert check(qtbot, window) == 0 and not remedy(window).isVisible()
