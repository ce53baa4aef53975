"""Numbers and units as an analyst reads them."""

from __future__ import annotations

import math
from dataclasses import dataclass

_MONEY = "{currency}"
_CURRENCY_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹"}


@dataclass(frozen=True)
class Units:
    """A study's period and currency. They fill `{period}`, `{periods}` and `{currency}` in a declared unit."""

    period: str = "day"
    currency: str = "$"

    def name(self, unit: str) -> str:
        filled = unit.replace("{periods}", self.period + "s").replace("{period}", self.period)
        return filled.replace("a hour", "an hour").replace(_MONEY, self._sign)

    def heading(self, label: str, unit: str) -> str:
        """`Lead time (days)`."""
        return f"{label} ({self.name(unit)})" if unit and unit != "%" else label

    def cell(self, value: object, unit: str = "") -> str:
        """The value alone, for a place whose heading gives the unit."""
        if value is None:
            return ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, int | float):
            return str(value)
        if unit == "%":
            return format_number(value * 100, digits=4 if 0.99 < value < 1 else 3) + "%"
        if unit.startswith(_MONEY) and 0.1 <= abs(value) < 100 and value != int(value):
            return f"{value:.2f}"
        return format_number(value)

    def amount(self, value: object, unit: str = "") -> tuple[str, str]:
        """The figure and the words after it: `("$77,696", "a year")`."""
        figure = self.cell(value, unit)
        if unit == "%" or not isinstance(value, int | float):
            return figure, ""
        if unit.startswith(_MONEY):
            sign = self._sign + (" " if self._sign[-1:].isalpha() else "")
            figure = f"-{sign}{figure[1:]}" if figure.startswith("-") else sign + figure
            return figure, self.name(unit.removeprefix(_MONEY)).strip()
        if figure == "1":
            unit = {"{periods}": "{period}", "units": "unit"}.get(unit, unit)
        return figure, self.name(unit)

    def text(self, value: object, unit: str = "", margin: float | None = None) -> str:
        """`$77,696 a year`, `60 days`, `95% ± 0.4`."""
        figure, words = self.amount(value, unit)
        return f"{figure}{self.plus_minus(margin, unit)} {words}".strip()

    def span(self, low: float, high: float, unit: str = "") -> str:
        """`2–9 days`, or `9 days` where the two read alike."""
        first, last = self.amount(low, unit)[0], self.amount(high, unit)[0]
        return ("" if first == last else f"{first} to " if low < 0 else f"{first}–") + self.text(high, unit)

    def change(self, difference: float, unit: str = "", margin: float | None = None) -> str:
        """`+$1,200`, `−0.4 ± 0.1 points`."""
        sign, size = "−" if difference < 0 else "+", self.amount(abs(difference), unit)[0].removesuffix("%")
        return sign + size + self.plus_minus(margin, unit) + (" points" if unit == "%" else "")

    @staticmethod
    def plus_minus(margin: float | None, unit: str = "") -> str:
        return f" ± {format_number(margin * (100 if unit == '%' else 1), digits=2)}" if margin else ""

    @property
    def _sign(self) -> str:
        return _CURRENCY_SIGNS.get(self.currency.upper(), self.currency)


def format_number(value: float, digits: int = 3) -> str:
    """At least `digits` significant figures, with every whole digit kept and thousands marked."""
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def format_duration(seconds: float) -> str:
    return f"{max(1, round(seconds * 1000))} ms" if seconds < 0.9995 else f"{seconds:,.1f} s"


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
