"""Reads .xlsx, .ods and .xls workbooks into sheets."""

from __future__ import annotations

import io
from datetime import date
from pathlib import Path
from typing import Any

from scstudio.core.formats import Cell, Sheet
from scstudio.core.problems import InputError, Problem, printable, quote
from scstudio.files.grids.packages import vetted_package
from scstudio.files.limits import read_limited, require_grid_fits

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_PLAIN = (str, float, bool)


def read_workbook(path: Path) -> list[Sheet]:
    """By its content, since a file's ending is often wrong. Formulas are never run: their saved values are read."""
    data = read_limited(path)
    if not data:
        raise InputError(Problem("The file is empty.", "Go back to an earlier copy.", path.name))
    try:
        grids = (
            _read_zipped(vetted_package(data, path.name)) if data.startswith(b"PK") else _read_binary(data, path.name)
        )
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # calamine reports some damage as a panic, which is no Exception
        mend = "Open it in a spreadsheet program, remove any password, and save it again as .xlsx."
        raise InputError(
            Problem(f"It could not be read as a workbook ({printable(str(error))[:120]}).", mend, path.name)
        ) from error
    return [Sheet(name, f"{path.name}, sheet {quote(name)}", rows) for name, rows in grids.items()]


def _read_zipped(data: bytes) -> dict[str, list[list[Cell]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids: dict[str, list[list[Cell]]] = {}
    for each in book.sheets_metadata:
        if each.typ == SheetTypeEnum.WorkSheet:
            rows: Any = book.get_sheet_by_name(each.name).to_python(skip_empty_area=False)
            grids[each.name] = [[cell if type(cell) in _PLAIN else plain_cell(cell) for cell in row] for row in rows]
    return grids


def _read_binary(data: bytes, file_name: str) -> dict[str, list[list[Cell]]]:
    """Through xlrd, because calamine would read an error such as #DIV/0! as a blank."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True, on_demand=True)

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return plain_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else plain_cell(cell.value)

    grids, rows = {}, 0
    for name in book.sheet_names():
        sheet = book.sheet_by_name(name)
        require_grid_fits(file_name, rows := rows + sheet.nrows, sheet.ncols)
        grids[name] = [[value(cell) for cell in row] for row in sheet.get_rows()]
    return grids


def plain_cell(value: object) -> Cell:
    """A whole number too long for a float, such as a part number, stays exact as text."""
    if isinstance(value, str | bool | date):
        return value
    if isinstance(value, int) and abs(value) >= 2**53:
        return str(value)
    return "" if value is None else float(value) if hasattr(value, "__float__") else str(value)
