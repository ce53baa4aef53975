"""The Plugins and Help menus."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

import scstudio
from scstudio.gui.dialogs.help import HelpWindow
from scstudio.gui.shell.commands.registry import Commands
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.widgets import messages
from scstudio.host.help import help_text
from scstudio.host.loading import read_resource


def add_plugins_menu(commands: Commands, document: Document, appearance: Appearance, parent: QWidget) -> None:
    def manage() -> None:
        from scstudio.gui.dialogs.plugins import PluginsDialog  # few starts need it

        (parent.findChild(PluginsDialog) or PluginsDialog(document, appearance, parent)).show()

    commands.add(commands.add_menu("plugins", "&Plugins"), "plugins", "&Manage plugins…", manage, ["Ctrl+Shift+P"])


class HelpMenu(QObject):
    def __init__(self, commands: Commands, document: Document, appearance: Appearance, parent: QWidget) -> None:
        super().__init__(menu := commands.add_menu("help", "&Help"))
        self._document, self._appearance, self._parent = document, appearance, parent
        add = partial(commands.add, menu)
        add("help", "This &model", self.show_model_help, ["F1"], icon_name="help", when=lambda: document.model)
        add("window-help", "The &window, mouse and keys", partial(self._show_page, "the window", "window.md"))
        add("about", "&About", self._tell_about)

    def show_model_help(self, model_id: str = "") -> None:
        if model := self._document.registry.models.get(model_id, self._document.model):
            HelpWindow(self._parent, model.title, help_text(model), self._appearance.theme).show()

    def _show_page(self, title: str, file: str) -> None:
        text = read_resource(f"scstudio_resources:{file}").decode()
        HelpWindow(self._parent, title, text, self._appearance.theme).show()

    def _tell_about(self) -> None:
        messages.tell(self._parent, f"Supply Chain Studio {scstudio.__version__}", "Built with Qt for Python (LGPL 3).")
