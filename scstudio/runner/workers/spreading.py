"""Spreads a solver's independent pieces over this machine's cores."""

from __future__ import annotations

import contextlib
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import TypeVar

from scstudio.runner.workers.process import Worker

_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")

WORKERS_VARIABLE = "SCSTUDIO_WORKERS"
# A new process takes about a second to load a solver, so shorter work stays here.
_SECONDS_WORTH_A_NEW_HELPER = 2.0
_SECONDS_WORTH_A_WARM_HELPER = 0.05
_MOST_WORKERS_UNASKED = 8
_idle_helpers: list[Worker] = []


def worker_count() -> int:
    """How many processes may work on one run, this one included."""
    asked = os.environ.get(WORKERS_VARIABLE, "")
    if asked.isdecimal():
        return max(1, int(asked))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_WORKERS_UNASKED)


def work_alone() -> None:
    """A helper starts no helpers of its own."""
    os.environ[WORKERS_VARIABLE] = "1"


def spread(function: Callable[[_Item], _Outcome], items: Sequence[_Item]) -> Iterator[_Outcome]:
    """`map`, in order. This process works through the pieces, and calls in helpers once they prove slow enough."""
    waiting = deque(enumerate(items))
    outcomes: dict[int, Future[_Outcome]] = {index: Future() for index in range(len(items))}
    busy: set[Worker] = set()
    helped = False
    start = time.monotonic()

    def help_out(helper: Worker) -> None:
        while piece := _take(waiting):
            future = outcomes[piece[0]]
            busy.add(helper)
            try:
                outcome = helper.call(function, piece[1])
            except Exception as error:
                future.set_exception(error)
                return
            finally:
                busy.discard(helper)
            future.set_result(outcome)
        _idle_helpers.append(helper)

    try:
        for index in range(len(items)):
            while not outcomes[index].done() and (piece := _take(waiting)):
                outcomes[piece[0]].set_result(function(piece[1]))
                seconds_left = (time.monotonic() - start) / (len(items) - len(waiting)) * len(waiting)
                worth = _SECONDS_WORTH_A_WARM_HELPER if _idle_helpers else _SECONDS_WORTH_A_NEW_HELPER
                if not helped and seconds_left > worth:
                    helped = True
                    for _ in range(min(worker_count(), len(waiting)) - 1):
                        helper = _idle_helpers.pop() if _idle_helpers else Worker()
                        threading.Thread(target=help_out, args=(helper,), daemon=True).start()
            yield outcomes[index].result()
            del outcomes[index]
    finally:
        waiting.clear()
        for helper in list(busy):
            helper.stop()


def _take(waiting: deque[tuple[int, _Item]]) -> tuple[int, _Item] | None:
    with contextlib.suppress(IndexError):
        return waiting.popleft()
    return None
