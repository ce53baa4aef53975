"""Draws a declared chart with pyqtgraph. It is slow to import, so the window does that once it is on screen."""

from __future__ import annotations

import html
from collections.abc import Collection, Sequence
from itertools import chain
from types import EllipsisType
from typing import Any

import numpy as np
from PySide6.QtGui import QColor, QFontMetrics

from scstudio.core.problems import printable
from scstudio.core.results import Output, Result, Table
from scstudio.core.tabulation.shortening import short_names
from scstudio.core.views import BarChart, Chart, HeatMap, Histogram, LineChart
from scstudio.render.chart_widget import ChartWidget, pg
from scstudio.render.theme import Theme, faded, pixel_font

_LONGEST_NAME, _LEAST_FOR_NAMES = 34, 120
_PIXELS_A_CATEGORY = 13
_BINS = 30


def chart_widget(
    chart: Chart,
    result: Result,
    theme: Theme,
    selected: Collection[str] = (),
    *,
    interactive: bool = True,
    note: str = "",
) -> ChartWidget:
    """`selected` holds the ids of the stages that a chart by stage may show. `note` follows the lower axis's title."""
    drawer = _Drawer(ChartWidget(chart.title, theme), result, theme, f" · {note}" if note else "")
    if isinstance(chart, BarChart):
        drawer.bars(chart)
        drawer.widget.mark_selection(selected)
    elif isinstance(chart, LineChart):
        drawer.lines(chart, selected, invite=interactive and not selected)
    elif isinstance(chart, Histogram):
        drawer.histogram(chart)
    else:
        drawer.heat_map(chart)
    drawer.widget.fit_legend()
    drawer.widget.reset_zoom()
    return drawer.widget


