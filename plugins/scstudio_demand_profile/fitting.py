"""Profiles every history of a network, and turns the profiles into decisions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scstudio.api import Decisions, Network, Result, Settings
from scstudio_demand_profile import LABELS, classes
from scstudio_demand_profile.histories import History, in_blocks, read_histories
from scstudio_demand_profile.notices import notices_on
from scstudio_demand_profile.profiles import Columns, Profile

_LARGEST = 1e15


@dataclass
class Fit:
    """Each column has an entry for each history."""

    histories: list[History]
    columns: Columns

    def names(self, wanted: NDArray[Any]) -> list[str]:
        """Of the stages where `wanted` is true, the most valuable first."""
        rows = np.flatnonzero(wanted)
        rows = rows[np.argsort(-self.columns["yearly_value"][rows], kind="stable")]
        return [self.histories[row].stage.name for row in rows.tolist()]

    def decisions(self) -> Decisions:
        values = {name: _rounded(self.columns[name]) for name in ("demand_mean", "demand_std")}
        values["demand_distribution"] = self.columns["demand_distribution"].tolist()
        values |= {f"label:{title}": self.columns[name].tolist() for name, title in LABELS.items()}
        stages = {}
        for history, row in zip(self.histories, zip(*values.values(), strict=True), strict=True):
            stages[history.stage.id] = decided = dict(zip(values, row, strict=True))
            if history.stage["order_size"]:  # sizes of orders go only with Poisson, and then set the spread
                decided |= {"demand_distribution": "poisson", "demand_std": None}
        return Decisions(stages)


def fit_demand(network: Network, settings: Settings) -> Result:
    """For an import: the decisions, with no tables or charts."""
    fit = fit_histories(read_histories(network, settings), network.units.period, settings)
    return Result(decisions=fit.decisions(), notices=notices_on(fit))


def fit_histories(
    histories: list[History],
    period: str,
    settings: Settings,
    more_columns: Callable[[Profile], Columns] = lambda profile: {},
) -> Fit:
    """`period` is the study's. `more_columns` sees each block's arrays, which are too large to keep."""
    parts, stage_indexes = [], []
    for block in in_blocks(histories, period):
        profile = Profile(block, settings)
        parts.append(profile.plan_columns() | more_columns(profile))
        stage_indexes += [each.stage.index for each in block.histories]
    order = np.argsort(stage_indexes)
    columns = {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}
    columns["unit_value"] = np.array([each.stage.unit_value for each in histories])
    values = columns["yearly_value"] = columns["yearly_units"] * columns["unit_value"]
    columns["ranked"] = values if values.any() else columns["yearly_units"]
    columns["abc"] = classes.abc_classes(columns["ranked"], settings["a_share"], settings["b_share"])
    columns["xyz"] = classes.xyz_classes(
        columns["own_period_error"], columns["own_period_mean"], settings["x_limit"], settings["y_limit"]
    )
    return Fit(histories, columns)


def _rounded(values: NDArray[Any]) -> list[float]:
    return [float(f"{value:.8g}") for value in np.minimum(values, _LARGEST).tolist()]
