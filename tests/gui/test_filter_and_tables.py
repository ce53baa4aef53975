import csv

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from pytest import approx

import scstudio
from scstudio.core.results import Output, Result, Table
from scstudio.core.study.records import StudyData
from scstudio.core.tabulation.filtering import StageFilter
from scstudio.core.views import BarChart, TableView
from scstudio.gui.state.run_state import Answer
from tests.gui.driving import LEFT, NO_KEYS, answer_file_dialog, press, type_in

# Item, location, class, lead time; then stock, demand, fill rate and shortfall.
STAGES = [
    ("007", "North", "A", 10, 40, 30, 0.9, 0.05),
    ("007", "South", "A", 20, 30, 10, 1.0, 0),
    ("120", "North", "B", 30, 20, 10, 0.5, 0.45),
    ("120", "South", "B", 40, 10, 10, 0.95, 0),
]


@pytest.fixture
def company(window):
    """Four stages with a result on show, whose totals are easy to work out."""
    study = StudyData()
    for item, location, abc, lead_time, *_ in STAGES:
        values = {"item": item, "location": location, "label:Class": abc, "lead_time": lead_time}
        study.add_stage(f"{item} @ {location}", values)
    window.document.open(study, "Company")
    figures = dict(zip(("stock", "demand", "rate", "short"), list(zip(*STAGES, strict=True))[4:], strict=True))
    names = [stage.name for stage in study.stages.values()]
    spare = {f"spare_{number}": [number] * 4 for number in range(14)}
    result = Result(
        metrics={"stock": 100},
        tables={"made": Table({"name": names, **figures, **spare}, stage_ids=list(study.stages))},
        outputs=(
            Output("stock", "Stock", unit="units", table="made"),
            Output("rate", "Fill rate", unit="%", table="made", weight="demand"),
        ),
        views=(
            TableView(title="Made", table="made", flag="short"),
            BarChart(title="S", table="made", values=("stock",)),
        ),
        notices=["The first notice is a long one. " * 6, "The second."],
        summary="A long summary. " * 40,
        model=window.document.model.id,
    )
    window.runs._show(Answer(window.document.model, window.document.shown, result))
    return window


def choose(menu, text):
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == text).trigger()


def cells(table, *columns):
    rows = table.model()
    return [[rows.index(line, column).data() for column in columns] for line in range(rows.rowCount())]


def click_cell(table, line, column, at=None):
    box = table.visualRect(table.model().index(line, column))
    QTest.mouseClick(table.viewport(), LEFT, NO_KEYS, box.center() if at is None else box.topLeft() + at)


def test_a_target_is_set_for_a_whole_class_in_one_edit(company):
    bar, document = company.filter_bar, company.document
    choose(bar.menu, "Class")
    values = bar.popup.list
    QTest.mouseClick(values.viewport(), LEFT, NO_KEYS, values.visualItemRect(values.item(1)).center())
    QTest.mouseClick(bar.popup.done, LEFT)
    assert (bar.count.text(), bar.conditions.text()) == ("2 of 4", "Class is B")
    assert cells(company.results.tables.current_view, 0, 1) == [
        ["Total (2)", "30"],
        ["120 @ North", "20"],
        ["120 @ South", "10"],
    ]
    QTest.mouseClick(bar.select_all, LEFT)
    type_in(company, "service_level", "99")
    type_in(company, "lead_time", "-10%", finish=False)
    assert company.inspector.editor("lead_time").error.text() == "Lowers by 10%, in each of 2."
    QTest.keyClick(company.inspector.editor("lead_time").line, Qt.Key.Key_Return)
    stored = [
        (stage.values.get("service_level"), stage.values["lead_time"]) for stage in document.study.stages.values()
    ]
    assert stored == [(None, 10), (None, 20), (0.99, 27), (0.99, 36)] and document.undo_stack.count() == 2
    QTest.mouseClick(bar.clear, LEFT)
    assert document.filter.matching is None and not bar.count.isVisible()


def test_words_a_range_and_missed_targets_combine(company):
    bar, chosen = company.filter_bar, company.document.filter
    choose(bar.menu, "Missed their target")
    assert chosen.matching == {"s1", "s3"}
    bar.ask_about(Output("rate", "Fill rate", unit="%", table="made"))
    QTest.keyClicks(bar.popup.high, "soon\r")
    assert "not a number" in bar.popup.error.text()
    bar.popup.high.setText("80")
    QTest.mouseClick(bar.popup.done, LEFT)
    assert chosen.matching == {"s3"}
    QTest.keyClicks(bar.search, "south\r")
    assert chosen.matching == set() and company.results.tables.current_view.model().rowCount() == 0
    assert company.results.charts.current_view.title.text() == "Nothing here matches the filter"


