"""New, Open and Save."""

from __future__ import annotations

import dataclasses
import re
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from scstudio.core.problems import InputError, quote
from scstudio.core.study import StudyData
from scstudio.files.formats import STUDY_SUFFIX
from scstudio.files.opening import EXAMPLE_PREFIX, read_input, write_output
from scstudio.gui import dialogs
from scstudio.gui.document import Document


class FileCommands(QObject):
    example_opened = Signal()
    saved = Signal()

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self._document = document
        self._window = window

    def new(self) -> None:
        if self.may_discard():
            self._document.open(StudyData(), "Untitled")

    def open(self) -> None:
        importers = self._document.registry.importers.values()
        patterns = {each.title: " ".join(f"*{suffix}" for suffix in each.suffixes if suffix) for each in importers}
        filters = [f"{title} ({globs})" for title, globs in patterns.items() if globs]
        filters.insert(0, f"Studies and tables ({' '.join(patterns.values())})")
        name, _ = QFileDialog.getOpenFileName(self._window, "Open", self._folder(), ";;".join(filters))
        if name:
            self.open_source(name)

    def open_source(self, source: str) -> bool:
        """Open a file, a folder or `example:NAME`. If that fails, the study that is open stays as it is."""
        if not self.may_discard():
            return False
        try:
            opened = read_input(source, self._document.registry)
        except InputError as error:
            dialogs.tell_problems(self._window, f"{quote(Path(source).name)} could not be opened.", error)
            return False
        path = opened.path.absolute() if opened.path else None
        name = path.stem if path else opened.study.title or _name_for(Path(source))
        self._document.open(opened.study, name, path, opened.notices)
        if source.startswith(EXAMPLE_PREFIX):
            self.example_opened.emit()
        return True

    def save(self) -> bool:
        return self.save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        stem = re.sub(r'[\\/:*?"<>|]', "-", self._document.name)
        suggested = str(Path(self._folder()) / (stem + STUDY_SUFFIX))
        name, _ = QFileDialog.getSaveFileName(self._window, "Save as", suggested, f"Study (*{STUDY_SUFFIX})")
        if not name:
            return False
        path = Path(name if name.lower().endswith(STUDY_SUFFIX) else name + STUDY_SUFFIX)
        # The dialog has asked only about the name as it was typed.
        if (
            path != Path(name)
            and path.exists()
            and not dialogs.ask(self._window, f"{quote(path.name)} exists.", "", ["Replace"])
        ):
            return False
        return self.save_to(path)

    def save_to(self, path: Path) -> bool:
        document = self._document
        document.about_to_read.emit()
        study = document.study
        if document.model and (not study.model or study.model in document.registry.models):
            study = dataclasses.replace(study, model=document.model.id)
        try:
            write_output(path, study, document.registry)
        except InputError as error:
            dialogs.tell_problems(self._window, "The study was not saved.", error)
            return False
        document.path, document.name = path.absolute(), path.stem
        document.history.setClean()
        document.announced.emit(f"Saved {path.name}")
        self.saved.emit()
        return True

    def may_discard(self) -> bool:
        """Whether the open study may go: it is saved, or the user lets its changes go."""
        self._document.about_to_read.emit()
        if self._document.history.isClean():
            return True
        text = f"Save the changes to {quote(self._document.name)}?"
        answer = dialogs.ask(self._window, text, "They are lost if you do not.", ["Save", "Discard"])
        return self.save() if answer == "Save" else answer == "Discard"

    def _folder(self) -> str:
        return str(self._document.path.parent if self._document.path else Path.cwd())


def _name_for(path: Path) -> str:
    path = path.resolve()
    return path.name if path.is_dir() else path.parent.name if path.stem.lower() in ("stages", "links") else path.stem
