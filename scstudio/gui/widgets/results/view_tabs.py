"""Tabs of a result's views. Each is built when it is first shown, and one that fails spoils only its own tab."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from scstudio.core.results import Result
from scstudio.core.views import Chart, CustomView, LineChart, TableView
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import EmptyState, clear, column, panel, without_mnemonic
from scstudio.gui.widgets.results.table import ResultTable
from scstudio.render.custom_views import custom_widget

TabView = TableView | Chart | CustomView


class ViewTabs(QTabWidget):
    save_requested = Signal()

    def __init__(self, document: Document, appearance: Appearance) -> None:
        super().__init__()
        self._document, self._appearance = document, appearance
        self._views: Sequence[TabView] = ()
        self._result: Result | None = None
        self._built: dict[int, QWidget] = {}
        self.tabBar().setAccessibleName("Views of the result")
        self.currentChanged.connect(self._build_current)
        appearance.changed.connect(self._rebuild)
        document.opened.connect(lambda: self.show_views((), None))  # a table hands on its order to the next result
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

    def _follow_selection(self) -> None:
        for index, view in enumerate(self._views):
            if isinstance(view, LineChart) and view.by_stage:
                self._built.pop(index, None)
        self._build_current()

    def _rebuild(self) -> None:
        self._built = {}
        self._build_current()

    def _build_current(self) -> None:
        index, page = self.currentIndex(), self.currentWidget()
        if self._result is None or index < 0 or index in self._built or not (layout := page.layout()):
            return
        view, fault = self._views[index], ""
        try:
            widget = self._make(view, self._result)
        except (Exception, SystemExit) as error:
            fault = f"The view '{view.title}' failed: {type(error).__name__}: {error}"
            widget = EmptyState("This view could not be drawn", fault)
        self._document.registry.note_fault(self._result.model, f"view {view.title}", fault)
        if isinstance(widget, ResultTable) and (old := page.findChildren(ResultTable)):
            widget.take_over_from(old[-1])
        clear(layout)
        layout.addWidget(widget)
        self._built[index] = widget

    def _make(self, view: TabView, result: Result) -> QWidget:
        if isinstance(view, TableView):
            return ResultTable(view, result, self._document, self._appearance.theme)
        if isinstance(view, CustomView):
            return custom_widget(view, result)
        from scstudio.render.charts import chart_widget  # pyqtgraph would hold up the window's start

        chart = chart_widget(view, result, self._appearance.theme, self._document.selected_stages)
        chart.save_requested.connect(self.save_requested)
        return chart
