"""The opening states of numpy's SFC64 generators, for thousands of keys at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

States = NDArray[np.uint64]  # a row of four words for each generator
_Words = NDArray[np.uint32]

_FEWEST_TOGETHER = 24  # numpy seeds fewer than these sooner, one by one
_WORD = 0xFFFFFFFF
_POOL_SIZE = 4


def seeded_states(seed: Sequence[int], keys: NDArray[np.uint64]) -> States:
    """The state of `SFC64([*seed, key])` for each key."""
    states = np.empty((len(keys), 4), np.uint64)
    together = (keys > _WORD) & (len(keys) >= _FEWEST_TOGETHER)  # numpy reads a smaller key as one word, not two
    if together.any():
        states[together] = _seeded_together(seed, keys[together])
    for row in np.flatnonzero(~together):
        states[row] = np.random.SFC64([*seed, int(keys[row])]).state["state"]["state"]
    return states


def next_words(states: States, count: int) -> States:
    """Move each generator on, and return its `count` raw outputs."""
    a, b, c, counter = states.T.copy()
    outputs = np.empty((len(states), count), np.uint64)
    for place in range(count):
        outputs[:, place] = output = a + b + counter
        a, b, c, counter = b ^ b >> 11, c * 9, (c << 24 | c >> 40) + output, counter + 1
    states[:] = np.column_stack([a, b, c, counter])
    return outputs


class _Hash:
    """The hash of numpy's `SeedSequence`, whose constant moves on with each use."""

    def __init__(self, constant: int, multiplier: int) -> None:
        self._constant, self._multiplier = constant, multiplier

    def __call__(self, words: _Words) -> _Words:
        before, self._constant = self._constant, self._constant * self._multiplier & _WORD
        return _folded((words ^ before) * self._constant)


def _mixed(one: _Words, other: _Words) -> _Words:
    return _folded(one * 0xCA01F9DD - other * 0x4973F715)


def _folded(words: NDArray[np.integer]) -> _Words:
    return np.asarray(words ^ words >> 16, np.uint32)


def _seeded_together(seed: Sequence[int], keys: NDArray[np.uint64]) -> States:
    """The steps of `SeedSequence` and `SFC64`, on arrays with an entry for each key."""
    shared = [part >> shift & _WORD for part in map(int, seed) for shift in range(0, part.bit_length() or 1, 32)]
    entropy = [np.full(len(keys), word, np.uint32) for word in shared]
    entropy += [keys.astype(np.uint32), (keys >> 32).astype(np.uint32)]
    entropy += [np.zeros(len(keys), np.uint32)] * (_POOL_SIZE - len(entropy))
    hashed = _Hash(0x43B0D7E5, 0x931E8875)
    pool = [hashed(words) for words in entropy[:_POOL_SIZE]]
    for source in range(len(entropy)):
        for target in range(_POOL_SIZE):
            if source != target:
                pool[target] = _mixed(pool[target], hashed(pool[source] if source < _POOL_SIZE else entropy[source]))
    hashed = _Hash(0x8B51F9DD, 0x58F38DED)
    halves = np.column_stack([hashed(pool[place % _POOL_SIZE]) for place in range(6)]).astype(np.uint64)
    states = np.ones((len(keys), 4), np.uint64)
    states[:, :3] = halves[:, 0::2] | halves[:, 1::2] << 32
    next_words(states, 12)
    return states
