"""What an importer found, such as a demand history's fit: a table, and charts of the chosen row."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from scstudio.core.results import Result
from scstudio.core.study.records import StageRecord, StudyData
from scstudio.core.views import Chart
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import row
from scstudio.gui.widgets.results.view_tabs import ViewTabs
from scstudio.host.registry import Registry


class Findings(QWidget):
    def __init__(self, report: Result, registry: Registry, appearance: Appearance) -> None:
        super().__init__()
        # A document of its own carries the choice of row from the table to the charts.
        document = Document(registry, self)
        ids = [key for table in report.tables.values() for key in table.stage_ids]
        document.study = StudyData(stages={key: StageRecord(key, key, {}) for key in ids})
        document.select(ids[:1])
        self.tables, self.charts = ViewTabs(document, appearance), ViewTabs(document, appearance)
        layout = row(self.tables, self.charts, spacing=1)
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.setLayout(layout)
        self.tables.show_views(report.table_views(()), report)
        self.charts.show_views([view for view in report.views if isinstance(view, Chart)], report)
