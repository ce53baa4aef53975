"""Finds the stages whose stock has not settled, by setting the first part of the counted periods against the rest."""

from __future__ import annotations

import numpy as np

from scstudio.api import Floats
from scstudio_simulation.blueprint import Setup
from scstudio_simulation.estimates import Estimates
from scstudio_simulation.outputs import MARGIN
from scstudio_simulation.tally import Outcome, early_periods

# Every stage is tested, so a change must pass its 95% margin by far. It must also matter, as a share of the stock.
_MARGINS = 2.5
_LEAST_SHARE = 0.05


class Drift:
    def __init__(self, setup: Setup) -> None:
        self._setup, self._early, self._estimates = setup, early_periods(setup), Estimates()

    def add(self, outcome: Outcome) -> None:
        on_hand, overdue = outcome.stage_sums["on_hand"], outcome.stage_sums["overdue"]
        early = outcome.early_net_stock / max(1, self._early)
        later = (on_hand - overdue - outcome.early_net_stock) / (outcome.periods - self._early)
        self._estimates.add({"change": (later - early, 1.0), "size": (on_hand + overdue, outcome.periods)})

    def drifting_stages(self) -> list[str]:
        """One replication has no margins, and so names none."""
        if not self._early:
            return []
        columns = {name: np.array(values, np.float64) for name, values in self._estimates.columns().items()}
        change, mean = np.abs(columns["change"]), self._setup.stages["mean_demand"]
        matters = change > _LEAST_SHARE * (columns["size"] + mean) + self._ripple(mean)
        drifts = matters & (change > _MARGINS * columns["change" + MARGIN])
        return [self._setup.names[index] for index in np.flatnonzero(drifts)]

    def _ripple(self, mean: Floats) -> Floats:
        """What part of a cycle or a season can add to the early mean. Under a trend, any change is to be expected."""
        rhythm = np.array([flow.rhythm for flow in self._setup.flows])
        with np.errstate(all="ignore"):
            return np.asarray(mean * rhythm * np.minimum(1.0, rhythm / self._early) / 2)
