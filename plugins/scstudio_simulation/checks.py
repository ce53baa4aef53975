"""Can this network be simulated?"""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import InputError, Link, Network, Problem, Settings, Stage, load_object
from scstudio_simulation.in_force import moving_average_window, parameter_of, policy_of
from scstudio_simulation.stepping import in_steps
from scstudio_simulation.timing import Delay, Timing, has_customers_outside

_MOST_BYTES = 2 * 2**30


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    if not any(map(has_customers_outside, network.stages)):
        hint = "Enter a mean demand (demand_mean) or a history at the stages that serve customers."
        yield Problem("No stage has outside demand.", hint, field="demand_mean")
    timing = Timing(network, settings)
    for stage in network.stages:
        yield from _policy_problems(network, stage, settings)
        yield from _demand_problems(stage, settings["period"])
        yield from _delay_problems(stage, timing.lead[stage.index])
        mean, std = stage["yield_rate"], stage["yield_std"]
        if std and std**2 >= mean * (1 - mean):
            yield stage.problem(
                "yield_std",
                f"A yield of {mean:.1%} cannot vary that much.",
                "Lower its standard deviation or its mean.",
            )
    for link in network.links:
        yield from _delay_problems(link, timing.transit[link.index])
        if link["truck_capacity"] is None and (link["truck_cost"] or link["loading"] == "full-load"):
            yield link.problem("truck_capacity", "Trucks are used here, but their size is blank.", "Enter it.")
    try:
        network, settings, steps = in_steps(network, settings)
    except InputError as error:
        yield from error.problems
    else:
        yield from _memory_problems(network, timing if steps == 1 else Timing(network, settings), settings)


def _policy_problems(network: Network, stage: Stage, settings: Settings) -> Iterator[Problem]:
    policy = policy_of(network, stage, settings)
    missing = [field for field in policy.stage_fields if field.required and parameter_of(stage, policy, field) is None]
    for field in missing:
        key, hint = policy.key(field.name), "Enter it, or choose another policy."
        if key == "base_stock":
            if settings["replan_model"]:  # the first plan supplies it
                continue
            hint += " An optimiser's plan can also be checked."
        yield stage.problem(key, f"The {policy.id} policy needs this, and it is blank.", hint)
    if policy.check and not missing:
        yield from load_object(policy.check)(stage)


def _demand_problems(stage: Stage, period: str) -> Iterator[Problem]:
    if stage.has_demand and not stage["demand_history"]:
        yield from stage.demand_problems(drawn=True)
    if (actual := stage["actual_demand"]) and (actual.period != period or "?" in actual.text):
        hint = f"Give a quantity for every {period}, such as '{period}s: 3 0 12'."
        yield stage.problem("actual_demand", f"It is not a full series of {period}s.", hint)
    if any(len(row) != 3 or row[0] > row[1] or row[2] > 1e6 for row in stage["promotions"] or ()):
        hint = "Give each as first period, last period and multiplier, such as '30 36 2; 90 96 1.5'."
        yield stage.problem("promotions", "A promotion is not three such numbers.", hint)
    if (stage["initial_stock"] or 0) < 0 and stage["unmet_demand"] == "lost":
        yield stage.problem("initial_stock", "A stage that loses unmet demand has no backlog.", "Enter 0 or more.")


def _delay_problems(element: Stage | Link, delay: Delay) -> Iterator[Problem]:
    if (delay.std or element.entered(delay.field)) and (
        wrong := delay.distribution.impossibility(delay.mean, delay.std)
    ):
        yield element.problem(delay.field, *wrong)


def _memory_problems(network: Network, timing: Timing, settings: Settings) -> Iterator[Problem]:
    """Memory goes on one number for each period that an order or a shipment can be under way."""
    needs: list[tuple[int, Stage | Link, str]] = []
    for stage in network.stages:
        customers = len(stage.outbound) + 2
        needs.append((timing.lead[stage.index].longest, stage, "lead_time"))
        needs.append((customers * (timing.longest_service_time[stage.index] + 1), stage, "service_time"))
        needs.append((moving_average_window(stage), stage, "forecast_window"))
    needs += [(delay.longest, link, "lead_time") for link, delay in zip(network.links, timing.transit, strict=True)]
    backlog = (len(network.links) + 3 * len(network.stages)) * settings["backlog_age"]
    total = 8 * (backlog + sum(need[0] for need in needs))
    if total > _MOST_BYTES:
        message = f"The run would need {total / 2**30:,.1f} GB of memory, and the limit is {_MOST_BYTES >> 30} GB."
        most, element, field = max(needs, key=lambda need: need[0])
        if 16 * backlog > total:
            yield Problem(message, "Keep fewer backlog ages.", "Settings, backlog_age", field="simulation.backlog_age")
        elif most:
            yield element.problem(field, message, "Shorten this, or count time in longer periods.")
