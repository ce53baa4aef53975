"""What a time step of more than one period costs."""

from __future__ import annotations

import time

from scstudio.api import InputError, Result, Settings
from scstudio_safety_stock.formulation import SHARE_OF_TIME_FOR_CURVES, Formulation
from scstudio_safety_stock.placement import PROOF_GAP, Plan

# A long step is chosen to save time, so the comparison may not take much.
_MOST_SECONDS = 5.0


def add_cost_of_step(result: Result, model: Formulation, plan: Plan, settings: Settings, seconds_left: float) -> None:
    finer, units = _in_single_periods(model, settings, min(seconds_left, _MOST_SECONDS)), model.network.units
    if finer and finer.lower_bound >= plan.cost * (1 - 2 * PROOF_GAP):
        return
    step, single = (units.text(each, "{periods}") for each in (model.step, 1))
    if plan.is_proved:
        result.status, result.caution = f"optimal only in steps of {step}", True
    if finer and 0 < finer.cost < plan.cost:
        extra, cost = units.text(plan.cost / finer.cost - 1, "%"), units.text(finer.cost, "{currency} a year")
        effect = f"raises the cost by {extra}: in steps of {single}, a plan costs {cost}"
    else:
        effect = f"may raise the cost: a cheaper plan may exist in steps of {single}"
    result.notices.append(f"The time step (time_step) of {step} {effect}.")


def _in_single_periods(model: Formulation, settings: Settings, seconds: float) -> Plan | None:
    """None if that does not fit in memory, or leaves no plan."""
    deadline = time.perf_counter() + seconds
    try:
        finer = Formulation(model.network, {**settings, "time_step": 1}, SHARE_OF_TIME_FOR_CURVES * seconds)
        if (finer.problem.quickest() > finer.problem.latest).any():
            return None
        return finer.optimise(finer.problem, deadline - time.perf_counter(), lambda cost, bound: None)
    except InputError:
        return None
