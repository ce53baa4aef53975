"""Shortens names to fit, without making two of them look alike."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from itertools import pairwise

_WIDEST_REACH = 150
_ROUNDS = 6


def short_names(names: Iterable[str], fits: Callable[[str], bool]) -> dict[str, str]:
    """Each name with its short form, which keeps its two ends and the places that tell it from the others."""
    kept = {name: {0, len(name) - 1} for name in names}
    short = {name: _shortened(name, places, fits) for name, places in kept.items()}
    for _ in range(_ROUNDS):
        alike = defaultdict(list)
        for name, text in short.items():
            alike[text].append(name)
        for group in (sorted(group) for group in alike.values() if len(group) > 1):
            partings = {_first_difference(*pair) for pair in pairwise(group)}
            for name in group:
                kept[name] |= partings
                short[name] = _shortened(name, kept[name], fits)
    return short


def _first_difference(one: str, other: str) -> int:
    return next((at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))


def _shortened(name: str, places: Collection[int], fits: Callable[[str], bool]) -> str:
    """As much on either side of those places as fits, found by bisection."""
    if len(name) <= 2 * _WIDEST_REACH and fits(name):
        return name
    low, high = 0, min(len(name), _WIDEST_REACH)
    while low < high:
        reach = (low + high + 1) // 2
        low, high = (reach, high) if fits(_around(name, places, reach)) else (low, reach - 1)
    return _around(name, places, low)


def _around(name: str, places: Collection[int], reach: int) -> str:
    text, end = "", 0
    for place in sorted(places):
        start = place - reach
        text += name[end : place + reach + 1] if start <= end + 1 else "…" + name[start : place + reach + 1]
        end = max(end, place + reach + 1)
    return text
