"""A result as JSON or CSV."""

from __future__ import annotations

import json
from pathlib import Path

from scstudio.core.formats import ExportContext
from scstudio.core.problems import name_some
from scstudio.files.atomic import write_atomically
from scstudio.files.delimited import to_csv


def write_json(path: Path, context: ExportContext) -> None:
    assert context.result
    write_atomically(path, (json.dumps(context.result.to_json(), indent=1) + "\n").encode())


def write_csv(path: Path, context: ExportContext) -> None:
    """The stages table, or else the first table, or else the metrics."""
    result = context.result
    assert result
    if not result.tables:
        write_atomically(path, to_csv([("name", "value"), *result.metrics.items()]))
        return
    name = "stages" if "stages" in result.tables else next(iter(result.tables))
    columns = result.tables[name].columns
    write_atomically(path, to_csv([list(columns), *zip(*columns.values(), strict=True)]))
    if others := [each for each in result.tables if each != name]:
        context.notices.append(f"A CSV file holds one table, so {name_some(others)} is left out.")
