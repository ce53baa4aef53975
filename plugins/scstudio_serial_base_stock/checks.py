"""Is the network a line or an assembly tree, with costs that make some stock level best?"""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import Network, Problem, Settings, Stage

_MOST_STAGES = 1000
_OTHER_MODEL = "Keep one line or assembly tree, or use the service-level-network model, which takes any network."


def is_assembly(network: Network) -> bool:
    return any(len(stage.inbound) > 1 for stage in network.stages)


def is_free_source(stage: Stage) -> bool:
    """It supplies at once, so it needs no stock, although that would cost nothing."""
    waits = stage["lead_time"] or stage["capacity"] or stage.inbound
    return bool(stage.outbound and stage["holding_cost"] < 1e-30 and not waits)


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    if misfits := list(network.line_problems(_OTHER_MODEL, assembly=True)):
        yield from misfits
        return
    if len(network.stages) > _MOST_STAGES:
        yield Problem(f"There are more than {_MOST_STAGES:,} stages.", _OTHER_MODEL)
    end, assembly = network.stages[-1], is_assembly(network)
    if end.mean_flow < 1e-9:
        yield end.problem("demand_mean", "The last stage has no demand.", "Enter its mean.")
        return
    yield from end.demand_problems()
    if assembly and settings["method"] == "design":
        hint = "Choose another method, or merge each assembly's parts into one stage."
        yield Problem("Stocking points can be chosen only along one line.", hint, "Settings, method")
    for stage in network.stages:
        if not 1e-30 < stage.mean_flow / end.mean_flow < 1e30:
            yield stage.problem(
                None, "Multiplied along the links, its units are too extreme.", "Check the links' units."
            )
        elif stage["holding_cost"] < 1e-30 and not is_free_source(stage):
            message = "Stock costs nothing to hold here, so no amount is too much."
            yield stage.problem("holding_cost", message, "Enter a holding cost, or a cost added.")
        if stage["capacity"] is not None and stage["capacity"] <= stage.mean_flow * (1 + 1e-6):
            message = f"It is not above the mean demand of {stage.mean_flow:,.6g}, so the queue would grow for ever."
            yield stage.problem("capacity", message, "Raise it.")
        if stage["lead_time_std"] and stage["lead_time"] < 1e-3 * stage["lead_time_std"]:
            yield stage.problem("lead_time_std", "So short a lead time cannot vary that much.", "Lower it.")
        for name in ("lead_time_std", "capacity") if assembly else ():
            if stage[name]:
                message = "An assembly reduces to a line only with fixed lead times and no capacity limit."
                yield stage.problem(name, message, "Clear it, or use the simulation model.")
    if settings["method"] == "given" and not has_levels(network):
        hint = "Enter base stocks (blank is 0), or an echelon base stock at every stage."
        yield end.problem("base_stock", "There is no policy to evaluate.", hint)


def has_levels(network: Network) -> bool:
    stages = network.stages
    return any(each["base_stock"] is not None for each in stages) or has_echelon_levels(network)


def has_echelon_levels(network: Network) -> bool:
    return all(stage["echelon_base_stock"] is not None for stage in network.stages)
