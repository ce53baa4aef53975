"""Lays a network out as the engine's records. A `Setup` is plain data, so it can go to any worker."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from scstudio.api import (
    Distribution,
    Floats,
    Link,
    Network,
    Policy,
    Sampler,
    Settings,
    Stage,
    demand_sampler,
    fit_sampler,
)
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
from scstudio_simulation.rules import parameter_names
from scstudio_simulation.settling import automatic_warm_up
from scstudio_simulation.timing import Delay, Timing, has_customers_outside

_FORECASTS = {
    "known-mean": records.KNOWN_MEAN,
    "moving-average": records.MOVING_AVERAGE,
    "exponential-smoothing": records.SMOOTHING,
}
# A customer with no share of a shortage still bears what the others cannot. Otherwise this rounds away.
_LEAST_SHARE = 1e-30
_NO_PRIORITY = 1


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
    def __init__(self, network: Network, settings: Settings, timing: Timing, steps: int) -> None:
        self._network, self._settings, self._timing, self._steps = network, settings, timing, steps
        self._policy_at = [policy_of(network, stage, settings) for stage in network.stages]
        self._feeds: list[Feed | MeanFeed] = []
        self._queues: list[dict[str, Any]] = []
        self._lanes: list[dict[str, Any]] = []
        self._parameters: list[float] = []
        self._schedules: list[tuple[int, int]] = []
        self._policies: dict[Policy, int] = {}
        self._delays: dict[Delay, Sampler] = {}
        self._customer_of: dict[int, tuple[int, int]] = {}
        self._parallel: Counter[tuple[str, str]] = Counter()
        self._customers = self._buffer_size = 0

    def build(self, seed: int) -> Setup:
        network, settings, steps = self._network, self._settings, self._steps
        flows = flows_of(network, self._policy_at)
        opening = plan_opening(network, self._policy_at, flows, self._timing, settings["warm_up"])
        warm_up = settings["warm_up"]
        if warm_up is None:
            warm_up = automatic_warm_up(network, self._policy_at, flows, self._timing, steps)
        stages = [self._stage(stage, flows[stage.index].mean, opening.stock[stage.index]) for stage in network.stages]
        links = [self._link(link, stages[link.target.index]["fastest_link"]) for link in network.links]
        content: list[float] = []
        for stage in network.stages:
            inputs = sum(links[k.index]["usage"] * content[k.source.index] for k in stage.inbound)
            content.append(inputs / stage["yield_rate"] if stage.inbound else 1.0)
        scratch = self._reserve(max((queue["width"] for queue in self._queues), default=0))
        for queue in self._queues:  # last, so that the rings in constant use lie close together
            queue |= {"scratch": scratch, "start": self._reserve(queue["depth"] * queue["width"])}
        stage_records = records.as_records(stages, records.STAGE)
        stage_records["until_review"] = warm_up % stage_records["review_period"]  # so that period 0 is a review
        self._add_forecast_feeds(stage_records)
        stage_records["has_options"] = _has_options(stage_records)
        stage_records["has_options"][[k.target.index for k in network.links if k["service_time"] is not None]] = True
        link_records, lanes = records.as_records(links, records.LINK), records.as_records(self._lanes, records.LANE)
        link_customers = np.array([self._customer_of[link.index][0] for link in network.links], np.int64)
        projections = lay_out_projections(stage_records, link_records, lanes, link_customers)
        schedules = np.array(self._schedules, np.int64).reshape(-1, 2)
        stage_records["group"] = group_numbers(network)
        sweepable = np.array([policy.id == "base-stock" and not settings["expedite"] for policy in self._policy_at])
        self._buffer_size = lay_out_sweeps(stage_records, link_records, lanes, sweepable, self._buffer_size)
        groups = lay_out_groups(
            stage_records, link_records, lanes, schedules, projections.projections, len(self._feeds)
        )
        return Setup(
            names=[stage.name for stage in network.stages],
            stages=stage_records,
            lanes=lanes,
            links=link_records,
            queues=records.as_records(self._queues, records.QUEUE),
            projections=projections,
            groups=groups,
            parameters=np.array(self._parameters, np.float64),
            schedules=schedules,
            policies=list(self._policies),
            feeds=Feeds(self._feeds),
            buffer_size=self._buffer_size,
            customers=self._customers,
            link_customers=link_customers,
            link_targets=network.link_ends()[1],
            source_content=np.array(content, np.float64),
            seed=seed,
            flows=flows,
            opening=opening,
            steps=steps,
            warm_up=warm_up,
            periods=settings["periods"],
            expedite=settings["expedite"],
            backlog_age=settings["backlog_age"],
        )

    def _reserve(self, size: int) -> int:
        self._buffer_size += size
        return self._buffer_size - size

    def _feed(self, feed: Feed | MeanFeed) -> int:
        self._feeds.append(feed)
        return len(self._feeds) - 1

    def _delay_feed(self, delay: Delay, *key: object) -> int:
        if not delay.is_random:
            return NONE
        if delay not in self._delays:
            self._delays[delay] = fit_delay(delay)
        return self._feed(Feed(self._delays[delay], stream_key(*key)))

    def _stage(self, stage: Stage, mean_demand: float, opening: float) -> dict[str, Any]:
        method = _FORECASTS[stage["forecast"]]
        row = {
            name: stage[name]
            for name in ("review_period", "minimum_order", "order_multiple", "yield_rate", "outage_chance")
        }
        row |= self._supply(stage) | self._demand(stage) | self._customers_of(stage, opening) | self._policy(stage)
        return row | {
            "stock": opening,
            "forecast_method": method,
            "forecast": mean_demand,
            "smoothing": stage["forecast_smoothing"],
            "window": stage["forecast_window"],
            "window_start": self._reserve(moving_average_window(stage)),
            "unit_value": stage.unit_value,
            "mean_demand": mean_demand,
            "epsilon": 1e-9 * mean_demand + 1e-13 * abs(opening) + 1e-300,
        }

    def _add_forecast_feeds(self, stages: Records) -> None:
        network, policies = self._network, self._policy_at
        stages["forecast_feed"] = stages["review_forecast_feed"] = NONE
        forecasting = [stage for stage in network.stages if needs_known_mean(stage, policies[stage.index])]
        means = patterned_means(network) if forecasting else []
        for stage in forecasting:
            if any(means[stage.index]):
                feeds = forecast_feeds(
                    stage, policies[stage.index], means[stage.index], self._timing.net_lead_time(stage)
                )
                for name, feed in feeds.items():
                    stages[name][stage.index] = self._feed(feed)

    def _supply(self, stage: Stage) -> dict[str, Any]:
        timing, lead = self._timing, self._timing.lead[stage.index]
        first = stage.inbound[0].index if stage.inbound else 0

        def wait(link: Link) -> float:
            return timing.service_time_on(link) + timing.transit[link.index].mean

        yield_feed = outage_feed = NONE
        if stage["yield_std"]:
            sampler = fit_sampler(Distribution("beta", (0.0, 1.0)), stage["yield_rate"], stage["yield_std"])
            yield_feed = self._feed(Feed(sampler, stream_key(stage.name, "yield")))
        if stage["outage_chance"]:
            outage_feed = self._feed(Feed(UNIFORM, stream_key(stage.name, "outage")))
        expedited_depth = 0
        if self._settings["expedite"]:
            expedited_depth = (
                1 + lead.typical + max((timing.transit[k.index].typical for k in stage.inbound), default=0)
            )
        return {
            "expedited_start": self._reserve(expedited_depth),
            "expedited_depth": expedited_depth,
            "first_link": first,
            "end_link": first + len(stage.inbound),
            "fastest_link": min(stage.inbound, key=wait).index if stage.inbound else NONE,
            "takes_any": stage["sourcing"] == "any" and bool(stage.inbound),
            "capacity": math.inf if stage["capacity"] is None else stage["capacity"],
            "lead_time": lead.typical,
            "lead_feed": self._delay_feed(lead, stage.name, "lead time"),
            "work_depth": lead.longest + 1,
            "work_start": self._reserve(lead.longest + 1),
            "yield_feed": yield_feed,
            "outage_feed": outage_feed,
            "recovery_chance": 1 / stage["outage_length"],
        }

    def _demand(self, stage: Stage) -> dict[str, Any]:
        if not has_customers_outside(stage):
            return {"demand_feed": NONE}
        pattern, mean = demand_pattern(stage), outside_mean(stage)
        if stage["actual_demand"]:  # rolled, since the warm-up's periods count back from the sequence's end
            actual = np.roll(stage["actual_demand"].array(), self._settings["periods"] // self._steps)
            feed = Feed(sequence=actual / self._steps, hold=self._steps)
        elif stage["demand_history"]:
            feed = Feed(sequence=tuple(stage["demand_history"]), pattern=pattern)
        else:
            feed = Feed(
                demand_sampler(stage),
                stream_key(stage.name, "demand"),
                pattern=pattern,
            )
        return {
            "demand_feed": self._feed(feed),
            "outside_mean": mean,
            "loses": stage["unmet_demand"] == "lost",
        }

    def _customers_of(self, stage: Stage, opening: float) -> dict[str, Any]:
        ranked = stage["allocation"] == "priority"
        customers = [(link["priority"] if ranked else _NO_PRIORITY, link.index) for link in stage.outbound]
        if has_customers_outside(stage) or opening < 0:
            customers.append((stage["demand_priority"] if ranked else _NO_PRIORITY, NONE))
        row = {"first_queue": len(self._queues), "outside": NONE}
        before = self._customers - 1  # column 0 holds the total
        for _, group in groupby(sorted(customers), lambda customer: customer[0]):
            members, first = [link_index for _, link_index in group], self._customers
            for link_index in members:
                if link_index == NONE:
                    row |= {"outside": self._customers, "outside_column": self._customers - before}
                self._customer_of[link_index] = self._customers, self._customers - before
                self._customers += 1
            self._queues.append(
                {
                    "first_customer": first,
                    "column": first - before,
                    "outside": members.index(NONE) if NONE in members else NONE,
                    "width": len(members) + 2,
                    "depth": 1
                    if stage["allocation"] in ("proportional", "fair-share")
                    else self._settings["backlog_age"],
                    "shares": self._shortage_shares(stage, members) if stage["allocation"] == "fair-share" else NONE,
                }
            )
        width = len(customers) + 1
        size = width * (self._timing.longest_service_time[stage.index] + 1)
        row["due_start"] = row["due_row"] = self._reserve(size)
        if stage["unmet_demand"] == "lost":
            row["refused_start"] = self._reserve(size // width)
        return row | {
            "end_queue": len(self._queues),
            "service_time": self._timing.service[stage.index],
            "due_width": width,
            "due_size": size,
        }

    def _shortage_shares(self, stage: Stage, members: list[int]) -> int:
        """Where they start among the parameters. A blank one is the customer's part of the stage's demand."""
        start = len(self._parameters)
        for link in (None if index == NONE else self._network.links[index] for index in members):
            flow = link.usage * link.target.mean_flow if link else stage["demand_mean"] or 0.0
            share = link["shortage_share"] if link else None
            self._parameters.append(max(_LEAST_SHARE, flow / (stage.mean_flow or 1) if share is None else share))
        return start

    def _policy(self, stage: Stage) -> dict[str, Any]:
        policy = self._policy_at[stage.index]
        start = len(self._parameters)
        self._parameters += [math.nan] * len(parameter_names(policy))
        for place, field in enumerate(policy.stage_fields, start):
            value = parameter_of(stage, policy, field)
            if field.type != "list":
                self._parameters[place] = as_parameter(field, value)
            elif value:
                self._schedules.append((place, self._feed(Feed(sequence=tuple(value), hold=stage["review_period"]))))
        return {"rule": self._policies.setdefault(policy, len(self._policies)), "parameter_start": start}

    def _expedites(self, stage: Stage) -> bool:
        return stage["sourcing"] == "any" and len(stage.inbound) > 1 and self._policy_at[stage.index].expedites

    def _link(self, link: Link, fastest: int) -> dict[str, Any]:
        transit, ends = self._timing.transit[link.index], (link.source.name, link.target.name)
        self._parallel[ends] += 1
        fraction = _regular_fraction(link, fastest) if self._expedites(link.target) else link.fraction
        row = {
            "source": link.source.index,
            "column": self._customer_of[link.index][1],
            "units": link["units"],
            "per_unit": 1 / link["units"],
            "usage": link["units"] * fraction,
            "lane": NONE,
        }
        if link.stored and (transit.longest or link["truck_capacity"] or link["service_time"] is not None):
            row["lane"] = len(self._lanes)
            self._lanes.append(
                {
                    "link": link.index,
                    "service_time": NONE if link["service_time"] is None else self._timing.service_time_on(link),
                    "transit": transit.typical,
                    "feed": self._delay_feed(transit, *ends, self._parallel[ends], "transit"),
                    "depth": transit.longest + 1,
                    "start": self._reserve(transit.longest + 1),
                    "truck_capacity": link["truck_capacity"] or 0.0,
                    "full_loads": link["loading"] == "full-load",
                    "longest_loading": 2**62 if link["longest_loading"] is None else link["longest_loading"],
                }
            )
        return row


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
