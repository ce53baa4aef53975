"""Bad input, described so that a person can mend it."""

from __future__ import annotations

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

_LONGEST_QUOTE = 80
_MOST_ALIKE_LISTED = 3
_ROW = re.compile(r", row (\d+)(?: \(.*\))?")
_PARTICULARS = re.compile(r"(?<!\w)'.*?'(?!\w)|-?\d[\d.,]*")


@dataclass(frozen=True, init=False)
class Problem:
    """One thing wrong with the input: what it is, how to mend it, and where. It may stand for `count` alike.

    `hint` is another name for `mend`, to give it by and to read it by.
    """

    message: str
    mend: str = ""
    place: str = ""
    stage_id: str | None = None
    link_id: str | None = None
    field: str | None = None
    count: int = 1

    def __init__(
        self,
        message: str,
        mend: str = "",
        place: str = "",
        stage_id: str | None = None,
        link_id: str | None = None,
        field: str | None = None,
        count: int = 1,
        *,
        hint: str = "",
    ) -> None:
        vars(self).update(message=message, mend=mend or hint, place=place)
        vars(self).update(stage_id=stage_id, link_id=link_id, field=field, count=count)

    @property
    def hint(self) -> str:
        """How to fix it."""
        return self.mend

    def __str__(self) -> str:
        text = f"{self.message} {self.mend}".strip()
        return f"{self.place}: {text}" if self.place else text


class InputError(Exception):
    """The input was refused. `problems` holds every reason; `partial` is the study as far as it was read, or None."""

    def __init__(self, problems: Problem | Iterable[Problem], partial: Any = None) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        self.partial = partial
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(grouped(self.problems))


class BadValueError(ValueError):
    """One value is wrong. The caller knows where it stood, and turns this into a `Problem`."""

    def __init__(self, message: str, mend: str) -> None:
        super().__init__(message, mend)
        self.message = message
        self.mend = self.hint = mend

    def __str__(self) -> str:
        return f"{self.message} {self.mend}"


class SolverError(Exception):
    """A model failed for a reason other than its input. `details` holds the traceback, if there is one."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message, details)
        self.message = message
        self.details = details

    def __str__(self) -> str:
        return self.message


def quote(value: object) -> str:
    """A user's text for a message: on one line, shortened, and with no control characters for a terminal to obey."""
    text = str(value)
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "…"
    return "'" + printable(text) + "'"


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(char if char.isprintable() else " " for char in text)


def name_some(names: Sequence[str], most: int = 3) -> str:
    """`'A', 'B', 'C' and 4 more`, for a message about many stages."""
    return join_words([*map(quote, names[:most]), *names[most:]], most)


def join_words(phrases: Sequence[str], most: int | None = None) -> str:
    """`A, B and C`, for a sentence. With `most`, those beyond it are counted: `A, B and 4 more`."""
    shown = list(phrases[:most])
    if len(phrases) > len(shown):
        shown.append(f"{len(phrases) - len(shown):,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A suggestion that ends in a space, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f"Did you mean {quote(by_folded[close[0]])}? " if close else ""


def without_echoes(found: Sequence[Problem], later: Iterable[Problem]) -> list[Problem]:
    """Drop from `later` what merely follows from `found`: a refused value also looks blank to the next check."""
    places = {(problem.stage_id, problem.link_id, problem.field) for problem in found}
    places |= {(None, None, problem.field) for problem in found}
    places.discard((None, None, None))
    return [problem for problem in later if (problem.stage_id, problem.link_id, problem.field) not in places]


def grouped(problems: Iterable[Problem]) -> list[str]:
    """A line for each problem. Many of one kind in one column become the first of them, with a count."""
    listed = list(problems)
    alike: dict[tuple[str, str], list[Problem]] = defaultdict(list)
    kinds = []
    for problem in listed:
        table = _ROW.sub("", problem.place) if _ROW.search(problem.place) else _PARTICULARS.sub("", problem.place)
        kinds.append((table, _PARTICULARS.sub("", problem.message)))
        alike[kinds[-1]].append(problem)
    lines = []
    for problem, kind in zip(listed, kinds, strict=True):
        group = alike[kind]
        if len(group) <= _MOST_ALIKE_LISTED and all(each.count == 1 for each in group):
            lines.append(str(problem))
        elif problem is group[0]:
            rows = [row[1] for each in group[1:6] if (row := _ROW.search(each.place))]
            others = f", such as row {', '.join(rows)}" if rows else ""
            lines.append(f"{problem} There are {sum(each.count for each in group) - 1:,} more like this{others}.")
    return lines
