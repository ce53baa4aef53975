"""Every so many periods, runs an optimiser on the current forecast and adopts its levels."""

from __future__ import annotations

import math
from collections import deque
from statistics import fmean, stdev

import numpy as np

from scstudio.api import Context, Decisions, Floats, InputError, Network, Problem, Stage, steps_down
from scstudio_simulation.flows import demand_pattern, outside_mean
from scstudio_simulation.in_force import as_parameter, policy_of
from scstudio_simulation.replication import Replication
from scstudio_simulation.stepping import Stepped, snapped
from scstudio_simulation.timing import has_customers_outside
from scstudio_simulation.world import with_new_service_times

_PLANS_REMEMBERED = 64


class _Outlook:
    """A stage's forecast of its outside demand, by its own method, and that forecast's standard deviation."""

    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        history = stage["demand_history"]
        self._mean = outside_mean(stage)
        self._std = float(np.std(history)) if history else float(stage["demand_std"])
        self._recent: deque[float] = deque([self._mean] * stage["forecast_window"], stage["forecast_window"])
        self._seen = 0

    def observe(self, demands: Floats) -> None:
        self._seen += len(demands)
        self._recent.extend(demands.tolist())
        if self.stage["forecast"] == "exponential-smoothing":
            weight = self.stage["forecast_smoothing"]
            for demand in demands.tolist():
                self._std = math.sqrt((1 - weight) * self._std**2 + weight * (demand - self._mean) ** 2)
                self._mean += weight * (demand - self._mean)

    def forecast(self, period: int, ahead: int) -> tuple[float, float]:
        if self.stage["forecast"] == "known-mean":
            factor = float(demand_pattern(self.stage).factors(period, min(ahead, 10_000)).mean())
            counted = self.stage["demand_distribution"].family in ("poisson", "negative-binomial")
            return self._mean * factor, self._std * (math.sqrt(factor) if counted else factor)
        if self.stage["forecast"] == "moving-average":
            return fmean(self._recent), stdev(self._recent) if self._seen >= len(self._recent) > 1 else self._std
        return self._mean, self._std


class Replanner:
    """The run counts time in steps, and the optimiser in the study's periods."""

    def __init__(self, entered: Network, stepped: Stepped, context: Context) -> None:
        self._entered, self._context = entered, context
        self._network, self._settings, self._steps = stepped
        self._model, self._every = self._settings["replan_model"], self._settings["replan_every"]
        self._plans: dict[tuple[tuple[float, float], ...], Decisions] = {}
        self.notices: dict[str, None] = {}

    def attach(self, replication: Replication) -> None:
        outlooks = [_Outlook(stage) for stage in self._network.stages if has_customers_outside(stage)]

        def watch(draws: Floats) -> None:
            for outlook in outlooks:
                outlook.observe(draws[replication.world.stages["demand_feed"][outlook.stage.index]])

        def replan() -> None:
            forecasts = tuple(outlook.forecast(replication.period, self._every) for outlook in outlooks)
            if any(mean > 0 for mean, _ in forecasts):  # with no demand in sight, the last plan stands
                self._adopt(self._plan([outlook.stage for outlook in outlooks], forecasts), replication)

        replication.replan, replication.replan_every, replication.watch = replan, self._every, watch

    def _plan(self, stages: list[Stage], forecasts: tuple[tuple[float, float], ...]) -> Decisions:
        if forecasts in self._plans:
            return self._plans[forecasts]
        changes = Decisions()
        for stage, (mean, std) in zip(stages, forecasts, strict=True):
            changes.stages[stage.id] = {"demand_mean": mean * self._steps, "demand_std": std * math.sqrt(self._steps)}
            if self._entered.stages[stage.index][
                "demand_distribution"
            ].parameters:  # its own numbers would overrule the forecast
                changes.stages[stage.id]["demand_distribution"] = "normal"
        result = self._context.run(self._model, changes=changes)
        if not result.decisions:
            message = f"{self._model} makes no decisions to adopt."
            raise InputError(
                Problem(message, "Choose an optimiser.", "Settings, replan_model", field="simulation.replan_model")
            )
        if not self._plans:
            self.notices.update(dict.fromkeys(f"{self._model}: {notice}" for notice in result.notices))
        if result.decisions.links:
            self.notices[f"Re-planning adopts what {self._model} decides for stages, but not for links."] = None
        if len(self._plans) < _PLANS_REMEMBERED:
            self._plans[forecasts] = result.decisions
        return result.decisions

    def _adopt(self, decisions: Decisions, replication: Replication) -> None:
        world = replication.world
        opening = replication.period == -replication.setup.warm_up
        for stage in self._network.stages:
            decided, record = decisions.stages.get(stage.id, {}), world.stages[stage.index]
            policy = policy_of(self._network, stage, self._settings)
            for place, field in enumerate(policy.stage_fields, record["parameter_start"]):
                if field.type != "list" and policy.key(field.name) in decided:
                    world.parameters[place] = as_parameter(field, decided[policy.key(field.name)])
            if decided.get("service_time") is not None:
                record["service_time"] = min(
                    steps_down(snapped(decided["service_time"] * self._steps, self._steps)),
                    record["due_size"] // record["due_width"] - 1,
                )
            if opening and stage["initial_stock"] is None and decided.get("base_stock") is not None:
                record["stock"] = decided["base_stock"]
        replication.world = with_new_service_times(world, replication.setup)
