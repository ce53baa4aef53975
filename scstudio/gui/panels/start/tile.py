"""One example in the gallery: its picture, and the question that it answers."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QPushButton

from scstudio.core.declarations.model import Example, Model
from scstudio.core.geometry.layout import place_new_stages
from scstudio.core.problems import InputError
from scstudio.files.opening import EXAMPLE_PREFIX, read_input
from scstudio.gui.widgets.basic import STRETCH, column, label, with_role
from scstudio.host.registry import Registry
from scstudio.render.drawing import Drawing
from scstudio.render.measures import Measure, color_marks
from scstudio.render.pictures import network_image
from scstudio.render.theme import Theme

TILE_WIDTH = 324
_PICTURE = QSize(TILE_WIDTH - 20, 150)
# Drawn larger and then shrunk, so that a small network shows its whole cards.
_OVERSIZE = 2.2
_KIND = Measure(False, "kind", "Kind", "", numeric=False)


class ExampleTile(QPushButton):
    def __init__(self, example: Example, model: Model) -> None:
        super().__init__()
        self._source = EXAMPLE_PREFIX + example.name
        self.theme: Theme | None = None
        self.picture = label("", "muted")
        self.picture.setFixedSize(_PICTURE)
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        question, about = (
            label(example.question, "value", wrap=True),
            label(f"{example.title} · {model.title}", "muted", wrap=True),
        )
        with_role(self, "example").setLayout(column(self.picture, question, STRETCH, about, margin=10))
        self.setFixedSize(TILE_WIDTH, _PICTURE.height() + 42 + 4 * self.fontMetrics().lineSpacing())
        self.setAccessibleName(f"{example.title}. {example.question}")
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def draw_picture(self, registry: Registry, theme: Theme) -> None:
        self.theme = theme
        try:
            study = read_input(self._source, registry).study
        except InputError:
            self.picture.setText("This example could not be read.")
            return
        place_new_stages(study)
        study.notes, study.groups = {}, {}
        marks = color_marks(_KIND, _KIND.values(study, None), study.units())
        marks.legend, marks.by_stage = None, {key: mark._replace(caption="") for key, mark in marks.by_stage.items()}
        ratio = self.devicePixelRatioF()
        image = network_image(Drawing(study), marks, theme, _PICTURE * _OVERSIZE, ratio)
        small = image.scaled(_PICTURE * ratio, mode=Qt.TransformationMode.SmoothTransformation)
        self.picture.setPixmap(QPixmap.fromImage(small))
