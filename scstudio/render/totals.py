"""Sums up the stages' marks on the cards that they are folded into."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from scstudio.core.fields.units import count_of, format_number
from scstudio.core.results import Result
from scstudio.core.views import Overlay
from scstudio.render.drawing import Drawing, Points
from scstudio.render.marks import Figures, LazyMarks, Legend, LinkMark, Mark, Marks, laid_over, ramp_level, weights_of
from scstudio.render.measures import with_sizes

Summed = Literal["total", "mean", "highest"]
_UNMARKED = Mark("")


class Summary(NamedTuple):
    """A card's total or mean, which is both `low` and `high`, or else the range of a figure that does not add up."""

    low: float
    high: float


def card_marks(marks: Marks, drawing: Drawing) -> Marks:
    """The marks by the ids of the drawing's cards and lines."""
    if not drawing.folded:
        return marks
    folded = _label_marks(marks, drawing) if drawing.fold_by else _group_marks(marks, drawing)
    return replace(folded, by_link=_line_marks(marks.by_link, drawing))


def summaries(figures: Figures, drawing: Drawing) -> tuple[dict[str, Summary], Summed]:
    """By card, as the column declares. Units do not add up if a card mixes units of measure."""
    output, places = figures.output, drawing.index.of_members(figures.by_stage)
    drawn, size = places >= 0, len(drawing.stage_ids)
    values, places = np.fromiter(figures.by_stage.values(), float, len(places))[drawn], places[drawn]
    counted = np.bincount(places, minlength=size) > 0
    mixed = output.unit.startswith("units") and (drawing.folding.distinct_in_cards("unit_of_measure") > 1).any()
    summed: Summed
    low: Points
    high: Points
    if output.totalled_by == "sum" and not mixed:
        summed, low = "total", np.bincount(places, values, size).astype(float)
        high = low
    elif output.totalled_by == "mean" and (figures.weights or not output.weight):
        by_stage = figures.weights
        weights = (
            np.array([by_stage[key] or 0 for key in figures.by_stage], float)[drawn]
            if by_stage
            else np.ones(len(places))
        )
        sums = np.bincount(places, weights, size)
        counted = sums > 0
        summed, low = "mean", np.bincount(places, values * weights, size) / np.where(counted, sums, 1)
        high = low
    else:
        summed, low, high = "highest", np.full(size, np.inf), np.full(size, -np.inf)
        np.minimum.at(low, places, values)
        np.maximum.at(high, places, values)
    cards = np.flatnonzero(counted).tolist()
    return {drawing.stage_ids[card]: Summary(float(low[card]), float(high[card])) for card in cards}, summed


def card_details(result: Result, overlay: Overlay, drawing: Drawing, card_id: str) -> list[tuple[str, str]]:
    """Labels and figures for a folded card's tooltip."""
    table = result.tables.get(overlay.table)
    if table is None:
        return []
    rows = np.flatnonzero(drawing.index.of_members(table.stage_ids) == drawing.index[card_id]).tolist()
    details = []
    for name in dict.fromkeys([overlay.color, overlay.caption, *overlay.details, overlay.alert]):
        column, output = table.columns.get(name), result.output(name, overlay.table)
        values = (
            {table.stage_ids[row]: column[row] for row in rows if isinstance(column[row], int | float)}
            if column
            else {}
        )
        if values and name == overlay.alert:
            details.append((output.label, "at " + count_of(sum(value > 0 for value in values.values()), "stage")))
        elif values:
            by_card, summed = summaries(
                Figures(output, values, result.units, weights=weights_of(output, table)), drawing
            )
            if card_id in by_card:
                label = output.label if summed == "highest" else f"{output.label}, {summed}"
                details.append((label, result.units.span(*by_card[card_id], output.unit)))
    return details


def _label_marks(marks: Marks, drawing: Drawing) -> Marks:
    folded = Marks(legend=marks.legend and replace(marks.legend, marker_label=""), stale=marks.stale)
    if marks.figures:
        _add_figures(folded, marks.figures, drawing)
    elif marks.categories and marks.legend:
        folded.by_stage = _category_marks(marks.categories, marks.legend.categories, drawing)
    counts = drawing.index.counts(marks.alerts).tolist()
    if alerts := {key: count for key, count in zip(drawing.stage_ids, counts, strict=True) if count}:
        counted = {
            key: folded.by_stage.get(key, _UNMARKED)._replace(alert_count=count) for key, count in alerts.items()
        }
        folded.by_stage = {**folded.by_stage, **counted}
        folded.ranking = sorted(dict.fromkeys([*folded.ranking, *alerts]), key=lambda key: -alerts.get(key, 0))
        if folded.legend:
            folded.legend = replace(folded.legend, alert_label=f"{folded.legend.alert_label}: number of stages")
    if marks.sizes:
        by_card = summaries(marks.sizes, drawing)[0]
        folded = with_sizes(folded, marks.sizes._replace(by_stage={key: each.high for key, each in by_card.items()}))
    return folded


