"""The series that drive a run: demand, delays, yields, outages and schedules.

Each has a random stream of its own, keyed by name and purpose, and draws once a period whatever happens. So
scenarios share their random numbers, and neither the order of stages nor the number of workers matters.
"""

from __future__ import annotations

import copy
import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from scstudio.api import Floats, RandomStreams, Sampler, SamplerBank

UNIFORM = Sampler("uniform", (0.0, 1.0))


@dataclass(frozen=True)
class Pattern:
    """What multiplies demand over time. Promotions count periods from 1, as a person does.

    With a `horizon`, a trend or promotions start again after so many periods.
    """

    trend: float = 0.0
    season: tuple[float, ...] = ()
    promotions: tuple[tuple[float, ...], ...] = ()
    horizon: int = 0

    def __bool__(self) -> bool:
        return bool(self.trend or self.season or self.promotions)

    def factors(self, first: int, count: int) -> Floats:
        periods = np.arange(first, first + count)
        if self.horizon and (self.trend or self.promotions):
            periods = np.where(periods < 0, periods, periods % self.horizon)
        factors: Floats = np.maximum(0.0, 1 + self.trend * np.maximum(periods, 0))
        if self.season:
            factors *= np.array(self.season)[periods % len(self.season)]
        for start, end, multiplier in self.promotions:
            factors[(periods + 1 >= start) & (periods + 1 <= end)] *= multiplier
        return factors


NO_PATTERN = Pattern()


class Feed(NamedTuple):
    """Draws from `sampler`, or else the entries of `sequence` in turn, each held for `hold` periods."""

    sampler: Sampler | None = None
    stream: int = 0
    sequence: tuple[float, ...] | Floats = ()
    hold: int = 1
    pattern: Pattern = NO_PATTERN

    def repeating(self, horizon: int) -> Feed:
        return self._replace(pattern=replace(self.pattern, horizon=horizon)) if self.pattern else self

    def scales(self, first: int, count: int) -> Floats:
        """What multiplies its mean in so many periods from `first`. With no sampler, these are its values."""
        scale = self.pattern.factors(first, count) if self.pattern else np.ones(count)
        if self.sampler:
            return scale
        entries = np.arange(first, first + count) // self.hold % len(self.sequence)
        return np.asarray(self.sequence, np.float64)[entries] * scale


@dataclass(frozen=True)
class MeanFeed:
    """The mean demand a period over `length` periods, the first of which is `ahead` of the current one.

    `terms` pairs each pattern with the mean that it multiplies. `length` need not be whole.
    """

    terms: tuple[tuple[Pattern, float], ...]
    ahead: int
    length: float

    def repeating(self, horizon: int) -> MeanFeed:
        return replace(self, terms=tuple((replace(pattern, horizon=horizon), mean) for pattern, mean in self.terms))

    def scales(self, first: int, count: int) -> Floats:
        whole = math.floor(self.length)
        means = np.zeros(count + whole)
        for pattern, mean in self.terms:
            means += mean * pattern.factors(first + self.ahead, count + whole)
        before = np.cumsum(np.concatenate([[0.0], means[:-1]]))
        return np.asarray((before[whole:] - before[:count] + (self.length - whole) * means[whole:]) / self.length)


class Feeds:
    """All of a network's feeds, each a row of the draws. A plain random one is kept only as a row of the `bank`."""

    def __init__(self, feeds: Sequence[Feed | MeanFeed]) -> None:
        drawn = [feed if isinstance(feed, Feed) else Feed() for feed in feeds]
        self.keys = [feed.stream for feed in drawn]
        self.bank = SamplerBank([feed.sampler for feed in drawn], self.keys)
        self.tables = {row: feed.sampler for row, feed in enumerate(drawn) if feed.sampler and feed.sampler.weights}
        self._shaped = {row: feeds[row] for row, feed in enumerate(drawn) if feed.pattern or not feed.sampler}

    def __len__(self) -> int:
        return len(self.keys)

    def repeating(self, horizon: int) -> Feeds:
        other = copy.copy(self)
        other._shaped = {row: feed.repeating(horizon) for row, feed in self._shaped.items()}
        return other

    def draw(
        self, streams: RandomStreams, first: int, count: int, factors: Mapping[int, Floats] | None = None
    ) -> Floats:
        """For so many periods from `first`, which is negative in the warm-up. `factors` multiply some rows' means."""
        scales = dict(factors or {})
        for row, feed in self._shaped.items():
            scales[row] = feed.scales(first, count) * scales.get(row, 1.0)
        return streams.draw(count, scales)


def stream_key(*parts: object) -> int:
    return int.from_bytes(hashlib.blake2b(ascii(parts).encode(), digest_size=8).digest(), "little")
