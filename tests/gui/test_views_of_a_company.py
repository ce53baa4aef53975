from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtTest import QTest

import scstudio
from scstudio.core.results import Output, Result, Table
from scstudio.core.study.records import Scenario, StudyData
from scstudio.core.tabulation.filtering import StageFilter
from scstudio.core.views import Overlay
from scstudio.gui.canvas.controls import Breadcrumb, ViewButtons
from scstudio.render.lettering import shortened
from scstudio.render.pictures import network_picture
from scstudio.render.theme import LIGHT, pixel_font
from tests.companies import distributor, link_names, values_of
from tests.gui.driving import LEFT, NO_KEYS, drag, drop_stage, press, type_in


@pytest.fixture
def company(window):
    study = distributor()
    study.scenarios["Strike"] = Scenario("Strike")
    window.document.open(study, "Company")
    return window.document


def names(window):
    return [window.canvas.drawing.name(place) for place in range(len(window.canvas.drawing.stage_ids))]


def card(window, name):
    return window.canvas.drawing.stage_ids[names(window).index(name)]


def at(window, name, outbound=None):
    drawing, key = window.canvas.drawing, card(window, name)
    place = drawing.centre(key) if outbound is None else drawing.port(key, outbound=outbound)
    return window.canvas.viewport.to_view(place).toPoint()


def double_click(window, name):
    QTest.mouseDClick(window.canvas, LEFT, NO_KEYS, at(window, name))


def pictured(window):
    svg = network_picture(window.canvas.picture(), LIGHT, ".svg")
    return {text.strip() for text in ElementTree.fromstring(svg).itertext()}


def test_drilling_down_from_the_locations_to_an_item_and_back(window, company):
    assert names(window) == ["Hub", "North", "South", "Shop"]
    double_click(window, "South")
    assert names(window) == [f"P{number}" for number in range(12)]
    double_click(window, "P3")
    assert names(window) == ["Hub", "North", "South", "Shop"] and card(window, "Hub") == "s13"
    assert "By location › South › P3" in pictured(window)
    company.select(["s1"], reveal=True)
    assert card(window, "Hub") == "s1"
    QTest.mouseClick(window.findChild(Breadcrumb).crumbs[0], LEFT)
    assert len(window.canvas.trail) == 1 and window.canvas.drawing.fold_by == "location"
    QTest.mouseClick(window.findChild(ViewButtons).all_stages, LEFT)
    assert len(names(window)) == 48 and company.undo_stack.count() == 0
    menu = window.commands.menus["fold"]
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == "By Category").trigger()
    assert names(window) == ["Tools", "Paint"]


def test_a_lane_takes_ten_days_longer_in_one_edit_of_a_scenario(window, company):
    company.choose_scenario("Strike")
    QTest.mouseClick(window.canvas, LEFT, NO_KEYS, (at(window, "North", True) + at(window, "Shop", False)) / 2)
    assert link_names(company.study, company.selected_links) == {f"P{n} @ North → P{n} @ Shop" for n in range(12)}
    type_in(window, "lead_time", "+10")
    assert company.undo_stack.count() == 1 and "11–12 days" in pictured(window)
    company.choose_scenario(None)
    assert "1–2 days" in pictured(window)


def test_cards_total_the_result_and_count_warnings_within_the_filter(window, company):
    ids = list(company.study.stages)
    service = {"rate": [0.5] * 4 + [1.0] * 44, "sold": [11] * 4 + [1] * 44}
    result = Result(
        tables={
            "stages": Table(
                {"cost": range(48), "wait": range(48), **service, "short": [1] * 12 + [0] * 36}, stage_ids=ids
            )
        },
        outputs=(
            Output("cost", "Cost", unit="{currency} a year", table="stages"),
            Output("rate", "Fill rate", unit="%", table="stages", weight="sold"),
        ),
        views=(Overlay(color="cost", alert="short", details=("wait", "rate")),),
    )
    window.answer_layer.show_instead(result)
    mark = window.canvas.scene().marks.by_stage[card(window, "Hub")]
    assert (mark.caption, mark.alert_count) == (f"${sum(range(0, 48, 4))}", 3)
    tooltip = window.answer_layer.tooltip_at(QPointF(at(window, "Hub")))
    assert "0–44" in tooltip and "75%" in tooltip
    company.filter.set(StageFilter("paint"))
    mark = window.canvas.scene().marks.by_stage[card(window, "Hub")]
    assert (mark.caption, mark.alert_count) == (f"${sum(range(4, 48, 8))}", 1)
    QTest.mouseClick(window.canvas, LEFT, NO_KEYS, at(window, "Hub"))
    assert company.selected_stages == set(ids[4::8]) and len(window.outline.items.keys) == 6
    double_click(window, "Hub")
    assert sorted(names(window)) == sorted(f"P{number}" for number in range(1, 12, 2))


