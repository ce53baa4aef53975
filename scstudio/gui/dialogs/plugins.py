"""The Plugins dialog. Its work is done by `scstudio plugins`, in a process of its own, whose output is the log."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QProcess, QProcessEnvironment
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from scstudio.core.problems import printable, quote
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.widgets import messages
from scstudio.gui.widgets.basic import STRETCH, column, label, row, with_role
from scstudio.host import plugin_store
from scstudio.host.drivers import DRIVERS
from scstudio.host.plugins import RIGHTS_WARNING, Plugin
from scstudio.host.registry import reload


class PluginsDialog(QDialog):
    def __init__(self, document: Document, appearance: Appearance, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._appearance = document, appearance
        self._plugins: list[Plugin] = []
        self._before: dict[Path, int] = {}
        self._changes_plugins = False
        self.setWindowTitle("Plugins")
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setHeaderLabels(["Plugin", "Version", "Author", "State", "Provides"])
        self.list.setAccessibleName("Plugins")
        self.about, self.outcome = label("", "muted", wrap=True), label("", "value", wrap=True)
        self.source = QLineEdit(placeholderText="A package's name, a wheel, a folder or a git URL")
        self.source.setAccessibleName("Plugin to install")
        self.driver = QComboBox()
        self.driver.addItems([driver.title for driver in DRIVERS])
        self.driver.setAccessibleName("Database driver")
        self.driver_state = label("", "muted")
        self.log = QPlainTextEdit(readOnly=True, placeholderText="The log appears here.")
        self.log.setAccessibleName("Log")
        self._bar = QProgressBar(maximum=0, textVisible=False)
        self._process = QProcess(self)
        self._process.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
        environment = QProcessEnvironment.systemEnvironment()
        environment.insert("PYTHONIOENCODING", "utf-8")
        self._process.setProcessEnvironment(environment)
        self.buttons: dict[str, QPushButton] = {}
        button = self._button
        selected = row(
            button("Upgrade", self._upgrade), button("Disable", self._switch), button("Check", self._check),
            button("Remove", self._remove), STRETCH,
        )  # fmt: skip
        adding = row(
            self.source, button("Wheel…", self._choose_wheel), button("Folder…", self._choose_folder),
            with_role(button("Install", self._install), "primary"),
        )  # fmt: skip
        drivers = row(
            self.driver, self.driver_state, STRETCH, button("Add driver", self._add_driver),
            button("Remove driver", self._remove_driver),
        )  # fmt: skip
        ending = row(self.outcome, self._bar, button("Stop", self._process.kill), button("Close", self.close))
        ending.setStretch(0, 1)
        layout = column(
            self.list, self.about, selected, label("Install a plugin", "section"), adding,
            label("Database drivers", "section"), drivers, self.log, ending, margin=14, spacing=8,
        )  # fmt: skip
        layout.setStretchFactor(self.list, 3)
        layout.setStretchFactor(self.log, 1)
        self.setLayout(layout)
        self.resize(860, min(720, parent.height() - 40))
        self.list.currentItemChanged.connect(self._refresh)
        self.driver.currentIndexChanged.connect(self._refresh)
        self.source.textChanged.connect(self._refresh)
        self.source.returnPressed.connect(self.buttons["Install"].click)
        self._process.stateChanged.connect(self._refresh)
        self._process.readyReadStandardOutput.connect(self._copy_log)
        self._process.finished.connect(self._finish)
        appearance.changed.connect(self._fill)

    @property
    def busy(self) -> bool:
        return self._process.state() != QProcess.ProcessState.NotRunning

    def show(self) -> None:
        self._fill()
        super().show()
        self.raise_()

    def _button(self, text: str, slot: Callable[[], object]) -> QPushButton:
        button = self.buttons[text] = QPushButton(text, autoDefault=False)
        button.clicked.connect(lambda: slot())
        return button

    @property
    def _selected(self) -> Plugin | None:
        item = self.list.currentItem()
        return self._plugins[self.list.indexOfTopLevelItem(item)] if item else None

    def _fill(self) -> None:
        theme, chosen = self._appearance.theme, self._selected.name if self._selected else ""
        self.list.setCurrentIndex(self.list.rootIndex())
        self.list.clear()
        self._plugins = sorted(self._document.registry.plugins, key=lambda plugin: plugin.built_in)
        for plugin in self._plugins:
            texts = (plugin.name, plugin.version, plugin.author, plugin.state.capitalize(), plugin.provides_text())
            item = QTreeWidgetItem(self.list, [printable(text) for text in texts])
            item.setForeground(3, QColor({"broken": theme.error, "enabled": theme.good}.get(plugin.state, theme.muted)))
            if plugin.name == chosen or not self.list.currentItem():
                self.list.setCurrentItem(item)
        for index in range(self.list.columnCount() - 1):
            self.list.resizeColumnToContents(index)
            self.list.setColumnWidth(index, min(240, self.list.columnWidth(index) + 14))

    def _refresh(self) -> None:
        plugin, idle = self._selected, not self.busy
        in_store, third_party = bool(plugin and plugin.folder), bool(plugin and not plugin.built_in)
        enabled = {"Upgrade": in_store, "Remove": in_store, "Disable": third_party, "Check": bool(plugin)}
        driver = DRIVERS[self.driver.currentIndex()]
        enabled |= {"Add driver": driver.state == "not installed", "Remove driver": driver.state == "added"}
        self.driver_state.setText(f"{driver.state.capitalize()}. An address for it starts with {driver.scheme}://")
        for name, allowed in (enabled | {"Install": bool(self.source.text().strip())}).items():
            self.buttons[name].setEnabled(idle and allowed)
        self.buttons["Disable"].setText("Enable" if plugin and plugin.off == "disabled" else "Disable")
        self.buttons["Stop"].setVisible(not idle)
        self._bar.setVisible(not idle)
        reason = plugin.reason if plugin else ""
        questions = " ".join(model.question for model in plugin.models) if plugin else ""
        with_role(self.about, "error" if reason else "muted").setText(reason or questions)

    def _choose_wheel(self) -> None:
        name = QFileDialog.getOpenFileName(self, "Choose a plugin", "", "Python packages (*.whl *.tar.gz *.zip)")[0]
        self.source.setText(name or self.source.text())

    def _choose_folder(self) -> None:
        self.source.setText(QFileDialog.getExistingDirectory(self, "Choose a plugin's folder") or self.source.text())

    def _install(self) -> None:
        source = self.source.text().strip()
        if messages.ask(self, f"Install {quote(source)}?", RIGHTS_WARNING, ["Install"]):
            self._start("Installing…", "install", "--yes", "--", source)

    def _upgrade(self) -> None:
        if (plugin := self._selected) and messages.ask(self, f"Upgrade {plugin.name}?", RIGHTS_WARNING, ["Upgrade"]):
            self._start("Upgrading…", "upgrade", "--yes", "--", plugin.name)

    def _remove(self) -> None:
        more = "Studies that use it will still open, and keep its values."
        if (plugin := self._selected) and messages.ask(self, f"Remove {plugin.name}?", more, ["Remove"]):
            self._start("Removing…", "remove", "--", plugin.name)

    def _switch(self) -> None:
        if plugin := self._selected:
            self._start("", "enable" if plugin.off == "disabled" else "disable", "--", plugin.name)

    def _check(self) -> None:
        if plugin := self._selected:
            self._start("Running its examples…", "check", "--", plugin.name)

    def _add_driver(self) -> None:
        self._start("Installing…", "add-driver", DRIVERS[self.driver.currentIndex()].name)

    def _remove_driver(self) -> None:
        self._start("Removing…", "remove-driver", DRIVERS[self.driver.currentIndex()].name)

    def _start(self, doing: str, action: str, *words: str) -> None:
        self._before, self._changes_plugins = _identities(), action != "check"
        self.log.clear()
        with_role(self.outcome, "value").setText(doing)
        self._process.start(sys.executable, ["-P", "-m", "scstudio", "plugins", action, *words])
        self._process.closeWriteChannel()

    def _copy_log(self) -> None:
        while self._process.canReadLine():
            self.log.appendPlainText(bytes(self._process.readLine().data()).decode(errors="replace").rstrip())

    def _finish(self, code: int, status: QProcess.ExitStatus) -> None:
        ended = status == QProcess.ExitStatus.NormalExit
        outcome = self.log.toPlainText().rpartition("\n")[2] if ended else "Stopped."
        if ended and not code and self._changes_plugins:
            now = _identities()
            changed = [folder for folder, identity in self._before.items() if now.get(folder) != identity]
            if all([plugin_store.forget_modules(folder) for folder in changed]):  # noqa: C419  every one is tried
                self._document.use_registry(reload())
            else:
                outcome += " Restart the program to finish: its old compiled code is still in use."
        with_role(self.outcome, "good" if ended and not code else "error").setText(outcome)
        self._fill()


def _identities() -> dict[Path, int]:
    """They tell a package's folder from the one that it replaced."""
    return {folder: folder.stat().st_ctime_ns for folder in plugin_store.package_folders()}
