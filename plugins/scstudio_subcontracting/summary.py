"""What to do, in sentences."""

from __future__ import annotations

from typing import Any

from scstudio.api import quote
from scstudio_subcontracting.market import Market

_MOST_CALLS_NAMED = 4


def source_rules(market: Market, rows: list[dict[str, Any]], hedging: float) -> list[str | None]:
    """For each source, the plant first. A subcontractor that is never called has None."""
    plant = quote(rows[0]["name"])
    run = f"Run {plant} until there are {_amount(hedging)} in stock." if hedging > 0 else f"Run {plant} to order."
    return [run, *(_call(market, row) for row in rows[1:])]


def summary(rules: list[str | None]) -> str:
    given = list(filter(None, rules))
    others = ["The table gives the other subcontractors."] if len(given) > 1 + _MOST_CALLS_NAMED else []
    return " ".join([*given[: 1 + _MOST_CALLS_NAMED], *others])


def _call(market: Market, row: dict[str, Any]) -> str | None:
    pairs = list(zip((row["hard_threshold"], row["easy_threshold"]), market.state_names[::-1], strict=True))
    when = [f"when {_below(level)} while {state}" for level, state in pairs if level is not None]
    when = [f"when {_below(pairs[0][0])}"] if when and pairs[0][0] == pairs[1][0] else when
    return f"Call {quote(row['name'])} {', or '.join(when)}." if when else None


def _below(level: float) -> str:
    if level == 0:
        return "stock runs out"
    return f"stock is below {_amount(level)}" if level > 0 else f"the backlog reaches {_amount(-level)}"


def _amount(units: float) -> str:
    return f"{units:,.0f} units" if units >= 100 else f"{units:.3g} units"
