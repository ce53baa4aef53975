"""Bad input, described so that a person can mend it."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from scstudio.core.study import StudyData

_LONGEST_QUOTE = 80


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input: what it is, how to mend it, and where."""

    message: str
    mend: str = ""
    place: str = ""
    stage_id: str | None = None
    link_id: str | None = None
    field: str | None = None

    def __str__(self) -> str:
        text = f"{self.message} {self.mend}".strip()
        return f"{self.place}: {text}" if self.place else text


class InputError(Exception):
    """The input was refused. `problems` holds every reason; `partial` is what could be read, if anything."""

    def __init__(self, problems: Problem | Iterable[Problem], partial: StudyData | None = None) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        self.partial = partial
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class BadValueError(ValueError):
    """One value is wrong. The caller knows where it stood, and turns this into a `Problem`."""

    def __init__(self, message: str, mend: str) -> None:
        super().__init__(message, mend)
        self.message = message
        self.mend = mend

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
    quoted = [quote(name) for name in names[:most]]
    if len(names) > most:
        quoted.append(f"{len(names) - most:,} more")
    return " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))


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
