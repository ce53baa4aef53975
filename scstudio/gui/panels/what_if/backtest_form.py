"""The dialog that sets up a back-test."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from scstudio.core.fields.units import count_of
from scstudio.core.problems import InputError
from scstudio.core.study.records import StudyData
from scstudio.gui.widgets.basic import column, label
from scstudio.runner.experiments.backtest.cutoff import Span, sales_histories

_ADVICE = (
    "The model plans as if the latest sales had not happened yet. Those sales are then replayed under the plan, under "
    "today's policy and under the textbook rule, to show the service that each delivers and the stock that it holds."
)


class BacktestForm(QDialog):
    """It says how the history is divided, or what is wrong with the hold-out, as it is typed."""

    def __init__(self, parent: QWidget, study: StudyData, start: Callable[[int], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Back-test")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(500)
        self._start, self._period = start, study.units().period
        self.holdout, self.verdict = QSpinBox(minimum=1, maximum=10**6), label("", "muted", wrap=True)
        form, buttons = QFormLayout(), QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        form.addRow("Hold out the last", self.holdout)
        self.run = buttons.addButton("Run", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(label(_ADVICE, "muted", wrap=True), form, self.verdict, buttons, margin=16, spacing=12))
        try:
            self._span = Span.of(sales_histories(study).values())
        except InputError as error:
            self._refuse(error)
            self.holdout.setEnabled(False)
            return
        self.holdout.setSuffix(f" {self._span.period}s")
        self.holdout.setValue(self._span.usual_holdout())
        self.holdout.valueChanged.connect(self._judge)
        self.holdout.setFocus()
        self.holdout.selectAll()
        self._judge()

    def accept(self) -> None:
        if self.run.isEnabled():
            self._start(self.holdout.value())
            super().accept()

    def _judge(self) -> None:
        try:
            cutoff = self._span.cutoff(self.holdout.value(), self._period)
        except InputError as error:
            self._refuse(error)
        else:
            self.verdict.setText(f"It plans on {count_of(cutoff.before, cutoff.period)}, and replays {cutoff}.")
            self.run.setEnabled(True)

    def _refuse(self, error: InputError) -> None:
        problem = error.problems[0]
        self.verdict.setText(f"{problem.message} {problem.mend}")
        self.run.setEnabled(False)
