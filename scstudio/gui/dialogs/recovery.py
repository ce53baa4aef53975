"""After a crash, asks whether to bring back the work that was not saved."""

from __future__ import annotations

from datetime import datetime

from PySide6.QtWidgets import QWidget

from scstudio.core.problems import InputError, quote
from scstudio.gui.state.recovery import Recovery
from scstudio.gui.widgets import messages


def offer_recovery(recovery: Recovery, window: QWidget) -> bool:
    """Whether work was recovered. Cancel keeps the file for next time."""
    for each in recovery.abandoned():
        when = datetime.fromtimestamp(each.file.stat().st_mtime).strftime("%d %B at %H:%M")
        text = f"The program ended with unsaved changes to {quote(each.name)}."
        answer = messages.ask(window, text, f"A copy was kept on {when}.", ["Recover", "Discard"], cancel="Not now")
        if answer == "Discard":
            each.discard()
        elif answer == "Recover":
            try:
                recovery.recover(each)
            except InputError as error:
                messages.tell_problems(window, f"The copy in {each.file} could not be opened.", error)
            else:
                return True
    return False
