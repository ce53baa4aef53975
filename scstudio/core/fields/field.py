"""An input, declared once: editors, import, `--set`, validation and the reference all come from it."""

from __future__ import annotations

import math
import re
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any, Literal, get_args

from scstudio.core.fields.distributions import parse_distribution
from scstudio.core.fields.numbers import DecimalMark, exact_percent_text, exact_text, parse_number, percent_to_fraction
from scstudio.core.fields.series import TimeSeries, parse_series
from scstudio.core.problems import BadValueError, did_you_mean, quote

FieldType = Literal["number", "integer", "text", "choice", "flag", "list", "distribution", "table", "series"]
Scaling = Literal["", "none", "time", "rate", "deviation", "chance", "totals", "factors", "by-period"]
Scope = Literal["stage", "link", "setting"]
SCOPES: tuple[Scope, ...] = get_args(Scope)

# Products and squares of inputs this large still fit in a float.
LARGEST_NUMBER = 1e15
_FLAGS = {"true": True, "yes": True, "on": True, "y": True, "1": True}
_FLAGS |= {"false": False, "no": False, "off": False, "n": False, "0": False}


@dataclass(frozen=True)
class Field:
    """An input on a stage, on a link or in the settings.

    `unit` may hold `{period}`, `{periods}` and `{currency}`. The unit `%` marks a fraction, and a bare number above
    1 is then read as a percentage. `minimum` and `maximum` are allowed values; `above` and `below` are not.
    `blank` says what leaving it blank means where there is no plain `default`. The host fills the `choices` of a field
    whose `choices_from` is "policies" or "models" with the ids of those that are installed. A shared field that is
    `formerly_own` was once the declaring plugin's own, and so its key `PLUGIN.name` is still understood.
    `former_labels` are still read as headers. `choice_labels` are what the window shows for the `choices`, in order.

    `scaling` says how a value changes with the study's period. Left blank, the unit decides: `{periods}` is a "time",
    and a unit that ends in `a {period}` is a "rate". A "deviation" goes by the square root, and a "chance" a period
    is compounded. A list with an entry for each period holds "totals", which add up, or "factors", which average.
    A value that is otherwise "by-period" cannot be converted, and the user is told so.

    A `stepped` time is rounded by its model to whole periods, or to its setting `time_step`. A tornado allows for that.
    """

    name: str
    label: str
    type: FieldType = "number"
    _: KW_ONLY
    unit: str = ""
    default: Any = None
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    below: float | None = None
    choices: tuple[str, ...] = ()
    choices_from: Literal["", "policies", "models"] = ""
    help: str = ""
    symbol: str = ""
    blank: str = ""
    section: str = ""
    required: bool = False
    advanced: bool = False
    shared: bool = False
    formerly_own: bool = False
    scaling: Scaling = ""
    stepped: bool = False
    former_labels: tuple[str, ...] = ()
    choice_labels: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z][a-z0-9_]*", self.name):
            raise ValueError(f"A field's name is lower-case letters, digits and underscores, not {self.name!r}.")
        if self.type not in get_args(FieldType):
            raise ValueError(f"Field {self.name!r} has the unknown type {self.type!r}.")
        if self.choice_labels and len(self.choice_labels) != len(self.choices):
            raise ValueError(f"Field {self.name!r} needs a label for each of its choices, or none.")
        if self.scaling not in get_args(Scaling):
            raise ValueError(f"Field {self.name!r} has the unknown scaling {self.scaling!r}.")
        if self.default is not None and not self.choices_from:
            self.validate(self.default)

    @property
    def time_scaling(self) -> Scaling:
        """`scaling`, or else what the unit implies."""
        if self.scaling or "{period" not in self.unit:
            return self.scaling or "none"
        if self.unit in ("{period}", "{periods}"):
            return "time"
        return "rate" if re.search(r"(\ba |\bper |\beach |/ ?)\{period\}$", self.unit) else "by-period"

    @property
    def label_in_a_sentence(self) -> str:
        """With a small first letter, unless it begins with an abbreviation."""
        return self.label if self.label[:2].isupper() else self.label[:1].lower() + self.label[1:]

    def parse(self, entered: object, decimal: DecimalMark | None = None) -> Any:
        """Turn what a person typed, or a script passed, into the value to store. Blank gives None."""
        if type(entered) is float and self.type == "number" and self.unit != "%":  # the usual decision
            return self._number(entered)
        if isinstance(entered, str):
            text = entered.strip()
            return self.validate(self._from_text(text, decimal)) if text else None
        if entered is None:
            return None
        if isinstance(entered, TimeSeries):
            return self.validate(str(entered))
        entered = entered.tolist() if hasattr(entered, "tolist") else entered
        if self.unit == "%" and isinstance(entered, int | float) and 1 < entered <= LARGEST_NUMBER:
            entered = percent_to_fraction(entered)
        return self.validate(entered)

    def validate(self, value: Any) -> Any:
        """The stored value in its standard form, or `BadValueError`."""
        if self.type in ("number", "integer"):
            return self._number(value)
        if self.type == "list":
            return [self._number(item) for item in self._sequence(value)]
        if self.type == "table":
            rows = [[self._number(item) for item in self._sequence(row)] for row in self._sequence(value)]
            if len({len(row) for row in rows}) > 1:
                raise BadValueError("Its rows differ in length.", "Give each row as many numbers; end a row with ';'.")
            return rows
        if self.type == "flag":
            if not isinstance(value, bool):
                raise BadValueError(f"{quote(value)} is neither yes nor no.", "Enter yes or no.")
            return value
        if not isinstance(value, str):
            raise BadValueError(f"{quote(value)} is not text.", "Enter it as text.")
        if self.type == "distribution":
            return str(parse_distribution(value, "."))
        if self.type == "series":
            parse_series(value)
        return self._choice(value) if self.type == "choice" else value

    def to_text(self, value: Any) -> str:
        """The value in full, as `parse` reads it back."""
        if value is None:
            return ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, int | float) and abs(value) <= LARGEST_NUMBER:
            return exact_percent_text(value) if self.unit == "%" else exact_text(value)
        if isinstance(value, list | tuple):
            nested = any(isinstance(item, list | tuple) for item in value)
            return ("; " if nested else " ").join(map(self.to_text, value))
        return str(value)

    def to_label(self, value: Any) -> str:
        """The value as the window shows it. `parse` reads that back too."""
        if self.choice_labels and value in self.choices:
            return self.choice_labels[self.choices.index(value)]
        return self.to_text(value)

    def range_text(self) -> str:
        """`above 0% and below 100%`, or nothing."""
        bounds = [("at least", self.minimum), ("above", self.above), ("at most", self.maximum), ("below", self.below)]
        return " and ".join(f"{words} {self.to_text(bound)}" for words, bound in bounds if bound is not None)

    def _from_text(self, text: str, decimal: DecimalMark | None) -> object:
        if self.type in ("number", "integer"):
            return self._number_from_text(text, decimal)
        if self.type == "list":
            return self._list_from_text(text, decimal)
        if self.type == "table":
            return [self._list_from_text(row, decimal) for row in re.split(r"[;\n]|\],", text) if row.strip()]
        if self.type == "flag":
            return _FLAGS.get(text.casefold(), text)
        if self.type == "series":
            return " ".join(text.split())
        return str(parse_distribution(text, decimal)) if self.type == "distribution" else text

    def _list_from_text(self, text: str, decimal: DecimalMark | None) -> list[float]:
        return [self._number_from_text(word.rstrip(",;"), decimal) for word in text.strip("[] ").split()]

    def _number_from_text(self, text: str, decimal: DecimalMark | None) -> float:
        value, had_percent_sign = parse_number(text, decimal)
        if had_percent_sign and self.unit not in ("%", ""):
            raise BadValueError(f"{quote(text)} is a percentage, and this is not one.", "Enter a plain number.")
        return percent_to_fraction(value) if self.unit == "%" and value > 1 and not had_percent_sign else value

    def _number(self, value: Any) -> float:
        plain = type(value) in (int, float)
        if not plain and (isinstance(value, bool) or not isinstance(value, Real)):
            raise BadValueError(f"{quote(value)} is not a number.", "Enter a number such as 12.5, or leave it blank.")
        if not abs(value) <= LARGEST_NUMBER:
            raise BadValueError("The number is too large, or not finite.", f"Enter one up to {LARGEST_NUMBER:.0e}.")
        number = float(value)
        if (
            (self.minimum is not None and number < self.minimum)
            or (self.above is not None and number <= self.above)
            or (self.maximum is not None and number > self.maximum)
            or (self.below is not None and number >= self.below)
        ):
            raise BadValueError(f"{self.to_text(number)} is out of range.", f"Enter a value {self._range_mend()}.")
        if number == math.floor(number):
            return int(number)
        if self.type == "integer":
            raise BadValueError(f"{exact_text(number)} is not a whole number.", "Round it.")
        return number

    def _range_mend(self) -> str:
        allowed = self.range_text()
        example = f", such as {self.to_text(self.default)}" if self.default else ""
        return ("of " if allowed.startswith("at ") else "") + allowed + example

    def _choice(self, text: str) -> str:
        if text in self.choices:
            return text
        typed = _fold(text)
        for choice in self.choices:
            if _fold(choice) in (typed, typed.removesuffix("s")) or _fold(self.to_label(choice)) == typed:
                return choice
        raise BadValueError(
            f"{quote(text)} is not one of the choices.",
            f"{did_you_mean(text, self.choices)}Choose from {', '.join(self.choices)}.",
        )

    @staticmethod
    def _sequence(value: object) -> list[Any] | tuple[Any, ...]:
        if not isinstance(value, list | tuple):
            raise BadValueError(f"{quote(value)} is not a list.", "Enter numbers separated by spaces.")
        return value


def _fold(text: str) -> str:
    return re.sub(r"[\s_-]+", "-", text.strip().casefold())
