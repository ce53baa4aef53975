"""The program that a worker process runs: requests come on standard input, and events leave on standard output."""

from __future__ import annotations

import contextlib
import gc
import io
import os
import pickle
import queue
import sys
import threading
from typing import Any, BinaryIO

from scstudio.core.bulk import collecting_rarely
from scstudio.core.problems import SolverError
from scstudio.host.registry import installed
from scstudio.runner.cache.store import ResultCache
from scstudio.runner.execution import execute
from scstudio.runner.jobs import Event, Failed, Finished, Job, Listener, failure_of
from scstudio.runner.solvers import load_or_hand_over
from scstudio.runner.workers.pool import work_alone
from scstudio.runner.workers.transfer import unpack_studies

_LARGE_REQUEST_BYTES = 2**20


def main() -> None:
    requests_pipe, events_pipe = _take_pipes()
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(requests_pipe, requests), daemon=True).start()
    lock = threading.Lock()

    def emit(event: Event) -> None:
        data = pickle.dumps(event)
        with lock:
            try:
                events_pipe.write(data)
                events_pipe.flush()
            except OSError:
                os._exit(0)

    while True:
        request, large_studies = unpack_studies(requests.get())
        _answer(request, emit)
        if len(request) > _LARGE_REQUEST_BYTES or large_studies:
            gc.collect()  # stages and links refer to each other, so only the collector frees a network


@collecting_rarely()
def _answer(request: bytes, emit: Listener) -> None:
    try:
        installed()  # a request may name a plugin's function, which must be on the import path
        kind, payload = pickle.loads(request)
        if kind == "run" and payload.remembered:
            _run_and_remember(payload, emit)
        else:
            emit(Finished(_serve(kind, payload, emit=emit)))
    except (Exception, SystemExit) as error:
        emit(Failed(failure_of(error)))


def _run_and_remember(job: Job, emit: Listener) -> None:
    with ResultCache() as cache:
        cache.recall_or_run(job, lambda job: execute(job, emit), deliver=lambda result: emit(Finished(result)))


def _serve(kind: str, payload: Any, *, emit: Listener) -> object:
    if kind == "run":
        return execute(payload, emit)
    if kind == "load":
        load_or_hand_over(payload)
        return None
    if kind == "call":
        work_alone()
        function, argument = payload
        return function(argument)
    raise SolverError(payload)


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Move the pipes aside, so that a solver that prints or reads cannot corrupt them."""
    nothing = os.open(os.devnull, os.O_RDWR)  # first, so that it and no pipe fills the place of a closed standard error
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    with contextlib.suppress(OSError):
        os.dup2(2, 1)
    sys.stdout = sys.stderr = io.TextIOWrapper(
        _LossyOutput(1, "w", closefd=False), errors="backslashreplace", write_through=True
    )
    return pipes


class _LossyOutput(io.FileIO):
    """Under pythonw, standard error is a pipe that nobody reads. A solver's `print` must not fail for that."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


def _receive(pipe: BinaryIO, requests: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(0)  # the program has gone, so nobody waits for an answer


if __name__ == "__main__":
    main()
