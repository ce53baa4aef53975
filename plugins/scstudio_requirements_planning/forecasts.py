"""The covariance of a stage's outside forecast revisions, as entered or as estimated from a history."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import stdtr

from scstudio.api import Floats, Stage, Table

_SIGNIFICANCE = 0.05


def outside_mean(stage: Stage) -> float:
    if stage["demand_mean"] is None and stage["forecast_history"]:
        return max(0.0, float(np.mean([row[0] for row in stage["forecast_history"]])))
    return float(stage["demand_mean"] or 0)


def outside_revisions(stage: Stage, size: int, correlated: bool) -> Floats | None:
    """Σ. A forecast that stops short of the horizon is not revised beyond its end."""
    if stage["revision_std"]:
        known = np.diag(np.array(stage["revision_std"], float) ** 2)
    elif stage["revision_covariance"]:
        known = np.array(stage["revision_covariance"], float)
    elif stage["forecast_history"]:
        known = np.atleast_2d(np.cov(past_revisions(stage, size), rowvar=False))
        known = known if correlated else np.diag(np.diag(known))
    elif stage["demand_std"]:
        known = np.array([[float(stage["demand_std"]) ** 2]])
    else:
        return None
    revisions = np.zeros((size, size))
    revisions[: len(known), : len(known)] = (known + known.T) / 2
    return revisions


def square_root(covariance: Floats) -> Floats:
    """R with R′R = Σ, a row for each independent surprise."""
    if np.count_nonzero(covariance) == np.count_nonzero(np.diag(covariance)):
        values, vectors = np.diag(covariance), np.eye(len(covariance))
    else:
        values, vectors = np.linalg.eigh(covariance)
    kept = values > 1e-15 * max(0.0, values.max())
    return np.ascontiguousarray((vectors[:, kept] * np.sqrt(values[kept])).T)


def past_revisions(stage: Stage, size: int) -> Floats:
    """Equation 1, a row for each period. A period enters the horizon at the mean."""
    history: Floats = np.array(stage["forecast_history"], float)[:, :size]
    earlier = np.column_stack([history[:-1, 1:], np.full(len(history) - 1, outside_mean(stage))])
    return np.asarray(history[1:] - earlier)


def bias_table(stages: Sequence[Stage], size: int) -> Table:
    """Student's t test of each column's mean revision, with Bonferroni's correction."""
    rows: list[tuple[Any, ...]] = []
    for stage in stages:
        revisions = past_revisions(stage, size)
        means, stds = revisions.mean(axis=0), revisions.std(axis=0, ddof=1)
        rounding = 1e-12 * np.abs(np.array(stage["forecast_history"], float)).max() + 1e-100
        scores = np.abs(means) / np.maximum(stds / np.sqrt(len(revisions)), rounding)
        p_values = (2 * stdtr(len(revisions) - 1, -scores)).tolist()
        if stage["demand_mean"] is None:
            p_values[-1] = None  # a mean taken from the same history cannot be tested against it
        for ahead, p_value in enumerate(p_values):
            biased = p_value is not None and p_value < _SIGNIFICANCE / len(p_values)
            rows.append((stage.id, stage.name, ahead, means[ahead], stds[ahead], p_value, biased))
    ids, *columns = zip(*rows, strict=True)
    names = ("name", "ahead", "mean_revision", "revision_std", "p_value", "biased")
    return Table(dict(zip(names, columns, strict=True)), stage_ids=ids)
