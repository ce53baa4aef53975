"""Plans one connected part of the network, and measures today's policy there in the same way."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from scstudio.api import Floats, Network, PathOptions, Settings, steps_up
from scstudio_replenishment import plans
from scstudio_replenishment.demand import flows_of, mean_error
from scstudio_replenishment.effort import Effort, Lengths
from scstudio_replenishment.exact import LoneStage
from scstudio_replenishment.goals import goals_of, stock_weights
from scstudio_replenishment.ordering import BASE_STOCK, Ordering, ordering_of
from scstudio_replenishment.plans import Plan
from scstudio_replenishment.profiles import Figures, Profiles
from scstudio_replenishment.runs import Runner
from scstudio_replenishment.saw_tooth import SawTeeth, saw_teeth
from scstudio_replenishment.today import todays_ordering, without_safety_stock
from scstudio_replenishment.tuning import Tuned, Tuner

_SETTINGS_READ = (
    "objective", "minimum_fill_rate", "lowest_reorder_point", "allow_for_fit", "time_step", "period",
    "periods_per_year", "holding_rate", "seed", "simulation.simulation_step", "simulation.backlog_age",
    "simulation.periods",
)  # fmt: skip


class Brief(NamedTuple):
    """All that a part's plan depends on, besides the part. `price` is that of a unit short, under a priced objective.

    Where no stage of the study has a cost, `counts_units`, and each unit held counts alike.
    """

    settings: dict[str, Any]
    effort: Effort
    counts_units: bool
    saw_tooth_points: int
    price: float = 0.0

    @classmethod
    def of(cls, network: Network, settings: Settings) -> Brief:
        read = {name: settings[name] for name in _SETTINGS_READ}
        points = 120 if len(network.stages) <= 20_000 else 40
        return cls(read, Effort.of(network, settings["effort"]), not stock_weights(network, settings).any(), points)


def plan_part(network: Network, brief: Brief) -> Plan:
    return _Part(network, brief).plan()


def _comparable(today: Sequence[Ordering | None], planned: Sequence[Ordering]) -> Floats:
    """Today's level at each stage that is to keep its policy and its lot, and NaN at the others."""
    return np.array([
        now.origin if now and (now.policy, now.lot) == (new.policy, new.lot) else np.nan
        for now, new in zip(today, planned, strict=True)
    ])  # fmt: skip


