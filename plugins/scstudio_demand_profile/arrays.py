"""Arithmetic on arrays with a row for each period and a column for each series, in which NaN is not known."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scstudio.api import Floats, Ints

Flags = NDArray[np.bool_]


def zero_if_unknown(values: Floats) -> Floats:
    """Several times as fast as `np.nan_to_num`, which looks for infinities too."""
    return np.where(np.isnan(values), 0.0, values)


def known_count(values: Floats) -> Ints:
    return np.asarray((~np.isnan(values)).sum(axis=0))


def known_mean(values: Floats) -> Floats:
    """0 where nothing is known."""
    known = ~np.isnan(values)
    return np.asarray(np.where(known, values, 0.0).sum(axis=0) / np.maximum(known.sum(axis=0), 1))


def known_variance(values: Floats) -> Floats:
    """The sample variance; 0 where fewer than two values are known."""
    return np.asarray(np.nansum((values - known_mean(values)) ** 2, axis=0) / np.maximum(known_count(values) - 1, 1))


def ratio(above: NDArray[Any], below: NDArray[Any], otherwise: float = 0.0) -> Floats:
    quotients = np.full(np.broadcast(above, below).shape, otherwise)
    np.divide(above, below, out=quotients, where=below > 0)
    return quotients


def only(values: Floats, wanted: Flags) -> Floats:
    return np.where(wanted, values, np.nan)


def periods_of(values: NDArray[Any]) -> Ints:
    """The number of each row, as a column."""
    return np.arange(len(values))[:, None]


def at(values: NDArray[Any], periods: Ints) -> NDArray[Any]:
    """Each series' values in its own `periods`. The first and last rows stand for those before and after them."""
    rows, width = np.clip(periods, 0, len(values) - 1), values.shape[1]
    return np.asarray(values.take(rows * width + np.arange(width)))


def window_totals(values: Floats, lengths: Ints | int) -> Floats:
    """Each series' total over so many periods, from each period on. What is not known counts as 0."""
    running = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(zero_if_unknown(values), axis=0, out=running[1:])
    return np.asarray(at(running, periods_of(values) + lengths) - running[:-1])
