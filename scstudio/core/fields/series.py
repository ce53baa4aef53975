"""Quantities by period, such as a stage's sales history.

They are stored as one line of text, because a company has millions of them, and text is small and quick to copy,
compare and save. They have a period of their own, so converting the study's period leaves them as they are.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from scstudio.core.fields.calendar import PERIODS, period_number, periods_later
from scstudio.core.problems import BadValueError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_HEAD = re.compile(rf"({'|'.join(PERIODS)})s?(?: from (\d{{4}}-\d\d-\d\d(?:T\d\d)?))?: ", re.ASCII)
_QUANTITIES = re.compile(r"(?:(?:\d{1,15}+(?:\.\d++)?+(?:e-\d{1,3})?+|\?)(?: |\Z))++", re.ASCII)
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)
_MEND = "Write it like 'weeks from 2026-01-05: 3 0 12', with no negative number, and ? where one is not known."


@dataclass(frozen=True)
class TimeSeries:
    """`weeks from 2026-01-05: 3 0 12`. `start` is None where the periods were only counted."""

    period: str
    start: datetime | None
    text: str

    @classmethod
    def of(cls, period: str, start: datetime | None, quantities: Iterable[float]) -> TimeSeries:
        """NaN stands for a quantity that is not known."""
        words = (str(each) if type(each) is int else f"{each:.15g}" for each in quantities)
        return cls(period, start, " ".join(words).replace("nan", "?"))

    def __str__(self) -> str:
        if self.start is None:
            return f"{self.period}s: {self.text}"
        start = self.start.isoformat(timespec="hours") if self.period == "hour" else self.start.date()
        return f"{self.period}s from {start}: {self.text}"

    def __len__(self) -> int:
        return self.text.count(" ") + 1

    def start_of(self, index: int) -> datetime | None:
        """When the period with this index starts, or None if there are no dates."""
        return self.start and periods_later(self.start, index, self.period)

    def index_of(self, moment: datetime) -> int:
        """The index of the period that holds this moment, which may lie outside the series. It must have dates."""
        if self.start is None:
            raise ValueError("The series has no dates.")
        if self.period == "week":  # its weeks may start on any day
            return (moment - self.start).days // 7
        return period_number(moment, self.period) - period_number(self.start, self.period)

    def array(self) -> NDArray[np.float64]:
        """Oldest first, with NaN where a quantity is not known."""
        import numpy as np

        if self.text.replace(" ", "").isdigit():  # whole numbers are read several times as fast
            return np.fromstring(self.text, np.int64, sep=" ").astype(np.float64)
        return np.array(self.text.replace("?", "nan").split(), np.float64)


def parse_series(text: str, *, validated: bool = False) -> TimeSeries:
    """Text that was `validated` before is only split."""
    head = _HEAD.match(text)
    if not head or not (validated or _is_whole_numbers(text[head.end() :]) or _QUANTITIES.fullmatch(text, head.end())):
        raise BadValueError("It is not a series of quantities.", _MEND)
    try:
        start = datetime.fromisoformat(head[2]) if head[2] else None
    except ValueError:
        raise BadValueError(f"{head[2]} is not a date.", _MEND) from None
    if start and head[1] != "hour":  # longer periods are whole days
        start = start.replace(hour=0)
    return TimeSeries(head[1], start, text[head.end() :].rstrip())


def _is_whole_numbers(text: str) -> bool:
    """The usual case, which this finds several times as fast as the pattern does."""
    shape = text.encode(errors="replace").translate(_DIGITS_TO_ZERO)
    return shape[:1] == b"0" and not shape.translate(None, b"0 ") and b"  " not in shape and b"0" * 16 not in shape
