"""The user's store of past results, by the hash of their inputs. It is bounded, and losing it costs only time."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import importlib.util
import json
import os
import sqlite3
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from scstudio.core.problems import InputError, Problem
from scstudio.core.results import Output, Result, Table
from scstudio.core.study.records import StudyData
from scstudio.core.validation import input_hash
from scstudio.core.views import TableView
from scstudio.host.folders import user_folder
from scstudio.host.registry import Registry, installed
from scstudio.runner.cache.packing import pack_inputs, pack_result, unpack_inputs, unpack_result
from scstudio.runner.jobs import Job

SIZE_VARIABLE = "SCSTUDIO_HISTORY_MB"
_USUAL_MEGABYTES = 256
_MOST_LISTED = 500
_SET_UP = """
PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF;
CREATE TABLE IF NOT EXISTS runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT UNIQUE, used REAL, size INTEGER, reusable INTEGER, about TEXT,
    result BLOB, inputs BLOB
);
CREATE INDEX IF NOT EXISTS by_use ON runs (used, size);
"""
_DAMAGE = (ValueError, TypeError, KeyError, EOFError)


class Entry(NamedTuple):
    """A line of the history."""

    id: int
    when: str
    study: str
    run: str
    answer: str


class ResultCache:
    """Use it in a `with` block, on one thread. Whatever goes wrong with the file, it acts as if it were empty."""

    def __init__(self, *, enabled: bool = True) -> None:
        self._limit = size_limit()
        self._path, self._added = user_folder("cache") / "history.sqlite", 0
        self._connection = self._open() if enabled and self._limit else None

    def __enter__(self) -> ResultCache:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._added:
            self._trim()
        if self._connection:
            self._connection.close()

    def recall_or_run(
        self,
        job: Job,
        run: Callable[[Job], Result],
        *,
        title: str = "",
        deliver: Callable[[Result], None] | None = None,
    ) -> Result:
        """A new result is kept, under `title` if the study has none. It is delivered first: someone is waiting."""
        key, known = "", None
        if self._connection:
            job = replace(job, input_hash=input_hash(job.study, job.model_id))
            known = self.recall(key := _job_key(job))
        result = known or run(job)
        if deliver:
            deliver(result)
        if not known:
            with contextlib.suppress(Exception):  # an answer that cannot be kept is still an answer
                self.keep(key, result, replace(job.study, title=job.study.title or title))
        return result

    def recall(self, key: str) -> Result | None:
        for (data,) in self._ask("SELECT result FROM runs WHERE key = ? AND reusable", key):
            self._ask("UPDATE runs SET used = ? WHERE key = ?", time.time(), key)
            with contextlib.suppress(*_DAMAGE):
                return unpack_result(data)
        return None

    def keep(self, key: str, result: Result, study: StudyData | None = None) -> None:
        """With its `study`, it is listed. One that is less than was asked for is not used in place of a run."""
        if not self._connection:
            return
        data, inputs = pack_result(result), pack_inputs(study) if study else b""
        if (size := len(data) + len(inputs) + 200) > self._limit // 4:
            return
        about = json.dumps(_about(result, study)) if study else None
        row = key, time.time(), size, not result.caution, about, data, inputs
        self._ask("REPLACE INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", *row)
        self._added += size
        if self._added > self._limit // 20:
            self._trim()

    def entries(self) -> list[Entry]:
        """The latest first."""
        rows = self._ask("SELECT id, about FROM runs WHERE about IS NOT NULL ORDER BY used DESC LIMIT ?", _MOST_LISTED)
        with contextlib.suppress(*_DAMAGE):
            return [Entry(number, *json.loads(about)) for number, about in rows]
        return []

    def open_entry(self, number: int) -> tuple[Result, StudyData]:
        for data, inputs in self._ask("SELECT result, inputs FROM runs WHERE id = ? AND about IS NOT NULL", number):
            with contextlib.suppress(*_DAMAGE):
                return unpack_result(data), unpack_inputs(inputs)
        raise InputError(Problem(f"The history has no run {number}.", "See 'scstudio history'."))

    def clear(self) -> None:
        self._ask("DELETE FROM runs")

    def _open(self) -> sqlite3.Connection | None:
        for _ in range(2):
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                connection = sqlite3.connect(self._path, timeout=2, isolation_level=None)
            except (OSError, sqlite3.Error):
                break
            try:
                connection.executescript(_SET_UP)
                return connection
            except sqlite3.OperationalError:  # busy, or read-only
                connection.close()
                break
            except sqlite3.DatabaseError:
                connection.close()
                with contextlib.suppress(OSError):
                    self._path.unlink()
        return None

    def _ask(self, statement: str, *values: object) -> list[Any]:
        with contextlib.suppress(sqlite3.Error, OverflowError):
            return self._connection.execute(statement, values).fetchall() if self._connection else []
        return []

    def _trim(self) -> None:
        self._added = 0
        newer = "SELECT id, SUM(size) OVER (ORDER BY used DESC) AS total FROM runs"
        self._ask(f"DELETE FROM runs WHERE id IN (SELECT id FROM ({newer}) WHERE total > ?)", self._limit)


def size_limit() -> int:
    """In bytes."""
    asked = os.environ.get(SIZE_VARIABLE, "")
    return (int(asked) if asked.isdecimal() else _USUAL_MEGABYTES) * 2**20


def key_of(*parts: object) -> str:
    """It changes with the parts, and with any plugin's version or code, since one model may call on another."""
    return hashlib.sha256(ascii([_code_stamp(installed()), *parts]).encode()).hexdigest()


def _job_key(job: Job) -> str:
    return key_of(job.input_hash or input_hash(job.study, job.model_id), job.notices, job.plan and job.plan.input_hash)


def recall(job: Job) -> Result | None:
    with ResultCache() as cache:
        return cache.recall(_job_key(job))


def listing(entries: Sequence[Entry]) -> Result:
    table = Table({name: [getattr(entry, name) for entry in entries] for name in Entry._fields})
    return Result(
        experiment="history",
        metrics={"runs": len(entries)},
        tables={"runs": table},
        outputs=(Output("id", "Number", table="runs"),),
        views=(TableView(title="Past runs", table="runs"),),
    )


def _about(result: Result, study: StudyData) -> list[str]:
    model = installed().model(result.model)
    main = result.headline(model.views)[:1]
    answer = "".join(f"{result.output(name).label}: {result.metric_text(name)}" for name in main)
    kind = f"{model.title}, {result.experiment}" if result.experiment else model.title
    when = datetime.now().strftime("%Y-%m-%d %H:%M")
    return [when, study.title or "Untitled", kind, result.summary if result.experiment else answer]


@functools.lru_cache(maxsize=1)
def _code_stamp(registry: Registry) -> str:
    """Files' sizes and times count too, since a plugin that is being written keeps its version."""
    working = [plugin for plugin in registry.plugins if plugin.declarations]
    marks: list[object] = [(plugin.name, plugin.version) for plugin in working]
    for package in sorted({"scstudio", *(plugin.entry_point.module.partition(".")[0] for plugin in working)}):
        with contextlib.suppress(OSError, ValueError):
            spec = importlib.util.find_spec(package)
            folders = spec.submodule_search_locations or () if spec else ()
            files = [file for folder in folders for file in sorted(Path(folder).rglob("*.py"))]
            for status in map(Path.stat, files or ([Path(spec.origin)] if spec and spec.origin else [])):
                marks.append((status.st_size, status.st_mtime_ns))
    return hashlib.sha256(ascii(marks).encode()).hexdigest()
