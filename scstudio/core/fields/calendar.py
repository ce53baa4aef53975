"""The periods that time is counted in."""

from __future__ import annotations

from datetime import date, datetime, timedelta
from fractions import Fraction

DAYS_IN = {
    "hour": Fraction(1, 24),
    "day": Fraction(1),
    "week": Fraction(7),
    "month": Fraction(365, 12),
    "quarter": Fraction(365, 4),
    "year": Fraction(365),
}
PERIODS = tuple(DAYS_IN)
MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
ADJECTIVES = dict(zip(PERIODS, ("hourly", "daily", "weekly", "monthly", "quarterly", "yearly"), strict=True))


def length_ratio(old: str, new: str) -> Fraction:
    """How many of the old periods make one of the new."""
    return DAYS_IN[new] / DAYS_IN[old]


def period_number(moment: date, period: str) -> int:
    """Successive periods have successive numbers. Weeks start on Monday."""
    if period in MONTHS_IN:
        return (12 * moment.year + moment.month - 1) // MONTHS_IN[period]
    days = moment.toordinal() - 1
    return {"hour": 24 * days + getattr(moment, "hour", 0), "day": days, "week": days // 7}[period]


def periods_later(start: datetime, count: int, period: str) -> datetime:
    """The start of a later period. Months, quarters and years start on the first of a month."""
    if period in MONTHS_IN:
        year, month = divmod(12 * start.year + start.month - 1 + count * MONTHS_IN[period], 12)
        return datetime(year, month + 1, 1)
    return start + timedelta(hours=int(24 * DAYS_IN[period]) * count)
