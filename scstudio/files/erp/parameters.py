"""The accepted parameters as rows for the ERP, in the headers, codes and units of the file that came in."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from fractions import Fraction
from typing import Any

from scstudio.core.fields.calendar import DAYS_IN
from scstudio.core.fields.field import Field
from scstudio.core.fields.numbers import tidy
from scstudio.core.problems import BadValueError, InputError, Problem, name_some, quote
from scstudio.core.recommendations import Recommendations
from scstudio.core.study.conventions import ColumnFormat, Conventions
from scstudio.core.study.conversion import converted
from scstudio.core.study.records import StageRecord, StudyData
from scstudio.tables.cover import LEVELS, daily_flows
from scstudio.tables.headers import fold_header
from scstudio.tables.measures import unit_factor

_USUAL_DECIMALS = 2
_USUAL_HEADERS = {"name": "Stage", "item": "Item", "location": "Location", "safety_stock": "Safety stock"}
# A file that has one header of a family gets the others from it too.
_FAMILIES = (
    {"reorder_point": "Min", "order_up_to": "Max"},
    {"reorder_point": "Minimum", "order_up_to": "Maximum"},
    {"reorder_point": "Min Qty", "order_up_to": "Max Qty"},
    {"reorder_point": "Min Quantity", "order_up_to": "Max Quantity"},
    {"safety_stock": "EISBE", "reorder_point": "MINBE", "order_quantity": "BSTFE", "order_up_to": "MABST"},
)


class ParameterList:
    """`rows` has the header first. `notices` says wherever a cell is not simply the value that was accepted."""

    def __init__(self, recommendations: Recommendations, study: StudyData, chosen: Sequence[int]) -> None:
        self._study, self._conventions = study, study.conventions or Conventions()
        self._said: dict[str, list[str]] = defaultdict(list)
        self._flows: dict[str, float] | None = None
        by_id = {recommendations.table.stage_ids[row]: recommendations.values(study, row) for row in chosen}
        self._stages = [stage for stage in study.stages.values() if stage.id in by_id]
        columns: list[list[object]] = [
            [self._header(key), *(self._code(key, each) for each in self._stages)] for key in self._naming()
        ]
        places = {key: place for place, key in enumerate(self._conventions.columns)}
        for name, key in sorted(recommendations.keys.items(), key=lambda pair: places.get(pair[1], len(places))):
            field, values = recommendations.fields[name], [by_id[stage.id][name] for stage in self._stages]
            if key == "safety_stock" and key not in places and _follows_from_level(recommendations, places, by_id):
                continue
            if key in places or any(value is not None for value in values):
                columns.append(self._column(key, field, values))
                if places and key not in places:
                    self._said["The plan also needs {names}, which the imported file lacked."].append(
                        str(columns[-1][0])
                    )
        self.rows: list[Sequence[object]] = list(zip(*columns, strict=True))
        self.notices = [words.replace("{names}", name_some(names, 5)) for words, names in self._said.items()]

    def _naming(self) -> list[str]:
        """The columns that say which row is which."""
        columns, stages = self._conventions.columns, self._study.stages.values()
        if "name" in columns:
            return [key for key in columns if key in ("name", "item", "location")]
        sites = {(stage.values.get("item"), stage.values.get("location")) for stage in stages}
        if "item" not in columns and (len(sites) < len(stages) or not all(item for item, _ in sites)):
            return ["name"]
        wanted = ["item", "location"] if any(location for _, location in sites) else ["item"]
        ordered = [key for key in dict.fromkeys([*columns, *wanted]) if key in wanted]
        return [*ordered, "unit_of_measure"] if "unit_of_measure" in columns or self._conventions.units else ordered

    def _header(self, key: str, field: Field | None = None) -> str:
        columns = self._conventions.columns
        if key in columns:
            return columns[key].header
        for family in _FAMILIES:
            known = (fold_header(columns[each].header) == fold_header(family[each]) for each in family.keys() & columns)
            if key in family and any(known):
                return family[key]
        if field is None or key in _USUAL_HEADERS:
            return _USUAL_HEADERS.get(key, "Unit of measure")
        return self._study.units().heading(field.label, "" if field.unit == "units" else field.unit)

    def _code(self, key: str, stage: StageRecord) -> str | None:
        if key == "unit_of_measure":
            return self._conventions.units.get(stage.name) or stage.values.get(key)
        text = stage.values.get(key) or (stage.name if key in ("name", "item") else "")
        return self._conventions.codes.get(key, {}).get(text, text) or None

    def _column(self, key: str, field: Field, values: Sequence[Any]) -> list[object]:
        column = self._conventions.columns.get(key) or ColumnFormat(self._header(key, field))
        decimals, cells = self._decimals(column, field), list[object]([column.header])
        if column.days and key in LEVELS:
            self._said[f"{quote(column.header)} is a time of cover, worked out from each stage's mean demand."] = []
        for stage, value in zip(self._stages, values, strict=True):
            if isinstance(value, str):
                cells.append(self._text(key, column, stage, value))
            elif isinstance(value, bool) or value is None:
                cells.append(field.to_text(value) or None)
            else:
                number = self._in_files_unit(key, field, column, stage, value)
                cells.append(None if number is None else self._rounded(number, decimals, column))
        return cells

    def _text(self, key: str, column: ColumnFormat, stage: StageRecord, text: str) -> str:
        codes = self._conventions.codes.get(key, {})
        if codes and text not in codes:
            words = f"The file had no code for {quote(text)} under {quote(column.header)}. Enter it at {{names}}."
            self._said[words].append(stage.name)
        return codes.get(text, text)

    def _in_files_unit(
        self, key: str, field: Field, column: ColumnFormat, stage: StageRecord, value: float
    ) -> float | None:
        if field.minimum is not None and value < field.minimum:
            words = f"{quote(column.header)} is raised to {field.to_text(field.minimum)} at {{names}}."
            self._said[words].append(stage.name)
            value = field.minimum
        if column.days and key in LEVELS:
            return self._as_cover(column, stage, value)
        if column.days:
            ratio = Fraction(column.days).limit_denominator(10**4) / DAYS_IN[self._study.units().period]
            value = converted(Field(field.name, field.label, scaling=field.time_scaling), value, ratio)
        if field.unit.startswith("units") and (unit := self._conventions.units.get(stage.name)):
            try:
                value *= unit_factor(stage.values.get("unit_of_measure", ""), unit)
            except BadValueError:
                message = f"Its unit of measure cannot be converted to the file's, {quote(unit)}."
                raise InputError(Problem(message, "Refresh the study.", f"Stage {quote(stage.name)}")) from None
        return 100 * value if column.percent else value

    def _as_cover(self, column: ColumnFormat, stage: StageRecord, units: float) -> float | None:
        self._flows = daily_flows(self._study) if self._flows is None else self._flows
        if flow := self._flows.get(stage.id):
            return units / flow / column.days
        if units:
            self._said[f"{quote(column.header)} is blank at {{names}}, where there is no demand."].append(stage.name)
        return None if units else 0

    def _decimals(self, column: ColumnFormat, field: Field) -> int | None:
        """Quantities share the finest that any of them had in the file. A share is never rounded."""
        if field.unit in ("%", ""):
            return None
        alike = [column]
        if field.unit == "units" and not column.days:
            quantities = (*LEVELS, "on_hand", "on_order", "minimum_order", "order_multiple")
            alike += [each for key, each in self._conventions.columns.items() if key in quantities and not each.days]
        return max((each.decimals for each in alike if each.decimals is not None), default=_USUAL_DECIMALS)

    def _rounded(self, number: float, decimals: int | None, column: ColumnFormat) -> float:
        """Upwards, since less stock could miss the target."""
        if decimals is None:
            return tidy(number)
        rounded = tidy(math.ceil(tidy(number * 10**decimals)) / 10**decimals)
        if not decimals and rounded != tidy(number):
            self._said[f"{quote(column.header)} is rounded up to whole numbers, like the file's quantities."] = []
        return rounded


def _follows_from_level(
    recommendations: Recommendations, columns: Container[str], accepted: Mapping[str, Mapping[str, Any]]
) -> bool:
    """A reorder point holds the safety stock, and an ERP that was given both might add them."""
    if "reorder_point" not in columns or not {"reorder_point", "safety_stock"} <= recommendations.keys.keys():
        return False
    recommended = dict(zip(recommendations.table.stage_ids, recommendations.table["safety_stock"], strict=True))
    return all(values["safety_stock"] == recommended[key] for key, values in accepted.items())
