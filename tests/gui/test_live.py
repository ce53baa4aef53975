from tests.gui.driving import PATIENCE, click_stage, open_kodak, type_in


def settle(qtbot, window):
    qtbot.waitUntil(lambda: not window.runs.running and not window.runs.stale, timeout=PATIENCE)


def test_the_answer_follows_each_edit_and_shows_the_change(qtbot, window):
    open_kodak(qtbot, window)
    window.commands.actions["live"].setChecked(True)
    click_stage(window, "Imager")
    type_in(window, "safety-stock.fixed_service_time", "")
    settle(qtbot, window)
    headline = window.results.headline
    assert (headline.figure.text(), headline.change.text()) == ("$71,469", "▼ $6,226 (−8.0%) since the last run")
    assert window.focusWidget() is window.inspector.editor("safety-stock.fixed_service_time").line


def test_a_superseded_run_is_dropped_even_if_it_hangs(qtbot, window, document):
    def ask(trouble):
        with document.edit("trouble") as study:
            study.set_settings({"trouble.trouble": trouble})

    shown = []
    window.runs.result_changed.connect(lambda: window.runs.answer and shown.append(window.runs.answer.inputs.settings))
    document.choose_model("trouble")
    ask("hang")
    window.commands.actions["live"].setChecked(True)
    qtbot.waitUntil(lambda: window.runs.progress.message.isdigit(), timeout=PATIENCE)
    ask("print")
    ask("none")
    qtbot.waitUntil(lambda: bool(shown), timeout=PATIENCE)
    assert [settings["trouble.trouble"] for settings in shown] == ["none"]


def test_a_stopped_run_is_not_started_again_until_an_edit(qtbot, window, document):
    document.choose_model("trouble")
    with document.edit("trouble") as study:
        study.set_settings({"trouble.trouble": "hang"})
    window.commands.actions["live"].setChecked(True)
    qtbot.waitUntil(lambda: window.runs.running)
    window.commands.actions["stop"].trigger()
    qtbot.wait(100)
    assert not window.runs.running


def test_an_edit_that_breaks_the_study_says_so_quietly_and_undo_mends_it(qtbot, window):
    open_kodak(qtbot, window)
    window.commands.actions["live"].setChecked(True)
    click_stage(window, "Ship to customer")
    type_in(window, "demand_std", "")
    qtbot.waitUntil(lambda: "1 problem" in window.results.empty.title.text(), timeout=PATIENCE)
    assert window.tabs.currentWidget() is window.results
    window.commands.actions["undo"].trigger()
    qtbot.waitUntil(window.results.headline.figure.isVisible)
    qtbot.waitUntil(lambda: window.checker.settled and not window.problems.problems, timeout=PATIENCE)
