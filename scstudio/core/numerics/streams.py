"""Many samplers that are drawn together, each from a random stream of its own.

A stream gives the numbers of `Generator(SFC64([*seed, key]))`. Only its state is kept, and one generator takes the
states in turn, since making a generator for each costs more than a year of its draws.
"""

from __future__ import annotations

import ctypes
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.np.random._constants import ki_double, wi_double
from numpy.random import SFC64, Generator

from scstudio.core.numerics.sampling import Sampler
from scstudio.core.numerics.seeding import States, next_words, seeded_states
from scstudio.core.numerics.statistics import Floats, Ints

_OTHER, _NORMAL, _COUNTS = range(3)
# Counts are drawn by inversion up to this mean and this ratio of variance to mean. The table then holds every count
# whose chance is above rounding error, even when a scale lifts the mean as far as the second limit.
_LARGEST_MEAN, _LARGEST_DISPERSION = 100.0, 100.0
_LARGEST_SCALED_MEAN = 600.0
_TABLE_LENGTH = 8192
_GUIDE_LENGTH = 256
_NEGLIGIBLE = 1e-18

_State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]
_Function = TypeVar("_Function", bound=Callable[..., Any])


class _SharedGenerator(threading.local):
    """`state` is a view of the generator's own four words."""

    def __init__(self) -> None:
        self.generator = Generator(SFC64(0))
        address = self.generator.bit_generator.ctypes.state_address
        self.state = np.frombuffer(memoryview((ctypes.c_char * 32).from_address(address)), np.uint64)


_shared = _SharedGenerator()


class SamplerBank:
    """Samplers, and the key of each one's stream: a whole number below 2⁶⁴. It can be pickled.

    None stands for a row that is always 1, so that it takes the values of its scale.
    """

    def __init__(self, samplers: Sequence[Sampler | None], keys: Sequence[int]) -> None:
        self._keys = np.array(keys, np.uint64)
        columns = np.array([_as_columns(sampler) for sampler in samplers], np.float64).reshape(-1, 3)
        self._kinds, self._parameters = columns[:, 0].astype(np.int64), columns[:, 1:].copy()
        self._others = {row: each for row, each in enumerate(samplers) if each and self._kinds[row] == _OTHER}

    def __len__(self) -> int:
        return len(self._keys)

    def streams(self, *seed: int) -> RandomStreams:
        """Its streams at their start. The same `seed` and key always give the same numbers."""
        return RandomStreams(self, seeded_states(seed, self._keys))


class RandomStreams:
    """Drawing in several calls gives the same numbers as drawing in one.

    Poisson and negative binomial counts of moderate size take one uniform number each, so scenarios with different
    means stay in step. All others are the numbers that `Sampler.draw` gives.
    """

    def __init__(self, bank: SamplerBank, states: States) -> None:
        self._bank, self._states = bank, states

    def branch(self) -> RandomStreams:
        """Other streams, which are independent of these. These do not move."""
        return RandomStreams(self._bank, next_words(self._states.copy(), 4))

    def draw(self, count: int, scales: Mapping[int, Floats] | None = None) -> Floats:
        """A row of `count` draws for each sampler. `scales` multiplies the means of some rows, draw by draw."""
        bank, scales = self._bank, scales or {}
        draws, kinds = np.ones((len(bank), count)), bank._kinds.copy()
        for row, scale in scales.items():
            draws[row] = scale
        if scales and count:
            highest_means = draws.max(axis=1) * bank._parameters[:, 0]
            for row in np.flatnonzero((kinds == _COUNTS) & (highest_means > _LARGEST_SCALED_MEAN)).tolist():
                self._draw_surge(row, draws[row])
                kinds[row] = _OTHER
        self._draw_compiled(slice(None), kinds, draws)
        for row, sampler in bank._others.items():
            draws[row] = self._draw_one(row, sampler, count, scales.get(row, 1.0))
        return draws

    def _draw_compiled(self, rows: slice, kinds: Ints, draws: Floats) -> None:
        if kinds.any():
            table, guide = np.empty(_TABLE_LENGTH), np.empty(_GUIDE_LENGTH, np.int64)
            parameters, states = self._bank._parameters[rows], self._states[rows]
            _draw_rows(_shared.generator, _shared.state, states, kinds, parameters, draws, table, guide)

    def _draw_one(self, row: int, sampler: Sampler, count: int, scale: Floats | float) -> Floats:
        _shared.state[:] = self._states[row]
        values = sampler.draw(_shared.generator, count, scale)
        self._states[row] = _shared.state
        return values

    def _draw_surge(self, row: int, values: Floats) -> None:
        """Replace scales by counts, where some of the scales lift the mean beyond the table."""
        mean, dispersion = self._bank._parameters[row]
        sampler = Sampler("poisson", (mean,))
        if dispersion > 1:
            sampler = Sampler("negative-binomial", (mean / (dispersion - 1), 1 / dispersion))
        beyond, rows = values * mean > _LARGEST_SCALED_MEAN, slice(row, row + 1)
        for start, end in pairwise([0, *np.flatnonzero(np.diff(beyond)) + 1, len(values)]):
            if beyond[start]:
                values[start:end] = self._draw_one(row, sampler, end - start, values[start:end])
            else:
                self._draw_compiled(rows, self._bank._kinds[rows], values[start:end].reshape(1, -1))


