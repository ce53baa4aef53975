from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.gui.driving import LEFT, PATIENCE, type_in, wait_for_run


def test_a_question_on_the_start_page_leads_to_its_model(window):
    assert window.document.model.id == "safety-stock"
    window.show_start_page(True)
    page = window.start_page
    QTest.mouseClick(page.questions.buttons["subcontracting"], LEFT)
    assert [name for name, tile in page.tiles.items() if tile.isVisible()] == ["rush-seasons", "unreliable-plant"]
    QTest.mouseClick(page.ask, LEFT)
    assert window.document.model.id == "subcontracting" and window.canvas.isVisible()


def test_the_start_page_leads_with_the_main_job_and_groups_models_by_topic(qtbot, window):
    window.show_start_page(True)
    page, models = window.start_page, window.document.registry.models
    titles = {topic: [card.title.text() for card in cards] for topic, cards in page.questions.topics.items()}
    assert all(model.title in titles[model.topic or "Other questions"] for model in models.values())
    assert list(titles)[-1] == "Other questions" and len(titles) <= 6
    with qtbot.waitSignal(page.source_wanted) as wanted:
        page.source_wanted.disconnect(window.files.open_source)
        QTest.mouseClick(page.featured, LEFT)
    assert wanted.args == ["example:distributor"]
    QTest.mouseClick(page.draw_card, LEFT)
    assert window.canvas.isVisible()


def test_a_blank_that_many_stages_share_is_filled_in_at_once(qtbot, window, document):
    document.choose_model("simulation")
    window.tabs.setCurrentWidget(window.problems)
    listed = window.problems.list
    qtbot.waitUntil(lambda: len(window.problems.problems) == 8, timeout=PATIENCE)
    assert listed.count() == 1
    QTest.mouseClick(
        listed.viewport(), LEFT, Qt.KeyboardModifier.NoModifier, listed.visualItemRect(listed.item(0)).center()
    )
    type_in(window, "base_stock", 900)
    qtbot.waitUntil(lambda: not window.problems.problems, timeout=PATIENCE)


def test_the_wrong_shape_is_said_before_any_blank(kodak):
    assert "two stages" in kodak.check("push-pull")[0].message


def test_a_long_legend_does_not_push_the_plot_out_of_sight(qtbot, window):
    window.commands.actions["example:surprising-policy"].trigger()
    wait_for_run(qtbot, window)
    charts = window.results.charts
    charts.setCurrentIndex(charts.count() - 1)
    qtbot.waitUntil(charts.current_view.isVisible)
    qtbot.wait(50)
    edge = charts.current_view.plotItem.vb.sceneBoundingRect().right()
    assert edge <= charts.width() < 600
