"""A time may be typed with its unit, as in `3 weeks` or `+2w`."""

from __future__ import annotations

import re

from scstudio.core.fields.calendar import DAYS_IN
from scstudio.core.fields.field import Field
from scstudio.core.fields.numbers import exact_text, parse_number, tidy
from scstudio.core.problems import BadValueError
from scstudio.tables.time_units import amount_and_unit

_SIGN = re.compile(r"\s*((?:\+|[-−+]=)?)\s*")


def in_periods(text: str, field: Field, period: str) -> str:
    """The same text in the study's periods: `+3 weeks` is `+21` in a study of days. Other text comes back as it is."""
    if field.unit != "{periods}" or field.type not in ("number", "integer") or not (sign := _SIGN.match(text)):
        return text
    amount, unit = amount_and_unit(text[sign.end() :].strip())
    if unit is None:
        return text
    try:
        return sign[1] + exact_text(tidy(parse_number(amount)[0] * float(unit.days / DAYS_IN[period])))
    except BadValueError:
        return text
