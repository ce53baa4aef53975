"""What the text of a cell says, whatever its column."""

from __future__ import annotations

import re
import unicodedata

from scstudio.core.fields.numbers import exact_text
from scstudio.core.sheets import Cell

NOT_CALCULATED = "#NOT CALCULATED"
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|NAME\?|VALUE!|DIV/0!|NUM!|NULL!|SPILL!|NOT CALCULATED)")
_TOTAL_WORDS = (
    r"(?:grand |overall |sub-? ?)?totals?|sum|(?:overall )?result|(?:gesamt|zwischen)?(?:summe|ergebnis)|gesamt"
)
_TOTAL = re.compile(rf"(?:{_TOTAL_WORDS}|total général|total general|合计|合計|总计):?|\*+", re.IGNORECASE)
_SUBTOTAL = re.compile(
    rf"(.+?)[\s-]+(?:{_TOTAL_WORDS}):?|(?:{_TOTAL_WORDS})(?: for| of| -|:)? (.+)", re.IGNORECASE | re.DOTALL
)
# What databases and reports write where there is no value.
_NO_VALUE = {"null", "\\n", "n/a", "-", "–", "—", "--", "(blank)", "(null)"}


def cell_text(cell: Cell) -> str:
    """Names match whatever the spaces around them, and however their accents are composed."""
    if not isinstance(cell, str):
        return (
            exact_text(cell) if isinstance(cell, float) and abs(cell) < 1e300 else str(cell).removesuffix(" 00:00:00")
        )
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.replace("\xa0", " ")).strip().strip("\ufeff\u200b")


def is_total(text: str) -> bool:
    """Whether a cell marks a row of totals, which is no record of its own."""
    return bool(_TOTAL.fullmatch(text))


def subtotal_of(text: str) -> str:
    """`Tools`, for `Tools Total` or `Total Tools`; and nothing for other text."""
    match = _SUBTOTAL.fullmatch(text) if len(text) < 200 else None
    return (match[1] or match[2]) if match else ""


def is_spreadsheet_error(text: str) -> bool:
    return text.startswith("#") and bool(_SPREADSHEET_ERROR.fullmatch(text))


def says_no_value(text: str) -> bool:
    return text.casefold() in _NO_VALUE
