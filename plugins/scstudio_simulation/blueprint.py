"""Lays a network out as the engine's records. A `Setup` is plain data, so it can go to any worker."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scstudio.api import (
    Distribution,
    Floats,
    Ints,
    Link,
    Network,
    Policy,
    Sampler,
    Settings,
    Stage,
    demand_sampler,
    fit_sampler,
)
from scstudio_simulation.customers import Customers, lay_out_queues, ranges_by_owner
from scstudio_simulation.delays import fit_delay
from scstudio_simulation.engine import records
from scstudio_simulation.engine.records import NONE, Records
from scstudio_simulation.feeds import UNIFORM, Feed, Feeds, MeanFeed, stream_key
from scstudio_simulation.flows import Flow, demand_pattern, flows_of, outside_mean
from scstudio_simulation.forecasts import forecast_feeds, needs_known_mean, patterned_means
from scstudio_simulation.groups import Groups, group_numbers, lay_out_groups, lay_out_sweeps
from scstudio_simulation.in_force import as_parameter, moving_average_window, parameter_of, policy_of
from scstudio_simulation.opening import Opening, plan_opening
from scstudio_simulation.projections import Projections, lay_out_projections
from scstudio_simulation.settling import automatic_warm_up
from scstudio_simulation.timing import Delay, Timing, has_customers_outside

_FORECASTS = {
    "known-mean": records.KNOWN_MEAN,
    "moving-average": records.MOVING_AVERAGE,
    "exponential-smoothing": records.SMOOTHING,
}


@dataclass
class Setup:
    """In `stages`, `rule` is an index into `policies`: each process has its own addresses.

    `source_content` is how many units from stages with no supplier go into one unit of each stage. Times are
    in the engine's periods, of which so many `steps` make one of the study's.
    """

    names: list[str]
    stages: Records
    links: Records
    lanes: Records
    queues: Records
    projections: Projections
    groups: Groups
    parameters: Floats
    schedules: Records
    policies: list[Policy]
    feeds: Feeds
    buffer_size: int
    customers: int
    link_customers: Records
    link_targets: Records
    source_content: Floats
    seed: int
    flows: list[Flow]
    opening: Opening
    steps: int
    warm_up: int
    periods: int
    expedite: bool
    backlog_age: int


def build_setup(network: Network, settings: Settings, timing: Timing, seed: int, steps: int = 1) -> Setup:
    return _Builder(network, settings, timing, steps).build(seed)


class _Builder:
    """It fills the records a field at a time, which is several times as fast as a stage at a time."""

    def __init__(self, network: Network, settings: Settings, timing: Timing, steps: int) -> None:
        self._network, self._settings, self._timing, self._steps = network, settings, timing, steps
        self._policy_at = [policy_of(network, stage, settings) for stage in network.stages]
        self._stages = np.zeros(len(network.stages), records.STAGE)
        self._links = np.zeros(len(network.links), records.LINK)
        self._links["source"], self._targets = network.link_ends()
        self._feeds: list[Feed | MeanFeed] = []
        self._parameters: list[float] = []
        self._schedules: list[tuple[int, int]] = []
        self._delays: dict[Delay, Sampler] = {}
        self._buffer_size = 0
        for name in records.FEED_FIELDS:
            self._stages[name] = NONE

    def build(self, seed: int) -> Setup:
        network, settings, steps, stages, links = self._network, self._settings, self._steps, self._stages, self._links
        flows = flows_of(network, self._policy_at)
        opening = plan_opening(network, self._policy_at, flows, self._timing, settings["warm_up"])
        warm_up = settings["warm_up"]
        if warm_up is None:
            warm_up = automatic_warm_up(network, self._policy_at, flows, self._timing, steps)
        self._fill_stock(flows, opening)
        self._fill_supply()
        self._fill_demand()
        self._fill_forecasts()
        policies = self._fill_policies()
        owing = [s for s in network.stages if has_customers_outside(s) or opening.stock[s.index] < 0]
        customers = Customers.of(network, owing)
        link_customers = customers.by_link()
        self._fill_links(customers.column[link_customers])
        lanes, queues = self._lanes(), self._queues(customers)
        stages["until_review"] = warm_up % stages["review_period"]  # so that period 0 is a review
        stages["has_options"] = _has_options(stages)
        stages["has_options"][self._targets[lanes["link"][lanes["service_time"] != NONE]]] = True
        stages["group"] = group_numbers(network)
        sweepable = np.array([policy.id == "base-stock" and not settings["expedite"] for policy in policies])
        self._buffer_size = lay_out_sweeps(stages, links, lanes, sweepable[stages["rule"]], self._buffer_size)
        projections = lay_out_projections(stages, links, lanes, link_customers)
        schedules = np.array(self._schedules, np.int64).reshape(-1, 2)
        return Setup(
            names=[stage.name for stage in network.stages],
            stages=stages,
            lanes=lanes,
            links=links,
            queues=queues,
            projections=projections,
            groups=lay_out_groups(stages, links, lanes, schedules, projections.projections, len(self._feeds)),
            parameters=np.array(self._parameters, np.float64),
            schedules=schedules,
            policies=policies,
            feeds=Feeds(self._feeds),
            buffer_size=self._buffer_size,
            customers=len(customers.link),
            link_customers=link_customers,
            link_targets=self._targets,
            source_content=self._source_content(),
            seed=seed,
            flows=flows,
            opening=opening,
            steps=steps,
            warm_up=warm_up,
            periods=settings["periods"],
            expedite=settings["expedite"],
            backlog_age=settings["backlog_age"],
        )

    def _reserve(self, sizes: ArrayLike) -> Ints:
        """Room in the buffer for rings of these sizes. Return where each starts."""
        edges: Ints = np.cumsum(np.append(self._buffer_size, sizes), dtype=np.int64)
        self._buffer_size = int(edges[-1])
        return edges[:-1]

    def _stages_where(self, flags: Records) -> list[Stage]:
        return [self._network.stages[index] for index in np.flatnonzero(flags).tolist()]

    def _feed(self, feed: Feed | MeanFeed) -> int:
        self._feeds.append(feed)
        return len(self._feeds) - 1

    def _delay_feed(self, delay: Delay, *key: object) -> int:
        if delay not in self._delays:
            self._delays[delay] = fit_delay(delay)
        return self._feed(Feed(self._delays[delay], stream_key(*key)))

    def _fill_stock(self, flows: list[Flow], opening: Opening) -> None:
        stages = self._stages
        stages["stock"], stages["mean_demand"] = opening.stock, [flow.mean for flow in flows]
        stages["epsilon"] = 1e-9 * stages["mean_demand"] + 1e-13 * np.abs(stages["stock"]) + 1e-300
        stages["unit_value"] = [stage.unit_value for stage in self._network.stages]

    def _fill_supply(self) -> None:
        network, stages, leads = self._network, self._stages, self._timing.lead
        stages["first_link"], stages["end_link"] = ranges_by_owner(self._targets, len(stages))
        stages["takes_any"] = [stage["sourcing"] == "any" and bool(stage.inbound) for stage in network.stages]
        stages["fastest_link"] = NONE
        for stage in self._stages_where(stages["takes_any"]):
            stages["fastest_link"][stage.index] = min(stage.inbound, key=self._mean_wait).index

        stages["capacity"] = network.stage_array("capacity", blank=math.inf)
        stages["lead_time"] = [lead.typical for lead in leads]
        stages["work_depth"] = [lead.longest + 1 for lead in leads]
        stages["work_start"] = self._reserve(stages["work_depth"])
        for stage, lead in zip(network.stages, leads, strict=True):
            if lead.is_random:
                stages["lead_feed"][stage.index] = self._delay_feed(lead, stage.name, "lead time")

        stages["yield_rate"] = network.stage_array("yield_rate")
        for stage in self._stages_where(network.stage_array("yield_std")):
            sampler = fit_sampler(Distribution("beta", (0.0, 1.0)), stage["yield_rate"], stage["yield_std"])
            stages["yield_feed"][stage.index] = self._feed(Feed(sampler, stream_key(stage.name, "yield")))
        stages["outage_chance"] = network.stage_array("outage_chance")
        for stage in self._stages_where(stages["outage_chance"]):
            stages["outage_feed"][stage.index] = self._feed(Feed(UNIFORM, stream_key(stage.name, "outage")))
            stages["recovery_chance"][stage.index] = 1 / stage["outage_length"]

        if self._settings["expedite"]:
            transits = np.zeros(len(stages), np.int64)
            np.maximum.at(transits, self._targets, np.array([each.typical for each in self._timing.transit], np.int64))
            stages["expedited_depth"] = 1 + stages["lead_time"] + transits
            stages["expedited_start"] = self._reserve(stages["expedited_depth"])

    def _mean_wait(self, link: Link) -> float:
        return self._timing.service_time_on(link) + self._timing.transit[link.index].mean

    def _fill_demand(self) -> None:
        stages, facing = self._stages, list(filter(has_customers_outside, self._network.stages))
        indexes = np.array([stage.index for stage in facing], np.int64)
        stages["demand_feed"][indexes] = [self._feed(self._demand_feed(stage)) for stage in facing]
        stages["outside_mean"][indexes] = list(map(outside_mean, facing))
        stages["loses"][indexes] = [stage["unmet_demand"] == "lost" for stage in facing]

    def _demand_feed(self, stage: Stage) -> Feed:
        if stage["actual_demand"]:  # rolled, since the warm-up's periods count back from the sequence's end
            actual = np.roll(stage["actual_demand"].array(), self._settings["periods"] // self._steps)
            return Feed(sequence=actual / self._steps, hold=self._steps)
        if stage["demand_history"]:
            return Feed(sequence=tuple(stage["demand_history"]), pattern=demand_pattern(stage))
        return Feed(demand_sampler(stage), stream_key(stage.name, "demand"), pattern=demand_pattern(stage))

    def _fill_forecasts(self) -> None:
        network, stages, policies = self._network, self._stages, self._policy_at
        stages["forecast"] = stages["mean_demand"]
        stages["forecast_method"] = methods = np.array([_FORECASTS[stage["forecast"]] for stage in network.stages])
        for stage in self._stages_where(methods != records.KNOWN_MEAN):
            stages["smoothing"][stage.index] = stage["forecast_smoothing"]
            stages["window"][stage.index] = moving_average_window(stage)
        stages["window_start"] = self._reserve(stages["window"])
        forecasting = [stage for stage in network.stages if needs_known_mean(stage, policies[stage.index])]
        means = patterned_means(network) if forecasting else []
        for stage in forecasting:
            if any(means[stage.index]):
                feeds = forecast_feeds(
                    stage, policies[stage.index], means[stage.index], self._timing.net_lead_time(stage)
                )
                for name, feed in feeds.items():
                    stages[name][stage.index] = self._feed(feed)

    def _fill_policies(self) -> list[Policy]:
        """Return those that are used."""
        stages, used = self._stages, {policy.id: policy for policy in self._policy_at}
        numbers = {key: number for number, key in enumerate(used)}
        stages["rule"] = [numbers[policy.id] for policy in self._policy_at]
        stages["parameter_start"] = list(map(self._add_parameters, self._network.stages, self._policy_at))
        for name in ("review_period", "minimum_order", "order_multiple"):
            stages[name] = self._network.stage_array(name)
        return list(used.values())

    def _add_parameters(self, stage: Stage, policy: Policy) -> int:
        """Return where they start."""
        start = len(self._parameters)
        for field in policy.stage_fields:
            value = parameter_of(stage, policy, field)
            if field.type == "list" and value:
                feed = self._feed(Feed(sequence=tuple(value), hold=stage["review_period"]))
                self._schedules.append((len(self._parameters), feed))
            self._parameters.append(math.nan if field.type == "list" else as_parameter(field, value))
        if not policy.stage_fields:  # its rule is still given a record, with one field
            self._parameters.append(math.nan)
        return start

    def _fill_links(self, columns: Ints) -> None:
        network, links = self._network, self._links
        links["column"], links["units"] = columns, network.link_array("units")
        links["per_unit"], links["usage"] = 1 / links["units"], [link.usage for link in network.links]
        for stage in self._stages_where(self._stages["takes_any"]):
            if len(stage.inbound) > 1 and self._policy_at[stage.index].expedites:
                fastest = self._stages["fastest_link"][stage.index]
                for link in stage.inbound:
                    links["usage"][link.index] = link["units"] * _regular_fraction(link, fastest)

    def _lanes(self) -> Records:
        network, timing = self._network, self._timing
        longest = np.array([transit.longest for transit in timing.transit], np.int64)
        trucks = network.link_array("truck_capacity", blank=0.0)
        quotes = ~np.isnan(network.link_array("service_time"))
        indexes = np.flatnonzero((longest > 0) | (trucks > 0) | quotes)
        self._links["lane"] = NONE
        self._links["lane"][indexes] = np.arange(len(indexes))

        lanes, transits = np.zeros(len(indexes), records.LANE), [timing.transit[index] for index in indexes.tolist()]
        lanes["link"], lanes["transit"] = indexes, [transit.typical for transit in transits]
        lanes["depth"], lanes["truck_capacity"] = longest[indexes] + 1, trucks[indexes]
        lanes["start"] = self._reserve(lanes["depth"])
        lanes["service_time"] = lanes["feed"] = NONE
        for lane in np.flatnonzero(quotes[indexes]).tolist():
            lanes["service_time"][lane] = timing.service_time_on(network.links[indexes[lane]])
        for lane in np.flatnonzero(lanes["truck_capacity"]).tolist():
            link = network.links[indexes[lane]]
            lanes["full_loads"][lane] = link["loading"] == "full-load"
            lanes["longest_loading"][lane] = 2**62 if link["longest_loading"] is None else link["longest_loading"]
        for lane, transit in enumerate(transits):
            if transit.is_random:
                link = network.links[indexes[lane]]
                key = link.source.name, link.target.name, _number_among_parallel(network, link), "transit"
                lanes["feed"][lane] = self._delay_feed(transit, *key)
        return lanes

    def _queues(self, customers: Customers) -> Records:
        stages = self._stages
        queues = lay_out_queues(self._network, customers, stages, self._settings["backlog_age"], self._parameters)
        rows = np.array(self._timing.longest_service_time) + 1
        stages["service_time"], stages["due_size"] = self._timing.service, stages["due_width"] * rows
        stages["due_start"] = stages["due_row"] = self._reserve(stages["due_size"])
        stages["refused_start"] = self._reserve(rows * stages["loses"])
        queues["scratch"] = self._reserve(queues["width"].max(initial=0))
        queues["start"] = self._reserve(queues["depth"] * queues["width"])  # last, since most of it is seldom used
        return queues

    def _source_content(self) -> Floats:
        usages, yields = self._links["usage"].tolist(), self._stages["yield_rate"].tolist()
        content = [0.0 if stage.inbound else 1.0 for stage in self._network.stages]
        for link, usage in zip(self._network.links, usages, strict=True):
            content[link.target.index] += usage * content[link.source.index] / yields[link.target.index]
        return np.array(content)


def _number_among_parallel(network: Network, link: Link) -> int:
    """From 1. Links with the same ends are next to each other."""
    first = link.index
    while first and (before := network.links[first - 1]).source is link.source and before.target is link.target:
        first -= 1
    return link.index - first + 1


def _has_options(stages: Records) -> Records:
    """Whether each stage uses any feature that the engine's plain copy leaves out."""
    plain = {"review_period": 1, "yield_rate": 1, "capacity": math.inf, "forecast_method": records.KNOWN_MEAN}
    plain |= dict.fromkeys(("minimum_order", "order_multiple", "takes_any", "loses"), 0)
    plain |= dict.fromkeys(("forecast_feed", "lead_feed", "yield_feed", "outage_feed"), NONE)
    return np.asarray(np.any([stages[name] != value for name, value in plain.items()], axis=0))


def _regular_fraction(link: Link, fastest: int) -> float:
    """Regular orders are shared among the sources other than the fastest."""
    others = [each for each in link.target.inbound if each.index != fastest]
    total = sum(each.fraction for each in others)
    return 0.0 if link.index == fastest else link.fraction / total if total else 1 / len(others)
