"""Follows the manual's page in the window, with the commands and the names of controls that the page gives."""

import csv
import re
import shlex

import pypdf
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QTabBar

from scstudio.gui.panels.what_if.backtest_form import BacktestForm
from tests.gui.driving import LEFT, NO_KEYS, PATIENCE, answer_file_dialog, run, type_in
from tests.support import ROOT, doc_blocks, python

PAGE = "docs/erp-to-reorder-points.md"


def make_export(number, folder):
    _, script, *arguments = shlex.split(doc_blocks(PAGE, "sh")[number])
    done = python(ROOT / script, *arguments, cwd=folder)
    assert done.code == 0, done.err


def words_in(window):
    texts = [each.text() for kind in (QAbstractButton, QAction, QLabel) for each in window.findChildren(kind)]
    texts += [bar.tabText(index) for bar in window.findChildren(QTabBar) for index in range(bar.count())]
    return {re.sub(r"&| \(?\d+\)?$", "", text) for text in texts}


def test_the_steps_in_the_window(qtbot, window, tmp_path):
    text, actions, document = (ROOT / PAGE).read_text(encoding="utf-8"), window.commands.actions, window.document
    make_export(0, tmp_path)
    window.show_start_page(True)
    QTest.mouseClick(window.start_page.import_card, LEFT)
    dialog = QApplication.activeModalWidget()
    dialog.start_from(str(tmp_path / "export"))
    assert re.search('"(.*?)"', text)[1] in dialog.summary.text()
    seen = words_in(window)
    QTest.mouseClick(dialog.import_button, LEFT)
    assert document.model.title == "Reorder points"

    (menu := window.commands.menus["fold"]).aboutToShow.emit()
    next(each for each in menu.actions() if each.text() == "By ABC class").trigger()
    targets = dict(zip("ABC", re.findall(r"`(\d+)`", text), strict=True))
    for name, target in targets.items():
        drawing = window.canvas.drawing
        card = next(key for key, bundle in drawing.folded.items() if bundle.name == name)
        QTest.mouseClick(window.canvas, LEFT, NO_KEYS, window.canvas.viewport.to_view(drawing.centre(card)).toPoint())
        type_in(window, "fill_rate_target", target)
    run(qtbot, window)

    actions["backtest"].trigger()
    form = window.findChild(BacktestForm)
    form.holdout.setValue(26)
    form.run.click()
    qtbot.waitUntil(lambda: not window.session.running, timeout=PATIENCE)
    assert window.session.result.metrics["delivered_service"] > 0.9

    window.tabs.setCurrentWidget(window.results)
    work_list = window.results.tables.current_view
    QTest.mouseClick(work_list.buttons["accept-all"], LEFT)
    answer_file_dialog(tmp_path / "Accepted parameters.csv")
    actions["export-parameters"].trigger()
    if notice := QApplication.activeModalWidget():
        notice.accept()
    rows = list(csv.DictReader((tmp_path / "Accepted parameters.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert len(rows) > 60 and all(row["Item"].startswith("00") and row["Reorder point"].isdigit() for row in rows)
    answer_file_dialog(tmp_path / "report.pdf")
    actions["export-report"].trigger()
    assert "Back-test" in pypdf.PdfReader(tmp_path / "report.pdf").pages[0].extract_text()

    make_export(1, tmp_path)
    dialog = window.imports.refresh()
    for _ in ("Read", "Import"):
        seen |= words_in(window)
        QTest.mouseClick(dialog.import_button, LEFT)
    for values in (stage.values for stage in document.study.stages.values()):
        assert round(100 * values.get("fill_rate_target", 0)) == int(targets.get(values.get("label:ABC class"), 0))
    run(qtbot, window)
    (menu := window.results.tables.current_view.show_menu).aboutToShow.emit()
    assert any(re.fullmatch(r"Review again \([1-9]\d*\)", each.text()) for each in menu.actions())
    named = {each for each in re.findall(r"\*\*(.*?)\*\*", text) if not each.endswith(".")}
    assert named - seen - words_in(window) == set()
