"""The costs of variability, and the adjustment times that each strategy chooses."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

from scstudio.api import Floats, normal_density
from scstudio_bullwhip.variances import variance_ratios

LONGEST_TUNED = 1000.0
# The search runs over log(Ti − ½), in which every point is stable.
_BOUNDS = (math.log(0.01), math.log(LONGEST_TUNED - 0.5))
_NUDGE = 1e-5


@dataclass(frozen=True)
class Chain:
    """From the retailer upstream. A stage costs its weights times its variance ratios, raised to `power`."""

    lead_times: list[int]
    order_weights: Floats
    stock_weights: Floats
    power: float

    def costs(self, times: Floats) -> Floats:
        """By tuning and stage. `times` may stop short of the chain's upstream end."""
        count = times.shape[1]
        orders, stock = variance_ratios(times, self.lead_times[:count])
        return self.order_weights[:count] * orders**self.power + self.stock_weights[:count] * stock**self.power


def newsvendor(overage_cost: Floats, underage_cost: Floats) -> tuple[Floats, Floats]:
    """The best buffer and its cost, for a standard deviation of 1 (equations 17, 18). No costs give no buffer."""
    both = overage_cost + underage_cost
    smaller = np.minimum(overage_cost, underage_cost)
    tail = np.divide(smaller, both, out=np.full(len(both), 0.5), where=both > 0)
    factor = ndtri(tail) * np.sign(overage_cost - underage_cost)
    return factor, both * normal_density(factor)


def tune(chain: Chain, progress: Callable[[float | None, str], None]) -> dict[str, Floats]:
    """Sections 6 to 8."""
    naive = np.ones(len(chain.lead_times))
    local = naive.copy()
    for stage in range(len(local)):
        progress(None, "Tuning each stage for itself")
        local[stage] = _best_time(chain, local[: stage + 1], stage, payers=slice(stage, None))
    altruistic = naive.copy()
    altruistic[0] = _best_time(chain, naive, 0, payers=slice(None))
    found = np.array([local, altruistic, *(_descend(chain, start, progress) for start in (local, altruistic))])
    best = found[chain.costs(found).sum(axis=1).argmin()]
    return {"naive": naive, "local": local, "altruistic": altruistic, "global": best}


def _best_time(chain: Chain, times: Floats, stage: int, payers: slice) -> float:
    """Scans the whole range, then ever closer around the best. Where nothing is gained, the time stays 1."""
    (low, high), trials = _BOUNDS, np.tile(times, (42, 1))
    trials[-1, stage] = 1
    for _ in range(6):
        grid = np.linspace(low, high, len(trials) - 1)
        trials[:-1, stage] = 0.5 + np.exp(grid)
        costs = chain.costs(trials)[:, payers].sum(axis=1)
        best = int(costs[:-1].argmin())
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return float(trials[best, stage]) if costs[best] < costs[-1] * (1 - 1e-13) else 1.0


def _descend(chain: Chain, start: Floats, progress: Callable[[float | None, str], None]) -> Floats:
    count, scale = len(start), chain.costs(start[None]).sum() or 1.0
    nudges = _NUDGE * np.vstack([np.zeros(count), np.eye(count), -np.eye(count)])

    def cost_and_slope(point: Floats) -> tuple[float, Floats]:
        progress(None, "Tuning the whole chain")
        costs = chain.costs(0.5 + np.exp(point + nudges)).sum(axis=1) / scale
        return costs[0], (costs[1 : count + 1] - costs[count + 1 :]) / (2 * _NUDGE)

    options = {"ftol": 1e-14, "gtol": 1e-9, "maxfun": 300}
    found = minimize(
        cost_and_slope, np.log(start - 0.5), jac=True, method="L-BFGS-B", bounds=[_BOUNDS] * count, options=options
    )
    return np.asarray(0.5 + np.exp(found.x))
