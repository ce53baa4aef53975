"""The start page: recent studies, and a gallery of every plugin's examples."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QAction, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from scstudio.files.opening import EXAMPLE_PREFIX
from scstudio.gui.appearance import Appearance
from scstudio.gui.document import Document
from scstudio.gui.file_commands import FileCommands
from scstudio.gui.preferences import Preferences
from scstudio.gui.start.tile import TILE_WIDTH, ExampleTile
from scstudio.gui.widgets import (
    STRETCH,
    clear,
    column,
    label,
    panel,
    row,
    scrolling,
    tooltip,
    with_role,
    without_mnemonic,
)
from scstudio.render.icons import icon

_SIDE_WIDTH, _MARGIN, _GAP = 280, 28, 16


class StartPage(QWidget):
    def __init__(
        self, document: Document, files: FileCommands, preferences: Preferences, appearance: Appearance
    ) -> None:
        super().__init__()
        self._files, self._preferences, self._appearance = files, preferences, appearance
        self._document = document
        self.tiles: dict[str, ExampleTile] = {}
        self._buttons, self._recent, self._grid = column(), column(spacing=2), QGridLayout()
        self._grid.setSpacing(_GAP)
        self._columns = 0
        about = label(
            "Draw a network once, ask any model about it, and check the answer by simulation.", "muted", wrap=True
        )
        title = label("Supply Chain Studio", "heading", wrap=True)
        side = panel(
            column(
                title, about, self._buttons, label("Recent", "section"), self._recent, STRETCH, margin=22, spacing=12
            )
        )
        side.setFixedWidth(_SIDE_WIDTH)
        intro = column(
            label("Start from a question", "heading"),
            label("Each example opens solved. Change anything, and the answer follows.", "muted"),
        )
        gallery = QWidget()
        with_role(gallery, "window").setLayout(
            column(intro, row(self._grid, STRETCH), STRETCH, margin=_MARGIN, spacing=18)
        )
        self.setLayout(row(side, scrolling(gallery), spacing=1))
        self._painter = QTimer(self, interval=0)
        self._painter.timeout.connect(self._picture_next)
        appearance.changed.connect(self._painter.start)
        document.registry_changed.connect(self._list_examples)
        self._list_examples()

    def offer(self, action: QAction, text: str, icon_name: str) -> QPushButton:
        button = with_role(QPushButton(icon(icon_name), " " + text), "tile")
        button.setIconSize(QSize(20, 20))
        button.clicked.connect(action.trigger)
        self._buttons.addWidget(button)
        return button

    def showEvent(self, event: QShowEvent) -> None:
        clear(self._recent)
        paths = [path for path in self._preferences.recent if path.exists()]
        for path in paths:
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, _SIDE_WIDTH - 64)
            button = with_role(QPushButton(without_mnemonic(name)), "link")
            button.setToolTip(tooltip(str(path)))
            button.clicked.connect(partial(self._open, str(path)))
            self._recent.addLayout(row(button, STRETCH))
        if not paths:
            self._recent.addWidget(label("Studies that you open or save are listed here.", "muted", wrap=True))
        QTimer.singleShot(50, self, self._painter.start)  # the page first, then its pictures

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_tiles()

    def _list_examples(self) -> None:
        clear(self._grid)
        self.tiles = {name: ExampleTile(*pair) for name, pair in self._document.registry.examples.items()}
        for name, tile in self.tiles.items():
            tile.clicked.connect(partial(self._open, EXAMPLE_PREFIX + name))
        self._columns = 0
        self._place_tiles()
        if self.isVisible():
            self._painter.start()

    def _place_tiles(self) -> None:
        columns = max(1, (self.width() - _SIDE_WIDTH - 2 * _MARGIN) // (TILE_WIDTH + _GAP))
        if columns != self._columns:
            self._columns = columns
            for place, tile in enumerate(self.tiles.values()):
                self._grid.addWidget(tile, *divmod(place, columns))

    def _open(self, source: str, checked: bool = False) -> None:
        self._files.open_source(source)

    def _picture_next(self) -> None:
        theme = self._appearance.theme
        tile = next((tile for tile in self.tiles.values() if tile.theme is not theme), None)
        if tile and self.isVisible():
            tile.draw_picture(self._document.registry, theme)
        else:
            self._painter.stop()
