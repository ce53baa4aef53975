"""Notes how tables write their headers, units and numbers, for an export to write them alike."""

from __future__ import annotations

import re
from collections.abc import Sequence

from scstudio.core.fields.numbers import exact_text
from scstudio.core.sheets import Cell
from scstudio.core.study.conventions import ColumnFormat, Conventions
from scstudio.tables.cover import LEVELS
from scstudio.tables.reader import TableReader

_NAMING = ("name", "item", "location")
_MOST_DECIMALS = 6
_DECIMALS = {".": re.compile(r"\.(\d+)"), ",": re.compile(r",(\d+)")}


def conventions_of(tables: Sequence[TableReader]) -> Conventions | None:
    """Those of the first table with the most stock levels. The others give the headers that it lacks."""
    tables = sorted((each for each in tables if each.usable), key=lambda each: -len(each.fields.keys() & set(LEVELS)))
    if not tables:
        return None
    main, columns = tables[0], dict[str, ColumnFormat]()
    for table in tables:
        places = {key: at for key, at in table.columns.items() if key in _NAMING}
        places |= {key: at for key, (at, _) in table.fields.items() if table is main or key != "unit_of_measure"}
        for key in sorted(places, key=places.__getitem__):
            if key not in columns:
                columns[key] = _column_format(table, key, places[key])
    sheet = main.sheet
    return Conventions(
        columns, sheet=sheet.name, delimiter=sheet.delimiter, encoding=sheet.encoding, decimal=_decimal_mark(tables)
    )


def _decimal_mark(tables: Sequence[TableReader]) -> str:
    """Where no number shows it, semicolons suggest a comma."""
    shown = next((table.decimal for table in tables if table.decimal in _DECIMALS), None)
    return shown or ("," if tables[0].sheet.delimiter == ";" else ".")


def _column_format(table: TableReader, key: str, column: int) -> ColumnFormat:
    header = table.headers[column]
    if key not in table.fields or table.fields[key][1].type not in ("number", "integer"):
        return ColumnFormat(header)
    unit = table.cover_units.get(key) or table.time_units.get(key)
    cells = {row[column] for row in table.body if column < len(row)} - {""}
    mark = "," if table.decimal == "," else "."
    decimals = min(_MOST_DECIMALS, max(_decimals(cell, mark) for cell in cells)) if cells else None
    return ColumnFormat(header, float(unit.days) if unit else 0, decimals, table.reads_as_percent(key))


def _decimals(cell: Cell, mark: str) -> int:
    text, mark = (exact_text(cell), ".") if isinstance(cell, float) and abs(cell) < 1e15 else (str(cell), mark)
    return len(found[1]) if (found := _DECIMALS[mark].search(text)) else 0
