"""The three rules that a back-test replays: the plan, today's policy and the textbook rule."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any, NamedTuple

from scstudio.core.network import Network, Stage
from scstudio.core.numerics.steps import steps_up
from scstudio.core.results import Decisions
from scstudio.core.study.records import StudyData, Values

_LEVELS = ("base_stock", "reorder_point", "order_up_to", "safety_stock")
_POLICY_FIELDS = ("policy", "order_quantity", *_LEVELS)


def without_rivals(planned: StudyData, decisions: Decisions) -> StudyData:
    """Where the plan is a base stock and names no policy, today's policy must not take its place."""
    cleared = planned.copy()
    for key, decided in decisions.stages.items():
        if decided.get("base_stock") is not None and not decided.get("policy"):
            cleared.set_values({key: {name: None for name in _POLICY_FIELDS if name not in decided}}, {})
    return cleared


def decided_levels(decisions: Decisions) -> dict[str, dict[str, float]]:
    """The plan's levels and lots, by field and then by stage id."""
    levels = {
        name: {key: values[name] for key, values in decisions.stages.items() if values.get(name) is not None}
        for name in ("base_stock", "reorder_point", "order_quantity", "order_up_to")
    }
    return {name: by_stage for name, by_stage in levels.items() if by_stage}


def lacking_policy(study: StudyData) -> list[str]:
    """The ids of the stages at which nothing says how they order."""
    return [key for key, stage in study.stages.items() if stage.values.keys().isdisjoint(("policy", *_LEVELS))]


def without_safety_stock(study: StudyData, stage_ids: Collection[str]) -> StudyData:
    """The study, in which these stages reorder at their lead time's demand."""
    filled = study.copy()
    filled.set_values({key: {"safety_stock": 0} for key in stage_ids}, {})
    return filled


class _Cover(NamedTuple):
    """Demand over a stage's lead time, and the lot that it orders, or 0."""

    mean: float
    std: float
    counted: bool
    lot: float


class Textbook:
    """Each stage alone covers mean × L + z σ √L, from the history's plain mean and standard deviation.

    L is its own lead time and its wait for a review, less the wait that its outside customers allow. It takes its
    suppliers to ship at once. It orders in the plan's lots, so that the two differ only in their levels.
    """

    def __init__(self, network: Network, planned: StudyData, counted: Collection[str]) -> None:
        self._network = network
        self._covers: dict[str, _Cover] = {}
        flows: dict[str, tuple[float, float]] = {}
        for stage in reversed(network.stages):
            mean, variance = stage["demand_mean"] or 0.0, (stage["demand_std"] or 0.0) ** 2
            whole = stage.id in counted or not stage.has_demand
            for link in stage.outbound:
                usage, (their_mean, their_variance) = link.usage / link.target["yield_rate"], flows[link.target.id]
                mean, variance = mean + usage * their_mean, variance + usage**2 * their_variance
                whole = whole and self._covers[link.target.id].counted
            flows[stage.id] = mean, variance
            time = steps_up(stage.replenishment_lead_time) + stage["review_period"] - 1
            time = max(0, time - math.floor(_allowed_wait(stage)))
            lot = _lot(planned.stages[stage.id].values)
            self._covers[stage.id] = _Cover(mean * time, math.sqrt(variance * time), whole, lot)

    def targets(self) -> dict[str, float]:
        """Each stage's own target, from which the rule would take its z."""
        return {stage.id: stage["fill_rate_target"] or stage["service_level"] for stage in self._network.stages}

    def applied(self, study: StudyData, factors: dict[str, float]) -> StudyData:
        """The study under this rule, with each stage's safety factor z."""
        ruled = study.copy()
        stages = {stage.id: self._values(stage, factors[stage.id]) for stage in self._network.stages}
        ruled.set_values(stages, {key: {"service_time": None} for key in study.links})
        return ruled

    def _values(self, stage: Stage, factor: float) -> Values:
        cover = self._covers[stage.id]
        level = max(0.0, cover.mean + factor * cover.std)
        level = steps_up(level) if cover.counted else level
        values: dict[str, Any] = dict.fromkeys(_POLICY_FIELDS) | {"service_time": _allowed_wait(stage)}
        return values | ({"reorder_point": level, "order_quantity": cover.lot} if cover.lot else {"base_stock": level})


def _allowed_wait(stage: Stage) -> float:
    if not stage.has_demand and not stage["sales_history"]:
        return 0
    return float(stage["service_time"] if "service_time" in stage.stored else stage["max_service_time"] or 0)


def _lot(planned: Values) -> float:
    if planned.get("base_stock") is not None or planned.get("reorder_point") is None:
        return 0.0
    if "order_up_to" in planned:
        return float(planned["order_up_to"] - planned["reorder_point"])
    return float(planned.get("order_quantity", 0))
