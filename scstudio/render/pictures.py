"""The whole drawing as a picture: PNG, SVG or PDF."""

from __future__ import annotations

from typing import NamedTuple

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from scstudio.render.annotations import whole_bounds
from scstudio.render.drawing import Drawing
from scstudio.render.legend import LEGEND_HEIGHT
from scstudio.render.marks import Marks
from scstudio.render.network import paint_network
from scstudio.render.scene import Scene
from scstudio.render.theme import Theme
from scstudio.render.viewport import Viewport

_MARGINS = QMarginsF(28, 32, 36, LEGEND_HEIGHT + 24)
_NARROWEST = 640
_LONGEST_RASTER_SIDE = 3600
# PDF readers refuse a page of more than 200 inches.
_LONGEST_VECTOR_SIDE = 14_000
_SHARPNESS = 2


class Picture(NamedTuple):
    """A drawing with its cards' marks, and a line that says which view of the study it is."""

    drawing: Drawing
    marks: Marks
    caption: str = ""


def picture_of(drawing: Drawing, marks: Marks, in_view: QRectF, caption: str) -> Picture:
    """All of a drawing, but of a long list only what is in view."""
    if not drawing.listed or not (part := drawing.excerpt(in_view)).stage_ids:
        return Picture(drawing, marks, caption)
    return Picture(part, marks, f"{caption} ({len(part.stage_ids):,} of {len(drawing.stage_ids):,} cards)".strip())


def first_view(drawing: Drawing, view: Viewport, margins: QMarginsF, most_zoom: float = 1.1) -> Viewport:
    """The whole drawing, or the top of a long list."""
    if not drawing.listed:
        return fitted_view(drawing, view, margins, most_zoom)
    bounds, room = drawing.bounds(), view.rect.marginsRemoved(margins)
    zoom = min(most_zoom, room.width() / bounds.width())
    bounds.setHeight(min(bounds.height(), room.height() / zoom))
    return view.fitted(bounds, margins, most_zoom)


def fitted_view(drawing: Drawing, view: Viewport, margins: QMarginsF, most_zoom: float = 1.1) -> Viewport:
    """Notes and groups' titles keep a legible size, so the bounds depend on the zoom: fit a few times over."""
    fitted = view.fitted(drawing.bounds(), margins, most_zoom)
    for _ in range(3 if drawing.notes or drawing.framed else 0):
        fitted = view.fitted(whole_bounds(drawing, fitted.zoom), margins, most_zoom)
    return fitted


def network_image(
    drawing: Drawing, marks: Marks, theme: Theme, size: QSize, sharpness: float = _SHARPNESS, caption: str = ""
) -> QImage:
    margins = _MARGINS if marks.legend or caption else QMarginsF(14, 14, 14, 14)
    view = fitted_view(drawing, Viewport(size.width(), size.height()), margins, 1.0)
    image = QImage(size * sharpness, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(sharpness)
    with QPainter(image) as painter:
        paint_network(painter, Scene(drawing, view, theme, marks, in_full=True, caption=caption))
    return image


def png_data(image: QImage) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def network_picture(picture: Picture, theme: Theme, suffix: str) -> bytes:
    """At full size, as far as the format allows."""
    drawing, marks, caption = picture
    size = _page_size(whole_bounds(drawing), _LONGEST_RASTER_SIDE if suffix == ".png" else _LONGEST_VECTOR_SIDE)
    if suffix == ".png":
        return png_data(network_image(drawing, marks, theme, size, caption=caption))
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    device: QSvgGenerator | QPdfWriter
    if suffix == ".svg":
        device = QSvgGenerator()
        device.setOutputDevice(buffer)
        device.setSize(size)
        device.setViewBox(QRectF(0, 0, size.width(), size.height()))
    else:
        device = QPdfWriter(buffer)
        device.setPageSize(QPageSize(QSizeF(size), QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch))
        device.setPageMargins(QMarginsF())
    device.setResolution(72)
    device.setTitle(drawing.study.title or "Supply chain")
    view = fitted_view(drawing, Viewport(size.width(), size.height()), _MARGINS, 1.0)
    with QPainter(device) as painter:
        paint_network(painter, Scene(drawing, view, theme, marks, in_full=True, caption=caption))
    return bytes(buffer.data().data())


def _page_size(bounds: QRectF, longest: int) -> QSize:
    zoom = min(1.0, longest / max(bounds.width(), bounds.height()))
    padded = QRectF(0, 0, bounds.width() * zoom, bounds.height() * zoom).marginsAdded(_MARGINS)
    return QSize(max(_NARROWEST, round(padded.width())), round(padded.height()))
