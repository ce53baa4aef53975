"""Parts of a study, for copying and pasting."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import count

from scstudio.core.study.records import Position, StudyData


def extract(study: StudyData, stage_ids: Collection[str], note_ids: Collection[str] = ()) -> StudyData:
    """These stages and notes, with the links among them and the groups that they fill."""
    return StudyData(
        stages={key: stage for key, stage in study.stages.items() if key in stage_ids},
        links={key: link for key, link in study.links.items() if link.source in stage_ids and link.target in stage_ids},
        groups={key: group for key, group in study.groups.items() if all(each in stage_ids for each in group.members)},
        notes={key: note for key, note in study.notes.items() if key in note_ids},
        value_versions=study.value_versions,
    )


def insert(study: StudyData, fragment: StudyData, shift: Position) -> tuple[list[str], list[str]]:
    """Add a fragment under new ids, renaming stages whose names are taken. Return the new stages' and notes' ids."""

    def shifted(position: Position | None) -> Position:
        x, y = position or (0.0, 0.0)
        return x + shift[0], y + shift[1]

    taken = {stage.name for stage in study.stages.values()}
    new_id = {}
    for stage in fragment.stages.values():
        name = stage.name if stage.name not in taken else _copy_name(stage.name, taken)
        taken.add(name)
        new_id[stage.id] = study.add_stage(name, stage.values, shifted(stage.position))
    for link in fragment.links.values():
        study.add_link(new_id[link.source], new_id[link.target], link.values)
    for group in fragment.groups.values():
        study.add_group(group.name, [new_id[each] for each in group.members], collapsed=group.collapsed)
    return list(new_id.values()), [
        study.add_note(note.text, shifted(note.position)) for note in fragment.notes.values()
    ]


def _copy_name(name: str, taken: Collection[str]) -> str:
    stem = re.sub(r" copy( \d+)?$", "", name)
    names = (f"{stem} copy {number}" if number > 1 else f"{stem} copy" for number in count(1))
    return next(each for each in names if each not in taken)
