"""The pictures that exporters ask their context for. Qt is loaded only when they do."""

from __future__ import annotations

import atexit
import os
import sys
from typing import TYPE_CHECKING, Any

from scstudio.core.declarations.model import Model
from scstudio.core.geometry.layout import place_new_stages
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData
from scstudio.core.views import Chart, Overlay

if TYPE_CHECKING:
    from scstudio.render.pictures import Picture

_NETWORK_WIDTH, _LEAST_HEIGHT, _MOST_HEIGHT = 1000, 260, 640
_CHART_SIZE = (680, 280)
_own_application: list[Any] = []


class ReportPictures:
    """The drawing is the one `on_screen`, or else the view that the study opens in."""

    def __init__(self, study: StudyData, result: Result, model: Model | None, on_screen: Picture | None = None) -> None:
        self._study, self._result, self._views = study, result, model.views if model else ()
        self._on_screen = on_screen

    def network(self) -> bytes:
        _start_qt()
        from PySide6.QtCore import QSize

        from scstudio.render.pictures import network_image, png_data
        from scstudio.render.theme import LIGHT

        drawing, marks, caption = self._on_screen or self._opening_picture()
        bounds = drawing.bounds()
        height = bounds.height() * min(1.0, _NETWORK_WIDTH / bounds.width()) + 90
        size = QSize(_NETWORK_WIDTH, int(min(_MOST_HEIGHT, max(_LEAST_HEIGHT, height))))
        return png_data(network_image(drawing, marks, LIGHT, size, caption=caption))

    def _opening_picture(self) -> Picture:
        from scstudio.core.study.focus import opening_focus
        from scstudio.core.study.index import StudyIndex
        from scstudio.render.drawing import Drawing
        from scstudio.render.marks import Marks, overlay_marks
        from scstudio.render.pictures import picture_of
        from scstudio.render.totals import card_marks

        study = self._study.copy()
        focus = opening_focus(index := StudyIndex(study))
        if not focus:
            place_new_stages(study)
        drawing = Drawing(study, focus=focus, source=index)
        overlay = next((view for view in self._result.views_with(self._views) if isinstance(view, Overlay)), None)
        marks = card_marks(overlay_marks(self._result, overlay), drawing) if overlay else Marks()
        if drawing.listed:
            drawing = Drawing(study, None, drawing, focus, first=marks.ranking)
        top = drawing.bounds()
        top.setHeight(_MOST_HEIGHT - 110)
        return picture_of(drawing, marks, top, focus.title if focus else "")

    def chart(self, chart: Chart) -> bytes:
        _start_qt()
        from PySide6.QtCore import QCoreApplication, QEvent, Qt

        from scstudio.render.charts import chart_widget
        from scstudio.render.pictures import png_data
        from scstudio.render.theme import LIGHT

        widget = chart_widget(chart, self._result, LIGHT, interactive=False)
        widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        widget.resize(*_CHART_SIZE)
        widget.show()
        for _ in range(3):  # an axis learns its width by being painted
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            image = widget.image()
        widget.hide()
        widget.deleteLater()
        return png_data(image)

    def pdf(self, html: str, title: str) -> bytes:
        _start_qt()
        from scstudio.render.pdf import html_to_pdf

        return html_to_pdf(html, title)


def _start_qt() -> None:
    from PySide6.QtWidgets import QApplication

    if QApplication.instance() is None:
        # Linux may have no display. Elsewhere the offscreen platform would have no fonts.
        platform = ["-platform", "offscreen"] if sys.platform == "linux" and "QT_QPA_PLATFORM" not in os.environ else []
        _own_application.append(QApplication(["scstudio", *platform]))
        atexit.register(_stop_qt)


def _stop_qt() -> None:
    from PySide6.QtCore import QEvent

    from scstudio.render.icons import forget_icons

    _own_application[0].sendPostedEvents(None, QEvent.Type.DeferredDelete)
    forget_icons()
