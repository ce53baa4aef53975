"""Times as whole steps."""

from __future__ import annotations

import math

# 0.3 / 0.1 is three steps, whatever floating point makes of it.
_SLACK = 1e-9


def steps_up(periods: float, step: float = 1) -> int:
    return math.ceil(periods / step - _SLACK)


def steps_down(periods: float, step: float = 1) -> int:
    return math.floor(periods / step + _SLACK)


def is_whole(periods: float, step: float = 1) -> bool:
    return steps_up(periods, step) == steps_down(periods, step)
