"""Import and Refresh. An import makes a new study, unless the user chooses to update the open one."""

from __future__ import annotations

import dataclasses
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from scstudio.core.geometry.layout import place_new_stages
from scstudio.files.opening import Opened, Reading, refreshing
from scstudio.gui.dialogs.importing.dialog import REPLACE, ImportDialog
from scstudio.gui.shell.file_commands import FileCommands, name_for
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.state.preferences import Preferences


class Imports(QObject):
    # The study is new or updated, and its notices have been seen in the dialog.
    done = Signal()

    def __init__(
        self, document: Document, files: FileCommands, preferences: Preferences, appearance: Appearance, window: QWidget
    ) -> None:
        super().__init__(window)
        self._document, self._files = document, files
        self._make_dialog = partial(ImportDialog, document, preferences, appearance, window)

    def ask(self, source: str = "", how: Reading | None = None) -> ImportDialog:
        self._document.about_to_read.emit()
        dialog = self._make_dialog()
        dialog.rejected.connect(dialog.deleteLater)
        dialog.accepted.connect(partial(self._take, dialog))
        dialog.open()
        if source:
            dialog.start_from(source, how)
        return dialog

    def refresh(self) -> ImportDialog:
        return self.ask(*refreshing(self._document.study))

    def _take(self, dialog: ImportDialog) -> None:
        assert dialog.opened
        if dialog.mode.currentIndex() != REPLACE:
            self._update(dialog.opened)
        elif self._files.may_discard():
            self._open_as_new(dialog.opened, dialog.source.text().strip())
        else:
            dialog.open()  # with its choices as they were
            return
        dialog.deleteLater()
        self.done.emit()

    def _open_as_new(self, opened: Opened, source: str) -> None:
        """It has no file, so that saving it cannot overwrite the study that was open."""
        self._document.open(opened.study, opened.study.title or name_for(source), None, opened.notices)
        self._document.undo_stack.resetClean()

    def _update(self, opened: Opened) -> None:
        incoming = opened.study.copy()
        place_new_stages(incoming)
        self._document.notices = opened.notices
        with self._document.edit("import") as study:
            for field in dataclasses.fields(incoming):
                setattr(study, field.name, getattr(incoming, field.name))
