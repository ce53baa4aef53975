"""The File menu."""

from __future__ import annotations

from functools import partial

from scstudio.files.opening import EXAMPLE_PREFIX
from scstudio.gui.shell.commands.registry import Commands, Key, submenu
from scstudio.gui.shell.exports import Exports
from scstudio.gui.shell.file_commands import FileCommands
from scstudio.gui.shell.imports import Imports
from scstudio.gui.state.document import Document
from scstudio.gui.state.preferences import Preferences
from scstudio.gui.state.runs import Runs
from scstudio.gui.widgets.basic import without_mnemonic


def add_opening(commands: Commands, document: Document, files: FileCommands, imports: Imports) -> None:
    menu = commands.menus["file"]
    add = partial(commands.add, menu)
    add("new", "&New", files.new, [Key.New], icon_name="new")
    add("open", "&Open…", files.open, [Key.Open], icon_name="open")
    add("import", "&Import data…", imports.ask, ["Ctrl+I"])
    add("refresh", "Re&fresh from the source…", imports.refresh, ["Ctrl+Shift+I"], when=lambda: document.study.source)


def add_lists(commands: Commands, document: Document, files: FileCommands, preferences: Preferences) -> None:
    menu = commands.menus["file"]
    recent = submenu(menu, "Open &recent")

    def list_recent() -> None:
        recent.clear()
        for path in preferences.recent:
            recent.addAction(without_mnemonic(str(path)), partial(files.open_source, str(path)))
        recent.setEnabled(not recent.isEmpty())

    menu.aboutToShow.connect(list_recent)
    examples = submenu(menu, "Open e&xample")

    def list_examples() -> None:
        examples.clear()
        for name, (example, _) in document.registry.examples.items():
            source = EXAMPLE_PREFIX + name
            commands.add(examples, source, without_mnemonic(example.title), partial(files.open_source, source))

    list_examples()
    document.registry_changed.connect(list_examples)
    menu.addSeparator()


def add_saving(commands: Commands, document: Document, files: FileCommands, exports: Exports, runs: Runs) -> None:
    def has_stages() -> bool:
        return bool(document.study.stages)

    menu = commands.menus["file"]
    add = partial(commands.add, menu)
    add("save", "&Save", files.save, [Key.Save], icon_name="save")
    add("save-as", "Save &as…", files.save_as, ["Ctrl+Shift+S"])
    add("template", "Save a &template…", exports.template, when=lambda: document.model)
    add("company-template", "Save a template for &company data…", exports.company_template)
    add = partial(commands.add, submenu(menu, "&Export"))
    add("export-report", "A &report of the result…", exports.report, ["Ctrl+Shift+E"], when=lambda: runs.answer)
    add("export-parameters", "The accepted &parameters, for the ERP…", exports.parameters, when=exports.has_work_list)
    add("export-network", "The &network…", exports.network, when=has_stages)
    add("export-picture", "The &drawing…", exports.drawing, ["Ctrl+E"], when=has_stages)
    add("export-chart", "The &chart…", exports.chart, when=lambda: runs.answer)
    menu.addSeparator()
