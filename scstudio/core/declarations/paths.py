"""Sample paths: what a simulating model offers to the models that tune policies on it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class PathOptions:
    """`step` is the part of a period to which times are rounded. None leaves that to the simulator's own setting.

    `mean_errors` has an entry for each stage: the standard error of its mean outside demand, as a share of that mean.
    The paths then pass through stretches of higher and lower demand, so that service is averaged over them.
    """

    seed: int = 0
    step: float | None = None
    mean_errors: Sequence[float] = ()


class PathSums(NamedTuple):
    """By stage, added up over the counted `steps` of a run so far.

    `waiting` is its units that lie at customers and wait for other parts. `late` is the units not shipped when `due`,
    whether they were then owed or `lost`. `short_steps` counts the steps that ended with something overdue or lost.
    """

    steps: int
    on_hand: Floats
    waiting: Floats
    backorders: Floats
    due: Floats
    late: Floats
    lost: Floats
    short_steps: Floats
    orders: Floats


class PathBlock(NamedTuple):
    """A stretch of a run. Its arrays, which the next block overwrites, have a row a step and a column a watched stage.

    `net_stock` is what is on hand, less what is overdue or was lost in that step. `due` is what fell due in the step.
    """

    net_stock: Floats
    due: Floats
    position: Floats
    sums: PathSums


class SamplePaths(Protocol):
    """One network under its policies, ready to be run many times on the same random numbers, with no expediting."""

    steps: int  # in a period
    memory: int  # steps that the network takes to forget its state
    block_steps: int  # steps in a block
    slowness: float  # the time that a step takes, relative to one plain stage
    level_units: Floats  # by stage: if not 0, its position moves in multiples of this, and so should its levels

    def run(self, shifts: Floats, watched: NDArray[np.int64]) -> Iterator[PathBlock]:
        """Warm up, then give blocks without end. Each stage's levels are first raised by its entry in `shifts`.

        The levels are those that its policy declares, and a shift is in units.
        """
