"""A stage's profile: its stock and its service at each of the levels that it could have, and the best of those."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scstudio.api import Floats, Ints

_ROUNDING = 1e-12
# Where no level meets a target, the lowest that comes this near to the best service is taken.
_NEARLY_BEST = 1e-5


class Goals(NamedTuple):
    """By stage. `most_late` is a share of units, and `most_short` a share of periods.

    The costs are a period's: of a unit on hand, of a unit owed, and of being late with all of the stage's demand.
    """

    most_late: Floats
    most_short: Floats
    holding: Floats
    backorder: Floats
    lateness: Floats

    def relaxed(self, factor: float) -> Goals:
        """With so many times the shortages allowed, and shortages so many times cheaper."""
        late, short = (np.where(most < 1, most * factor, 1.0) for most in (self.most_late, self.most_short))
        return Goals(late, short, self.holding, self.backorder / factor, self.lateness / factor)


class Profiles(NamedTuple):
    """The profiles of several stages, end to end, with a point for each level in rising order.

    `late` is the share of units not shipped when due, and `short` the share of periods that end with some overdue.
    """

    stage: Ints
    level: Floats
    on_hand: Floats
    backorders: Floats
    late: Floats
    short: Floats

    @classmethod
    def joined(cls, pieces: Sequence[Profiles]) -> Profiles:
        if not pieces:
            return cls(np.zeros(0, np.int64), *np.zeros((5, 0)))
        return cls(*map(np.concatenate, zip(*pieces, strict=True)))

    @property
    def starts(self) -> Ints:
        return np.flatnonzero(np.diff(self.stage, prepend=-1))

    def at(self, points: Ints | np.ndarray) -> Profiles:
        return Profiles._make(column[points] for column in self)

    def costs(self, goals: Goals) -> Floats:
        """A period's, at each point. It is infinite where the stage's target is missed."""
        stage = self.stage
        cost = goals.holding[stage] * self.on_hand + goals.backorder[stage] * self.backorders
        return np.where(self.meets(goals), cost + goals.lateness[stage] * self.late, np.inf)

    def meets(self, goals: Goals) -> np.ndarray:
        starts = self.starts
        sizes, meets = np.diff(starts, append=len(self.stage)), np.ones(len(self.stage), bool)
        for missed, most in ((self.late, goals.most_late), (self.short, goals.most_short)):
            least, allowed = np.minimum.reduceat(missed, starts), most[self.stage[starts]] + _ROUNDING
            meets &= missed <= np.repeat(np.where(least > allowed, least + _NEARLY_BEST, allowed), sizes)
        return meets

    def best(self, goals: Goals) -> Ints:
        """Each stage's cheapest point that meets its target."""
        return lowest_points(self.costs(goals), self.starts)

    def spare_stock(self, goals: Goals, points: Ints) -> Floats:
        """What the stock at these points would shed if a level could lie between two, and just meet its target."""
        stage, below = self.stage[points], np.maximum(points - 1, 0)
        share = np.ones(len(points))
        for missed, most in ((self.late, goals.most_late[stage]), (self.short, goals.most_short[stage])):
            binds = (missed[below] > most) & (missed[below] > missed[points])
            room = np.divide(most - missed[points], missed[below] - missed[points], out=share.copy(), where=binds)
            share = np.minimum(share, room)
        held_back = (share < 1) & (self.stage[below] == stage)
        return np.where(held_back, np.maximum(share, 0) * (self.on_hand[points] - self.on_hand[below]), 0.0)

    def thinned(self, most: int, kept: Ints) -> Profiles:
        """With at most about so many points for each stage. Its first and last points, and those `kept`, stay."""
        starts, total = self.starts, len(self.stage)
        sizes = np.diff(starts, append=total)
        keep = (np.arange(total) - np.repeat(starts, sizes)) % np.repeat(-(-sizes // most), sizes) == 0
        keep[kept] = keep[starts + sizes - 1] = True
        return self.at(keep)


def lowest_points(values: Floats, starts: Ints) -> Ints:
    """Within each run of points that begins at one of `starts`, the first with the lowest value."""
    total = len(values)
    lowest = np.repeat(np.minimum.reduceat(values, starts), np.diff(starts, append=total))
    found: Ints = np.minimum.reduceat(np.where(values <= lowest, np.arange(total), total), starts)
    return found


class Figures(NamedTuple):
    """By stage, on average. `late` and `short` are shares, as in a profile. `orders` are a period's.

    `waiting` is the stage's units that lie at its customers and wait for other parts.
    """

    level: Floats
    on_hand: Floats
    backorders: Floats
    late: Floats
    short: Floats
    waiting: Floats
    orders: Floats

    @classmethod
    def unknown(cls, count: int) -> Figures:
        return cls(*np.full((len(cls._fields), count), np.nan))

    def moved_to(self, points: Profiles) -> Figures:
        """With each of these stages at its one point."""
        moved = Figures(*np.array(self))
        for name in Profiles._fields[1:]:
            getattr(moved, name)[points.stage] = getattr(points, name)
        return moved

    def cost(self, goals: Goals) -> float:
        held = goals.holding * (self.on_hand + self.waiting)
        return float(np.sum(held + goals.backorder * self.backorders + goals.lateness * self.late))
