"""Passes forecast revisions from customers to suppliers (proposition 10).

Covariances add over a stage's customers only if they share no end item. Where paths part and rejoin, the same
surprise arrives twice, and its effects must be added before they are squared. So a stage's revisions are kept in three
independent parts:

    fresh    a covariance, of surprises that have come along one path so far
    traced   a square root for each surprise that parted at an assembly, and that rejoins further upstream
    settled  a covariance, of surprises that will not rejoin

At an assembly, all that is fresh becomes one traced surprise. A tree traces nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scstudio.api import Floats, InputError, Stage
from scstudio_requirements_planning.forecasts import square_root

_MOST_TRACED_BYTES = 600e6


@dataclass(frozen=True)
class _Revisions:
    """`roots` stacks the traced square roots; `rows` numbers each row by its surprise and its place in that."""

    fresh: Floats
    settled: Floats
    rows: NDArray[np.int64]
    roots: Floats


def explode(
    stages: Sequence[Stage],
    size: int,
    outside: Callable[[Stage], Floats | None],
    plan: Callable[[Stage, Floats], Floats],
) -> None:
    """Calls `plan(stage, Σ)` for each stage, customers first. It returns A W, from requirements to starts."""
    rejoining, nothing = _rejoining_upstream(stages), np.zeros((size, size))
    starts: dict[int, _Revisions] = {}
    suppliers_left, traced_bytes = [len(stage.inbound) for stage in stages], 0
    for stage in reversed(stages):
        own = outside(stage)
        fresh, settled = nothing if own is None else own, nothing
        customers = [(link.usage, starts[link.target.index]) for link in stage.outbound]
        for usage, theirs in customers:
            fresh, settled = fresh + usage**2 * theirs.fresh, settled + usage**2 * theirs.settled
        rows, roots = _added(customers, size)
        for link in stage.outbound:
            suppliers_left[link.target.index] -= 1
            if not suppliers_left[link.target.index]:
                traced_bytes -= starts.pop(link.target.index).roots.nbytes
        to_starts = plan(stage, fresh + settled + roots.T @ roots)
        if not stage.inbound:
            continue
        wanted = _flags(rejoining[stage.index], len(stages))
        if len(stage.inbound) > 1:
            if wanted[stage.index]:
                root = square_root(fresh)
                rows, roots = np.append(rows, stage.index * size + np.arange(len(root))), np.vstack([roots, root])
            else:
                settled = settled + fresh
            fresh = nothing
        if not (kept := wanted[rows // size]).all():
            done = roots[~kept]
            settled, rows, roots = settled + done.T @ done, rows[kept], roots[kept]
        fresh, settled = (each if each is nothing else to_starts @ each @ to_starts.T for each in (fresh, settled))
        starts[stage.index] = _Revisions(fresh, settled, rows, roots @ to_starts.T)
        if (traced_bytes := traced_bytes + roots.nbytes) > _MOST_TRACED_BYTES:
            message = "Too many end items reach shared parts by several paths to follow them all in memory."
            raise InputError(stage.problem(None, message, "Use a longer period, or merge similar end items."))


def _added(customers: Sequence[tuple[float, _Revisions]], size: int) -> tuple[NDArray[np.int64], Floats]:
    tracing = [(usage, theirs) for usage, theirs in customers if len(theirs.rows)]
    if not tracing:
        return np.zeros(0, np.int64), np.zeros((0, size))
    if len(tracing) == 1:
        return tracing[0][1].rows, tracing[0][0] * tracing[0][1].roots
    present = np.zeros(max(int(theirs.rows.max()) for _, theirs in tracing) + 1, bool)
    for _, theirs in tracing:
        present[theirs.rows] = True
    rows, places = np.flatnonzero(present), np.cumsum(present) - 1
    roots = np.zeros((len(rows), size))
    for usage, theirs in tracing:
        roots[places[theirs.rows]] += usage * theirs.roots
    return rows, roots


def _rejoining_upstream(stages: Sequence[Stage]) -> Sequence[int]:
    """For each stage, a bit for each assembly that reaches one of its suppliers, at any remove, by several links."""
    reaching, meeting, upstream = ([0] * len(stages) for _ in range(3))
    for stage in reversed(stages):
        for link in stage.outbound:
            meeting[stage.index] |= reaching[stage.index] & reaching[link.target.index]
            reaching[stage.index] |= reaching[link.target.index]
        reaching[stage.index] |= (len(stage.inbound) > 1) << stage.index
    for stage in stages:
        for link in stage.inbound:
            upstream[stage.index] |= meeting[link.source.index] | upstream[link.source.index]
    return upstream


def _flags(bits: int, count: int) -> NDArray[np.bool_]:
    packed = np.frombuffer(bits.to_bytes(count // 8 + 1, "little"), np.uint8)
    return np.unpackbits(packed, bitorder="little").view(np.bool_)
