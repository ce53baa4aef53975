import random

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from scstudio.files import study_file
from scstudio.gui.panels.sheets.writing import Row
from scstudio.gui.state import editing

ACTIONS = (
    "add-supplier add-plant add-retailer link delete duplicate copy cut paste lay-out align-column align-spread-across "
    "group ungroup collapse focus show-all open-group"
)


def delete_what_is_due():
    """As the event loop would. Otherwise thousands of the inspector's old editors pile up, and slow every step."""
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def random_edit(window, rng):
    document, study = window.document, window.document.study
    stages, links, notes = (
        rng.sample(list(each), min(len(each), rng.randint(0, 4))) for each in (study.stages, study.links, study.notes)
    )
    document.select(stages, links[:1], notes[:1])
    document.choose_scenario(rng.choice([None, *study.scenarios]))
    match rng.randrange(8):
        case 0:
            editing.shift(document, dict.fromkeys(stages + notes, (rng.uniform(-99, 99), 17.0)))
        case 1:
            cells = {"lead_time": rng.choice(["", "0", "2.5"]), "name": f"n{rng.random()}"}
            window.stage_sheet.rows.write([Row(key, cells) for key in [*stages, None][:1]], "type")
        case 2:
            window.link_sheet.rows.write([Row(key, {"units": rng.choice(["", "3"])}) for key in links], "type")
        case 3:
            with document.edit("note and setting") as draft:
                draft.add_note("text", (rng.random(), 0.0))
                draft.set_settings({"holding_rate": rng.choice([None, 0.3])}, document.scenario)
        case _:
            window.commands.actions[rng.choice(ACTIONS.split())].trigger()
    window.in_place.finish()
    delete_what_is_due()


@pytest.mark.parametrize("seed", range(6))
def test_random_edits_undo_to_the_identical_study_and_redo(window, document, seed):
    rng, history = random.Random(seed), document.undo_stack
    saved = {0: study_file.to_bytes(document.study)}
    for step in range(150):
        random_edit(window, rng)
        saved[history.index()] = study_file.to_bytes(document.study)
        assert study_file.from_bytes(saved[history.index()], "a") == document.study
        if step % 10 == 0:
            window.tabs.setCurrentIndex(rng.randrange(window.tabs.count()))
            window.grab()
    assert history.count() > 70 and sorted(saved) == list(range(history.count() + 1))
    for action in [window.commands.actions["undo"]] * history.count() + [
        window.commands.actions["redo"]
    ] * history.count():
        action.trigger()
        delete_what_is_due()
        assert study_file.to_bytes(document.study) == saved[history.index()]
    assert history.index() == history.count()
