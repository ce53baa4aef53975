"""A result's work list, and where each of its rows stands under a study's reviews.

A review is of the values that the user saw. An acceptance holds only while those are still recommended, so nothing
unseen is ever exported. A rejection or an override holds until the recommendation moves by the threshold.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import Any

from scstudio.core.declarations.model import Model
from scstudio.core.fields.catalog import FieldCatalog, storage_key
from scstudio.core.fields.field import Field
from scstudio.core.problems import BadValueError, InputError, Problem, did_you_mean, quote
from scstudio.core.results import Output, Result, Table
from scstudio.core.study.records import Review, StudyData, Threshold, Values
from scstudio.core.views import WorkList

REVIEW_COLUMN = "review"
THRESHOLD_SHARE = Field("share", "Share", unit="%", minimum=0)
THRESHOLD_AMOUNT = Field("amount", "Amount", minimum=0)


class Status(StrEnum):
    OPEN = "to review"
    CHANGED = "review again"
    ACCEPTED = "accepted"
    OVERRIDDEN = "overridden"
    REJECTED = "rejected"
    SMALL = "below threshold"


WAITING = (Status.OPEN, Status.CHANGED)
EXPORTED = (Status.ACCEPTED, Status.OVERRIDDEN)


def parse_threshold(share: object, amount: object) -> Threshold:
    try:
        return Threshold(THRESHOLD_SHARE.parse(share) or 0, THRESHOLD_AMOUNT.parse(amount) or 0)
    except BadValueError as error:
        raise InputError(Problem(error.message, error.mend, "Threshold")) from None


def work_list_of(result: Result, model: Model | None) -> WorkList | None:
    views = result.views_with(model.views if model else ())
    return next((view for view in views if isinstance(view, WorkList) and view.table in result.tables), None)


def with_reviews(result: Result, model: Model | None, study: StudyData, catalog: FieldCatalog) -> Result:
    """The result as it is exported: any work list is in order, and says where each row stands."""
    if not (view := work_list_of(result, model)):
        return result
    recommendations = Recommendations(result, model, catalog)
    outputs = [Output(REVIEW_COLUMN, "Review", table=view.table)]
    for name in view.parameters:
        output = result.output(name, view.table)
        outputs.append(replace(output, name=_override_column(name), label=f"{output.label}, overridden"))
    tables = result.tables | {view.table: recommendations.reviewed_table(study)}
    return replace(result, tables=tables, outputs=(*result.outputs, *outputs))


class Recommendations:
    """Rows are those of the result's table. `keys` and `fields` give each parameter's storage key and its field."""

    def __init__(self, result: Result, model: Model | None, catalog: FieldCatalog) -> None:
        view = work_list_of(result, model)
        if view is None:
            message = f"{model.title if model else 'This result'} gives no list of recommendations."
            raise InputError(Problem(message, "Run a model that recommends parameters, such as reorder points."))
        self.result, self.view, self.table = result, view, result.tables[view.table]
        own = {field.name: storage_key(model.id, field) for field in model.stage_fields} if model else {}
        self.keys = {name: own.get(name, name) for name in view.parameters}
        self.fields = {name: catalog.field("stage", key) or self._plain_field(name) for name, key in self.keys.items()}

    def label(self, parameter: str) -> str:
        return self.result.output(parameter, self.view.table).label

    def largest_first(self) -> list[int]:
        changes = self.table[self.view.change]
        return sorted(range(len(self.table)), key=lambda row: -abs(changes[row] or 0))

    def rows_of(self, stages: Sequence[str]) -> list[int]:
        """By stage name. One name may stand by itself."""
        rows = {name: row for row, name in enumerate(self.table["name"])}
        names = [stages] if isinstance(stages, str) else stages
        for name in (name for name in names if name not in rows):
            mend = f"{did_you_mean(name, rows)}Use a name from the list."
            raise InputError(Problem(f"There is no recommendation for {quote(name)}.", mend))
        return [rows[name] for name in names]

    def recommended(self, row: int) -> dict[str, Any]:
        return {name: self.table.columns[name][row] for name in self.view.parameters}

    def today(self, row: int) -> dict[str, Any]:
        return {name: self.table.columns[self.view.current(name)][row] for name in self.view.parameters}

    def overrides(self, study: StudyData, row: int) -> Values:
        review = study.reviews.get(self.table.stage_ids[row])
        return {name: value for name, value in review.overrides.items() if name in self.keys} if review else {}

    def values(self, study: StudyData, row: int) -> dict[str, Any]:
        """The recommended values, with the user's own in their place."""
        return {**self.recommended(row), **self.overrides(study, row)}

    def threshold(self, study: StudyData) -> Threshold:
        return study.threshold or Threshold(self.view.threshold)

    def status(self, study: StudyData, row: int) -> Status:
        review, threshold = study.reviews.get(self.table.stage_ids[row]), self.threshold(study)
        if review and _holds(review, self.recommended(row), threshold.share):
            if review.verdict == "rejected":
                return Status.REJECTED
            return Status.OVERRIDDEN if review.overrides else Status.ACCEPTED
        if (review and review.overrides) or self._is_worth_making(row, threshold):
            return Status.CHANGED if review else Status.OPEN
        return Status.SMALL

    def statuses(self, study: StudyData) -> list[Status]:
        return [self.status(study, row) for row in range(len(self.table))]

    def rows_that_are(self, study: StudyData, wanted: Sequence[Status]) -> list[int]:
        return [row for row, status in enumerate(self.statuses(study)) if status in wanted]

    def reviewed_table(self, study: StudyData) -> Table:
        """The table, largest change first, with each row's status and the user's values as `override_NAME`."""
        order, statuses = self.largest_first(), self.statuses(study)
        overrides = [self.overrides(study, row) for row in order]
        columns = {name: [cells[row] for row in order] for name, cells in self.table.columns.items()}
        columns[REVIEW_COLUMN] = [statuses[row].value for row in order]
        columns |= {_override_column(name): [each.get(name) for each in overrides] for name in self.view.parameters}
        return Table(columns, stage_ids=[self.table.stage_ids[row] for row in order])

    def accept(self, study: StudyData, rows: Iterable[int]) -> None:
        """Accept the rows as they are shown, and so with any values that the user has overridden."""
        for row in rows:
            self._keep(study, row, Review("accepted", self.recommended(row), self.overrides(study, row)))

    def reject(self, study: StudyData, rows: Iterable[int]) -> None:
        for row in rows:
            self._keep(study, row, Review("rejected", self.recommended(row), {}))

    def reopen(self, study: StudyData, rows: Iterable[int]) -> None:
        for row in rows:
            study.reviews.pop(self.table.stage_ids[row], None)

    def override(self, study: StudyData, entered: Mapping[int, Mapping[str, object]]) -> None:
        """Accept each row with these values in place of the model's. A blank gives the model's back.

        Raises `InputError`, and then changes nothing.
        """
        reviews = {row: self._overridden(study, row, values) for row, values in entered.items()}
        for row, review in reviews.items():
            self._keep(study, row, review)

    def _overridden(self, study: StudyData, row: int, entered: Mapping[str, object]) -> Review:
        place, recommended = f"Stage {quote(self.table['name'][row])}", self.recommended(row)
        overrides = dict(self.overrides(study, row))
        for name, value in entered.items():
            if name not in self.fields:
                mend = f"{did_you_mean(name, self.fields)}The parameters are {', '.join(self.fields)}."
                raise InputError(Problem(f"There is no parameter called {quote(name)}.", mend, place))
            try:
                overrides[name] = self.fields[name].parse(value)
            except BadValueError as error:
                raise InputError(Problem(error.message, error.mend, f"{place}, {self.label(name)}")) from None
        overrides = {
            name: value for name, value in overrides.items() if value is not None and value != recommended[name]
        }
        low, high = ({**recommended, **overrides}.get(name) for name in ("reorder_point", "order_up_to"))
        if low is not None and high is not None and high < low:
            cell = self.result.units.cell
            message = f"The reorder point, {cell(low)}, would be above the order-up-to level, {cell(high)}."
            raise InputError(Problem(message, "Override both.", place))
        return Review("accepted", recommended, overrides)

    def _keep(self, study: StudyData, row: int, review: Review) -> None:
        if (stage_id := self.table.stage_ids[row]) in study.stages:
            study.reviews[stage_id] = review

    def _is_worth_making(self, row: int, threshold: Threshold) -> bool:
        """Only the parameters that have a value today can be compared. A stage that has none needs them all."""
        columns, compared = self.table.columns, False
        worth = columns[self.view.change][row]
        if worth is not None and abs(worth) < threshold.amount:
            return False
        for name in self.view.parameters:
            if (today := columns[self.view.current(name)][row]) is not None:
                if _moves(today, columns[name][row], threshold.share):
                    return True
                compared = True
        return not compared

    def _plain_field(self, name: str) -> Field:
        output = self.result.output(name, self.view.table)
        is_text = any(isinstance(value, str) for value in self.table[name])
        return Field("value", output.label, "text" if is_text else "number", unit=output.unit)


def _override_column(parameter: str) -> str:
    return f"override_{parameter}"


def _holds(review: Review, recommended: Values, share: float) -> bool:
    if review.recommended == recommended:
        return True
    not_exported = recommended if review.verdict == "rejected" else review.overrides
    return review.recommended.keys() == recommended.keys() and not any(
        _moves(seen, recommended[name], share if name in not_exported else 0)
        for name, seen in review.recommended.items()
    )


def _moves(old: object, new: object, share: float) -> bool:
    """Whether they differ by at least this share of the old, and by more than rounding error."""
    if not (isinstance(old, int | float) and isinstance(new, int | float)):
        return old != new
    return not math.isclose(old, new, rel_tol=1e-9) and abs(new - old) >= share * abs(old) * (1 - 1e-9)
