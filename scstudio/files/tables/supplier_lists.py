"""A cell that lists a stage's suppliers."""

from __future__ import annotations

import re
from collections.abc import Collection

_QUANTITY = re.compile(r"(.*?)(?:\s*[*×]\s*|\s+x\s?|\s*\()(\d+(?:\.\d+)?)\)?", re.DOTALL)
_MOST_PIECES_IN_A_NAME = 12


def split_suppliers(text: str, known: Collection[str]) -> list[tuple[str, float | None]]:
    """Names, each with its units if given as in `Wheel*2`, `Wheel x2` or `Wheel (2)`.

    They may be separated by semicolons, bars, commas or just spaces. A known name may itself hold any of those.
    """
    separator = next((mark for mark in (";", "|", "\n", ",") if mark in text), " ")
    pieces, found = text.split(separator), []
    while pieces:
        lengths = range(min(len(pieces), _MOST_PIECES_IN_A_NAME), 0, -1)
        readings = ((count, _with_units(separator.join(pieces[:count]).strip(), known)) for count in lengths)
        count, reading = next(
            ((count, each) for count, each in readings if each[0] in known), (1, (pieces[0].strip(), None))
        )
        if reading[0]:
            found.append(reading)
        pieces = pieces[count:]
    return found


def _with_units(text: str, known: Collection[str]) -> tuple[str, float | None]:
    match = None if text in known else _QUANTITY.fullmatch(text)
    if not match or not 0 < float(match[2]) < 1e15:
        return text, None
    return match[1], int(match[2]) if match[2].isdecimal() else float(match[2])
