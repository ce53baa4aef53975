"""A grid of cells from a file, before anything is known about its meaning."""

from __future__ import annotations

from dataclasses import dataclass

from scstudio.core.numbers import DecimalMark


@dataclass
class Sheet:
    """`place` names it in messages. `usual_decimal` is the mark to assume where its own numbers do not show one."""

    place: str
    rows: list[list[str]]
    usual_decimal: DecimalMark | None = None
