"""Finds levels with the queueing model, then tunes and measures them on a sample."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from scstudio import api
from scstudio.api import Context, Decisions, Floats, InputError, Network, Problem, Result, Settings, Table, name_some
from scstudio_service_level_network import sample_path
from scstudio_service_level_network.checks import longest_paths
from scstudio_service_level_network.layout import Layout, layout_of, link_targets
from scstudio_service_level_network.queues import Variability, stock_value
from scstudio_service_level_network.sample_path import Outcome, Sample, draw_sample, simulate, variability_of
from scstudio_service_level_network.search import Search, starts
from scstudio_service_level_network.summary import summary

# In stage-periods.
_USUAL_SAMPLE, _LARGEST_SAMPLE = 3.5e7, 1.5e8
_FEWEST_PERIODS, _MOST_PERIODS = 30_000, 60_000
_STEPS = 160
_SHIFT = 0.3
_NOTICEABLE_WAIT = 0.005
_CURVE_TARGETS = (0.8, 0.9, 0.95, 0.98, 0.995)


class _Planner:
    def __init__(self, network: Network, settings: Settings, context: Context) -> None:
        self.layout, self._context = layout_of(network), context
        count, warm_up = len(network.stages), max(longest_paths(network)) + 1
        usual = max(np.clip(_USUAL_SAMPLE / count, _FEWEST_PERIODS, _MOST_PERIODS), 100 * warm_up)
        self.periods = settings["periods"] or int(min(usual, _LARGEST_SAMPLE / 2 / count))
        if count * (self.periods + warm_up) > _LARGEST_SAMPLE:
            hint = "Lower the periods to count, or use a longer period."
            raise InputError(Problem("The sample would not fit in memory.", hint, "Settings, periods"))
        self.is_short = self.periods < 30 * warm_up
        self._sample = draw_sample(network, self.layout, warm_up, self.periods, context)
        self._variability = variability_of(self.layout, self._sample)
        self._short_run = max(self.periods // 10, min(self.periods, 10 * warm_up))

    def value(self, outcome: Outcome) -> float:
        """Equation 11. Work in process is valued halfway between its inputs and its output."""
        layout, targets = self.layout, link_targets(self.layout)
        inputs = layout.value[layout.sources] * layout.usage
        in_process = (np.bincount(targets, inputs, len(layout.mean)) + layout.value) / 2 * layout.lead_time
        under_way = np.maximum(outcome.wait[targets] - outcome.delay[layout.sources], layout.transit)
        under_way = np.where(layout.fraction > 0, layout.transit, under_way)
        return float(
            layout.value @ outcome.on_hand + in_process @ layout.mean + (inputs * under_way) @ layout.mean[targets]
        )

    def measure(self, levels: Floats, *, tuned: bool) -> Outcome:
        self._context.progress(None, "Measuring the plan")
        return simulate(self.layout, self._sample, levels, self.periods, tuned=tuned)

    def stand_alone_factors(self) -> Floats:
        """Each supplier covers the strictest target that it serves."""
        targets = self.layout.target.copy()
        for source, customer in zip(self.layout.sources[::-1], link_targets(self.layout)[::-1], strict=True):
            targets[source] = max(targets[source], targets[customer])
        return np.asarray(ndtri(np.clip(targets, 1e-6, 1 - 1e-6)))

    def search(self, layout: Layout) -> Search:
        return Search(layout, self._variability, lambda: self._context.progress(None, "Searching for the levels"))

    def optimum(self) -> tuple[Floats, float]:
        """The model's best factors, and the shift of them all that does best on the sample."""
        search = self.search(self.layout)
        factors = search.best_from(starts(len(self.layout.mean), self._context.rng("starts")), _STEPS)
        values = {shift: self._short_run_value(self.layout, search, factors + shift * _SHIFT) for shift in (-1, 0, 1)}
        while abs(best := min(values, key=values.__getitem__)) == max(map(abs, values)) < 5 and best:
            further = best + (1 if best > 0 else -1)
            values[further] = self._short_run_value(self.layout, search, factors + further * _SHIFT)
        return factors, min(values, key=values.__getitem__) * _SHIFT

    def curve(self, factors: Floats, shift: float, scale: float) -> Table:
        """The least inventory with every target at each of some levels, on a short sample scaled to the long one."""
        scale /= self._short_run_value(self.layout, self.search(self.layout), factors + shift) or 1.0
        values = []
        for target in _CURVE_TARGETS:
            layout = self.layout._replace(target=np.where(self.layout.target > 0, target, 0.0))
            search = self.search(layout)
            values.append(scale * self._short_run_value(layout, search, search.descend(factors, _STEPS // 8) + shift))
        return Table({"service": _CURVE_TARGETS, "inventory_value": values})

    def _short_run_value(self, layout: Layout, search: Search, factors: Floats) -> float:
        self._context.progress(None, "Tuning on a sample")
        return self.value(simulate(layout, self._sample, search.levels(factors), self._short_run, tuned=True))


def solve(network: Network, settings: Settings, context: Context) -> Result:
    planner = _Planner(network, settings, context)
    layout, search = planner.layout, planner.search(planner.layout)
    factors, shift = planner.optimum()
    alone = planner.measure(search.levels(planner.stand_alone_factors()), tuned=True)
    found = planner.measure(search.levels(factors + shift), tuned=True)
    given = settings["method"] == "given"
    plan = min(found, alone, key=planner.value)
    plan = planner.measure(network.stage_array("base_stock", 0), tuned=False) if given else plan
    money = float(any(stage.unit_value for stage in network.stages))
    value, alone_value = money * planner.value(plan), money * planner.value(alone)
    outside, targeted = network.stage_array("demand_mean", 0), layout.target > 0
    shortfall = np.maximum(layout.target - plan.on_time, 0).round(4)
    service, alone_service = (float(each.on_time @ outside / outside.sum()) for each in (plan, alone))
    on_hand_values, blank = money * layout.value * plan.on_hand, np.array(None)
    stages = network.stage_table(
        base_stock=plan.levels,
        on_hand_value=on_hand_values,
        average_on_hand=plan.on_hand,
        fill_rate=np.clip(plan.fill_rate, 0, 1),
        shipped_at_once=np.where(layout.window == 0, np.clip(plan.fill_rate, 0, 1), blank),
        actual_lead_time=plan.wait + layout.lead_time,
        supply_wait=plan.wait,
        waits_for=_slowest_suppliers(network, layout, plan),
        service_level=np.where(targeted, layout.target, blank),
        on_time_rate=np.where(targeted, plan.on_time, blank),
        shortfall=np.where(targeted, shortfall, blank),
        stand_alone_on_hand_value=money * layout.value * alone.on_hand,
    )
    decided = zip(stages.stage_ids, plan.levels.tolist(), layout.window.tolist(), strict=True)
    result = Result(
        metrics={
            "inventory_value": value,
            "on_hand_value": on_hand_values.sum(),
            "pipeline_value": value - on_hand_values.sum(),
            "stand_alone_value": alone_value,
            "saving": alone_value - value,
            "saving_fraction": 1 - value / alone_value if alone_value else 0.0,
            "on_time_rate": service,
            "targets_missed": int(np.count_nonzero(shortfall)),
            "periods": planner.periods,
        },
        tables={
            "stages": stages,
            "curve": planner.curve(factors, shift, money * planner.value(found)),
            "plans": Table({"name": ["plan", "each alone"], "x": [service, alone_service], "y": [value, alone_value]}),
        },
        decisions=Decisions(
            {key: {"base_stock": min(level, 1e15), "service_time": window} for key, level, window in decided}
        ),
        notices=list(_notices(network, planner, bool(money))),
        status=f"{'as entered, measured' if given else 'best found, tuned'} on {planner.periods:,} periods",
        caution=bool(shortfall.any()),
    )
    result.summary = summary(result, network.units, given=given)
    return result


def _slowest_suppliers(network: Network, layout: Layout, plan: Outcome) -> list[str | None]:
    """By stage, the supplier whose deliveries take longest on average, with its transit and its shortages."""
    times = plan.delay[layout.sources] + layout.transit
    names: list[str | None] = [None] * len(network.stages)
    targets = link_targets(layout)
    for link in np.argsort(times, kind="stable").tolist():
        if times[link] > _NOTICEABLE_WAIT:
            names[targets[link]] = network.stages[layout.sources[link]].name
    return names


def warm_up() -> None:
    one, zero, none = np.ones(1), np.zeros(1, np.int64), np.zeros(0, np.int64)
    layout = Layout(one, one, one, one, zero, one / 2, np.zeros(2, np.int64), none, none, np.zeros(0), np.zeros(0))
    sample = Sample(np.ones((1, 4), np.float32), np.zeros((0, 4), np.int32), zero - 1, np.zeros(1, np.bool_), 2)
    stock_value(layout, Variability(one, one), one)
    sample_path.pass_upstream(sample.orders, none, none, np.zeros(0))
    simulate(layout, sample, one, 2, tuned=True)


def _notices(network: Network, planner: _Planner, priced: bool) -> Iterator[str]:
    stages = network.stages
    if not priced:
        yield "No stage has a cost added, so the levels minimise the units held."
    timed: list[api.Stage | api.Link] = [*(each for each in stages if not each["lead_time_std"]), *network.links]
    if names := [each.name for each in timed if not api.is_whole(each["lead_time"])]:
        yield f"Lead times are rounded up to whole periods at {name_some(names)}."
    if names := [
        s.name for s in stages if s.has_demand and not api.is_whole(s["max_service_time"] - s["delivery_time"])
    ]:
        yield f"The time to ship is rounded down to whole periods at {name_some(names)}."
    targets = ("service_level", "fill_rate_target", "max_service_time", "delivery_time")
    if names := [each.name for each in stages if not each.has_demand and any(map(each.entered, targets))]:
        yield f"The target at {name_some(names)} is not used: it applies only to outside demand."
    if names := [each.name for each in stages if each.has_demand and each["demand_mean"] * planner.periods < 100]:
        yield f"Demand at {name_some(names)} is so rare that the sample holds little of it. Raise the periods to count."
    if planner.is_short:
        yield "The sample is short for such long lead times, so service may be off. Use a longer period."
