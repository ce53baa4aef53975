"""An assembly orders all its inputs at once, so those that come sooner wait for the last, at a cost."""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import Link, Network, Settings, name_some
from scstudio_simulation.timing import Timing


def about_early_inputs(network: Network, settings: Settings, timing: Timing, steps: int) -> Iterator[str]:
    """The arguments are in the engine's periods, of which so many `steps` make one of the study's."""
    waits = _waits(network, timing)
    a_year = {
        link: link.usage * link.target.mean_flow * wait * link.source["holding_cost"] * settings["periods_per_year"]
        for link, wait in waits.items()
    }
    if dearest := sorted((link for link in waits if a_year[link]), key=lambda link: -a_year[link]):
        units = network.units
        names = list(dict.fromkeys(link.source.name for link in dearest))
        longest = units.text(max(waits[link] for link in dearest) / steps, "{periods}")
        yield (
            f"Parts from {name_some(names)} arrive up to {longest} before the other inputs of their assembly, and wait "
            f"there. Holding them costs about {units.text(sum(a_year.values()), '{currency} a year')}. The simulator "
            "orders all inputs at once. A safety-stock plan assumes that each is ordered just in time for the last, "
            "and so does not count this stock."
        )


def _waits(network: Network, timing: Timing) -> dict[Link, int]:
    waits: dict[Link, int] = {}
    for stage in network.stages:
        if stage["sourcing"] == "all" and len(stage.inbound) > 1:
            arrivals = {k: timing.wait_on(k) for k in stage.inbound}
            last = max(arrivals.values())
            waits |= {link: last - arrival for link, arrival in arrivals.items() if arrival < last}
    return waits
