"""CSV and TSV text, as people and spreadsheets really save it."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from scstudio.core.formats import Cell, Sheet
from scstudio.core.numbers import exact_text
from scstudio.core.problems import InputError, Problem
from scstudio.files.limits import read_limited, require_grid_fits

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_DELIMITERS = ",;\t|"
_LINES_SNIFFED = 60
# A spreadsheet would run text that starts so. A leading apostrophe stops it, and is taken off again on reading.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SIGNED_NUMBER = re.compile(r"-\d[\d.]*(e[+-]?\d+)?%?")
_WESTERN_WORD = re.compile(r"[A-Za-z][^\x00-\x7f]|[^\x00-\x7f][A-Za-z]|(?<![^\x00-\x7f])[€£¥\xa0–](?![^\x00-\x7f])")


def read_delimited(path: Path, notices: list[str]) -> Sheet:
    text = _decode(read_limited(path), path.name, notices).rstrip("\x1a")
    hint = re.match(r'"?sep=(.)"?[\r\n]', text)
    delimiter = hint[1] if hint else _sniff_delimiter(text)
    require_grid_fits(
        path.name, lines := max(text.count("\n"), text.count("\r")), text.count(delimiter) // max(1, lines)
    )
    rows: list[list[Cell]] = []
    try:
        rows.extend([_unguarded(cell) for cell in row] for row in _reader(text, delimiter))
    except csv.Error as error:
        raise InputError(
            Problem(
                f"The row cannot be split into cells ({error}).",
                "Look there for a quotation mark that is never closed, or save the file again as CSV.",
                f"{path.name}, row {len(rows) + 1}",
            )
        ) from error
    if _has_open_quote(text, delimiter):
        message = "A quotation mark opens here and is never closed."
        raise InputError(Problem(message, "Close it or remove it.", f"{path.name}, row {len(rows)}"))
    # Semicolons are what spreadsheets write where the comma is decimal, but not only there.
    return Sheet(path.stem, path.name, rows, "unknown" if delimiter == ";" else None)


def to_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with the mark that Excel needs. No text in it is a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell_text(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")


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


def _has_open_quote(text: str, delimiter: str) -> bool:
    """An open quotation swallows the rest of the file, and so also a line that is added after it."""
    if '"' not in text:
        return False
    *_, last = _reader(text + "\nend", delimiter)
    return last != ["end"]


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


def _decode(data: bytes, file_name: str, notices: list[str]) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if not marked and data[:200].count(0) > len(data[:200]) // 4:
        marked = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if not marked and _is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            message = "It is UTF-8 text with a stray byte."
            raise InputError(Problem(message, "Type that line again.", f"{file_name}, line {line}")) from error
        guess = None if marked else _guess_code_page(data)
        text = data.decode(guess) if guess else "\0"
        notices.append(f"{file_name} is not UTF-8 and was read as {guess}. If names look wrong, save it as CSV UTF-8.")
    if "\0" in text:
        raise InputError(Problem("It is not text in a known encoding.", "Save it as CSV UTF-8.", file_name))
    return text


def _is_mostly_utf8(data: bytes) -> bool:
    """A code page's letters seldom happen to be valid UTF-8."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - damaged >= 3 * damaged


def _guess_code_page(data: bytes) -> str | None:
    import charset_normalizer

    # A few accents among plain letters are too little for statistics, and are most often Western Windows.
    western = data.decode("cp1252", "replace")
    runs = re.findall(r"[^\x00-\x7f]+", western)
    if "\ufffd" not in western and max(map(len, runs)) <= 2 and _WESTERN_WORD.search(western):
        return "cp1252"
    best = charset_normalizer.from_bytes(data, cp_isolation=_WINDOWS_CODE_PAGES).best()
    best = best or charset_normalizer.from_bytes(data).best()
    return best.encoding if best else None
