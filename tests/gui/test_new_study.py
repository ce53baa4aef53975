"""An import makes a new study, and nothing of the last one carries over."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from scstudio.render.measures import available_measures
from tests.gui.driving import LEFT, answer_file_dialog, answer_question, open_kodak, run
from tests.support import write_folder

STAGES = "name,lead_time,cost_added,demand_mean,demand_std\n" + "".join(f"S{n},{n + 1},5,10,3\n" for n in range(40))


@pytest.fixture
def folder(tmp_path):
    write_folder(tmp_path / "other", STAGES)
    return tmp_path / "other"


def import_from(window, folder):
    dialog = window.imports.ask(str(folder))
    QTest.mouseClick(dialog.import_button, LEFT)
    return dialog


def test_saving_an_import_leaves_the_saved_study_alone(qtbot, window, folder, tmp_path):
    open_kodak(qtbot, window)
    window.files.save_to(first := tmp_path / "first.scstudy")
    saved = first.read_bytes()
    window.commands.actions["start"].trigger()
    import_from(window, folder)
    assert window.document.path is None and window.document.name == "other" and window.isWindowModified()
    assert not window.document.undo_stack.canUndo() and not window.start_page.isVisible()
    answer_file_dialog(second := tmp_path / "second.scstudy")
    window.commands.actions["save"].trigger()
    assert first.read_bytes() == saved and b"S39" in second.read_bytes()


def test_unsaved_work_is_asked_about_and_cancelling_keeps_both(qtbot, window, folder):
    open_kodak(qtbot, window)
    with window.document.edit("set") as study:
        study.set_settings({"period": "week"})
    dialog = window.imports.ask(str(folder))
    answer_question("Cancel")
    QTest.mouseClick(dialog.import_button, LEFT)
    assert len(window.document.study.stages) == 8 and dialog.isVisible()
    answer_question("Discard")
    QTest.mouseClick(dialog.import_button, LEFT)
    assert len(window.document.study.stages) == 40 and window.document.study.units().period == "day"


@pytest.mark.parametrize("how", ["import", "open"])
def test_nothing_carries_over(qtbot, window, folder, how):
    document = window.document
    window.files.open_source(str(folder))
    run(qtbot, window)
    measures = available_measures(document.shown, document.registry.catalog, window.runs.result)
    window.answer_layer.choose(measures[0], next(each for each in measures if each.numeric))
    window.results.tables.current_view.verticalScrollBar().setValue(20)
    window.tabs.setCurrentWidget(window.stage_sheet)
    window.stage_sheet.view.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    window.stage_sheet.view.scrollToBottom()
    window.stage_sheet.view.horizontalScrollBar().setValue(200)

    write_folder(folder, STAGES.replace(",5,", ",6,"))
    import_from(window, folder) if how == "import" else window.files.open_source(str(folder))
    assert window.runs.answer is None and not window.canvas.marks.by_stage
    assert window.answer_layer.color is window.answer_layer.size is None
    run(qtbot, window)
    assert window.results.headline.change.text() == ""
    assert window.results.tables.current_view.verticalScrollBar().value() == 0
    window.tabs.setCurrentWidget(window.stage_sheet)
    view = window.stage_sheet.view
    assert view.verticalScrollBar().value() == view.horizontalScrollBar().value() == 0
    assert view.cell_text(0, 0) == "S0"
