"""The uncertainty that each stocking point must cover, and the stock for a given level of backorders.

    front_time   F, for each generic part
    back_time    B, for each product
    part         each product's generic part, of which it takes `units`

Arrays of stocking points hold the generic parts, and then the products. Under partial postponement, the front end's
error is pooled and then shared out in proportion to the products' standard deviations (Eppen and Schrage 1981).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfcx

from scstudio.api import Floats, Ints, normal_loss

Flags = NDArray[np.bool_]
_CERTAIN = 1e-60


@dataclass(frozen=True)
class Family:
    """`tables` holds the correlations of a part's products, where one figure does not do."""

    front_time: Floats
    correlation: Floats
    tables: dict[int, Floats]
    part: Ints
    units: Floats
    back_time: Floats
    mean: Floats
    std: Floats

    def by_part(self, values: Floats) -> Floats:
        return np.bincount(self.part, values, len(self.front_time)).astype(np.float64)

    def pooled_variance(self, members: Flags) -> Floats:
        """Of a period's demand for each part, from these products."""
        stds = self.units * self.std * members
        variance = (1 - self.correlation) * self.by_part(stds**2) + self.correlation * self.by_part(stds) ** 2
        for part, table in self.tables.items():
            own = stds[self.part == part]
            variance[part] = own @ table @ own
        return np.maximum(variance, 0)

    def shares(self, members: Flags) -> Floats:
        """Each member's part of its generic part's error. Where none varies, they share by demand."""
        stds = self.units * self.std * members
        stds = np.where(self.by_part(stds)[self.part] > 0, stds, self.units * self.mean * members)
        return stds / np.maximum(self.by_part(stds)[self.part], 1e-300)


@dataclass(frozen=True)
class Exposure:
    """By stocking point: the mean and standard deviation to cover, and its part of all backorders."""

    mean: Floats
    std: Floats
    backorder_share: Floats


def exposure(family: Family, to_order: Flags, *, pooled: bool) -> Exposure:
    stocked, front = ~to_order, family.front_time[family.part]
    front_mean, front_variance = family.mean, family.std**2
    if pooled:  # each product answers for its share of all that is in the front end
        share = family.shares(stocked) / family.units
        front_mean = family.by_part(family.units * family.mean * stocked)[family.part] * share
        front_variance = family.pooled_variance(stocked)[family.part] * share**2
    finished = (family.back_time * family.std**2 + front * front_variance) * stocked
    banked = family.by_part(family.units * family.mean * to_order)
    return Exposure(
        np.concatenate([family.front_time * banked, (front * front_mean + family.back_time * family.mean) * stocked]),
        np.sqrt(np.concatenate([family.front_time * family.pooled_variance(to_order), finished])),
        np.concatenate([banked, family.mean * stocked]) / family.mean.sum(),
    )


@dataclass(frozen=True)
class Stock:
    factor: Floats
    safety: Floats
    on_hand: Floats
    backorders: Floats


def stock_for(exposed: Exposure, backorders: float) -> Stock:
    """A point with certain demand needs no safety stock, and no base stock is below zero."""
    varies = exposed.std > _CERTAIN
    std = np.where(varies, exposed.std, 1.0)
    factor = inverse_loss(np.where(varies, backorders * exposed.backorder_share / std, 1.0))
    factor = np.where(varies, np.maximum(factor, -exposed.mean / std), 0.0)
    std = std * varies
    return Stock(np.where(varies, factor, np.inf), factor * std, std * normal_loss(-factor), std * normal_loss(factor))


def inverse_loss(loss: Floats) -> Floats:
    """Newton's method on the logarithm, which is concave, so that it closes in from above."""
    bounded = np.clip(loss, 1e-100, 8.0)
    z = np.where(bounded > 0.39, 0.4 - bounded, np.sqrt(np.maximum(-2 * np.log(bounded), 0)))
    for _ in range(30):
        mills = erfcx(z / np.sqrt(2)) * np.sqrt(np.pi / 2)
        step = (np.log((1 - z * mills) / bounded) - z * z / 2 - np.log(2 * np.pi) / 2) * (1 - z * mills) / mills
        z = z + step
        if np.abs(step).max() < 1e-11:
            break
    return np.where(loss >= 8, -loss, z)
