"""The commands for scenarios and experiments, in the menus and as buttons on their panels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QInputDialog, QMenu

from scstudio.core.problems import BadValueError, InputError, Problem
from scstudio.core.study.records import StudyData
from scstudio.gui.panels.scenarios.panel import ScenariosPanel
from scstudio.gui.panels.what_if.panel import WhatIfPanel
from scstudio.gui.shell.commands.registry import Commands, submenu
from scstudio.gui.shell.exports import Exports
from scstudio.gui.state import scenario_editing
from scstudio.gui.state.document import Document
from scstudio.gui.state.preferences import Preferences
from scstudio.gui.state.runs import Runs
from scstudio.gui.state.what_if_session import Session
from scstudio.gui.widgets.button_bar import ButtonBar
from scstudio.host.verification import replaying_model

if TYPE_CHECKING:
    from scstudio.runner.experiments.executor import Design, Runnable

_CLUSTER_ADVICE = (
    "The address of a Dask scheduler, such as tcp://host:8786, or nothing for this computer's cores.\n"
    "Use only a cluster that you trust: it sees your studies, and its answers can run code here."
)


class WhatIfMenu(QObject):
    """The experiments' code is imported on first use, since few starts need it."""

    scenarios_wanted = Signal()
    what_if_wanted = Signal()

    def __init__(
        self, commands: Commands, document: Document, session: Session, runs: Runs, preferences: Preferences
    ) -> None:
        super().__init__(commands)
        self._commands, self._document, self._session = commands, document, session
        self._runs, self._preferences = runs, preferences

    def fill(self, menu: QMenu, scenarios: ScenariosPanel, what_if: WhatIfPanel, exports: Exports) -> None:
        self._scenarios, self._what_if, self._exports = scenarios, what_if, exports
        self._add_scenario_commands(submenu(menu, "Sce&narios"))
        add, document, session = partial(self._commands.add, menu), self._document, self._session

        def can_run() -> bool:
            return bool(document.model and document.study.stages)

        def can_compare() -> bool:
            return can_run() and bool(document.study.scenarios)

        def can_backtest() -> bool:
            return bool(can_run() and document.model and replaying_model(document.model, document.registry))

        add(
            "plan-only",
            "Plan onl&y this and its suppliers",
            partial(scenario_editing.plan_only_selection, document),
            when=lambda: document.selected_stages,
        )
        add("compare", "C&ompare scenarios", self._compare, ["F8"], when=can_compare)
        add(
            "compare-checked",
            "Compare by sim&ulation",
            partial(self._compare, checked=True),
            ["Shift+F8"],
            when=lambda: can_compare() and document.checking_model,
        )
        add("sweep", "S&weep…", self._sweep, ["F9"], when=can_run)
        add("tornado", "&Tornado…", self._tornado, ["Shift+F9"], when=can_run)
        add("backtest", "&Back-test…", self._backtest, ["Ctrl+F9"], when=can_backtest)
        add("repeat", "Run it a&gain", session.repeat, when=lambda: session.can_repeat)
        add("history", "Past runs…", self._history)
        add("export-what-if", "E&xport the what-if…", self._export, when=lambda: session.result and not session.running)
        add("cluster", "Cluster…", self._choose_cluster)
        self._offer(scenarios.buttons, "add-scenario copy-scenario delete-scenario compare compare-checked")
        self._offer(what_if.buttons, "compare backtest export-what-if repeat sweep tornado compare-checked history")
        for signal in (session.state_changed, document.changed, document.model_changed):
            signal.connect(self._commands.refresh)

    def _add_scenario_commands(self, menu: QMenu) -> None:
        add, document = partial(self._commands.add, menu), self._document

        def chosen() -> bool:
            return bool(document.scenario)

        def selected() -> bool:
            return chosen() and bool(document.selected_stages or document.selected_links)

        add("add-scenario", "&New scenario", self._add_scenario, ["Ctrl+Shift+N"])
        add("copy-scenario", "&Duplicate", partial(self._add_scenario, copy=True), when=chosen)
        add("rename-scenario", "&Rename", self._rename_scenario, when=chosen)
        add("delete-scenario", "De&lete", partial(scenario_editing.delete, document), when=chosen)
        menu.addSeparator()
        add(
            "switch",
            "Switch &off or on in this scenario",
            partial(scenario_editing.switch_selection, document),
            when=selected,
        )
        add("revert", "Revert to the &base", partial(scenario_editing.revert_selection, document), when=selected)

    def _offer(self, bar: ButtonBar, names: str) -> None:
        for action in (self._commands.actions[name] for name in names.split()):
            action.setIconText(action.text().replace("&", ""))
            bar.add(action)

    def _add_scenario(self, *, copy: bool = False) -> None:
        scenario_editing.add(self._document, copy=copy)
        self._rename_scenario()

    def _rename_scenario(self) -> None:
        self.scenarios_wanted.emit()
        self._scenarios.rename()

    def _start(self, design: Callable[[StudyData], Design], then: str, *, whole: bool = False) -> None:
        from scstudio.runner.experiments.executor import Experiment

        self._run(lambda study, model, cluster: Experiment(design(study), model, then, cluster), whole=whole)

    def _start_backtest(self, holdout: int) -> None:
        from scstudio.runner.experiments.backtest.experiment import Backtest

        self._run(lambda study, model, cluster: Backtest(study, holdout, model, cluster=cluster))

    def _run(self, make: Callable[[StudyData, str, str], Runnable], *, whole: bool = False) -> None:
        """`make` is given the study, the model's id and the cluster's address."""
        document, preferences = self._document, self._preferences
        model, scenario = document.model, document.scenario
        assert model

        def plan() -> Runnable:
            study = document.study if whole else document.study.under(scenario)
            title = " · ".join(filter(None, [study.title or document.name, None if whole else scenario]))
            try:
                return make(replace(study, title=title), model.id, preferences.get("cluster", ""))
            except BadValueError as error:
                raise InputError(Problem(error.message, error.mend)) from None

        self.what_if_wanted.emit()
        self._session.start(plan)

    def _compare(self, *, checked: bool = False) -> None:
        from scstudio.runner.experiments.comparison import Comparison

        checking = self._document.checking_model if checked else None
        self._start(lambda study: Comparison(study, self._ticked()), checking.id if checking else "", whole=True)

    def _ticked(self) -> list[str]:
        if len(names := self._scenarios.ticked) < 2:
            raise BadValueError("Fewer than two scenarios are ticked.", "Tick those to compare, under Scenarios.")
        return names

    def _sweep(self) -> None:
        from scstudio.gui.panels.what_if.forms import SweepForm

        self._document.about_to_read.emit()
        SweepForm(self._what_if.window(), self._document, self._start).open()

    def _tornado(self) -> None:
        from scstudio.gui.panels.what_if.forms import TornadoForm

        self._document.about_to_read.emit()
        plan = self._runs.plan
        TornadoForm(self._what_if.window(), self._document, self._start, plan.result if plan else None).open()

    def _backtest(self) -> None:
        from scstudio.gui.panels.what_if.backtest_form import BacktestForm

        self._document.about_to_read.emit()
        BacktestForm(self._what_if.window(), self._document.shown, self._start_backtest).open()

    def _history(self) -> None:
        from scstudio.gui.panels.what_if.forms import PastRunsDialog

        self.what_if_wanted.emit()
        PastRunsDialog(self._what_if.window(), self._session.show).open()

    def _export(self) -> None:
        if self._session.result:
            self._exports.result(self._session.result, self._session.study)

    def _choose_cluster(self) -> None:
        preferences = self._preferences
        address, chosen = QInputDialog.getText(
            self._what_if.window(), "Cluster", _CLUSTER_ADVICE, text=preferences.get("cluster", "")
        )
        if chosen:
            preferences.set("cluster", address.strip())
