from collections import Counter

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QComboBox, QHeaderView, QLineEdit, QPushButton

from scstudio.gui.dialogs.help import HelpWindow
from scstudio.gui.shell.main_window import MainWindow
from scstudio.gui.state.preferences import Preferences
from scstudio.render.theme import DARK
from tests.gui.driving import LEFT, NO_KEYS, click_stage, open_kodak, press, wait_for_run


def test_every_example_has_a_picture_and_opens_solved_in_one_click(qtbot, window):
    for name, tile in window.start_page.tiles.items():
        window.show_start_page(True)
        qtbot.waitUntil(lambda tile=tile: not tile.picture.pixmap().isNull())
        QTest.mouseClick(tile, LEFT)
        wait_for_run(qtbot, window)
        assert window.results.headline.figure.isVisible() and window.canvas.marks.by_stage, name


def test_a_dropped_file_opens_and_is_listed_as_recent(qtbot, window, kodak, tmp_path):
    kodak.save(tmp_path / "R&D.scstudy")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / "R&D.scstudy"))])
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS))
    qtbot.waitUntil(lambda: len(window.document.study.stages) == 8)
    window.show_start_page(True)
    assert "R&&D.scstudy" in [button.text() for button in window.start_page.findChildren(QPushButton)]


def test_f1_opens_the_models_help(window):
    press(window, "F1")
    text = window.findChild(HelpWindow).browser.toPlainText()
    assert all(heading in text for heading in ("Assumptions", "An example", "Reading the result", "Graves"))


def test_the_theme_and_the_arrangement_are_remembered(qtbot, window):
    window.commands.actions["theme-dark"].trigger()
    window.commands.actions["snap"].trigger()
    window.resize(790, 600)
    size = window.size()
    window.close()
    again = MainWindow(window.document.registry)
    qtbot.addWidget(again)
    assert again.appearance.theme is DARK and not again.commands.actions["snap"].isChecked()
    assert again.height() == size.height()


def test_damaged_preferences_are_passed_over(home):
    for text in ("{", "[]", '{"live": "x", "recent": [1]}'):
        (home / "config/preferences.json").write_text(text)
        assert Preferences().get("live", True) is True and Preferences().recent == []


def test_it_fits_a_small_screen_and_every_control_has_a_name(qtbot, window):
    open_kodak(qtbot, window)
    click_stage(window, "Camera")
    qtbot.wait(20)
    window.resize(910, 460)  # 1366 x 768 at 150%, less a title bar and a task bar
    qtbot.wait(50)
    assert window.size().toTuple() == (910, 460)
    assert all(window.commands.buttons[name].isVisible() for name in ("save", "run", "stop", "check", "apply"))
    window.resize(1366, 768)
    qtbot.waitUntil(window.commands.buttons["lay-out"].isVisible)
    assert not window.commands.buttons["redo"].isEnabled()
    for kind in (QLineEdit, QComboBox, QAbstractItemView, QAbstractButton):
        for widget in window.findChildren(kind):
            inner = isinstance(widget, QHeaderView) or isinstance(widget.parent(), QComboBox | QLineEdit)
            if widget.isVisible() and not inner:
                assert widget.accessibleName() or (kind is QAbstractButton and widget.text()), widget


def test_every_action_is_in_a_menu_and_no_key_is_used_twice(window):
    def within(actions):
        return [
            each for action in actions for each in [action, *within(action.menu().actions() if action.menu() else ())]
        ]

    reachable = within(window.menuBar().actions())
    assert [name for name, action in window.commands.actions.items() if action not in reachable] == []
    assert max(Counter(key.toString() for action in reachable for key in action.shortcuts()).values()) == 1
