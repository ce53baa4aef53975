"""Reads .xlsx, .ods and .xls workbooks into sheets."""

from __future__ import annotations

import io
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from scstudio.core.problems import InputError, Problem, printable, quote
from scstudio.core.sheets import Cell, Sheet
from scstudio.files.grids.delimited import read_delimited
from scstudio.files.grids.packages import Merge, as_shown, changes_meaning, vetted_package
from scstudio.files.limits import read_limited, require_grid_fits

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_PLAIN = (str, float, bool)


class _Grid(NamedTuple):
    rows: list[list[Cell]]
    hidden: bool
    merged: list[Merge]


def read_workbook(path: Path, encoding: str, notices: list[str]) -> list[Sheet]:
    """By its content, since a file's ending is often wrong. Formulas are never run: their saved values are read."""
    data = read_limited(path)
    if not data:
        raise InputError(Problem("The file is empty.", "Go back to an earlier copy.", path.name))
    if path.suffix.lower() == ".xls" and _is_tabbed_text(data):  # as SAP's "spreadsheet" export is
        return [read_delimited(path, encoding, notices)]
    try:
        grids = _read_zipped(data, path.name) if data.startswith(b"PK") else _read_binary(data, path.name, encoding)
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # calamine reports some damage as a panic, which is no Exception
        mend = "Open it in a spreadsheet program, remove any password, and save it again as .xlsx."
        raise InputError(
            Problem(f"It could not be read as a workbook ({printable(str(error))[:120]}).", mend, path.name)
        ) from error
    return [
        Sheet(name, f"{path.name}, sheet {quote(name)}", _unmerged(grid), hidden=grid.hidden)
        for name, grid in grids.items()
    ]


def _is_tabbed_text(data: bytes) -> bool:
    return not data.startswith((b"PK", b"\xd0\xcf", b"\x09", b"<")) and b"\t" in data[:4000]


def _unmerged(grid: _Grid) -> list[list[Cell]]:
    """A cell that is merged over several rows holds for each. One that is merged across is mostly a title."""
    rows = grid.rows
    for top, bottom, column in grid.merged:
        if top < len(rows) and column < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row += [""] * (column + 1 - len(row))
                row[column] = rows[top][column]
    return rows


def _read_zipped(data: bytes, file_name: str) -> dict[str, _Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    package = vetted_package(data, file_name)
    book = CalamineWorkbook.from_filelike(io.BytesIO(package.data))
    grids = {}
    for index, each in enumerate(book.sheets_metadata):
        if each.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(each.name)
            cells: Any = sheet.to_python(skip_empty_area=False)
            rows = [[cell if type(cell) in _PLAIN else plain_cell(cell) for cell in row] for row in cells]
            merged = [(start[0], end[0], start[1]) for start, end in sheet.merged_cell_ranges or ()]
            grids[each.name] = _Grid(
                rows, each.visible != SheetVisibleEnum.Visible, merged + package.ods_merges.get(index, [])
            )
    return grids


def _read_binary(data: bytes, file_name: str, encoding: str) -> dict[str, _Grid]:
    """Through xlrd, because calamine would read an error such as #DIV/0! as a blank."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        ragged_rows=True,
        on_demand=True,
        formatting_info=True,
        encoding_override=encoding or None,
    )
    formats = [getattr(book.format_map.get(style.format_key), "format_str", "") or "" for style in book.xf_list]
    special = {index: code for index, code in enumerate(formats) if changes_meaning(code)}

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return as_shown(cell.value, special[cell.xf_index]) if cell.xf_index in special else float(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return plain_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else plain_cell(cell.value)

    grids, rows = {}, 0
    for name in book.sheet_names():
        sheet = book.sheet_by_name(name)
        require_grid_fits(file_name, rows := rows + sheet.nrows, sheet.ncols)
        merged = [(top, below - 1, column) for top, below, column, _ in sheet.merged_cells]
        grids[name] = _Grid([[value(cell) for cell in row] for row in sheet.get_rows()], bool(sheet.visibility), merged)
    return grids


def plain_cell(value: object) -> Cell:
    """A whole number too long for a float, such as a part number, stays exact as text."""
    if isinstance(value, str | bool | date):
        return value
    if isinstance(value, Decimal) and value.is_finite() and value.adjusted() >= 15 and value == value.to_integral():
        return format(value.to_integral(), "f")
    if isinstance(value, int) and abs(value) >= 10**15:
        return str(value)
    return "" if value is None else float(value) if hasattr(value, "__float__") else str(value)
