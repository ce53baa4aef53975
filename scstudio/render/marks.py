"""What an answer puts on the drawing: a result's overlay, worked out stage by stage."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from scstudio.core.fields.units import Units
from scstudio.core.results import Output, Result, Table
from scstudio.core.views import Overlay


class Mark(NamedTuple):
    """`level` runs from 0 to 1 along the colour ramp. A stage has a triangle or a tinted card, not both."""

    caption: str
    triangle: bool = False
    level: float | None = None
    value_text: str = ""
    alert: bool = False
    category: int | None = None  # a colour of the chart palette, in place of the ramp
    size: float | None = None  # from 0 to 1: the area of a disc
    alert_count: int = 0  # of a folded card's stages

    @property
    def is_colored(self) -> bool:
        return self.triangle or self.alert or self.level is not None or self.category is not None


class LinkMark(NamedTuple):
    """`width` runs from 0 to 1, and `category` is a colour of the chart palette."""

    width: float = 0.0
    category: int = 0
    boundary: bool = False


@dataclass(frozen=True)
class Legend:
    marker_label: str = ""
    color_label: str = ""
    low: str = ""
    high: str = ""
    alert_label: str = ""
    playing: bool = False
    categories: tuple[str, ...] = ()
    size_label: str = ""
    link_labels: tuple[str, ...] = ()
    boundary_label: str = ""


class Figures(NamedTuple):
    """The numbers behind colours or sizes, for folded cards to total. `changes` are shown with their signs."""

    output: Output
    by_stage: Mapping[str, float]
    units: Units
    changes: bool = False
    weights: Mapping[str, float | None] | None = None  # of a weighted mean


class LazyMarks(Mapping[str, Mark]):
    """Words a stage's mark when it is first drawn, since most of a company's stages never are."""

    def __init__(self, stage_ids: Collection[str], mark_of: Callable[[str], Mark]) -> None:
        self._stage_ids, self._mark_of = stage_ids, mark_of
        self._made: dict[str, Mark] = {}

    def __getitem__(self, stage_id: str) -> Mark:
        if stage_id not in self._made:
            if stage_id not in self._stage_ids:
                raise KeyError(stage_id)
            self._made[stage_id] = self._mark_of(stage_id)
        return self._made[stage_id]

    def __iter__(self) -> Iterator[str]:
        return iter(self._stage_ids)

    def __len__(self) -> int:
        return len(self._stage_ids)


@dataclass
class Marks:
    """`figures`, `sizes`, `alerts` and `categories` (places among the legend's) are what folded cards sum up."""

    by_stage: Mapping[str, Mark] = field(default_factory=dict)
    legend: Legend | None = None
    # The ids of the stages with the largest values first, to name when cards are too small to read.
    ranking: list[str] = field(default_factory=list)
    stale: bool = False
    by_link: dict[str, LinkMark] = field(default_factory=dict)
    figures: Figures | None = None
    sizes: Figures | None = None
    alerts: Collection[str] = ()
    categories: Mapping[str, int] = field(default_factory=dict)


def overlay_marks(result: Result, overlay: Overlay) -> Marks:
    marks = _stage_marks(result, overlay)
    table = result.tables.get("links")
    names = (overlay.link_width, overlay.link_category, overlay.link_boundary)
    if table is None or not any(names):
        return marks
    widths, categories, boundaries = (table[name] if name else [None] * len(table) for name in names)
    kinds = list(dict.fromkeys(str(each) for each in categories if each))
    widest = max(filter(None, widths), default=0)
    for link_id, width, category, boundary in zip(table.link_ids, widths, categories, boundaries, strict=True):
        share = (
            math.sqrt(width / widest) if width and width > 0 else 0.3 if category and not overlay.link_width else 0.0
        )
        if share or boundary:
            marks.by_link[link_id] = LinkMark(share, kinds.index(str(category)) if category else 0, bool(boundary))
    width_label, _, boundary_label = (result.output(name, "links").label for name in names)
    labels = tuple(kinds or ([width_label] if widest > 0 else []))
    marks.legend = replace(
        marks.legend or Legend(), link_labels=labels, boundary_label=boundary_label if any(boundaries) else ""
    )
    return marks


def _stage_marks(result: Result, overlay: Overlay) -> Marks:
    table = result.tables.get(overlay.table)
    if table is None or not table.stage_ids:
        return Marks()
    if overlay.change:
        return _change_marks(result, overlay)
    blank = [None] * len(table)
    markers, colors, captions = (
        table[name] if name else blank for name in (overlay.marker, overlay.color, overlay.caption)
    )
    marker, color, caption = (
        result.output(name, overlay.table) for name in (overlay.marker, overlay.color, overlay.caption)
    )
    shown = [bool(value and value > 0) if overlay.marker else True for value in markers]
    rows = dict(zip(table.stage_ids, count()))
    values = {
        key: value for key, value, on in zip(table.stage_ids, colors, shown, strict=True) if on and value is not None
    }
    low, high = min(values.values(), default=0), max(values.values(), default=0)
    alerts = {
        key: size
        for key, size in zip(table.stage_ids, table[overlay.alert] if overlay.alert else blank, strict=True)
        if size and size > 0
    }
    alert, units = result.output(overlay.alert, overlay.table), result.units

    def mark_of(stage_id: str) -> Mark:
        row = rows[stage_id]
        triangle = bool(overlay.marker) and shown[row]
        text = units.text(markers[row], marker.unit) if triangle else units.text(captions[row], caption.unit)
        if text and not triangle:
            text = f"{overlay.caption_prefix} {text}".strip()
        mark = Mark(text, triangle)
        if stage_id in values:
            level = ramp_level(values[stage_id], low, high)
            mark = Mark(text, triangle, level, units.amount(values[stage_id], color.unit)[0])
        if stage_id in alerts:
            shortfall = "−" + units.text(alerts[stage_id], alert.unit)
            mark = mark._replace(alert=True, value_text=mark.value_text or shortfall)
        return mark

    ranking = [
        *sorted(alerts, key=alerts.__getitem__, reverse=True),
        *sorted(values, key=values.__getitem__, reverse=True),
    ]
    marks = Marks(LazyMarks(rows, mark_of), ranking=list(dict.fromkeys(ranking)), alerts=alerts)
    for output, column in ((color, colors), (marker, markers), (caption, captions)):
        if known := {
            key: each for key, each in zip(table.stage_ids, column, strict=True) if isinstance(each, (int, float))
        }:
            marks.figures = Figures(output, known, units, weights=weights_of(output, table))
            break
    if values or alerts or (overlay.marker and any(shown)):
        marks.legend = Legend(
            marker.label if overlay.marker else "",
            f"{color.label} {units.amount(high, color.unit)[1]}".strip() if values else "",
            units.amount(low, color.unit)[0],
            units.amount(high, color.unit)[0],
            alert_label=alert.label if alerts else "",
        )
    return marks


def _change_marks(result: Result, overlay: Overlay) -> Marks:
    """Where a stage has several rows, the last is shown. A change within its margin is not coloured."""
    table, output = result.tables[overlay.table], result.output(overlay.change, overlay.table)
    margins = table.columns.get(output.margin) or [None] * len(table)
    changes = dict(zip(table.stage_ids, zip(table[overlay.change], margins, strict=True), strict=True))
    by_stage = {}
    for stage_id, (change, margin) in changes.items():
        if change:
            text, clear = result.units.change(change, output.unit, margin), abs(change) > (margin or 0)
            by_stage[stage_id] = Mark(text, value_text=text, category=int(change > 0) if clear else None)
    figures = Figures(output, {key: changes[key][0] for key in by_stage}, result.units, changes=True)
    marks = Marks(by_stage, figures=figures)
    marks.ranking = sorted(marks.by_stage, key=lambda key: -abs(changes[key][0]))
    whose = "".join(f": {name}" for name in table.columns.get("scenario", [])[-1:])
    marks.legend = Legend(color_label=output.label + whose, categories=("lower", "higher"))
    return marks


def weights_of(output: Output, table: Table) -> Mapping[str, float | None] | None:
    return dict(zip(table.stage_ids, table[output.weight], strict=True)) if output.weight in table.columns else None


def laid_over(below: Mapping[str, Mark], above: Mapping[str, Mark]) -> Mapping[str, Mark]:
    return LazyMarks(dict.fromkeys([*below, *above]), lambda key: above.get(key) or below[key])


def ramp_level(value: float, low: float, high: float) -> float:
    """On a square-root scale, since a few stages usually dwarf the rest."""
    return math.sqrt((value - low) / (high - low)) if high > low else 0.6


def overlay_details(result: Result, overlay: Overlay, stage_id: str) -> list[tuple[str, str]]:
    """Labels and figures for one stage's tooltip."""
    table = result.tables.get(overlay.table)
    if table is None or stage_id not in table.stage_ids:
        return []
    row = len(table) - 1 - table.stage_ids[::-1].index(stage_id)
    outputs = [result.output(name, overlay.table) for name in overlay.details if name in table.columns]
    return [
        (each.label, result.units.text(table[each.name][row], each.unit))
        for each in outputs
        if table[each.name][row] is not None
    ]
