"""The Run menu."""

from __future__ import annotations

from functools import partial

from scstudio.gui.shell.commands.registry import Commands
from scstudio.gui.shell.pickers import ModelPicker, ScenarioPicker
from scstudio.gui.state import editing
from scstudio.gui.state.document import Document
from scstudio.gui.state.preferences import Preferences
from scstudio.gui.state.runs import Runs
from scstudio.gui.state.what_if_session import Session


def add_running(commands: Commands, document: Document, runs: Runs, session: Session, preferences: Preferences) -> None:
    menu = commands.menus["run"]
    add = partial(commands.add, menu)

    def stop() -> None:
        runs.stop()
        session.stop()

    def apply() -> None:
        if plan := runs.plan:
            editing.apply_as_scenario(document, plan.result, plan.model)

    add("run", "&Run", runs.run, ["F5", "Ctrl+R"], icon_name="play", when=lambda: document.model)
    add("stop", "&Stop", stop, ["Shift+F5"], icon_name="stop", when=lambda: runs.running or session.running)
    live = commands.add_switch(menu, "live", "&Live", runs.switch_live, ["Ctrl+F5"], on=preferences.get("live", True))
    live.setToolTip("Run again after each edit (Ctrl+F5)")
    live.toggled.connect(partial(preferences.set, "live"))
    menu.addSeparator()
    add("check", "&Check by simulation", runs.check, ["F6"], icon_name="check", when=lambda: document.checking_model)
    add("apply", "&Apply as scenario", apply, icon_name="branch", when=lambda: runs.plan and runs.plan.result.decisions)


def add_pickers(commands: Commands, model: ModelPicker, scenario: ScenarioPicker) -> None:
    menu = commands.menus["run"]
    menu.addSeparator()
    commands.add(menu, "choose-model", "Choose the &model", model.showPopup, ["Ctrl+M"])
    commands.add(menu, "choose-scenario", "Choose the sc&enario", scenario.showPopup)
