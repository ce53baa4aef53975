"""What to do, in sentences."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from scstudio.api import Units, name_some
from scstudio_postponement import STRATEGIES, YEARLY

Totals = Mapping[str, Mapping[str, float]]


def summary(totals: Totals, shown: str, best: str, to_order: Sequence[str], products: int, units: Units) -> str:
    """`totals` has each strategy's figures, and `to_order` names the products that the one shown builds to order."""
    parts = [
        _action(shown, to_order, products),
        _saving(totals, shown, units),
        _alternative(totals, shown, best, units),
    ]
    return " ".join(filter(None, parts))


def verdict(totals: Totals, name: str, best: str) -> str:
    if late := totals[name]["late_products"]:
        return f"{_products(late)} late"
    return "recommended" if name == best else "in time"


def _action(shown: str, to_order: Sequence[str], products: int) -> str:
    if shown == "none":
        return "Stock every product, and choose each one before its generic part is made."
    if not to_order:
        return "Stock every product, but choose which to finish only when the generic parts are ready."
    if len(to_order) == products:
        return "Stock only the generic parts, and finish every product to order."
    return f"Finish {name_some(to_order, 4)} to order from a stock of generic parts, and stock the rest."


def _saving(totals: Totals, shown: str, units: Units) -> str:
    saving = totals["none"]["cost"] - totals[shown]["cost"]
    if abs(saving) <= 1e-9 * totals["none"]["cost"]:
        return ""
    return f"That costs {units.text(abs(saving), YEARLY)} {'less' if saving > 0 else 'more'} than no postponement."


def _alternative(totals: Totals, shown: str, best: str, units: Units) -> str:
    if late := totals[shown]["late_products"]:
        return f"But {_products(late)} would be late, so the recommended strategy is {STRATEGIES[best].lower()}."
    if (saving := totals[shown]["cost"] - totals[best]["cost"]) > 1e-9 * totals[shown]["cost"]:
        return f"The recommended strategy, {STRATEGIES[best].lower()}, costs {units.text(saving, YEARLY)} less."
    cheapest = min(totals, key=lambda name: totals[name]["cost"])
    if late := totals[cheapest]["late_products"]:
        return f"{STRATEGIES[cheapest]} is cheaper, but {_products(late)} would be late."
    return ""


def _products(count: float) -> str:
    return "1 product" if count == 1 else f"{count:,.0f} products"
