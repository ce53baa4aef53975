"""New, Open and Save."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from scstudio.core.problems import InputError, quote
from scstudio.core.study.records import StudyData
from scstudio.files.formats import STUDY_SUFFIX
from scstudio.files.opening import EXAMPLE_PREFIX, Reading, is_address
from scstudio.files.writing import write_output
from scstudio.gui.state.disk_watch import DiskWatch
from scstudio.gui.state.document import Document
from scstudio.gui.state.preferences import Preferences
from scstudio.gui.widgets import messages
from scstudio.gui.widgets.reading_progress import read_with_progress


class FileCommands(QObject):
    example_opened = Signal()
    saved = Signal()
    import_needed = Signal(str)

    def __init__(self, document: Document, preferences: Preferences, window: QWidget) -> None:
        super().__init__(window)
        self._document = document
        self._window = window
        self._preferences = preferences
        self.disk = DiskWatch(self)
        document.opened.connect(lambda: self.disk.watch(document.path))

    def new(self) -> None:
        if self.may_discard():
            self._document.open(StudyData(), "Untitled")

    def open(self) -> None:
        if name := messages.choose_file(self._window, "Open", self._document.registry, self._preferences):
            self.open_source(name)

    def open_source(self, source: str) -> bool:
        """Open a file, a folder or `example:NAME`. If that fails, the study that is open stays as it is."""
        return self.may_discard() and self._read(source)

    def _read(self, source: str) -> bool:
        how = Reading()
        try:
            opened = read_with_progress(source, self._document.registry, how, self._window)
        except InputError as error:
            if how.importer and how.importer.options:  # another sheet, mapping or option may mend it
                self.import_needed.emit(source)
            else:
                messages.tell_problems(self._window, f"{quote(name_for(source))} could not be opened.", error)
            return False
        if opened is None:
            return False
        path = opened.path.absolute() if opened.path else None
        name = path.stem if path else opened.study.title or name_for(source)
        self._document.open(opened.study, name, path, opened.notices)
        if source.startswith(EXAMPLE_PREFIX):
            self.example_opened.emit()
        elif not is_address(source):
            self._preferences.add_recent(Path(source))
        return True

    def reload(self) -> None:
        document = self._document
        text = f"Reload {quote(document.name)} from its file?"
        if document.path and (
            document.undo_stack.isClean() or messages.ask(self._window, text, "Your changes here are lost.", ["Reload"])
        ):
            self._read(str(document.path))

    def save(self) -> bool:
        path = self._document.path
        if path and self.disk.look():
            text = f"Another program has changed {quote(path.name)} since it was opened here."
            answer = messages.ask(
                self._window, text, "Saving over it would lose those changes.", ["Save as…", "Overwrite"]
            )
            if answer != "Overwrite":
                return answer is not None and self.save_as()
        return self.save_to(path) if path else self.save_as()

    def save_as(self) -> bool:
        path = self.ask_where("Save as", {STUDY_SUFFIX: "Study"})
        return path is not None and self.save_to(path)

    def ask_where(self, title: str, formats: Mapping[str, str], stem: str = "") -> Path | None:
        """`formats` are titles by suffix. The path that comes back has one of those suffixes."""
        filters = {f"{name} (*{suffix})": suffix for suffix, name in formats.items()}
        stem = re.sub(r'[\\/:*?"<>|]', "-", stem or self._document.name)
        suggested = str(Path(self._folder()) / (stem + (next(iter(formats)) if len(formats) == 1 else "")))
        name, chosen = QFileDialog.getSaveFileName(self._window, title, suggested, ";;".join(filters))
        if not name or Path(name).suffix.lower() in formats.keys() - {""}:
            return Path(name) if name else None
        # The dialog has asked only about the name as it was typed.
        path = Path(name + filters.get(chosen, next(iter(formats))))
        return (
            path
            if not path.exists() or messages.ask(self._window, f"{quote(path.name)} exists.", "", ["Replace"])
            else None
        )

    def save_to(self, path: Path) -> bool:
        document = self._document
        document.about_to_read.emit()
        try:
            write_output(path, document.as_saved(), document.registry)
        except InputError as error:
            messages.tell_problems(self._window, "The study was not saved.", error)
            return False
        document.path, document.name = path.absolute(), path.stem
        document.undo_stack.setClean()
        self.disk.watch(document.path)
        self._preferences.add_recent(path)
        document.announced.emit(f"Saved {path.name}")
        self.saved.emit()
        return True

    def may_discard(self) -> bool:
        """Whether the open study may go: it is saved, or the user lets its changes go."""
        self._document.about_to_read.emit()
        if self._document.undo_stack.isClean():
            return True
        text = f"Save the changes to {quote(self._document.name)}?"
        answer = messages.ask(self._window, text, "They are lost if you do not.", ["Save", "Discard"])
        return self.save() if answer == "Save" else answer == "Discard"

    def _folder(self) -> str:
        return str(self._document.path.parent if self._document.path else self._preferences.last_folder)


def name_for(source: str) -> str:
    if is_address(source):
        return "Database"
    path = Path(source).resolve()
    return path.name if path.is_dir() else path.parent.name if path.stem.lower() in ("stages", "links") else path.stem
