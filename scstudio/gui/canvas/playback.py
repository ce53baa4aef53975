"""The bar under the canvas that plays a run on the drawing."""

from __future__ import annotations

from PySide6.QtCore import QElapsedTimer, Qt, QTimer
from PySide6.QtWidgets import QComboBox, QPushButton, QSlider, QToolButton, QWidget

from scstudio.core.views import Playback
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.runs import Runs
from scstudio.gui.widgets.basic import label, make_panel, row, with_role
from scstudio.render.frames import Film
from scstudio.render.icons import icon
from scstudio.render.marks import Marks

_SPEEDS = (0.5, 1, 2, 5, 15, 50)
_USUAL_SPEED = 2
_MILLISECONDS_A_FRAME = 33


class PlaybackBar(QWidget):
    def __init__(self, canvas: Canvas, runs: Runs, appearance: Appearance) -> None:
        super().__init__()
        self._canvas, self._runs = canvas, runs
        self._film: Film | None = None
        self._marks: tuple[int, Marks] | None = None
        self._position = 0.0
        self._clock = QElapsedTimer()
        self._timer = QTimer(self, interval=_MILLISECONDS_A_FRAME)
        self.button, self.slider, self.speed = QToolButton(), QSlider(Qt.Orientation.Horizontal), QComboBox()
        self._time, self._leave = label("", "muted"), with_role(QPushButton("Show the answer"), "link")
        self._time.setMinimumWidth(self.fontMetrics().horizontalAdvance("Play the first run  "))
        for speed in _SPEEDS:
            self.speed.addItem(f"{speed:g} a second", speed)
        self.speed.setCurrentIndex(_SPEEDS.index(_USUAL_SPEED))
        for widget, name in (
            (self.button, "Play or pause"),
            (self.slider, "Period shown"),
            (self.speed, "Periods a second"),
        ):
            widget.setAccessibleName(name)
            widget.setToolTip(name)
        make_panel(self).setLayout(
            row(self.button, self._time, self.slider, self.speed, self._leave, margin=5, spacing=8)
        )
        self.button.clicked.connect(self.toggle)
        self.slider.valueChanged.connect(self._scrub)
        self._leave.clicked.connect(self.leave)
        self._timer.timeout.connect(self._tick)
        for signal in (runs.result_changed, canvas.redrawn):
            signal.connect(self._load)
        appearance.changed.connect(self._describe)
        self.hide()

    def toggle(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
        elif self._film:
            self._position = 0.0 if self._position >= len(self._film) - 1 else self._position
            self._clock.start()
            self._timer.start()
            self._show()
        self._describe()

    def leave(self) -> None:
        self._timer.stop()
        self._canvas.played = None
        self._canvas.update()
        self._describe()

    def _load(self) -> None:
        answer = self._runs.answer
        view = next((view for view in answer.views if isinstance(view, Playback)), None) if answer else None
        self._film = self._marks = None
        try:
            if answer and view and not answer.partial and not self._runs.stale:
                self._film = Film(answer.result, view, self._canvas.drawing)
        except (KeyError, ValueError) as error:
            self._canvas.document.announced.emit(f"The model's playback could not be shown: {error!r}")
        self.setVisible(view is not None)
        self.setEnabled(bool(self._film))
        self._position = 0.0
        self._set_slider(len(self._film or ()))
        self.leave()

    def _scrub(self, row_number: int) -> None:
        self._position = row_number + 0.5
        self._show()

    def _tick(self) -> None:
        assert self._film
        self._position += self._clock.restart() / 1000 * self.speed.currentData()
        if self._position >= len(self._film):
            self._position = len(self._film) - 0.5
            self._timer.stop()
        self._set_slider(len(self._film))
        self._show()

    def _set_slider(self, frames: int) -> None:
        self.slider.blockSignals(True)
        self.slider.setRange(0, max(0, frames - 1))
        self.slider.setValue(int(self._position))
        self.slider.blockSignals(False)

    def _show(self) -> None:
        if self._film:
            if not self._marks or self._marks[0] != int(self._position):
                self._marks = int(self._position), self._film.marks(int(self._position))
            self._canvas.played = self._film.frame(self._position), self._marks[1]
            self._canvas.update_in_motion()
            self._describe()

    def _describe(self) -> None:
        self.button.setIcon(icon("pause" if self._timer.isActive() else "play", self._canvas.theme.accent))
        self._leave.setEnabled(self._canvas.played is not None)
        if self._film and self._canvas.played:
            period = self._canvas.drawing.units.period.capitalize()
            self._time.setText(f"{period} {self._film.time[int(self._position)]:,g} of {self._film.time[-1]:,g}")
        else:
            self._time.setText("Play the first run")
