from math import sqrt

from tests.gui.driving import answer_file_dialog, click_stage, draw_link, drop_stage, press, run, stage_id, type_in
from tests.support import Z95


def test_draw_type_run_undo_save_and_reopen(qtbot, window, tmp_path):
    stages = [("supplier", "Mill", 9, 10), ("plant", "Works", 3, 80), ("retailer", "Shop", 1, 10)]
    for index, (kind, name, lead_time, cost) in enumerate(stages):
        drop_stage(window, kind, 130 + 250 * index, 150)
        for key, text in (("name", name), ("lead_time", lead_time), ("cost_added", cost)):
            type_in(window, key, text)
    draw_link(window, "Mill", "Works")
    draw_link(window, "Works", "Shop")
    click_stage(window, "Shop")
    type_in(window, "demand_mean", "100")
    type_in(window, "demand_std", "20,5", finish=False)
    run(qtbot, window)

    # Of the four all-or-nothing plans, stock at the mill and the shop is the cheapest.
    plans = [100 * sqrt(13), 10 * 3 + 100 * 2, 90 * sqrt(12) + 100, 10 * 3 + 90 * sqrt(3) + 100]
    expected = f"${0.25 * Z95 * 20.5 * min(plans):,.0f}"
    headline = window.results.headline
    assert headline.figure.isVisible() and headline.figure.text() == expected
    assert headline.status.text().startswith("optimal, proved")
    rows = window.results.tables.current_view.model()
    assert [rows.index(0, column).data() for column in (0, 1)] == ["Shop", f"{Z95 * 20.5 * 2:.1f}"]
    marks = window.canvas.marks.by_stage
    assert [marks[stage_id(window, name)].triangle for name in ("Mill", "Works", "Shop")] == [True, False, True]

    solved = window.document.study
    click_stage(window, "Works")
    type_in(window, "lead_time", 30)
    assert headline.banner.isVisible() and window.canvas.marks.stale
    press(window, "Ctrl+Z")
    assert window.document.study == solved and not headline.banner.isVisible()
    assert window.inspector.editor("lead_time").line.text() == "3"

    assert window.isWindowModified()
    answer_file_dialog(tmp_path / "line")
    press(window, "Ctrl+S")
    assert not window.isWindowModified()
    window.commands.actions["new"].trigger()
    assert not window.document.study.stages
    answer_file_dialog(tmp_path / "line.scstudy")
    window.commands.actions["open"].trigger()
    assert (window.document.study.stages, window.document.study.links) == (solved.stages, solved.links)
    run(qtbot, window)
    assert headline.figure.isVisible() and headline.figure.text() == expected
