"""Changing the study's period, which may convert its numbers or only relabel them."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from scstudio.core.fields.calendar import length_ratio
from scstudio.core.fields.units import Units
from scstudio.core.study.conversion import convert_period
from scstudio.gui.state.document import Document
from scstudio.gui.widgets import messages

CONVERT, RELABEL = "Convert", "Only relabel"


def change_period(document: Document, period: str, window: QWidget) -> None:
    """Ask which is meant, unless the study has no numbers yet. Either is one undo step, for all scenarios."""
    old, new = document.study.units(), Units(period)
    answer: str | None = RELABEL
    if period != old.period and document.study.stages:
        before, relabelled = old.text(14, "{periods}"), new.text(14, "{periods}")
        after = new.text(float(14 / length_ratio(old.period, period)), "{periods}")
        more = (
            f"Converting keeps their meaning, in every scenario: {before} becomes {after}.\n"
            f"Relabelling keeps the numbers: {before} becomes {relabelled}."
        )
        answer = messages.ask(window, f"Convert all times and rates to {period}s?", more, [CONVERT, RELABEL])
    if answer == RELABEL:
        with document.edit("set period") as study:
            study.set_settings({"period": period})
    elif answer == CONVERT:
        with document.edit(f"convert to {period}s") as study:
            notices = convert_period(study, period, document.registry.catalog)
        if notices:
            messages.tell(window, f"The study is now in {period}s.", "\n\n".join(notices))