def _as_columns(sampler: Sampler | None) -> tuple[float, ...]:
    """Its kind, its mean, and then a normal's standard deviation or a count's ratio of variance to mean."""
    family, given = (sampler.family, sampler.parameters) if sampler else ("", ())
    if family == "normal":
        return _NORMAL, *given
    if family in ("poisson", "negative-binomial"):
        dispersion = 1.0 if family == "poisson" else 1 / given[1]
        mean = given[0] if family == "poisson" else given[0] * (dispersion - 1)
        if mean <= _LARGEST_MEAN and dispersion <= _LARGEST_DISPERSION:
            return _COUNTS, mean, dispersion
    return _OTHER, 0.0, 0.0


@njit(cache=True, nogil=True, error_model="numpy")
def _draw_rows(
    rng: Generator, state: States, states: States, kinds: Ints, parameters: Floats, draws: Floats, table: Floats,
    guide: Ints,
) -> None:  # fmt: skip
    """Replace the scales in `draws` by draws. `state` is the generator's own; `table` and `guide` are scratch."""
    count = draws.shape[1]
    for row in range(len(kinds)):
        words = states[row, 0], states[row, 1], states[row, 2], states[row, 3]
        mean, spread = parameters[row, 0], parameters[row, 1]
        if kinds[row] == _NORMAL:
            for place in range(count):
                score, after = _quick_normal(words)
                if math.isnan(score):
                    state[0], state[1], state[2], state[3] = words
                    score = rng.standard_normal()
                    after = state[0], state[1], state[2], state[3]
                words, value = after, mean + spread * score
                draws[row, place] *= value if value > 0 else 0.0
        start = 0
        while kinds[row] == _COUNTS and start < count:  # a stretch with one scale at a time
            scale, end, highest = draws[row, start], start, 0.0
            while end < count and (draws[row, end] == scale or end == start):
                bits, words = _next_word(words)
                draws[row, end] = uniform = np.int64(bits >> np.uint64(11)) * 2.0**-53
                highest = uniform if uniform > highest else highest
                end += 1
            slots = min(_GUIDE_LENGTH, 1 + (end - start) // 4)  # a longer guide would not repay its making
            _tabulate(mean * scale, spread, highest, table, guide, slots)
            for place in range(start, end):
                drawn = guide[int(draws[row, place] * slots)]
                while table[drawn] <= draws[row, place]:
                    drawn += 1
                draws[row, place] = drawn
            start = end
        states[row, 0], states[row, 1], states[row, 2], states[row, 3] = words


def _inlined(function: _Function) -> _Function:
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(_Function, njit(forceinline=True, error_model="numpy", **options)(function))


@_inlined
def _next_word(words: _State) -> tuple[np.uint64, _State]:
    """A step of SFC64: its output and its next state. Calling numpy for it costs several times as much."""
    a, b, c, counter = words
    output, turned = a + b + counter, c << np.uint64(24) | c >> np.uint64(40)
    return output, (b ^ b >> np.uint64(11), c * np.uint64(9), turned + output, counter + np.uint64(1))


@_inlined
def _quick_normal(words: _State) -> tuple[float, _State]:
    """The first step of numpy's ziggurat, which settles 99 draws in 100. For the others it gives NaN."""
    output, after = _next_word(words)
    bits = np.int64(output)
    layer, sign, size = bits & 0xFF, 1 - 2 * (bits >> 8 & 1), bits >> 9 & (2**52 - 1)
    return (sign * size * wi_double[layer] if size < np.int64(ki_double[layer]) else math.nan), after


@_inlined
def _tabulate(mean: float, dispersion: float, highest: float, table: Floats, guide: Ints, slots: int) -> None:
    """Fill `table` with a count's distribution function, until that passes `highest`.

    `guide` gets, for each of so many equal slots of chance, the least count that a uniform number in it can give.
    """
    excess = dispersion - 1
    chance = math.exp(-mean * math.log1p(excess) / excess if excess > 0 else -mean)
    total, count, slot = chance, 0, 0
    while True:
        is_last = total > highest or (count > mean and chance < _NEGLIGIBLE) or count == len(table) - 1
        table[count] = 1.0 if is_last else total
        while slot < table[count] * slots:
            guide[slot] = count
            slot += 1
        if is_last:
            return
        chance *= (mean + excess * count) / (dispersion * (count + 1))
        total += chance
        count += 1
