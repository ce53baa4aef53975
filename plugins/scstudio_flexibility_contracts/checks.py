"""Is the network a line of contracts that every supplier can keep?"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from scstudio.api import Link, Network, Problem, Settings, steps_up
from scstudio_flexibility_contracts.contracts import contract_length, contract_of, delay_of

_LONGEST_SCHEDULE = 1000
_WIDEST_UPSIDE = 1e6
_A_LINE = "Draw one line from a vendor to the market, or use the model Requirements planning (requirements-planning)."


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    market = network.stages[-1]
    if not market.inbound:
        yield market.problem(None, "It has no supplier to hold a contract with.", _A_LINE)
    yield from network.line_problems(_A_LINE)
    if not market["demand_mean"]:
        yield market.problem("demand_mean", "The last stage has no demand.", "Enter the level at which it starts.")
    if market["demand_std"] is None:
        yield market.problem(
            "demand_std", "It is blank.", "Enter the standard deviation of one period's forecast error."
        )
    reach = 0
    for link in network.links:
        yield from _contract_problems(link)
        before, reach = reach, steps_up(delay_of(link)) + max(contract_length(link), reach)
        if before <= _LONGEST_SCHEDULE < reach:
            message = f"With the delays and contracts so far, schedules would pass {_LONGEST_SCHEDULE:,} periods."
            yield link.problem("lead_time", message, "Use a longer period.")
    for link in [link for link in network.links if link["priced"]][1:]:
        yield link.problem("priced", "Another contract is being valued.", "Value one contract at a time.")


def _contract_problems(link: Link) -> Iterator[Problem]:
    upside, downside = link["upside_flexibility"], link["downside_flexibility"]
    if upside and downside and len(upside) != len(downside):
        message = f"It covers {len(downside)} periods, and the upside {len(upside)}."
        yield link.problem("downside_flexibility", message, "Give both for the same periods.")
    if delay_of(link) <= _LONGEST_SCHEDULE and not contract_of(link).upside[-1] < _WIDEST_UPSIDE:
        message = "The revisions compound to over a million times the schedule."
        yield link.problem("upside_flexibility", message, "End the list where any change is allowed.")
    for name in ("upside_flexibility", "downside_flexibility") if link["contract_form"] == "cumulative" else ():
        for ahead, (near, far) in enumerate(pairwise(link[name] or ()), 2):
            if far < near:
                message = f"Flexibility shrinks from {100 * near:g}% to {100 * far:g}% at {ahead} periods ahead."
                hint = "Cumulative limits cannot fall. If these are limits on each revision, choose 'Incremental'."
                yield link.problem(name, message, hint)
                break
