"""The network of inventory queues: the value of stock for given safety factors, and its gradient.

Quantities are in periods of a stage's own mean demand.

    N     its orders outstanding when they fall due, taken as normal (equation 1)
    k     its safety factor, so that its base stock is R = μ + kσ (2)
    Y     N − R. A customer waits for Y⁺ (3, 8)
    X     the wait for all inputs, the largest of 0 and each supplier's Y with its transit (7), by Clark's formulas
    dispersion   the variance of a period's demand over its squared mean
    correlation  the correlation of the suppliers' shortages

A stage with outside demand gets at least the level that meets its target (9, 10), counted by periods.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from scstudio.api import Floats
from scstudio_service_level_network.layout import Layout

# Keeps a standard deviation above zero, and so every function smooth.
_LEAST_VARIANCE = 1e-8
_FREE, _EMPTY, _AT_TARGET = range(3)


class Variability(NamedTuple):
    dispersion: Floats
    correlation: Floats


@njit(cache=True, inline="always")
def _normal(z: float) -> tuple[float, float]:
    return 0.5 * math.erfc(-z / math.sqrt(2)), math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


@njit(cache=True)
def _larger(a: float, va: float, b: float, vb: float, rho: float, slopes: Floats) -> tuple[float, float]:
    """The mean and variance of the larger of two normals. `slopes` gets each one's by a, va, b and vb."""
    sa, sb = math.sqrt(va), math.sqrt(vb)
    theta = math.sqrt(va + vb - 2 * rho * sa * sb)
    gap = a - b
    p, density = _normal(gap / theta)
    excess = gap * p + theta * density
    variance = (gap * gap + va) * p + vb * (1 - p) + gap * theta * density - excess * excess
    by_theta = -(va - vb) * density * gap / theta**2 + gap * density - 2 * excess * density
    by_gap = 2 * gap * p + (va - vb) * density / theta + theta * density - 2 * excess * p
    theta_a, theta_b = (1 - rho * sb / sa) / (2 * theta), (1 - rho * sa / sb) / (2 * theta)
    slopes[0], slopes[1], slopes[2], slopes[3] = p, density * theta_a, 1 - p, density * theta_b
    slopes[4], slopes[5], slopes[6], slopes[7] = by_gap, p + by_theta * theta_a, -by_gap, 1 - p + by_theta * theta_b
    return b + excess, max(variance, _LEAST_VARIANCE)


@njit(cache=True)
def _target_margin(variance: float, earlier: float, late: float) -> tuple[float, float]:
    """R − μ at which this share of units is late, and its slope as both variances grow.

    What is late is the shortage with this period's demand, less the shortage without it.
    """
    now, before = math.sqrt(variance), math.sqrt(earlier)
    low, high, margin, slope = -1 - 9 * now, 9 * now, now, 0.0
    for _ in range(60):
        (p, density), (q, other) = _normal(-margin / now), _normal((-1 - margin) / before)
        excess = now * density - margin * p - before * other + (1 + margin) * q - late
        low, high = (margin, high) if excess > 0 else (low, margin)
        fall = max(p - q, 1e-300)
        slope = (density / now - other / before) / (2 * fall)
        if abs(excess) < 1e-12 * late:
            break
        margin = margin + excess / fall if low < margin + excess / fall < high else (low + high) / 2
    return margin, slope


