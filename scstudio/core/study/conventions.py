"""How the file that a study came from wrote its stages' parameters, so that an export can write them alike."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class ColumnFormat:
    """`days` is the length of the unit of time that the header states, or 0. A quantity with one is a time of cover.

    `decimals` is the most that a number in the column had, or None if it had no numbers.
    """

    header: str
    days: float = 0
    decimals: int | None = None
    percent: bool = False


@dataclass(frozen=True)
class Conventions:
    """`columns` are by storage key, in the file's order. The column of stages' names, if there is one, is "name".

    `codes` gives, for "item", "location" and "policy", the file's text wherever it is not the study's. `units` gives,
    by stage name, the unit of measure of a row that is not in its item's. A workbook has no `delimiter`.
    """

    columns: Mapping[str, ColumnFormat] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    sheet: str = ""
    delimiter: str = ""
    encoding: str = ""
    decimal: str = "."
