"""Copying and pasting parts of a network, also between windows."""

from __future__ import annotations

from PySide6.QtCore import QByteArray, QMimeData
from PySide6.QtWidgets import QApplication

from scstudio.core.geometry.layout import ROW_PITCH
from scstudio.core.problems import InputError
from scstudio.core.study import fragments
from scstudio.core.study.records import Position, StudyData
from scstudio.files import study_file
from scstudio.files.grids.delimited import to_clipboard_text
from scstudio.gui.state.document import Document
from scstudio.host.migration import migrate_values, with_value_versions

_MIME_TYPE = "application/x-scstudy"


def copy_selection(document: Document) -> None:
    if fragment := _selection(document):
        data = QMimeData()
        data.setData(_MIME_TYPE, QByteArray(study_file.to_bytes(with_value_versions(fragment, document.registry))))
        data.setText(to_clipboard_text([stage.name] for stage in fragment.stages.values()))
        QApplication.clipboard().setMimeData(data)


def paste(document: Document, at: Position | None = None) -> None:
    """With its top left card `at` a position, or else below where it was copied from."""
    data = QApplication.clipboard().mimeData()
    if data is None or not data.hasFormat(_MIME_TYPE):
        document.announced.emit("There are no stages to paste. Cells from a spreadsheet go into the Stages table.")
        return
    try:
        fragment = study_file.from_bytes(bytes(data.data(_MIME_TYPE).data()), "The clipboard")
        migrate_values(fragment, document.registry)
    except InputError as error:
        document.announced.emit(str(error.problems[0]))
        return
    _insert(document, fragment, at, "paste")


def duplicate_selection(document: Document) -> None:
    if fragment := _selection(document):
        _insert(document, fragment, None, "duplicate")


def _selection(document: Document) -> StudyData | None:
    document.about_to_read.emit()
    fragment = fragments.extract(document.study, document.selected_stages, document.selected_notes)
    fragment.set_values({key: document.study.stage_values(key, document.scenario) for key in fragment.stages}, {})
    return fragment if fragment.stages or fragment.notes else None


def _insert(document: Document, fragment: StudyData, at: Position | None, label: str) -> None:
    places = _positions(fragment)
    if not places:
        return
    left, top, bottom = min(x for x, _ in places), min(y for _, y in places), max(y for _, y in places)
    shift = (at[0] - left, at[1] - top) if at else (0.0, 0.0)
    taken = set(_positions(document.study))
    while not at and any((x, y + shift[1]) in taken for x, y in places):
        shift = 0.0, shift[1] + bottom - top + ROW_PITCH
    with document.edit(label) as study:
        stage_ids, note_ids = fragments.insert(study, fragment, shift)
    document.select(stage_ids, notes=note_ids, reveal=True)


def _positions(study: StudyData) -> list[Position]:
    return [stage.position or (0.0, 0.0) for stage in study.stages.values()] + [
        note.position for note in study.notes.values()
    ]
