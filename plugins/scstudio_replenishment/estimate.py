"""First levels for a part: the approximation of `delays`, fitted to a run in which no stage is ever short."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

from scstudio.api import Floats, Network
from scstudio_replenishment import delays
from scstudio_replenishment.delays import LEAST_FACTOR, MOST_FACTOR, STOCKLESS
from scstudio_replenishment.demand import Flow, gross_usage, wait_on
from scstudio_replenishment.profiles import Goals
from scstudio_replenishment.runs import Runner

_STARTS = (0.5, 2.0, -2.0)
# Suppliers that serve the same demand still differ in the periods that their shortfalls span.
_MOST_CORRELATION = 0.93
# A wait is skewed, so a normal understates its tail: by about (z² − 1) / 6z of its skewness at a target, as Cornish and
# Fisher's expansion has it, and by less at a supplier, whose whole backlog matters.
_TAIL_AT_A_TARGET, _TAIL_UPSTREAM = 0.25, 0.05


class _Moments(NamedTuple):
    """By stage, in units: of the shortfall, of the shortfall before what fell due, and of what fell due."""

    mean: Floats
    variance: Floats
    variance_before: Floats
    due_variance: Floats
    correlation: Floats


class Candidate(NamedTuple):
    """`spread` is each stage's standard deviation of shortfall, in units. A `bound` stage sits at its own target."""

    cost: float
    factors: Floats
    spread: Floats
    bound: np.ndarray


