"""Under a check's headline: the switches that the planning model offers, a remedy, and the way back to the plan."""

from __future__ import annotations

from functools import partial

from PySide6.QtWidgets import QCheckBox, QPushButton, QWidget

from scstudio.core.fields.catalog import storage_key
from scstudio.gui.state import editing
from scstudio.gui.state.document import Document
from scstudio.gui.state.runs import Runs
from scstudio.gui.widgets.basic import STRETCH, clear, column, label, row, tooltip, with_role, without_mnemonic

_ABOUT_THE_REMEDY = (
    "Keep this plan as a scenario, and set levels that meet its targets with no expediting. The result shows what the "
    "difference costs."
)


class CheckControls(QWidget):
    def __init__(self, document: Document, runs: Runs) -> None:
        super().__init__()
        self._document, self._runs = document, runs
        self._switches, self._boxes = row(), dict[str, QCheckBox]()
        back = with_role(QPushButton("Back to the plan"), "link")
        back.clicked.connect(runs.show_plan)
        self.remedy = with_role(QPushButton("Meet the targets"), "primary")
        self.remedy.setToolTip(tooltip(_ABOUT_THE_REMEDY))
        self.remedy.clicked.connect(self._meet_the_targets)
        self._note = label("", "muted", wrap=True)
        self.setLayout(column(row(self.remedy, back, STRETCH), self._switches, self._note, spacing=3))
        self.hide()
        runs.result_changed.connect(self._refresh)
        runs.state_changed.connect(lambda: self.remedy.setEnabled(runs.plan is not None))

    def _refresh(self) -> None:
        answer = self._runs.answer
        check = answer.plan.model.checked_by if answer and answer.plan else None
        focused = next((key for key, box in self._boxes.items() if box.hasFocus()), "")
        clear(self._switches)
        self._boxes = {}
        if not check and (holder := self.window().focusWidget()) and self.isAncestorOf(holder):
            holder.clearFocus()
        self.setVisible(check is not None)
        if not (answer and check):
            return
        self._note.setText(self._document.wording.text(check.note))
        self._note.setVisible(bool(check.note))
        misses = not answer.partial and answer.result.metrics.get("promises_missed")
        self.remedy.setVisible(
            bool(misses and answer.plan and self._document.registry.remedy_for(answer.plan.model.id))
        )
        for field in (field for field in answer.model.settings if field.name in check.switches):
            key = storage_key(answer.model.id, field)
            box = self._boxes[key] = QCheckBox(without_mnemonic(field.label))
            box.setToolTip(tooltip(field.help))
            box.setChecked(bool(answer.inputs.settings.get(key, field.default)))
            box.toggled.connect(partial(self._switch, key, field.label))
            self._switches.addWidget(box)
            box.show()  # at once, so that it can take the focus
            if key == focused:
                box.setFocus()

    def _switch(self, key: str, name: str, on: bool) -> None:
        with self._document.edit(f"set {name.lower()}") as study:
            study.set_settings({key: on}, self._document.scenario)
        self._runs.check()

    def _meet_the_targets(self) -> None:
        document, plan = self._document, self._runs.plan
        if plan and (remedy := document.registry.remedy_for(plan.model.id)):
            editing.apply_as_scenario(document, plan.result, plan.model)
            document.choose_model(remedy.id)
            self._runs.run()
