"""Draws a declared chart with pyqtgraph. It is slow to import, so import this module only when a chart is due."""

from __future__ import annotations

import html
import os
from collections.abc import Collection, Sequence
from types import EllipsisType
from typing import Any

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from scstudio.core.problems import printable
from scstudio.core.results import Output, Result
from scstudio.core.units import Units, format_number
from scstudio.core.views import BarChart, Chart, HeatMap, Histogram, LineChart
from scstudio.render.theme import Theme, faded, pixel_font

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
import pyqtgraph as pg

_LONGEST_CATEGORY = 22
_BINS = 30


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [format_number(value * scale, digits=6) for value in values]


def chart_widget(chart: Chart, result: Result, theme: Theme, selected: Collection[str] = ()) -> QWidget:
    """`selected` holds the ids of the stages that a chart by stage may show."""
    axes = {side: _Axis(side, maxTickLength=0) for side in ("left", "bottom")}
    widget = pg.PlotWidget(background=theme.panel, axisItems=axes, enableMenu=False)
    widget.setAntialiasing(True)
    widget.setAccessibleName(chart.title)
    plot = widget.getPlotItem()
    plot.hideButtons()
    plot.setContentsMargins(2, 6, 18, 2)
    for axis in axes.values():
        axis.enableAutoSIPrefix(False)
        axis.setPen(theme.border)
        axis.setTextPen(theme.muted)
        axis.setStyle(tickFont=pixel_font(11), maxTickLevel=0, tickTextOffset=5)
    if isinstance(chart, BarChart):
        _draw_bars(plot, chart, result, theme)
    elif isinstance(chart, LineChart):
        _draw_lines(plot, chart, result, theme, selected)
    elif isinstance(chart, Histogram):
        _draw_histogram(plot, chart, result, theme)
    else:
        _draw_heat_map(plot, chart, result, theme)
    return widget  # type: ignore[no-any-return]


def _numbers(result: Result, table: str, name: str) -> Any:
    values = result.tables[table][name] if table else result.series[name]
    return np.array(values, float) * (100 if result.output(name, table).unit == "%" else 1)


def _title_axis(plot: Any, side: str, outputs: Sequence[Output], units: Units, theme: Theme, extra: str = "") -> None:
    unit = units.name(outputs[0].unit)
    title = outputs[0].label + (f" ({unit})" if unit else "") if len(outputs) == 1 else unit
    plot.getAxis(side).setLabel(html.escape(title + extra), color=theme.muted, **{"font-size": "11px"})


def _add_legend(plot: Any, theme: Theme) -> None:
    plot.addLegend(offset=(-4, 4), labelTextColor=theme.text, brush=QColor(theme.panel), verSpacing=-6)


def _draw_bars(plot: Any, chart: BarChart, result: Result, theme: Theme) -> None:
    outputs = [result.output(name, chart.table) for name in chart.values]
    values = np.nan_to_num([_numbers(result, chart.table, name) for name in chart.values])
    totals = np.abs(values).sum(axis=0)
    rows, extra = np.arange(len(totals)), ""
    if chart.largest:
        rows = np.argsort(-totals, kind="stable")[: max(1, min(chart.largest, np.count_nonzero(totals)))]
        extra = f", largest {len(rows)} of {np.count_nonzero(totals):,}" if np.count_nonzero(totals) > len(rows) else ""
    if len(outputs) > 1:
        _add_legend(plot, theme)
    right, left = np.zeros(len(rows)), np.zeros(len(rows))
    for index, output in enumerate(outputs):
        widths = values[index, rows]
        start = np.where(widths >= 0, right, left + widths)
        bars = pg.BarGraphItem(
            x0=start, width=np.abs(widths), y=np.arange(len(rows)), height=0.62, brush=theme.series_color(index),
            pen=pg.mkPen(None), name=html.escape(output.label),
        )  # fmt: skip
        plot.addItem(bars)
        right, left = right + np.maximum(widths, 0), left + np.minimum(widths, 0)
    names = [_shortened(str(result.tables[chart.table][chart.category][row])) for row in rows]
    plot.getAxis("left").setTicks([list(enumerate(names))])
    plot.getAxis("left").setTextPen(theme.text)
    plot.getAxis("left").setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 1.1)])
    plot.invertY(True)
    plot.setRange(
        xRange=(left.min(initial=0), right.max(initial=0) * 1.04 or 1), yRange=(-0.6, len(rows) - 0.4), padding=0
    )
    plot.setMouseEnabled(x=False, y=False)
    _title_axis(plot, "bottom", outputs, result.units, theme, extra)


