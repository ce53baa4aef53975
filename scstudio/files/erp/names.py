"""Matches the names of items and locations between tables, which seldom write them quite alike."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator

from scstudio.core.fields.units import count_of
from scstudio.core.problems import name_some, quote

# Odoo shows a product as `[CODE] Name`.
_CODE_AND_NAME = re.compile(r"\[([^\]]+)\] .*", re.DOTALL)


class Names:
    """The known names of one kind. Another spelling finds a name if it fits only that one."""

    def __init__(self) -> None:
        self._known: dict[str, None] = {}
        self._loose: dict[str, set[str]] = defaultdict(set)
        self._unsettled: list[tuple[str, str]] = []
        self.respelled: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._known

    def __iter__(self) -> Iterator[str]:
        return iter(self._known)

    def add(self, text: str) -> str:
        """The name that this text stands for, which is new if no earlier row had it."""
        name = self.add_listed(text)
        if not name.isdecimal():
            self._loose[_loosely(name)].add(name)
        return name

    def add_listed(self, text: str, alias: str = "") -> str:
        """A name from the table that lists them, where two spellings are two names."""
        name = self.find(text) or _code(text)
        if name not in self._known or alias:
            self._known[name] = None
            self._unsettled += [(_loosely(each), name) for each in (name, alias) if each]
        return name

    def end_table(self) -> None:
        """Within one table 01 and 1 are two names, so its names match other spellings only from now on."""
        for spelling, name in self._unsettled:
            self._loose[spelling].add(name)
        self._unsettled.clear()

    def find(self, text: str) -> str | None:
        if (code := _code(text)) in self._known:
            return code
        names = self._loose.get(_loosely(code), ())
        if len(names) != 1:
            return None
        return self.respelled.setdefault(text, next(iter(names)))

    def notices(self, kind: str) -> list[str]:
        examples = ", ".join(f"{quote(text)} is {quote(name)}" for text, name in list(self.respelled.items())[:3])
        return [f"Some {kind}s are written differently from table to table: {examples}."] if examples else []


class PassedOver:
    """Rows that match nothing, counted by table and cause."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)

    def add(self, place: str, cause: str, name: str, rows: int = 1) -> None:
        self._rows[place, cause][name] += rows

    def notices(self) -> list[str]:
        return [
            f"{place}: passed over {count_of(rows.total(), 'row')}, since {cause}: {name_some(list(rows), 6)}."
            for (place, cause), rows in self._rows.items()
        ]


def _code(text: str) -> str:
    return match[1] if text[:1] == "[" and (match := _CODE_AND_NAME.fullmatch(text)) else text


@functools.lru_cache(maxsize=2**16)
def _loosely(name: str) -> str:
    """A spreadsheet drops leading zeros, and people vary the case, the spacing and the width of letters."""
    folded = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
    return folded.lstrip("0") if folded.isdecimal() else folded
