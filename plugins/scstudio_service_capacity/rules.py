"""The hiring rules as an analyst reads them. Stages and gains run in the order of the work."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scstudio.api import Floats, Stage, Table, Units, quote

_RATE = "units a {period}"


class _Term(NamedTuple):
    """Each period, add `gain` units of capacity for each unit by which `watched` is above or below `level`."""

    gain: float
    watched: str
    side: str
    level: float


def rule_in_words(stages: Sequence[Stage], index: int, gains: Floats, units: Units) -> str:
    """Its own two terms are written out: for backlog above the target, and for capacity below the mean."""
    terms = list(_terms(stages, index, gains))
    own = [term for term in terms if term.watched in ("its backlog", "its capacity")]
    rule = f"Each {units.period}, {', and '.join(_step(term, units) for term in own)}." if own else ""
    if earlier := len(terms) - len(own):
        terms_word = "term" if earlier == 1 else "terms"
        rule += f" Add the {earlier} {terms_word} for earlier steps in the table 'Hiring rules'."
    return f"{rule} On the other side of each level, let capacity go at the same rate.".strip()


def summary(stages: Sequence[Stage], rule: str, saving: float, units: Units, *, shared: bool) -> str:
    """`rule` is the first step's, and `saving` the cut in the total backlog's variance that sharing brings."""
    text = f"At {quote(stages[0].name)}, {rule[:1].lower()}{rule[1:]}"
    if len(stages) > 1 and saving > 0.001:
        action, cut = "Keep showing" if shared else "Show", units.text(saving, "%")
        text += f" {action} later steps the backlogs before them: that cuts backlog variance by {cut}."
    return text


def _step(term: _Term, units: Units) -> str:
    if term.watched == "its capacity":
        return f"make up {units.text(term.gain, '%')} of any capacity below {units.text(term.level, _RATE)}"
    return f"add 1 unit of capacity for every {units.cell(1 / term.gain)} of backlog above {units.cell(term.level)}"


def rule_table(stages: Sequence[Stage], gains: Floats) -> Table:
    """A row for every term."""
    rows = [
        (stage.id, stage.name, *term)
        for index, stage in enumerate(stages)
        for term in _terms(stages, index, gains[index])
    ]
    ids, *columns = zip(*rows, strict=True)
    names, gain, watched, side, level = columns
    every = [1 / each for each in gain]
    return Table(
        {"name": names, "every": every, "watched": watched, "side": side, "level": level, "gain": gain}, stage_ids=ids
    )


def _terms(stages: Sequence[Stage], index: int, gains: Floats) -> Iterator[_Term]:
    """Its own, then the nearest stages'. Gains are turned from end customers' jobs into each stage's units."""
    for other in range(index, -1, -1):
        stage, whose = stages[other], "its" if other == index else f"{stages[other].name}'s"
        levels = {"backlog": stage["target_lead_time"] * stage.mean_flow, "capacity": stage.mean_flow}
        for gain, (what, level) in zip(gains[2 * other : 2 * other + 2].tolist(), levels.items(), strict=True):
            if (size := abs(gain) * stages[index].mean_flow / stage.mean_flow) > 1e-300:
                yield _Term(size, f"{whose} {what}", "above" if gain > 0 else "below", level)
