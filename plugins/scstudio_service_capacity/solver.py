"""From a sequence of steps to their hiring rules. Arrays run in the order of the work, against the network's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from scstudio.api import (
    Context,
    Floats,
    InputError,
    Network,
    Output,
    Problem,
    Result,
    Settings,
    Stage,
    Table,
    TableView,
    name_some,
)
from scstudio_service_capacity import control, real_system
from scstudio_service_capacity.checks import speed
from scstudio_service_capacity.rules import rule_in_words, rule_table, summary

_KINDS = ("backlog", "capacity", "hiring")
_MOST_LINES, _LONG_CHAIN = 5, 40
_NOTABLE_IDLENESS = 0.005


def solve(network: Network, settings: Settings, context: Context) -> Result:
    stages, discount = network.stages[::-1], settings["discount_rate"]
    speeds, flows = np.array([speed(stage) for stage in stages]), np.array([stage.mean_flow for stage in stages])
    if flows.min() < 1e-50:
        link = stages[int(flows.argmin())].outbound[0]
        raise InputError(link.problem("units", "Almost no work passes along it.", "Check the links' units."))
    rules = {case: control.hiring_gains(speeds, discount, case == "shared") for case in ("shared", "unshared")}
    found = {case: control.variances(gains) for case, gains in rules.items()}
    chosen = "shared" if settings["share_information"] else "unshared"
    gains, theory, demand_variance = rules[chosen], found[chosen], stages[0]["demand_std"] ** 2
    scale = demand_variance * (flows / flows[0]) ** 2
    penalty = {case: speeds**4 * each.backlog + each.hiring for case, each in found.items()}
    columns: dict[str, Any] = {
        "target_backlog": network.stage_array("target_lead_time")[::-1] * flows,
        **{f"{kind}_variance": getattr(theory, kind) * scale for kind in _KINDS},
        "backlog_std": np.sqrt(np.maximum(theory.backlog * scale, 0)),
        "amplification": theory.capacity / theory.capacity[0],
        "rule": [rule_in_words(stages, index, row, network.units) for index, row in enumerate(gains)],
        "capacity_gain": -np.diag(gains[:, 1::2]),
        "backlog_gain": np.diag(gains[:, ::2]),
        "sharing_saving": (1 - penalty["shared"] / np.maximum(penalty["unshared"], 1e-300)).round(10),
        **{f"{kind}_variance_{case}": getattr(found[case], kind) * scale for kind in _KINDS for case in found},
    }
    result = Result(status=f"optimal rules, backlogs {'shared' if chosen == 'shared' else 'not shared'}")
    result.tables["rules"] = rule_table(stages, gains)
    result.views = (TableView(title="Hiring rules", table="rules"),)
    result.tables["step"] = _step_response(stages, gains, speeds, settings, columns)
    swept = _against_lead_time(stages, speeds, settings, context)
    result.tables |= swept
    result.outputs = tuple(
        Output("lead_time", f"Target lead time at {stages[0].name}", unit="{periods}", table=name) for name in swept
    )
    if settings["simulate"]:
        _add_real_system(result, columns, stages, gains, speeds, settings, context)
    result.tables["stages"] = network.stage_table(**{name: values[::-1] for name, values in columns.items()})
    result.metrics = {
        "total_backlog_variance": theory.total_backlog * demand_variance,
        "total_backlog_std": (theory.total_backlog * demand_variance) ** 0.5,
        **{f"total_backlog_variance_{case}": each.total_backlog * demand_variance for case, each in found.items()},
        "sharing_saving": 1 - found["shared"].total_backlog / found["unshared"].total_backlog,
        "overshoot": columns["overshoot"][0],
        "overshoot_time": columns["overshoot_time"][0],
    }
    saving, shared = result.metrics["sharing_saving"], settings["share_information"]
    result.summary = summary(stages, columns["rule"][0], saving, network.units, shared=shared)
    if min(*result.tables["step"]["backlog"], *result.tables["step"]["capacity"]) < 0:
        result.notices.append("After so large a fall in demand, the step charts go below zero. A real system cannot.")
    if str(stages[0]["demand_distribution"]) != "normal":
        result.notices.append("Only demand's mean and standard deviation are used, not its distribution's shape.")
    return result


def _charted(stages: Sequence[Stage]) -> list[int]:
    return sorted({round(place) for place in np.linspace(0, len(stages) - 1, _MOST_LINES)})


def _step_response(
    stages: Sequence[Stage], gains: Floats, speeds: Floats, settings: Settings, columns: dict[str, Any]
) -> Table:
    """Also adds each stage's overshoots to `columns`."""
    times, states, settled = control.step_response(gains, speeds, settings["discount_rate"])
    peaks = [control.overshoot(times, path, level) for path, level in zip(states.T, settled, strict=True)]
    columns["backlog_overshoot"], columns["backlog_overshoot_time"] = zip(*peaks[::2], strict=True)
    columns["overshoot"], columns["overshoot_time"] = zip(*peaks[1::2], strict=True)
    shown = _charted(stages)
    times, change = times[::4], settings["demand_step"] * states[::4].T
    capacity = [stages[each].mean_flow * (1 + change[2 * each + 1]) for each in shown]
    backlog = [stages[each].mean_flow * (stages[each]["target_lead_time"] + change[2 * each]) for each in shown]
    names = np.repeat([stages[each].name for each in shown], len(times))
    return Table(
        {
            "stage": names,
            "time": np.tile(times, len(shown)),
            "capacity": np.ravel(capacity),
            "backlog": np.ravel(backlog),
        }
    )


