"""CSV and TSV text, as people and spreadsheets really save it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from scstudio.core.fields.numbers import DecimalMark, exact_text
from scstudio.core.problems import InputError, Problem
from scstudio.core.sheets import Cell, Sheet
from scstudio.files.grids.encodings import decode
from scstudio.files.limits import read_limited, require_grid_fits

_DELIMITERS = ",;\t|"
_LINES_SNIFFED = 60
# A spreadsheet would run text that starts so. A leading apostrophe stops it, and is taken off again on reading.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SIGNED_NUMBER = re.compile(r"-\d[\d.]*(e[+-]?\d+)?%?")
# Some exports write ="007", so that a spreadsheet keeps the zeros.
_WRAPPED_TEXT = re.compile(r'="([^"]*)"')


def read_delimited(path: Path, encoding: str, notices: list[str]) -> Sheet:
    text, encoding = decode(read_limited(path), path.name, encoding, notices)
    text = text.rstrip("\x1a")
    delimiter = delimiter_of(text)
    require_grid_fits(
        path.name, lines := max(text.count("\n"), text.count("\r")), text.count(delimiter) // max(1, lines)
    )
    rows = list(split_rows(io.StringIO(text, newline=""), delimiter, path.name))
    return Sheet(path.stem, path.name, rows, usual_decimal(delimiter), delimiter=delimiter, encoding=encoding)


def delimiter_of(text: str) -> str:
    hint = re.match(r'"?sep=(.)"?[\r\n]', text)
    return hint[1] if hint else _sniff_delimiter(text)


def usual_decimal(delimiter: str) -> DecimalMark | None:
    """Semicolons are what spreadsheets write where the comma is decimal, but not only there."""
    return "unknown" if delimiter == ";" else None


def split_rows(lines: Iterable[str], delimiter: str, file_name: str) -> Iterator[list[Cell]]:
    # An open quotation swallows the rest of the file, and so also a line that is added after it.
    rows = csv.reader(chain(lines, ["end"]), delimiter=delimiter, skipinitialspace=True)
    number, last = 0, None
    try:
        for row in rows:
            if last is not None:
                yield [plain_text(cell) if cell[:1] in "'=" else cell for cell in last]
            number, last = number + 1, row
    except csv.Error as error:
        message = f"The row cannot be split into cells ({error})."
        mend = "Look there for a quotation mark that is never closed, or save the file again as CSV."
        raise InputError(Problem(message, mend, f"{file_name}, row {number + 1}")) from error
    if last != ["end"]:
        message = "A quotation mark opens here and is never closed."
        raise InputError(Problem(message, "Close it or remove it.", f"{file_name}, row {number}"))


def plain_text(cell: str) -> str:
    """Without what was put around it to keep a spreadsheet from changing it."""
    return wrapped[1] if (wrapped := _WRAPPED_TEXT.fullmatch(cell)) else _unguarded(cell)


def to_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with the mark that Excel needs."""
    return to_delimited(rows, ",", ".").encode("utf-8-sig", "replace")


def to_delimited(rows: Iterable[Sequence[object]], delimiter: str, decimal: str) -> str:
    """No text in it is a formula."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [exact_text(cell).replace(".", decimal) if isinstance(cell, float) else _cell_text(cell) for cell in row]
        for row in rows
    )
    return text.getvalue()


def looks_like_a_formula(text: str) -> bool:
    return bool(_FORMULA.match(text))


def to_clipboard_text(rows: Iterable[Sequence[str]]) -> str:
    """As a spreadsheet pastes it. Numbers stay numbers, and no other text is a formula."""
    text = io.StringIO()
    cells = ([cell if _SIGNED_NUMBER.fullmatch(cell) else _cell_text(cell) for cell in row] for row in rows)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(cells)
    return text.getvalue()


def from_clipboard_text(text: str) -> list[list[str]]:
    try:
        rows = list(
            csv.reader(io.StringIO(text.removesuffix("\n").removesuffix("\r"), newline=""), delimiter="\t", strict=True)
        )
    except csv.Error:  # quotation marks that are just part of a name
        rows = [line.split("\t") for line in text.splitlines()]
    return [[_unguarded(cell) for cell in row] or [""] for row in rows]


def _reader(text: str, delimiter: str) -> Iterable[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return "'" + cell if _FORMULA.match(cell) else cell
    return exact_text(cell) if isinstance(cell, float) else "" if cell is None else str(cell)


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _sniff_delimiter(text: str) -> str:
    """The one under which the most rows are as wide as a row of words: data cells may hold the others."""
    sample = "\n".join(text[:200_000].splitlines()[:_LINES_SNIFFED])

    def fit(delimiter: str) -> tuple[int, int]:
        try:
            rows = [row for row in _reader(sample, delimiter) if len(row) > 1]
        except csv.Error:
            return 0, 0
        words = [sum(bool(re.fullmatch(r"[^\W\d][^,;\t|]*", cell.strip())) for cell in row) for row in rows]
        return max(words, default=0), len(rows)

    best = max(_DELIMITERS, key=fit)
    return best if fit(best)[0] > 1 else ","