def _shortened(text: str) -> str:
    half = _LONGEST_CATEGORY // 2
    return printable(text if len(text) <= _LONGEST_CATEGORY else f"{text[: half - 1]}…{text[-half:]}")


def _draw_lines(plot: Any, chart: LineChart, result: Result, theme: Theme, selected: Collection[str]) -> None:
    outputs = [result.output(name, chart.table) for name in chart.y]
    if len(outputs) > 1:
        _add_legend(plot, theme)
    row: int | EllipsisType = ...
    caption = " · shaded: lowest to highest" * bool(chart.bands)
    if chart.by_stage:
        stages = result.tables["stages"]
        row = next((row for row, key in enumerate(stages.stage_ids) if key in selected), len(stages) - 1)
        caption = f" · {_shortened(stages['name'][row])}" + ("" if selected else " (select any stage)")
    x = _numbers(result, chart.table, chart.x)
    for index, edges in enumerate(chart.bands):
        low, high = (pg.PlotCurveItem(x, _numbers(result, chart.table, name)[row], pen=None) for name in edges)
        plot.addItem(pg.FillBetweenItem(low, high, brush=faded(theme.series_color(index), 0.18)))
    for index, output in enumerate(outputs):
        pen = pg.mkPen(theme.series_color(index), width=2 if len(x) < 200 else 1)
        values = _numbers(result, chart.table, output.name)[row]
        plot.plot(x, values, pen=pen, name=html.escape(output.label), connect="finite")
    _title_axis(plot, "bottom", [result.output(chart.x, chart.table)], result.units, theme, caption)
    _title_axis(plot, "left", outputs, result.units, theme)


def _draw_histogram(plot: Any, chart: Histogram, result: Result, theme: Theme) -> None:
    values = _numbers(result, "", chart.values)
    if chart.weights:
        centres, heights, height = values, _numbers(result, "", chart.weights), result.output(chart.weights)
    else:
        counts, edges = np.histogram(values, bins=_BINS if np.ptp(values) > 1e-9 * np.abs(values).max() else 1)
        centres, heights, height = (
            (edges[1:] + edges[:-1]) / 2,
            100 * counts / len(values),
            Output("", "Share", unit="%"),
        )
    width = 0.88 * (np.diff(centres).min() if len(centres) > 1 else 1)
    plot.addItem(pg.BarGraphItem(x=centres, height=heights, width=width, brush=theme.accent, pen=pg.mkPen(None)))
    if len(centres) < 5:
        plot.setXRange(centres[0] - width, centres[-1] + 4 * width)
    _title_axis(plot, "bottom", [result.output(chart.values)], result.units, theme)
    _title_axis(plot, "left", [height], result.units, theme)


def _draw_heat_map(plot: Any, chart: HeatMap, result: Result, theme: Theme) -> None:
    """`x` and `y` are taken to be evenly spaced."""
    x, y, z = (_numbers(result, "", name) for name in (chart.x, chart.y, chart.z))
    image = pg.ImageItem(z, axisOrder="row-major")
    dx, dy = ((axis[-1] - axis[0]) / (len(axis) - 1) if len(axis) > 1 else 1.0 for axis in (x, y))
    image.setRect(x[0] - dx / 2, y[0] - dy / 2, dx * len(x), dy * len(y))
    plot.addItem(image)
    scale = pg.ColorBarItem(
        values=(z.min(), z.max()), colorMap=pg.ColorMap(None, list(theme.ramp)), interactive=False, width=10
    )
    scale.setImageItem(image, insert_in=plot)
    scale.getAxis("right").setTextPen(theme.muted)
    for level in np.linspace(z.min(), z.max(), chart.contours + 2)[1:-1]:
        pg.IsocurveItem(z.T, level, pen=pg.mkPen(theme.panel)).setParentItem(image)
    for side, name, target in (("bottom", chart.x, plot), ("left", chart.y, plot), ("left", chart.z, scale)):
        _title_axis(target, side, [result.output(name)], result.units, theme)
