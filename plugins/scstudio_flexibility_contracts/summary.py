"""What to do, in sentences."""

from __future__ import annotations

from scstudio.api import Link, Result, Units, join_words, quote

_A_UNIT = "{currency} a unit"
_MOST_NAMED = 3


def summary(result: Result, priced: Link, units: Units) -> str:
    return " ".join(filter(None, [_price(result, priced, units), _stock(result, units)]))


def _price(result: Result, link: Link, units: Units) -> str:
    if "present" not in result.tables:
        return ""
    buyer, supplier = quote(link.target.name), quote(link.source.name)
    if "willingness_to_pay_more" not in result.metrics:
        best = max(result.tables["pricing"].rows(), key=lambda row: row["against_present"] or 0)
        if not _is_gain(best["against_present"], best["against_present_margin"]):
            return f"{buyer} should keep its rigid contract with {supplier}: flexibility would save it nothing."
        price, limit = units.text(best["against_present"], _A_UNIT), units.text(best["flexibility"], "%")
        return f"{buyer} should pay {supplier} up to {price} more for the right to revise orders by up to {limit}."
    metrics, widest = result.metrics, result.tables["present"]["x"][0]
    wider = f"limits a quarter wider than today's, which reach {units.text(widest, '%')}"
    if _is_gain(metrics["willingness_to_pay_more"], metrics.get("willingness_to_pay_more_margin")):
        more = f"{buyer} should pay {supplier} up to {units.text(metrics['willingness_to_pay_more'], _A_UNIT)} more"
    else:
        more = f"{buyer} should pay {supplier} nothing more"
    if not _is_gain(metrics["willingness_to_pay"], metrics.get("willingness_to_pay_margin")):
        return f"{more} for {wider}. A rigid contract would serve it as well."
    discount = units.text(metrics["willingness_to_pay"], _A_UNIT)
    return f"{more} for {wider}. It should accept a rigid contract only for {discount} less."


def _is_gain(saving: float | None, margin: float | None) -> bool:
    """More than chance explains."""
    return (saving or 0) > (margin or 0) + 1e-9


def _stock(result: Result, units: Units) -> str:
    table = result.tables["stages"]
    rows = [table.rows()[at] for at in table.largest_first("average_on_hand")[:_MOST_NAMED]]
    stocks = [
        f"{units.text(row['average_on_hand'], 'units')} at {quote(row['name'])}"
        for row in rows
        if (row["average_on_hand"] or 0) > 1e-6
    ]
    return f"Plan for a mean stock of {join_words(stocks)}." if stocks else "The contracts call for no stock."
