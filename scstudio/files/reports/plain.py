"""A result as JSON or CSV."""

from __future__ import annotations

import json
import re
from pathlib import Path

from scstudio.core.declarations.formats import ExportContext
from scstudio.core.problems import name_some
from scstudio.core.recommendations import work_list_of
from scstudio.files.atomic import write_atomically
from scstudio.files.grids.delimited import to_csv
from scstudio.files.tables.network_export import Rows, write_csv_files


def write_json(path: Path, context: ExportContext) -> None:
    assert context.result
    document = context.result.to_json() | {"assumptions": context.assumptions, "versions": context.versions}
    write_atomically(path, (json.dumps(document, indent=1) + "\n").encode())


def write_csv(path: Path, context: ExportContext) -> None:
    """The stages table, or else the first table, or else the summary."""
    tables = _tables(context)
    name = "stages" if "stages" in tables else next(iter(tables))
    write_atomically(path, to_csv(tables[name]))
    if others := [each for each in tables if each not in (name, "summary")]:
        context.notices.append(
            f"A CSV file holds one table, so {name_some(others)} is left out. A folder gets them all."
        )


def write_folder(path: Path, context: ExportContext) -> None:
    """The names differ from those of input tables, so that the folder that a study came from is safe to use."""
    assert context.result
    view = work_list_of(context.result, context.model)
    files = {
        "recommendations" if view and name == view.table else "result-" + re.sub(r"\W", "-", name): rows
        for name, rows in _tables(context).items()
    }
    write_csv_files(path, files)


def _tables(context: ExportContext) -> dict[str, Rows]:
    result = context.result
    assert result
    tables: dict[str, Rows] = {
        name: [list(each.columns), *map(list, zip(*each.columns.values(), strict=True))]
        for name, each in result.tables.items()
    }
    summary: Rows = [["name", "value", "unit"], ["model", result.model, None], ["status", result.status, None]]
    summary += [["summary", result.summary, None]] if result.summary else []
    summary += [
        [name, value, result.units.name(result.output(name).unit.replace("%", "fraction"))]
        for name, value in result.metrics.items()
    ]
    summary += [
        [word, text, None]
        for word, texts in (("notice", result.notices), ("assumption", context.assumptions))
        for text in texts
    ]
    return tables | {
        "summary": summary + [[f"version of {name}", version, None] for name, version in context.versions.items()]
    }
