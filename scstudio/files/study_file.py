"""The `.scstudy` file: JSON in a stable order, one stage a line, holding inputs and nothing that runs."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from scstudio.core.declarations.formats import ExportContext, ImportContext
from scstudio.core.problems import InputError, Problem, quote
from scstudio.core.study.conventions import ColumnFormat, Conventions
from scstudio.core.study.records import (
    BASE_SCENARIO,
    DataSource,
    Group,
    LinkRecord,
    Note,
    Review,
    Scenario,
    StageRecord,
    StudyData,
    Threshold,
    merged,
)
from scstudio.files.atomic import write_atomically
from scstudio.files.limits import read_limited
from scstudio.files.safe_json import parse_json

FORMAT_NAME = "scstudy"
FORMAT_VERSION = 2
# Entry n turns a version-n document into version n + 1. Every released version needs one, with a test.
MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {
    # Version 2 only adds keys. The host moves values to the shared fields, since plugins say which those are.
    1: lambda document: {**document, "version": 2},
}

_MEND = "Correct it in a text editor, or go back to an earlier copy."
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def read(path: Path, context: ImportContext) -> StudyData:
    study = from_bytes(read_limited(path), path.name)
    if study.source and "://" not in study.source.location:
        study.source = study.source._replace(location=os.path.normpath(path.resolve().parent / study.source.location))
    return study


def write(path: Path, context: ExportContext) -> None:
    study = context.study
    if study.source and "://" not in study.source.location:  # a file is named from the study's own folder
        try:
            location = Path(os.path.relpath(study.source.location, path.resolve().parent)).as_posix()
        except ValueError:  # on another drive, or on a network share
            location = study.source.location
        study = replace(study, source=study.source._replace(location=location))
    write_atomically(path, to_bytes(study))


def to_bytes(study: StudyData) -> bytes:
    head = {"format": FORMAT_NAME, "version": FORMAT_VERSION}
    head |= _filled(title=study.title, description=study.description, model=study.model)
    head |= _filled(source=study.source and study.source._asdict())
    head |= _filled(conventions=study.conventions and _conventions_entry(study.conventions))
    head |= _filled(threshold=study.threshold and study.threshold._asdict())
    head |= _filled(value_versions=_sorted(study.value_versions), settings=_sorted(study.settings))
    head |= _filled(card_positions={key: _sorted(each) for key, each in _sorted(study.card_positions).items()})
    stages = (
        {"id": each.id, "name": each.name, **_filled(position=_position(each), values=_sorted(each.values))}
        for each in study.stages.values()
    )
    links = (
        {"id": each.id, "source": each.source, "target": each.target, **_filled(values=_sorted(each.values))}
        for each in study.links.values()
    )
    parts = [f"{_encode(key)}: {_encode(value)}" for key, value in head.items()]
    parts += [_block('"stages": [', map(_encode, stages), "]"), _block('"links": [', map(_encode, links), "]")]
    groups = [
        {"id": g.id, "name": g.name, "members": sorted(g.members), **_filled(collapsed=g.collapsed)}
        for g in study.groups.values()
    ]
    notes = [{"id": each.id, "text": each.text, "position": _position(each)} for each in study.notes.values()]
    reviews = [_review_entry(key, study.reviews[key]) for key in study.stages if key in study.reviews]
    optional = _filled(groups=groups, notes=notes, reviews=reviews)
    parts += [_block(f'"{key}": [', map(_encode, rows), "]") for key, rows in optional.items()]
    parts.append(_block('"scenarios": [', map(_scenario_text, study.scenarios.values()), "]"))
    # Half of a surrogate pair becomes the JSON escape that reads back as itself.
    return (_block("{", parts, "}") + "\n").encode("utf-8", "backslashreplace")


def from_bytes(data: bytes, file_name: str) -> StudyData:
    from scstudio.files.study_schema import shape_problems  # pydantic is slow to import, and saving needs none

    document = _upgraded(parse_json(data, file_name, _MEND), file_name)
    problems = shape_problems(document, file_name, _MEND) or list(_reference_problems(document, file_name))
    if problems:
        raise InputError(problems)
    study = StudyData(**{key: document.get(key, "") for key in ("title", "description", "model")})
    study.source = DataSource(**document["source"]) if "source" in document else None
    study.value_versions = document.get("value_versions", {})
    study.settings = merged({}, document.get("settings", {}))
    study.card_positions = {
        key: {text: (float(x), float(y)) for text, (x, y) in positions.items()}
        for key, positions in document.get("card_positions", {}).items()
    }
    for each in document["stages"]:
        position = (float(each["position"][0]), float(each["position"][1])) if "position" in each else None
        study.stages[each["id"]] = StageRecord(each["id"], each["name"], _values(each), position)
    for each in document["links"]:
        study.links[each["id"]] = LinkRecord(each["id"], each["source"], each["target"], _values(each))
    for each in document.get("groups", ()):
        study.groups[each["id"]] = Group(**{**each, "members": frozenset(each["members"])})
    for each in document.get("notes", ()):
        study.notes[each["id"]] = Note(
            each["id"], each["text"], (float(each["position"][0]), float(each["position"][1]))
        )
    for each in document.get("scenarios", ()):
        off = {key: frozenset(each.get(key, ())) for key in ("stages_off", "links_off")}
        study.scenarios[each["name"]] = Scenario(**{**each, **off})
    for each in document.get("reviews", ()):
        study.reviews[each["stage"]] = Review(each["verdict"], each["recommended"], each.get("overrides", {}))
    study.threshold = Threshold(**document["threshold"]) if "threshold" in document else None
    if entry := document.get("conventions"):
        columns = {key: ColumnFormat(**column) for key, column in entry["columns"].items()}
        study.conventions = Conventions(**{**entry, "columns": columns})
    return study


def _review_entry(stage_id: str, review: Review) -> dict[str, Any]:
    entry = {"stage": stage_id, "verdict": review.verdict, "recommended": _sorted(review.recommended)}
    return entry | _filled(overrides=_sorted(review.overrides))


def _conventions_entry(conventions: Conventions) -> dict[str, Any]:
    blank = vars(ColumnFormat(""))
    columns = {
        key: {name: value for name, value in vars(column).items() if name == "header" or value != blank[name]}
        for key, column in conventions.columns.items()
    }
    return _filled(**vars(conventions)) | {"columns": columns}


def _values(entry: dict[str, Any]) -> dict[str, Any]:
    values: dict[str, Any] = entry.get("values", {})
    return merged({}, values) if None in values.values() else values


def _filled(**entries: Any) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value}


def _sorted(values: Mapping[str, Any]) -> dict[str, Any]:
    return dict(sorted(values.items()))


def _position(stage: StageRecord | Note) -> list[float]:
    return [int(each) if each == int(each) else each for each in stage.position or ()]


def _block(opening: str, entries: Iterable[str], closing: str) -> str:
    body = ",\n".join(entries).replace("\n", "\n  ")
    return f"{opening}\n  {body}\n{closing}" if body else opening + closing


def _scenario_text(scenario: Scenario) -> str:
    head = {"name": scenario.name} | _filled(
        settings=_sorted(scenario.settings),
        stages_off=sorted(scenario.stages_off),
        links_off=sorted(scenario.links_off),
    )
    parts = [f"{_encode(key)}: {_encode(value)}" for key, value in head.items()]
    for key, by_id in _filled(stages=scenario.stages, links=scenario.links).items():
        rows = (f"{_encode(item_id)}: {_encode(_sorted(values))}" for item_id, values in _sorted(by_id).items())
        parts.append(_block(f'"{key}": {{', rows, "}"))
    return _block("{", parts, "}")


def _upgraded(document: Any, file_name: str) -> dict[str, Any]:
    if not isinstance(document, dict) or document.get("format") != FORMAT_NAME:
        message = f'This is not a study file: it lacks "format": "{FORMAT_NAME}".'
        raise InputError(Problem(message, "Choose a file that Supply Chain Studio saved.", file_name))
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(
            Problem('The study file is damaged: "version" must be a whole number from 1.', _MEND, file_name)
        )
    if version > FORMAT_VERSION:
        message = (
            f"It was saved by a newer release, in format version {version}; this one reads up to {FORMAT_VERSION}."
        )
        raise InputError(Problem(message, "Upgrade Supply Chain Studio to open it.", file_name))
    for step in range(version, FORMAT_VERSION):
        document = MIGRATIONS[step](document)
    return document  # type: ignore[no-any-return]


def _repeated(keys: Iterable[str]) -> list[str]:
    listed = list(keys)
    return [key for key, count in Counter(listed).items() if count > 1] if len(set(listed)) < len(listed) else []


def _reference_problems(document: dict[str, Any], file_name: str) -> Iterator[Problem]:
    for table in ("stages", "links", "groups", "notes"):
        for item_id in _repeated(each["id"] for each in document.get(table, ())):
            yield Problem(f"The id {quote(item_id)} is used twice.", "Give each its own.", f"{file_name}, {table}")
    names = [each["name"] for each in document.get("scenarios", ())]
    for name in _repeated([BASE_SCENARIO, "", *names]):
        yield Problem(f"The name {quote(name)} is taken or blank.", "Rename the scenario.", f"{file_name}, scenarios")
    stage_ids = {each["id"] for each in document["stages"]}
    members = [member for group in document.get("groups", ()) for member in group["members"]]
    clashing = {each["id"] for each in document.get("groups", ())} & stage_ids
    for stage_id in sorted({*_repeated(members), *clashing} | (set(members) - stage_ids)):
        message = f"The id {quote(stage_id)} is not that of one stage in one group."
        yield Problem(message, "Correct it, or delete the group.", f"{file_name}, groups")
    reviewed = [review["stage"] for review in document.get("reviews", ())]
    for stage_id in sorted({*_repeated(reviewed)} | (set(reviewed) - stage_ids)):
        message = f"The id {quote(stage_id)} is not that of one stage with one review."
        yield Problem(message, "Correct it, or delete the review.", f"{file_name}, reviews")
    for link in document["links"]:
        for end in ("source", "target"):
            if link[end] not in stage_ids:
                message = f"Its {end} is {quote(link[end])}, and no stage has that id."
                yield Problem(message, "Correct the id, or delete the link.", f"{file_name}, link {quote(link['id'])}")
