"""Import and Refresh. Either is one undo step."""

from __future__ import annotations

import dataclasses
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from scstudio.core.geometry.layout import place_new_stages
from scstudio.files.opening import Reading, is_address, refreshing
from scstudio.gui.dialogs.importing.dialog import REPLACE, ImportDialog
from scstudio.gui.shell.file_commands import name_for
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.state.preferences import Preferences


class Imports(QObject):
    done = Signal(bool)  # whether the network was replaced

    def __init__(self, document: Document, preferences: Preferences, appearance: Appearance, window: QWidget) -> None:
        super().__init__(window)
        self._document = document
        self._make_dialog = partial(ImportDialog, document, preferences, appearance, window)

    def ask(self, source: str = "", how: Reading | None = None) -> ImportDialog:
        self._document.about_to_read.emit()
        dialog = self._make_dialog()
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(partial(self._take, dialog))
        dialog.open()
        if source:
            dialog.start_from(source, how)
        return dialog

    def refresh(self) -> ImportDialog:
        return self.ask(*refreshing(self._document.study))

    def _take(self, dialog: ImportDialog) -> None:
        document, opened, replacing = self._document, dialog.opened, dialog.mode.currentIndex() == REPLACE
        assert opened
        incoming, source = opened.study.copy(), dialog.source.text().strip()
        place_new_stages(incoming)
        if replacing:
            # The study's own settings stand where the data has none.
            incoming.settings = {**document.study.settings, **incoming.settings}
            if not document.study.stages and document.path is None:
                document.name = incoming.title or ("Untitled" if is_address(source) else name_for(source))
            document.select()
        document.notices = opened.notices
        with document.edit("import") as study:
            for field in dataclasses.fields(incoming):
                setattr(study, field.name, getattr(incoming, field.name))
        if replacing and incoming.model in document.registry.models:
            document.choose_model(incoming.model)
        self.done.emit(replacing)
