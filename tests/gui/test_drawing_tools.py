import xml.etree.ElementTree as xml

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

import scstudio
from scstudio.render.theme import LIGHT
from tests.gui.driving import (
    LEFT,
    NO_KEYS,
    answer_file_dialog,
    centre,
    click_stage,
    drag,
    open_kodak,
    pixels_near,
    port,
    press,
)

PARTS = ["s1", "s2", "s3", "s4", "s5"]


def names(document):
    return [stage.name for stage in document.study.stages.values()]


def test_copy_paste_and_duplicate_keep_values_and_inner_links(window, document):
    document.select(["s2", "s6"])
    press(window, "Ctrl+C")
    press(window, "Ctrl+V")
    press(window, "Ctrl+D")
    assert names(document)[8:] == ["Imager copy", "Build, test, pack copy", "Imager copy 2", "Build, test, pack copy 2"]
    stages = list(document.study.stages.values())
    assert stages[10].values == stages[1].values and len(document.study.links) == 9
    assert len({stage.position for stage in stages}) == 12 and document.undo_stack.count() == 2


def test_rename_in_place_and_a_taken_name(window, document):
    for text, expected in (("Sensor", "Sensor"), ("Camera", "Sensor")):
        QTest.mouseDClick(window.canvas, LEFT, NO_KEYS, centre(window, names(document)[1]))
        QTest.keyClicks(window.focusWidget(), text)
        press(window, "Return")
        assert names(document)[1] == expected and window.in_place.widget is None


def test_a_drag_from_a_port_to_empty_space_makes_a_linked_stage(window, document):
    start = port(window, "Transfer to DC", True)
    drag(window.canvas, start, start + QPoint(50, 110))
    (new,) = document.selected_stages
    assert list(document.study.links.values())[-1][1:3] == ("s7", new)
    x, y = document.study.stages[new].position
    assert (document.study.stages[new].values["kind"], x % 20, y % 17, document.undo_stack.count()) == (
        "retailer",
        0,
        0,
        1,
    )


def test_align_moves_cards_apart_rather_than_onto_each_other(window, document):
    document.select(["s6", "s7", "s8"])
    window.commands.actions["align-column"].trigger()
    assert [document.study.stages[each].position for each in ("s6", "s7", "s8")] == [(480, 136), (480, 204), (480, 272)]


def test_a_network_can_be_built_by_keyboard_alone(window):
    for keys in ("Ctrl+1", "Ctrl+2", "Ctrl+5", "Ctrl+A", "Ctrl+K"):
        press(window, keys)
    document = window.document
    assert [document.study.link_name(link) for link in document.study.links.values()] == [
        "Supplier 1 → Plant 1",
        "Plant 1 → Retailer 1",
    ]
    for keys in ("Right", "Right", "F2"):
        press(window, keys)
    QTest.keyClicks(window.focusWidget(), "Works")
    press(window, "Return")
    before = document.study.stages["s2"].position
    press(window, "Shift+Down")
    assert document.study.stages["s2"][1::2] == ("Works", (before[0], before[1] + 17))
    press(window, "Alt+2")
    assert window.focusWidget() is window.inspector.editor("name").line


def test_a_group_collapses_moves_as_one_opens_and_is_saved(qtbot, window, tmp_path):
    open_kodak(qtbot, window)
    document, canvas = window.document, window.canvas
    document.select(PARTS)
    press(window, "Ctrl+G")
    QTest.keyClicks(window.focusWidget(), "Parts")
    press(window, "Return")
    press(window, "Ctrl+T")
    assert (len(canvas.drawing.stage_ids), len(canvas.drawing.link_ids)) == (4, 3)
    assert canvas.scene().marks.by_stage["g1"].caption == "5 of 5 stocked" and not window.runs.stale
    card = canvas.viewport.to_view(canvas.drawing.centre("g1")).toPoint()
    drag(canvas, card, card + QPoint(0, 60))
    assert len({document.study.stages[key].position[1] - 68 * row for row, key in enumerate(PARTS)} - {0}) == 1
    QTest.mouseDClick(canvas, LEFT, NO_KEYS, canvas.viewport.to_view(canvas.drawing.centre("g1")).toPoint())
    assert canvas.drawing.stage_ids == [*PARTS, "s6"] and "Inside 'Parts'" in canvas.drawing.focus.title
    window.files.save_to(tmp_path / "a.scstudy")
    assert scstudio.open_study(tmp_path / "a.scstudy")._data.groups == document.study.groups


