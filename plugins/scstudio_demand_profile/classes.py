"""The classes of an item: by its pattern of demand, by its value and by how well it can be forecast."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from scstudio.api import Floats
from scstudio_demand_profile.arrays import Flags, known_count, known_mean, known_variance, only

# The limits of Syntetos, Boylan and Croston (2005).
_MEAN_INTERVAL, _SQUARED_VARIATION = 1.32, 0.49


def is_intermittent(sales: Floats) -> Flags:
    return np.asarray(known_count(sales) > _MEAN_INTERVAL * (sales > 0).sum(axis=0))


def demand_patterns(sales: Floats) -> NDArray[np.str_]:
    sizes = only(sales, sales > 0)
    sizes_vary = known_variance(sizes) > _SQUARED_VARIATION * known_mean(sizes) ** 2
    return np.asarray(np.array(["smooth", "erratic", "intermittent", "lumpy"])[2 * is_intermittent(sales) + sizes_vary])


def abc_classes(values: Floats, a_share: float, b_share: float) -> NDArray[np.str_]:
    """An item is in A if those of more value make up less than A's share of the whole. So equals share a class."""
    descending = -np.sort(-values)
    running = np.concatenate([[0], descending.cumsum()])
    above = running[np.searchsorted(-descending, -values)] * (1 + 1e-12)
    return np.select([values <= 0, above < a_share * running[-1], above < b_share * running[-1]], ["C", "A", "B"], "C")


def xyz_classes(errors: Floats, means: Floats, x_limit: float, y_limit: float) -> NDArray[np.str_]:
    return np.select([means <= 0, errors <= x_limit * means, errors <= y_limit * means], ["Z", "X", "Y"], "Z")
