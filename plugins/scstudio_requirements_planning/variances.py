"""Every stage's plan, and the variances that it leaves. A plan's matrices are large, so parts give only the latter."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from scstudio.api import Context, Floats, InputError, Network, Problem, Stage
from scstudio_requirements_planning import forecasts
from scstudio_requirements_planning.explosion import explode
from scstudio_requirements_planning.stage_plans import StagePlan, plan_stage, to_starts

_MOST_CELLS = 25_000_000


class Horizon(NamedTuple):
    """`size` counts the periods, this one included. `history_correlation` is the setting of that name."""

    size: int
    history_correlation: bool


class Variances(NamedTuple):
    """By stage. Those of revisions are by [stage, periods ahead]."""

    forecast_revisions: Floats
    plan_revisions: Floats
    change: Floats
    stock: Floats

    @classmethod
    def of(cls, plans: Sequence[StagePlan]) -> Variances:
        return cls(
            np.array([plan.revisions.diagonal() for plan in plans]),
            np.array([plan.plan_revision_variances for plan in plans]),
            np.array([plan.change_variance for plan in plans]),
            np.array([plan.stock_variance for plan in plans]),
        )


def plan_stages(
    network: Network, horizon: Horizon, progress: Callable[[float, str], None] = lambda fraction, message: None
) -> list[StagePlan]:
    stages, size = network.stages, horizon.size
    if len(stages) * size**2 > _MOST_CELLS:
        message = f"{len(stages):,} stages with a horizon of {size - 1} would need too much memory."
        raise InputError(Problem(message, "Use a longer period, or fewer stages.", "Settings, horizon"))
    plans: list[StagePlan] = []

    def plan(stage: Stage, revisions: Floats) -> Floats:
        progress(len(plans) / len(stages), "Passing revisions upstream")
        plans.append(plan_stage(stage, revisions))
        return to_starts(stage, plans[-1].weights)

    explode(stages, size, lambda each: forecasts.outside_revisions(each, size, horizon.history_correlation), plan)
    return plans[::-1]


def variances_by_parts(horizon: Horizon, context: Context) -> Variances:
    indexes, parts = zip(*context.map_parts(_variances_of_part, horizon, message="Planned"), strict=True)
    order = np.argsort(np.concatenate(indexes))
    return Variances(*(np.concatenate(figures)[order] for figures in zip(*parts, strict=True)))


def _variances_of_part(part: Network, horizon: Horizon) -> Variances:
    return Variances.of(plan_stages(part, horizon))
