"""Drives the window as a person does: by mouse and keys."""

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

LEFT, NO_KEYS = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
# Long enough for a first run, which compiles the solver.
PATIENCE = 180_000


def drag(widget, start, end, button=LEFT, keys=NO_KEYS):
    QTest.mousePress(widget, button, keys, start)
    QTest.mouseMove(widget, (start + end) / 2)
    QTest.mouseMove(widget, end)
    QTest.mouseRelease(widget, button, keys, end)


def stage_id(window, name):
    return next(stage.id for stage in window.document.study.stages.values() if stage.name == name)


def centre(window, name):
    return window.canvas.viewport.to_view(window.canvas.drawing.centre(stage_id(window, name))).toPoint()


def port(window, name, outbound):
    return window.canvas.viewport.to_view(
        window.canvas.drawing.port(stage_id(window, name), outbound=outbound)
    ).toPoint()


def drop_stage(window, kind, x, y):
    tile = window.stage_palette.tiles[kind]
    drag(tile, tile.rect().center(), tile.mapFromGlobal(window.canvas.mapToGlobal(QPoint(x, y))))


def draw_link(window, source, target):
    drag(window.canvas, port(window, source, True), port(window, target, False))


def click_stage(window, name, keys=NO_KEYS):
    QTest.mouseClick(window.canvas, LEFT, keys, centre(window, name))


def type_in(window, key, text, finish=True):
    line = window.inspector.editor(key).line
    line.setFocus()
    line.selectAll()
    QTest.keyClick(line, Qt.Key.Key_Backspace)
    QTest.keyClicks(line, str(text))
    if finish:
        QTest.keyClick(line, Qt.Key.Key_Return)


def press(window, keys):
    from PySide6.QtGui import QKeySequence

    combination = QKeySequence(keys)[0]
    QTest.keyClick(window.focusWidget() or window, combination.key(), combination.keyboardModifiers())


def wait_for_run(qtbot, window):
    qtbot.waitUntil(lambda: not window.runs.running, timeout=PATIENCE)


def run(qtbot, window):
    QTest.mouseClick(window.commands.buttons["run"], LEFT)
    wait_for_run(qtbot, window)


def open_kodak(qtbot, window):
    window.commands.actions["example:kodak-camera"].trigger()
    wait_for_run(qtbot, window)


def pixels_near(widget, color):
    """How many of the widget's pixels are about this colour."""
    import numpy as np
    from PySide6.QtGui import QColor, QImage

    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)
    return int((np.abs(pixels - QColor(color).getRgb()[:3]).max(axis=1) < 12).sum())


def answer_file_dialog(path):
    def answer():
        dialog = QApplication.activeModalWidget()
        assert isinstance(dialog, QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        QTimer.singleShot(0, dialog.parent().activateWindow)

    QTimer.singleShot(0, answer)


def answer_question(text):
    QTimer.singleShot(
        0, lambda: next(each for each in QApplication.activeModalWidget().buttons() if each.text() == text).click()
    )