def test_groups_total_by_kind_and_names_stay_in_view(company):
    tabs = company.results.tables
    table = tabs.current_view
    choose(tabs.tools.group_menu, "Location")
    assert cells(table, 0, 1, 3, 4) == [
        ["Total (4)", "100", "85.8%", ""],
        ["▸ North (2)", "60", "80%", ""],
        ["▸ South (2)", "40", "97.5%", ""],
    ]
    click_cell(table, 2, 1)
    assert company.document.selected_stages == {"s2", "s4"}
    choose(tabs.tools.column_menu, "Class")
    click_cell(table, 1, 0, at=QPoint(10, 8))
    assert cells(table, 0, 1)[1:4] == [["▾ North (2)", ""], ["007 @ North", "A"], ["120 @ North", "B"]]
    table.horizontalScrollBar().setValue(400)
    assert table.header.offset() == 400 and table.visualRect(table.model().index(2, 0)).left() == 0
    click_cell(table, 2, 0)
    assert company.document.selected_stages == {"s1"} and table.header.offset() == 400
    for _ in range(2):
        QTest.mouseClick(table.header.viewport(), LEFT, NO_KEYS, QPoint(30, 10))
    assert cells(table, 0)[1:4] == [["▸ South (2)"], ["▾ North (2)"], ["120 @ North"]]


def test_a_click_on_a_bar_selects_its_stage(company):
    company.document.filter.set(StageFilter("south"))
    chart = company.results.charts.current_view
    QTest.qWait(20)
    place = chart.mapFromScene(chart.plotItem.vb.mapViewToScene(QPointF(5, 1)))
    QTest.mouseClick(chart.viewport(), LEFT, NO_KEYS, place)
    assert company.document.selected_stages == {"s4"}
    assert chart.footnote.startswith("Filtered to 2 of 4 stages") and chart.image().height() > 2 * chart.height()


def test_a_change_typed_on_a_group_goes_to_its_stages_once(qtbot, company):
    sheet, document = company.stage_sheet, company.document
    press(company, "Alt+4")
    assert sheet.tools.group_button.isVisible()
    choose(sheet.tools.group_menu, "Item")
    click_cell(sheet.view, 2, sheet.rows.keys.index("lead_time"))
    QTest.keyClicks(sheet.view, "+")
    QTest.keyClicks(company.focusWidget(), "5")
    assert sheet.message.text() == "Adds 5, in each of 2."
    press(company, "Return")
    qtbot.waitUntil(sheet.view.hasFocus)
    assert [stage.values["lead_time"] for stage in document.study.stages.values()] == [10, 20, 35, 45]
    assert not sheet.rows.enter([1], sheet.rows.keys.index("demand_mean"), "5")  # a total cannot be set
    assert not sheet.rows.enter([0], sheet.rows.keys.index("lead_time"), "-=15")
    assert "'007 @ North', -5 is out of range" in sheet.message.text() and document.undo_stack.count() == 1


def test_exports_are_filtered_say_so_and_carry_the_labels(company, tmp_path):
    company.document.filter.set(StageFilter("north"))
    for export, name in ((company.exports.report, "report.csv"), (company.exports.network, "network.xlsx")):
        answer_file_dialog(tmp_path / name)
        export()
    note = "Filtered to 2 of 4 stages: the name or a label contains 'north'."
    rows = csv.DictReader((tmp_path / "report.csv").read_text("utf-8-sig").splitlines())
    assert [[row[key] for key in ("stock", "item", "location", "label:Class", "label:Filter")] for row in rows] == [
        ["40", "007", "North", "A", note],
        ["20", "120", "North", "B", note],
    ]
    stages = scstudio.open_study(tmp_path / "network.xlsx")._data.stages.values()
    assert [(each.name, each.values["label:Filter"]) for each in stages] == [
        ("007 @ North", note),
        ("120 @ North", note),
    ]


def test_the_first_notice_is_in_view_and_the_results_can_take_the_window(company):
    QTest.qWait(20)
    notice, table = company.results.findChild(type(company.what_if.sheet.notices)).text, company.results.tables
    assert notice.text().startswith("The first") and notice.visibleRegion().boundingRect() == notice.rect()
    press(company, "Ctrl+Shift+M")
    QTest.qWait(20)
    assert not company.canvas.isVisible() and table.width() == approx(company.width(), abs=2)
    press(company, "Ctrl+Shift+B")
    press(company, "Ctrl+Shift+P")
    QTest.qWait(20)
    assert company.tabs.height() < 40 and company.filter_bar.isVisible() and not company.inspector.isVisible()
    press(company, "Alt+2")
    press(company, "Alt+3")
    QTest.qWait(20)
    assert company.inspector.isVisible() and company.tabs.height() > 200
