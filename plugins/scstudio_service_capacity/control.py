"""Optimal hiring rules, and the linear system that they make.

    speeds    θ = 1 / (τ √(2λ)), from the stage with outside demand (the paper's stage 1) upstream
    discount  ρ
    state     (B₁, C₁, B₂, C₂, …): backlogs and capacities, less their means, in end customers' jobs
    gains     a row for each stage: its net hiring W = gains · state

Each stage minimises the discounted θ⁴B² + W² (2.13), given the rules of the stages before it.
"""

from __future__ import annotations

import cmath
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm, solve_continuous_lyapunov

from scstudio.api import Floats

_STEPS_A_DOUBLING = 96


@dataclass(frozen=True)
class Variances:
    """By stage, for a demand variance of 1."""

    backlog: Floats
    capacity: Floats
    hiring: Floats
    total_backlog: float


def hiring_gains(speeds: Floats, discount: float, shared: bool) -> Floats:
    """The Riccati equation, stage by stage.

    Without sharing, a stage sees only its customer's capacity. It keeps that term of the two-stage rule, and takes
    the customer's backlog to be on target (4.5).
    """
    gains = np.zeros((len(speeds), 2 * len(speeds)))
    for stage, speed in enumerate(speeds):
        root, own = _root(speed, discount), 2 * stage
        on_backlog, on_capacity = abs(root) ** 2, 2 * root.real
        gains[stage, own : own + 2] = on_backlog, -on_capacity
        if not stage:
            continue
        first = 0 if shared else stage - 1
        seen = dynamics(gains[first:stage, 2 * first : own])
        identity = np.eye(len(seen))
        seen -= discount * identity
        # The equation's cross terms, with the backlog's row eliminated.
        pencil = seen @ seen - on_capacity * seen + on_backlog * identity
        ahead = np.linalg.solve(pencil.T, on_backlog * ((discount + on_capacity) * identity[-1] - seen[-1]))
        gains[stage, 2 * first : own] = ahead if shared else (0, ahead[1])
    return gains


def dynamics(gains: Floats) -> Floats:
    """The matrix of equations 2.9 and 2.10 under these rules."""
    size = gains.shape[1]
    matrix, backlogs = np.zeros((size, size)), np.arange(0, size, 2)
    matrix[1::2] = gains
    matrix[backlogs, backlogs + 1] = -1
    matrix[backlogs[1:], backlogs[1:] - 1] = 1
    return matrix


def variances(gains: Floats) -> Variances:
    """The Lyapunov equation, in units that keep backlogs and capacities alike in size."""
    pace = np.sqrt(np.diag(gains[:, ::2]))
    scale = np.column_stack([1 / pace, np.ones(len(pace))]).ravel()
    noise = np.zeros((len(scale), len(scale)))
    noise[0, 0] = -(pace[0] ** 2)
    covariance = solve_continuous_lyapunov(dynamics(gains) * scale / scale[:, None], noise) * scale * scale[:, None]
    own, hiring = np.maximum(np.diag(covariance), 0), ((gains @ covariance) * gains).sum(axis=1)
    return Variances(own[::2], own[1::2], np.maximum(hiring, 0), float(covariance[::2, ::2].sum()))


def step_response(gains: Floats, speeds: Floats, discount: float) -> tuple[Floats, Floats, Floats]:
    """Times, the state at each after demand rises by 1 unannounced, and the state that it settles at.

    The time step doubles now and then, so that fast and slow stages are both resolved.
    """
    matrix = dynamics(gains)
    settled = -np.linalg.solve(matrix, np.eye(len(matrix))[0])
    quarter_turns = np.pi / 2 / np.array([_root(speed, discount).imag for speed in speeds])
    end, step = 4 * quarter_turns.max() + quarter_turns.sum(), quarter_turns.min() / _STEPS_A_DOUBLING
    advance, times, gaps = expm(matrix * step), [0.0], [-settled]
    while times[-1] < end:
        times.append(times[-1] + step)
        gaps.append(advance @ gaps[-1])
        if len(times) % _STEPS_A_DOUBLING == 0:
            advance, step = advance @ advance, 2 * step
    return np.array(times), np.array(gaps) + settled, settled


def overshoot(times: Floats, path: Floats, settled: float) -> tuple[float | None, float | None]:
    """How far the path passes its final level, as a share of that, and when. A parabola places the peak."""
    if abs(settled) <= 1e-6 * np.abs(path).max():
        return None, None
    excess = path / settled - 1
    peak = int(excess.argmax())
    if excess[peak] < 1e-9 or peak == len(times) - 1:
        return 0.0, None
    span = times[peak + 1] - times[peak]
    bend, slope, level = np.polyfit((times[peak - 1 : peak + 2] - times[peak]) / span, excess[peak - 1 : peak + 2], 2)
    return level - slope**2 / (4 * bend), times[peak] - span * slope / (2 * bend)


def _root(speed: float, discount: float) -> complex:
    """δ of 2.20, in a form that does not cancel. The other root is its conjugate."""
    return 2j * speed**2 / (discount + cmath.sqrt(discount**2 + 4j * speed**2))
