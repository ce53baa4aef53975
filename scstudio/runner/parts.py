"""Solves a network's connected parts apart: in batches, on a pool, and only those that are not remembered."""

from __future__ import annotations

import functools
import hashlib
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from scstudio.core.bulk import pickled_by_value
from scstudio.core.network import Network, Schema, rows_of_part, schema_of
from scstudio.core.problems import InputError
from scstudio.core.results import Result
from scstudio.host.loading import prepare_for_solvers
from scstudio.host.registry import installed
from scstudio.runner.cache.parts import PartCache
from scstudio.runner.cache.store import key_of

# Batches are many enough to keep the workers evenly busy, and short enough for the progress to move.
_FEWEST_BATCHES = 64
_MOST_STAGES_IN_A_BATCH = 250

ParallelMap = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]


class _Batch(NamedTuple):
    """All is pickled. `call` is the function and its argument."""

    schema: bytes
    call: bytes
    parts: list[bytes]


class _Solved(NamedTuple):
    outcome: bytes
    reusable: bool


def solve_parts(
    network: Network,
    function: Callable[[Network, Any], Any],
    argument: object,
    parallel_map: ParallelMap,
    cache: PartCache,
    report: Callable[[int, int], None],
) -> list[tuple[list[int], Any]]:
    """`report` is told how many of how many stages are done. Raises the `InputError` of the first part that has one."""
    parts = network.parts()
    schema, call = pickled_by_value(schema_of(network)), pickled_by_value((function, argument))
    common = hashlib.sha256(key_of().encode() + schema + call)
    outcomes: list[Any] = [None] * len(parts)
    missing: dict[int, tuple[bytes, bytes]] = {}
    for number, indexes in enumerate(parts):
        rows, digest = pickled_by_value(rows_of_part(network, indexes)), common.copy()
        digest.update(rows)
        if (known := cache.recall(key := digest.digest())) is None:
            missing[number] = key, rows
        else:
            outcomes[number] = pickle.loads(known)

    sizes = {number: len(parts[number]) for number in missing}
    groups, done = list(_grouped(sizes)), len(network.stages) - sum(sizes.values())
    batches = [_Batch(schema, call, [missing[number][1] for number in group]) for group in groups]
    report(done, len(network.stages))
    for group, solved in zip(groups, parallel_map(_solve_batch, batches) if batches else (), strict=True):
        for number, each in zip(group, solved, strict=True):
            if isinstance(each, InputError):
                raise each
            if each.reusable:
                cache.keep(missing[number][0], each.outcome)
            outcomes[number] = pickle.loads(each.outcome)
            done += sizes[number]
        report(done, len(network.stages))
    return list(zip(parts, outcomes, strict=True))


def _grouped(sizes: dict[int, int]) -> Iterator[list[int]]:
    most = min(_MOST_STAGES_IN_A_BATCH, sum(sizes.values()) / _FEWEST_BATCHES)
    group: list[int] = []
    stages = 0
    for number, size in sizes.items():
        if group and stages + size > most:
            yield group
            group, stages = [], 0
        group.append(number)
        stages += size
    if group:
        yield group


def _solve_batch(batch: _Batch) -> list[_Solved | InputError]:
    """A refusal is given back, not raised, so that it is the same one whichever worker finishes first."""
    installed()  # the function may be an installed plugin's, which must be on the import path
    prepare_for_solvers()
    schema, (function, argument) = _unpickled_schema(batch.schema), pickle.loads(batch.call)
    solved: list[_Solved | InputError] = []
    for rows in batch.parts:
        try:
            outcome = function(Network(schema, pickle.loads(rows)), argument)
        except InputError as error:
            return [*solved, error]
        solved.append(_Solved(pickle.dumps(outcome), not (isinstance(outcome, Result) and outcome.caution)))
    return solved


@functools.lru_cache(maxsize=2)
def _unpickled_schema(pickled: bytes) -> Schema:
    schema: Schema = pickle.loads(pickled)
    return schema
