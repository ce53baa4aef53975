"""Previews an import, and lets its format, options and columns be changed. The study is untouched until Import."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QPushButton,
    QTabWidget,
    QWidget,
)

from scstudio.core.declarations.formats import ROLE_OPTIONS
from scstudio.core.fields.field import Field
from scstudio.core.fields.units import count_of
from scstudio.core.problems import InputError, Problem, grouped
from scstudio.core.study.records import DataSource
from scstudio.files import approvals
from scstudio.files.opening import Opened, Reading, is_address, source_as_read
from scstudio.files.sources.sql_text import is_query
from scstudio.gui.dialogs.importing.findings import Findings
from scstudio.gui.dialogs.importing.mapping import MappingTable
from scstudio.gui.dialogs.importing.options import OptionsForm
from scstudio.gui.dialogs.importing.roles import RolesTable, options_with_role
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.state.preferences import Preferences
from scstudio.gui.widgets import messages
from scstudio.gui.widgets.basic import STRETCH, EmptyState, column, label, row, with_role, without_mnemonic
from scstudio.gui.widgets.reading_progress import read_with_progress
from scstudio.render.icons import icon

REPLACE, UPDATE, MIRROR = range(3)
_MODES = (
    "Make a new study",
    "Update this study by name, keeping the layout",
    "Update this study by name, and remove what is not there",
)
_MOST_LISTED = 300
_REMEMBERED = "column meanings"
_ADVICE = (
    "An ERP's export as it is: a workbook, or a folder of files, with items, stock and sales.\n"
    "Also tables of stages and links, bills of materials, demand histories and stockpyl networks.\n"
    "For a database, choose an SQLite file or type an address such as postgresql://user@host/name."
)


_ASK_APPROVAL = (
    "You have not approved this source before, and whoever made the study chose it. Reading it connects there, "
    "sends any password that you type, and runs the queries below with your rights."
)


class ImportDialog(QDialog):
    """A study's own source, and any address, is read only when the user says so, and never on a loss of focus."""

    def __init__(self, document: Document, preferences: Preferences, appearance: Appearance, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._preferences, self._appearance = document, preferences, appearance
        self._how = Reading()
        self._told: dict[str, str] = {}
        self._asked: Any = None
        self._reading = False
        self._from_study: DataSource | None = None
        self._awaits_consent = False
        self._consented: object = None
        self.opened: Opened | None = None
        self.source = QLineEdit(placeholderText="A file, a folder or a database's address")
        self.password = QLineEdit(placeholderText="Password (never saved)", echoMode=QLineEdit.EchoMode.Password)
        self.format, self.mode, self.options = QComboBox(), QComboBox(), OptionsForm()
        self.tabs, self.messages, self.summary = QTabWidget(), QListWidget(), label("", "value", wrap=True)
        self.import_button, browse, cancel = (
            with_role(QPushButton("Import"), "primary"),
            QPushButton("File…"),
            QPushButton("Cancel"),
        )
        self._empty = EmptyState("Choose what to import", _ADVICE)
        self.request = QPlainTextEdit(readOnly=True)
        folder = QPushButton("Folder…")
        folder.clicked.connect(self._browse_folders)
        self._arrange([browse, folder], cancel)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._preview_if_allowed)
        for signal in (
            self.source.editingFinished,
            self.password.editingFinished,
            self.mode.activated,
            self.options.changed,
            self.format.activated,
        ):
            signal.connect(lambda *_: self._soon.start())
        self.source.returnPressed.connect(self._read_on_enter)
        self.password.returnPressed.connect(self._read_on_enter)
        self.source.textEdited.connect(self._offer_address)
        self.finished.connect(self._soon.stop)
        browse.clicked.connect(self._browse)
        cancel.clicked.connect(self.reject)
        self.import_button.clicked.connect(self._accept_if_current)
        self._show([])

    def start_from(self, source: str, how: Reading | None = None) -> None:
        """A remembered source is not read until the user has seen it and says so."""
        self.source.setText(source)
        if how and how.format:
            self._how.importer = self._document.registry.importers.get(how.format)
            self._told = dict(how.columns)
            self.format.setCurrentIndex(max(0, self.format.findData(how.format)))
            self.mode.setCurrentIndex(MIRROR)
            self.options.show_fields(self._how.importer.options if self._how.importer else (), how.options, {})
            self.options.more.button.setChecked(
                any(field.advanced and field.name in how.options for field in self._roles())
            )
            self._from_study, self._awaits_consent = source_as_read(source, how), True
            self._offer_to_read()
            if is_address(source):
                self.password.setFocus()
            elif not self._needs_approval():
                self.import_button.setFocus()
        elif self._awaits_consent:  # another file, but still the study's queries
            self._offer_to_read()
        else:
            self.preview()

    def _shown_source(self) -> DataSource:
        return DataSource(self.format.currentData() or "", self.source.text().strip(), self.options.values, {})

    def _needs_approval(self) -> bool:
        return self._awaits_consent and approvals.needs_approval(self._shown_source())

    def _connection(self) -> object:
        """All that a server would be sent."""
        queries = {name: text for name, text in self.options.values.items() if is_query(text)}
        return self.source.text().strip(), self.password.text(), queries

    def _preview_if_allowed(self) -> None:
        if not self.isVisible() or self._reading:
            return
        if self._awaits_consent or (is_address(self.source.text().strip()) and self._connection() != self._consented):
            self._offer_to_read()
        else:
            self.preview()

    def _offer_address(self, text: str) -> None:
        if self._awaits_consent or is_address(text.strip()):
            self._offer_to_read()

    def _offer_to_read(self) -> None:
        source, new = self._shown_source(), self._needs_approval()
        if new:
            self._empty.say("Do you trust this study's source?", _ASK_APPROVAL)
        elif self._awaits_consent:
            self._empty.say("Refresh from this source?", "Check the source and its options, then press Read.")
        else:
            self._empty.say("Connect to this database?", "Give the password, if it needs one, then press Read.")
        self.opened, self._consented = None, None
        self.password.setVisible(is_address(source.location))
        self.request.setPlainText(approvals.description(source) if self._awaits_consent else "")
        self.request.setVisible(self._awaits_consent and (new or self.request.blockCount() > 1))
        self._empty.show()
        self.tabs.hide()
        self.messages.hide()
        self.summary.clear()
        self.import_button.setText("Approve and read" if new else "Read")
        self.import_button.setEnabled(True)

    def _read_on_enter(self) -> None:
        if not self._needs_approval():
            self.preview()

    def preview(self) -> None:
        """Read what the dialog shows. Calling this is the user's consent."""
        source = self.source.text().strip()
        asked = (
            source,
            self.format.currentData(),
            self.mode.currentIndex(),
            self.options.values,
            dict(self._told),
            self.password.text(),
        )
        if not source or self._reading or (asked == self._asked and self._connection() == self._consented):
            return
        same_source = self._asked is None or self._asked[:2] == asked[:2]
        # A corrected address keeps its queries.
        same_source = same_source or (self._asked[1] == asked[1] and is_address(self._asked[0]) and is_address(source))
        self._awaits_consent = False
        self._reading = True
        try:
            problems = self._read(source, self.options.values if same_source else {})
            if (
                self._how.importer
                and self._how.importer.only_updates
                and self.mode.currentIndex() == REPLACE
                and self._document.study.stages
            ):
                self.mode.setCurrentIndex(UPDATE)
                problems = self._read(source, self._how.options)
        finally:
            self._reading = False
        self._show(problems)
        self._consented = self._connection()
        if not problems and not self.opened:
            self._empty.say("The reading was cancelled", "Press Read to start again, or choose another source.")
            self.import_button.setText("Read")
            self.import_button.setEnabled(True)
            self._asked = self._consented = None
            return
        self._asked = (source, asked[1], self.mode.currentIndex(), self.options.values, *asked[4:])

    def _read(self, source: str, options: Any) -> list[Problem]:
        remembered = {
            str(key): str(value) for key, value in self._preferences.get(_REMEMBERED, dict[str, str]()).items()
        }
        mode = self.mode.currentIndex()
        how = self._how = replace(
            self._how,
            format=self.format.currentData(),
            options=options,
            columns=remembered | self._told,
            importer=None,
            base=None if mode == REPLACE else self._document.study,
            remove_missing=mode == MIRROR,
            password=self.password.text(),
            remembered=bool(self._from_study and self._from_study.location == source),
            host=source if self.password.text() else "",  # it was typed beside this address
        )
        how.approval = approvals.approval_code(source_as_read(source, how))
        try:
            self.opened = read_with_progress(source, self._document.registry, how, self)
        except InputError as error:
            self.opened = None
            return list(error.problems)
        if self.opened is None:  # its thread may still be filling in the context
            self._how = replace(how, context=None)
            return []
        # Remembered meanings of other files' columns are no news.
        self.opened.notices[:] = [each for each in self.opened.notices if not each.startswith("The column mapping")]
        return []

    def _show(self, problems: list[Problem]) -> None:
        importer, context, theme = self._how.importer, self._how.context, self._appearance.theme
        self.password.setVisible(is_address(self.source.text().strip()))
        self.format.setItemText(
            0, f"Guessed: {importer.title}" if importer and not self._how.format else "Guess the format"
        )
        self.options.show_fields(
            importer.options if importer else (), self._how.options, context.choices if context else {}
        )
        self.request.hide()
        self._show_tabs()
        self.messages.clear()
        wording = self._document.wording
        for line in map(wording.text, grouped(problems)[:_MOST_LISTED]):
            self.messages.addItem(QListWidgetItem(icon("warning", theme.error), line))
        for notice in context.notices if context else ():
            self.messages.addItem(QListWidgetItem(icon("warning", theme.caution), wording.text(notice)))
        self.messages.setVisible(bool(self.messages.count()))
        study = self.opened.study if self.opened else None
        ready = f"{count_of(len(study.stages), 'stage')} and {count_of(len(study.links), 'link')}" if study else ""
        if self.opened and self.opened.summary:
            ready = f"{self.opened.summary} That makes {ready}."
        with_role(self.summary, "error" if problems else "good").setText(
            f"{count_of(sum(each.count for each in problems), 'problem')} to fix" if problems else ready
        )
        self.import_button.setText("Import")
        self.import_button.setEnabled(study is not None)

    def _show_tabs(self) -> None:
        context, current = self._how.context, self.tabs.currentIndex()
        old = self.tabs.currentWidget()
        across = old.horizontalScrollBar().value() if isinstance(old, MappingTable) else 0
        while page := self.tabs.widget(0):
            self.tabs.removeTab(0)
            page.deleteLater()
        if context and context.sheet_roles and self._roles():
            roles = RolesTable(context, self._roles(), self._appearance.theme)
            roles.chosen.connect(self._give_role)
            self.tabs.addTab(roles, "Sheets")
        if context and context.report:
            self.tabs.addTab(Findings(context.report, self._document.registry, self._appearance), "Findings")
        for preview in context.previews if context else ():
            table = MappingTable(preview, self._appearance.theme)
            table.chosen.connect(self._tell)
            self.tabs.addTab(
                table, without_mnemonic(preview.sheet if context and context.sheet_roles else preview.role.capitalize())
            )
        self.tabs.setCurrentIndex(max(0, current))
        if isinstance(shown := self.tabs.currentWidget(), MappingTable):
            shown.horizontalScrollBar().setRange(0, across)
            shown.horizontalScrollBar().setValue(across)
        self.tabs.setVisible(bool(self.tabs.count()))
        self._empty.setVisible(not self.tabs.count())
        if self.opened:
            self._empty.say("Ready to import", "This format has no columns to map.")
        elif context:
            self._empty.say("The source could not be read", "The problems are listed below.")

    def _tell(self, header: str, meaning: str) -> None:
        self._told[header] = meaning
        self._soon.start()

    def _roles(self) -> list[Field]:
        options = self._how.importer.options if self._how.importer else ()
        return [field for field in options if field.section == ROLE_OPTIONS]

    def _give_role(self, sheet: str, role: str) -> None:
        assert self._how.importer and self._how.context
        options = options_with_role(self.options.values, self._roles(), sheet, role)
        self.options.show_fields(self._how.importer.options, options, self._how.context.choices)
        self._soon.start()

    def _browse_folders(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Import", str(self._preferences.last_folder)):
            self.start_from(name)

    def _browse(self) -> None:
        if name := messages.choose_file(self, "Import", self._document.registry, self._preferences):
            self.start_from(name)

    def _accept_if_current(self) -> None:
        before = self.opened
        self.preview()
        if self.opened and self.opened is before:
            self._preferences.set(_REMEMBERED, self._preferences.get(_REMEMBERED, dict[str, str]()) | self._told)
            self.accept()

    def _arrange(self, browse: list[QPushButton], cancel: QPushButton) -> None:
        self.setWindowTitle("Import data")
        self.format.addItem("Guess the format", None)
        for importer in self._document.registry.importers.values():
            self.format.addItem(importer.title, importer.id)
        self.format.setMinimumWidth(230)
        self.mode.addItems(_MODES)
        self.mode.setEnabled(bool(self._document.study.stages))
        self.messages.setWordWrap(True)
        self.messages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.messages.setIconSize(QSize(16, 16))
        self.messages.setFixedHeight(7 * self.fontMetrics().lineSpacing())
        self.password.setFixedWidth(190)
        names = {
            self.source: "Source",
            self.password: "Password",
            self.format: "Format",
            self.mode: "What to do",
            self.request: "What will be read",
            self.messages: "Problems and notices",
            self.tabs.tabBar(): "Tables",
        }
        for widget, name in names.items():
            widget.setAccessibleName(name)
        for button in (*browse, cancel, self.import_button):
            button.setAutoDefault(False)
        top = row(self.source, self.password, *browse, self.format)
        layout = column(
            top,
            self.options,
            self._empty,
            self.request,
            self.tabs,
            self.messages,
            self.summary,
            row(self.mode, STRETCH, cancel, self.import_button, spacing=10),
            margin=14,
            spacing=10,
        )
        layout.setStretch(2, 1)
        layout.setStretch(3, 2)
        layout.setStretch(4, 1)
        self.setLayout(layout)
        self.resize(QSize(1040, 660).boundedTo(self.screen().availableSize() * 0.94))
