"""The View menu."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QTabWidget, QWidget

from scstudio.core.study.focus import LOCATION, folded_focus
from scstudio.gui.canvas.answer_layer import AnswerLayer
from scstudio.gui.canvas.minimap import Minimap
from scstudio.gui.canvas.navigation import Navigation
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.shell.commands.registry import Commands, Key, submenu
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.preferences import Preferences
from scstudio.gui.state.runs import Runs
from scstudio.gui.widgets.basic import without_mnemonic
from scstudio.render.measures import Measure, available_measures
from scstudio.render.theme import DARK, LIGHT

_ZOOM_STEP = 1.25
_THEMES = {"system": None, "light": LIGHT, "dark": DARK}


class ViewMenu(QObject):
    def __init__(self, commands: Commands, canvas: Canvas, navigation: Navigation, preferences: Preferences) -> None:
        self._menu = menu = commands.add_menu("view", "&View")
        super().__init__(menu)
        self._commands, self._canvas, self._preferences = commands, canvas, preferences
        self._navigation = navigation
        add, document = partial(commands.add, menu), canvas.document
        add("zoom-in", "Zoom &in", partial(canvas.zoom_by, _ZOOM_STEP), [Key.ZoomIn, "Ctrl+="], icon_name="zoom-in")
        add("zoom-out", "Zoom &out", partial(canvas.zoom_by, 1 / _ZOOM_STEP), [Key.ZoomOut], icon_name="zoom-out")
        add("fit", "&Fit to window", canvas.fit, ["Ctrl+0"], icon_name="fit")
        add(
            "zoom-to",
            "&Zoom to the selection",
            navigation.zoom_to_selection,
            ["Ctrl+9"],
            when=lambda: document.selected_stages,
        )
        menu.addSeparator()
        add(
            "focus",
            "Only &upstream and downstream of this",
            navigation.show_connected,
            ["Ctrl+U"],
            when=lambda: document.selected_stages,
        )
        add(
            "open-card",
            "Ope&n the card",
            navigation.open_selection,
            ["Alt+Down"],
            when=lambda: navigation.can_open_selection,
        )
        add("go-back", "&Back", canvas.go_back, ["Alt+Up"], when=lambda: len(canvas.trail) > 1)
        menu.addSeparator()
        add("by-location", "By &location", partial(navigation.fold_by, LOCATION), ["Ctrl+Shift+K"])
        labels = commands.menus["fold"] = submenu(menu, "Fol&d by")
        labels.aboutToShow.connect(partial(self._list_labels, labels))
        add("one-item", "On&e item", navigation.show_item, ["Ctrl+Shift+O"], when=lambda: navigation.has_items)
        add("show-all", "&All stages", navigation.show_all_stages, ["Ctrl+Shift+U"], when=lambda: canvas.drawing.focus)
        menu.addSeparator()

    def add_measures(self, layer: AnswerLayer, runs: Runs) -> None:
        for name, title in (("color", "&Colour by"), ("size", "&Size by")):
            measures = self._commands.menus[name] = submenu(self._menu, title)
            measures.aboutToShow.connect(partial(self._list_measures, measures, name, layer, runs))
            self._commands.actions[name] = measures.menuAction()
        self._menu.addSeparator()

    def add_switches(self, minimap: Minimap) -> None:
        for name, text, slot in (
            ("minimap", "&Minimap", minimap.allow),
            ("snap", "S&nap to the grid", self._canvas.set_snapping),
        ):
            switch = self._commands.add_switch(self._menu, name, text, slot, on=self._preferences.get(name, True))
            switch.toggled.connect(partial(self._preferences.set, name))

    def add_themes(self, appearance: Appearance) -> None:
        def choose(name: str) -> None:
            appearance.choose(_THEMES[name])
            self._preferences.set("theme", name)

        menu, group = submenu(self._menu, "&Theme"), QActionGroup(self)
        chosen = self._preferences.get("theme", "system")
        for name in _THEMES:
            text = "As the system" if name == "system" else name.capitalize()
            action = self._commands.add(menu, f"theme-{name}", text, partial(choose, name))
            action.setCheckable(True)
            action.setChecked(name == chosen)
            group.addAction(action)
        if _THEMES.get(chosen):
            appearance.choose(_THEMES[chosen])

    def add_places(self, inspector: QWidget, tabs: QTabWidget) -> None:
        def go_to(widget: QWidget | None) -> None:
            if widget and tabs.indexOf(widget) >= 0:
                tabs.setCurrentWidget(widget)
            if widget:
                widget.setFocus()

        menu = submenu(self._menu, "&Go to")
        panels = {"Drawing": self._canvas, "Inspector": inspector} | {
            tabs.tabText(i).partition(" (")[0]: tabs.widget(i) for i in range(tabs.count())
        }
        for number, (name, widget) in enumerate(panels.items(), 1):
            self._commands.add(menu, f"go-{name.lower()}", name, partial(go_to, widget), [f"Alt+{number}"])

    def _list_labels(self, menu: QMenu) -> None:
        menu.clear()
        root = self._canvas.trail[0]
        for key in self._navigation.labels_to_fold_by():
            action = menu.addAction(without_mnemonic(folded_focus(key).title), partial(self._navigation.fold_by, key))
            action.setCheckable(True)
            action.setChecked(bool(root and root.fold_by == key))

    def _list_measures(self, menu: QMenu, what: str, layer: AnswerLayer, runs: Runs) -> None:
        document = self._canvas.document
        measures = available_measures(document.shown, document.registry.catalog, runs.result)
        menu.clear()

        def offer(text: str, measure: Measure | None) -> None:
            chosen = (measure, layer.size) if what == "color" else (layer.color, measure)
            action = menu.addAction(without_mnemonic(text), partial(layer.choose, *chosen))
            action.setCheckable(True)
            action.setChecked(chosen == (layer.color, layer.size))

        offer("The model's answer" if what == "color" else "None", None)
        for title, of_result in (("Inputs", False), ("Results", True)):
            if listed := [
                each for each in measures if each.of_result == of_result and (each.numeric or what == "color")
            ]:
                menu.addSeparator()
                menu.addAction(title).setEnabled(False)
                for measure in listed:
                    offer(measure.label, measure)
