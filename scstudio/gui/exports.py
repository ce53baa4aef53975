"""Saving the drawing and charts as pictures."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QObject

from scstudio.files.atomic import write_atomically
from scstudio.gui import dialogs
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.file_commands import FileCommands
from scstudio.gui.results.panel import ResultsPanel
from scstudio.render.pictures import network_picture
from scstudio.render.theme import LIGHT

_PICTURES = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF document"}


class Exports(QObject):
    def __init__(self, canvas: Canvas, results: ResultsPanel, files: FileCommands) -> None:
        super().__init__(files)
        self._canvas, self._results, self._files = canvas, results, files
        results.charts.save_requested.connect(self.chart)

    def drawing(self) -> None:
        """On a light ground, since it is most likely bound for a page or a slide."""
        scene = self._canvas.scene()
        self._save(
            "Export the drawing",
            _PICTURES,
            lambda suffix: network_picture(scene.drawing, replace(scene.marks), LIGHT, suffix),
        )

    def chart(self) -> None:
        chart = self._results.charts.current_view
        if chart is None:
            self._canvas.document.announced.emit("There is no chart to save.")
            return
        buffer = QBuffer()
        buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        # Taken now: a live run may replace the chart while the dialog is open.
        getattr(chart, "image", chart.grab)().save(buffer, "PNG")
        self._save("Save the chart", {".png": _PICTURES[".png"]}, lambda suffix: bytes(buffer.data().data()))

    def _save(self, title: str, formats: Mapping[str, str], make: Callable[[str], bytes]) -> None:
        path: Path | None = self._files.ask_where(title, formats)
        if path is None:
            return
        try:
            write_atomically(path, make(path.suffix.lower()))
        except OSError as error:
            dialogs.tell(self._canvas, f"{path.name} could not be written: {error.strerror}.", "Choose another place.")
        else:
            self._canvas.document.announced.emit(f"Saved {path.name}")
