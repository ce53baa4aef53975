"""Writes the accepted parameters for the ERP to load, as a workbook or as text."""

from __future__ import annotations

from collections.abc import Container, Sequence
from pathlib import Path
from typing import NamedTuple

from scstudio.core.fields.units import count_of
from scstudio.core.problems import InputError, Problem, name_some, printable
from scstudio.core.recommendations import EXPORTED, Recommendations, Status
from scstudio.core.study.conventions import Conventions
from scstudio.core.study.records import StudyData
from scstudio.files.atomic import write_atomically
from scstudio.files.erp.parameters import ParameterList
from scstudio.files.grids.delimited import looks_like_a_formula, to_delimited
from scstudio.files.opening import explained

# The import passes over a text file of this name, so that it can lie beside the data.
USUAL_NAME = "Accepted parameters"
_FORMATS = {".xlsx": "Workbook", ".csv": "CSV", ".txt": "Text with tabs"}


class Exported(NamedTuple):
    summary: str
    notices: list[str]


def parameter_formats(study: StudyData) -> dict[str, str]:
    """Titles by file ending, with the kind that the study came from first."""
    delimiter = study.conventions.delimiter if study.conventions else ""
    first = {"": ".xlsx", "\t": ".txt"}.get(delimiter, ".csv")
    return {first: _FORMATS[first]} | _FORMATS


def require_parameter_path(path: Path, study: StudyData) -> None:
    if path.suffix.lower() not in _FORMATS:
        mend = f"Choose a name that ends in {', '.join(_FORMATS)}."
        raise InputError(Problem("Parameters cannot be written under this name.", mend, printable(str(path))))
    source = Path(study.source.location).resolve() if study.source else None
    own_table = study.conventions and path.stem == study.conventions.sheet and path.exists()
    if path.resolve() == source or (own_table and path.resolve().parent == source):
        raise InputError(
            Problem("The study was imported from this file.", "Choose another name.", printable(str(path)))
        )


def rows_to_export(
    recommendations: Recommendations, study: StudyData, only: Container[str] | None = None
) -> tuple[list[int], list[str]]:
    """The accepted rows among the stages that are `only` wanted, and notices of those that are left out."""
    ids, statuses = recommendations.table.stage_ids, recommendations.statuses(study)
    accepted = [row for row, status in enumerate(statuses) if status in EXPORTED]
    rows = [row for row in accepted if only is None or ids[row] in only]
    notices = []
    if lapsed := [recommendations.table["name"][row] for row, each in enumerate(statuses) if each is Status.CHANGED]:
        notices.append(f"Left out until reviewed again, since the recommendation has changed: {name_some(lapsed)}.")
    if hidden := len(accepted) - len(rows):
        notices.append(f"The filter leaves out {count_of(hidden, 'accepted row')}.")
    if not rows:
        mend = " ".join([*notices, "Accept some recommendations first."])
        raise InputError(Problem("There is no accepted recommendation to export.", mend))
    return rows, notices


def write_parameters(
    path: Path, recommendations: Recommendations, study: StudyData, only: Container[str] | None = None
) -> Exported:
    """Raises `InputError`, with the old file left whole."""
    require_parameter_path(path, study)
    chosen, notices = rows_to_export(recommendations, study, only)
    parameters, conventions = ParameterList(recommendations, study, chosen), study.conventions or Conventions()
    notices += parameters.notices
    with explained(path, "written", "Choose another place, or free some space there. The old file is unchanged."):
        if path.suffix.lower() == ".xlsx":
            _write_workbook(path, parameters.rows, conventions)
        else:
            notices += _write_text(path, parameters.rows, conventions)
    passed_over = path.suffix.lower() != ".xlsx" and path.stem == USUAL_NAME
    if study.source and path.resolve().parent == Path(study.source.location).resolve() and not passed_over:
        notices.append("It is in the folder that Refresh reads, which would take it for data. Move it first.")
    return Exported(f"Wrote the parameters of {count_of(len(chosen), 'stage')} to {printable(path.name)}.", notices)


def _write_workbook(path: Path, rows: Sequence[Sequence[object]], conventions: Conventions) -> None:
    from scstudio.files.reports.book import writing_book  # XlsxWriter would hold up the window's start

    # Codes are formatted as text, so that they keep their zeros even when someone edits them.
    formats = ["@" if any(isinstance(cell, str) for cell in cells) else "" for cells in zip(*rows[1:], strict=True)]
    with writing_book(path) as book:
        book.add_table(conventions.sheet or USUAL_NAME, rows, formats)


def _write_text(path: Path, rows: Sequence[Sequence[object]], conventions: Conventions) -> list[str]:
    usual = ";" if conventions.decimal == "," else ","
    delimiter = "\t" if path.suffix.lower() == ".txt" else conventions.delimiter.strip('\t\r\n"') or usual
    text, notices = to_delimited(rows, delimiter, conventions.decimal), []
    try:
        data = text.encode(conventions.encoding or "utf-8-sig")
    except (UnicodeError, LookupError):
        data = text.encode("utf-8-sig", "replace")
        notices.append("It is written in UTF-8, since the imported file's encoding cannot hold all of its text.")
    write_atomically(path, data)
    if guarded := sorted(
        {cell for row in rows for cell in row if isinstance(cell, str) and looks_like_a_formula(cell)}
    ):
        notices.append(
            f"An apostrophe is put before {name_some(guarded)}, or a spreadsheet would run it as a formula. "
            "A workbook needs none."
        )
    return notices