class _Part:
    def __init__(self, network: Network, brief: Brief) -> None:
        self._network, self._brief, settings = network, brief, brief.settings
        flows = self._flows = flows_of(network)
        self._outside, self._mean = np.array([(flow.outside, flow.mean) for flow in flows]).T.copy()
        self._weights = np.ones(len(flows)) if brief.counts_units else stock_weights(network, settings)
        self._unpriced = goals_of(network, flows, self._weights, settings)
        self._goals = self._unpriced._replace(lateness=self._unpriced.lateness + brief.price * self._outside)
        errors = [
            mean_error(stage, settings["period"]) if settings["allow_for_fit"] else 0.0 for stage in network.stages
        ]
        # Each stage's own name tells its random numbers apart, so the parts can share a seed.
        seed = int.from_bytes(hashlib.blake2b(f"tuning {settings['seed']}".encode(), digest_size=7).digest(), "little")
        self._options = PathOptions(seed=seed, step=settings["time_step"], mean_errors=errors)
        first = network.stages[0]
        self._lone = LoneStage.of(first, errors[0], settings, brief.effort.points) if first.has_demand else None

    def plan(self) -> Plan:
        network, brief, count = self._network, self._brief, len(self._flows)
        orderings = [self._ordering(index) for index in range(count)]
        today = [
            todays_ordering(network, stage, flow, planned.lot)
            for stage, flow, planned in zip(network.stages, self._flows, orderings, strict=True)
        ]
        method = np.where(self._mean > 0, plans.TUNED, plans.NO_DEMAND)
        if not self._weights.any():
            method[method == plans.TUNED] = plans.NO_COST
        for index in np.flatnonzero(method != plans.TUNED):
            orderings[index] = (today[index] or Ordering(BASE_STOCK))._replace(tunable=False)
        teeth, current = SawTeeth.flat(count, brief.saw_tooth_points), Figures.unknown(count)
        runner = None
        if plans.TUNED not in method:
            tuned = Tuned(Figures.unknown(count), Profiles.joined([]), np.zeros(count))
        elif (exactly := self._exactly(orderings[0])) is not None:
            orderings[0], tuned = exactly
            method[0] = plans.EXACT
        else:
            runner = self._runner(orderings)
            tuned = Tuner(network, self._flows, self._goals, runner, brief.effort).tune(_comparable(today, orderings))
        if method.min() <= plans.TUNED and not brief.effort.rough:
            figures = tuned.figures
            teeth = saw_teeth(runner or self._runner(orderings), figures.level, figures.orders, brief.saw_tooth_points)
            current = self._measure_today(today, orderings)
        profiles = tuned.profiles
        if len(profiles.stage):
            profiles = profiles.thinned(brief.effort.points if brief.price else 40, profiles.best(self._goals))
        return Plan(
            orderings, today, method, self._outside, self._mean, np.array([flow.whole for flow in self._flows]),
            np.array(self._options.mean_errors), tuned.errors, self._unpriced, tuned.figures, current, teeth, profiles,
        )  # fmt: skip

    def _ordering(self, index: int) -> Ordering:
        stage, brief = self._network.stages[index], self._brief
        holding = 0.0 if brief.counts_units else stage["holding_cost"]
        return self._restricted(ordering_of(self._network, stage, self._flows[index], holding), index)

    def _restricted(self, ordering: Ordering, index: int) -> Ordering:
        stage, least = self._network.stages[index], self._brief.settings["lowest_reorder_point"]
        if least is None and stage["item"] and ordering.lot > 1:
            least = 0.0
        if ordering.lot and least is not None:
            ordering = ordering._replace(lowest=max(ordering.lowest, steps_up(least, ordering.unit) * ordering.unit))
        if stage["stocking"] == "never" and ordering.tunable:
            return ordering._replace(origin=ordering.lowest, tunable=False)
        return ordering

    def _exactly(self, ordering: Ordering) -> tuple[Ordering, Tuned] | None:
        lone, goals = self._lone, self._goals
        if not lone or not ordering.tunable or not lone.covers(ordering):
            return None
        if ordering.lot and goals.backorder[0] and self._network.stages[0]["order_cost"]:
            ordering = self._restricted(lone.with_cheapest_lot(ordering, goals.holding[0], goals.backorder[0]), 0)
        profile, orders = lone.profile(ordering)
        figures = Figures(*profile.at(profile.best(goals))[1:], waiting=np.zeros(1), orders=np.array([orders]))
        return ordering, Tuned(figures, profile, np.zeros(1))

    def _runner(self, orderings: Sequence[Ordering]) -> Runner:
        return Runner(self._network, orderings, np.flatnonzero(self._outside), self._brief.settings, self._options)

    def _measure_today(self, today: Sequence[Ordering | None], planned: Sequence[Ordering]) -> Figures:
        if not any(each and flow.mean for each, flow in zip(today, self._flows, strict=True)):
            return Figures.unknown(len(today))
        orderings = [
            each or without_safety_stock(stage, flow, plan)
            for each, stage, flow, plan in zip(today, self._network.stages, self._flows, planned, strict=True)
        ]
        if self._lone and self._lone.covers(orderings[0]):
            return self._lone.figures(orderings[0], orderings[0].origin)
        runner = self._runner(orderings)
        lengths = Lengths.of(self._brief.effort, self._network, runner.paths)
        return runner.measure(runner.origins, runner.blocks_in(lengths.today))
