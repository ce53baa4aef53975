"""What to do, in sentences."""

from __future__ import annotations

from scstudio.api import Result, Units, join_words, name_some, quote
from scstudio_bullwhip import COST

_MOST_NAMED = 4


def summary(result: Result, units: Units) -> str:
    return " ".join(filter(None, [_rule(result, units), _saving(result, units), _payment(result, units)]))


def _rule(result: Result, units: Units) -> str:
    table = result.tables["stages"]
    shares = [
        f"{units.text(share, '%')} at {quote(name)}"
        for name, share in zip(table["name"][::-1], table["gap_share"][::-1], strict=True)
    ]
    opening = f"Each {units.period}, order the forecast plus"
    if all(abs(share - 1) < 1e-3 for share in table["gap_share"]):
        return f"{opening} the whole gap between the target stock and what is on hand and on order."
    return f"{opening} a share of the gap to the target stock: {join_words(shares, _MOST_NAMED)}."


def _saving(result: Result, units: Units) -> str:
    saving = result.metrics["saving_fraction"]
    if abs(saving) < 5e-4:
        return ""
    return f"That costs {units.text(abs(saving), '%')} {'less' if saving > 0 else 'more'} than ordering the whole gap."


def _payment(result: Result, units: Units) -> str:
    metrics, table = result.metrics, result.tables["stages"]
    noticeable = 1e-6 * metrics["total_cost"]
    gains = list(zip(table["name"], table["gain"], strict=True))
    payers, payees = ([name for name, gain in gains if sign * gain > noticeable] for sign in (1, -1))
    if "most_side_payment" not in metrics or not (payers and payees):
        return ""
    least, most = units.amount(metrics["least_side_payment"], COST)[0], units.text(metrics["most_side_payment"], COST)
    return f"For all to gain, {name_some(payers, 2)} should pay {name_some(payees, 2)} between {least} and {most}."
