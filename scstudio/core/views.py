"""Views of a result, declared as data. The host draws them, so every model's views theme and export alike."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Headline:
    """The metrics to show large, the most important first."""

    metrics: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class TableView:
    """A table, with all its columns unless some are named.

    `sort_by` puts that column's largest values first. A row is marked as a warning where `flag` is above zero.
    """

    title: str
    table: str = "stages"
    columns: tuple[str, ...] = ()
    sort_by: str = ""
    flag: str = ""


@dataclass(frozen=True, kw_only=True)
class WorkList(TableView):
    """A table of recommendations, tied to stages. The user accepts, rejects or overrides them, and exports them.

    Each of `parameters` is a column of new values, named after a stage field. Today's value is in the column
    `current_NAME`, and is None where there is none. `change` is the column of what a row is worth, such as the change
    in stock value: the largest come first, up or down. A change is not worth making if no parameter moves by the share
    `threshold` of today's value. The user may choose another threshold. A model has at most one work list.
    """

    title: str = "Recommendations"
    table: str = "recommendations"
    parameters: tuple[str, ...]
    change: str
    threshold: float = 0.05

    @staticmethod
    def current(parameter: str) -> str:
        """The name of the column with today's value."""
        return f"current_{parameter}"


@dataclass(frozen=True, kw_only=True)
class BarChart:
    """A bar for each row, with the `values` columns stacked or side by side. `largest` keeps so many, by size.

    If it is `totalled`, the rows that share a `category` are added up into one bar.
    """

    title: str
    values: tuple[str, ...]
    table: str = "stages"
    category: str = "name"
    largest: int = 0
    stacked: bool = True
    totalled: bool = False


@dataclass(frozen=True, kw_only=True)
class LineChart:
    """A line for each of `y`. The names are columns of `table`, or series if no table is named.

    `bands` gives, line by line, the names of a lower and an upper edge to shade between, and `band_label` says what
    they are. With `by_stage`, each series has a row for each row of the `stages` table, and the selected stage's is
    shown; `x` may be one row for all, and a row of one value is a level line. With `group`, a text column, the table is
    in long form and gives a line for each group. `points` names a table of places to mark and label, with the columns
    `name`, `x` and `y`. `steps` holds each value until the next.
    `known` names, line by line, flags that say where the line and its band have a value. They have gaps elsewhere.
    """

    title: str
    x: str
    y: tuple[str, ...]
    table: str = ""
    bands: tuple[tuple[str, str], ...] = ()
    band_label: str = "lowest to highest"
    by_stage: bool = False
    group: str = ""
    points: str = ""
    steps: bool = False
    known: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Histogram:
    """How the series `values` is spread. With `weights`, each value is one bar of that height."""

    title: str
    values: str
    weights: str = ""


@dataclass(frozen=True, kw_only=True)
class HeatMap:
    """The two-dimensional series `z`, a row for each `y` and a column for each `x`, with so many contour lines.

    `x` and `y` are evenly spaced. With `layers`, a series of values, `z` has one such map for each, and a slider
    chooses among them. With `categories`, `z` holds indexes into them. `points` is as for a `LineChart`.
    """

    title: str
    x: str
    y: str
    z: str
    contours: int = 0
    layers: str = ""
    categories: tuple[str, ...] = ()
    points: str = ""


@dataclass(frozen=True, kw_only=True)
class Overlay:
    """Columns of a stage table, on the drawing.

    A triangle stands where `marker` is above zero, and its figure goes on the card. `color` colours and sizes the
    triangle, or colours the card where there is no marker. `caption` is the figure on cards without a triangle,
    after the words in `caption_prefix`. A card is marked as a warning where `alert` is above zero. `details` are
    shown on hovering. `change`, in place of all but those, colours the cards where it is above or below zero.

    The `link_` names are columns of the `links` table. A link stands out, the wider the larger, where `link_width` is
    above zero; `link_category` is text that colours it; and it is cut by a dashed line where `link_boundary` is true.
    """

    table: str = "stages"
    marker: str = ""
    color: str = ""
    caption: str = ""
    caption_prefix: str = ""
    alert: str = ""
    change: str = ""
    details: tuple[str, ...] = ()
    link_width: str = ""
    link_category: str = ""
    link_boundary: str = ""


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """The selected stage's answer and its reason, for the inspector, from that stage's row of `table`.

    Each of `sentences` is a template, or a tuple of templates of which the first that applies is used. `{column}`
    gives a value with its unit, `{column:figure}` leaves the unit out, and `{column:size}` leaves the sign out. A
    template may open with conditions on columns, such as `[stock > 0, policy = min-max]`, with `<`, `>`, `=` or `!=`.
    It applies where those hold and no column that it shows is blank or absent. `figures` are columns to list below.

    The column `waits_for` names the supplier that sets a stage's wait. The path from supplier to supplier lights up on
    the drawing, as far as the first supplier at which the column `path_ends_at` is neither blank nor zero.
    """

    sentences: tuple[str | tuple[str, ...], ...] = ()
    figures: tuple[str, ...] = ()
    table: str = "stages"
    waits_for: str = ""
    path_ends_at: str = ""


@dataclass(frozen=True, kw_only=True)
class Playback:
    """Series to play on the drawing, a row for each entry of `time`.

    `stock` has a column for each row of the `stages` table, and is negative in a shortage. `flow` has a column for
    each row of the `links` table: what set off along it.
    """

    time: str
    stock: str
    flow: str


@dataclass(frozen=True, kw_only=True)
class CustomView:
    """A plugin's own widget. `factory` is an import string for a `(result) -> QWidget` function."""

    title: str
    factory: str


Chart = BarChart | LineChart | Histogram | HeatMap
View = Headline | TableView | WorkList | Chart | Overlay | Explanation | Playback | CustomView
