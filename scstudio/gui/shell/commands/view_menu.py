"""The View menu."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QWidget

from scstudio.gui.canvas.focus import connected_focus
from scstudio.gui.shell.commands.registry import Key, submenu
from scstudio.gui.widgets.basic import without_mnemonic
from scstudio.render.measures import Measure, available_measures
from scstudio.render.theme import DARK, LIGHT

if TYPE_CHECKING:
    from scstudio.gui.shell.main_window import MainWindow

_ZOOM_STEP = 1.25
_THEMES = {"system": None, "light": LIGHT, "dark": DARK}


class ViewMenu(QObject):
    def __init__(self, window: MainWindow, menu: QMenu) -> None:
        super().__init__(menu)
        self._window = window
        add, canvas, document = partial(window.commands.add, menu), window.canvas, window.document
        add("zoom-in", "Zoom &in", partial(canvas.zoom_by, _ZOOM_STEP), [Key.ZoomIn, "Ctrl+="], icon_name="zoom-in")
        add("zoom-out", "Zoom &out", partial(canvas.zoom_by, 1 / _ZOOM_STEP), [Key.ZoomOut], icon_name="zoom-out")
        add("fit", "&Fit to window", canvas.fit, ["Ctrl+0"], icon_name="fit")
        add(
            "zoom-to",
            "&Zoom to the selection",
            canvas.zoom_to_selection,
            ["Ctrl+9"],
            when=lambda: document.selected_stages,
        )
        menu.addSeparator()
        add(
            "focus",
            "Only &upstream and downstream of this",
            self._focus,
            ["Ctrl+U"],
            when=lambda: document.selected_stages,
        )
        add(
            "show-all",
            "Show the &whole network",
            partial(canvas.set_focus, None),
            ["Ctrl+Shift+U"],
            when=lambda: canvas.drawing.focus,
        )
        menu.addSeparator()
        for name, title in (("color", "&Colour by"), ("size", "&Size by")):
            measures = submenu(menu, title)
            measures.aboutToShow.connect(partial(self._list_measures, measures, name))
            window.commands.actions[name] = measures.menuAction()
        menu.addSeparator()
        for name, text, slot in (
            ("minimap", "&Minimap", window.minimap.allow),
            ("snap", "S&nap to the grid", canvas.set_snapping),
        ):
            switch = window.commands.add_switch(menu, name, text, slot, on=window.preferences.get(name, True))
            switch.toggled.connect(partial(window.preferences.set, name))
        self._add_themes(submenu(menu, "&Theme"))
        places = submenu(menu, "&Go to")
        panels = {"Drawing": canvas, "Inspector": window.inspector} | {
            window.tabs.tabText(i).partition(" (")[0]: window.tabs.widget(i) for i in range(window.tabs.count())
        }
        for number, (name, widget) in enumerate(panels.items(), 1):
            window.commands.add(places, f"go-{name.lower()}", name, partial(self._go_to, widget), [f"Alt+{number}"])

    def _focus(self) -> None:
        document = self._window.document
        self._window.canvas.set_focus(connected_focus(document.study, document.selected_stages))

    def _go_to(self, widget: QWidget | None) -> None:
        if widget and self._window.tabs.indexOf(widget) >= 0:
            self._window.tabs.setCurrentWidget(widget)
        if widget:
            widget.setFocus()

    def _list_measures(self, menu: QMenu, what: str) -> None:
        window, layer = self._window, self._window.answer_layer
        measures = available_measures(window.document.shown, window.document.registry.catalog, window.runs.result)
        menu.clear()

        def offer(text: str, measure: Measure | None) -> None:
            chosen = (measure, layer.size) if what == "color" else (layer.color, measure)
            action = menu.addAction(without_mnemonic(text), partial(layer.choose, *chosen))
            action.setCheckable(True)
            action.setChecked(chosen == (layer.color, layer.size))

        offer("The model's answer" if what == "color" else "Nothing", None)
        for title, of_result in (("Inputs", False), ("Results", True)):
            if listed := [
                each for each in measures if each.of_result == of_result and (each.numeric or what == "color")
            ]:
                menu.addSeparator()
                menu.addAction(title).setEnabled(False)
                for measure in listed:
                    offer(measure.label, measure)

    def _add_themes(self, menu: QMenu) -> None:
        window, group = self._window, QActionGroup(self)
        chosen = window.preferences.get("theme", "system")
        for name in _THEMES:
            action = window.commands.add(
                menu,
                f"theme-{name}",
                "As the system" if name == "system" else name.capitalize(),
                partial(self._choose_theme, name),
            )
            action.setCheckable(True)
            action.setChecked(name == chosen)
            group.addAction(action)
        if _THEMES.get(chosen):
            window.appearance.choose(_THEMES[chosen])

    def _choose_theme(self, name: str) -> None:
        self._window.appearance.choose(_THEMES[name])
        self._window.preferences.set("theme", name)
