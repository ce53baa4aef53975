"""Everything that one picture of a network shows."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from scstudio.core.geometry.arrangement import SLIM_CARD
from scstudio.render.drawing import Drawing
from scstudio.render.frames import Frame
from scstudio.render.marks import Marks
from scstudio.render.theme import Theme
from scstudio.render.viewport import Viewport

Detail = Literal["full", "names", "tiles"]
_FULL_CARD_ZOOM, _NAME_ZOOM, _SLIM_CARD_ZOOM = 0.6, 0.21, 0.4


@dataclass
class Scene:
    """`in_motion` allows a rougher, quicker picture while the user pans, zooms or drags. `in_full` draws
    every link, however long that takes. The sets of ids are those of cards and of drawn links.
    """

    drawing: Drawing
    viewport: Viewport
    theme: Theme
    marks: Marks = field(default_factory=Marks)
    selected_stages: frozenset[str] = frozenset()
    partly_selected: frozenset[str] = frozenset()
    selected_links: frozenset[str] = frozenset()
    selected_notes: frozenset[str] = frozenset()
    faulty: frozenset[str] = frozenset()
    highlighted: frozenset[str] = frozenset()
    hovered: str | None = None
    in_motion: bool = False
    in_full: bool = False
    editable: bool = False
    frame: Frame | None = None
    caption: str = ""

    @property
    def detail(self) -> Detail:
        """Full cards when close, names alone further out, and plain tiles from afar."""
        zoom = self.viewport.zoom
        if self.drawing.shape is SLIM_CARD:
            return "full" if zoom >= _SLIM_CARD_ZOOM else "tiles"
        return "full" if zoom >= _FULL_CARD_ZOOM else "names" if zoom >= _NAME_ZOOM else "tiles"
