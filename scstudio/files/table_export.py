"""A study as the tables that it can be imported from."""

from __future__ import annotations

from collections.abc import Iterable

from scstudio.core.fields import Field, Scope
from scstudio.core.formats import ExportContext
from scstudio.core.problems import name_some
from scstudio.core.study import Values

Rows = list[list[object]]


def study_tables(context: ExportContext) -> dict[str, Rows]:
    """The stages, links and settings tables, each with its header row."""
    study = context.study
    stage_fields = _used_fields("stage", (stage.values for stage in study.stages.values()), context)
    link_fields = _used_fields("link", (link.values for link in study.links.values()), context)
    placed = any(stage.position for stage in study.stages.values())
    stages: Rows = [["name", *stage_fields, *("xy" if placed else ())]]
    for stage in study.stages.values():
        position = (stage.position or (None, None)) if placed else ()
        stages.append([stage.name, *_cells(stage.values, stage_fields), *position])
    links: Rows = [["source", "target", *link_fields]]
    for link in study.links.values():
        ends = study.stages[link.source].name, study.stages[link.target].name
        links.append([*ends, *_cells(link.values, link_fields)])
    setting_fields = _used_fields("setting", [study.settings], context)
    settings: Rows = [["name", "value"]]
    settings += [[name, text] for name in ("title", "description", "model") if (text := getattr(study, name))]
    settings += [list(row) for row in zip(setting_fields, _cells(study.settings, setting_fields), strict=True)]
    if study.scenarios:
        context.notices.append(f"Tables hold only the base, and not {name_some(list(study.scenarios))}.")
    if study.groups or study.notes:
        context.notices.append("Tables do not hold the drawing's groups and notes.")
    return {"stages": stages, "links": links, "settings": settings}


def _used_fields(scope: Scope, tables: Iterable[Values], context: ExportContext) -> dict[str, Field]:
    used: set[str] = set().union(*tables)
    known = context.catalog.fields(scope)
    if unknown := sorted(used - known.keys()):
        context.notices.append(f"No installed plugin declares {name_some(unknown)}, so the tables leave that out.")
    return {key: field for key, field in known.items() if key in used}


def _cells(values: Values, fields: dict[str, Field]) -> list[object]:
    return [_cell(values.get(key), field) for key, field in fields.items()]


def _cell(value: object, field: Field) -> object:
    # A bare fraction above 1 would be read back as a percentage.
    if isinstance(value, int | float) and not isinstance(value, bool) and (field.unit != "%" or value <= 1):
        return value
    return field.to_text(value) or None
