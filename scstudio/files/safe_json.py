"""Reads JSON strictly, and says where it is damaged."""

from __future__ import annotations

import json
import math
from collections import Counter
from typing import Any

from scstudio.core.problems import InputError, Problem, quote


def parse_json(data: bytes, file_name: str, mend: str) -> Any:
    if not data.strip():
        raise InputError(Problem("The file is empty.", "Go back to an earlier copy.", file_name))
    try:
        return json.loads(data, parse_float=_finite, parse_constant=_finite, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place, cause = f"{file_name}, line {error.lineno}, column {error.colno}", error.msg.removesuffix(" at")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(Problem("It is not UTF-8 text.", "Save it as UTF-8.", f"{file_name}, line {line}")) from error
    except RecursionError:
        place, cause = file_name, "it is nested too deeply"
    except ValueError as error:
        place, cause = file_name, str(error)
    raise InputError(Problem(f"The file is damaged: {cause[0].lower()}{cause[1:]}.", mend, place))


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{quote(text)} is not a finite number")
    return number


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(entries := dict(pairs)) < len(pairs):
        raise ValueError(
            f"the key {quote(Counter(key for key, _ in pairs).most_common(1)[0][0])} stands twice in one entry"
        )
    return entries