class Estimate:
    def __init__(self, network: Network, flows: Sequence[Flow], goals: Goals, runner: Runner, blocks: int) -> None:
        self._runner, steps = runner, runner.paths.steps
        mean = np.array([flow.mean for flow in flows]) / steps
        self._scale = np.where(mean > 0, mean, 1.0)
        moments = _moments(network, flows, runner.without_overload(flows), blocks)
        self._shortfall = moments.mean
        self._stages, self._links = _records(network, moments, mean, self._scale, goals, runner)
        self._found = np.zeros((len(mean), 6))
        has_a_choice = np.array([bool(stage.outbound) for stage in network.stages]) | (goals.lateness > 0)
        self._free = np.flatnonzero((has_a_choice | (goals.backorder > 0)) & runner.tunable & (mean > 0))

    def candidates(self, starts: int, evaluations: int) -> list[Candidate]:
        """The distinct optima that so many starts lead to, the cheapest first."""
        found = [self._candidate(self._descend(start, evaluations)) for start in _STARTS[:starts]]
        found.sort(key=lambda each: each.cost)
        pairs = itertools.pairwise(found)
        return [found[0], *(other for one, other in pairs if not math.isclose(one.cost, other.cost, rel_tol=1e-3))]

    def _candidate(self, factors: Floats) -> Candidate:
        cost, std = self._cost(factors), np.sqrt(self._found[:, delays.VARIANCE])
        # A stage that its target or its lowest level holds up takes the factor at which it stands.
        standing, bound = self._found[:, delays.MARGIN] / std, self._found[:, delays.IS_BOUND] > 0
        return Candidate(cost, np.where(standing > STOCKLESS, standing, factors), std * self._scale, bound)

    def levels(self, factors: Floats) -> Floats:
        """Each stage's level allows for the wait that its suppliers' factors leave it."""
        delays.evaluate(self._stages, self._links, factors, False, self._found, np.zeros(0))
        margin, wait = self._found[:, delays.MARGIN], self._found[:, delays.WAIT]
        return self._runner.allowed(self._shortfall + (margin + wait) * self._scale)

    def _cost(self, factors: Floats, slope: Floats | None = None) -> float:
        delays.evaluate(self._stages, self._links, factors, True, self._found, np.zeros(0) if slope is None else slope)
        return float(self._found[:, delays.COST].sum())

    def _descend(self, start: float, evaluations: int) -> Floats:
        free, factors, slope = self._free, np.full(len(self._scale), LEAST_FACTOR), np.zeros(len(self._scale))
        if not len(free):
            return factors
        # Stages' values differ by orders of magnitude. In these units, all have about the same curvature.
        stake = self._stages["holding"] * np.sqrt(self._stages["variance"] + self._stages["last_variance"] + 1e-4)
        total = float(stake.sum()) or 1.0
        unit = np.sqrt(np.maximum(stake[free] / total, 1e-3 / len(stake)))

        def cost_and_slope(point: Floats) -> tuple[float, Floats]:
            factors[free] = point / unit
            return self._cost(factors, slope) / total, slope[free] / unit / total

        bounds = np.outer(unit, [LEAST_FACTOR, MOST_FACTOR])
        options = {"maxfun": evaluations, "ftol": 1e-6, "gtol": 1e-6}
        found = minimize(cost_and_slope, start * unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        factors[free] = found.x / unit
        return factors


def _moments(network: Network, flows: Sequence[Flow], runner: Runner, blocks: int) -> _Moments:
    paths, count = runner.paths, len(flows)
    usual = np.array([flow.mean + np.sqrt(flow.variance) for flow in flows]) * (paths.memory + 10) - runner.lowest
    lots = np.array([-runner.lowest[link.target.index] * gross_usage(link) for link in network.links])
    usual += np.bincount(network.link_ends()[0], lots, count)
    levels = runner.allowed(runner.origins + 20 * usual)
    run, sums, squares = (
        paths.run(levels - runner.origins, np.arange(count)),
        np.zeros((3, count)),
        np.zeros((3, count)),
    )
    for number in range(blocks):
        block = next(run)
        if not number:  # squares are taken about the first values, which keeps them precise
            centre, correlation = block.net_stock[0].copy(), _correlations(network, block.due)
        net_stock = block.net_stock - centre
        for row, values in enumerate((net_stock, net_stock + block.due, block.due)):
            sums[row] += values.sum(axis=0)
            squares[row] += np.einsum("ts,ts->s", values, values)
    means = sums / block.sums.steps
    variances = np.maximum(0.0, squares / block.sums.steps - means**2)
    return _Moments(levels - centre - means[0], *variances, correlation)  # type: ignore[call-arg]


def _correlations(network: Network, due: Floats) -> Floats:
    """For each assembly, the mean correlation between the demands that its suppliers see."""
    correlations = np.zeros(len(network.stages))
    assemblies = [stage for stage in network.stages if len(stage.inbound) > 1]
    if assemblies:
        scores = (due - due.mean(axis=0)).T / np.maximum(due.std(axis=0), 1e-300)[:, None]
        for stage in assemblies:
            count, total = len(stage.inbound), scores[[link.source.index for link in stage.inbound]].sum(axis=0)
            correlations[stage.index] = (np.mean(total**2) - count) / (count * (count - 1))
    return np.clip(correlations, 0, 1) * _MOST_CORRELATION


def _records(
    network: Network, moments: _Moments, mean: Floats, scale: Floats, goals: Goals, runner: Runner
) -> tuple[delays.Records, delays.Records]:
    count, (sources, targets) = len(mean), network.link_ends()
    stages, links = np.zeros(count, delays.STAGE), np.zeros(len(sources), delays.LINK)
    inputs = np.bincount(targets, minlength=count)
    stages["end_link"] = np.cumsum(inputs)
    stages["first_link"] = stages["end_link"] - inputs
    takes_any = np.array([stage["sourcing"] == "any" for stage in network.stages])
    stages["takes_any"], stages["is_fixed"] = takes_any, ~runner.tunable
    square = np.maximum(scale**2, 1e-300)
    stages["variance"] = moments.variance / square
    stages["last_variance"] = np.maximum(0.0, moments.variance - moments.variance_before) / square
    stages["correlation"], stages["tail"] = moments.correlation, _TAIL_UPSTREAM
    stages["tail"][runner.watched] = _TAIL_AT_A_TARGET
    dispersion = moments.due_variance / square
    of_suppliers = np.bincount(targets, dispersion[sources], count) / np.maximum(inputs, 1)
    stages["splitting"] = np.maximum(0.0, dispersion - of_suppliers)
    stages["least_margin"] = (np.where(runner.tunable, runner.lowest, runner.origins) - moments.mean) / scale
    stages["cycle_factor"], stages["most_late"] = ndtri(1 - goals.most_short), goals.most_late

    waits, latest = np.array([wait_on(link) for link in network.links]) * runner.paths.steps, np.zeros(count)
    np.maximum.at(latest, targets, waits)
    links["source"], links["slack"] = sources, latest[targets] - waits
    links["fraction"] = [link.fraction for link in network.links]
    # An input lies idle for the assembly's wait, less its own supplier's backlog.
    usage = np.array([gross_usage(link) for link in network.links])
    idle = np.where(takes_any[targets] | (inputs[targets] < 2), 0.0, goals.holding[sources] * usage * mean[targets])
    stages["holding"], stages["waiting"] = goals.holding * mean, np.bincount(targets, idle, count)
    stages["backorder"] = goals.backorder * mean - np.bincount(sources, idle, count)
    stages["lateness"] = goals.lateness
    return stages, links
