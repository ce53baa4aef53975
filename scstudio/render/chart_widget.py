"""A chart's frame: values on hovering, zooming, copying and saving."""

from __future__ import annotations

import html
import math
import os
import textwrap
from collections.abc import Callable, Collection, Sequence
from typing import Any

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QFontMetrics, QImage, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QApplication, QHBoxLayout, QLabel, QMenu, QSizePolicy, QSlider, QToolTip, QWidget

from scstudio.core.fields.units import format_number
from scstudio.render.footnote import with_footnote
from scstudio.render.theme import Theme, faded, pixel_font

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
import pyqtgraph as pg

__all__ = ["ChartWidget", "pg"]
_SHARPNESS = 2
_SAMPLE_WIDTH, _AXIS_WIDTH, _BELOW_AN_AXIS = 38, 70, 40


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def resizeEvent(self, event: Any = None) -> None:
        """A title that is wider than its axis runs on under the names, and not off the chart."""
        super().resizeEvent(event)
        if self.orientation == "bottom" and self.label:
            self.label.setX(min(self.label.x(), self.width() + 16 - self.label.boundingRect().width()))

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        """Along the bottom, no more than have room for their figures."""
        levels: list[tuple[float, list[float]]] = super().tickValues(low, high, size)
        if self.orientation != "bottom" or not levels or len(levels[0][1]) < 2 or not size:
            return levels
        spacing, values = levels[0]
        widest = max(map(QFontMetrics(pixel_font(11)).horizontalAdvance, self.tickStrings(values, 1, spacing)))
        step = math.ceil((widest + 8) * abs(high - low) / (spacing * size))
        return [(spacing * step, [value for value in values if round(value / spacing) % step == 0])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [format_number(value * scale, digits=6) for value in values]


class ChartWidget(pg.PlotWidget):  # type: ignore[misc]
    """`describe` gives the lines to show for a point in the chart's own coordinates.

    A picture of the chart carries the `footnote`.
    """

    save_requested = Signal()
    picked = Signal(list, list)  # stage ids and link ids

    def __init__(self, title: str, theme: Theme) -> None:
        axes = {side: _Axis(side, maxTickLength=0) for side in ("left", "bottom")}
        super().__init__(background=theme.panel, axisItems=axes, enableMenu=False)
        self.describe: Callable[[float, float], list[str]] = lambda x, y: []
        self.home: dict[str, tuple[float, float]] = {}
        self.on_click: Callable[[float], None] = lambda y: None
        self.mark_selection: Callable[[Collection[str]], None] = lambda stage_ids: None
        self.footnote = ""
        self._theme, self._pressed_at = theme, QPointF()
        self._titles: dict[Any, str] = {}
        self.on_resize: Callable[[], None] = lambda: None
        self._ruler = pg.InfiniteLine(angle=90, pen=pg.mkPen(faded(theme.muted, 0.6)))
        self._ruler.hide()
        self.setAntialiasing(True)
        self.setAccessibleName(title)
        self.plotItem.hideButtons()
        # Or pyqtgraph drops a label that is wider than the axis, and so never learns that it needs more room.
        axes["left"].setStyle(hideOverlappingLabels=False)
        self.plotItem.setContentsMargins(2, 6, 18, 2)
        for axis in axes.values():
            axis.enableAutoSIPrefix(False)
            axis.setPen(theme.border)
            axis.setTextPen(theme.muted)
            axis.setStyle(tickFont=pixel_font(11), maxTickLevel=0, tickTextOffset=5)

    def set_title(self, axis: Any, title: str) -> None:
        """On two lines where the axis is too short for one."""
        self._titles[axis] = title
        upright = axis.orientation == "left"
        beside = self.plotItem.getAxis("left").fixedWidth or _AXIS_WIDTH
        room = self.height() - _BELOW_AN_AXIS if upright else self.width() - beside + 10
        lines = [title]
        if QFontMetrics(pixel_font(11)).horizontalAdvance(title) > room:
            widths = range(len(title) // 2, len(title) + 1)
            lines = next(wrapped for width in widths if len(wrapped := textwrap.wrap(title, width or 1)) <= 2)
        text = "<div align=center>" + "<br>".join(map(html.escape, lines)) + "</div>"
        axis.label.setTextWidth(-1)
        axis.setLabel(text, color=self._theme.muted, **{"font-size": "11px"})
        axis.label.setTextWidth(axis.label.document().idealWidth())

    def add_ruler(self) -> None:
        self.plotItem.addItem(self._ruler, ignoreBounds=True)

    def add_legend(self, theme: Theme) -> None:
        """Above the plot, where it hides no data."""
        legend = pg.LegendItem(labelTextColor=theme.text, labelTextSize="8pt", verSpacing=-7)
        legend.layout.setContentsMargins(0, 0, 0, 0)
        legend.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.plotItem.layout.removeItem(self.plotItem.titleLabel)
        self.plotItem.layout.addItem(legend, 0, 1)
        self.plotItem.legend = legend

    def fit_legend(self) -> None:
        """In as many columns as there is room for, lest it push the plot out of sight."""
        if not (legend := self.plotItem.legend) or not legend.items:
            return
        widths = [name.item.boundingRect().width() + _SAMPLE_WIDTH for _, name in legend.items]
        room = self.width() - (self.plotItem.getAxis("left").fixedWidth or _AXIS_WIDTH) - 24
        fitting = (n for n in range(len(widths), 1, -1) if sum(max(widths[at::n]) for at in range(n)) <= room)
        columns = next(fitting, 1)
        # pyqtgraph's setColumnCount cannot make a legend narrower.
        for index in reversed(range(legend.layout.count())):
            legend.layout.removeAt(index)
        for place, (sample, name) in enumerate(legend.items):
            legend.layout.addItem(sample, place // columns, 2 * (place % columns), Qt.AlignmentFlag.AlignVCenter)
            legend.layout.addItem(name, place // columns, 2 * (place % columns) + 1)
        legend.layout.activate()
        self.plotItem.layout.setRowFixedHeight(0, 15 * -(-len(widths) // columns) + 8)

    def add_slider(self, count: int, show: Callable[[int], str]) -> None:
        """Above the plot. `show` puts up that layer, and returns its caption."""
        strip, caption = QWidget(self), QLabel(textFormat=Qt.TextFormat.PlainText)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(count - 1)
        self.slider.setAccessibleName("Layer shown")
        self.slider.valueChanged.connect(lambda index: caption.setText(show(index)))
        caption.setText(show(0))
        caption.setMinimumWidth(caption.sizeHint().width() + 24)
        layout = QHBoxLayout(strip)
        layout.setContentsMargins(10, 2, 18, 2)
        layout.addWidget(caption)
        layout.addWidget(self.slider, 1)
        self.plotItem.setContentsMargins(2, strip.sizeHint().height() + 2, 18, 2)
        self.on_resize = lambda: strip.resize(self.width(), strip.sizeHint().height())

    def reset_zoom(self) -> None:
        if self.home:
            self.plotItem.setRange(**self.home, padding=0)
        else:
            self.plotItem.enableAutoRange()

    def text_at(self, point: QPointF) -> str:
        box, place = self.plotItem.vb, self.mapToScene(point.toPoint())
        inside = box.sceneBoundingRect().contains(place)
        value = box.mapSceneToView(place)
        self._ruler.setVisible(inside)
        self._ruler.setPos(value.x())
        return "\n".join(self.describe(value.x(), value.y())) if inside else ""

    def image(self) -> QImage:
        self._ruler.hide()
        image = QImage(self.size() * _SHARPNESS, QImage.Format.Format_RGB32)
        image.fill(self.backgroundBrush().color())
        with QPainter(image) as painter:
            self.render(painter)
        return with_footnote(image, self.footnote, self._theme, _SHARPNESS)

    def copy(self) -> None:
        QApplication.clipboard().setImage(self.image())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        text = self.text_at(event.position()) if event.buttons() == Qt.MouseButton.NoButton else ""
        markup = f"<p style='white-space:pre'>{html.escape(text)}</p>" if text else ""
        QToolTip.showText(event.globalPosition().toPoint(), markup, self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        box, place = self.plotItem.vb, self.mapToScene(event.position().toPoint())
        moved = (event.position() - self._pressed_at).manhattanLength() >= QApplication.startDragDistance()
        level = box.sceneBoundingRect().top() <= place.y() <= box.sceneBoundingRect().bottom()
        if event.button() == Qt.MouseButton.LeftButton and level and not moved:
            self.on_click(box.mapSceneToView(place).y())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset_zoom()

    def leaveEvent(self, event: Any) -> None:
        self._ruler.hide()
        super().leaveEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if "on_resize" in vars(self):  # pyqtgraph resizes while it is being built
            self.on_resize()
            for axis, title in list(self._titles.items()):
                self.set_title(axis, title)
            self.fit_legend()
            if self.plotItem.legend:
                super().resizeEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy the chart", self.copy)
        menu.addAction("Save the chart…", self.save_requested.emit)
        menu.addAction("Reset the zoom", self.reset_zoom)
        menu.popup(event.globalPos())
