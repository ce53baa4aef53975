"""Which stages to look at: by text, by the values of labels, by a range of any column, and by missed targets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.units import Units
from scstudio.core.results import Output, Result
from scstudio.core.study.index import StageSet, membership
from scstudio.core.tabulation.inputs import StageInputs
from scstudio.core.views import Overlay, TableView, View

BLANK = "(blank)"
_VALUES_NAMED = 4


class StageColumn(NamedTuple):
    """Values with the id of the stage that each belongs to. A stage may have several, or none."""

    stage_ids: Sequence[str]
    values: Sequence[Any]


@dataclass(frozen=True)
class OneOf:
    """Keeps the stages whose `column` holds one of these values, where None is blank.

    A column with no `table` is an input, named by its storage key. Any other is a column of that table of the result.
    """

    column: Output
    values: frozenset[str | bool | None]

    def test(self, values: Sequence[Any]) -> list[bool]:
        wanted = self.values
        return [not isinstance(value, list) and value in wanted for value in values]

    def describe(self, units: Units) -> str:
        names = sorted(units.cell(value) or BLANK for value in self.values)
        if len(names) > _VALUES_NAMED:
            names[_VALUES_NAMED - 1 :] = [f"{len(names) - _VALUES_NAMED + 1:,} others"]
        listed = f"{', '.join(names[:-1])} or {names[-1]}" if len(names) > 1 else "".join(names) or "nothing"
        return f"{self.column.label} is {listed}"


@dataclass(frozen=True)
class Between:
    """Keeps the stages whose `column` is a number from `low` to `high`, both included. None leaves that end open."""

    column: Output
    low: float | None = None
    high: float | None = None

    def test(self, values: Sequence[Any]) -> list[bool]:
        low = float("-inf") if self.low is None else self.low
        high = float("inf") if self.high is None else self.high
        return [isinstance(value, (int, float)) and low <= value <= high for value in values]

    def describe(self, units: Units) -> str:
        low, high = (units.text(end, self.column.unit) for end in (self.low, self.high))
        if low and high:
            return f"{self.column.label} is from {low} to {high}"
        return f"{self.column.label} is " + (f"at least {low}" if low else f"at most {high}" if high else "a number")


Condition = OneOf | Between


@dataclass(frozen=True)
class StageFilter:
    """A stage matches if it meets every part. The filter is false if it has no parts.

    Each word of `text` must be in the stage's name, its kind or one of its labels. `missed` keeps the stages that the
    result marks as a warning, such as those that miss their promise in a check.
    """

    text: str = ""
    conditions: tuple[Condition, ...] = ()
    missed: bool = False

    def __bool__(self) -> bool:
        return bool(self.text.strip() or self.conditions or self.missed)

    def condition_on(self, column: Output) -> Condition | None:
        return next((each for each in self.conditions if _place(each.column) == _place(column)), None)

    def without(self, column: Output) -> StageFilter:
        return replace(self, conditions=tuple(each for each in self.conditions if each != self.condition_on(column)))

    def with_condition(self, condition: Condition) -> StageFilter:
        """It replaces any other on the same column."""
        return replace(self, conditions=(*self.without(condition.column).conditions, condition))

    def describe(self, units: Units) -> str:
        parts = [f"the name or a label contains '{self.text.strip()}'"] if self.text.strip() else []
        parts += [condition.describe(units) for condition in self.conditions]
        return "; ".join([*parts, "a target is missed"] if self.missed else parts)


class FilterData:
    """The columns that a filter reads: the stages' inputs, and the results' columns that are tied to stages.

    A column outlives its result until another result has one of that name. So stages that were picked by their class
    in one model, or as missed in a check, stay picked while another model runs.
    """

    def __init__(self, inputs: StageInputs) -> None:
        self.inputs = inputs
        self.result_columns: list[Output] = []
        self.missed: frozenset[str] | None = None
        self._results: dict[tuple[str, str], StageColumn] = {}

    def use_result(self, result: Result | None, declared: Sequence[View], in_use: StageFilter) -> None:
        kept = {_place(condition.column) for condition in in_use.conditions}
        self._results = {place: column for place, column in self._results.items() if place in kept}
        self.result_columns = []
        missed = missed_stages(result, declared) if result else None
        self.missed = self.missed if missed is None and in_use.missed else missed
        for name, table in result.tables.items() if result else ():
            for output in result.shown_columns(name) if result and table.stage_ids else ():
                self.result_columns.append(output)
                self._results[_place(output)] = StageColumn(table.stage_ids, table[output.name])

    def column(self, output: Output, catalog: FieldCatalog) -> StageColumn:
        """An input that is blank has its default."""
        if output.table:
            return self._results.get(_place(output), StageColumn((), ()))
        values, field = self.inputs.column(output.name), catalog.field("stage", output.name)
        if field and (default := field.default) is not None:
            values = [default if value is None else value for value in values]
        return StageColumn(self.inputs.ids, values)

    def matching(self, wanted: StageFilter, catalog: FieldCatalog) -> frozenset[str] | None:
        """The ids of the stages that match, or None for a filter with no parts."""
        if not wanted:
            return None
        ids = self.inputs.ids
        found = membership(ids, self.missed or ()) if wanted.missed else np.ones(len(ids), np.bool_)
        for word in wanted.text.casefold().split():
            found &= self.inputs.containing(word)
        for condition in wanted.conditions:
            stage_ids, values = self.column(condition.column, catalog)
            passed = condition.test(values)
            found &= (
                np.array(passed, np.bool_) if stage_ids == ids else membership(ids, set(compress(stage_ids, passed)))
            )
        return StageSet.of(ids, found)


def missed_stages(result: Result, declared: Sequence[View]) -> frozenset[str] | None:
    """The stages that a table or the drawing marks as a warning, or None if the result judges no stage."""
    views = result.views_with(declared)
    marks = {(view.table, view.flag) for view in views if isinstance(view, TableView)}
    marks |= {(view.table, view.alert) for view in views if isinstance(view, Overlay)}
    columns = [
        StageColumn(table.stage_ids, table[column])
        for name, column in marks
        if (table := result.tables.get(name)) and table.stage_ids and column in table.columns
    ]
    if not columns:
        return None
    return frozenset(key for each in columns for key, value in zip(*each, strict=True) if value and value > 0)


def _place(column: Output) -> tuple[str, str]:
    return column.table, column.name
