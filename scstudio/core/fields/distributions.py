"""Probability distributions as values: a family, and the numbers that a mean and a deviation cannot give."""

from __future__ import annotations

import functools
import math
import re
from dataclasses import dataclass

from scstudio.core.fields.numbers import DecimalMark, exact_text, parse_number
from scstudio.core.problems import BadValueError, did_you_mean, quote

# The numbers that may follow each family's name.
_PARAMETERS: dict[str, tuple[str, ...]] = {
    "normal": (),
    "poisson": (),
    "gamma": (),
    "lognormal": (),
    "negative-binomial": (),
    "exponential": (),
    "erlang": (),
    "weibull": (),
    "uniform": ("minimum", "maximum"),
    "triangular": ("minimum", "most likely", "maximum"),
    "beta": ("minimum", "maximum"),
    "table": (),
}
FAMILIES = tuple(_PARAMETERS)
# The largest ratio of deviation to mean, for a family that has one.
_MOST_VARIATION = {"erlang": 1.0, "uniform": 1 / math.sqrt(3), "triangular": 1 / math.sqrt(6), "weibull": 100.0}
# Above this ratio, more than one normal draw in 500 would be negative.
_NORMAL_VARIATION = 0.35
_NAME_THEN_NUMBERS = re.compile(r"([A-Za-z][A-Za-z _-]*)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Distribution:
    """`gamma`, `triangular 2 5 9`, or `table 0:0.5 4:0.5` (then `parameters` are the values, `weights` their odds)."""

    family: str
    parameters: tuple[float, ...] = ()
    weights: tuple[float, ...] = ()

    def __str__(self) -> str:
        words = [exact_text(number) for number in self.parameters]
        if self.weights:
            words = [f"{word}:{exact_text(weight)}" for word, weight in zip(words, self.weights, strict=True)]
        return " ".join([self.family, *words])

    @property
    def sets_moments(self) -> bool:
        """Whether its own numbers settle the mean and the deviation."""
        return bool(self.parameters) and self.family != "beta"

    def moments(self, mean: float | None, std: float | None) -> tuple[float | None, float | None]:
        """The mean and deviation in force, given those that were entered."""
        if self.family == "table":
            total = sum(self.weights)
            pairs = list(zip(self.parameters, self.weights, strict=True))
            centre = sum(value * weight for value, weight in pairs) / total
            return centre, math.sqrt(sum((value - centre) ** 2 * weight for value, weight in pairs) / total)
        if self.sets_moments and self.family == "uniform":
            low, high = self.parameters
            return (low + high) / 2, (high - low) / math.sqrt(12)
        if self.sets_moments:
            low, mode, high = self.parameters
            return (low + mode + high) / 3, math.sqrt(((high - low) ** 2 - (mode - low) * (high - mode)) / 18)
        if mean is not None and self.family == "poisson":
            return mean, math.sqrt(mean)
        if mean is not None and self.family == "exponential":
            return mean, mean
        return mean, std

    def becomes_gamma(self, mean: float, std: float) -> bool:
        """Clipping a wide normal at zero would raise its mean, so a gamma of the same mean and deviation stands in."""
        return self.family == "normal" and std > _NORMAL_VARIATION * mean

    def impossibility(self, mean: float, std: float) -> tuple[str, str] | None:
        """Why it cannot have this mean and deviation without going below zero, and the mend; or None."""
        family = self.family
        if self.sets_moments or (std == 0 and family != "negative-binomial"):
            return None
        if mean <= 0 and std > 0:
            return (
                "A quantity that is never negative cannot vary around a mean of 0.",
                "Enter its mean, or a standard deviation of 0.",
            )
        if family == "negative-binomial" and mean > 0 and std**2 <= mean:
            message = (
                f"A negative binomial with a mean of {mean:g} needs a standard deviation above {math.sqrt(mean):.4g}."
            )
            return message, "Raise the standard deviation, or choose Poisson."
        if family == "beta":
            if not self.parameters:
                return (
                    "A beta distribution needs its range.",
                    "Write the minimum and the maximum after it: 'beta 0 50'.",
                )
            low, high = self.parameters
            if not low < mean < high or std**2 >= (mean - low) * (high - mean):
                message = (
                    f"No beta distribution from {low:g} to {high:g} has a mean of {mean:g} and a standard deviation "
                    f"of {std:g}."
                )
                return message, "Widen the range, or lower the standard deviation."
        if std > (most := _MOST_VARIATION.get(family, 1e6)) * mean * (1 + 1e-9):
            message = (
                f"With a mean of {mean:g}, the standard deviation of this {family} distribution can be at most "
                f"{most * mean:.4g}."
            )
            return message, "Lower the standard deviation, or choose gamma."
        return None


@functools.lru_cache(maxsize=1024)
def parse_distribution(text: str, decimal: DecimalMark | None = None) -> Distribution:
    match = _NAME_THEN_NUMBERS.fullmatch(text.strip())
    family = re.sub(r"[ _-]+", "-", match[1].strip(" -").lower()) if match else text
    if not match or family not in _PARAMETERS:
        raise BadValueError(
            f"{quote(text)} is not a known distribution.",
            f"{did_you_mean(family, FAMILIES)}Choose from {', '.join(FAMILIES)}.",
        )
    rest = ("-" if match[1].endswith("-") else "") + match[2]
    words = [word.rstrip(",") for word in rest.strip("() ").split()]
    if family == "table":
        return _parse_table(words, decimal)
    numbers = tuple(parse_number(word, decimal).value for word in words)
    names = _PARAMETERS[family]
    if numbers and not names:
        raise BadValueError(
            f"{family} takes no numbers here.", "Enter the mean and standard deviation in their own fields."
        )
    if numbers and (len(numbers) != len(names) or not _in_range(numbers) or list(numbers) != sorted(numbers)):
        raise BadValueError(
            f"{quote(text)} is not a possible {family} distribution.",
            f"After the name, give the {', '.join(names)}: in that order, and none negative.",
        )
    return Distribution(family, numbers)


def _parse_table(words: list[str], decimal: DecimalMark | None) -> Distribution:
    pairs = [word.split(":") for word in words]
    mend = "Give value:probability pairs, none negative, such as 'table 0:0.5 2:0.3 10:0.2'."
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise BadValueError("The table is not a list of pairs.", mend)
    values = tuple(parse_number(value, decimal).value for value, _ in pairs)
    weights = tuple(parse_number(weight, decimal).value for _, weight in pairs)
    if not _in_range(values + weights) or sum(weights) <= 0:
        raise BadValueError("The table is not a possible distribution.", mend)
    return Distribution("table", values, weights)


def _in_range(numbers: tuple[float, ...]) -> bool:
    return all(0 <= number <= 1e15 for number in numbers)
