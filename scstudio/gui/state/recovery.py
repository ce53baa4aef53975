"""Keeps a copy of unsaved work, and brings it back after a crash."""

from __future__ import annotations

import contextlib
import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from scstudio.core.problems import InputError, SolverError
from scstudio.core.study.records import StudyData
from scstudio.files.atomic import write_atomically
from scstudio.files.formats import STUDY_SUFFIX
from scstudio.files.opening import read_input
from scstudio.files.writing import write_output
from scstudio.gui.state.document import Document
from scstudio.host.folders import user_folder
from scstudio.host.registry import installed
from scstudio.runner.workers.process import Worker

_MILLISECONDS_AFTER_AN_EDIT = 200
# A large study takes a while to write, so it is written less often.
_RECORDS_A_MILLISECOND = 25
# And it is written by a worker, since a thread of the window's own would hold up its painting.
_MOST_STAGES_WRITTEN_HERE = 10_000


@dataclass
class Abandoned:
    """A recovery file whose program has gone. Holding `lock` keeps another window from offering it too."""

    file: Path
    name: str
    original: Path | None
    lock: QLockFile

    def discard(self) -> None:
        _remove(self.file)
        self.lock.unlock()


class Recovery(QObject):
    _failed = Signal(str)

    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._worker = document, worker
        self._folder = user_folder("data") / "recovery"
        self.file = self._folder / f"{uuid.uuid4().hex}{STUDY_SUFFIX}"
        self._lock = _lock_for(self.file)
        self._closing = False
        self._writer = ThreadPoolExecutor(1)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._update)
        self._failed.connect(document.announced)
        document.undo_stack.indexChanged.connect(self._schedule)
        document.undo_stack.cleanChanged.connect(self._schedule)

    def close(self) -> None:
        """After the user has saved the work, or let it go."""
        self._closing = True
        self._timer.stop()
        self._timer.blockSignals(True)
        self._writer.shutdown()
        _remove(self.file)
        self._lock.unlock()

    def abandoned(self) -> list[Abandoned]:
        """The newest first."""
        found = []
        for file in self._folder.glob(f"[!.]*{STUDY_SUFFIX}"):
            if file != self.file and (lock := _lock_for(file)).tryLock(0):
                name, original = "Untitled", None
                with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
                    about = json.loads(file.with_suffix(".json").read_bytes())
                    name, original = str(about["name"]), Path(about["path"]) if about["path"] else None
                found.append(Abandoned(file, name, original, lock))
        return sorted(found, key=lambda each: each.file.stat().st_mtime, reverse=True)

    def recover(self, abandoned: Abandoned) -> None:
        """Open the copy as unsaved work. Raises `InputError` if it cannot be read."""
        document = self._document
        opened = read_input(str(abandoned.file), document.registry)
        document.open(opened.study, abandoned.name, abandoned.original, opened.notices)
        document.undo_stack.resetClean()
        if self._write(document.study, document.name, document.path):  # the old copy goes only once there is a new one
            abandoned.discard()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            study = self._document.study
            self._timer.start(
                max(_MILLISECONDS_AFTER_AN_EDIT, (len(study.stages) + len(study.links)) // _RECORDS_A_MILLISECOND)
            )

    def _update(self) -> None:
        document = self._document
        if document.undo_stack.isClean():
            self._writer.submit(_remove, self.file)
        else:
            self._writer.submit(self._write, document.as_saved(), document.name, document.path)

    def _write(self, study: StudyData, name: str, path: Path | None) -> bool:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            write_atomically(
                self.file.with_suffix(".json"), json.dumps({"name": name, "path": str(path or "")}).encode()
            )
            if len(study.stages) <= _MOST_STAGES_WRITTEN_HERE or not self._written_by_worker(study):
                write_output(self.file, study, self._document.registry)
        except (OSError, InputError) as error:
            self._failed.emit(f"No recovery copy could be kept, so save often. {error}")
            return False
        return True

    def _written_by_worker(self, study: StudyData) -> bool:
        try:
            if not self._closing:
                self._worker.call(_write_copy, (self.file, study))
        except SolverError:  # the worker has been stopped
            return self._closing
        return True


def _write_copy(request: tuple[Path, StudyData]) -> None:
    write_output(*request, installed())


def _lock_for(file: Path) -> QLockFile:
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # it is stale when its process has gone, and never by age
    return lock


def _remove(file: Path) -> None:
    for each in (file, file.with_suffix(".json")):
        with contextlib.suppress(OSError):
            each.unlink()
