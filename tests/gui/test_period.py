import pytest

from tests.gui.driving import answer_question, stage_id


def choose_period(window, period, answer):
    box = window.inspector.editor("period").widget
    answer_question(answer)
    box.setCurrentText(period)
    box.activated.emit(box.currentIndex())


@pytest.mark.parametrize(("answer", "lead_time"), [("Convert", 60 / 7), ("Only relabel", 60)])
def test_changing_the_period_asks_and_is_one_undo_step(window, document, answer, lead_time):
    before = document.study
    choose_period(window, "week", answer)
    assert document.study.units().period == "week"
    assert document.study.stages[stage_id(window, "Camera")].values["lead_time"] == pytest.approx(lead_time)
    document.undo_stack.undo()
    assert document.study == before


def test_cancel_leaves_the_study_and_the_box(window, document):
    before = document.study
    choose_period(window, "week", "Cancel")
    assert document.study is before and window.inspector.editor("period").widget.currentText() == "day"
