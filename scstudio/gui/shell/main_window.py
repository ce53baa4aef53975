"""Puts the window's parts together."""

from __future__ import annotations

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QMainWindow, QStackedWidget

from scstudio.core.problems import InputError
from scstudio.gui.canvas.answer_layer import AnswerLayer
from scstudio.gui.canvas.in_place import InPlaceEditor
from scstudio.gui.canvas.keyboard import Keyboard
from scstudio.gui.canvas.minimap import Minimap
from scstudio.gui.canvas.navigation import Navigation
from scstudio.gui.canvas.palette import Palette
from scstudio.gui.canvas.playback import PlaybackBar
from scstudio.gui.canvas.pointer import Pointer
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.panels.filter.bar import FilterBar
from scstudio.gui.panels.inspector.panel import Inspector
from scstudio.gui.panels.outline import Outline
from scstudio.gui.panels.problems import ProblemsPanel
from scstudio.gui.panels.results.panel import ResultsPanel
from scstudio.gui.panels.scenarios.panel import ScenariosPanel
from scstudio.gui.panels.sheets.panel import SheetPanel
from scstudio.gui.panels.start.page import StartPage
from scstudio.gui.panels.what_if.panel import WhatIfPanel
from scstudio.gui.shell.arrangement import Arrangement
from scstudio.gui.shell.commands import file_menu, run_menu
from scstudio.gui.shell.commands.edit_menu import EditMenu
from scstudio.gui.shell.commands.help_menu import HelpMenu, add_plugins_menu
from scstudio.gui.shell.commands.network_menu import NetworkMenu
from scstudio.gui.shell.commands.registry import Commands
from scstudio.gui.shell.commands.toolbar import MainToolBar, add_canvas_controls
from scstudio.gui.shell.commands.view_menu import ViewMenu
from scstudio.gui.shell.commands.what_if_menu import WhatIfMenu
from scstudio.gui.shell.exports import Exports
from scstudio.gui.shell.file_commands import FileCommands
from scstudio.gui.shell.imports import Imports
from scstudio.gui.shell.outline_wiring import OutlineWiring
from scstudio.gui.shell.panel_folds import PanelFolds
from scstudio.gui.shell.panel_tabs import PanelTabs
from scstudio.gui.shell.pickers import ModelPicker, ScenarioPicker
from scstudio.gui.shell.status import StatusBar
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.checker import Checker
from scstudio.gui.state.document import Document
from scstudio.gui.state.preferences import Preferences
from scstudio.gui.state.recovery import Recovery
from scstudio.gui.state.runs import Runs
from scstudio.gui.state.what_if_session import Session
from scstudio.gui.widgets.basic import Banner, column, panel, row, scrolling, splitter, with_role
from scstudio.host.plugin_store import in_safe_mode
from scstudio.host.registry import Registry

_WHAT_IF_SHARE = 0.45


