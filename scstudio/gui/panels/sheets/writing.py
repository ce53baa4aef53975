"""Writes typed or pasted cells into the study: all of them as one undo step, or none."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

from scstudio.core.fields.field import Field, Scope
from scstudio.core.fields.numbers import infer_decimal_mark
from scstudio.core.geometry.layout import place_new_stages
from scstudio.core.problems import BadValueError, InputError, Problem, did_you_mean, quote
from scstudio.core.study.graph import loop_problems
from scstudio.core.study.records import StudyData
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.editors import NAME

KEY_FIELDS: dict[Scope, dict[str, Field]] = {
    "stage": {"name": NAME},
    "link": {
        "source": Field("source", "Source", "text", help="The supplier's name."),
        "target": Field("target", "Target", "text", help="The customer's name."),
    },
}
_MOST_SUGGESTIONS = 10


class Row(NamedTuple):
    """Texts by storage key, for a stage or a link, or for a new one if `id` is None."""

    id: str | None
    cells: dict[str, str]


def write_rows(document: Document, scope: Scope, rows: list[Row], label: str) -> None:
    fields = document.registry.catalog.fields_among(scope, {key for row in rows for key in row.cells})
    numbers = {
        text
        for row in rows
        for key, text in row.cells.items()
        if key in fields and fields[key].type in ("number", "integer")
    }
    decimal = infer_decimal_mark(numbers, None) if len(numbers) > 1 else None
    problems: list[Problem] = []
    with document.edit(label) as study:
        ids = _write_stages(study, rows, problems) if scope == "stage" else _write_links(study, rows, problems)
        changes: dict[str, dict[str, Any]] = {}
        for number, (item_id, row) in enumerate(zip(ids, rows, strict=True), 1):
            for key in (key for key in row.cells if key in fields):
                try:
                    changes.setdefault(item_id, {})[key] = fields[key].parse(row.cells[key], decimal)
                except BadValueError as error:
                    name = (
                        study.stages[item_id].name
                        if scope == "stage"
                        else item_id and study.link_name(study.links[item_id])
                    )
                    problems.append(
                        Problem(
                            error.message,
                            error.mend,
                            f"{quote(name) if name else f'Row {number}'}, {fields[key].label}",
                        )
                    )
        if problems:
            raise InputError(problems)
        study.set_values(changes if scope == "stage" else {}, changes if scope == "link" else {}, document.scenario)
        place_new_stages(study)


def _write_stages(study: StudyData, rows: list[Row], problems: list[Problem]) -> list[str]:
    ids, named = [], []
    for number, row in enumerate(rows, 1):
        name = row.cells.get("name", "").strip()
        ids.append(row.id or study.add_stage(name))
        if row.id is None or "name" in row.cells:
            study.rename_stage(ids[-1], name)
            named.append(name)
            if not name:
                problems.append(
                    Problem("A stage needs a name.", "Enter one.", f"Row {number}" if len(rows) > 1 else "")
                )
    uses = Counter(stage.name for stage in study.stages.values()) if named else Counter()
    repeated = [name for name in dict.fromkeys(named) if name and uses[name] > 1]
    problems += [Problem(f"Another stage is called {quote(name)}.", "Choose a different name.") for name in repeated]
    return ids


def _write_links(study: StudyData, rows: list[Row], problems: list[Problem]) -> list[str]:
    """A new link that is refused has the id ""."""
    by_name = {stage.name: stage.id for stage in study.stages.values()}
    ids, relinked = [], False
    for number, row in enumerate(rows, 1):
        names = {
            end: row.cells.get(end, "").strip() for end in KEY_FIELDS["link"] if end in row.cells or row.id is None
        }
        for name in (name for name in names.values() if name not in by_name):
            hint = did_you_mean(name, by_name) if len(problems) < _MOST_SUGGESTIONS else ""
            problems.append(
                Problem(
                    f"There is no stage called {quote(name)}.",
                    f"{hint}Use a stage's name.",
                    f"Row {number}" if len(rows) > 1 else "",
                )
            )
        ends = {end: by_name[name] for end, name in names.items() if name in by_name}
        relinked = relinked or bool(ends)
        if row.id:
            link = study.links[row.id]
            study.links[row.id] = link._replace(
                source=ends.get("source", link.source), target=ends.get("target", link.target)
            )
        ids.append(row.id or (study.add_link(ends["source"], ends["target"]) if len(ends) == 2 else ""))
    if relinked:
        problems += loop_problems(study)
    return ids
