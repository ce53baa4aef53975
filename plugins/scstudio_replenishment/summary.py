"""The answer in sentences: what the plan gives, and how it differs from today."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from scstudio.api import Network, Settings, Units

# Fill rates that are this near count as the same service, and stock values within this share as the same stock.
_SAME_SERVICE, _SAME_STOCK = 0.003, 0.005


def summary_of(
    network: Network, settings: Settings, metrics: Mapping[str, float], changes: Sequence[float | None], bare: int
) -> str:
    """`changes` are in each stage's stock value. `bare` is how many stages with outside demand are to hold nothing."""
    units = network.units
    rate = units.text(metrics["on_time_rate"], "%")
    if not metrics["stock_value"] and not metrics["policy_cost"]:
        return f"These levels ship {rate} of units on time. Enter costs and lead times to see what that takes."
    if "current_stock_value" not in metrics:
        sentences = [f"Hold {_money(metrics['stock_value'], units)} of stock to ship {rate} of units on time."]
    else:
        follows_a_plan = any("base_stock" in stage.stored for stage in network.stages)
        sentences = _against_today(metrics, settings["objective"], units, follows_a_plan)
        lower, higher = (sum(sign * (change or 0) > 0.005 for change in changes) for sign in (-1, 1))
        if len(changes) > 1 and lower + higher:
            moves = [f"{verb} stock at {count:,}" for verb, count in (("lower", lower), ("raise", higher)) if count]
            sentences.append(f"{' and '.join(moves).capitalize()} of {len(changes):,} stages.")
    if settings["objective"] != "targets" and metrics["mean_fill_rate"] < metrics["on_time_rate"] - 0.02:
        mean = units.text(metrics["mean_fill_rate"], "%")
        without = f", and {bare:,} {'holds' if bare == 1 else 'hold'} no stock" if bare else ""
        sentences.append(f"Dear and slow items get less: the mean stage ships {mean} on time{without}.")
    return " ".join(sentences)


def _against_today(metrics: Mapping[str, float], objective: str, units: Units, follows_a_plan: bool) -> list[str]:
    """Base stocks in force are most often another model's plan, and are not called today's."""
    rate, before = (units.text(metrics[name], "%") for name in ("on_time_rate", "current_on_time_rate"))
    change, gain = metrics["stock_value_change"], metrics["on_time_rate"] - metrics["current_on_time_rate"]
    policy, when = ("the plan in force", "under the plan in force") if follows_a_plan else ("today's policy", "today")
    stock, rates = _more_or_less(change, units) + " stock", f"{rate} of units on time, against {before} {when}."
    cost = _more_or_less(metrics["policy_cost_change"], units) + " a year"
    saving = metrics["current_stock_value"] - metrics.get("stock_value_at_todays_service", float("inf"))
    is_worth_saying = abs(gain) > _SAME_SERVICE and saving > _SAME_STOCK * metrics["current_stock_value"]
    aside = [f"A fill rate of {before} could be had with {_money(saving, units)} less."] if is_worth_saying else []
    if objective == "cost":
        return [f"The plan costs {cost} than {policy}, with {stock}: {rates}"]
    service = "The same service" if abs(gain) <= _SAME_SERVICE else "Better service" if gain > 0 else "Less service"
    if abs(change) <= _SAME_STOCK * metrics["current_stock_value"]:
        return [f"{service} from about the same stock: {rates}"]
    if change > 0:
        opening = "The budget buys" if objective == "budget" else "The targets need"
        return [f"{opening} {stock}, and the policy costs {cost}: {rates}", *aside]
    if gain >= -_SAME_SERVICE:
        return [f"{service} with {stock}: {rates}"]
    return [f"{'The budget allows' if objective == 'budget' else 'The targets are met with'} {stock}: {rates}", *aside]


def _more_or_less(change: float, units: Units) -> str:
    return f"{_money(abs(change), units)} {'more' if change > 0 else 'less'}"


def _money(amount: float, units: Units) -> str:
    if 1e6 <= amount < 1e12:
        return f"{units.text(float(f'{amount / 1e6:.3g}'), '{currency}')} M"
    return units.text(amount, "{currency}")
