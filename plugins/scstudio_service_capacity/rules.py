"""The hiring rules as an analyst reads them. Stages and gains run in the order of the work."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scstudio.api import Floats, Stage, Table

_MOST_TERMS = 6


class _Term(NamedTuple):
    """Each period, add `gain` units of capacity for each unit by which `watched` is above or below `level`."""

    gain: float
    watched: str
    side: str
    level: float


def rule_in_words(stages: Sequence[Stage], index: int, gains: Floats) -> str:
    terms = [
        f"{term.gain:.3g} for each unit of {term.watched} {term.side} {term.level:,.6g}"
        for term in _terms(stages, index, gains)
    ]
    more = f"; and {len(terms) - _MOST_TERMS} terms for earlier steps" if len(terms) > _MOST_TERMS else ""
    return f"Each period, add capacity: {'; '.join(terms[:_MOST_TERMS])}{more}."


def rule_table(stages: Sequence[Stage], gains: Floats) -> Table:
    """A row for every term."""
    rows = [
        (stage.id, stage.name, *term)
        for index, stage in enumerate(stages)
        for term in _terms(stages, index, gains[index])
    ]
    ids, *columns = zip(*rows, strict=True)
    return Table(dict(zip(("name", *_Term._fields), columns, strict=True)), stage_ids=ids)


def _terms(stages: Sequence[Stage], index: int, gains: Floats) -> Iterator[_Term]:
    """Its own, then the nearest stages'. Gains are turned from end customers' jobs into each stage's units."""
    for other in range(index, -1, -1):
        stage, whose = stages[other], "its" if other == index else f"{stages[other].name}'s"
        levels = {"backlog": stage["target_lead_time"] * stage.mean_flow, "capacity": stage.mean_flow}
        for gain, (what, level) in zip(gains[2 * other : 2 * other + 2].tolist(), levels.items(), strict=True):
            if gain:
                size = abs(gain) * stages[index].mean_flow / stage.mean_flow
                yield _Term(size, f"{whose} {what}", "above" if gain > 0 else "below", level)
