"""Runs a model that declares `ByParts` on each connected part of a network, and joins the results."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from scstudio.core.declarations.model import ByParts, Context, Model, Settings
from scstudio.core.fields.units import count_of
from scstudio.core.network import Network
from scstudio.core.results import Decisions, Result, Table
from scstudio.host.loading import load_object

if TYPE_CHECKING:
    from numpy.random import Generator

_MOST_NOTICES = 12


def generator_for(seed: int, key: Sequence[str | int]) -> Generator:
    import numpy as np

    parts = [part if isinstance(part, str) else int(part) for part in key]
    digest = hashlib.blake2b(ascii([seed, *parts]).encode(), digest_size=16).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))


def solve_by_parts(model: Model, how: ByParts, network: Network, settings: Settings, context: Context) -> Result:
    parts = [result for _, result in context.map_parts(_solve_part, _Request(model.solver, settings))]
    result = _joined(parts, how.totals, network)
    return load_object(how.finish)(result, parts, network, settings) if how.finish else result


class _Request(NamedTuple):
    solver: str
    settings: Settings


def _solve_part(part: Network, request: _Request) -> Result:
    result = load_object(request.solver)(part, request.settings, _PartContext(part, request.settings["seed"]))
    if not isinstance(result, Result):
        raise TypeError(f"a solver must return a Result, not {type(result).__name__}")
    return result


class _PartContext:
    """The host reports progress by parts, and has the cores busy already."""

    def __init__(self, part: Network, seed: int) -> None:
        self._part, self._seed = part, seed

    def progress(self, fraction: float | None, message: str = "") -> None:
        pass

    def interim(self, result: Result) -> None:
        pass

    def rng(self, *key: str | int) -> Generator:
        return generator_for(self._seed, [self._part.stages[0].name, *key])

    def run(self, model_id: str, settings: Settings | None = None, changes: Decisions | None = None) -> Result:
        raise TypeError("a model that is solved by parts cannot run another model")

    def map(self, function: Callable[[Any], Any], items: Iterable[Any], *, threads: bool = False) -> Iterable[Any]:
        return map(function, items)

    def map_parts(self, function: Callable[[Network, Any], Any], argument: Any, **how: object) -> list[Any]:
        return [(list(range(len(self._part.stages))), function(self._part, argument))]


def _joined(parts: Sequence[Result], totals: Sequence[str], network: Network) -> Result:
    """What cannot be added or put end to end is kept only where all the parts agree on it."""
    if len(parts) == 1:
        return replace(parts[0])
    first, cautious = parts[0], [part for part in parts if part.caution]
    metrics = {}
    for name in dict.fromkeys(name for part in parts for name in part.metrics):
        if name in totals:
            values = [part.metrics.get(name, 0) for part in parts]
            metrics[name] = sum(values) if all(isinstance(each, int) for each in values) else math.fsum(values)
        elif all(part.metrics.get(name) == first.metrics.get(name) for part in parts):
            metrics[name] = first.metrics[name]
    notices = list(dict.fromkeys(notice for part in parts for notice in part.notices))
    if (more := len(notices) - _MOST_NOTICES) > 1:
        notices[_MOST_NOTICES:] = [f"Other parts of the network have {count_of(more, 'more notice')}."]
    return Result(
        metrics=metrics,
        tables={
            name: _joined_table([part.tables[name] for part in parts if name in part.tables], network)
            for name in dict.fromkeys(name for part in parts for name in part.tables)
        },
        notices=notices,
        decisions=Decisions(
            {key: values for part in parts for key, values in part.decisions.stages.items()},
            {key: values for part in parts for key, values in part.decisions.links.items()},
        ),
        summary=first.summary if all(part.summary == first.summary for part in parts) else "",
        status=(cautious or parts)[0].status,
        caution=bool(cautious),
        outputs=tuple(dict.fromkeys(output for part in parts for output in part.outputs)),
        views=first.views if all(part.views == first.views for part in parts) else (),
    )


def _joined_table(tables: Sequence[Table], network: Network) -> Table:
    """A table with one row for each of some stages or links comes in the network's order."""
    names = dict.fromkeys(name for table in tables for name in table.columns)
    columns = {
        name: [cell for table in tables for cell in table.columns.get(name) or [None] * len(table)] for name in names
    }
    stage_ids = [key for table in tables for key in table.stage_ids]
    link_ids = [key for table in tables for key in table.link_ids]
    ids, elements = (link_ids, network.links) if link_ids else (stage_ids, network.stages)
    row_of = {key: row for row, key in enumerate(ids)}
    order = [row_of[element.id] for element in elements if element.id in row_of]
    if not ids or len(order) < len(ids):
        return Table(columns, stage_ids=stage_ids, link_ids=link_ids)

    def ordered(cells: list[Any]) -> list[Any]:
        return [cells[row] for row in order] if cells else []

    columns = {name: ordered(cells) for name, cells in columns.items()}
    return Table(columns, stage_ids=ordered(stage_ids), link_ids=ordered(link_ids))
