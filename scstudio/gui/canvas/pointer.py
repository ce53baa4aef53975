"""Turns mouse, trackpad and key events on the canvas into gestures."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent

from scstudio.gui.canvas.gestures import DrawLink, Gesture, MoveSelection, Pan, PanOrMenu, RubberBand, toggled
from scstudio.gui.canvas.view import Canvas

_EXTEND = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
_ZOOM_PER_NOTCH = 1.2


class Pointer(QObject):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._space_held = False
        canvas.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QWheelEvent):
            self._scroll(event)
        elif isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self._canvas.zoom_by(1 + event.value(), event.position())
        elif isinstance(event, QMouseEvent) and kind == QEvent.Type.MouseButtonPress:
            self._press(event)
        elif isinstance(event, QMouseEvent) and kind == QEvent.Type.MouseButtonDblClick:
            if event.button() == Qt.MouseButton.LeftButton and not event.modifiers() & _EXTEND:
                point = event.position()
                self._canvas.double_clicked.emit(self._canvas.item_at(point) or self._canvas.link_at(point) or "")
            else:
                self._press(event)
        elif isinstance(event, QContextMenuEvent):
            if event.reason() == QContextMenuEvent.Reason.Keyboard:
                self._canvas.menu_requested.emit(self._canvas.rect().center())
        elif isinstance(event, QMouseEvent) and kind == QEvent.Type.MouseMove:
            self._move(event.position())
        elif isinstance(event, QMouseEvent) and kind == QEvent.Type.MouseButtonRelease:
            self._release(event.position())
        elif isinstance(event, QKeyEvent) and kind != QEvent.Type.ShortcutOverride:
            return self._key(event)
        else:
            if kind in (QEvent.Type.Leave, QEvent.Type.FocusOut):
                self._space_held = False
                self._hover(None)
            return False
        return True

    def _scroll(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._canvas.zoom_by(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), event.position())
            return
        by = QPointF(event.angleDelta()) / 2 if event.pixelDelta().isNull() else QPointF(event.pixelDelta())
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier and not by.x():
            by = QPointF(by.y(), 0)
        self._canvas.set_viewport(self._canvas.viewport.panned(by))

    def _press(self, event: QMouseEvent) -> None:
        canvas = self._canvas
        canvas.setFocus()
        if canvas.gesture:
            return
        if event.button() != Qt.MouseButton.LeftButton or self._space_held:
            canvas.gesture = (PanOrMenu if event.button() == Qt.MouseButton.RightButton else Pan)(
                canvas, event.position()
            )
            canvas.setCursor(Qt.CursorShape.ClosedHandCursor)
        else:
            canvas.gesture = self._left_gesture(event.position(), extend=bool(event.modifiers() & _EXTEND))

    def _left_gesture(self, point: QPointF, *, extend: bool) -> Gesture | None:
        canvas, document = self._canvas, self._canvas.document
        if not extend and (port := canvas.port_at(point)):
            return DrawLink(canvas, point, port[0], outbound=port[1])
        if item_id := canvas.item_at(point):
            stages, notes = canvas.contents_of(item_id)
            if extend:
                document.select(
                    toggled(document.selected_stages, stages), document.selected_links, document.selected_notes ^ notes
                )
                return None
            if not ((stages or notes) and stages <= document.selected_stages and notes <= document.selected_notes):
                document.select(stages, notes=notes)
            return MoveSelection(canvas, point, item_id)
        return RubberBand(canvas, point, extend=extend)

    def _move(self, point: QPointF) -> None:
        canvas = self._canvas
        if canvas.gesture:
            canvas.gesture.move(point)
            canvas.update_in_motion()
            return
        port = canvas.port_at(point)
        self._hover(port[0] if port else canvas.stage_at(point))
        shape = Qt.CursorShape.CrossCursor if port else Qt.CursorShape.ArrowCursor
        canvas.setCursor(Qt.CursorShape.OpenHandCursor if self._space_held else shape)

    def _release(self, point: QPointF) -> None:
        canvas = self._canvas
        gesture, canvas.gesture = canvas.gesture, None
        if gesture:
            gesture.move(point)
            gesture.finish()
            canvas.unsetCursor()
            canvas.update()

    def _hover(self, stage_id: str | None) -> None:
        if stage_id != self._canvas.hovered:
            self._canvas.hovered = stage_id
            self._canvas.update()

    def _key(self, event: QKeyEvent) -> bool:
        canvas, pressed = self._canvas, event.type() == QEvent.Type.KeyPress
        if event.key() == Qt.Key.Key_Space:
            self._space_held = pressed or event.isAutoRepeat()
            canvas.setCursor(Qt.CursorShape.OpenHandCursor if self._space_held else Qt.CursorShape.ArrowCursor)
        elif event.key() == Qt.Key.Key_Escape and pressed:
            if canvas.gesture:
                canvas.gesture.cancel()
                canvas.gesture = None
                canvas.update()
            elif len(canvas.trail) > 1 and not canvas.touched_stages:
                canvas.go_back()
            else:
                canvas.document.select()
        else:
            return False
        return True
