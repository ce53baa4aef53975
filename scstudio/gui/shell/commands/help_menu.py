"""The Plugins and Help menus."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

import scstudio
from scstudio.gui.dialogs.help import HelpWindow
from scstudio.gui.shell.commands.registry import Commands
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.widgets import messages
from scstudio.gui.widgets.glossary import GLOSSARY_KEY, glossary_page, term_linked_from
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
        add("window-help", "The &window, mouse and keys", self._show_window_help)
        add("glossary", "&Glossary", self._show_glossary, [GLOSSARY_KEY])
        add("about", "&About", self._tell_about)

    def show_model_help(self, model_id: str = "") -> None:
        if model := self._document.registry.models.get(model_id, self._document.model):
            HelpWindow(self._parent, model.title, help_text(model), self._appearance.theme).show()

    def _show_window_help(self) -> None:
        text = read_resource("scstudio_resources:window.md").decode()
        HelpWindow(self._parent, "the window", text, self._appearance.theme).show()

    def _show_glossary(self) -> None:
        """At the term of the tooltip that is showing, or else of what is under the pointer or has the focus."""
        widgets = filter(None, [QApplication.widgetAt(QCursor.pos()), self._parent.focusWidget()])
        terms = map(term_linked_from, [QToolTip.text(), *(widget.toolTip() for widget in widgets)])
        term = next(filter(None, terms), "")
        window = HelpWindow(self._parent, "glossary", glossary_page(), self._appearance.theme)
        window.show()
        window.go_to(term)

    def _tell_about(self) -> None:
        messages.tell(self._parent, f"Supply Chain Studio {scstudio.__version__}", "Built with Qt for Python (LGPL 3).")
