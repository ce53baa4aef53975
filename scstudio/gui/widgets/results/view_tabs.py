"""Tabs of a result's views. Each is built when it is first shown, and one that fails spoils only its own tab."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from scstudio.core.recommendations import Recommendations
from scstudio.core.results import Result
from scstudio.core.tabulation.narrowing import narrow_for_chart, narrow_result
from scstudio.core.tabulation.outline import TableChoices
from scstudio.core.views import BarChart, Chart, CustomView, LineChart, TableView, WorkList
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import EmptyState, clear, column, panel, without_mnemonic
from scstudio.gui.widgets.results.rows import ResultRows
from scstudio.gui.widgets.results.table import ResultTable
from scstudio.gui.widgets.results.work_list.rows import ReviewRows
from scstudio.gui.widgets.results.work_list.view import WorkListView
from scstudio.gui.widgets.table_tools import TableTools
from scstudio.render.custom_views import custom_widget

TabView = TableView | Chart | CustomView


class ViewTabs(QTabWidget):
    """Where `reviews_allowed`, the result is the open study's, and its work list can be acted on."""

    save_requested = Signal()
    export_requested = Signal()

    def __init__(self, document: Document, appearance: Appearance) -> None:
        super().__init__()
        self._document, self._appearance = document, appearance
        self.reviews_allowed = False
        self._views: Sequence[TabView] = ()
        self._result: Result | None = None
        self._built: dict[int, QWidget] = {}
        self._choices: dict[tuple[str, str], TableChoices] = {}  # by model and title, from one answer to the next
        self._unfiltered: set[int] = set()  # the tabs that have yet to follow the filter
        self.tools = TableTools()
        self.setCornerWidget(self.tools)
        self.tools.act_on(None)
        self.tabBar().setAccessibleName("Views of the result")
        self.currentChanged.connect(self._build_current)
        appearance.changed.connect(self._rebuild)
        document.opened.connect(self._forget)
        document.filter.changed.connect(self._follow_filter)
        document.selection_changed.connect(self._follow_selection)

    @property
    def current_view(self) -> QWidget | None:
        return self._built.get(self.currentIndex())

    def show_views(self, views: Sequence[TabView], result: Result | None) -> None:
        self._result = None
        if views != self._views:
            self._views = views
            while page := self.widget(0):
                self.removeTab(0)
                page.deleteLater()
            for view in views:
                self.addTab(panel(column()), without_mnemonic(view.title))
        self._result = result
        self.setVisible(bool(views))
        self._rebuild()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._build_current()

    def _forget(self) -> None:
        self._choices = {}
        self.show_views((), None)

    def _follow_selection(self) -> None:
        for index, view in enumerate(self._views):
            if isinstance(view, LineChart) and view.by_stage:
                self._built.pop(index, None)
            elif isinstance(view, BarChart) and (mark := getattr(self._built.get(index), "mark_selection", None)):
                mark(self._document.selected_stages)
        if self.isVisible():
            self._build_current()

    def _follow_filter(self) -> None:
        self._unfiltered = set(self._built)
        if self.isVisible():  # out of sight, it costs a change of the filter nothing
            self._build_current()

    def _rebuild(self) -> None:
        self._built, self._unfiltered = {}, set()
        self._build_current()

    def _build_current(self) -> None:
        index, page = self.currentIndex(), self.currentWidget()
        if self._result is None or index < 0 or not (layout := page.layout()):
            return
        if index in self._unfiltered:
            self._unfiltered.discard(index)
            if index in self._built and (table := _table_in(self._built[index])):
                table.rows.arrange()
            else:
                self._built.pop(index, None)
        if index not in self._built:
            widget = self._built[index] = self._make_or_explain(self._views[index], self._result)
            if (new := _table_in(widget)) and (old := _table_in(page)):
                new.take_over_from(old)
            clear(layout)
            layout.addWidget(widget)
        table = _table_in(self._built[index])
        self.tools.act_on(table.rows if table else None)

    def _make_or_explain(self, view: TabView, result: Result) -> QWidget:
        fault = ""
        try:
            widget = self._make(view, result)
        except (Exception, SystemExit) as error:
            fault = f"The view '{view.title}' failed: {type(error).__name__}: {error}"
            widget = EmptyState("This view could not be drawn", fault)
        self._document.registry.note_fault(result.model, f"view {view.title}", fault)
        return widget

    def _make(self, view: TabView, result: Result) -> QWidget:
        document, theme = self._document, self._appearance.theme
        if isinstance(view, TableView):
            first = TableChoices(view.sort_by, descending=True)
            choices = self._choices.setdefault((result.model, view.title), first)
            if isinstance(view, WorkList) and self.reviews_allowed:
                work = Recommendations(result, document.registry.models.get(result.model), document.registry.catalog)
                work_list = WorkListView(ReviewRows(work, document, theme, choices))
                work_list.export_requested.connect(self.export_requested, Qt.ConnectionType.QueuedConnection)
                return work_list
            return ResultTable(view.title, ResultRows(view, result, document, theme, choices))
        stages = document.filter.matching
        if isinstance(view, CustomView):
            links = document.filter.matching_links or ()
            return custom_widget(view, result if stages is None else narrow_result(result, stages, links))
        narrowed = None if stages is None else narrow_for_chart(result, view, stages, document.shown)
        if narrowed and not all(map(len, narrowed.tables.values())):
            return EmptyState("Nothing here matches the filter", "Change the filter, or clear it.")
        from scstudio.render.charts import chart_widget  # pyqtgraph would hold up the window's start

        note = "" if stages is None else "filtered" if narrowed else "unfiltered"
        chart = chart_widget(view, narrowed or result, theme, document.selected_stages, note=note)
        chart.footnote = document.filter.description if narrowed else ""
        chart.save_requested.connect(self.save_requested)
        chart.picked.connect(self._select)
        return chart

    def _select(self, stage_ids: list[str], link_ids: list[str]) -> None:
        self._document.select(stage_ids, link_ids, reveal=True)


def _table_in(widget: QWidget) -> ResultTable | None:
    """The widget itself, or the newest table inside it."""
    return widget if isinstance(widget, ResultTable) else next(reversed(list(widget.findChildren(ResultTable))), None)
