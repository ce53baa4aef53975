"""Which sheets of a source are read as which table."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.catalog import fold_name
from scstudio.core.problems import InputError, Problem, name_some, quote
from scstudio.core.sheets import Sheet
from scstudio.tables.finding import find_sheets
from scstudio.tables.headers import TableRole


def sheets_with_second_file(path: Path, context: ImportContext) -> list[Sheet]:
    second = context.options.get("second_file")
    return context.sheets(path) + (context.sheets(path.parent / second) if second else [])


def chosen_sheets(sheets: Sequence[Sheet], option: str, context: ImportContext) -> list[Sheet]:
    """Those that the option names, separated by semicolons."""
    names = context.choices[option] = [sheet.name for sheet in sheets]
    text = context.options.get(option) or ""
    found = []
    for wanted in [text] if text in names else filter(None, map(str.strip, text.split(";"))):
        matching = [sheet for sheet in sheets if sheet.name == wanted]
        matching = matching or [sheet for sheet in sheets if fold_name(sheet.name) == fold_name(wanted)]
        if not matching:
            mend = f"There are {name_some(names, 12)}."
            raise InputError(Problem(f"There is no sheet called {quote(wanted)}.", mend, f"Option {quote(option)}"))
        found += matching
    return found


def choose_sheets(
    sheets: Sequence[Sheet], role: TableRole, context: ImportContext, exclude: Sequence[Sheet] = ()
) -> list[Sheet]:
    """By the option `ROLE_sheet`, or else by their names or their columns."""
    return chosen_sheets(sheets, f"{role.name}_sheet", context) or find_sheets(without(sheets, exclude), role, context)


def result_sheets(sheets: Sequence[Sheet]) -> list[Sheet]:
    """A report's own tables, whose figures by item and location could be taken for data."""
    return [sheet for sheet in sheets if sheet.name.startswith(("Result, ", "result-"))]


def without(sheets: Sequence[Sheet], others: Sequence[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if all(sheet is not other for other in others)]


def list_unused_sheets(sheets: Sequence[Sheet], used: Sequence[Sheet], context: ImportContext) -> None:
    if names := [each.name for each in without(sheets, used) if each.head and each.name != "Help"]:
        context.notices.append(f"These sheets are not used: {name_some(names, 8)}.")
