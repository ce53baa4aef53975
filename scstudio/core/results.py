"""What a model returns: plain data."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, get_args

from scstudio.core.fields.labels import is_label, label_field
from scstudio.core.fields.units import Units
from scstudio.core.views import BarChart, Chart, Headline, LineChart, TableView, View

PLAIN_TYPES = {type(None), bool, int, float, str}
Total = Literal["", "sum", "mean", "min", "max", "none"]
_METRICS_WITHOUT_A_HEADLINE = 6
_AMOUNT = re.compile(r"(units|\{currency\})( a (\{period\}|year))?")
_NO_AMOUNT = re.compile(r"\b(std|deviation|error|margin|price|unit)\b")


@dataclass(frozen=True)
class Output:
    """How to show a figure. It describes a column of `table`, or else a metric or a series.

    `margin` names the metric or column that holds the half-width of its 95% confidence interval. `target` names
    the metric that this one was to reach, which the headline shows beside it. `today` names the metric that gives
    the same figure for things as they stand, which a report's first page sets beside it. `negative_label` is for a
    metric such as a saving: below zero, it is shown under that label and without its sign.

    `total` says what a column comes to for a group of rows: "sum", "mean", "min", "max" or "none". Naming a column as
    `weight` makes it a weighted mean, as a fill rate is weighted by demand. By default, money and units add up, be they
    a period's or a year's, unless the name says that it is a price, a unit's value, a standard deviation or an error.
    Anything else is left blank.
    """

    name: str
    label: str
    _: KW_ONLY
    unit: str = ""
    help: str = ""
    table: str = ""
    margin: str = ""
    target: str = ""
    today: str = ""
    total: Total = ""
    weight: str = ""
    negative_label: str = ""

    def __post_init__(self) -> None:
        if self.total not in get_args(Total):
            raise ValueError(f"Output {self.name!r} has the unknown total {self.total!r}.")
        if self.weight and self.total not in ("", "mean"):
            raise ValueError(f"Output {self.name!r} has a weight, so its total must be a mean.")

    @property
    def totalled_by(self) -> Total:
        """`total`, or else what the weight or the unit implies."""
        if self.total or self.weight:
            return self.total or "mean"
        return "sum" if _AMOUNT.fullmatch(self.unit) and not _NO_AMOUNT.search(self.name.replace("_", " ")) else "none"


class Table:
    """Named columns of equal length. `stage_ids` or `link_ids` tie each row to the drawing."""

    def __init__(
        self, columns: Mapping[str, Iterable[Any]], *, stage_ids: Sequence[str] = (), link_ids: Sequence[str] = ()
    ) -> None:
        self.columns = {name: _plain_list(values) for name, values in columns.items()}
        self.stage_ids = list(stage_ids)
        self.link_ids = list(link_ids)
        lengths = {len(values) for values in self.columns.values()}
        lengths |= {len(ids) for ids in (self.stage_ids, self.link_ids) if ids}
        if len(lengths) > 1:
            sizes = ", ".join(f"{name} has {len(values)}" for name, values in self.columns.items())
            raise ValueError(f"A table's columns must be equally long, but {sizes}.")

    @classmethod
    def of_rows(
        cls, rows: Sequence[Mapping[str, Any]], *, stage_ids: Sequence[str] = (), link_ids: Sequence[str] = ()
    ) -> Table:
        """A cell that a row lacks is blank."""
        names = dict.fromkeys(name for row in rows for name in row)
        return cls({name: [row.get(name) for row in rows] for name in names}, stage_ids=stage_ids, link_ids=link_ids)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __getitem__(self, column: str) -> list[Any]:
        return self.columns[column]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and vars(self) == vars(other)

    def __repr__(self) -> str:
        return f"<Table of {len(self)} rows: {', '.join(self.columns)}>"

    def rows(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*self.columns.values(), strict=True)]

    def largest_first(self, column: str) -> list[int]:
        """Row numbers, with blanks last. With no column named, they stay in order."""
        values = self.columns[column] if column else [None] * len(self)
        return sorted(range(len(self)), key=lambda row: (values[row] is None, -(values[row] or 0)))

    def row(self, name: str) -> dict[str, Any]:
        """The row whose `name` column holds this."""
        if name not in self.columns["name"]:
            raise KeyError(name)
        index = self.columns["name"].index(name)
        return {column: values[index] for column, values in self.columns.items()}


@dataclass
class Decisions:
    """The plan as field values, by stage id or link id and then by field name."""

    stages: dict[str, dict[str, Any]] = field(default_factory=dict)
    links: dict[str, dict[str, Any]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.stages or self.links)


@dataclass(kw_only=True)
class Result:
    """A solver fills in the first group of attributes, and the host the second.

    `summary` is the answer in a sentence or two, such as a rule to follow.
    `status` is a few words on how far to trust the answer; set `caution` when it is less than was asked for.
    `series` holds numeric arrays of any shape that are too large for a table. `outputs` and `views` add to the
    model's own. `samples` holds the replications behind a metric, or behind the column `stages.NAME`, along its first
    axis; with them, differences between scenarios are paired.

    `experiment` names the kind of a result that is made from several runs. The model's views do not apply to it.
    """

    metrics: dict[str, float] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    series: dict[str, Any] = field(default_factory=dict)
    samples: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    decisions: Decisions = field(default_factory=Decisions)
    summary: str = ""
    status: str = ""
    caution: bool = False
    outputs: tuple[Output, ...] = ()
    views: tuple[View, ...] = ()

    model: str = ""
    experiment: str = ""
    units: Units = field(default_factory=Units)
    input_hash: str = ""
    seconds: float = 0.0

    def output(self, name: str, table: str = "") -> Output:
        """The label and unit of a metric, a series or a table's column."""
        for output in reversed(self.outputs):
            if (output.name, output.table) == (name, table):
                return output
        label = label_field(name).label if is_label(name) else name.replace("_", " ").capitalize()
        return Output(name, label, table=table)

    def metric_text(self, name: str) -> str:
        """The metric with its unit, such as `$77,696 a year`."""
        output = self.output(name)
        return self.units.text(self.metrics[name], output.unit, self.metrics.get(output.margin))

    def labelled_metric(self, name: str) -> tuple[str, str]:
        """Its label and its text. A negative saving reads as `("Extra cost", "$500 a year")`."""
        output, value = self.output(name), self.metrics[name]
        if value < 0 and output.negative_label:
            return output.negative_label, self.units.text(-value, output.unit, self.metrics.get(output.margin))
        return output.label, self.metric_text(name)

    def cell_text(self, output: Output, row: int) -> str:
        """A table's figure with its margin, and without its unit."""
        columns = self.tables[output.table].columns
        margin = columns[output.margin][row] if output.margin in columns else None
        return self.units.cell(columns[output.name][row], output.unit) + self.units.plus_minus(margin, output.unit)

    def shown_columns(self, table: str, names: Sequence[str] = ()) -> list[Output]:
        """The named columns, or else all but the margins, which are shown with their figures."""
        outputs = [self.output(name, table) for name in names or self.tables[table].columns]
        margins = {output.margin for output in outputs}
        return [output for output in outputs if output.name not in margins]

    def views_with(self, declared: Sequence[View]) -> list[View]:
        """Its own views first, then its model's. A chart of a table that it does not have is left out."""
        views = [*self.views, *(() if self.experiment else declared)]
        tables = {"", *self.tables}
        return [view for view in views if not isinstance(view, BarChart | LineChart) or view.table in tables]

    def headline(self, declared: Sequence[View]) -> list[str]:
        """The metrics to show large, the most important first."""
        named = next((view.metrics for view in self.views_with(declared) if isinstance(view, Headline)), ())
        return [name for name in named if name in self.metrics] or list(self.metrics)[:_METRICS_WITHOUT_A_HEADLINE]

    def table_views(self, declared: Sequence[View]) -> list[TableView]:
        """The views of the tables that it has. A table that no view uses gets a plain one."""
        views = [
            view for view in self.views_with(declared) if isinstance(view, TableView) and view.table in self.tables
        ]
        for_charts = {
            getattr(view, part, "")
            for view in self.views_with(declared)
            for part in ("table", "points")
            if isinstance(view, Chart)
        }
        if self.experiment:
            return views
        bare = [
            name
            for name in self.tables
            if name not in for_charts - {"stages"} and all(view.table != name for view in views)
        ]
        return views + [TableView(title=name.replace("_", " ").capitalize(), table=name) for name in bare]

    def to_json(self) -> dict[str, Any]:
        """The object that `scstudio run --json` prints."""
        return {
            "model": self.model,
            "status": self.status,
            "summary": self.summary,
            "metrics": dict(self.metrics),
            "tables": {name: table.rows() for name, table in self.tables.items()},
            "notices": list(self.notices),
            "seconds": self.seconds,
        }


def _plain_list(values: Iterable[Any]) -> list[Any]:
    if hasattr(values, "tolist"):
        return list(values.tolist())
    listed = list(values)
    if set(map(type, listed)) <= PLAIN_TYPES:
        return listed
    return [value.item() if hasattr(value, "item") else value for value in listed]
