"""The canvas by keyboard: arrows walk from card to card, and with Shift they move the selection."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent

from scstudio.core.geometry.alignment import GRID
from scstudio.gui.canvas.card_editing import shift_cards
from scstudio.gui.canvas.view import Canvas

_ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class Keyboard(QObject):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        canvas.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _ARROWS):
            return False
        document, (across, down) = self._canvas.document, _ARROWS[event.key()]
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            moving = self._canvas.selected_cards | (document.selected_notes & self._canvas.drawing.notes.keys())
            shift_cards(self._canvas, dict.fromkeys(moving, (across * GRID[0], down * GRID[1])))
        else:
            self._walk(np.array([across, down]))
        return True

    def _walk(self, direction: np.ndarray) -> None:
        canvas, drawing = self._canvas, self._canvas.drawing
        chosen = drawing.stage_mask(canvas.document.selected_stages)
        if not drawing.stage_ids:
            return
        target = int(drawing.folding.faded.argmin())
        if chosen.any():
            offsets = drawing.xy - drawing.xy[chosen].mean(axis=0)
            ahead, aside = offsets @ direction, np.abs(offsets @ direction[::-1])
            distance = np.where((ahead > 1) & ~chosen & ~drawing.folding.faded, ahead + 3 * aside, np.inf)
            if not np.isfinite(distance.min()):
                return
            target = int(distance.argmin())
        canvas.document.select(drawing.stages_of([drawing.stage_ids[target]]), reveal=True)
