"""A plan in columns, for one part or for the whole network."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from scstudio.api import Floats, Ints
from scstudio_replenishment.ordering import Ordering
from scstudio_replenishment.profiles import Figures, Goals, Profiles
from scstudio_replenishment.saw_tooth import SawTeeth

EXACT, TUNED, NO_DEMAND, NO_COST = range(4)


class Plan(NamedTuple):
    """All but `profiles` have an entry for each stage. Figures are NaN where a stage was not measured.

    `outside` and `mean` are a period's demand, from outside and in all. `fit_errors` are those of the fitted means, and
    `errors` the standard errors of simulated service. `goals` have no price on a unit short. `profiles` are of the
    stages whose level affects no other.
    """

    orderings: list[Ordering]
    todays_orderings: list[Ordering | None]
    method: Ints
    outside: Floats
    mean: Floats
    whole: np.ndarray
    fit_errors: Floats
    errors: Floats
    goals: Goals
    planned: Figures
    today: Figures
    teeth: SawTeeth
    profiles: Profiles

    @classmethod
    def of_parts(cls, parts: Sequence[tuple[list[int], Plan]]) -> Plan:
        order = np.argsort(np.concatenate([indexes for indexes, _ in parts]))
        columns = [_joined(pieces, order) for pieces in zip(*(plan[:-1] for _, plan in parts), strict=True)]
        profiles = [plan.profiles._replace(stage=np.array(indexes)[plan.profiles.stage]) for indexes, plan in parts]
        return cls._make([*columns, Profiles.joined(profiles)])

    @property
    def is_planned(self) -> np.ndarray:
        """By stage: it was not passed over."""
        return self.method <= TUNED

    @property
    def serves(self) -> np.ndarray:
        """By stage: it is planned, and has outside demand."""
        return np.asarray(self.is_planned & (self.outside > 0))

    def at(self, points: Ints) -> Plan:
        """With the profiles' stages at these points."""
        return self._replace(planned=self.planned.moved_to(self.profiles.at(points)))

    def on_time_rate(self, figures: Figures) -> float:
        """Over all the outside demand that is planned for."""
        weights = self.outside[self.is_planned]
        return float(1 - weights @ figures.late[self.is_planned] / weights.sum())

    def total(self, figures: Figures, per_unit: Floats) -> float:
        """Of the stock on hand, and that which waits for other parts."""
        return float(np.nansum(per_unit * (figures.on_hand + figures.waiting)))


def _joined(pieces: Sequence[Any], order: Ints) -> Any:
    if isinstance(pieces[0], list):
        entries = [entry for piece in pieces for entry in piece]
        return [entries[index] for index in order.tolist()]
    if isinstance(pieces[0], tuple):
        return type(pieces[0])(*(_joined(column, order) for column in zip(*pieces, strict=True)))
    return np.concatenate(pieces)[order]
