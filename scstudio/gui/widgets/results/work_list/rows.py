"""A work list's rows, with where each stands and the user's own values."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from scstudio.core.recommendations import REVIEW_COLUMN, Recommendations, Status
from scstudio.core.results import Output
from scstudio.core.study.records import StudyData
from scstudio.core.tabulation.columns import Rows
from scstudio.core.tabulation.outline import TableChoices
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import tooltip
from scstudio.gui.widgets.outline_grid import Index
from scstudio.gui.widgets.results.rows import ResultRows
from scstudio.render.theme import Theme

_Role = Qt.ItemDataRole
TITLES = {status: status.value.capitalize() for status in Status}
_HELP = (
    "Accepted and overridden rows are exported. Review again: the recommendation has changed since you saw it. "
    "Below threshold: the change is too small to be worth making."
)


class ReviewRows(ResultRows):
    """`wanted` is the one status to show, if any."""

    def __init__(self, work: Recommendations, document: Document, theme: Theme, choices: TableChoices) -> None:
        self.work, self._study = work, document.study
        self.wanted: Status | None = None
        self.statuses = work.statuses(self._study)
        self._row_of = {key: row for row, key in enumerate(work.table.stage_ids)}
        self._sizes = np.abs(np.nan_to_num(np.array(work.table[work.view.change], float)))
        super().__init__(work.view, work.result, document, theme, choices)
        self._lead_with_the_change()
        self._overridden: set[str] = set()
        self._put_reviews()

    def follow(self, study: StudyData) -> bool:
        """Whether anything has changed. Only the rows whose reviews differ are looked at again."""
        old, self._study = self._study, study
        if old.threshold != study.threshold:
            self.statuses = self.work.statuses(study)
        elif old.reviews == study.reviews:
            return False
        for key in (old.reviews.keys() | study.reviews.keys()) & self._row_of.keys():
            if old.reviews.get(key) is not study.reviews.get(key):
                self.statuses[self._row_of[key]] = self.work.status(study, self._row_of[key])
        self._put_reviews()
        if self.wanted or self.choices.group_by == REVIEW_COLUMN:
            self.arrange()
        return True

    def show_only(self, status: Status | None) -> None:
        self.wanted = status
        self.arrange()

    def take_over_from(self, old: ResultRows) -> None:
        if isinstance(old, ReviewRows) and old.wanted:
            self.show_only(old.wanted)

    def counts(self) -> Counter[Status]:
        """Of the rows that pass the filter."""
        return Counter(map(self.statuses.__getitem__, super().kept_rows().tolist()))

    def listed(self) -> list[int]:
        return list(self.outline.rows.tolist())

    def selected(self) -> list[int]:
        """The listed rows whose stages are selected, here or on the drawing."""
        chosen, ids = self.document.selected_stages, self.table.stage_ids
        return [row for row in self.listed() if ids[row] in chosen] if chosen else []

    def kept_rows(self) -> Rows:
        rows = super().kept_rows()
        if self.wanted:
            rows = rows[np.array([self.statuses[row] is self.wanted for row in rows.tolist()], bool)]
        return rows if self.work.view.sort_by else rows[np.argsort(-self._sizes[rows], kind="stable")]

    def texts_to_fit(self, column: int) -> list[str]:
        is_review = self.outputs[column].name == REVIEW_COLUMN
        return list(TITLES.values()) if is_review else super().texts_to_fit(column)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        row, name = self.outline.lines[index.row()], self.outputs[index.column()].name
        if row < 0 or role not in (_Role.ForegroundRole, _Role.FontRole, _Role.ToolTipRole):
            return super().data(index, role)
        is_own = name in self._overridden and name in self.work.overrides(self._study, row)
        if role == _Role.FontRole and is_own:
            return self.bold
        if role == _Role.ToolTipRole and is_own:
            recommended = self.result.units.cell(self.table[name][row], self.work.fields[name].unit)
            return tooltip(f"Your own value. The model recommends {recommended or 'none'}.")
        if role == _Role.ForegroundRole and (color := self.theme.accent if is_own else self._color(row, name)):
            return QColor(color)
        return super().data(index, role)

    def _color(self, row: int, name: str) -> str:
        theme, status = self.theme, self.statuses[row]
        if name == REVIEW_COLUMN and status is not Status.SMALL:
            colors = {Status.ACCEPTED: theme.good, Status.OVERRIDDEN: theme.good, Status.CHANGED: theme.caution}
            return (colors | {Status.REJECTED: theme.error}).get(status, "")
        return theme.muted if status in (Status.SMALL, Status.REJECTED) else ""

    def _lead_with_the_change(self) -> None:
        """Unless the model has chosen an order: the worth, then today's beside the new, other figures, and labels.

        A column with nothing in it, such as a parameter that has no value today, starts hidden.
        """
        view, numbers = self.work.view, ("number", "integer")
        parameters = sorted(view.parameters, key=lambda name: self.work.fields[name].type not in numbers)
        leading = [view.change, *(each for name in parameters for each in (view.current(name), name))]
        order = list(view.columns) or ["name", *leading[:3], "description", *leading[3:]]
        places, labels = {name: place for place, name in enumerate(order)}, {each.name for each in self.groupings()}
        blank = (name for name, values in self.table.columns.items() if all(each in (None, "") for each in values))
        self._usual.difference_update(blank)
        self._usual.add("description")
        self.offered.sort(key=lambda each: (places.get(each.name, len(places)), each.name in labels))

    def _put_reviews(self) -> None:
        own = {
            self._row_of[key]: review.overrides
            for key, review in self._study.reviews.items()
            if review.overrides and key in self._row_of
        }
        before, self._overridden = self._overridden, self.work.keys.keys() & set().union(*own.values())
        for name in before | self._overridden:
            values = list(self.table[name])
            for row, overrides in own.items():
                values[row] = overrides.get(name, values[row])
            self._usual.add(name)
            self.put_column(self.result.output(name, self.work.view.table), values)
        output = Output(REVIEW_COLUMN, "Review", table=self.work.view.table, help=_HELP)
        self.put_column(output, list(map(TITLES.__getitem__, self.statuses)))
