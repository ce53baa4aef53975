from scstudio.core.study.records import StudyData
from scstudio.gui.dialogs.plugins import PluginsDialog
from tests.gui.driving import PATIENCE, answer_question, run
from tests.support import model_source, write_wheel


def opened(window):
    window.commands.actions["plugins"].trigger()
    return window.findChild(PluginsDialog)


def press(qtbot, dialog, button, source=None, confirm=True):
    if source:
        dialog.source.setText(str(source))
    if confirm:
        answer_question(button)
    dialog.buttons[button].click()
    qtbot.waitUntil(lambda: not dialog.busy, timeout=PATIENCE)


def test_a_plugin_comes_changes_and_goes_without_a_restart(qtbot, index, window):
    study = StudyData(model="extra")
    study.add_stage("A", {"extra.kept": [1, 2]})
    window.document.open(study, "Study")
    dialog = opened(window)
    for version in (1, 2):
        source = model_source("extra", f"return Result(metrics={{'answer': {version}}})").replace(
            "'?'", f"'{version}?'"
        )
        write_wheel(index, "extra", source, str(version))
        press(qtbot, dialog, *(("Install", "extra") if version == 1 else ("Upgrade",)))
        assert window.model_picker.currentText() == "extra" and window.document.model.question == f"{version}?"
        run(qtbot, window)
        assert window.runs.result.metrics == {"answer": version} and "extra" in window.start_page.tiles
        dialog.list.setCurrentItem(dialog.list.topLevelItem(0))
    press(qtbot, dialog, "Disable", confirm=False)
    assert window.model_picker.findData("extra") < 0 and "'extra'" in window.document.notices[0]
    press(qtbot, dialog, "Remove")
    assert dialog.outcome.text().startswith("Removed") and "extra" not in window.start_page.tiles
    assert window.document.as_saved().model == "extra" and window.document.study.stages == {
        "s1": study.stages["s1"]._replace(position=(0, 0))
    }


def test_a_view_that_raises_marks_its_plugin_broken_and_spoils_only_its_tab(qtbot, index, window, document):
    dialog = opened(window)
    press(qtbot, dialog, "Install", "no-such-plugin")
    assert "Nothing was changed" in dialog.outcome.text()
    source = model_source("extra", views="(CustomView(title='Mine', factory='extra:solve'),)")
    press(qtbot, dialog, "Install", write_wheel(index, "extra", source))
    document.choose_model("extra")
    run(qtbot, window)
    assert window.results.headline.figure.text() == "1"
    dialog = opened(window)
    dialog.list.setCurrentItem(item := dialog.list.topLevelItem(0))
    assert item.text(3) == "Broken" and "The view 'Mine' failed" in dialog.about.text()


def test_a_database_driver_is_added_and_removed(qtbot, index, window):
    write_wheel(index, "oracledb", "", plugin=False)
    dialog = opened(window)
    dialog.driver.setCurrentText("Oracle")
    for button, state in (("Add driver", "Added"), ("Remove driver", "Not installed")):
        press(qtbot, dialog, button, confirm=False)
        assert dialog.driver_state.text().startswith(state) and not dialog.buttons[button].isEnabled()