def test_a_company_is_drawn_by_location_and_keeps_its_layout(window, tmp_path):
    document, canvas = window.document, window.canvas
    press(window, "Ctrl+Shift+K")
    drop_stage(window, "warehouse", 200, 150)
    drag(canvas, at(window, "Warehouse 1", True), QPoint(480, 150))
    type_in(window, "lead_time", 3)
    tile = window.stage_palette.item_tile
    drag(tile, tile.rect().center(), tile.mapFromGlobal(canvas.mapToGlobal(at(window, "Retailer 1"))))
    QTest.keyClicks(window.in_place.widget, "Nut\r")
    assert link_names(document.study) == {"Nut @ Warehouse 1 → Nut @ Retailer 1"} and len(document.study.stages) == 2
    assert [link.values for link in document.study.links.values()] == [{"lead_time": 3}]

    drop_stage(window, "retailer", 600, 280)
    items = window.outline.items
    start = items.visualRect(items.model().index(0, 0)).center()
    drag(items.viewport(), start, items.viewport().mapFromGlobal(canvas.mapToGlobal(at(window, "Retailer 2"))))
    drag(canvas, at(window, "Warehouse 1", True), at(window, "Retailer 2"))
    QTest.mouseClick(canvas, LEFT, NO_KEYS, at(window, "Retailer 2"))
    press(window, "F2")
    QTest.keyClicks(window.in_place.widget, "Leeds\r")
    assert "Nut @ Warehouse 1 → Nut @ Leeds" in link_names(document.study)
    assert values_of(document.study, "Nut @ Leeds")["kind"] == "retailer"

    before, stages = at(window, "Leeds"), document.study.stages
    drag(canvas, before, before + QPoint(40, 34))
    assert (at(window, "Leeds") - before - QPoint(40, 34)).manhattanLength() < 20 and document.study.stages == stages
    window.files.save_to(tmp_path / "a.scstudy")
    assert scstudio.open_study(tmp_path / "a.scstudy")._data.card_positions == document.study.card_positions
    document.undo_stack.setIndex(0)
    assert document.study == StudyData()


def test_items_without_locations_open_as_a_list_whose_picture_is_the_part_in_view(window):
    study = StudyData()
    for number in range(400):
        study.add_stage(f"Spare {number}", {"item": f"Spare {number}"})
    window.document.open(study, "Spares")
    assert window.canvas.scene().detail == "full"
    assert "Spare 0" in (shown := pictured(window)) and "Spare 399" not in shown
    window.document.select(["s400"], reveal=True)
    assert "Spare 399" in (shown := pictured(window)) and "Spare 0" not in shown


@pytest.mark.parametrize("width", [70, 128])
def test_names_on_cards_are_never_shortened_until_two_look_alike(qapp, width):
    long = [
        f"Stainless hex bolt M{size} x {length} zinc plated @ Central warehouse"
        for size in (6, 8)
        for length in (20, 25, 120)
    ]
    image = QImage(10, 10, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        painter.setFont(pixel_font(13, bold=True))
        short = shortened(painter, [*long, "Nut"], width)
        assert max(map(painter.fontMetrics().horizontalAdvance, short)) <= width + 1
    assert len(set(short)) == 7 and short[-1] == "Nut"
