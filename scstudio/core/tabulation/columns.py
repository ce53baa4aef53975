"""A column of a table in the forms that sorting and totalling need, each worked out once."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.intp]
_NUMBER_TYPES = {int, float, type(None)}
_DIGITS = re.compile(r"\d+")
_MOST_SORTED_BY_NUMBER = 20_000


class Column:
    def __init__(self, values: Sequence[Any]) -> None:
        self.values = values

    @cached_property
    def _types(self) -> set[type]:
        return set(map(type, self.values))

    @property
    def is_numeric(self) -> bool:
        return self._types <= _NUMBER_TYPES

    @property
    def has_text(self) -> bool:
        return str in self._types

    @cached_property
    def longest_text(self) -> str:
        return max([value for value in self.values if type(value) is str], key=len, default="")

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        """Not a number where the value is none."""
        if self.is_numeric:
            return np.array(self.values, float)
        return np.array([value if isinstance(value, int | float) else None for value in self.values], float)

    @cached_property
    def ranks(self) -> NDArray[np.float64]:
        """Keys that sort as the values do, and are equal only where those are. A blank's is not a number."""
        if self.is_numeric:
            return self.numbers
        values = self.values
        if list in self._types:
            values = [str(value) if isinstance(value, list) else value for value in values]
        distinct = [value for value in dict.fromkeys(values) if value is not None]
        texts = [value for value in distinct if type(value) is str]
        numbers = sorted(value for value in distinct if type(value) is not str) if len(texts) < len(distinct) else []
        texts.sort(key=natural_key if len(texts) <= _MOST_SORTED_BY_NUMBER else str.casefold)
        rank_of = dict(zip(numbers + texts, range(len(distinct)), strict=True))
        return np.array(list(map(rank_of.get, values)), float)


def natural_key(text: str) -> str:
    """Sorts `Store 2` before `store 10`."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(20), text.casefold())


def order_by(keys: NDArray[np.float64], *, descending: bool) -> Rows:
    """Blanks come last either way, and ties keep their order."""
    return np.argsort(-keys if descending else keys, kind="stable")
