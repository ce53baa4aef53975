"""Draws a declared chart with pyqtgraph. It is slow to import, so the window does that once it is on screen."""

from __future__ import annotations

import html
from collections.abc import Collection, Sequence
from types import EllipsisType
from typing import Any

import numpy as np
from PySide6.QtGui import QColor

from scstudio.core.problems import printable
from scstudio.core.results import Output, Result
from scstudio.core.views import BarChart, Chart, HeatMap, Histogram, LineChart
from scstudio.render.chart_widget import ChartWidget, pg
from scstudio.render.theme import Theme, faded

_LONGEST_CATEGORY = 26
_PIXELS_A_CATEGORY = 13
_BINS = 30


def chart_widget(chart: Chart, result: Result, theme: Theme, selected: Collection[str] = ()) -> ChartWidget:
    """`selected` holds the ids of the stages that a chart by stage may show."""
    drawer = _Drawer(ChartWidget(chart.title, theme), result, theme)
    if isinstance(chart, BarChart):
        drawer.bars(chart)
    elif isinstance(chart, LineChart):
        drawer.lines(chart, selected)
    elif isinstance(chart, Histogram):
        drawer.histogram(chart)
    else:
        drawer.heat_map(chart)
    drawer.widget.reset_zoom()
    return drawer.widget


