"""The start page: the main ways in, recent studies, the models by topic, and every plugin's examples."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from scstudio.files.opening import EXAMPLE_PREFIX
from scstudio.gui.panels.start.card import Card
from scstudio.gui.panels.start.questions import Questions
from scstudio.gui.panels.start.tile import TILE_WIDTH, ExampleTile
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.state.preferences import Preferences
from scstudio.gui.widgets.basic import (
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
    model_wanted = Signal(str)
    help_wanted = Signal(str)
    source_wanted = Signal(str)

    def __init__(self, document: Document, preferences: Preferences, appearance: Appearance) -> None:
        super().__init__()
        self._preferences, self._appearance = preferences, appearance
        self._document = document
        self.tiles: dict[str, ExampleTile] = {}
        self._buttons, self._recent, self._grid = column(), column(spacing=2), QGridLayout()
        self._grid.setSpacing(_GAP)
        self._width = 0
        self._ways_in = row(spacing=_GAP)
        self.featured: Card | None = None
        about = label(
            "Import or draw a network once, ask any model about it, and check the answer by simulation.",
            "muted",
            wrap=True,
        )
        title = label("Supply Chain Studio", "heading", wrap=True)
        side = panel(
            column(
                title, about, self._buttons, label("Recent", "section"), self._recent, STRETCH, margin=22, spacing=12
            )
        )
        side.setFixedWidth(_SIDE_WIDTH)
        self.questions, self._examples_title = Questions(_GAP), label("", "title")
        self.questions.chosen_changed.connect(self._narrow)
        self.ask, self._explain = with_role(QPushButton(), "primary"), QPushButton("How it works")
        self.ask.clicked.connect(lambda: self.model_wanted.emit(self.questions.chosen))
        self._explain.clicked.connect(lambda: self.help_wanted.emit(self.questions.chosen))
        self.questions.chosen_changed.connect(self._reveal_choice)
        intro = column(label("Where should you hold stock, and how much?", "heading"), self._ways_in, spacing=10)
        asking = column(label("Or start from a question", "title"), self.questions, spacing=0)
        examples = row(self._examples_title, self.ask, self._explain, STRETCH, spacing=12)
        gallery = QWidget()
        with_role(gallery, "window").setLayout(
            column(intro, asking, examples, row(self._grid, STRETCH), STRETCH, margin=_MARGIN, spacing=16)
        )
        self._scrolling = scrolling(gallery)
        self.setLayout(row(side, self._scrolling, spacing=1))
        self._painter = QTimer(self, interval=0)
        self._painter.timeout.connect(self._picture_next)
        appearance.changed.connect(self._painter.start)
        document.registry_changed.connect(self._list_examples)
        self._list_examples()

    def lead_with(self, importing: QAction, drawing: QAction) -> None:
        about = "Open your ERP's export as it is, and leave with parameters that the ERP can load."
        self.import_card = Card("Import your data", about, large=True, role="lead")
        self.draw_card = Card("Draw a network", "Place suppliers, plants and shops, and link them.", large=True)
        for place, (card, action) in enumerate([(self.import_card, importing), (self.draw_card, drawing)]):
            card.clicked.connect(action.trigger)
            self._ways_in.insertWidget(place, card, 1)

    def offer(self, action: QAction, text: str, icon_name: str) -> QPushButton:
        button = with_role(QPushButton(icon(icon_name), " " + text), "tile")
        button.setIconSize(QSize(20, 20))
        button.clicked.connect(action.trigger)
        self._buttons.addWidget(button)
        return button

    def showEvent(self, event: QShowEvent) -> None:
        clear(self._recent)
        self._narrow()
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
        self._feature_an_example()
        self.questions.list_models(self._document.registry.models.values())
        self._narrow()
        if self.isVisible():
            self._painter.start()

    def _feature_an_example(self) -> None:
        if self.featured:
            self.featured.hide()
            self.featured.deleteLater()
        example = next((example for example, _ in self._document.registry.examples.values() if example.featured), None)
        self.featured = Card("See an example", f"{example.title}. {example.question}", large=True) if example else None
        if example and self.featured:
            self.featured.clicked.connect(partial(self._open, EXAMPLE_PREFIX + example.name))
            self._ways_in.addWidget(self.featured, 1)

    def _reveal_choice(self) -> None:
        QTimer.singleShot(0, self, lambda: self._scrolling.ensureWidgetVisible(self._examples_title))

    def _narrow(self) -> None:
        model = self._document.registry.models.get(self.questions.chosen)
        self._examples_title.setText(model.title if model else "Or open a solved example")
        self.ask.setText("Ask it of the open study" if self._document.study.stages else "Draw a network for it")
        for button in (self.ask, self._explain):
            button.setVisible(model is not None)
        self._width = 0
        self._place_tiles()

    def _place_tiles(self) -> None:
        width = self.width() - _SIDE_WIDTH - 2 * _MARGIN
        if width != self._width:
            self._width, columns = width, max(1, width // (TILE_WIDTH + _GAP))
            self.questions.place(width)
            examples, place = self._document.registry.examples, 0
            for name, tile in self.tiles.items():
                self._grid.addWidget(tile, *divmod(place, columns))
                tile.setVisible(shown := self.questions.chosen in ("", examples[name][1].id))
                place += shown

    def _open(self, source: str, checked: bool = False) -> None:
        self.source_wanted.emit(source)

    def _picture_next(self) -> None:
        theme = self._appearance.theme
        tile = next((tile for tile in self.tiles.values() if tile.theme is not theme), None)
        if tile and self.isVisible():
            tile.draw_picture(self._document.registry, theme)
        else:
            self._painter.stop()
