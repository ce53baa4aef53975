"""How a run opens: each stage in its policy's steady state, at a random point of its order cycle.

A stage opens with its position as stock on hand. Its position is then in steady state at once, and its stock is so
after a lead time.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from scstudio.api import Network, Policy, SamplerBank, Stage, steps_down, steps_up
from scstudio_simulation.engine.records import Records
from scstudio_simulation.feeds import UNIFORM, stream_key
from scstudio_simulation.flows import Flow, common_unit, min_max_gap
from scstudio_simulation.in_force import base_stock_of, is_built_in
from scstudio_simulation.probing import probe_cycle
from scstudio_simulation.timing import Timing

_REVIEWS = stream_key("reviews")
# Probing runs in Python, so all the stages share a budget of reviews.
_REVIEWS_PROBED, _FEWEST_PROBED, _MOST_PROBED = 200_000, 50, 10_000


class Positions(NamedTuple):
    """A stage's position after a review, in steady state: evenly spread over `span` below `top`, in steps of `unit`.

    An order that goes up to a fixed level leaves the position at `top` more often, as if over a further `undershoot`.
    """

    top: float
    span: float = 0.0
    unit: float = 0.0
    undershoot: float = 0.0

    def at(self, phase: float) -> float:
        """For a phase from 0 to 1. A negative position cannot be stock, so the stage opens whole cycles earlier."""
        depth = max(0.0, phase * (self.span + self.undershoot) - self.undershoot)
        position = self.top - (depth // self.unit * self.unit if self.unit else depth)
        return position if position >= 0 else position % self.span if self.span else 0.0


class Opening(NamedTuple):
    """`cycles` has the index, random stream and positions of each stage that opens at a random phase."""

    stock: list[float]
    cycles: list[tuple[int, int, Positions]]
    shifts_reviews: bool = False

    def draw(self, stages: Records, seed: int, replication: int) -> None:
        if self.cycles:
            indexes, keys, cycles = zip(*self.cycles, strict=True)
            phases = SamplerBank([UNIFORM] * len(keys), keys).streams(seed, replication).draw(1)[:, 0].tolist()
            stages["stock"][list(indexes)] = list(map(Positions.at, cycles, phases))
        if self.shifts_reviews:  # all by the same time, so that reviews which fall together still do
            generator = Generator(np.random.SFC64([seed, replication, _REVIEWS]))
            stages["until_review"] = generator.integers(2**62) % stages["review_period"]


def plan_opening(
    network: Network, policies: list[Policy], flows: list[Flow], timing: Timing, warm_up: int | None
) -> Opening:
    """`warm_up` is the setting. With none at all, the run starts from a known state."""
    stock, echelon, cycles = [0.0] * len(flows), [0.0] * len(flows), []
    for stage in reversed(network.stages):
        index, policy = stage.index, policies[stage.index]
        below = sum(link.usage * echelon[link.target.index] / link.target["yield_rate"] for link in stage.outbound)
        if stage["initial_stock"] is not None:
            stock[index] = stage["initial_stock"]
        elif warm_up == 0 or (positions := _steady_positions(stage, policy, flows[index], timing, below)) is None:
            stock[index] = stage["base_stock"] or 0.0
        else:
            stock[index] = positions.at(0.5)
            if positions.span > positions.unit:
                cycles.append((index, stream_key(stage.name, "phase"), positions))
        echelon[index] = stock[index] + below
    periodic = [stage for stage in network.stages if stage["review_period"] > 1]
    tied = any(_follows_calendar(stage, policies[stage.index]) for stage in network.stages) if periodic else True
    return Opening(stock, cycles, shifts_reviews=warm_up is None and not tied)


def _follows_calendar(stage: Stage, policy: Policy) -> bool:
    """Whether it matters in which periods the reviews fall. A plugin's rule may read the period."""
    if any(stage[name] for name in ("demand_history", "demand_season", "demand_trend", "promotions")):
        return True
    if policy.id == "build-to-plan":
        return True
    return stage["review_period"] > 1 and not is_built_in(policy)


def _probed_positions(stage: Stage, policy: Policy, flow: Flow, timing: Timing) -> Positions | None:
    reviews = min(_MOST_PROBED, max(_FEWEST_PROBED, _REVIEWS_PROBED // len(timing.lead)))
    cycle = probe_cycle(stage, policy, flow.mean, timing.net_lead_time(stage), reviews)
    if cycle is None:
        return None
    if cycle.lot <= flow.lot:
        return _positions_above(cycle.top, flow)
    return _positions_below(cycle.top, cycle.lot, common_unit([flow.unit, cycle.lot]) or flow.unit)


def _positions_above(level: float, flow: Flow) -> Positions:
    """For a stage that orders up to a level, and past it by a part of its least order."""
    unit = common_unit([flow.unit, flow.lot])
    return Positions(level + flow.lot - unit, flow.lot, unit) if flow.lot else Positions(level)


def _positions_below(top: float, lot: float, unit: float) -> Positions:
    """For a stage that orders in lots. Its position is a multiple of the unit in which goods come and go."""
    return Positions(steps_down(top, unit) * unit if unit > 1e-15 * abs(top) else top, lot, unit)


def _steady_positions(stage: Stage, policy: Policy, flow: Flow, timing: Timing, below: float) -> Positions | None:
    """None for a policy that has no steady state, or for which none was found."""
    if not is_built_in(policy):
        return _probed_positions(stage, policy, flow, timing)
    unit = common_unit([flow.unit, flow.lot]) if flow.lot else flow.unit
    if policy.id in ("fixed-quantity", "min-max"):
        gap = min_max_gap(stage, policy)
        if policy.id == "min-max" and flow.lot <= gap:
            return _min_max_positions(stage, flow, unit, gap)
        return _positions_below(stage["reorder_point"] + flow.lot, flow.lot, unit)
    level = _order_up_to_level(stage, policy, flow, timing, below)
    return None if level is None else _positions_above(level, flow)


def _min_max_positions(stage: Stage, flow: Flow, unit: float, gap: float) -> Positions:
    """By renewal theory, the demand between reviews, D, undershoots the reorder point by E[D²] / 2E[D] on average."""
    if not flow.mean:
        return Positions(stage["order_up_to"])
    undershoot = (flow.mean * stage["review_period"] + flow.variance / flow.mean - unit) / 2
    span = steps_up(gap, unit) * unit if unit > 1e-15 * gap else gap
    return Positions(stage["order_up_to"], span, unit, max(0.0, undershoot) if math.isfinite(undershoot) else 0.0)


def _order_up_to_level(stage: Stage, policy: Policy, flow: Flow, timing: Timing, below: float) -> float | None:
    match policy.id:
        case "base-stock":
            return base_stock_of(stage)
        case "build-to-order":
            return 0.0
        case "echelon-base-stock":
            return float(stage[policy.key("echelon_base_stock")] - below)
        case "days-of-supply":
            return float(stage[policy.key("days_of_supply")] * flow.mean)
        case "dual-source":
            return float(stage[policy.key("regular_level")])
        case "proportional":
            covered = timing.net_lead_time(stage) + stage["review_period"] - 1
            return float(stage[policy.key("target_stock")] + covered * flow.mean)
    return None
