"""A study as the tables that it can be imported from."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from scstudio.core.declarations.formats import ExportContext
from scstudio.core.fields.field import Field, Scope
from scstudio.core.study.records import Values
from scstudio.files.atomic import replacing
from scstudio.files.grids.delimited import to_csv
from scstudio.files.tables.side_tables import ABOUT, SWITCHED_OFF, VERSION_OF

Rows = list[list[object]]


def write_folder(path: Path, context: ExportContext) -> None:
    tables = study_tables(context)
    # A table left from an earlier export would be read back with the new ones, so it is emptied.
    write_csv_files(
        path, {name: rows for name, rows in tables.items() if _is_needed(name, rows) or (path / f"{name}.csv").exists()}
    )


def write_csv_files(folder: Path, tables: dict[str, Rows]) -> None:
    """No file is replaced until all have been written."""
    folder.mkdir(exist_ok=True)
    with contextlib.ExitStack() as stack:
        for name, rows in tables.items():
            stack.enter_context(replacing(folder / f"{name}.csv")).write_bytes(to_csv(rows))


def needed_tables(context: ExportContext) -> dict[str, Rows]:
    return {name: rows for name, rows in study_tables(context).items() if _is_needed(name, rows)}


def study_tables(context: ExportContext) -> dict[str, Rows]:
    """Each with its header row."""
    study = context.study
    if study.reviews and context.result is None:
        context.notices.append("The tables do not hold the reviews of recommendations. A .scstudy file does.")
    stage_fields = _used_fields("stage", (stage.values for stage in study.stages.values()), context)
    link_fields = _used_fields("link", (link.values for link in study.links.values()), context)
    placed = any(stage.position for stage in study.stages.values())
    stages: Rows = [["name", *stage_fields, *("xy" if placed else ())]]
    for stage in study.stages.values():
        stages.append(
            [stage.name, *_cells(stage.values, stage_fields), *((stage.position or (None, None)) if placed else ())]
        )
    links: Rows = [["source", "target", *link_fields]]
    for link in study.links.values():
        links.append(
            [study.stages[link.source].name, study.stages[link.target].name, *_cells(link.values, link_fields)]
        )
    settings: Rows = [["name", "value"], *([name, text] for name in ABOUT if (text := getattr(study, name)))]
    versions = dict.fromkeys(sorted(study.owners()), 1) | dict(study.value_versions)
    settings += [[VERSION_OF + owner, version] for owner, version in versions.items()]
    settings += _named_cells("setting", study.settings, context)
    groups: Rows = [["number", "group", "stage", "collapsed"]]
    for number, group in enumerate(study.groups.values(), 1):
        names = sorted(study.stages[key].name for key in group.members)
        groups += [[number, group.name, name, "yes" if group.collapsed else "no"] for name in names]
    notes: Rows = [["text", "x", "y"], *([note.text, *note.position] for note in study.notes.values())]
    scenarios: Rows = [["scenario", "stage", "link", "field", "value"], *_scenario_rows(context)]
    return {
        "stages": stages,
        "links": links,
        "settings": settings,
        "scenarios": scenarios,
        "groups": groups,
        "notes": notes,
    }


def _is_needed(name: str, rows: Rows) -> bool:
    return name in ("stages", "links", "settings") or len(rows) > 1


def _scenario_rows(context: ExportContext) -> Iterator[list[object]]:
    study = context.study
    places: dict[Scope, dict[str, list[object]]] = {
        "stage": {key: [stage.name, None] for key, stage in study.stages.items()},
        "link": {key: [None, number] for number, key in enumerate(study.links, 1)},
    }
    for name, scenario in study.scenarios.items():
        rows: Rows = [[name, None, None, *cells] for cells in _named_cells("setting", scenario.settings, context)]
        for scope, place_of in places.items():
            overrides, off = (
                (scenario.stages, scenario.stages_off) if scope == "stage" else (scenario.links, scenario.links_off)
            )
            for key in (key for key in place_of if key in overrides or key in off):
                changes = _named_cells(scope, overrides.get(key, {}), context) + (
                    [[SWITCHED_OFF, "yes"]] if key in off else []
                )
                rows += [[name, *place_of[key], *cells] for cells in changes]
        if study.orphaned_overrides(name):
            context.notices.append(f"Overrides of deleted stages and links are left out of the scenario {name!r}.")
        yield from rows or [[name, None, None, None, None]]


def _used_fields(scope: Scope, tables: Iterable[Values], context: ExportContext) -> dict[str, Field | None]:
    """None stands for a field of a plugin that is not installed."""
    used: set[str] = set().union(*tables)
    known = context.catalog.fields_among(scope, used)
    return {key: known.get(key) for key in [*known, *sorted(used - known.keys())]}


def _named_cells(scope: Scope, values: Values, context: ExportContext) -> Rows:
    fields = _used_fields(scope, [values], context)
    return [list(pair) for pair in zip(fields, _cells(values, fields), strict=True)]


def _cells(values: Values, fields: dict[str, Field | None]) -> list[object]:
    return [None if values.get(key) is None else _cell(values[key], field) for key, field in fields.items()]


def _cell(value: object, field: Field | None) -> object:
    if field is None:
        return json.dumps(value, ensure_ascii=False)
    # A bare fraction above 1 would be read back as a percentage.
    if isinstance(value, int | float) and not isinstance(value, bool) and (field.unit != "%" or value <= 1):
        return value
    return field.to_text(value)
