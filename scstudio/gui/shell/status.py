"""The status bar: passing messages, a run's progress and the network's size."""

from __future__ import annotations

from PySide6.QtWidgets import QProgressBar, QStatusBar

from scstudio.core.fields.units import count_of
from scstudio.gui.state.document import Document
from scstudio.gui.state.runs import Runs
from scstudio.gui.widgets.basic import label

_MILLISECONDS_SHOWN = 8000


class StatusBar(QStatusBar):
    def __init__(self, document: Document, runs: Runs) -> None:
        super().__init__()
        self._document, self._runs = document, runs
        self._activity, self._size = label("", "muted"), label("", "muted")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedWidth(140)
        self._progress.setAccessibleName("Progress of the run")
        self.setSizeGripEnabled(False)
        self.setContentsMargins(6, 0, 10, 0)
        for widget in (self._activity, self._progress, self._size):
            self.addPermanentWidget(widget)
        document.announced.connect(lambda text: self.showMessage(text, _MILLISECONDS_SHOWN))
        document.changed.connect(self._refresh)
        runs.state_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        study, runs = self._document.study, self._runs
        self._size.setText(f"{count_of(len(study.stages), 'stage')} · {count_of(len(study.links), 'link')}")
        self._activity.setText(runs.progress.message[:120] if runs.running else "")
        self._progress.setVisible(runs.running)
        self._progress.setMaximum(0 if runs.running and runs.progress.fraction is None else 100)
        self._progress.setValue(round(100 * (runs.progress.fraction or 0)))
