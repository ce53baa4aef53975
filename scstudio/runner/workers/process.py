"""A worker process, kept warm between runs. Stop is a kill, and a crash costs nothing.

It is a plain subprocess, not a `multiprocessing` one, which would run a user's unguarded script a second time.
"""

from __future__ import annotations

import atexit
import contextlib
import functools
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from typing import Any

from scstudio.core.problems import SolverError
from scstudio.core.results import Result
from scstudio.runner.jobs import Event, Failed, Finished, Job, Listener
from scstudio.runner.workers.transfer import Packer


def _ignore(event: Event) -> None:
    pass


class Worker:
    """Takes requests one after another. Listeners are called on a background thread, last with Finished or Failed."""

    def __init__(self) -> None:
        self._process: _Process | None = None

    def __enter__(self) -> Worker:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def warm_up(self, model_id: str, listener: Listener = _ignore) -> None:
        """Start the process if need be, and have it load this model."""
        self._send("load", model_id, listener)

    def submit(self, job: Job, listener: Listener) -> None:
        self._send("run", job, listener)

    def submit_call(self, function: Any, argument: object, listener: Listener) -> None:
        self._send("call", (function, argument), listener)

    def run(self, job: Job, listener: Listener = _ignore) -> Result:
        """Wait for the result. Here the listener is called on the caller's thread."""
        result: Result = self._wait_for("run", job, listener)
        return result

    def call(self, function: Any, argument: object) -> Any:
        """Wait for the value of a module-level function."""
        return self._wait_for("call", (function, argument), _ignore)

    def stop(self) -> None:
        """Kill the process. Every open request fails, and the next one starts a new process."""
        process, self._process = self._process, None
        if process:
            process.kill()

    def _send(self, kind: str, payload: object, listener: Listener) -> None:
        process = self._process
        while process is None or not process.send(kind, payload, listener):
            process = self._process = _Process()

    def _wait_for(self, kind: str, payload: object, listener: Listener) -> Any:
        events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        self._send(kind, payload, events.put)
        try:
            while not isinstance(event := _next_event(events), Finished | Failed):
                listener(event)
        except BaseException:  # Ctrl+C, or the listener's own error
            self.stop()
            raise
        if isinstance(event, Failed):
            raise event.error
        return event.value


@functools.cache
def shared_worker() -> Worker:
    worker = Worker()
    atexit.register(worker.stop)
    return worker


def _next_event(events: queue.SimpleQueue[Event]) -> Event:
    while True:
        # On Windows, only a wait with a timeout can be interrupted by Ctrl+C.
        with contextlib.suppress(queue.Empty):
            return events.get(timeout=0.5)


# Work is spread over processes. A BLAS library's own threads would only spin on the cores that the other workers need.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")


class _Process:
    def __init__(self) -> None:
        self._popen = subprocess.Popen(
            # -P keeps the current folder, which may be a stranger's download, off the import path.
            [sys.executable, "-P", "-m", "scstudio.runner.worker_main"],
            env={**_ONE_THREAD, **os.environ},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._outbox: queue.SimpleQueue[tuple[str, object] | None] = queue.SimpleQueue()
        self._listeners: deque[Listener] = deque()
        self._lock = threading.Lock()
        self._ended = False
        self._killed = False
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, kind: str, payload: object, listener: Listener) -> bool:
        """False if the process has ended."""
        with self._lock:
            if self._ended:
                return False
            self._listeners.append(listener)
            self._outbox.put((kind, payload))
            return True

    def kill(self) -> None:
        self._killed = True
        self._kill_group()

    def _kill_group(self) -> None:
        if self._popen.returncode is not None:
            return
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                self._popen.kill()
            else:
                os.killpg(self._popen.pid, signal.SIGKILL)

    def _write(self) -> None:
        assert self._popen.stdin
        packer = Packer()
        with contextlib.suppress(OSError), self._popen.stdin as pipe:
            while (request := self._outbox.get()) is not None:
                try:
                    data = packer.pack(request)
                except Exception as error:
                    data = packer.pack(("fail", f"The work could not be sent to a worker: {error}"))
                # Twice, so that a request that cannot be unpickled fails alone.
                pickle.dump(data, pipe)
                pipe.flush()

    def _read(self) -> None:
        assert self._popen.stdout
        try:
            with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self._popen.stdout as pipe:
                while True:
                    event = pickle.load(pipe)
                    ends_request = isinstance(event, Finished | Failed)
                    (self._listeners.popleft() if ends_request else self._listeners[0])(event)
        finally:
            with self._lock:
                self._ended = True
            self._outbox.put(None)
            self._kill_group()
            failure = Failed(SolverError(self._cause_of_end(self._popen.wait())))
            while self._listeners:
                self._listeners.popleft()(failure)

    def _cause_of_end(self, code: int) -> str:
        if self._killed:
            return "The run was stopped."
        cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        return f"The solver's process ended without an answer ({cause}). It may have crashed or run out of memory."
