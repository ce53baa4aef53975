"""Puts the answer and the problems on the canvas, and explains them on hovering."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject, QPointF
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QToolTip

from scstudio.core.shared_fields import SHARED_FIELDS
from scstudio.core.views import Overlay
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.checker import Checker
from scstudio.gui.runs import Runs
from scstudio.gui.widgets import table_tooltip
from scstudio.render.marks import Marks, overlay_details, overlay_marks

_INPUTS_IN_A_TOOLTIP = ("lead_time", "cost_added", "demand_mean")


class AnswerLayer(QObject):
    def __init__(self, canvas: Canvas, runs: Runs, checker: Checker) -> None:
        super().__init__(canvas)
        self._canvas, self._runs, self._checker = canvas, runs, checker
        runs.result_changed.connect(self._show_result)
        runs.state_changed.connect(self._show_staleness)
        checker.changed.connect(self._show_problems)
        canvas.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.tooltip_at(QPointF(event.pos())), self._canvas)
            return True
        return False

    def tooltip_at(self, point: QPointF) -> str:
        document = self._canvas.document
        study, units = document.study, document.shown.units()
        if stage_id := self._canvas.stage_at(point):
            values, fields = study.stage_values(stage_id, document.scenario), SHARED_FIELDS["stage"]
            rows = [
                (fields[key].label, units.text(values[key], fields[key].unit))
                for key in _INPUTS_IN_A_TOOLTIP
                if key in values
            ]
            if self._runs.result and not self._runs.stale and (overlay := self._overlay()):
                rows += overlay_details(self._runs.result, overlay, stage_id)
            rows += [(each.message, "") for each in self._checker.problems if each.stage_id == stage_id]
            return table_tooltip(study.stages[stage_id].name, rows)
        if link_id := self._canvas.link_at(point):
            values = study.link_values(link_id, document.scenario)
            rows = [
                (field.label, units.text(values[key], field.unit))
                for key, field in SHARED_FIELDS["link"].items()
                if key in values
            ]
            return table_tooltip(study.link_name(study.links[link_id]), rows)
        return ""

    def _overlay(self) -> Overlay | None:
        views = self._runs.answer.views if self._runs.answer else ()
        return next((view for view in views if isinstance(view, Overlay)), None)

    def _show_result(self) -> None:
        result, overlay = self._runs.result, self._overlay()
        self._canvas.marks = Marks()
        try:
            if result and overlay:
                self._canvas.marks = overlay_marks(result, overlay)
        except (KeyError, TypeError) as error:
            self._canvas.document.announced.emit(f"The model's overlay could not be drawn: {error!r}")
        self._canvas.update()

    def _show_staleness(self) -> None:
        if self._canvas.marks.stale != self._runs.stale:
            self._canvas.marks.stale = self._runs.stale
            self._canvas.update()

    def _show_problems(self) -> None:
        faulty = frozenset(filter(None, (each.stage_id or each.link_id for each in self._checker.problems)))
        if faulty != self._canvas.faulty:
            self._canvas.faulty = faulty
            self._canvas.update()