def test_only_what_is_upstream_and_downstream(window, document):
    before = document.study
    click_stage(window, "Imager")
    press(window, "Ctrl+U")
    assert window.canvas.drawing.stage_ids == ["s2", "s6", "s7", "s8"] and document.study is before
    document.select(["s1"], reveal=True)
    assert len(window.canvas.drawing.stage_ids) == 8


def test_a_note_is_written_from_the_menu_moved_saved_and_deleted(window, document, tmp_path):
    QTest.mouseClick(window.canvas, Qt.MouseButton.RightButton, NO_KEYS, QPoint(450, 30))
    menus = window.canvas.findChildren(QMenu)
    next(action for menu in menus for action in menu.actions() if action.text() == "Note").trigger()
    menus[0].close()
    QTest.keyClicks(window.in_place.widget, "<b>Ask</b> finance")
    window.in_place.finish()
    assert pixels_near(window.canvas, LIGHT.note) > 2000
    placed = document.study.notes["n1"]
    drag(window.canvas, QPoint(480, 45), QPoint(540, 45))
    assert document.study.notes["n1"].position[0] > placed.position[0]
    window.files.save_to(tmp_path / "a.scstudy")
    assert scstudio.open_study(tmp_path / "a.scstudy")._data.notes["n1"].text == "<b>Ask</b> finance"
    window.commands.actions["delete"].trigger()
    assert not document.study.notes


def test_search_goes_to_the_stage_and_the_minimap_leads_elsewhere(window):
    window.files.open_source("example:power-tools")
    assert not window.minimap.isVisible()
    press(window, "Ctrl+F")
    QTest.keyClicks(window.focusWidget(), "hall sen")
    press(window, "Return")
    assert window.canvas.viewport.zoom == 1 and window.canvas.rect().contains(centre(window, "Hall sensor"))
    QTest.mouseClick(window.minimap, LEFT, NO_KEYS, QPoint(150, 50))
    assert window.minimap.isVisible() and centre(window, "Hall sensor").x() < 0


def test_colour_and_size_by_any_input_or_result(qtbot, window):
    open_kodak(qtbot, window)

    def choose(what, text):
        menu = window.commands.actions[what].menu()
        menu.aboutToShow.emit()
        next(action for action in menu.actions() if action.text() == text).trigger()
        window.canvas.grab()
        return window.canvas.marks

    assert choose("color", "Lead time").by_stage["s5"].level == 1
    assert choose("size", "Unit value").by_stage["s1"].size == 750 / 3000
    assert set(choose("color", "Kind").legend.categories) == {"supplier", "plant", "warehouse", "transport"}


@pytest.mark.parametrize("suffix", [".png", ".svg", ".pdf"])
def test_the_drawing_exports(window, document, tmp_path, suffix):
    with document.edit("rename") as study:
        study.rename_stage("s1", "<b>&x</b>")
    path = tmp_path / f"drawing{suffix}"
    answer_file_dialog(path)
    press(window, "Ctrl+E")
    if suffix == ".png":
        assert QImage(str(path)).width() > 1800
    elif suffix == ".svg":
        assert {"<b>&x</b>", "Ship to customer"} <= {text.strip() for text in xml.parse(path).getroot().itertext()}
    else:
        assert path.read_bytes().startswith(b"%PDF") and path.stat().st_size > 5000


def test_a_chart_gives_values_zooms_copies_and_saves(qtbot, window, tmp_path):
    open_kodak(qtbot, window)
    chart = window.results.charts.current_view
    qtbot.waitUntil(lambda: chart.isVisible() and chart.height() > 100)
    box = chart.plotItem.vb
    point = QPointF(chart.mapFromScene(box.mapViewToScene(QPointF(5000, 0))))
    assert chart.text_at(point) == "Imager\nSafety stock cost: $20,335 a year"
    home = box.viewRange()[0]
    box.scaleBy(x=0.5)
    QTest.mouseDClick(chart.viewport(), LEFT)
    assert box.viewRange()[0] == pytest.approx(home)
    chart.setFocus()
    press(window, "Ctrl+C")
    answer_file_dialog(tmp_path / "chart")
    chart.save_requested.emit()
    assert QImage(str(tmp_path / "chart.png")).size() == QApplication.clipboard().image().size() == chart.size() * 2
