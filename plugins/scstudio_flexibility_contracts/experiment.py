"""Runs sets of contracts against the same random demand, and estimates from the runs."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from scstudio.api import Context, Floats, InputError, Problem, Settings, confidence_margin
from scstudio_flexibility_contracts.contracts import Contract
from scstudio_flexibility_contracts.schedules import SUMS, Market, chain_of, simulate

_LONGEST_RUN, _MOST_WORK, _MOST_SUMS, _WORK_A_BATCH = 10_000_000, 5e10, 3e7, 2e7


def replicate(
    variants: Sequence[Sequence[Contract]], market: Market, std: float, settings: Settings, context: Context
) -> list[Floats]:
    """For each variant of the chain, the means a period by figure, run and node."""
    warm_up, replications = settings["warm_up"], settings["replications"]
    if warm_up is None:
        warm_up = max(20, 2 * max(each.horizon for each in variants[0]))
    length, nodes = warm_up + settings["periods"], [each for variant in variants for each in variant]
    work = length * sum(each.horizon + 5 for each in nodes)
    if length > _LONGEST_RUN or work * replications > _MOST_WORK or replications * len(nodes) * len(SUMS) > _MOST_SUMS:
        hint = "Lower the periods to count, the warm-up or the replications."
        raise InputError(Problem("The simulation is too large.", hint, "Settings, periods"))
    chains, rng, batch = [chain_of(each) for each in variants], context.rng("demand"), math.ceil(_WORK_A_BATCH / work)
    sums: list[list[Floats]] = [[] for _ in chains]
    for done in range(0, replications, batch):
        context.progress(done / replications, "Rolling the schedules forward")
        surprises = std * rng.standard_normal((min(batch, replications - done), length))
        for chain, parts in zip(chains, sums, strict=True):
            parts.append(simulate(chain, market, surprises, warm_up))
    return [np.concatenate(parts).swapaxes(0, 1) / settings["periods"] for parts in sums]


def estimate(name: str, values: Floats, per: Floats | None = None) -> dict[str, list[float | None]]:
    """Columns for the mean over runs of `values`, or its ratio to that of `per`, and for the 95% margin."""
    per = np.ones(values.shape) if per is None else per
    with np.errstate(all="ignore"):
        mean = values.mean(axis=0) / per.mean(axis=0)
        margin = confidence_margin((values - mean * per) / per.mean(axis=0))  # a ratio's error, to first order
    return {
        key: [each if each is not None and math.isfinite(each) else None for each in figures]
        for key, figures in ((name, mean.tolist()), (f"{name}_margin", margin))
    }
