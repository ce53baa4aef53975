"""The one filter that governs the drawing, the tables, the charts and the exports."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Signal

from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.units import count_of
from scstudio.core.results import Output, Result
from scstudio.core.study.records import StudyData
from scstudio.core.tabulation.filtering import FilterData, StageColumn, StageFilter
from scstudio.core.tabulation.inputs import StageInputs
from scstudio.core.tabulation.narrowing import Excerpt, links_touching
from scstudio.core.views import View


class FilterState(QObject):
    """`matching` holds the ids of the stages that pass `wanted`, and is None while nothing is filtered.

    It follows edits and results. After an edit, `changed` comes before the document's other listeners have heard of it.
    """

    changed = Signal()  # `wanted` or `matching`
    columns_changed = Signal()  # a result has brought other columns to filter by

    def __init__(self, study: Callable[[], StudyData], catalog: Callable[[], FieldCatalog], parent: QObject) -> None:
        super().__init__(parent)
        self._study, self._catalog = study, catalog
        self._data = FilterData(StageInputs({}))
        self._links: frozenset[str] | None = None
        self.wanted = StageFilter()
        self.matching: frozenset[str] | None = None

    @property
    def matching_links(self) -> frozenset[str] | None:
        """The ids of the links that have a matching stage at either end."""
        if self._links is None and self.matching is not None:
            self._links = links_touching(self._study(), self.matching)
        return self._links

    @property
    def inputs(self) -> StageInputs:
        """The shown study's, by column."""
        self._data.inputs.follow(self._study().stages)
        return self._data.inputs

    @property
    def result_columns(self) -> list[Output]:
        return self._data.result_columns

    @property
    def knows_missed(self) -> bool:
        return self._data.missed is not None

    @property
    def count_text(self) -> str:
        """`12 of 300 stages`."""
        total = count_of(len(self._study().stages), "stage")
        return total if self.matching is None else f"{len(self.matching):,} of {total}"

    @property
    def description(self) -> str:
        """A sentence for an export to carry, or nothing."""
        if self.matching is None:
            return ""
        return f"Filtered to {self.count_text}: {self.wanted.describe(self._study().units())}."

    @property
    def excerpt(self) -> Excerpt | None:
        return None if self.matching is None else Excerpt(self.matching, self.description)

    def column(self, output: Output) -> StageColumn:
        self._data.inputs.follow(self._study().stages)
        return self._data.column(output, self._catalog())

    def set(self, wanted: StageFilter) -> None:
        if wanted != self.wanted:
            self.wanted = wanted
            self._match()
            self.changed.emit()

    def clear(self) -> None:
        self.set(StageFilter())

    def use_result(self, result: Result | None, declared: Sequence[View]) -> None:
        self._data.use_result(result, declared, self.wanted)
        self.columns_changed.emit()
        if self.wanted.missed or any(condition.column.table for condition in self.wanted.conditions):
            self.refresh()

    def refresh(self) -> None:
        before = self.matching
        self._match()
        if self.matching == before:
            self.matching = before  # so that what was worked out from it still holds
        else:
            self.changed.emit()

    def _match(self) -> None:
        if self.wanted:
            self._data.inputs.follow(self._study().stages)
        self.matching, self._links = self._data.matching(self.wanted, self._catalog()), None
