"""The selected stage's answer and the reason for it, as its model declares them."""

from __future__ import annotations

from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from scstudio.core.explanations import Explainer
from scstudio.core.views import Explanation
from scstudio.gui.state.document import Document
from scstudio.gui.state.runs import Runs
from scstudio.gui.widgets.basic import clear, column, label, make_panel, row, with_role


class StageAnswer(QWidget):
    """It is hidden unless one stage is selected and the result says something about it."""

    def __init__(self, document: Document, runs: Runs) -> None:
        super().__init__()
        self._document, self._runs = document, runs
        self._explainers: list[Explainer] | None = None
        self._lit = False
        self.warning, self.text = label("Out of date: the inputs have changed.", "caution", wrap=True), label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._figures = column(spacing=2)
        with_role(make_panel(self), "answer").setLayout(column(self.warning, self.text, self._figures, margin=8))
        self.setAccessibleName("The answer for this stage")
        document.selection_changed.connect(self._show)
        runs.result_changed.connect(self._take_result)
        runs.state_changed.connect(self._show_staleness)
        self.hide()

    def _take_result(self) -> None:
        self._explainers = None
        self._show()

    def _explaining(self, stage_id: str) -> list[Explainer]:
        """A check's explanation follows that of the plan which it checks."""
        if self._explainers is None:
            answers = filter(None, (self._runs.answer and self._runs.answer.plan, self._runs.answer))
            self._explainers = []
            for answer in answers:
                views = [view for view in answer.views if isinstance(view, Explanation)]
                if view := next((view for view in views if view.table in answer.result.tables), None):
                    self._explainers.append(Explainer(answer.result, view))
        return [each for each in self._explainers if each.covers(stage_id)]

    def _show(self) -> None:
        selected = self._document.selected_stages
        stage_id = next(iter(selected)) if len(selected) == 1 else ""
        explainers = self._explaining(stage_id) if stage_id else []
        try:
            text = "\n\n".join(filter(None, (each.text(stage_id) for each in explainers)))
        except ValueError as error:
            text = f"The model's explanation could not be shown: {error}."
        figures = explainers[-1].figures(stage_id) if explainers else []
        self.text.setText(text)
        self.text.setVisible(bool(text))
        clear(self._figures)
        for caption, value in figures:
            line = row(label(caption, "muted", wrap=True), label(value, "value"))
            line.setStretch(0, 1)
            self._figures.addLayout(line)
        self.setVisible(bool(text or figures))
        self._show_staleness()
        self._light_up(explainers[0].path(stage_id) if explainers else [])

    def _show_staleness(self) -> None:
        self.warning.setVisible(self._runs.looks_stale)
        self.text.setEnabled(not self._runs.looks_stale)

    def _light_up(self, path: list[str]) -> None:
        if len(path) > 1:
            steps, links = set(pairwise(path)), self._document.study.links.values()
            self._document.highlight(path, [link.id for link in links if (link.target, link.source) in steps])
        elif self._lit:
            self._document.highlight((), ())
        self._lit = len(path) > 1
