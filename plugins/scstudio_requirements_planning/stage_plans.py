"""Applies a stage's planning rule to the requirements that reach it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from scstudio.api import Floats, InputError, Stage, steps_up
from scstudio_requirements_planning import plans
from scstudio_requirements_planning.checks import first_free_period, offset, rule_of


@dataclass(frozen=True)
class StagePlan:
    """`revisions` is Σ. The other variances are those of equations 12 to 14 and 20."""

    revisions: Floats
    weights: Floats
    plan_revision_variances: Floats
    change_variance: float
    stock_variance: float


def free_periods(stage: Stage, size: int) -> range:
    return range(first_free_period(stage), size, stage["production_interval"])


def start_ahead(stage: Stage) -> int:
    """The period of the output plan that is started now."""
    return steps_up(offset(stage)) if stage["release_rule"] == "push" else 0


def plan_stage(stage: Stage, revisions: Floats) -> StagePlan:
    if not revisions.trace() < 1e100:
        message = "The revisions, multiplied along the links, are too large to work with."
        raise InputError(stage.problem(None, message, "Check the links' units, the yields and any given weights."))
    weights = _weights(stage, revisions)
    planned = weights @ revisions @ weights.T
    variances = np.maximum(planned.diagonal(), 0)
    return StagePlan(
        revisions, weights, variances, plans.change_variance(planned), plans.stock_variance(weights, revisions)
    )


def to_starts(stage: Stage, weights: Floats) -> Floats:
    """A W (assumption 5)."""
    return np.eye(len(weights), k=start_ahead(stage)) @ weights / float(stage["yield_rate"])


def _weights(stage: Stage, revisions: Floats) -> Floats:
    size, rule = len(revisions), rule_of(stage)
    free = free_periods(stage, size)
    if rule == "smoothest":
        frontier = plans.Frontier(revisions, free)
        return frontier.weights(frontier.tradeoff_within((stage["stock_limit"] / ndtri(stage["service_level"])) ** 2))
    if rule == "optimal":
        tradeoff = stage["inventory_weight"] / stage["order_weight"] if stage["order_weight"] else math.inf
        weights = plans.optimal_weights(size, tradeoff)
    elif rule == "given":
        weights = np.array(stage["plan_weights"], float)
        weights /= weights.sum(axis=0)  # the check lets rounded entries pass
    else:
        weights = np.full((size, size), 1 / size) if rule == "level" else np.eye(size)
    return plans.restricted(weights, free)
