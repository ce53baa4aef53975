"""What to do, in sentences."""

from __future__ import annotations

from scstudio.api import Result, Units, join_words, name_some, quote

_MOST_NAMED = 3
_MONEY = "{currency}"


def summary(result: Result, units: Units, *, given: bool) -> str:
    parts = [_missed(result), _next_step(result)] if given else [_levels(result, units), _missed(result)]
    return " ".join(filter(None, [*parts, "" if given else _saving(result, units)]))


def _levels(result: Result, units: Units) -> str:
    table = result.tables["stages"]
    stocked = [at for at in table.largest_first("on_hand_value") if table["base_stock"][at] > 0]
    if not stocked:
        return "Hold no stock: every order can be made within the time that its customer allows."
    levels = [
        f"{units.text(table['base_stock'][at], 'units')} at {quote(table['name'][at])}" for at in stocked[:_MOST_NAMED]
    ]
    others = " The table gives the other stages." if len(stocked) > _MOST_NAMED else ""
    return f"Order up to {join_words(levels)}.{others}"


def _missed(result: Result) -> str:
    table = result.tables["stages"]
    names = [table["name"][at] for at in table.largest_first("shortfall") if table["shortfall"][at]]
    return f"The target is missed at {name_some(names)}: raise the base stock there or upstream." if names else ""


def _next_step(result: Result) -> str:
    met = "" if result.metrics["targets_missed"] else "The base stocks entered meet every target. "
    return f"{met}Choose the method 'Optimise' for the least inventory that meets the targets."


def _saving(result: Result, units: Units) -> str:
    if result.metrics["saving_fraction"] < 0.001:
        return ""
    return f"That takes {units.text(result.metrics['saving'], _MONEY)} less inventory than sizing each stage alone."
