"""Changes to a value that are typed in its place: `x1.2`, `+5`, `-10%` and `-=5`."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

from scstudio.core.fields.field import Field
from scstudio.core.fields.numbers import exact_text, parse_number, tidy
from scstudio.core.problems import BadValueError, quote

_FORM = re.compile(r"\s*([x×*/]=?|[-−+]=?)\s*([\d.,].*)", re.IGNORECASE | re.DOTALL)


class Adjustment(NamedTuple):
    """`words` say what it does, such as "Adds 5"."""

    words: str
    factor: float = 1
    addend: float = 0

    def apply(self, field: Field, value: Any) -> Any:
        """A blank changes from its default, and stays blank if it has none. Raises `BadValueError`."""
        value = field.default if value is None else value
        if not isinstance(value, int | float):
            return value
        changed = tidy(value * self.factor + self.addend)
        return field.validate(math.floor(changed + 0.5) if field.type == "integer" else changed)


def parse_adjustment(text: str, field: Field) -> Adjustment | None:
    """None for anything else, and above all for a plain number such as `5` or `-5`. Raises `BadValueError`.

    A percentage field moves by points, so that `+1%` turns 95% into 96%. `-10%` is plain where the field can hold it.
    """
    if field.type not in ("number", "integer") or not (form := _FORM.fullmatch(text)):
        return None
    sign = form[1].replace("−", "-")
    if sign == "-" and (not form[2].rstrip().endswith("%") or _holds_negative_percentages(field)):
        return None
    amount, is_percentage = parse_number(form[2].strip())
    if sign[0] == "/":
        if not amount:
            raise BadValueError(f"{quote(text)} divides by zero.", "Divide by another number.")
        return Adjustment(f"Divides by {exact_text(amount)}", factor=1 / amount)
    if sign[0] not in "+-":
        return Adjustment(f"Multiplies by {exact_text(amount)}", factor=amount)
    up, shown = sign[0] == "+", exact_text(tidy(amount * 100 if is_percentage else amount))
    if field.unit == "%":
        shown += " percentage point" if shown == "1" else " percentage points"
        amount = amount if is_percentage else amount / 100
    elif is_percentage:
        return Adjustment(f"{'Raises' if up else 'Lowers'} by {shown}%", factor=1 + amount if up else 1 - amount)
    return Adjustment(f"{'Adds' if up else 'Subtracts'} {shown}", addend=amount if up else -amount)


def preview(text: str, field: Field, count: int) -> str:
    """What entering this text at so many places will do, where that could be in doubt. Otherwise nothing."""
    try:
        adjustment = parse_adjustment(text, field)
    except BadValueError:
        return ""
    if adjustment:
        return f"{adjustment.words}, in each of {count:,}." if count > 1 else f"{adjustment.words}."
    text = text.strip()
    sets = f"Sets all {count:,} to {text}." if count > 1 else f"Sets it to {text}."
    if field.type in ("number", "integer") and _FORM.fullmatch(text):
        return f"{sets} To subtract, type -={text[1:].strip()}."
    return sets if count > 1 and 0 < len(text) <= 40 else ""


def _holds_negative_percentages(field: Field) -> bool:
    lowest = max((bound for bound in (field.minimum, field.above) if bound is not None), default=-math.inf)
    return field.unit in ("%", "") and lowest < 0
