"""The Export menu: reports, parameters for the ERP, the network, and pictures."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject

from scstudio.core.problems import InputError
from scstudio.core.recommendations import Recommendations, work_list_of
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData
from scstudio.core.tabulation.labelling import is_same_network
from scstudio.core.tabulation.narrowing import Excerpt
from scstudio.files.atomic import write_atomically
from scstudio.files.erp.export import USUAL_NAME, parameter_formats, rows_to_export, write_parameters
from scstudio.files.writing import write_output
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.panels.results.panel import ResultsPanel
from scstudio.gui.shell.file_commands import FileCommands
from scstudio.gui.state.runs import Runs
from scstudio.gui.state.what_if_session import Session
from scstudio.gui.widgets import messages
from scstudio.gui.widgets.results.view_tabs import ViewTabs
from scstudio.host.decisions import apply_decisions
from scstudio.render.pictures import Picture, network_picture, png_data
from scstudio.render.report_pictures import ReportPictures
from scstudio.render.theme import LIGHT

_PICTURES = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF document"}


class Exports(QObject):
    def __init__(
        self, canvas: Canvas, results: ResultsPanel, files: FileCommands, runs: Runs, session: Session
    ) -> None:
        super().__init__(files)
        self._canvas, self._results, self._files = canvas, results, files
        self._runs, self._session = runs, session
        results.tables.export_requested.connect(self.parameters)
        self.offer_charts_of(results.charts)

    def offer_charts_of(self, tabs: ViewTabs) -> None:
        tabs.save_requested.connect(lambda: self.chart(tabs))

    def drawing(self) -> None:
        """On a light ground, since it is most likely bound for a page or a slide."""
        picture = self._canvas.picture()
        self._save("Export the drawing", _PICTURES, lambda suffix: network_picture(picture, LIGHT, suffix))

    def chart(self, tabs: ViewTabs | None = None) -> None:
        chart = (tabs or self._results.charts).current_view
        if chart is None:
            self._canvas.document.announced.emit("There is no chart to save.")
            return
        # Taken now: a live run may replace the chart while the dialog is open.
        data = png_data(chart.image() if hasattr(chart, "image") else chart.grab().toImage())
        self._save("Save the chart", {".png": _PICTURES[".png"]}, lambda suffix: data)

    def report(self) -> None:
        if not (answer := self._runs.answer):
            return
        if self._runs.stale or answer.partial:
            messages.tell(self._canvas, "The answer is out of date, or unfinished.", "Run the model, then export it.")
            return
        study = self._canvas.document.shown.copy()
        study.title = " · ".join(
            filter(None, [study.title or self._canvas.document.name, self._canvas.document.scenario])
        )
        study.scenarios = {}
        if answer.plan:
            apply_decisions(study, answer.plan.result.decisions, self._canvas.document.registry.catalog)
        self.result(answer.result, study, self._canvas.picture())

    def result(self, result: Result, study: StudyData, drawing: Picture | None = None) -> None:
        model = self._canvas.document.registry.models.get(result.model)
        if excerpt := self._excerpt_of(study):
            study, result = excerpt.of_study(study), excerpt.of_result(result, study, model.views if model else ())
        pictures, backtest = ReportPictures(study, result, model, drawing), self._backtest_of(result)
        self._export("Export a report", study, result, excerpt, pictures=pictures, backtest=backtest)

    def has_work_list(self) -> bool:
        answer = self._runs.answer
        plan = answer and (answer.plan or answer)
        return bool(plan and work_list_of(plan.result, plan.model))

    def parameters(self) -> None:
        """The accepted recommendations that pass the filter, for the ERP."""
        document = self._canvas.document
        document.about_to_read.emit()
        if not (plan := self._runs.plan):
            messages.tell(self._canvas, "The answer is out of date, or unfinished.", "Run the model, then export it.")
            return
        study, only = document.shown, document.filter.matching
        try:
            work = Recommendations(plan.result, plan.model, document.registry.catalog)
            rows_to_export(work, study, only)  # if there are none, say so before asking for a name
            if not (path := self._files.ask_where("Export for the ERP", parameter_formats(study), USUAL_NAME)):
                return
            exported = write_parameters(path, work, study, only)
        except InputError as error:
            messages.tell_problems(self._canvas, "Nothing was written.", error)
            return
        document.announced.emit(exported.summary)
        if exported.notices:
            messages.tell(self._canvas, exported.summary, "\n\n".join(exported.notices))

    def network(self) -> None:
        self._canvas.document.about_to_read.emit()
        excerpt = self._excerpt_of(study := self._canvas.document.as_saved())
        self._export("Export the network", excerpt.of_study(study) if excerpt else study, None, excerpt)

    def template(self) -> None:
        if model := self._canvas.document.model:
            self._export("Save a template", StudyData(model=model.id), format="template")

    def company_template(self) -> None:
        self._export("Save a template", StudyData(), format="erp-template")

    def _backtest_of(self, result: Result) -> Result | None:
        """A back-test is evidence only for the model and the inputs that it tested."""
        backtest = self._session.latest_backtest
        return backtest if backtest and backtest.model == result.model and not self._session.backtest_is_stale else None

    def _excerpt_of(self, study: StudyData) -> Excerpt | None:
        """What the filter keeps. It does not apply to a past run of another study."""
        document = self._canvas.document
        return document.filter.excerpt if document.filter.excerpt and is_same_network(study, document.study) else None

    def _export(
        self, title: str, study: StudyData, result: Result | None = None, excerpt: Excerpt | None = None, **how: Any
    ) -> None:
        if excerpt and not study.stages:
            messages.tell(self._canvas, "No stage matches the filter.", "Change it or clear it, then export.")
            return
        note = excerpt.note if excerpt else ""
        exporters = [
            each
            for each in self._canvas.document.registry.exporters.values()
            if each.needs_result == (result is not None)
        ]
        formats: dict[str, str] = {}
        for exporter in (each for each in exporters if how.get("format") in (None, each.id) and each.id != "study"):
            formats |= {suffix: exporter.title for suffix in exporter.suffixes if suffix not in formats}
        if not (path := self._files.ask_where(f"{title}, as filtered" if note else title, formats)):
            return
        try:
            notices = write_output(path, study, self._canvas.document.registry, result, filter_note=note, **how)
        except InputError as error:
            messages.tell_problems(self._canvas, "Nothing was written.", error)
        else:
            self._canvas.document.announced.emit(" ".join(filter(None, [f"Saved {path.name}.", note, *notices])))

    def _save(self, title: str, formats: Mapping[str, str], make: Callable[[str], bytes]) -> None:
        path: Path | None = self._files.ask_where(title, formats)
        if path is None:
            return
        try:
            write_atomically(path, make(path.suffix.lower()))
        except OSError as error:
            messages.tell(self._canvas, f"{path.name} could not be written: {error.strerror}.", "Choose another place.")
        else:
            self._canvas.document.announced.emit(f"Saved {path.name}")
