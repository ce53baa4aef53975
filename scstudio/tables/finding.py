"""Finds a table's header row and its columns' meanings, and the sheets that hold a kind of table."""

from __future__ import annotations

from collections.abc import Sequence

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.catalog import fold_name
from scstudio.core.sheets import Sheet
from scstudio.tables.cells import cell_text
from scstudio.tables.headers import TableRole

ROWS_SEARCHED = 50
# The meaning of a column that is to be kept as a free label, under its own header.
AS_LABEL = "label"


def told_meanings(headers: Sequence[str], role: TableRole, context: ImportContext) -> list[str | None]:
    """What the user says that each header means: "" to leave it out, and None if nothing is said."""
    told = {fold_name(header): meaning for header, meaning in context.columns.items()}
    return [told.get(fold_name(f"{role.name}:{each}"), told.get(fold_name(each))) if told else None for each in headers]


def guess_mapping(headers: Sequence[str], role: TableRole, context: ImportContext) -> list[str]:
    """The user's word first. Then each key takes its best column, and every other meaning the best that is left."""
    mapping = ["" if meaning == AS_LABEL else meaning for meaning in told_meanings(headers, role, context)]
    for column, meaning in enumerate(mapping):
        if meaning:
            named = [each.name for each in role.guesses(meaning, context.catalog) if each.rank == 0]
            mapping[column] = named[0] if named else None  # or it is meant for another table
    guesses = sorted(
        (guess.name not in role.keys, guess.rank, column, guess.name)
        for column, header in enumerate(headers)
        if mapping[column] is None and any(map(str.isalpha, header))
        for guess in role.guesses(header, context.catalog)
    )
    best = dict.fromkeys(filter(None, mapping), -1)
    for _, rank, column, name in guesses:
        # Two equally good columns both get the meaning, and are then refused: neither may win in silence.
        if mapping[column] is None and best.setdefault(name, rank) == rank:
            mapping[column] = name
    return [meaning or "" for meaning in mapping]


def find_header(sheet: Sheet, role: TableRole, context: ImportContext) -> int | None:
    """The index of the row that has the role's keys and the most known columns. A title may look like a header."""
    best, most = None, 0
    rows = sheet.head[:ROWS_SEARCHED]
    widest = max((sum(cell != "" for cell in row) for row in rows), default=0)
    for index, row in enumerate(rows):
        mapping = guess_mapping([cell_text(cell) for cell in row], role, context)
        if set(role.keys) <= set(mapping) and (known := sum(map(bool, mapping))) > most:
            best, most = index, known
            if known > len(role.keys) or sum(cell != "" for cell in row) == widest > 2:
                break
    return best


def meanings_of(sheet: Sheet, role: TableRole, context: ImportContext) -> set[str]:
    """What its columns would mean in this role. It is empty if the role's keys are not there."""
    header = find_header(sheet, role, context)
    if header is None:
        return set()
    return set(guess_mapping([cell_text(cell) for cell in sheet.head[header]], role, context)) - {""}


def find_sheets(sheets: Sequence[Sheet], role: TableRole, context: ImportContext) -> list[Sheet]:
    """The sheet that is named for the role, or else the first with its columns; and all others with the same columns.

    Hidden sheets count only if no visible one will do.
    """
    for hidden in (False, True):
        shown = [sheet for sheet in sheets if sheet.hidden == hidden]
        meanings = [meanings_of(sheet, role, context) for sheet in shown]
        named = [index for index, sheet in enumerate(shown) if role.is_named(sheet.name)]
        if fitting := named or [index for index, found in enumerate(meanings) if found]:
            first = fitting[0]
            alike = [index for index, found in enumerate(meanings) if found and found == meanings[first]]
            return [shown[index] for index in dict.fromkeys([first, *alike])]
    return []
