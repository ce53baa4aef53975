"""Puts the answer, or the chosen colours and sizes, and the problems on the canvas. Explains them on hovering."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject, QPointF
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QToolTip

from scstudio.core.fields.field import Scope
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.fields.units import count_of
from scstudio.core.results import Result
from scstudio.core.study.records import Values
from scstudio.core.views import Overlay
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.state.checker import Checker
from scstudio.gui.state.runs import Runs
from scstudio.gui.widgets.basic import table_tooltip
from scstudio.render.marks import Figures, Marks, overlay_details, overlay_marks
from scstudio.render.measures import Measure, color_marks, with_sizes
from scstudio.render.totals import card_details

_INPUTS_IN_A_TOOLTIP = {"stage": ("lead_time", "cost_added", "demand_mean"), "link": tuple(SHARED_FIELDS["link"])}


class AnswerLayer(QObject):
    """With no `color` chosen, the model's own overlay is shown."""

    def __init__(self, canvas: Canvas, runs: Runs, checker: Checker) -> None:
        super().__init__(canvas)
        self._canvas, self._runs, self._checker = canvas, runs, checker
        self.color: Measure | None = None
        self.size: Measure | None = None
        self._instead: Result | None = None
        runs.result_changed.connect(self._show_marks)
        runs.state_changed.connect(self._show_staleness)
        checker.changed.connect(self._show_problems)
        canvas.document.changed.connect(self._follow_inputs)
        canvas.document.opened.connect(lambda: self.choose(None, None))
        canvas.installEventFilter(self)

    def choose(self, color: Measure | None, size: Measure | None) -> None:
        self.color, self.size = color, size
        self._show_marks()

    def show_instead(self, result: Result | None) -> None:
        """A result with an overlay of its own, in place of the model's answer; or None to go back to that."""
        if result is not self._instead:
            self._instead = result
            self._show_marks()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.tooltip_at(QPointF(event.pos())), self._canvas)
            return True
        return False

    def tooltip_at(self, point: QPointF) -> str:
        document, runs = self._canvas.document, self._runs
        study, drawing, card = document.study, self._canvas.drawing, self._canvas.stage_at(point)
        result, overlay = self._instead or (None if runs.stale else runs.result), self._overlay()
        if card in drawing.folded:
            return self._folded_tooltip(
                card or "", card_details(result, overlay, drawing, card or "") if result and overlay else []
            )
        if card:
            values = study.stage_values(card, document.scenario)
            rows = [(str(values["description"]), "")] if "description" in values else []
            rows += self._inputs("stage", values)
            if result and overlay:
                rows += overlay_details(result, overlay, card)
            rows += [(each.message, "") for each in self._checker.problems if each.stage_id == card]
            return table_tooltip(study.stages[card].name, rows)
        if (link_id := self._canvas.link_at(point)) in drawing.lanes:
            return self._lane_tooltip(link_id or "")
        if link_id:
            return table_tooltip(
                study.link_name(study.links[link_id]),
                self._inputs("link", study.link_values(link_id, document.scenario)),
            )
        return ""

    def _folded_tooltip(self, card_id: str, rows: list[tuple[str, str]]) -> str:
        card = self._canvas.drawing.folded[card_id]
        if faulty := len(self._canvas.faulty & card.members):
            rows.append(("Problems to fix", "at " + count_of(faulty, "stage")))
        return table_tooltip(card.name, [*rows, (f"{count_of(len(card.rows), 'stage')}. Double-click to open.", "")])

    def _lane_tooltip(self, lane_id: str) -> str:
        drawing, rows = self._canvas.drawing, []
        for key in ("lead_time", "cost"):
            if ends := drawing.lane_ranges(key).get(lane_id):
                field = SHARED_FIELDS["link"][key]
                rows.append((field.label, drawing.units.span(*ends, field.unit)))
        links = count_of(len(drawing.lanes[lane_id].rows), "link")
        return table_tooltip(drawing.line_name(lane_id), [*rows, (f"{links}. Click to edit them all.", "")])

    def _inputs(self, scope: Scope, values: Values) -> list[tuple[str, str]]:
        units, fields = self._canvas.document.shown.units(), SHARED_FIELDS[scope]
        return [
            (fields[key].label, units.text(values[key], fields[key].unit))
            for key in _INPUTS_IN_A_TOOLTIP[scope]
            if key in values
        ]

    def _overlay(self) -> Overlay | None:
        views = self._instead.views if self._instead else self._runs.answer.views if self._runs.answer else ()
        return next((view for view in views if isinstance(view, Overlay)), None)

    def _follow_inputs(self) -> None:
        if any(measure and not measure.of_result for measure in (self.color, self.size)):
            self._show_marks()

    def _show_marks(self) -> None:
        document, result, overlay = self._canvas.document, self._runs.result, self._overlay()
        study, marks = document.shown, Marks()
        try:
            if self._instead and overlay:
                marks = overlay_marks(self._instead, overlay)
            elif self.color:
                marks = color_marks(self.color, self.color.values(study, result), study.units())
            elif result and overlay:
                marks = overlay_marks(result, overlay)
        except (KeyError, TypeError) as error:
            document.announced.emit(f"The model's overlay could not be drawn: {error!r}")
        if self.size:
            marks = with_sizes(marks, Figures(self.size.output, self.size.values(study, result), study.units()))
        marks.stale = self._looks_stale()
        self._canvas.set_marks(marks)

    def _looks_stale(self) -> bool:
        from_result = self.color is None or any(measure and measure.of_result for measure in (self.color, self.size))
        return self._runs.looks_stale and from_result and not self._instead

    def _show_staleness(self) -> None:
        if self._canvas.marks.stale != self._looks_stale():
            self._canvas.marks.stale = self._looks_stale()
            self._canvas.set_marks(self._canvas.marks)

    def _show_problems(self) -> None:
        faulty = frozenset(filter(None, (each.stage_id or each.link_id for each in self._checker.problems)))
        if faulty != self._canvas.faulty:
            self._canvas.faulty = faulty
            self._canvas.update()
