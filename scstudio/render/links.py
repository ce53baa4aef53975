"""Paints links: rich when there are few, and in one batched call when there are thousands."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from scstudio.core.study.index import Indexes
from scstudio.render.drawing import Points, along_curves
from scstudio.render.scene import Scene
from scstudio.render.theme import faded

# Qt strokes a line wider than a pixel as a filled shape, which takes far longer.
_MOST_WIDE_LINKS = 60
# Pixels of line in one frame. Past that, an even sample of the links stands for them all.
_INK_IN_MOTION, _INK_AT_REST = 300_000, 5_000_000
_LINES_IN_MOTION, _LINES_AT_REST = 2_500, 20_000
_BUSY = 24
# Any fainter, and rounding to 8 bits tints the colour. Fewer lines are drawn instead.
_FAINTEST = 0.08
_ARROW_ZOOM = 0.3


def paint_links(painter: QPainter, scene: Scene) -> None:
    drawing, view, theme = scene.drawing, scene.viewport, scene.theme
    if not drawing.link_ids:
        return
    links = _near_view(scene)
    chosen = drawing.link_mask(scene.selected_links)[links]
    focus = drawing.stage_mask([*scene.selected_stages, *filter(None, [scene.hovered])])
    touching = (focus[drawing.ends[links, 0]] | focus[drawing.ends[links, 1]]) & ~chosen
    off = drawing.link_off[links] & ~chosen
    plain = links[~(chosen | touching | off)]
    width = max(1.0, 1.4 * min(view.zoom, 1.5))
    _paint_set(painter, scene, links[off], faded(theme.link, 0.25), 1.0)
    # Links between busy stages would merge into one blot, so they are drawn apart from the others, and can be fainter.
    sources, targets = drawing.ends[plain].T
    busy = (np.bincount(sources, minlength=1)[sources] >= _BUSY) | (np.bincount(targets, minlength=1)[targets] >= _BUSY)
    for part in (plain[busy], plain[~busy]):
        opacity = float(np.clip(12 / np.sqrt(len(part) + 1), 0.3, 1.0))
        _paint_set(painter, scene, part, faded(theme.link, opacity), width if len(plain) <= _MOST_WIDE_LINKS else 0)
    if not scene.marks.stale:
        _paint_marked(painter, scene, links)
    _paint_set(painter, scene, links[touching & ~off], faded(theme.accent, 0.85), width)
    _paint_set(painter, scene, links[drawing.link_mask(scene.highlighted)[links]], QColor(theme.path), width + 2)
    _paint_set(painter, scene, links[chosen], QColor(theme.accent), width + 1.5)
    _paint_set(
        painter, scene, links[drawing.link_mask(scene.faulty)[links] & ~chosen], QColor(theme.error), width + 0.6
    )


def curve_path(controls: Points) -> QPainterPath:
    path = QPainterPath()
    for x0, y0, x1, y1, x2, y2, x3, y3 in controls.reshape(-1, 8).tolist():
        path.moveTo(x0, y0)
        path.cubicTo(x1, y1, x2, y2, x3, y3)
    return path


def _paint_marked(painter: QPainter, scene: Scene, visible: Indexes) -> None:
    if not scene.marks.by_link:
        return
    drawing, view = scene.drawing, scene.viewport
    looks: dict[tuple[int, float], list[int]] = defaultdict(list)
    cut = []
    for link in visible[drawing.link_mask(scene.marks.by_link)[visible]].tolist():
        mark = scene.marks.by_link[drawing.link_ids[link]]
        if mark.width:
            looks[mark.category, round(4 * mark.width) / 4].append(link)
        if mark.boundary:
            cut.append(link)
    for (category, width), links in sorted(looks.items()):
        _paint_set(
            painter,
            scene,
            np.array(links),
            scene.theme.series_color(category),
            (1.5 + 3.5 * width) * min(1.0, 0.5 + view.zoom),
        )
    middles = view.all_to_view(along_curves(drawing.link_points(np.array(cut, np.intp)), np.array([0.5]))[:, 0])
    reach = max(5.0, 30 * view.zoom)
    painter.setPen(QPen(QColor(scene.theme.text), 1.6, Qt.PenStyle.DotLine))
    painter.drawLines([QLineF(x, y - reach, x, y + reach) for x, y in middles[:2000].tolist()])


def _near_view(scene: Scene) -> Indexes:
    drawing = scene.drawing
    box = scene.viewport.visible().adjusted(-200, -80, 200, 80)
    x, y = drawing.xy.T
    # One bit for each side of the box that a stage is beyond: a link is out of sight if its ends share one.
    side = (x < box.left()) * 1 | (x > box.right()) * 2 | (y < box.top()) * 4 | (y > box.bottom()) * 8
    return np.flatnonzero(side[drawing.ends[:, 0]] & side[drawing.ends[:, 1]] == 0)


def _paint_set(painter: QPainter, scene: Scene, links: Indexes, color: QColor, width: float) -> None:
    if not len(links):
        return
    view = scene.viewport
    many = len(links) > _MOST_WIDE_LINKS or not width
    pen = QPen(color, 0 if many else width)
    painter.setPen(pen)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not (many and scene.in_motion))
    if scene.drawing.curved:
        controls = view.all_to_view(scene.drawing.link_points(links))
        for each in [controls] if many else controls:
            painter.drawPath(curve_path(each))
    else:
        _paint_straight(painter, scene, links)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if view.zoom >= _ARROW_ZOOM:
        _paint_arrowheads(painter, scene, links, color)


def _paint_straight(painter: QPainter, scene: Scene, links: Indexes) -> None:
    view = scene.viewport
    most_lines, most_ink = (_LINES_IN_MOTION, _INK_IN_MOTION) if scene.in_motion else (_LINES_AT_REST, _INK_AT_REST)
    if scene.in_full:
        most_lines, most_ink = len(links), 10**15
    # A fixed pseudo-random rank, so that the sample does not flicker from frame to frame.
    rank = (links * 0.6180339887) % 1
    share = min(1.0, most_lines / len(links))
    links, rank = links[rank < share], rank[rank < share] / share
    lines, inside = _clipped(view.all_to_view(scene.drawing.link_points(links)[:, ::3]), view.width, view.height)
    lines, rank = lines[inside], rank[inside]
    ink = np.abs(lines[:, 1] - lines[:, 0]).max(axis=1).sum() * painter.device().devicePixelRatioF()
    thinning = min(1.0, most_ink / max(ink, 1))
    spanned = np.prod(np.ptp(lines.reshape(-1, 2), axis=0) + 1) if len(lines) else 1.0
    pen = painter.pen()
    opacity = min(pen.color().alphaF() / np.sqrt(share * thinning), 0.55 * spanned / max(ink * thinning, 1))
    if len(lines) > _MOST_WIDE_LINKS:
        thinning *= min(1.0, 2 * opacity / _FAINTEST)
        pen.setColor(faded(pen.color(), float(np.clip(opacity, _FAINTEST, 0.7))))
        painter.setPen(pen)
    if ink * thinning > _INK_IN_MOTION * 3 and not scene.in_full:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.drawLines([QLineF(*line) for line in lines[rank < thinning].reshape(-1, 4).tolist()])


def _clipped(lines: Points, width: float, height: float) -> tuple[Points, np.ndarray]:
    """Each line cut to the view (Liang and Barsky), and whether any of it is inside."""
    start, step = lines[:, 0], lines[:, 1] - lines[:, 0]
    step = np.where(np.abs(step) < 1e-9, 1e-9, step)
    near, far = -start / step, (np.array([width, height]) - start) / step
    enter, leave = np.minimum(near, far).max(axis=1, initial=0), np.maximum(near, far).min(axis=1, initial=1)
    return np.stack([start + enter[:, None] * step, start + leave[:, None] * step], axis=1), enter <= leave


def _paint_arrowheads(painter: QPainter, scene: Scene, links: Indexes, color: QColor) -> None:
    drawing, view = scene.drawing, scene.viewport
    # Links into one stage meet at its port, so one head serves them all.
    _, first = np.unique(drawing.ends[links, 1], return_index=True)
    tips = view.all_to_view(drawing.link_points(links[first])[:, 3])
    tips = tips[((tips >= 0) & (tips <= [view.width + 20, view.height])).all(axis=1)]
    size = max(5.0, 8.5 * view.zoom)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(faded(color, 0.25 if color.alphaF() == 0.25 else 1.0))
    for x, y in tips.tolist():
        corners = [QPointF(x, y), QPointF(x - size, y - size / 2), QPointF(x - size, y + size / 2)]
        painter.drawPolygon(QPolygonF(corners))