@njit(cache=True, nogil=True)
def stock_value(layout: Layout, variability: Variability, factors: Floats) -> tuple[float, Floats, Floats]:
    """The value on hand and waiting for other parts, its gradient, and the base stocks."""
    count, sources = len(factors), layout.sources
    # By stage: Y's mean and variance, σ, and how R − μ follows μ and σ².
    lateness, variance, waits = np.zeros(count), np.zeros(count), np.zeros(count)
    by_mean, by_variance, levels = np.zeros(count), np.zeros(count), np.zeros(count)
    link_slopes, floor_slopes = np.zeros((len(sources), 8)), np.zeros((count, 8))
    state, waiting_value, total = np.zeros(count, np.int64), np.zeros(count), 0.0
    for i in range(count):
        first, end = layout.first_link[i], layout.first_link[i + 1]
        wait, spread, floor = 0.0, _LEAST_VARIANCE, 0.0
        for link in range(first, end):
            j = sources[link]
            ahead = layout.transit[link] + layout.window[j]
            weight = layout.value[j] * layout.usage[link] * layout.mean[i]
            if layout.fraction[link]:
                mean, varies = _larger(lateness[j], variance[j], 0.0, _LEAST_VARIANCE, 0.0, link_slopes[link])
                wait += layout.fraction[link] * (mean + ahead)
                spread += layout.fraction[link] ** 2 * varies
                continue
            waiting_value[i] += weight
            total -= weight * (waits[j] + ahead)
            floor = max(floor, ahead)
            if link == first:
                wait, spread = lateness[j] + ahead, variance[j]
            else:
                rho = variability.correlation[i]
                wait, spread = _larger(wait, spread, lateness[j] + ahead, variance[j], rho, link_slopes[link])
        if end > first and not layout.fraction[first]:
            wait, spread = _larger(wait, spread, floor, _LEAST_VARIANCE, 0.0, floor_slopes[i])
        total += waiting_value[i] * wait

        dispersion, exposed = variability.dispersion[i], layout.lead_time[i] - layout.window[i]
        mean = wait + exposed
        overtaking = min(layout.lead_variance[i], math.sqrt(layout.lead_variance[i] / math.pi))
        spread += dispersion * max(exposed, 0.0) + overtaking + _LEAST_VARIANCE
        sigma = math.sqrt(spread)
        margin, by_variance[i] = factors[i] * sigma, factors[i] / (2 * sigma)
        if layout.target[i]:
            earlier = spread - dispersion * min(max(exposed, 0.0), 1.0)
            needed, slope = _target_margin(spread, max(earlier, _LEAST_VARIANCE), 1 - layout.target[i])
            if needed >= margin:
                margin, by_variance[i], state[i] = needed, slope, _AT_TARGET
        if margin < -mean:
            margin, by_mean[i], by_variance[i], state[i] = -mean, -1.0, 0.0, _EMPTY
        p, density = _normal(-margin / sigma)
        lateness[i], variance[i], waits[i] = -margin, spread, sigma * density - margin * p
        levels[i] = (mean + margin) * layout.mean[i]
        total += layout.value[i] * layout.mean[i] * (waits[i] + margin)

    # The same steps backwards, each passing on the slope of the total by what it produced.
    to_lateness, to_variance, to_wait, gradient = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    for i in range(count - 1, -1, -1):
        sigma, held = math.sqrt(variance[i]), layout.value[i] * layout.mean[i]
        p, density = _normal(lateness[i] / sigma)
        to_margin = held - (held + to_wait[i]) * p - to_lateness[i]
        gradient[i] = to_margin * sigma if state[i] == _FREE else 0.0
        to_mean = to_margin * by_mean[i] + waiting_value[i]
        to_spread = to_variance[i] + (held + to_wait[i]) * density / (2 * sigma) + to_margin * by_variance[i]
        first, end = layout.first_link[i], layout.first_link[i + 1]
        if end > first and not layout.fraction[first]:
            s = floor_slopes[i]
            to_mean, to_spread = to_mean * s[0] + to_spread * s[4], to_mean * s[1] + to_spread * s[5]
        for link in range(end - 1, first - 1, -1):
            j, s, part = sources[link], link_slopes[link], layout.fraction[link]
            if part:
                to_lateness[j] += part * to_mean * s[0] + part**2 * to_spread * s[4]
                to_variance[j] += part * to_mean * s[1] + part**2 * to_spread * s[5]
                continue
            to_wait[j] -= layout.value[j] * layout.usage[link] * layout.mean[i]
            if link == first:
                to_lateness[j] += to_mean
                to_variance[j] += to_spread
            else:
                to_lateness[j] += to_mean * s[2] + to_spread * s[6]
                to_variance[j] += to_mean * s[3] + to_spread * s[7]
                to_mean, to_spread = to_mean * s[0] + to_spread * s[4], to_mean * s[1] + to_spread * s[5]
    return total, gradient, levels