class _Drawer:
    """Percentages are plotted from 0 to 100."""

    def __init__(self, widget: ChartWidget, result: Result, theme: Theme, note: str) -> None:
        self._note = note
        self.widget, self._plot, self._result, self._theme = widget, widget.plotItem, result, theme

    def bars(self, chart: BarChart) -> None:
        outputs = [self._result.output(name, chart.table) for name in chart.values]
        values = np.nan_to_num([self._numbers(output) for output in outputs])
        table = self._result.tables[chart.table]
        categories, members = table[chart.category], list[list[int]]()
        if chart.totalled:
            categories, members = _gathered(categories)
            bar_of = np.repeat(np.arange(len(members)), list(map(len, members)))
            in_order = values[:, list(chain.from_iterable(members))]
            values = np.array([np.bincount(bar_of, each, len(members)) for each in in_order])
        totals = np.abs(values).sum(axis=0)
        rows, filled = np.arange(len(totals)), int(np.count_nonzero(totals))
        if chart.largest:
            rows = np.argsort(-totals, kind="stable")[: max(1, min(chart.largest, filled))]
        self._legend_for(outputs)
        right, left = np.zeros(len(rows)), np.zeros(len(rows))
        for index, output in enumerate(outputs):
            widths = values[index, rows]
            lane = 0.62 if chart.stacked else 0.8 / len(outputs)
            offset = 0 if chart.stacked else lane * (index - (len(outputs) - 1) / 2)
            bars = pg.BarGraphItem(
                x0=np.where(widths >= 0, right, left + widths) if chart.stacked else np.minimum(widths, 0),
                width=np.abs(widths), y=np.arange(len(rows)) + offset,
                height=lane, brush=self._theme.series_color(index), pen=pg.mkPen(None), name=html.escape(output.label),
            )  # fmt: skip
            self._plot.addItem(bars)
            if chart.stacked:
                right, left = right + np.maximum(widths, 0), left + np.minimum(widths, 0)
            else:
                right, left = np.maximum(right, widths), np.minimum(left, widths)
        names = [str(categories[row]) for row in rows]
        self._let_bars_be_picked(table, [members[row] if members else [row] for row in rows.tolist()])
        axis = self._plot.getAxis("left")
        axis.setTextPen(self._theme.text)
        axis.setStyle(textFillLimits=[(0, 2)])
        width_of = QFontMetrics(pixel_font(11)).horizontalAdvance
        self._plot.invertY(True)
        self._plot.setMouseEnabled(y=False)
        widget = self.widget

        def fit_to_height() -> None:
            """A short panel shows fewer bars, or fewer names, so that names never overlap."""
            room = max(1, (widget.height() - 52) // _PIXELS_A_CATEGORY)
            shown = min(len(rows), room) if chart.largest else len(rows)
            named, widest = range(0, shown, -(-shown // room) or 1), max(_LEAST_FOR_NAMES, 0.45 * widget.width())
            short = short_names((printable(names[place]) for place in named), lambda text: width_of(text) <= widest)
            axis.setTicks([[(place, short[printable(names[place])]) for place in named]])
            axis.setWidth(max(map(width_of, short.values()), default=0) + 14)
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

    def _let_bars_be_picked(self, table: Table, rows: list[list[int]]) -> None:
        """A click on a bar, or on its name, selects its rows' stages or links. The selected stages' bars get a band."""
        widget, ids = self.widget, table.stage_ids or table.link_ids
        if not ids:
            return
        bands = pg.BarGraphItem(x0=0, width=0, y=[], height=1, brush=self._theme.accent_soft, pen=pg.mkPen(None))
        bands.setZValue(-1)
        self._plot.addItem(bands, ignoreBounds=True)

        def pick(y: float) -> None:
            if 0 <= (place := round(y)) < len(rows):
                chosen = [ids[row] for row in rows[place]]
                widget.picked.emit(*((chosen, []) if table.stage_ids else ([], chosen)))

        def mark_selection(selected: Collection[str]) -> None:
            low, high = widget.home["xRange"]
            places = [place for place, own in enumerate(rows) if all(ids[row] in selected for row in own)]
            bands.setOpts(x0=low, width=high - low, y=places if len(places) < len(rows) else [])

        widget.on_click, widget.mark_selection = pick, mark_selection

    def lines(self, chart: LineChart, selected: Collection[str], *, invite: bool) -> None:
        across, *outputs = (self._result.output(name, chart.table) for name in (chart.x, *chart.y))
        row: int | EllipsisType = ...
        caption = f" · shaded: {chart.band_label}" if chart.bands else ""
        if chart.by_stage:
            stages = self._result.tables["stages"]
            row = next((row for row, key in enumerate(stages.stage_ids) if key in selected), len(stages) - 1)
            caption = f" · {_shortened(stages['name'][row], stages['name'])}" + (
                " (select any stage)" if invite else ""
            )
        x = self._numbers(across, row if chart.by_stage and self._result.series[chart.x].ndim > 1 else ...)
        lines = [self._numbers(output, row) * np.ones(len(x)) for output in outputs]
        bands = [
            [self._numbers(self._result.output(name, chart.table), row, like=output) for name in edges]
            for edges, output in zip(chart.bands, outputs, strict=False)
        ]
        for index, name in enumerate(chart.known):
            unknown = self._numbers(self._result.output(name, chart.table), row) == 0
            for values in (lines[index], *(bands[index] if index < len(bands) else ())):
                values[unknown] = np.nan
        curves = [(output.label, output, x, values) for output, values in zip(outputs, lines, strict=True)]
        if chart.group:
            groups = np.array(self._result.tables[chart.table][chart.group], str)
            curves = [
                (name if len(outputs) == 1 else f"{name}: {label}", output, x[groups == name], values[groups == name])
                for name in dict.fromkeys(groups.tolist())
                for label, output, _, values in curves
            ]
        self._legend_for(curves)
        for index, edges in enumerate(bands):
            low, high = (pg.PlotCurveItem(x[np.isfinite(edge)], edge[np.isfinite(edge)], pen=None) for edge in edges)
            self._plot.addItem(pg.FillBetweenItem(low, high, brush=faded(self._theme.series_color(index), 0.18)))
        for index, (label, _, along, values) in enumerate(curves):
            color = self._theme.series_color(index)
            look: dict[str, Any] = {"stepMode": "right"} if chart.steps else {}
            known = np.isfinite(values)
            if chart.known and not known.any():
                continue
            if (known.sum() <= 15 or not (chart.known or known.all())) and not chart.steps:
                look = {"symbol": "o", "symbolSize": 6, "symbolBrush": color, "symbolPen": None}
            pen = pg.mkPen(color, width=2 if len(along) < (100 if chart.known and index else 200) else 1)
            self._plot.plot(along, values, pen=pen, name=html.escape(label), connect="finite", **look)
            alone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
            if not look and alone.any():  # a value between two gaps makes no line
                self._plot.addItem(pg.ScatterPlotItem(along[alone], values[alone], size=6, brush=color, pen=None))
        self._mark_points(chart.points, across, outputs[0])
        self._title("bottom", [across], caption)
        self._title("left", outputs)

        def describe(at: float, _: float) -> list[str]:
            if not np.isfinite(x).any():
                return []
            place = int(np.nanargmin(np.abs(x - at)))
            found = [self._figure(across, x[place])]
            for label, output, along, values in curves:
                if np.nanmin(along) <= x[place] <= np.nanmax(along) and not (chart.known and np.isnan(values[place])):
                    found.append(f"{label}: {self._text(output, values[np.nanargmin(np.abs(along - x[place]))])}")
            for output, (low, high) in zip(outputs, bands, strict=False):
                if np.isfinite(low[place]):
                    found.append(f"from {self._text(output, low[place])} to {self._text(output, high[place])}")
            return found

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
        outputs, theme = [self._result.output(name) for name in (chart.x, chart.y, chart.z)], self._theme
        x, y, z = map(self._numbers, outputs)
        maps = z if chart.layers else z[None]
        known = z[np.isfinite(z)]  # a sweep fills in as it runs
        low, high = (known.min(), known.max()) if known.size else (0, 0)
        span = low, high if high > low else low + max(1, abs(low))
        image = pg.ImageItem(maps[0], axisOrder="row-major", levels=span)
        dx, dy = ((axis[-1] - axis[0]) / (len(axis) - 1) if len(axis) > 1 else 1.0 for axis in (x, y))
        image.setRect(x[0] - dx / 2, y[0] - dy / 2, dx * len(x), dy * len(y))
        self._plot.addItem(image)
        self.widget.home = {"xRange": (x[0] - dx / 2, x[-1] + dx / 2), "yRange": (y[0] - dy / 2, y[-1] + dy / 2)}
        if chart.categories:
            colors = [QColor(theme.border), *map(theme.series_color, range(len(chart.categories) - 1))]
            image.setLookupTable(np.array([color.getRgb() for color in colors], np.uint8))
            image.setLevels((-0.5, len(colors) - 0.5))
            self._legend_for(colors)
            for name, color in zip(chart.categories, colors, strict=True):
                self._plot.plot([], [], pen=pg.mkPen(color, width=8), name=html.escape(name))
        else:
            scale = pg.ColorBarItem(
                values=span, colorMap=pg.ColorMap(None, list(theme.ramp)), interactive=False, width=10
            )
            scale.setImageItem(image, insert_in=self._plot)
            scale.getAxis("right").setTextPen(theme.muted)
            self._title("left", outputs[2:], plot=scale)
        levels = np.unique(
            np.quantile([*known, *span], np.linspace(0, 1, chart.contours + 2)[1:-1] ** 2)
        )  # closer near the minimum
        contours = [pg.IsocurveItem(maps[0].T, level, pen=pg.mkPen(theme.panel)) for level in levels]
        for contour in contours:
            contour.setParentItem(image)
        self._mark_points(chart.points, *outputs[:2])
        self._title("bottom", outputs[:1])
        self._title("left", outputs[1:2])

        def show_layer(index: int) -> str:
            image.setImage(maps[index], autoLevels=False)
            for contour in contours:
                contour.setData(maps[index].T)
            return self._figure(layer := self._result.output(chart.layers), self._numbers(layer)[index])

        def describe(at_x: float, at_y: float) -> list[str]:
            column, row = np.abs(x - at_x).argmin(), np.abs(y - at_y).argmin()
            value = image.image[row, column]
            there = chart.categories[int(value)] if chart.categories else self._figure(outputs[2], value)
            return [self._figure(outputs[0], x[column]), self._figure(outputs[1], y[row]), there]

        self.widget.describe = describe
        if chart.layers:
            self.widget.add_slider(len(maps), show_layer)

    def _mark_points(self, table_name: str, across: Output, up: Output) -> None:
        if table_name not in self._result.tables:
            return
        x, y = (
            self._numbers(Output(axis, "", table=table_name), like=like) for axis, like in (("x", across), ("y", up))
        )
        names: dict[tuple[float, float], list[str]] = {}
        for name, at_x, at_y in zip(self._result.tables[table_name]["name"], x.tolist(), y.tolist(), strict=True):
            names.setdefault((at_x, at_y), []).append(str(name))
        self._plot.addItem(
            pg.ScatterPlotItem(x, y, size=9, brush=self._theme.text, pen=pg.mkPen(self._theme.panel, width=1.5))
        )
        (low, high), (bottom, top) = (span or (0, 0) for span in self._plot.vb.childrenBounds())
        for place, here in names.items():
            # Of two that are close, the lower one's name goes under it.
            crowded = (abs(x - place[0]) < 0.3 * (high - low)) & (y > place[1]) & (y - place[1] < 0.14 * (top - bottom))
            crowded &= place[1] > bottom + 0.1 * (top - bottom)  # unless it would fall off the chart
            tag = pg.TextItem(
                ", ".join(here),
                self._theme.text,
                anchor=(1.08 if place[0] > low + 0.6 * (high - low) else -0.08, int(not crowded.any())),
                fill=faded(self._theme.panel, 0.8),
            )
            tag.setFont(pixel_font(11))
            tag.textItem.document().setDocumentMargin(1)
            tag.setPos(*place)
            self._plot.addItem(tag)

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
        note = self._note if side == "bottom" else ""
        self.widget.set_title((plot or self._plot).getAxis(side), title + extra + note)

    def _legend_for(self, entries: Sequence[object]) -> None:
        if len(entries) > 1:
            self.widget.add_legend(self._theme)


def _shortened(name: str, among: Sequence[str]) -> str:
    alike = [each for each in among if each[:8] == name[:8] and each[-8:] == name[-8:]]
    return printable(short_names(alike, lambda text: len(text) <= _LONGEST_NAME)[name])


def _gathered(categories: Sequence[Any]) -> tuple[list[Any], list[list[int]]]:
    """The distinct categories, and the rows of each."""
    rows: dict[Any, list[int]] = {}
    for row, category in enumerate(categories):
        rows.setdefault("(blank)" if category is None else category, []).append(row)
    return list(rows), list(rows.values())
