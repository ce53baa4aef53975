"""Looks inside a zipped workbook before calamine does.

calamine allocates a sheet's whole extent, reads errors and uncalculated formulas as blanks, and drops a number
format's leading zeros. So sizes are checked here first, and such cells are turned into the text that a person sees.
"""

from __future__ import annotations

import io
import re
import zipfile

from scstudio.core.problems import InputError, Problem
from scstudio.files.limits import MOST_UNPACKED_BYTES, require_grid_fits, too_large

_MOST_PARTS = 5000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c (?=[^<>]*(?<!/)>)[^<>]*?\br=["\']([A-Za-z]+)(\d+)')
_USUAL_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"')
_SMALL_ROWS = 250_000
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]*?\bt=)"e"')
_UNCALCULATED = re.compile(rb'<c (r="\w+")[^<>]*><f\b[^<>]*(?:/>|>[^<>]*</f>)(?:<v ?/>|<v></v>)?</c>')
_STYLED_NUMBER = re.compile(rb'<c (r="\w+") s="(\d+)"(?: t="n")?><v>(\d+)</v></c>')
_ODS_ERROR = re.compile(rb'office:value-type="\w+" office:(?:string-)?value="[^"]*" calcext:value-type="error"')
_ODS_PIECE = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*)?>")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')


def vetted_package(data: bytes, file_name: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        entries = package.infolist()
        # zipfile stops at the size that an entry declares, so these are the most that is ever unpacked here.
        if len(entries) > _MOST_PARTS or sum(entry.file_size for entry in entries) > MOST_UNPACKED_BYTES:
            raise too_large(file_name, f"it unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB")
        wanted = [entry.filename for entry in entries if entry.filename.endswith((".xml", ".rels", "mimetype"))]
        parts = {name: package.read(name) for name in wanted}
    widths = _zero_padded_styles(parts.get("xl/styles.xml", b""))
    rows = cells = 0
    for name, part in parts.items():
        if b"<!DOCTYPE" in part[:2000] and "manifest" not in name:
            raise InputError(Problem("It holds XML that no spreadsheet writes.", "Save it again as .xlsx.", file_name))
        height = width = 0
        if name == "content.xml":
            height, width = _ods_extent(part)
            parts[name] = _ODS_ERROR.sub(b'office:value-type="string"', part)
        elif b"sheetData" in part:
            height, width = _xlsx_extent(part)
            parts[name] = _as_seen(part, widths)
        rows, cells = rows + height, cells + height * width
        require_grid_fits(file_name, rows, -(-cells // max(1, rows)))
    rebuilt = io.BytesIO()
    with zipfile.ZipFile(rebuilt, "w") as package:
        for name, part in parts.items():
            package.writestr(name, part)
    return rebuilt.getvalue()


def _xlsx_extent(sheet: bytes) -> tuple[int, int]:
    height, letters = sheet.count(b"</row>"), {b"A"}
    # Spreadsheets write every cell's address first, which is quicker to find, but it counts empty cells too.
    usual = _USUAL_CELL.findall(sheet)
    if usual and len(usual) == sheet.count(b"<c ") and b":c " not in sheet:
        height, letters = max(height, *map(int, {row for _, row in usual})), {column for column, _ in usual}
        if height <= _SMALL_ROWS and max(map(len, letters)) == 1:
            return height, max(letters)[0] - 64
        height, letters = sheet.count(b"</row>"), {b"A"}
    for match in _FILLED_CELL.finditer(sheet):
        letters.add(match[1])
        height = max(height, int(match[2]))
    last = max(letters, key=lambda each: (len(each), each.upper()))[:8].upper()
    return height, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))


def _ods_extent(content: bytes) -> tuple[int, int]:
    """All sheets' rows together, and the widest, counting repeats but not the empty ones that pad a sheet's edge."""
    earlier = height = width = row = column = 0
    for match in _ODS_PIECE.finditer(content):
        attributes = match[2] or b""
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if match[1] == b"table":
            earlier, height, row = earlier + height, 0, 0
        elif match[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value" in attributes or b"formula" in attributes:
                height, width = row, max(width, column)
    return earlier + height, width


def _zero_padded_styles(styles: bytes) -> dict[int, int]:
    """The digits shown, for each cell style whose number format is like 00000."""
    formats = re.findall(rb'<numFmt (?=[^<>]*numFmtId="(\d+)")(?=[^<>]*formatCode="(00+)")', styles)
    digits = {number: len(code) for number, code in formats}
    in_use = re.findall(rb'<xf [^<>]*?numFmtId="(\d+)"', styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0])
    return {index: digits[number] for index, number in enumerate(in_use) if number in digits}


def _as_seen(sheet: bytes, widths: dict[int, int]) -> bytes:
    def padded(match: re.Match[bytes]) -> bytes:
        width = widths.get(int(match[2]))
        return b'<c %s t="str"><v>%s</v></c>' % (match[1], match[3].zfill(width)) if width else match[0]

    def uncalculated(match: re.Match[bytes]) -> bytes:
        # A formula whose value is empty text has been calculated.
        return match[0] if b't="str"' in match[0] else b'<c %s t="str"><v>#NOT CALCULATED</v></c>' % match[1]

    sheet = _ERROR_CELL.sub(rb'\1"str"', sheet) if b't="e"' in sheet else sheet
    sheet = _UNCALCULATED.sub(uncalculated, sheet) if b"<f" in sheet else sheet
    return _STYLED_NUMBER.sub(padded, sheet) if widths else sheet
