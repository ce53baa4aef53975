"""The answer in sentences: what the plan gives, and how it differs from today."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from scstudio.api import Settings, Units

# Fill rates that are this near count as the same service, and stock values within this share as the same stock.
_SAME_SERVICE, _SAME_STOCK = 0.003, 0.005


def summary_of(metrics: Mapping[str, float], settings: Settings, units: Units, changes: Sequence[float | None]) -> str:
    """`changes` are in each stage's stock value."""
    rate = units.text(metrics["on_time_rate"], "%")
    if not metrics["stock_value"] and not metrics["policy_cost"]:
        return f"These levels ship {rate} of units on time. Enter costs and lead times to see what that takes."
    if "current_stock_value" not in metrics:
        sentences = [f"Hold {_money(metrics['stock_value'], units)} of stock to ship {rate} of units on time."]
    else:
        sentences = _against_today(metrics, settings, units)
        lower, higher = (sum(sign * (change or 0) > 0.005 for change in changes) for sign in (-1, 1))
        if len(changes) > 1 and lower + higher:
            moves = [f"{verb} stock at {count:,}" for verb, count in (("lower", lower), ("raise", higher)) if count]
            sentences.append(f"{' and '.join(moves).capitalize()} of the {len(changes):,} stages, as recommended.")
    if settings["objective"] != "targets" and metrics["mean_fill_rate"] < metrics["on_time_rate"] - 0.02:
        mean = units.text(metrics["mean_fill_rate"], "%")
        sentences.append(f"Dear and slow items get less: the mean stage ships {mean} on time.")
    return " ".join(sentences)


def _against_today(metrics: Mapping[str, float], settings: Settings, units: Units) -> list[str]:
    rate, today = (units.text(metrics[name], "%") for name in ("on_time_rate", "current_on_time_rate"))
    change, gain = metrics["stock_value_change"], metrics["on_time_rate"] - metrics["current_on_time_rate"]
    amount, rates = _money(abs(change), units), f"{rate} of units on time, against {today} today."
    same = metrics.get("stock_value_at_todays_service")
    saving = metrics["current_stock_value"] - same if same is not None else 0.0
    is_worth_saying = abs(gain) > _SAME_SERVICE and saving > _SAME_STOCK * metrics["current_stock_value"]
    aside = [f"Today's service could be had with {_money(saving, units)} less."] if is_worth_saying else []
    if settings["objective"] == "cost":
        cost = metrics["policy_cost_change"]
        cheaper = f"{_money(abs(cost), units)} a year {'less' if cost <= 0 else 'more'} than today's policy"
        return [f"The plan costs {cheaper}, with {amount} {'less' if change <= 0 else 'more'} stock: {rates}"]
    if abs(change) <= _SAME_STOCK * metrics["current_stock_value"]:
        service = "The same service" if abs(gain) <= _SAME_SERVICE else "Better service" if gain > 0 else "Less service"
        return [f"{service} from about the same stock: {rates}"]
    if change > 0:
        opening = "The budget buys" if settings["objective"] == "budget" else "The targets need"
        return [f"{opening} {amount} more stock than today: {rates}", *aside]
    if gain >= -_SAME_SERVICE:
        return [f"{'Better' if gain > _SAME_SERVICE else 'The same'} service with {amount} less stock: {rates}"]
    opening = "The budget allows" if settings["objective"] == "budget" else "The targets are met with"
    return [f"{opening} {amount} less stock: {rates}", *aside]


def _money(amount: float, units: Units) -> str:
    if 1e6 <= amount < 1e12:
        return f"{units.text(float(f'{amount / 1e6:.3g}'), '{currency}')} M"
    return units.text(amount, "{currency}")