class MainWindow(QMainWindow):
    def __init__(self, registry: Registry) -> None:
        super().__init__()
        self.preferences = Preferences()
        self.appearance = appearance = Appearance(self)
        self.document = document = Document(registry, self)
        self.runs, self.checker = Runs(document, self.preferences), Checker(document)
        self.recovery = Recovery(document, self.checker.worker)
        self.files = FileCommands(document, self.preferences, self)

        self.canvas = canvas = Canvas(document, appearance)
        self.navigation = Navigation(canvas)
        Pointer(canvas)
        Keyboard(canvas)
        self.in_place, self.minimap = InPlaceEditor(canvas), Minimap(canvas)
        self.answer_layer = AnswerLayer(canvas, self.runs, self.checker)
        self.playback = PlaybackBar(canvas, self.runs, appearance)
        self.stage_palette, self.outline = Palette(canvas, appearance), Outline(document)
        self.inspector = Inspector(document, self.checker, self.runs)
        self.filter_bar = FilterBar(document)
        self.results = ResultsPanel(document, self.runs, appearance)
        self.stage_sheet, self.link_sheet = (
            SheetPanel(each, document, self.checker, appearance) for each in ("stage", "link")
        )
        self.problems = ProblemsPanel(document, self.checker, self.runs, appearance)
        self.session = Session(document)
        self.scenarios, self.what_if = ScenariosPanel(document), WhatIfPanel(document, self.session, appearance)
        self.model_picker, self.scenario_picker = (
            ModelPicker(document, self.checker, appearance),
            ScenarioPicker(document),
        )
        self.start_page = StartPage(document, self.preferences, appearance)
        self.exports = Exports(canvas, self.results, self.files, self.runs, self.session)
        self.imports = Imports(document, self.files, self.preferences, appearance, self)
        self._arrange()
        self.commands = Commands(self.menuBar())
        self._add_menus()
        self._add_buttons()
        self._connect()
        self.setAcceptDrops(True)
        self.show_start_page(False)
        self._retitle()
        QTimer.singleShot(0, self, self.runs.warm_up)

    def show_start_page(self, shown: bool) -> None:
        self._pages.setCurrentIndex(int(shown))
        self.toolbar.setVisible(not shown)
        self.statusBar().setVisible(not shown)
        self._way_back.setVisible(bool(self.document.study.stages))
        for name in ("edit", "view", "network", "run"):  # they act on the study, which is then out of sight
            self.commands.menus[name].menuAction().setEnabled(not shown)
        (self.start_page if shown else self.canvas).setFocus()

    def show_what_if(self) -> None:
        """With room for its charts."""
        self.tabs.setCurrentWidget(self.what_if)
        self._folds.show_tabs()
        total = sum(self._whole.sizes())
        if self.tabs.height() < (wanted := int(total * _WHAT_IF_SHARE)):
            self._whole.setSizes([total - wanted, wanted])
            self.canvas.fit()

    def toggle_start_page(self) -> None:
        self.show_start_page(not self.start_page.isVisible())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._folds.fit_to(self.width())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile())
        event.acceptProposedAction()
        # Later, or a question about unsaved work would hold up the program that the file came from.
        QTimer.singleShot(0, self, lambda: self.files.open_source(path))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        self.runs.switch_live(False)
        for part in (self.runs, self.session, self.checker, self.recovery):
            part.close()
        self._folds.unfold_all()
        self._arrangement.remember()
        self.document.undo_stack.blockSignals(True)  # it clears itself as it is destroyed, after its listeners
        event.accept()

    def _arrange(self) -> None:
        self.toolbar = MainToolBar()
        self.addToolBar(self.toolbar)
        self.tabs = PanelTabs(self.filter_bar)
        tabs = {
            "Results": self.results,
            "Stages": self.stage_sheet,
            "Links": self.link_sheet,
            "Problems (0)": self.problems,
            "Scenarios": self.scenarios,
            "What if": self.what_if,
        }
        for title, widget in tabs.items():
            self.tabs.addTab(widget, title)
        self.disk_banner = Banner("Reload", self.files.reload)
        self.canvas_bar = row(margin=2)
        middle = panel(
            column(self.disk_banner, with_role(panel(self.canvas_bar), "strip"), self.canvas, self.playback, spacing=0)
        )
        side = scrolling(panel(column(self.stage_palette, self.outline, margin=10)))
        # Less than their contents ask for, so that the window fits a small screen at 150%.
        side.setMinimumWidth(184)
        middle.setMinimumWidth(430)
        top = splitter(Qt.Orientation.Horizontal, (side, 184, 0), (middle, 900, 1), (self.inspector, 310, 0))
        self._whole = whole = splitter(Qt.Orientation.Vertical, (top, 480, 3), (self.tabs, 300, 1))
        self._folds = PanelFolds(whole, side, self.inspector, self.tabs)
        self._pages = QStackedWidget()
        self._pages.addWidget(whole)
        self._pages.addWidget(self.start_page)
        self.setCentralWidget(self._pages)
        self.setStatusBar(StatusBar(self.document, self.runs))
        self._arrangement = Arrangement(
            self, self.preferences, {"top": top, "whole": whole, "result": self.results.splitter}
        )

    def _add_menus(self) -> None:
        commands, document, preferences, runs = self.commands, self.document, self.preferences, self.runs
        menu = commands.add_menu("file", "&File")
        commands.add(menu, "start", "Start &page", self.toggle_start_page, ["Ctrl+Shift+H"], icon_name="home")
        file_menu.add_opening(commands, document, self.files, self.imports)
        file_menu.add_lists(commands, document, self.files, preferences)
        file_menu.add_saving(commands, document, self.files, self.exports, runs)
        commands.add(menu, "quit", "&Quit", self.close, ["Ctrl+Q"])

        EditMenu(commands, self.canvas, self.in_place, self.outline)
        view = ViewMenu(commands, self.canvas, self.navigation, preferences)
        view.add_measures(self.answer_layer, runs)
        view.add_switches(self.minimap)
        view.add_themes(self.appearance)
        view.add_places(self.inspector, self.tabs)
        menu, chosen = commands.menus["view"], document.filter
        commands.add(menu, "filter", "Filt&er the stages", self.filter_bar.setFocus, ["Ctrl+Shift+F"])
        commands.add(menu, "clear-filter", "Clear t&he filter", chosen.clear, when=lambda: chosen.wanted)
        self._folds.add_commands(commands, menu)
        NetworkMenu(commands, self.canvas, self.in_place, self.stage_palette, self.navigation)

        menu = commands.add_menu("run", "&Run")
        run_menu.add_running(commands, document, runs, self.session, preferences)
        commands.add(menu, "play", "&Play or pause the run", self.playback.toggle, ["F7"])
        menu.addSeparator()
        what_if = WhatIfMenu(commands, document, self.session, runs, preferences)
        what_if.fill(menu, self.scenarios, self.what_if, self.exports)
        what_if.scenarios_wanted.connect(lambda: self.tabs.setCurrentWidget(self.scenarios))
        what_if.what_if_wanted.connect(self.show_what_if)
        run_menu.add_pickers(commands, self.model_picker, self.scenario_picker)

        add_plugins_menu(commands, document, self.appearance, self)
        self.start_page.help_wanted.connect(HelpMenu(commands, document, self.appearance, self).show_model_help)

    def _add_buttons(self) -> None:
        commands, document = self.commands, self.document
        self.toolbar.fill(commands, self.model_picker, self.scenario_picker)
        add_canvas_controls(self.canvas_bar, commands, self.canvas, self.answer_layer, self.navigation)
        self.start_page.lead_with(commands.actions["import"], commands.actions["new"])
        self.start_page.offer(commands.actions["open"], "Open a study…", "open")
        self._way_back = self.start_page.offer(commands.actions["start"], "Back to the open study", "undo")
        for signal in (
            document.selection_changed,
            document.filter.changed,
            document.undo_stack.indexChanged,
            self.runs.state_changed,
            self.canvas.redrawn,
        ):
            signal.connect(commands.refresh)
        self.appearance.changed.connect(lambda: commands.tint(self.appearance.theme))
        commands.refresh()
        commands.tint(self.appearance.theme)

    def _connect(self) -> None:
        for changed in (self.session.state_changed, self.document.changed, self.tabs.currentChanged):
            changed.connect(self._draw_comparison)
        self.exports.offer_charts_of(self.what_if.sheet.charts)
        self.start_page.model_wanted.connect(self._start_with)
        self.start_page.source_wanted.connect(self.files.open_source)
        self.files.example_opened.connect(self.runs.run)
        OutlineWiring(self.outline, self.canvas, self.navigation)
        self.files.import_needed.connect(self.imports.ask)
        self.imports.done.connect(self._show_imported)
        self.files.disk.changed.connect(self._warn_of_disk)
        self.filter_bar.selected.connect(self._show_where_to_edit)
        self.problems.field_requested.connect(self._folds.show_inspector)
        self.runs.requested.connect(self._folds.show_tabs)
        self.problems.field_requested.connect(self.inspector.focus_field)
        self.problems.count_changed.connect(self._count_problems)
        self.results.problems_requested.connect(lambda: self.tabs.setCurrentWidget(self.problems))
        self.runs.requested.connect(lambda: self.tabs.setCurrentWidget(self.results))
        self.runs.ended.connect(self._show_refusal)
        self.document.opened.connect(self._show_opened)
        for signal in (self.document.opened, self.document.undo_stack.cleanChanged, self.files.saved):
            signal.connect(self._retitle)

    def _draw_comparison(self) -> None:
        """While a comparison is in view, the drawing shows the chosen scenario's differences."""
        in_view = self.tabs.currentWidget() is self.what_if
        self.answer_layer.show_instead(self.session.differences() if in_view else None)

    def _show_where_to_edit(self) -> None:
        if self.stage_sheet.isVisible():
            self.stage_sheet.setFocus()
        else:
            self._folds.show_inspector()

    def _start_with(self, model_id: str) -> None:
        self.document.choose_model(model_id)
        self.show_start_page(False)

    def _retitle(self) -> None:
        program = "Supply Chain Studio (safe mode)" if in_safe_mode() else "Supply Chain Studio"
        self.setWindowTitle(f"{self.document.name.replace('[*]', '[*][*]')}[*] – {program}")
        self.setWindowModified(not self.document.undo_stack.isClean())

    def _warn_of_disk(self, changed: bool) -> None:
        self.disk_banner.say("Another program has changed this study's file." if changed else "")

    def _count_problems(self, count: int) -> None:
        self.tabs.setTabText(self.tabs.indexOf(self.problems), f"Problems ({count:,})")

    def _show_opened(self) -> None:
        self._folds.show_drawing()
        self.show_start_page(False)
        self.tabs.setCurrentWidget(self.problems if self.document.notices else self.results)
        for area in self._whole.findChildren(QAbstractScrollArea):
            area.verticalScrollBar().setValue(0)
            area.horizontalScrollBar().setValue(0)

    def _show_imported(self) -> None:
        self.show_start_page(False)
        if self.tabs.currentWidget() is self.problems:
            self.tabs.setCurrentWidget(self.results)

    def _show_refusal(self) -> None:
        if isinstance(self.runs.error, InputError) and self.runs.was_asked_for:
            self.tabs.setCurrentWidget(self.problems)