class _Drawer:
    """Percentages are plotted from 0 to 100."""

    def __init__(self, widget: ChartWidget, result: Result, theme: Theme) -> None:
        self.widget, self._plot, self._result, self._theme = widget, widget.plotItem, result, theme

    def bars(self, chart: BarChart) -> None:
        outputs = [self._result.output(name, chart.table) for name in chart.values]
        values = np.nan_to_num([self._numbers(output) for output in outputs])
        totals = np.abs(values).sum(axis=0)
        rows, filled = np.arange(len(totals)), int(np.count_nonzero(totals))
        if chart.largest:
            rows = np.argsort(-totals, kind="stable")[: max(1, min(chart.largest, filled))]
        self._legend_for(outputs)
        right, left = np.zeros(len(rows)), np.zeros(len(rows))
        for index, output in enumerate(outputs):
            widths = values[index, rows]
            bars = pg.BarGraphItem(
                x0=np.where(widths >= 0, right, left + widths), width=np.abs(widths), y=np.arange(len(rows)),
                height=0.62, brush=self._theme.series_color(index), pen=pg.mkPen(None), name=html.escape(output.label),
            )  # fmt: skip
            self._plot.addItem(bars)
            right, left = right + np.maximum(widths, 0), left + np.minimum(widths, 0)
        names = [str(self._result.tables[chart.table][chart.category][row]) for row in rows]
        axis = self._plot.getAxis("left")
        axis.setTextPen(self._theme.text)
        axis.setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 2)])
        self._plot.invertY(True)
        self._plot.setMouseEnabled(y=False)
        widget = self.widget

        def fit_to_height() -> None:
            """A short panel shows fewer bars, or fewer names, so that names never overlap."""
            room = max(1, (widget.height() - 52) // _PIXELS_A_CATEGORY)
            shown = min(len(rows), room) if chart.largest else len(rows)
            axis.setTicks(
                [[(place, _shortened(name)) for place, name in enumerate(names[:shown])][:: -(-shown // room) or 1]]
            )
            widget.home = {
                "xRange": (left.min(initial=0), right.max(initial=0) * 1.04 or 1),
                "yRange": (-0.6, shown - 0.4),
            }
            self._title(
                "bottom", outputs, f", largest {shown} of {filled:,}" if chart.largest and filled > shown else ""
            )
            widget.reset_zoom()

        def describe(x: float, y: float) -> list[str]:
            if not 0 <= (place := round(y)) < len(rows):
                return []
            return [
                names[place],
                *(self._figure(each, values[index, rows[place]]) for index, each in enumerate(outputs)),
            ]

        widget.on_resize, widget.describe = fit_to_height, describe
        fit_to_height()

    def lines(self, chart: LineChart, selected: Collection[str]) -> None:
        across, *outputs = (self._result.output(name, chart.table) for name in (chart.x, *chart.y))
        row: int | EllipsisType = ...
        caption = " · shaded: lowest to highest" * bool(chart.bands)
        if chart.by_stage:
            stages = self._result.tables["stages"]
            row = next((row for row, key in enumerate(stages.stage_ids) if key in selected), len(stages) - 1)
            caption = f" · {_shortened(stages['name'][row])}" + ("" if selected else " (select any stage)")
        x, lines = self._numbers(across), [self._numbers(output, row) for output in outputs]
        bands = [
            [self._numbers(self._result.output(name, chart.table), row, like=output) for name in edges]
            for edges, output in zip(chart.bands, outputs, strict=False)
        ]
        self._legend_for(outputs)
        for index, edges in enumerate(bands):
            low, high = (pg.PlotCurveItem(x, edge, pen=None) for edge in edges)
            self._plot.addItem(pg.FillBetweenItem(low, high, brush=faded(self._theme.series_color(index), 0.18)))
        for index, (output, values) in enumerate(zip(outputs, lines, strict=True)):
            color = self._theme.series_color(index)
            dots = {"symbol": "o", "symbolSize": 6, "symbolBrush": color, "symbolPen": None} if len(x) <= 15 else {}
            pen = pg.mkPen(color, width=2 if len(x) < 200 else 1)
            self._plot.plot(x, values, pen=pen, name=html.escape(output.label), connect="finite", **dots)
        self._title("bottom", [across], caption)
        self._title("left", outputs)

        def describe(at: float, _: float) -> list[str]:
            if not np.isfinite(x).any():
                return []
            place = int(np.nanargmin(np.abs(x - at)))
            found = [
                self._figure(across, x[place]),
                *(self._figure(o, v[place]) for o, v in zip(outputs, lines, strict=True)),
            ]
            return found + [
                f"from {self._text(o, low[place])} to {self._text(o, high[place])}"
                for o, (low, high) in zip(outputs, bands, strict=False)
            ]

        self.widget.describe = describe
        self.widget.add_ruler()

    def histogram(self, chart: Histogram) -> None:
        across = self._result.output(chart.values)
        centres = values = self._numbers(across)
        if chart.weights:
            heights = self._numbers(up := self._result.output(chart.weights))
        else:
            spread = np.ptp(values) > 1e-9 * np.abs(values).max()
            counts, edges = np.histogram(values, _BINS) if spread else (np.array([len(values)]), values[[0, 0]])
            centres, heights, up = (
                (edges[1:] + edges[:-1]) / 2,
                100 * counts / len(values),
                Output("", "Share", unit="%"),
            )
        width = 0.88 * (np.diff(centres).min() if len(centres) > 1 else 1)
        self._plot.addItem(
            pg.BarGraphItem(x=centres, height=heights, width=width, brush=self._theme.accent, pen=pg.mkPen(None))
        )
        room = 4 if len(centres) < 5 else 1
        self.widget.home = {
            "xRange": (centres[0] - width, centres[-1] + room * width),
            "yRange": (0, heights.max() * 1.06 or 1),
        }
        self._title("bottom", [across])
        self._title("left", [up])

        def describe(at: float, _: float) -> list[str]:
            place = int(np.abs(centres - at).argmin())
            return [self._figure(across, centres[place]), self._figure(up, heights[place])]

        self.widget.describe = describe

    def heat_map(self, chart: HeatMap) -> None:
        """`x` and `y` are taken to be evenly spaced."""
        outputs = [self._result.output(name) for name in (chart.x, chart.y, chart.z)]
        x, y, z = map(self._numbers, outputs)
        image = pg.ImageItem(z, axisOrder="row-major")
        dx, dy = ((axis[-1] - axis[0]) / (len(axis) - 1) if len(axis) > 1 else 1.0 for axis in (x, y))
        image.setRect(x[0] - dx / 2, y[0] - dy / 2, dx * len(x), dy * len(y))
        self._plot.addItem(image)
        scale = pg.ColorBarItem(
            values=(z.min(), z.max()), colorMap=pg.ColorMap(None, list(self._theme.ramp)), interactive=False, width=10
        )
        scale.setImageItem(image, insert_in=self._plot)
        scale.getAxis("right").setTextPen(self._theme.muted)
        for level in np.linspace(z.min(), z.max(), chart.contours + 2)[1:-1]:
            pg.IsocurveItem(z.T, level, pen=pg.mkPen(self._theme.panel)).setParentItem(image)
        self._title("bottom", outputs[:1])
        self._title("left", outputs[1:2])
        self._title("left", outputs[2:], plot=scale)

        def describe(at_x: float, at_y: float) -> list[str]:
            column, row = np.abs(x - at_x).argmin(), np.abs(y - at_y).argmin()
            return list(map(self._figure, outputs, (x[column], y[row], z[row, column])))

        self.widget.describe = describe

    def _numbers(self, output: Output, row: int | EllipsisType = ..., like: Output | None = None) -> Any:
        values = (
            self._result.tables[output.table][output.name] if output.table else self._result.series[output.name][row]
        )
        return np.array(values, float) * (100 if (like or output).unit == "%" else 1)

    def _text(self, output: Output, plotted: float) -> str:
        return (
            self._result.units.text(float(plotted) / (100 if output.unit == "%" else 1), output.unit)
            if np.isfinite(plotted)
            else "none"
        )

    def _figure(self, output: Output, plotted: float) -> str:
        return f"{output.label}: {self._text(output, plotted)}"

    def _title(self, side: str, outputs: Sequence[Output], extra: str = "", plot: Any = None) -> None:
        unit = self._result.units.name(outputs[0].unit)
        title = outputs[0].label + (f" ({unit})" if unit else "") if len(outputs) == 1 else unit
        (plot or self._plot).getAxis(side).setLabel(
            html.escape(title + extra), color=self._theme.muted, **{"font-size": "11px"}
        )

    def _legend_for(self, outputs: Sequence[Output]) -> None:
        if len(outputs) > 1:
            self._plot.addLegend(
                offset=(-4, 4), labelTextColor=self._theme.text, brush=QColor(self._theme.panel), verSpacing=-6
            )


def _shortened(text: str) -> str:
    half = _LONGEST_CATEGORY // 2
    return printable(text if len(text) <= _LONGEST_CATEGORY else f"{text[: half - 1]}…{text[-half:]}")
