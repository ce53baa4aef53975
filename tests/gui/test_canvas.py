from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.driving import (
    LEFT,
    NO_KEYS,
    centre,
    click_stage,
    drag,
    draw_link,
    pixels_near,
    port,
    press,
    stage_id,
    type_in,
)
from tests.support import write_folder


def test_moving_and_deleting_undo_and_redo(window, document):
    states = [document.study]
    start = centre(window, "Imager")
    drag(window.canvas, start, start + QPoint(60, -20))
    assert (centre(window, "Imager") - start - QPoint(60, -20)).manhattanLength() <= 20  # it snaps
    states.append(document.study)
    press(window, "Del")
    assert (len(document.study.stages), len(document.study.links)) == (7, 6)
    states.append(document.study)
    for state in states[-2::-1]:
        press(window, "Ctrl+Z")
        assert document.study == state and list(document.study.stages) == list(state.stages)
    for state in states[1:]:
        press(window, "Ctrl+Y")
        assert document.study == state


def test_selecting_by_click_band_and_link(window, document):
    click_stage(window, "Camera")
    click_stage(window, "Imager", Qt.KeyboardModifier.ShiftModifier)
    assert document.selected_stages == {"s1", "s2"}
    type_in(window, "lead_time", 7)
    assert [document.study.stages[each].values["lead_time"] for each in ("s1", "s2", "s3")] == [7, 7, 40]
    drag(window.canvas, centre(window, "Transfer to DC") - QPoint(0, 80), centre(window, "Ship to customer"))
    assert document.selected_stages == {"s7", "s8"}
    middle = (port(window, "Transfer to DC", True) + port(window, "Ship to customer", False)) / 2
    QTest.mouseClick(window.canvas, LEFT, NO_KEYS, middle)
    assert (document.selected_stages, document.selected_links) == (set(), {"l7"})
    type_in(window, "units", 2)
    assert document.study.links["l7"].values == {"units": 2}


def test_a_link_that_would_loop_is_refused_with_the_reason(window, document):
    draw_link(window, "Ship to customer", "Camera")
    assert len(document.study.links) == 7
    assert "'Camera' already supplies 'Ship to customer'" in window.statusBar().currentMessage()


def test_escape_abandons_a_drag(window, document):
    start = centre(window, "Imager")
    QTest.mousePress(window.canvas, LEFT, NO_KEYS, start)
    QTest.mouseMove(window.canvas, start + QPoint(90, 0))
    press(window, "Esc")
    QTest.mouseRelease(window.canvas, LEFT, NO_KEYS, start + QPoint(90, 0))
    assert centre(window, "Imager") == start and document.undo_stack.count() == 0


def test_scrolling_pans_and_control_zooms_about_the_pointer(window, document):
    def wheel(at, keys):
        event = QWheelEvent(
            QPointF(at),
            QPointF(at),
            QPoint(),
            QPoint(0, 120),
            Qt.MouseButton.NoButton,
            keys,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(window.canvas, event)

    before, zoom = centre(window, "Camera"), window.canvas.viewport.zoom
    wheel(before, Qt.KeyboardModifier.ControlModifier)
    assert window.canvas.viewport.zoom > zoom and (centre(window, "Camera") - before).manhattanLength() <= 1
    before = centre(window, "Camera")
    wheel(before, NO_KEYS)
    drag(window.canvas, QPoint(5, 5), QPoint(35, 5), Qt.MouseButton.MiddleButton)
    assert centre(window, "Camera") - before == QPoint(30, 60)


def test_csv_tables_open_laid_out_and_markup_in_a_name_stays_text(window, tmp_path):
    window.files.open_source(str(write_folder(tmp_path, "name\nShop\n<b>x</b>\n", "source,target\n<b>x</b>,Shop\n")))
    assert centre(window, "<b>x</b>").x() < centre(window, "Shop").x()
    assert window.document.path is None and stage_id(window, "Shop")
    assert "&lt;b&gt;x" in window.answer_layer.tooltip_at(QPointF(centre(window, "<b>x</b>")))


def test_a_path_lights_up_until_it_is_cleared(window, document):
    lit = [pixels_near(window.canvas, window.canvas.theme.path)]
    for path in ((["s7"], []), (["s7"], ["l7"]), ()):
        document.highlight(*path)
        lit.append(pixels_near(window.canvas, window.canvas.theme.path))
    assert 0 == lit[0] == lit[3] < lit[1] < lit[2] and not document.selected_stages
