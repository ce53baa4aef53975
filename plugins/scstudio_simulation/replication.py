"""One replication: draws its feeds a block at a time, and runs the engine on them."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator

import numpy as np

from scstudio.api import Floats, InputError, Problem, name_some
from scstudio_simulation.blueprint import Setup
from scstudio_simulation.engine.periods import advance
from scstudio_simulation.engine.records import NO_WATCH, NONE, Records, Watch, World
from scstudio_simulation.engine.sweeping import sweep
from scstudio_simulation.in_force import is_built_in
from scstudio_simulation.rules import raising_rule_failures
from scstudio_simulation.tally import Outcome, Tally, early_periods
from scstudio_simulation.world import new_world, open_backlogs

# These bound the memory, however many periods are run.
_DRAWS_IN_A_BLOCK = 2_500_000
_WORK_IN_A_BLOCK = 10_000_000
_LONGEST_BLOCK = 12_001  # not a power of two, which would put every feed's row in the same cache set


def work_in_a_period(setup: Setup) -> int:
    """In stages, of which a link costs about a quarter."""
    return len(setup.stages) + len(setup.links) // 4


class Replication:
    """`replan`, if given, is called before every `replan_every` periods, and `watch` sees each block's draws."""

    def __init__(self, setup: Setup, number: int) -> None:
        self.setup = setup
        self.period = -setup.warm_up
        self.world = new_world(setup)
        setup.opening.draw(self.world.stages, setup.seed, number)
        self.replan: Callable[[], None] | None = None
        self.replan_every = 0
        self.watch: Callable[[Floats], None] | None = None
        self._streams = setup.feeds.bank.streams(setup.seed, number)
        # So the counted periods meet the same draws, however long the warm-up is.
        self._warm_up_streams = self._streams.branch()
        self._tally = Tally(setup, self.world, with_flows=number == 0)

    def blocks(self) -> Iterator[None]:
        """Run to the end, pausing after each block."""
        setup = self.setup
        by_draws, by_work = _DRAWS_IN_A_BLOCK // max(1, len(setup.feeds)), _WORK_IN_A_BLOCK // work_in_a_period(setup)
        size, early = max(1, min(_LONGEST_BLOCK, by_draws, by_work)), early_periods(setup)
        while self.period < setup.periods:
            end = min(self.period + size, next(stop for stop in (0, early, setup.periods) if stop > self.period))
            if self.replan:
                if self.period % self.replan_every == 0 or self.period == -setup.warm_up:
                    self.replan()
                end = min(end, (self.period // self.replan_every + 1) * self.replan_every)
            if self.period == -setup.warm_up:
                open_backlogs(self.world, self.period - 1)
            if self.period == 0:
                self._tally.start()
            self._run_block(end - self.period)
            if self.period == early > 0:
                self._tally.end_early_part()
            yield

    def outcome(self) -> Outcome:
        return self._tally.outcome()

    def _run_block(self, count: int) -> None:
        setup, first = self.setup, self.period
        draws = setup.feeds.draw(self._streams if first >= 0 else self._warm_up_streams, first, count)
        totals, traced = np.zeros((count, 3)), slice(first, None) if first >= 0 else slice(0)
        run_engine(setup, self.world, draws, first, totals, self._tally.stock[traced], self._tally.flow[traced])
        if self.watch:
            self.watch(draws)
        if first >= 0:
            self._tally.add_block(draws, totals)
        self.period += count


def run_engine(
    setup: Setup,
    world: World,
    draws: Floats,
    first: int,
    totals: Floats,
    stock: Records,
    flow: Records,
    watch: Watch = NO_WATCH,
) -> None:
    """The engine's `advance` and `sweep`. Raises `InputError` if a policy's rule fails."""
    # Built-in rules raise nothing, so they can run in threads, which would share the hook that catches failures.
    with contextlib.nullcontext() if all(map(is_built_in, setup.policies)) else raising_rule_failures():
        failed = advance(world, draws, first, setup.expedite, totals, stock, flow, watch)
    if failed == NONE:
        failed = sweep(world, draws, first, totals, stock, flow, watch)
    if failed != NONE:
        message = "Its policy's order is not a number, or has grown without bound."
        raise InputError(
            Problem(message, "Check the policy's parameters.", f"Stage {name_some([setup.names[failed]])}, policy")
        )


def run_replications(piece: tuple[Setup, range]) -> list[Outcome]:
    setup, numbers = piece
    outcomes = []
    for number in numbers:
        replication = Replication(setup, number)
        for _ in replication.blocks():
            pass
        outcomes.append(replication.outcome())
    return outcomes
