"""Sends work to a Dask cluster. Only workers with the same versions of the plugins get any, so results agree."""

from __future__ import annotations

import contextlib
import logging
import pickle
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Future
from functools import partial
from typing import Any

from scstudio.core.fields.catalog import storage_key
from scstudio.core.problems import InputError, Problem, SolverError, name_some, printable, quote
from scstudio.core.study.records import StudyData
from scstudio.host.registry import installed
from scstudio.runner.jobs import failure_of
from scstudio.runner.workers.pool import SECONDS_BETWEEN_LOOKS, Outcomes, work_alone

_SECONDS_TO_ANSWER = 4
_SECONDS_BETWEEN_SURVEYS = 2
_SECONDS_WITHOUT_WORKERS = 20
_QUEUED_FOR_A_THREAD = 3
_NOT_YET = object()


def needed_plugins(model_ids: Collection[str], studies: Collection[StudyData]) -> dict[str, str]:
    """The versions of these models, and of the policies and models that the studies choose, by id."""
    registry, used = installed(), set(filter(None, model_ids))
    for model in map(registry.model, list(used)):
        used |= {model.tunes_on} - {""}
        choosers = [each for each in (*model.stage_fields, *model.settings) if each.choices_from]
        # A shared choice may also be kept apart for this model, under its own key.
        keys = [storage_key(model.id, each) for each in choosers] + [f"{model.id}.{each.name}" for each in choosers]
        for study in studies if keys else ():
            tables = [study.settings, *(stage.values for stage in study.stages.values())]
            used |= {str(values[key]) for values in tables for key in keys if key in values}
    return {key: version for key, version in plugin_versions().items() if key in used or not key}


def plugin_versions() -> dict[str, str]:
    """By the id of each model and policy, and the program's own under ""."""
    from importlib import metadata

    return {"": metadata.version("scstudio")} | {key: plugin.version for key, plugin in installed().origins.items()}


class ClusterPool:
    """Use it in a `with` block. Raises `InputError` at once if the cluster cannot do the work."""

    def __init__(self, address: str, needs: dict[str, str]) -> None:
        self._address, self._needs = address, needs
        self._waits = 0
        self._fit: dict[str, bool] = {}
        self.notices: list[str] = []
        try:
            from distributed import Client
        except ImportError:
            mend = "Run the installer again with its cluster option, or install the program's extra [cluster] with pip."
            raise self._refusal("Dask is not installed.", mend) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        # One that never connected would block for seconds, and print a traceback, when it is collected.
        client_type = type("Client", (Client,), {"__del__": lambda client: None})
        try:
            connect = partial(client_type, address, timeout=_SECONDS_TO_ANSWER - 1, set_as_default=False)
            self._client: Any = _within(_SECONDS_TO_ANSWER, connect)
        except Exception as error:
            mend = "Check the address, such as tcp://host:8786, that its scheduler runs, and any TLS settings."
            raise self._refusal(f"It does not answer ({printable(str(error))[:200] or 'timed out'}).", mend) from None
        if not self._survey():
            self.__exit__()
            mend = "Start a worker that has the same versions of this program and of the plugins."
            raise self._refusal(" ".join(["No worker there can do this work.", *self.notices]), mend)

    def __enter__(self) -> ClusterPool:
        return self

    def __exit__(self, *exception: object) -> None:
        with contextlib.suppress(Exception):
            self._client.close(timeout=_SECONDS_TO_ANSWER)

    def outcomes(self, function: Callable[[Any], Any], items: Sequence[Any], stop: threading.Event) -> Outcomes:
        waiting, sent = deque(range(len(items))), dict[Any, int]()
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        workers = self._survey()
        surveyed = staffed = time.monotonic()
        while (waiting or sent) and not stop.is_set():
            while waiting and len(sent) < _QUEUED_FOR_A_THREAD * sum(workers.values()):
                request = pickle.dumps((function, items[index := waiting.popleft()]))
                future = self._client.submit(_serve, request, workers=list(workers), pure=False)
                sent[future] = index
                future.add_done_callback(done.put)
            with contextlib.suppress(queue.Empty):
                if (future := done.get(timeout=SECONDS_BETWEEN_LOOKS)) in sent:
                    if (value := self._value_of(future)) is _NOT_YET:
                        done.put(future)
                    else:
                        yield sent.pop(future), value
            if time.monotonic() - surveyed > _SECONDS_BETWEEN_SURVEYS:
                before, workers, surveyed = workers, self._survey(), time.monotonic()
                if before.keys() - workers.keys():  # what was sent may be bound to workers that have all gone
                    waiting.extendleft(sent.values())
                    self._client.cancel(list(sent))
                    sent.clear()
                staffed = surveyed if workers else staffed
                if surveyed - staffed > _SECONDS_WITHOUT_WORKERS:
                    raise self._lost("has lost all the workers that could do this work")

    def _value_of(self, future: Any) -> Any:
        try:
            return pickle.loads(future.result(timeout=_SECONDS_BETWEEN_SURVEYS * (1 + self._waits)))
        except TimeoutError:  # it is large, or was lost with its worker
            self._waits += future.status == "finished"
            return _NOT_YET
        except Exception as error:
            if self._client.status != "running":
                raise self._lost("has stopped answering") from None
            return SolverError(f"The cluster failed to run it: {type(error).__name__}: {error}")

    def _survey(self) -> dict[str, int]:
        """The threads of each worker that is fit for the work."""
        try:
            threads: dict[str, int] = _within(_SECONDS_WITHOUT_WORKERS, self._client.nthreads)
            new = [address for address in threads if address not in self._fit]
            ask = partial(self._client.run, plugin_versions, workers=new, on_error="return")
            answers = _within(_SECONDS_WITHOUT_WORKERS, ask) if new else {}
        except Exception:
            raise self._lost("has stopped answering") from None
        for address, versions in answers.items():
            has = versions if isinstance(versions, dict) else {}
            lacks = [key or "scstudio" for key, version in self._needs.items() if has.get(key) != version]
            self._fit[address] = not lacks
            if lacks:
                self.notices.append(f"The worker {address} is not used: it lacks this version of {name_some(lacks)}.")
        return {address: count for address, count in threads.items() if self._fit.get(address)}

    def _refusal(self, message: str, mend: str) -> InputError:
        return InputError(Problem(message, mend, f"Cluster {quote(self._address)}"))

    def _lost(self, what: str) -> SolverError:
        return SolverError(f"The cluster {quote(self._address)} {what}. Start it again, and the work resumes.")


def _within(seconds: float, call: Callable[[], Any]) -> Any:
    """Dask's own timeouts do not cover a peer that takes the connection and then says nothing."""
    answer: Future[Any] = Future()

    def work() -> None:
        try:
            answer.set_result(call())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return answer.result(seconds)


def _serve(request: bytes) -> bytes:
    """It comes as bytes, so that the scheduler needs no plugin."""
    work_alone()
    try:
        function, item = pickle.loads(request)
        return pickle.dumps(function(item))
    except (Exception, SystemExit) as error:
        return pickle.dumps(failure_of(error))
