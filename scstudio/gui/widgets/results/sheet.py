"""One result laid out: its headline, its charts, its tables and its notices."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from scstudio.core.results import Result
from scstudio.core.views import Chart, CustomView, View
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import column, scrolling, splitter
from scstudio.gui.widgets.results.headline import HeadlinePanel
from scstudio.gui.widgets.results.notices import NoticeStrip
from scstudio.gui.widgets.results.view_tabs import ViewTabs

# A narrow sheet has more need of them.
_HEIGHT_FOR_TWO_TIERS, _HEIGHT_IF_NARROW, _NARROW = 520, 380, 1100


class ResultSheet(QWidget):
    """`controls` stand under the headline. Given the height, the tables go under the rest, at full width."""

    def __init__(self, document: Document, appearance: Appearance, controls: QWidget) -> None:
        super().__init__()
        self._document, self._had_charts = document, True
        self.headline = HeadlinePanel(controls)
        self.charts, self.tables = ViewTabs(document, appearance), ViewTabs(document, appearance)
        figures = scrolling(self.headline)
        figures.setMinimumWidth(280)
        self._overview = splitter(Qt.Orientation.Horizontal, (figures, 330, 1), (self.charts, 400, 2))
        self.splitter = splitter(Qt.Orientation.Horizontal, (self._overview, 730, 1), (self.tables, 636, 1))
        self.notices = NoticeStrip()
        self.setLayout(layout := column(self.splitter, self.notices, spacing=0))
        layout.setStretch(0, 1)
        document.filter.changed.connect(self._show_scope)
        self.setFocusProxy(self.tables)

    def show_result(
        self, result: Result, declared: Sequence[View], earlier: Result | None = None, shown_elsewhere: str = ""
    ) -> None:
        metrics = [] if result.experiment else result.headline(declared)
        wording = self._document.wording
        notices = [wording.text(notice) for notice in result.notices if notice != shown_elsewhere]
        self.headline.show_result(result, metrics)
        self.notices.show_notices(notices)
        self.headline.show_change(result, earlier, metrics[:1])
        charts = [view for view in result.views_with(declared) if isinstance(view, Chart | CustomView)]
        self.charts.show_views(charts, result)
        self.tables.show_views(result.table_views(declared), result)
        if bool(charts) != self._had_charts:
            self._had_charts = bool(charts)
            self._share_out()

    def resizeEvent(self, event: QResizeEvent) -> None:
        needed = _HEIGHT_IF_NARROW if self.width() < _NARROW else _HEIGHT_FOR_TWO_TIERS
        wanted = Qt.Orientation.Vertical if self.height() >= needed else Qt.Orientation.Horizontal
        if wanted != self.splitter.orientation():
            self.splitter.setOrientation(wanted)
            self._share_out()

    def _share_out(self) -> None:
        """Splitters scale these sizes to the room that they have."""
        if self.splitter.orientation() == Qt.Orientation.Vertical:
            self.splitter.setSizes([round(self.height() * share) for share in (0.4, 0.6)])
            self._overview.setSizes([round(self.width() * share) for share in (0.33, 0.67)])
        else:
            left = round(self.width() * (0.535 if self._had_charts else 0.28))
            self.splitter.setSizes([left, self.width() - left])
            self._overview.setSizes([round(left * share) for share in (0.45, 0.55)])

    def _show_scope(self) -> None:
        self.headline.scope.setVisible(self._document.filter.matching is not None)
