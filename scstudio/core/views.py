"""Views of a result, declared as data. The host draws them, so every model's views theme and export alike."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Headline:
    """The metrics to show large, the most important first."""

    metrics: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class TableView:
    """A table, with all its columns unless some are named. `sort_by` puts that column's largest values first."""

    title: str
    table: str = "stages"
    columns: tuple[str, ...] = ()
    sort_by: str = ""


@dataclass(frozen=True, kw_only=True)
class BarChart:
    """A bar for each row, with the `values` columns stacked. `largest` keeps only so many bars, by size."""

    title: str
    values: tuple[str, ...]
    table: str = "stages"
    category: str = "name"
    largest: int = 0


@dataclass(frozen=True, kw_only=True)
class LineChart:
    """A line for each of `y`. The names are columns of `table`, or series if no table is named."""

    title: str
    x: str
    y: tuple[str, ...]
    table: str = ""


@dataclass(frozen=True, kw_only=True)
class HeatMap:
    """The two-dimensional series `z`, a row for each `y` and a column for each `x`, with so many contour lines."""

    title: str
    x: str
    y: str
    z: str
    contours: int = 0


@dataclass(frozen=True, kw_only=True)
class Overlay:
    """Columns of a stage table, on the drawing.

    A triangle stands where `marker` is above zero, and its figure goes on the card. `color` colours and sizes the
    triangle, or colours the card where there is no marker. `caption` is the figure on cards without a triangle,
    after the words in `caption_prefix`. `details` are shown on hovering.
    """

    table: str = "stages"
    marker: str = ""
    color: str = ""
    caption: str = ""
    caption_prefix: str = ""
    details: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class CustomView:
    """A plugin's own widget. `factory` is an import string for a `(result) -> QWidget` function."""

    title: str
    factory: str


Chart = BarChart | LineChart | HeatMap
View = Headline | TableView | Chart | Overlay | CustomView
