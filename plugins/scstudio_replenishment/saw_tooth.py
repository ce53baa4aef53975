"""A stretch of each stage's simulated stock, long enough to show a few of its orders."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scstudio.api import Floats
from scstudio_replenishment.runs import Runner

_CYCLES = 4


class SawTeeth(NamedTuple):
    """A row for each stage. Stock is measured from the stage's level, so that the level can still be moved.

    `interval` is the periods between two points, and `highest` the highest position of the run.
    """

    net_stock: np.ndarray
    position: np.ndarray
    interval: Floats
    highest: Floats

    @classmethod
    def flat(cls, stages: int, points: int) -> SawTeeth:
        return cls(*np.zeros((2, stages, points), np.float32), np.ones(stages), np.zeros(stages))  # type: ignore[call-arg]


def saw_teeth(runner: Runner, levels: Floats, orders: Floats, points: int) -> SawTeeth:
    """`orders` are each stage's in a period."""
    paths, stages = runner.paths, np.arange(len(levels))
    block = next(paths.run(levels - runner.origins, stages))
    cycle = paths.steps / np.maximum(orders, 1e-9)
    stride = np.clip(np.ceil(_CYCLES * cycle / points), 1, max(1, paths.block_steps // points)).astype(np.int64)
    steps = np.minimum(np.outer(stride, np.arange(points)), paths.block_steps - 1)
    net_stock, position = (
        (path[steps, stages[:, None]] - levels[:, None]).astype(np.float32)
        for path in (block.net_stock, block.position)
    )
    return SawTeeth(net_stock, position, stride / paths.steps, block.position.max(axis=0) - levels)
