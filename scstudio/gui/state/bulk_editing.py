"""One change to a field at many stages or links."""

from __future__ import annotations

from collections.abc import Collection

from scstudio.core.fields.adjustments import Adjustment
from scstudio.core.fields.field import Field, Scope
from scstudio.core.fields.units import count_of
from scstudio.core.problems import BadValueError, quote
from scstudio.gui.state.document import Document


def adjust(
    document: Document, scope: Scope, ids: Collection[str], key: str, field: Field, adjustment: Adjustment
) -> None:
    """All of them as one undo step, or none: `BadValueError` names the first whose value would be out of range."""
    study, scenario = document.study, document.scenario
    if scope == "setting":
        value = adjustment.apply(field, document.shown.settings.get(key))
        with document.edit(f"change {field.label_in_a_sentence}") as draft:
            draft.set_settings({key: value}, scenario)
        blanks = int(value is None)
    else:
        values_of = study.stage_values if scope == "stage" else study.link_values
        changes = {}
        for each in ids:
            try:
                value = adjustment.apply(field, values_of(each, scenario).get(key))
            except BadValueError as error:
                name = study.stages[each].name if scope == "stage" else study.link_name(study.links[each])
                raise BadValueError(f"At {quote(name)}, {error.message}", error.mend) from error
            if value is not None:
                changes[each] = {key: value}
        with document.edit(f"change {field.label_in_a_sentence}") as draft:
            draft.set_values(changes if scope == "stage" else {}, changes if scope == "link" else {}, scenario)
        blanks = len(ids) - len(changes)
    if blanks:
        document.announced.emit(f"{count_of(blanks, 'value')} stayed blank, with no number to change.")
