"""The File, Run and Help menus, and the putting together of them all."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

import scstudio
from scstudio.files.opening import EXAMPLE_PREFIX
from scstudio.gui.dialogs.help import HelpWindow
from scstudio.gui.shell.commands.edit_menu import EditMenu
from scstudio.gui.shell.commands.network_menu import NetworkMenu
from scstudio.gui.shell.commands.registry import Key, submenu
from scstudio.gui.shell.commands.toolbar import build_toolbar
from scstudio.gui.shell.commands.view_menu import ViewMenu
from scstudio.gui.shell.commands.what_if_menu import WhatIfMenu
from scstudio.gui.state import editing
from scstudio.gui.widgets import messages
from scstudio.gui.widgets.basic import without_mnemonic
from scstudio.host.help import help_text
from scstudio.host.loading import read_resource

if TYPE_CHECKING:
    from scstudio.gui.shell.main_window import MainWindow


def build_commands(window: MainWindow) -> None:
    commands, document = window.commands, window.document
    builders = {
        "&File": _file,
        "&Edit": EditMenu,
        "&View": ViewMenu,
        "&Network": NetworkMenu,
        "&Run": _run,
        "&Plugins": _plugins,
        "&Help": _help,
    }
    for title, build in builders.items():
        menu = QMenu(title, window)
        window.menuBar().addMenu(menu)
        build(window, menu)
    build_toolbar(window)
    for signal in (
        document.selection_changed,
        document.history.indexChanged,
        window.runs.state_changed,
        window.canvas.redrawn,
    ):
        signal.connect(commands.refresh)
    window.appearance.changed.connect(lambda: commands.tint(window.appearance.theme))
    commands.refresh()
    commands.tint(window.appearance.theme)


def _file(window: MainWindow, menu: QMenu) -> None:
    add, files = partial(window.commands.add, menu), window.files
    add("start", "Start &page", window.toggle_start_page, ["Ctrl+Shift+H"], icon_name="home")
    add("new", "&New", files.new, [Key.New], icon_name="new")
    add("open", "&Open…", files.open, [Key.Open], icon_name="open")
    add("import", "&Import data…", window.imports.ask, ["Ctrl+I"])
    add(
        "refresh",
        "Re&fresh from the source…",
        window.imports.refresh,
        ["Ctrl+Shift+I"],
        when=lambda: window.document.study.source,
    )
    add("template", "Save a &template…", window.exports.template, when=lambda: window.document.model)
    add("company-template", "Save a template for &company data…", window.exports.company_template)
    recent = submenu(menu, "Open &recent")

    def list_recent() -> None:
        recent.clear()
        for path in window.preferences.recent:
            recent.addAction(without_mnemonic(str(path)), partial(files.open_source, str(path)))
        recent.setEnabled(not recent.isEmpty())

    menu.aboutToShow.connect(list_recent)
    examples = submenu(menu, "Open e&xample")

    def list_examples() -> None:
        examples.clear()
        for name, (example, _) in window.document.registry.examples.items():
            source = EXAMPLE_PREFIX + name
            window.commands.add(examples, source, without_mnemonic(example.title), partial(files.open_source, source))

    list_examples()
    window.document.registry_changed.connect(list_examples)
    menu.addSeparator()
    add("save", "&Save", files.save, [Key.Save], icon_name="save")
    add("save-as", "Save &as…", files.save_as, ["Ctrl+Shift+S"])
    exports = submenu(menu, "&Export")
    has_stages = lambda: window.document.study.stages  # noqa: E731
    window.commands.add(
        exports,
        "export-report",
        "A &report of the result…",
        window.exports.report,
        ["Ctrl+Shift+E"],
        when=lambda: window.runs.answer,
    )
    window.commands.add(exports, "export-network", "The &network…", window.exports.network, when=has_stages)
    window.commands.add(exports, "export-picture", "The &drawing…", window.exports.drawing, ["Ctrl+E"], when=has_stages)
    window.commands.add(exports, "export-chart", "The &chart…", window.exports.chart, when=lambda: window.runs.answer)
    menu.addSeparator()
    add("quit", "&Quit", window.close, ["Ctrl+Q"])


def _run(window: MainWindow, menu: QMenu) -> None:
    add, runs, document = partial(window.commands.add, menu), window.runs, window.document

    def stop() -> None:
        runs.stop()
        window.session.stop()

    def apply() -> None:
        if plan := runs.plan:
            editing.apply_as_scenario(document, plan.result, plan.model)

    add("run", "&Run", runs.run, ["F5", "Ctrl+R"], icon_name="play", when=lambda: document.model)
    add("stop", "&Stop", stop, ["Shift+F5"], icon_name="stop", when=lambda: runs.running or window.session.running)
    live = window.commands.add_switch(
        menu, "live", "&Live", runs.switch_live, ["Ctrl+F5"], on=window.preferences.get("live", True)
    )
    live.setToolTip("Run again after each edit (Ctrl+F5)")
    live.toggled.connect(partial(window.preferences.set, "live"))
    menu.addSeparator()
    add("check", "&Check by simulation", runs.check, ["F6"], icon_name="check", when=lambda: document.checking_model)
    add("apply", "&Apply as scenario", apply, icon_name="branch", when=lambda: runs.plan and runs.plan.result.decisions)
    add("play", "&Play or pause the run", window.playback.toggle, ["F7"])
    menu.addSeparator()
    WhatIfMenu(window, menu)
    menu.addSeparator()
    add("choose-model", "Choose the &model", window.model_picker.showPopup, ["Ctrl+M"])
    add("choose-scenario", "Choose the sc&enario", window.scenario_picker.showPopup, ["Ctrl+Shift+M"])


def _plugins(window: MainWindow, menu: QMenu) -> None:
    def manage() -> None:
        from scstudio.gui.dialogs.plugins import PluginsDialog  # few starts need it

        (window.findChild(PluginsDialog) or PluginsDialog(window.document, window.appearance, window)).show()

    window.commands.add(menu, "plugins", "&Manage plugins…", manage, ["Ctrl+Shift+P"])


def _help(window: MainWindow, menu: QMenu) -> None:
    add, document = partial(window.commands.add, menu), window.document

    def show_model_help(model_id: str = "") -> None:
        if model := document.registry.models.get(model_id, document.model):
            HelpWindow(window, model.title, help_text(model), window.appearance.theme).show()

    def show_window_help() -> None:
        HelpWindow(
            window, "the window", read_resource("scstudio_resources:window.md").decode(), window.appearance.theme
        ).show()

    window.start_page.help_wanted.connect(show_model_help)
    add("help", "This &model", show_model_help, ["F1"], icon_name="help", when=lambda: document.model)
    add("window-help", "The &window, mouse and keys", show_window_help)
    add(
        "about",
        "&About",
        lambda: messages.tell(
            window, f"Supply Chain Studio {scstudio.__version__}", "Built with Qt for Python (LGPL 3)."
        ),
    )
