"""From a network to a placement problem."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scstudio.api import Floats, InputError, Ints, Network, Settings, steps_down, steps_up
from scstudio_safety_stock.fill_rates import allowed_shortfalls
from scstudio_safety_stock.nodes import gross_usage, lay_out, tick_of
from scstudio_safety_stock.placement import Plan, TooLargeError, optimise
from scstudio_safety_stock.problem import NO_LIMIT, Placement
from scstudio_safety_stock.stocks import Needs, Sizing

# Sums of this many steps along any path still fit in 64 bits.
_MOST_STEPS = 10**12
SHARE_OF_TIME_FOR_CURVES = 0.6
# In all the tables of safety stock together: 600 MB.
_MOST_CELLS = 75_000_000
_CELLS_ALLOWED_TO_ANY_PHASE = 7_500_000


class Formulation:
    """Arrays are by node. `usual` is for the demand as entered, and `average` over the phases, if there are any.

    After `seconds`, the curves of safety stock are left coarse.
    """

    def __init__(self, network: Network, settings: Settings, seconds: float) -> None:
        start = time.perf_counter()
        self.network, self.step = network, float(settings["time_step"])
        self.tick = tick_of(network, self.step)
        self.nodes, self.arcs = nodes, arcs = lay_out(network)
        self.stage_of = np.array([node.stage.index for node in nodes], np.int64)
        self.itself = np.flatnonzero([not node.dedicated for node in nodes])
        self.link_ends, self.usage = network.link_ends(), np.array([gross_usage(k) for k in network.links], np.float64)
        self.holding = network.stage_array("holding_cost")[self.stage_of] * settings["periods_per_year"]
        self.sizing = sizing = Sizing(nodes, arcs, settings["pooling_exponent"], self.tick)
        self.unrestricted = timing = self._timing()
        service_times = [node.fixed_service_time for node in nodes]
        fixed = self._steps([each or 0 for each in service_times], steps_down)
        is_fixed = np.array([each is not None for each in service_times])
        timing = replace(timing, earliest=fixed, latest=np.where(is_fixed, fixed, timing.latest))
        lengths = np.array(settings["phase_lengths"] or [], float)
        longest = np.zeros_like(fixed) if sizing.is_square_root else self._longest_net_times(timing, len(lengths))
        shortfalls = allowed_shortfalls(nodes, timing) if any(each.of_units for each in sizing.demands) else None
        phases = [None, *range(len(lengths))]
        self.usual, *self.phases = (
            self._checked(sizing.needs(phase, self.step, longest, shortfalls, start + seconds * count / len(phases)))
            for count, phase in enumerate(phases, 1)
        )
        self.average = _average(self.phases, lengths / lengths.sum(), self.step) if self.phases else self.usual
        curves = self.average.curves
        weight = self.holding * (self.average.spread * math.sqrt(self.step) if curves is None else 1.0)
        self.unrestricted = replace(self.unrestricted, weight=weight, tables=curves)
        stockless = np.array([node.stockless for node in nodes])
        self.problem = replace(timing, weight=weight, tables=curves, stockless=stockless if stockless.any() else None)
        self.is_restricted = bool(is_fixed.any() or stockless.any())

    def optimise(self, problem: Placement, time_limit: float, report: Callable[[float, float], None]) -> Plan:
        try:
            plan = optimise(problem, time_limit, report)
        except TooLargeError as error:
            raise self._too_fine(error.stage, error.excess) from None
        return replace(plan, cost=self.cost(problem, plan.service))

    def cost(self, problem: Placement, service: Ints) -> float:
        """The true cost, even where the problem's tables are coarse."""
        if self.average.exact_safety is None:
            return problem.cost(service)
        return float(np.sum(self.holding * self.average.safety(problem.net_time(service), self.step)))

    def by_stage(self, values: Floats) -> Floats:
        """With each stage's dedicated stocks added in."""
        return np.bincount(self.stage_of, values, len(self.network.stages)).astype(np.float64)

    def periods(self, steps: Ints) -> Floats:
        return np.round(steps * self.step, 9)

    def _timing(self) -> Placement:
        nodes, arcs = self.nodes, self.arcs
        lead_times = [node.own_time(self.tick) for node in nodes]
        limits = [node.max_service_time for node in nodes]
        in_steps = {
            each: NO_LIMIT if each is None else min(NO_LIMIT, steps_down(each, self.step)) for each in set(limits)
        }
        latest = [in_steps[each] for each in limits]
        sources, targets = self.sizing.pool.sources, self.sizing.pool.targets
        transit = self._steps([arc.transit for arc in arcs], steps_up, targets)
        nothing = np.zeros(len(nodes), np.int64)
        lead = self._steps(lead_times, steps_up)
        return Placement(lead, np.zeros(len(nodes)), nothing, np.array(latest, np.int64), sources, targets, transit)

    def _steps(self, times: list[float], rounded: Callable[[float, float], int], at: Ints | None = None) -> Ints:
        in_steps = {each: rounded(each, self.step) for each in set(times)}
        steps = [in_steps[each] for each in times]
        if (most := max(steps, default=0)) > _MOST_STEPS:
            raise self._too_fine(steps.index(most) if at is None else int(at[steps.index(most)]), most / 1e5)
        return np.array(steps, np.int64)

    def _longest_net_times(self, timing: Placement, phases: int) -> Ints:
        """Under any limits on service times, since the what-if questions change them."""
        net = timing.inbound(timing.longest_useful(np.full(len(self.nodes), NO_LIMIT))) + timing.lead_time
        tables = (phases + 3 if phases else 1) + any(node.stockless for node in self.nodes)
        most = max(_CELLS_ALLOWED_TO_ANY_PHASE, _MOST_CELLS / tables)
        if (cells := float(net.max()) * (len(net) + 10)) > most:
            raise self._too_fine(int(net.argmax()), cells / most)
        return net

    def _checked(self, needs: Needs) -> Needs:
        sizes = needs.spread if needs.curves is None else needs.curves[:, -1]
        for index in np.flatnonzero(~((sizes < 1e100) & (needs.mean < 1e150))).tolist()[:1]:
            message = "The standard deviation of demand, multiplied along the links, is too large to work with."
            raise InputError(self.nodes[index].stage.problem(None, message, "Check the links' units, and the yields."))
        for index in np.flatnonzero((self.sizing.capacity <= needs.mean) & (needs.mean > 0)).tolist()[:1]:
            message = f"It is not above the mean demand of a phase, {needs.mean[index]:,.6g} a period."
            raise InputError(self.nodes[index].stage.problem("capacity", message, "Raise it."))
        return needs

    def _too_fine(self, node: int, excess: float) -> InputError:
        needed = self.step * excess
        magnitude = 10.0 ** math.floor(math.log10(needed))
        suggested = next(each * magnitude for each in (2, 5, 10, 20) if each * magnitude > 1.2 * needed)
        message = "The times up to this stage span more time steps than fit in memory."
        hint = f"Set the time step (time_step) to {suggested:g} or more, or check the lead times."
        return InputError(self.nodes[node].stage.problem("lead_time", message, hint))


def _average(phases: list[Needs], shares: Floats, step: float) -> Needs:
    def mixed(name: str) -> Floats:
        return np.asarray(sum(share * getattr(each, name) for share, each in zip(shares, phases, strict=True)))

    def safety(steps: Ints) -> Floats:
        return np.asarray(sum(share * each.safety(steps, step) for share, each in zip(shares, phases, strict=True)))

    curves = None if phases[0].curves is None else mixed("curves")
    is_coarse = any(each.exact_safety for each in phases)
    return Needs(mixed("mean"), mixed("spread"), curves, exact_safety=safety if is_coarse else None)