def _add_figures(folded: Marks, figures: Figures, drawing: Drawing) -> None:
    (by_card, summed), units, unit = summaries(figures, drawing), figures.units, figures.output.unit
    if not by_card:
        return
    weights = {key: max(each, key=abs) if figures.changes else each.high for key, each in by_card.items()}
    folded.ranking = sorted(weights, key=lambda key: -(abs(weights[key]) if figures.changes else weights[key]))
    if figures.changes:
        texts = {
            key: " to ".join(dict.fromkeys(units.change(end, unit) for end in each)) for key, each in by_card.items()
        }
        folded.by_stage = {
            key: Mark(text, value_text=text, category=int(weights[key] > 0)) for key, text in texts.items()
        }
        return
    low, high = min(weights.values()), max(weights.values())

    def mark_of(card_id: str) -> Mark:
        text = _brief(figures, by_card[card_id])
        return Mark(text, level=ramp_level(weights[card_id], low, high) if weights[card_id] else None, value_text=text)

    folded.by_stage = LazyMarks(by_card, mark_of)
    label = (
        f"{figures.output.label} {units.amount(high, unit)[1]}".strip()
        if unit.startswith("{currency}")
        else figures.output.label
    )
    if any(len(card.rows) > 1 for card in drawing.folded.values()):
        label += f", {summed}"
    ends = (_brief(figures, Summary(end, end)) for end in (low, high))
    folded.legend = replace(folded.legend or Legend(), color_label=label, low=next(ends), high=next(ends))


def _brief(figures: Figures, summary: Summary) -> str:
    """`$12.3M` or `2–9 days`. The legend says what money is for."""
    units, unit = figures.units, figures.output.unit
    if summary.low != summary.high or not unit.startswith("{currency}"):
        return units.span(*summary, unit)
    if abs(summary.high) < 1e6:
        return units.amount(summary.high, unit)[0]
    return units.amount(1, unit)[0].removesuffix("1") + format_number(summary.high / 1e6) + "M"


def _category_marks(categories: Mapping[str, int], names: tuple[str, ...], drawing: Drawing) -> dict[str, Mark]:
    """Each card takes its commonest, with its share if it has others too."""
    places = drawing.index.of_members(categories) + 1
    cells = places * len(names) + np.fromiter(categories.values(), np.intp, len(places))
    counts = np.bincount(cells, minlength=(len(drawing.stage_ids) + 1) * len(names)).reshape(-1, len(names))[1:]
    marks = {}
    for key, row in zip(drawing.stage_ids, counts.tolist(), strict=True):
        if most := max(row):
            share = "" if most == sum(row) else f"{100 * most // sum(row)}% "
            marks[key] = Mark(share + names[row.index(most)], category=row.index(most))
    return marks


def _group_marks(marks: Marks, drawing: Drawing) -> Marks:
    """A collapsed group stands among stages and shares their scale, so it takes on its weightiest member's colour."""
    by_group = {}
    for group in drawing.folded.values():
        inside = [mark for key in group.members if (mark := marks.by_stage.get(key))]
        if inside:
            top = max(
                inside,
                key=lambda mark: (mark.alert, mark.triangle, mark.level or 0, mark.size or 0, mark.category or 0),
            )
            stocked = sum(mark.triangle for mark in inside)
            by_group[group.id] = top._replace(
                caption=f"{stocked} of {len(group.members)} stocked" if stocked else "",
                value_text="",
                alert_count=sum(mark.alert for mark in inside),
            )
    return replace(marks, by_stage=laid_over(marks.by_stage, by_group))


def _line_marks(by_link: dict[str, LinkMark], drawing: Drawing) -> dict[str, LinkMark]:
    """A lane takes on the mark of its widest link."""
    places = drawing.link_index.of_members(by_link).tolist()
    marked = sorted(zip(by_link.values(), places, strict=True))
    return {drawing.link_ids[place]: mark for mark, place in marked if place >= 0}
