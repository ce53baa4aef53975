"""The series that drive a run: demand, delays, yields, outages and schedules.

Each has a random stream of its own, keyed by name and purpose, and draws once a period whatever happens. So
scenarios share their random numbers, and neither the order of stages nor the number of workers matters.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from scstudio.api import Floats, Sampler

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


@dataclass(frozen=True)
class Feed:
    """Draws from `sampler`, or else the entries of `sequence` in turn, each held for `hold` periods."""

    sampler: Sampler | None = None
    stream: int = 0
    sequence: tuple[float, ...] | Floats = ()
    hold: int = 1
    pattern: Pattern = Pattern()

    def generator(self, seed: int, replication: int) -> Generator | None:
        if self.sampler is None or self.sampler.family == "constant":
            return None
        return Generator(np.random.SFC64([seed, replication, self.stream]))

    def repeating(self, horizon: int) -> Feed:
        return replace(self, pattern=replace(self.pattern, horizon=horizon)) if self.pattern else self

    def values(self, rng: Generator | None, first: int, count: int, factor: float = 1.0) -> Floats:
        """For so many periods from `first`, which is negative in the warm-up. `factor` multiplies the mean."""
        scale = self.pattern.factors(first, count) * factor if self.pattern else factor
        if self.sampler:
            return self.sampler.draw(rng, count, scale)  # type: ignore[arg-type]  # a constant needs no generator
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

    def generator(self, seed: int, replication: int) -> None:
        return None

    def repeating(self, horizon: int) -> MeanFeed:
        return replace(self, terms=tuple((replace(pattern, horizon=horizon), mean) for pattern, mean in self.terms))

    def values(self, rng: Generator | None, first: int, count: int) -> Floats:
        whole = math.floor(self.length)
        means = np.zeros(count + whole)
        for pattern, mean in self.terms:
            means += mean * pattern.factors(first + self.ahead, count + whole)
        before = np.cumsum(np.concatenate([[0.0], means[:-1]]))
        return np.asarray((before[whole:] - before[:count] + (self.length - whole) * means[whole:]) / self.length)


class Streams:
    """One replication's generators. The counted periods meet the same draws, however long the warm-up is."""

    def __init__(self, feeds: Sequence[Feed | MeanFeed], seed: int, replication: int) -> None:
        self.generators = [feed.generator(seed, replication) for feed in feeds]
        self._sources = [each.bit_generator for each in self.generators if each is not None]
        self._counted_states = [source.state for source in self._sources]
        for source, state in zip(self._sources, self._counted_states, strict=True):
            source.state = {**state, "state": {"state": source.random_raw(4)}}

    def end_warm_up(self) -> None:
        for source, state in zip(self._sources, self._counted_states, strict=True):
            source.state = state


def stream_key(*parts: object) -> int:
    return int.from_bytes(hashlib.blake2b(ascii(parts).encode(), digest_size=8).digest(), "little")
