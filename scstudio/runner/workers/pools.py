"""Where an experiment's runs are done: in worker processes on this machine's cores."""

from __future__ import annotations

import contextlib
import queue
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Any, Protocol

from scstudio.core.problems import InputError, SolverError
from scstudio.runner.jobs import Event, Failed, Finished
from scstudio.runner.workers.process import Worker
from scstudio.runner.workers.spreading import worker_count

# An item's index, and its value or its `InputError` or `SolverError`.
Outcomes = Generator[tuple[int, Any], None, None]
SECONDS_BETWEEN_LOOKS = 0.1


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
        events: queue.SimpleQueue[tuple[int, Event]] = queue.SimpleQueue()
        waiting, busy, failures = deque(range(len(items))), dict[int, Worker](), list[Event]()
        count = min(worker_count(), len(items))

        def report(index: int, event: Event) -> None:
            events.put((index, event))

        def hand_on(worker: Worker) -> None:
            """A second item waits behind the first, so that the worker need not; but not near the end."""
            while (
                waiting and (held := list(busy.values()).count(worker)) < 2 and (not held or len(waiting) > 2 * count)
            ):
                busy[index := waiting.popleft()] = worker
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
    """A solver's `map`, which raises the first failure."""
    early, wanted = {}, 0
    with contextlib.closing(pool.outcomes(function, items, threading.Event())) as outcomes:
        for index, value in outcomes:
            if isinstance(value, InputError | SolverError):
                raise value
            early[index] = value
            while wanted in early:
                yield early.pop(wanted)
                wanted += 1
