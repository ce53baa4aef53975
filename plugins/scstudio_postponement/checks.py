"""Is the network a set of generic parts, each with its own products?"""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import Network, Problem, Settings, Stage

_SHAPE = "Link each product straight from one generic part, or use the model Safety stock placement (safety-stock)."


def is_generic(stage: Stage) -> bool:
    return any(link.target.has_demand for link in stage.outbound)


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    yield from network.demand_problems()
    for stage in network.stages:
        if stage.has_demand:
            if len(stage.inbound) != 1:
                yield stage.problem(None, f"It has {len(stage.inbound)} suppliers, and a product has one.", _SHAPE)
            elif stage.outbound:
                yield stage.problem(None, "It has outside demand, and also supplies another stage.", _SHAPE)
            elif stage.mean_flow < 1e-9:
                yield stage.problem(
                    "demand_mean", "Backorders are shared by mean demand, and it has none.", "Enter it."
                )
        elif is_generic(stage):
            if all(link.target.has_demand for link in stage.outbound):
                yield from _correlation_problems(stage)
            elif any(link.target.outbound and not link.target.has_demand for link in stage.outbound):
                yield stage.problem(None, "Some of its customers have outside demand, and some do not.", _SHAPE)
        elif not stage.outbound and any(is_generic(link.source) for link in stage.inbound):
            message = "It is made from a generic part, but has no demand."
            yield stage.problem("demand_mean", message, "Enter its demand, or switch it off in a scenario.")
        elif len(stage.outbound) != 1 and any(each.has_demand for each in network.stages[::-1]):
            yield stage.problem(None, "It is neither a product nor a step towards one generic part.", _SHAPE)
    for link in network.links:
        if link.target.has_demand and link.usage < 1e-15:
            yield link.problem("units", "The product uses almost none of its part.", "Check the units.")


def _correlation_problems(part: Stage) -> Iterator[Problem]:
    count, table = len(part.outbound), part["correlation_table"]
    if table:
        import numpy as np

        matrix = np.array(table, float)
        if matrix.shape != (count, count):
            hint = f"Give a row and a column for each of its {count} products."
            yield part.problem("correlation_table", f"It has {len(table)} rows of {len(table[0])}.", hint)
        elif (
            not np.allclose(matrix, matrix.T) or (matrix.diagonal() != 1).any() or np.linalg.eigvalsh(matrix)[0] < -1e-9
        ):
            hint = "Make it symmetric, with 1 on the diagonal and no negative eigenvalue."
            yield part.problem("correlation_table", "No demands can be correlated like this.", hint)
    elif part["demand_correlation"] * (count - 1) < -1 - 1e-12:
        hint = f"Enter at least {-1 / (count - 1):.4g}."
        yield part.problem("demand_correlation", f"{count} products cannot all move so far against each other.", hint)
