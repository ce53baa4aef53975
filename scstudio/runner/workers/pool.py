"""Worker processes on this machine's cores, for an experiment's runs and for a solver's independent pieces."""

from __future__ import annotations

import contextlib
import os
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, Protocol

from scstudio.core.problems import InputError, SolverError
from scstudio.runner.jobs import Event, Failed, Finished
from scstudio.runner.workers.process import Worker

# An item's index, and its value or its `InputError` or `SolverError`.
Outcomes = Generator[tuple[int, Any], None, None]
SECONDS_BETWEEN_LOOKS = 0.1
WORKERS_VARIABLE = "SCSTUDIO_WORKERS"
# A new process takes about a second to load a solver, so shorter work stays here.
_SECONDS_WORTH_A_NEW_HELPER = 2.0
_SECONDS_WORTH_A_WARM_HELPER = 0.05
_MOST_WORKERS_UNASKED = 8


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


class Pool(Protocol):
    notices: list[str]

    def outcomes(self, function: Callable[[Any], Any], items: Sequence[Any], stop: threading.Event) -> Outcomes:
        """As they finish, until `stop` is set."""


class LocalPool:
    """Its workers stay warm between uses. One that crashes fails only the item that it had."""

    def __init__(self) -> None:
        self.notices: list[str] = []
        self._idle: list[Worker] = []

    def outcomes(self, function: Callable[[Any], Any], items: Sequence[Any], stop: threading.Event) -> Outcomes:
        return self._hand_out(function, items, deque(range(len(items))), min(worker_count(), len(items)), stop)

    def map(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Generator[Any, None, None]:
        """A solver's `map`. This process works through the items, and calls in workers once they prove slow enough."""
        waiting, early, stop = deque(range(len(items))), dict[int, Any](), threading.Event()
        from_workers: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
        proved_slow, start = threading.Event(), time.monotonic()

        def help_out() -> None:
            proved_slow.wait(_SECONDS_WORTH_A_NEW_HELPER)
            if not proved_slow.is_set() and len(waiting) < len(items) - 1:  # else the first item alone is that slow
                proved_slow.wait()
            count = 0 if stop.is_set() else min(worker_count() - 1, len(waiting))
            for outcome in self._hand_out(function, items, waiting, count, stop):
                from_workers.put(outcome)

        if len(items) > 1 and worker_count() > 1:
            threading.Thread(target=help_out, daemon=True).start()
        try:
            for wanted in range(len(items)):
                while wanted not in early:
                    if not from_workers.empty() or (index := _take(waiting)) is None:
                        index, outcome = from_workers.get()
                        early[index] = _raise_if_failure(outcome)
                        continue
                    early[index] = function(items[index])
                    seconds_left = (time.monotonic() - start) / max(1, len(items) - len(waiting)) * len(waiting)
                    worth = _SECONDS_WORTH_A_WARM_HELPER if self._idle else _SECONDS_WORTH_A_NEW_HELPER
                    if seconds_left > worth and len(waiting) > 1:
                        proved_slow.set()
                yield early.pop(wanted)
        finally:
            stop.set()
            proved_slow.set()

    def _hand_out(
        self,
        function: Callable[[Any], Any],
        items: Sequence[Any],
        waiting: deque[int],
        count: int,
        stop: threading.Event,
    ) -> Outcomes:
        """Keeps `count` workers busy with the items whose indices are `waiting`, which another thread may take too."""
        events: queue.SimpleQueue[tuple[int, Event]] = queue.SimpleQueue()
        busy, failures = dict[int, Worker](), list[Event]()

        def report(index: int, event: Event) -> None:
            events.put((index, event))

        def hand_on(worker: Worker) -> None:
            """A second item waits behind the first, so that the worker need not; but not near the end."""
            while (held := list(busy.values()).count(worker)) == 0 or (held == 1 and len(waiting) > 2 * count):
                if (index := _take(waiting)) is None:
                    break
                busy[index] = worker
                worker.submit_call(function, items[index], partial(report, index))
            if worker not in busy.values():
                self._idle.append(worker)

        try:
            for _ in range(count):
                hand_on(self._idle.pop() if self._idle else Worker())
            while busy and not stop.is_set():
                with contextlib.suppress(queue.Empty):
                    index, event = events.get(timeout=SECONDS_BETWEEN_LOOKS)
                    if isinstance(event, Failed) and any(event is each for each in failures):
                        waiting.appendleft(index)  # it was behind one that crashed
                        hand_on(busy.pop(index))
                    elif isinstance(event, Finished | Failed):
                        failures = [*failures[-4 * count :], event] if isinstance(event, Failed) else failures
                        hand_on(busy.pop(index))
                        yield index, event.value if isinstance(event, Finished) else event.error
        finally:
            for worker in busy.values():
                worker.stop()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().stop()


def in_order(pool: Pool, function: Callable[[Any], Any], items: Sequence[Any]) -> Generator[Any, None, None]:
    """A solver's `map` on a pool that does all the work. It raises the first failure."""
    early, wanted = {}, 0
    with contextlib.closing(pool.outcomes(function, items, threading.Event())) as outcomes:
        for index, value in outcomes:
            early[index] = _raise_if_failure(value)
            while wanted in early:
                yield early.pop(wanted)
                wanted += 1


def map_in_threads(function: Callable[[Any], Any], items: Sequence[Any]) -> Generator[Any, None, None]:
    """A solver's `map` for a function that releases the GIL. Few outcomes wait at a time, since they may be large."""
    count = min(worker_count(), len(items))
    if count < 2:
        yield from map(function, items)
        return
    threads, started = ThreadPoolExecutor(count), deque[Future[Any]]()
    try:
        for item in items:
            started.append(threads.submit(function, item))
            if len(started) > 2 * count:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        threads.shutdown(cancel_futures=True)


def _raise_if_failure(outcome: Any) -> Any:
    if isinstance(outcome, InputError | SolverError):
        raise outcome
    return outcome


def _take(waiting: deque[int]) -> int | None:
    with contextlib.suppress(IndexError):
        return waiting.popleft()
    return None