def _against_lead_time(
    stages: Sequence[Stage], speeds: Floats, settings: Settings, context: Context
) -> dict[str, Table]:
    """Figure 3, and its counterpart for capacity, in end customers' jobs."""
    factors = np.linspace(0.3, 1.75, 20 if len(stages) < _LONG_CHAIN else 5) ** 2
    shown, backlogs, capacities = _charted(stages), [], []
    for factor in factors:
        context.progress(None, "Varying the target lead time")
        varied = np.concatenate([speeds[:1] / np.sqrt(factor), speeds[1:]])
        found = control.variances(
            control.hiring_gains(varied, settings["discount_rate"], settings["share_information"])
        )
        backlogs.append([*found.backlog[shown], found.total_backlog])
        capacities.append(found.capacity[shown])

    def long_form(names: list[str], rows: Sequence[Any]) -> Table:
        return Table(
            {
                "stage": np.repeat(names, len(factors)),
                "lead_time": np.tile(factors * stages[0]["target_lead_time"], len(names)),
                "variance": np.array(rows).T.ravel() * stages[0]["demand_std"] ** 2,
            }
        )

    names = [stages[each].name for each in shown]
    return {"lead_times": long_form([*names, "Total"], backlogs), "capacities": long_form(names, capacities)}


def _add_real_system(
    result: Result,
    columns: dict[str, Any],
    stages: Sequence[Stage],
    gains: Floats,
    speeds: Floats,
    settings: Settings,
    context: Context,
) -> None:
    flows, replications = np.array([stage.mean_flow for stage in stages]), settings["replications"]
    clock = real_system.timing(speeds, gains, settings["periods"], replications)
    if clock.too_long:
        message, hint = "The simulation would take too long.", "Lower the periods to count or the replications."
        if settings["periods"]:
            raise InputError(Problem(message, hint, "Settings, periods"))
        result.notices.append(f"{message} It is left out. {hint}")
        return
    targets, cv = columns["target_backlog"] / flows, stages[0]["demand_std"] / flows[0]
    for name, (mean, margin) in real_system.simulate(gains, targets, cv, clock, replications, context).items():
        scale = flows ** {"backlog": 1, "idle_share": 0}.get(name, 2)
        columns[f"simulated_{name}"] = mean * scale
        columns[f"simulated_{name}_margin"] = [each and each * size for each, size in zip(margin, scale, strict=True)]
    pairs = (f"{source}{kind}_variance" for kind in _KINDS for source in ("", "simulated_"))
    result.views += (
        TableView(title="Exact vs. simulated", columns=("name", *pairs, "simulated_backlog", "simulated_idle_share")),
    )
    idle = zip(stages, columns["simulated_idle_share"], strict=True)
    if names := [stage.name for stage, share in idle if share > _NOTABLE_IDLENESS]:
        result.notices.append(
            f"Work runs out at times at {name_some(names)}, which the theory assumes it never does. "
            "Trust the simulated figures there, or lengthen the target lead time."
        )
    if clock.too_short:
        result.notices.append("The simulation is short for the slowest stage. Raise the periods to count.")
