"""Colours and sizes the drawing by any input or any column of the result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.units import Units
from scstudio.core.results import Output, Result, Total
from scstudio.core.study.records import StudyData
from scstudio.render.marks import Figures, LazyMarks, Legend, Mark, Marks, laid_over, ramp_level

_MOST_CATEGORIES = 7
_UNMARKED = Mark("")


class Measure(NamedTuple):
    """A stage field by its storage key, or a column of the result's `stages` table."""

    of_result: bool
    key: str
    label: str
    unit: str
    numeric: bool
    total: Total = ""

    @property
    def output(self) -> Output:
        return Output(self.key, self.label, unit=self.unit, total=self.total)

    def values(self, study: StudyData, result: Result | None) -> dict[str, Any]:
        """By stage id, leaving out blanks."""
        if not self.of_result:
            found = {key: stage.values.get(self.key) for key, stage in study.stages.items()}
        elif result and "stages" in result.tables and self.key in result.tables["stages"].columns:
            found = dict(zip(result.tables["stages"].stage_ids, result.tables["stages"][self.key], strict=False))
        else:
            found = {}
        return {
            key: value for key, value in found.items() if value is not None and (_is_number(value) or not self.numeric)
        }


def available_measures(study: StudyData, catalog: FieldCatalog, result: Result | None) -> list[Measure]:
    """The result's columns, and the inputs that some stage has."""
    measures = []
    if result and "stages" in result.tables:
        for each in result.shown_columns("stages")[1:]:
            numeric = not any(isinstance(value, str) for value in result.tables["stages"][each.name])
            measures.append(
                Measure(True, each.name, each.label, each.unit, numeric, "none" if each.weight else each.totalled_by)
            )
    used: set[str] = set().union(*(stage.values for stage in study.stages.values()))
    fields = [
        (key, f) for key, f in catalog.fields_among("stage", used).items() if f.type not in ("list", "table", "series")
    ]
    return measures + [Measure(False, key, f.label, f.unit, f.type in ("number", "integer")) for key, f in fields]


def color_marks(measure: Measure, values: Mapping[str, Any], units: Units) -> Marks:
    if not values:
        return Marks()
    if not measure.numeric:
        texts = {key: value if type(value) is str else units.cell(value) for key, value in values.items()}
        common = [name for name, _ in Counter(texts.values()).most_common()]
        names = common if len(common) <= _MOST_CATEGORIES else [*common[: _MOST_CATEGORIES - 1], "other"]
        index = {name: min(place, _MOST_CATEGORIES - 1) for place, name in enumerate(common)}
        categories = {key: index[text] for key, text in texts.items()}
        named = LazyMarks(texts, lambda key: Mark(texts[key], category=categories[key]))
        return Marks(named, Legend(color_label=measure.label, categories=tuple(names)), categories=categories)
    low, high = min(values.values()), max(values.values())

    def mark_of(stage_id: str) -> Mark:
        value = values[stage_id]
        level, figure = ramp_level(value, low, high), units.amount(value, measure.unit)[0]
        return Mark(units.text(value, measure.unit), level=level, value_text=figure)

    legend = Legend(
        color_label=measure.label, low=units.amount(low, measure.unit)[0], high=units.text(high, measure.unit)
    )
    ranking = sorted(values, key=values.__getitem__, reverse=True)
    return Marks(LazyMarks(values, mark_of), legend, ranking, figures=Figures(measure.output, values, units))


def with_sizes(marks: Marks, figures: Figures) -> Marks:
    output, values, units = figures[:3]
    largest = max(map(abs, values.values()), default=0)
    if not largest:
        return marks
    sized = LazyMarks(values, lambda key: marks.by_stage.get(key, _UNMARKED)._replace(size=abs(values[key]) / largest))
    legend = replace(marks.legend or Legend(), size_label=f"{output.label}, up to {units.text(largest, output.unit)}")
    return replace(marks, by_stage=laid_over(marks.by_stage, sized), legend=legend, sizes=figures)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300
