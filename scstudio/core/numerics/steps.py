"""Times as whole steps."""

from __future__ import annotations

import math

# 0.3 / 0.1 is three steps, whatever floating point makes of it.
_SLACK = 1e-9


def steps_up(periods: float, step: float = 1) -> int:
    """A time as a number of steps, rounded up."""
    return math.ceil(periods / step - _SLACK)


def steps_down(periods: float, step: float = 1) -> int:
    """A time as a number of steps, rounded down."""
    return math.floor(periods / step + _SLACK)


def is_whole(periods: float, step: float = 1) -> bool:
    """Whether a time is a whole number of steps."""
    return steps_up(periods, step) == steps_down(periods, step)
