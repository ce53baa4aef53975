"""Arithmetic on arrays with a row for each period and a column for each series, in which NaN is not known."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scstudio.api import Floats, Ints

Flags = NDArray[np.bool_]


def known_count(values: Floats) -> Ints:
    return np.asarray((~np.isnan(values)).sum(axis=0))


def known_mean(values: Floats) -> Floats:
    """0 where nothing is known."""
    return np.asarray(np.nansum(values, axis=0) / np.maximum(known_count(values), 1))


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
    return np.asarray(values[np.clip(periods, 0, len(values) - 1), np.arange(values.shape[1])])


def window_totals(values: Floats, starts: Ints, lengths: Ints | int) -> Floats:
    """Each series' totals over windows of periods. What is not known counts as 0."""
    running = np.concatenate([np.zeros((1, values.shape[1])), np.nancumsum(values, axis=0)])
    return np.asarray(at(running, starts + lengths) - at(running, starts))
