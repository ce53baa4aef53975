"""Updates a study by name from imported data, keeping its layout, its scenarios and whatever the data leaves out."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Mapping, Sequence

from scstudio.core.fields.units import count_of
from scstudio.core.problems import InputError, Problem, name_some
from scstudio.core.study.graph import loop_problems
from scstudio.core.study.records import StudyData


def update_by_name(
    study: StudyData,
    incoming: StudyData,
    blanks: Mapping[str, Sequence[str]],
    *,
    remove_missing: bool = False,
    finish: Callable[[StudyData], None] = lambda study: None,
) -> list[str]:
    """Change `study` in place, and say what changed. Parallel links are matched in order.

    `finish` works out what follows from the updated study, before the changes are counted.
    """
    ours, theirs = study.units().period, incoming.settings.get("period")
    if theirs and theirs != ours and study.stages:
        raise InputError(Problem(f"The data is in {theirs}s, and the study in {ours}s.", "Convert one of them."))
    before = study.copy()
    by_name = {stage.name: stage.id for stage in study.stages.values()}
    stage_ids = {key: by_name.get(stage.name) or study.add_stage(stage.name) for key, stage in incoming.stages.items()}
    unmatched: dict[tuple[str, str], deque[str]] = defaultdict(deque)
    for link in study.links.values():
        unmatched[link.source, link.target].append(link.id)
    link_ids = {}
    for key, link in incoming.links.items():
        ends = stage_ids[link.source], stage_ids[link.target]
        link_ids[key] = unmatched[ends].popleft() if unmatched[ends] else study.add_link(*ends)
    study.set_values(
        {
            stage_ids[key]: {**dict.fromkeys(blanks.get(key, ())), **each.values}
            for key, each in incoming.stages.items()
        },
        {link_ids[key]: {**dict.fromkeys(blanks.get(key, ())), **each.values} for key, each in incoming.links.items()},
    )
    study.set_settings(incoming.settings)
    absent = list(before.stages.keys() - stage_ids.values())
    if remove_missing:
        study.remove(absent, [key for keys in unmatched.values() for key in keys] if incoming.links else ())
    if (loops := loop_problems(study)) and not loop_problems(before):
        raise InputError(loops)
    finish(study)
    notices = [
        f"{noun.capitalize()}s: {_changes(old, new)}."
        for noun, old, new in (("stage", before.stages, study.stages), ("link", before.links, study.links))
    ]
    if absent and not remove_missing and incoming.links:
        names = sorted(before.stages[key].name for key in absent)
        notices.append(
            f"The data does not mention {count_of(len(names), 'stage')}, kept as before: {name_some(names)}."
        )
    return notices


def _changes(old: Mapping[str, object], new: Mapping[str, object]) -> str:
    counts = {
        "added": len(new.keys() - old.keys()),
        "changed": sum(old[key] != new[key] for key in old.keys() & new.keys()),
        "removed": len(old.keys() - new.keys()),
    }
    return ", ".join(f"{count:,} {word}" for word, count in counts.items() if count) or "no change"
