"""The window speaks in labels, and leads to the glossary."""

import re

import pytest
from PySide6.QtWidgets import QComboBox, QLabel, QWidget

from scstudio.core.fields.field import SCOPES
from scstudio.core.fields.wording import Wording
from scstudio.gui.dialogs.help import HelpWindow
from scstudio.gui.widgets.glossary import explained, term_linked_from
from scstudio.host.registry import installed
from tests.gui.driving import PATIENCE, click_stage, open_kodak, run

KEY = re.compile(r"\b[a-z]+_[a-z_]+\b|\bsf\d\b")


def keys_shown(window):
    texts = [each.text() for each in window.findChildren(QLabel)]
    texts += [each.toolTip() for each in window.findChildren(QWidget)]
    texts += [box.itemText(index) for box in window.findChildren(QComboBox) for index in range(box.count())]
    texts += [window.problems.list.item(index).text() for index in range(window.problems.list.count())]
    return [text for text in texts if KEY.search(text)]


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("It does not use capacity (capacity), set at 'A'.", "It does not use capacity, set at 'A'."),
        ("Enter a mean and a spread (demand_mean, demand_std).", "Enter a mean and a spread."),
        ("Raise max_service_time.", "Raise “Maximum service time”."),
        ("It is blank at 'my lead_time (price)'.", "It is blank at 'my lead_time (price)'."),
        (
            "lead_time.csv, column lead_time: it is wrong (twice).",
            "lead_time.csv, column lead_time: it is wrong (twice).",
        ),
        ("Use --set holding_rate=20%.", "Use --set holding_rate=20%."),
    ],
)
def test_keys_become_labels_and_a_users_text_stays(message, shown):
    assert Wording(installed().catalog).text(message) == shown


def test_problems_and_notices_name_no_key(qtbot, window):
    open_kodak(qtbot, window)
    document = window.document
    with document.edit("spoil") as study:
        study.set_values({key: {"demand_std": None, "order_cost": 5} for key in study.stages}, {})
    run(qtbot, window)
    qtbot.waitUntil(lambda: window.checker.settled and bool(window.checker.problems), timeout=PATIENCE)
    assert "Demand standard deviation:" in window.problems.list.item(0).text()
    assert keys_shown(window) == []
    document.undo_stack.undo()
    with document.edit("add") as study:
        study.set_values({key: {"lost_sale_cost": 5} for key in study.stages}, {})
    run(qtbot, window)
    assert any("(lost_sale_cost)" in notice for notice in window.runs.result.notices)
    assert keys_shown(window) == []


def test_no_declaration_shows_a_key():
    registry = installed()
    wording = Wording(registry.catalog)
    for owner in registry.owners.values():
        for field in (field for scope in SCOPES for field in owner.fields(scope)):
            texts = field.label, field.help, field.blank, *map(field.to_label, field.choices)
            assert not any(KEY.search(text) or wording.text(text) != text for text in texts), (owner.id, texts)


def test_a_choice_is_shown_by_its_label_and_stored_by_its_key(qtbot, window):
    open_kodak(qtbot, window)
    window.document.choose_model("simulation")
    click_stage(window, "Imager")
    box = window.inspector.editor("policy").widget
    box.setCurrentText("Min-max (s, S)")
    box.activated.emit(box.currentIndex())
    (chosen,) = window.document.selected_stages
    assert window.document.study.stages[chosen].values["policy"] == "min-max"
    assert window.inspector.editor("policy").widget.currentText() == "Min-max (s, S)"


@pytest.mark.parametrize(
    ("label", "term"),
    [
        ("On-time fill rate", "Fill rate"),
        ("Cycle service level from stock", "Cycle service level"),
        ("Inbound service time", "Inbound service time"),
        ("Maximum service time", "Service time"),
        ("Price", ""),
    ],
)
def test_a_tooltip_leads_to_the_term_that_its_label_uses(label, term):
    assert term_linked_from(explained(label, "Help.")) == term


def test_the_glossary_opens_at_the_field_that_has_the_focus(qtbot, window):
    open_kodak(qtbot, window)
    click_stage(window, "Imager")
    window.inspector.focus_field("demand_std")
    window.commands.actions["glossary"].trigger()
    browser = window.findChild(HelpWindow).browser
    assert browser.textCursor().selectedText() == "Standard deviation" and browser.verticalScrollBar().value() > 0


def test_a_model_is_called_by_its_title(window):
    shown = window.document.wording.text("safety-stock: At 'simulation', run the model 'replenishment'.")
    assert shown == "Safety stock placement: At 'simulation', run the model “Reorder points”."
