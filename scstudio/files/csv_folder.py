"""A study as a folder with `stages.csv`, `links.csv` and, optionally, `settings.csv`."""

from __future__ import annotations

import contextlib
from pathlib import Path

from scstudio.core.formats import ExportContext, ImportContext
from scstudio.core.problems import InputError, Problem, printable
from scstudio.core.study import StudyData
from scstudio.files.atomic import replacing
from scstudio.files.delimited import read_delimited, to_csv
from scstudio.files.table_export import study_tables
from scstudio.files.table_import import study_from_sheets

_TABLES = ("stages", "links", "settings")


def read(path: Path, context: ImportContext) -> StudyData:
    """Any of the three files stands for its folder. A file of another name is a stages table by itself."""
    files = _find_tables(path)
    if "stages" not in files:
        mend = "Choose a folder that holds stages.csv and links.csv."
        raise InputError(Problem("There is no stages.csv here.", mend, printable(str(path))))
    if "links" not in files:
        context.notices.append("There is no links.csv, so the stages are not linked.")
    sheets = {}
    problems: list[Problem] = []
    for table, file in files.items():
        try:
            sheets[table] = read_delimited(file, context.notices)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return study_from_sheets(sheets["stages"], sheets.get("links"), sheets.get("settings"), context)


def write(path: Path, context: ExportContext) -> None:
    path.mkdir(exist_ok=True)
    # No file is replaced until all three have been written.
    with contextlib.ExitStack() as stack:
        for name, rows in study_tables(context).items():
            stack.enter_context(replacing(path / f"{name}.csv")).write_bytes(to_csv(rows))


def _find_tables(path: Path) -> dict[str, Path]:
    if not path.is_dir() and path.stem.lower() not in _TABLES:
        return {"stages": path}
    folder = path if path.is_dir() else path.parent
    by_name = {file.name.lower(): file for file in sorted(folder.iterdir())}
    found = {table: by_name.get(f"{table}.csv") or by_name.get(f"{table}.tsv") for table in _TABLES}
    if not path.is_dir():
        found[path.stem.lower()] = path
    return {table: file for table, file in found.items() if file}
