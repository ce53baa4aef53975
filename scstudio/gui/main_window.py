"""Puts the window's parts together."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QTabWidget

from scstudio.core.problems import InputError
from scstudio.gui.appearance import Appearance
from scstudio.gui.canvas.answer_layer import AnswerLayer
from scstudio.gui.canvas.playback import PlaybackBar
from scstudio.gui.canvas.pointer import Pointer
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.canvas.zoom_controls import ZoomControls
from scstudio.gui.checker import Checker
from scstudio.gui.commands import Commands
from scstudio.gui.document import Document
from scstudio.gui.file_commands import FileCommands
from scstudio.gui.inspector.panel import Inspector
from scstudio.gui.outline import Outline
from scstudio.gui.palette import Palette
from scstudio.gui.pickers import ModelPicker, ScenarioPicker
from scstudio.gui.problems_panel import ProblemsPanel
from scstudio.gui.results.panel import ResultsPanel
from scstudio.gui.runs import Runs
from scstudio.gui.status import StatusBar
from scstudio.gui.widgets import column, panel, splitter
from scstudio.host.registry import Registry


class MainWindow(QMainWindow):
    def __init__(self, registry: Registry) -> None:
        super().__init__()
        self.appearance = Appearance(self)
        self.document = document = Document(registry, self)
        self.runs, self.checker = Runs(document), Checker(document)
        self.files = FileCommands(document, self)

        self.canvas = Canvas(document, self.appearance)
        Pointer(self.canvas)
        self.answer_layer = AnswerLayer(self.canvas, self.runs, self.checker)
        self.playback = PlaybackBar(self.canvas, self.runs, self.appearance)
        self.stage_palette, self.outline = Palette(self.canvas, self.appearance), Outline(document)
        self.inspector = Inspector(document, self.checker)
        self.results = ResultsPanel(document, self.runs, self.appearance)
        self.problems = ProblemsPanel(document, self.checker, self.runs, self.appearance)
        self.model_picker = ModelPicker(document, self.checker, self.appearance)
        self.scenario_picker = ScenarioPicker(document)
        self.tabs = QTabWidget()
        self.commands = Commands(self)
        ZoomControls(self.canvas, *(self.commands.actions[name] for name in ("zoom-out", "zoom-in", "fit")))
        self._arrange()

        self.files.example_opened.connect(self.runs.run)
        self.problems.field_requested.connect(self.inspector.focus_field)
        self.problems.count_changed.connect(self._count_problems)
        self.runs.state_changed.connect(self._show_outcome)
        document.opened.connect(self._show_opening_notices)
        for signal in (document.opened, document.history.cleanChanged, self.files.saved):
            signal.connect(self._retitle)
        self._was_running = False
        self._retitle()
        QTimer.singleShot(0, self, self.runs.warm_up)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        self.runs.close()
        self.checker.close()
        self.document.history.blockSignals(True)  # it clears itself as it is destroyed, after its listeners
        event.accept()

    def _arrange(self) -> None:
        self.tabs.addTab(self.results, "Results")
        self.tabs.addTab(self.problems, "Problems (0)")
        side = panel(column(self.stage_palette, self.outline, margin=10))
        top = splitter(
            Qt.Orientation.Horizontal,
            (side, 180, 0),
            (panel(column(self.canvas, self.playback, spacing=0)), 900, 1),
            (self.inspector, 300, 0),
        )
        self.setCentralWidget(splitter(Qt.Orientation.Vertical, (top, 540, 3), (self.tabs, 270, 1)))
        self.setStatusBar(StatusBar(self.document, self.runs))
        self.resize(QSize(1440, 920).boundedTo(self.screen().availableSize() - QSize(0, 32)))
        self.canvas.setFocus()

    def _retitle(self) -> None:
        self.setWindowTitle(f"{self.document.name.replace('[*]', '[*][*]')}[*] – Supply Chain Studio")
        self.setWindowModified(not self.document.history.isClean())

    def _count_problems(self, count: int) -> None:
        self.tabs.setTabText(self.tabs.indexOf(self.problems), f"Problems ({count:,})")

    def _show_opening_notices(self) -> None:
        self.tabs.setCurrentWidget(self.problems if self.document.notices else self.results)

    def _show_outcome(self) -> None:
        if self.runs.running != self._was_running:
            self._was_running = self.runs.running
            self.tabs.setCurrentWidget(self.problems if isinstance(self.runs.error, InputError) else self.results)
