"""What to do, in sentences."""

from __future__ import annotations

import math

from scstudio.api import Result, Stage, Units, name_some, quote

_RATE = "units a {period}"


def summary(result: Result, charted: Stage, units: Units) -> str:
    parts = [_shortage(result, units), _plan(result, charted, units), _smoother_plan(result, units)]
    if len(result.tables["stages"]) > 1:
        parts.append("The table 'Stock and capacity' gives the other stages.")
    return " ".join(filter(None, parts))


def _shortage(result: Result, units: Units) -> str:
    table = result.tables["stages"]
    short = [at for at in table.largest_first("over_capacity") if table["over_capacity"][at]]
    if not short:
        return ""
    names, amount = [table["name"][at] for at in short], units.text(table["over_capacity"][short[0]], _RATE)
    others = f" Capacity is also short at {name_some(names[1:], 2)}." if names[1:] else ""
    return f"Add capacity for {amount} at {quote(names[0])}, or smooth its plan more.{others}"


def _plan(result: Result, stage: Stage, units: Units) -> str:
    table = result.tables["stages"]
    stock, capacity, surge = (table[name][stage.index] for name in ("safety_stock", "surge_capacity", "surge"))
    above = f", {units.text(surge, '%')} above the mean" if (surge or 0) > 0 else ""
    held = f"{units.text(stock, 'units')} of safety stock" if stock else "no safety stock"
    return f"At {quote(stage.name)}, hold {held} and be able to start {units.text(capacity, _RATE)}{above}."


def _smoother_plan(result: Result, units: Units) -> str:
    """Where the plan lies above the curve of least capacity."""
    points = result.tables["frontier_points"]
    if len(points) < 2:
        return ""
    limit = _rounded_up(points["x"][1])
    return (
        f"A smoother plan needs only {units.text(points['y'][1], _RATE)} for the same stock: "
        f"set the safety stock limit at this stage to {units.cell(limit)}."
    )


def _rounded_up(value: float) -> float:
    """To the figure that is shown, since no plan may keep within a lower limit."""
    step = min(1.0, 10.0 ** (math.floor(math.log10(value)) - 2)) if value > 1e-100 else 1.0
    return math.ceil(value / step) * step
