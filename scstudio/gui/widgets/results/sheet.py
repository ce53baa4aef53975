"""One result laid out: its headline, its charts and its tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from scstudio.core.results import Result
from scstudio.core.views import Chart, CustomView, View
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import column, scrolling, splitter
from scstudio.gui.widgets.results.headline import HeadlinePanel
from scstudio.gui.widgets.results.view_tabs import ViewTabs


class ResultSheet(QWidget):
    """`controls` stand under the headline."""

    def __init__(self, document: Document, appearance: Appearance, controls: QWidget) -> None:
        super().__init__()
        self._document = document
        self.headline = HeadlinePanel(controls)
        self.charts, self.tables = ViewTabs(document, appearance), ViewTabs(document, appearance)
        figures = scrolling(self.headline)
        figures.setMinimumWidth(280)
        parts = (figures, 330, 0), (self.charts, 450, 2), (self.tables, 600, 3)
        self.splitter = splitter(Qt.Orientation.Horizontal, *parts)
        self.setLayout(column(self.splitter))
        self.setFocusProxy(self.tables)

    def show_result(
        self, result: Result, declared: Sequence[View], earlier: Result | None = None, shown_elsewhere: str = ""
    ) -> None:
        metrics = [] if result.experiment else result.headline(declared)
        wording = self._document.wording
        notices = [wording.text(notice) for notice in result.notices if notice != shown_elsewhere]
        self.headline.show_result(replace(result, notices=notices), metrics)
        self.headline.show_change(result, earlier, metrics[:1])
        charts = [view for view in result.views_with(declared) if isinstance(view, Chart | CustomView)]
        self.charts.show_views(charts, result)
        self.tables.show_views(result.table_views(declared), result)
