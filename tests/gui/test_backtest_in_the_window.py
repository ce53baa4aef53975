from scstudio.gui.panels.what_if.backtest_form import BacktestForm
from tests.gui.driving import PATIENCE
from tests.runner.test_backtest import shops


def open_form(window, study):
    window.document.open(study._data, "Shops")
    window.commands.actions["backtest"].trigger()
    return window.findChildren(BacktestForm)[-1]


def test_a_backtest_is_run_and_kept_until_another_study_opens(qtbot, window, kodak):
    form, session = open_form(window, shops(reorder_point=25)), window.session
    assert form.holdout.text() == "13 weeks" and "plans on 27 weeks" in form.verdict.text()
    assert form.focusWidget() is form.holdout
    form.holdout.setValue(38)
    assert not form.run.isEnabled() and "at most 34 weeks" in form.verdict.text()
    form.holdout.setValue(12)
    form.run.click()
    qtbot.waitUntil(lambda: not session.running, timeout=PATIENCE)
    result = session.result
    assert result.metrics["held_out"] == 12 and not session.backtest_is_stale
    session.show(None, window.document.study)
    assert session.latest_backtest is result

    form = open_form(window, kodak)
    assert session.latest_backtest is None
    assert not form.run.isEnabled() and "no stage has a sales history" in form.verdict.text()
    form.reject()
