"""Looks inside a zipped workbook before calamine does.

calamine allocates a sheet's whole extent, reads errors and uncalculated formulas as blanks, and drops a number
format's leading zeros and percent sign. So sizes are checked here first, and such cells are turned into the text that
a person sees.
"""

from __future__ import annotations

import html
import io
import re
import zipfile
from typing import NamedTuple

from scstudio.core.fields.numbers import exact_percent_text
from scstudio.core.problems import InputError, Problem
from scstudio.files.limits import MOST_UNPACKED_BYTES, require_grid_fits, too_large

_MOST_PARTS = 5000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c (?=[^<>]*(?<!/)>)[^<>]*?\br=["\']([A-Za-z]+)(\d+)')
_USUAL_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"')
_SMALL_ROWS = 250_000
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]*?\bt=)"e"')
_UNCALCULATED = re.compile(rb'<c (r="\w+")[^<>]*><f\b[^<>]*(?:/>|>[^<>]*</f>)(?:<v ?/>|<v></v>)?</c>')
_FORMULA = rb"<f\b[^<>]*(?:/>|>[^<>]*</f>)"
_SAVED_RESULT = re.compile(rb'<c (r="\w+")[^<>]*>' + _FORMULA + rb"<v>([^<>]+)</v></c>")
_STYLED_NUMBER = re.compile(rb'<c (r="\w+") s="(\d+)"(?: t="n")?>(?:' + _FORMULA + rb")?<v>([-+.\deE]+)</v></c>")
_ODS_PERCENT = re.compile(rb'office:value-type="percentage" office:value="([-+.\deE]+)"')
_ODS_SPAN = re.compile(rb'number-rows-spanned="(\d+)"')
_BUILT_IN_FORMATS = {b"9": "0%", b"10": "0.00%"}
_NOT_CALCULATED = b'<c %s t="str"><v>#NOT CALCULATED</v></c>'
_ODS_ERROR = re.compile(rb'office:value-type="\w+" office:(?:string-)?value="[^"]*" calcext:value-type="error"')
_ODS_PIECE = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*)?>")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')


# The first and the last row of merged cells, and their first column.
Merge = tuple[int, int, int]


class Package(NamedTuple):
    """`ods_merges` are by the sheet's index. calamine finds those of other formats."""

    data: bytes
    ods_merges: dict[int, list[Merge]]


def changes_meaning(number_format: str) -> bool:
    """Whether a number in this format is not what it looks like: a percentage, or a code with leading zeros."""
    return bool(re.fullmatch("00+", number_format)) or "%" in re.sub(r'"[^"]*"|[\\_].', "", number_format)


def as_shown(number: float, number_format: str) -> str | float:
    if "%" in number_format:
        return exact_percent_text(number)
    return str(int(number)).zfill(len(number_format)) if number >= 0 and number.is_integer() else number


def vetted_package(data: bytes, file_name: str) -> Package:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        entries = package.infolist()
        # zipfile stops at the size that an entry declares, so these are the most that is ever unpacked here.
        if len(entries) > _MOST_PARTS or sum(entry.file_size for entry in entries) > MOST_UNPACKED_BYTES:
            raise too_large(file_name, f"it unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB")
        wanted = [entry.filename for entry in entries if entry.filename.endswith((".xml", ".rels", "mimetype"))]
        parts = {name: package.read(name) for name in wanted}
    formats, merges = _special_formats(parts.get("xl/styles.xml", b"")), dict[int, list[Merge]]()
    # A program that cannot calculate saves 0 for every formula, and asks for them all to be worked out on opening.
    placeholders = b"fullCalcOnLoad" in parts.get("xl/workbook.xml", b"") and all(
        match[2] == b"0" for part in parts.values() if b"<f" in part for match in _SAVED_RESULT.finditer(part)
    )
    rows = cells = 0
    for name, part in parts.items():
        if b"<!DOCTYPE" in part[:2000] and "manifest" not in name:
            raise InputError(Problem("It holds XML that no spreadsheet writes.", "Save it again as .xlsx.", file_name))
        height = width = 0
        if name == "content.xml":
            height, width = _ods_extent(part, merges)
            part = _ODS_PERCENT.sub(_ods_percent, part)
            parts[name] = _ODS_ERROR.sub(b'office:value-type="string"', part)
        elif b"sheetData" in part:
            height, width = _xlsx_extent(part)
            parts[name] = _as_seen(part, formats, placeholders=placeholders)
        rows, cells = rows + height, cells + height * width
        require_grid_fits(file_name, rows, -(-cells // max(1, rows)))
    rebuilt = io.BytesIO()
    with zipfile.ZipFile(rebuilt, "w") as package:
        for name, part in parts.items():
            package.writestr(name, part)
    return Package(rebuilt.getvalue(), merges)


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


def _ods_extent(content: bytes, merges: dict[int, list[Merge]]) -> tuple[int, int]:
    """All sheets' rows together, and the widest, counting repeats but not the empty ones that pad a sheet's edge.

    The merged cells that it passes are added to `merges`.
    """
    earlier = height = width = row = column = 0
    for match in _ODS_PIECE.finditer(content):
        attributes = match[2] or b""
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if match[1] == b"table":
            earlier, height, row = earlier + height, 0, 0
            merges[len(merges)] = []
        elif match[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            if merges and (span := _ODS_SPAN.search(attributes)):
                merges[len(merges) - 1].append((row - 1, row - 2 + int(span[1]), column))
            column += repeat
            if b"value" in attributes or b"formula" in attributes:
                height, width = row, max(width, column)
    return earlier + height, width


def _ods_percent(match: re.Match[bytes]) -> bytes:
    return b'office:value-type="string" office:string-value="%s"' % exact_percent_text(float(match[1])).encode()


def _special_formats(styles: bytes) -> dict[int, str]:
    """The number format of each cell style in which a number is not what it looks like."""
    listed = re.findall(rb'<numFmt (?=[^<>]*numFmtId="(\d+)")(?=[^<>]*formatCode="([^"]*)")', styles)
    codes = _BUILT_IN_FORMATS | {number: html.unescape(code.decode(errors="replace")) for number, code in listed}
    in_use = re.findall(rb'<xf [^<>]*?numFmtId="(\d+)"', styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0])
    return {index: codes[number] for index, number in enumerate(in_use) if changes_meaning(codes.get(number, ""))}


def _as_seen(sheet: bytes, formats: dict[int, str], *, placeholders: bool) -> bytes:
    def formatted(match: re.Match[bytes]) -> bytes:
        shown = as_shown(float(match[3]), formats[int(match[2])]) if int(match[2]) in formats else None
        return b'<c %s t="str"><v>%s</v></c>' % (match[1], shown.encode()) if isinstance(shown, str) else match[0]

    def uncalculated(match: re.Match[bytes]) -> bytes:
        # A formula whose value is empty text has been calculated.
        return match[0] if b't="str"' in match[0] else _NOT_CALCULATED % match[1]

    sheet = _ERROR_CELL.sub(rb'\1"str"', sheet) if b't="e"' in sheet else sheet
    if b"<f" in sheet:
        sheet = _UNCALCULATED.sub(uncalculated, sheet)
        sheet = _SAVED_RESULT.sub(lambda match: _NOT_CALCULATED % match[1], sheet) if placeholders else sheet
    return _STYLED_NUMBER.sub(formatted, sheet) if formats else sheet
