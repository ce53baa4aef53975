"""The one number parser, for typing, pasting and files."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

from scstudio.core.problems import BadValueError, quote

# "unknown" is for a file whose numbers could follow either convention.
DecimalMark = Literal[".", ",", "unknown"]

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2})((?:([ ',.])\d{3})(?:\3\d{3})*|(?:,\d\d)+,\d{3})(?:([.,])(\d*))?", re.ASCII)
_CURRENCY_CODE = re.compile(r"^(USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD)|(USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD)$")
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'"})


class Number(NamedTuple):
    value: float
    had_percent_sign: bool = False


def parse_number(text: str, decimal: DecimalMark | None = None) -> Number:
    """Read `12.5`, `12,5`, `1 200`, `$1,200.50`, `(3)`, `3-` or `95%`.

    `1,200` and `1.200` can be read two ways, and `decimal` says which mark is the decimal one. When it is None, as
    for typed text, a point is decimal and such a comma is refused.
    """
    if decimal in (None, ".") and _PLAIN.fullmatch(text):
        return Number(_finite(float(text), text))
    bare, percent = _strip_dressing(text)
    if percent and _EITHER_WAY.fullmatch(bare):  # nobody groups the thousands of a percentage
        decimal = "," if "," in bare else "."
    digits = _plain_digits(bare, decimal, text)
    if not _PLAIN.fullmatch(digits):
        raise BadValueError(f"{quote(text)} is not a number.", "Enter a number such as 12.5, or leave it blank.")
    # Decimal keeps 97.3% equal to 0.973 to the last bit.
    return Number(_finite(float(Decimal(digits).scaleb(-2 if percent else 0)), text), percent)


def infer_decimal_mark(texts: Iterable[str], fallback: DecimalMark | None) -> DecimalMark | None:
    """The decimal mark that a file's unambiguous numbers show: "unknown" if they disagree, `fallback` if none tells."""
    seen: set[DecimalMark] = set()
    for text in texts:
        if "." not in text and "," not in text:
            continue
        bare, percent = _strip_dressing(text)
        # A workbook's percentages come with a point, whatever the text beside them has.
        if _EITHER_WAY.fullmatch(bare) or (percent and "." in bare):
            continue
        if grouped := _GROUPED.fullmatch(bare):
            mark = grouped[4] or {",": ".", ".": ","}.get(grouped[2][0])
            if mark:
                seen.add("." if mark == "." else ",")
        elif _PLAIN.fullmatch(bare.replace(",", ".")):
            seen.add("." if "." in bare else ",")
    return "unknown" if len(seen) > 1 else next(iter(seen), fallback)


def exact_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return str(int(value)) if value == int(value) and abs(value) < 1e15 else repr(float(value))


def tidy(value: float) -> float:
    """A worked-out number as it is stored: without the noise in its last digits, and whole if it can be."""
    short = float(f"{value:.12g}")
    return int(short) if short.is_integer() and abs(short) < 1e15 else short


def exact_percent_text(fraction: float) -> str:
    return f"{Decimal(repr(float(fraction))).scaleb(2).normalize():f}%"


def percent_to_fraction(percent: float) -> float:
    return float(Decimal(repr(float(percent))).scaleb(-2))


def _strip_dressing(text: str) -> tuple[str, bool]:
    # NFKC would turn a superscript or a fraction sign into more digits.
    bare = "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    bare = bare.translate(_LOOKALIKES).strip()
    sign = ""
    if bare.startswith("(") and bare.endswith(")"):
        sign, bare = "-", bare[1:-1].strip()
    elif bare.startswith(("-", "+")):
        sign, bare = bare[0], bare[1:].strip()
    elif bare.endswith("-"):
        sign, bare = "-", bare[:-1].strip()
    percent = bare.endswith("%")
    bare = _CURRENCY_CODE.sub("", bare.removesuffix("%")).strip()
    if bare and unicodedata.category(bare[0]) == "Sc":
        bare = bare[1:]
    elif bare and unicodedata.category(bare[-1]) == "Sc":
        bare = bare[:-1]
    return sign + bare.strip(), percent


def _plain_digits(bare: str, decimal: DecimalMark | None, original: str) -> str:
    if either := _EITHER_WAY.fullmatch(bare):
        mark = either[1]
        whole, fraction = bare.replace(mark, ""), bare.replace(mark, ".")
        if decimal == "unknown" or (decimal is None and mark == ","):
            raise BadValueError(
                f"{quote(original)} could mean {whole} or {fraction}.",
                f"Write {whole} for the first, or {bare}0 for the second.",
            )
        return fraction if mark == (decimal or ".") else whole
    if (grouped := _GROUPED.fullmatch(bare)) and grouped[4] != grouped[2][0]:
        return grouped[1] + re.sub(r"\D", "", grouped[2]) + "." + (grouped[5] or "0")
    return bare.replace(",", ".")


def _finite(value: float, text: str) -> float:
    if not math.isfinite(value):
        raise BadValueError(f"{quote(text)} is too large.", "Enter a smaller number.")
    return value
