"""A form for some fields of the selection, or of the settings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QGridLayout, QWidget

from scstudio.core.fields.adjustments import Adjustment
from scstudio.core.fields.field import Field, Scope
from scstudio.core.problems import Problem
from scstudio.core.study.records import Values
from scstudio.core.validation import name_refusal
from scstudio.gui.panels.inspector.period import change_period
from scstudio.gui.state.bulk_editing import adjust
from scstudio.gui.state.document import Document
from scstudio.gui.state.scenario_editing import revert
from scstudio.gui.widgets.basic import label, row
from scstudio.gui.widgets.editors import MIXED, NAME, FieldEditor


class Form(QWidget):
    """`fields` are by storage key. With `sections`, they are grouped under their headings."""

    def __init__(
        self, document: Document, scope: Scope, fields: Mapping[str, Field], *, sections: bool = False
    ) -> None:
        super().__init__()
        self._document, self._scope = document, scope
        self.editors: dict[str, FieldEditor] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(5)
        grid.setColumnStretch(0, 1)
        order = list(dict.fromkeys(field.section if sections else "" for field in fields.values()))
        for section in order:
            if section:
                grid.addWidget(label(section, "section"), grid.rowCount(), 0, 1, 2)
            for key, field in fields.items():
                if not sections or field.section == section:
                    self._add(grid, key, field)

    def load(self, *, keep_typing: bool = False) -> None:
        values, overrides = self._current()
        filled, overridden = set[str]().union(*values), set[str]().union(*overrides)
        for key, editor in self.editors.items():
            first = values[0].get(key) if values else None
            value = first if key not in filled or all(each.get(key) == first for each in values) else MIXED
            editor.load(value, overridden=key in overridden, keep_typing=keep_typing)

    def show_problems(self, problems: Sequence[Problem]) -> None:
        document = self._document
        mine = {
            "stage": [each for each in problems if each.stage_id in document.selected_stages],
            "link": [each for each in problems if each.link_id in document.selected_links],
            "setting": [each for each in problems if not each.stage_id and not each.link_id],
        }[self._scope]
        texts = {each.field: f"{each.message} {each.mend}" for each in reversed(mine)}
        for key, editor in self.editors.items():
            editor.show_problem(texts.get(key, ""))

    def _add(self, grid: QGridLayout, key: str, field: Field) -> None:
        editor = self.editors[key] = FieldEditor(field, self._document.shown.units(), partial(self._store, key))
        editor.take_adjustments(partial(self._adjust, key), lambda: len(self._ids))
        place = grid.rowCount()
        if field is NAME:
            grid.addWidget(editor.widget, place, 0, 1, 2)
            editor.revert.setParent(self)
        else:
            editor.widget.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 17)
            grid.addLayout(named := row(editor.label, editor.revert, spacing=0), place, 0)
            named.setStretch(0, 1)
            editor.revert.clicked.connect(partial(self._revert, key))
            grid.addWidget(editor.widget, place, 1)
        grid.addWidget(editor.error, place + 1, 0, 1, 2)

    def _current(self) -> tuple[list[Values], list[Values]]:
        """The values of each thing being edited, and the chosen scenario's overrides on them."""
        document = self._document
        study, scenario = document.study, document.study.scenarios.get(document.scenario or "")
        if self._scope == "setting":
            return [document.shown.settings], [scenario.settings] if scenario else []
        if self._scope == "link":
            ids = document.selected_links
            values = [study.link_values(each, document.scenario) for each in ids]
        else:
            ids = document.selected_stages
            values = [study.stage_values(each, document.scenario) for each in ids]
            if len(ids) == 1:
                values = [{**values[0], "name": study.stages[min(ids)].name}]
        by_id = (scenario.links if self._scope == "link" else scenario.stages) if scenario else {}
        return values, [by_id[each] for each in ids if each in by_id]

    def _revert(self, key: str) -> None:
        if self._scope == "setting":
            revert(self._document, [("setting", "", key)])
        else:
            ids = self._document.selected_stages if self._scope == "stage" else self._document.selected_links
            revert(self._document, [(self._scope, each, key) for each in ids])

    @property
    def _ids(self) -> frozenset[str]:
        document = self._document
        return {"stage": document.selected_stages, "link": document.selected_links}.get(self._scope, frozenset())

    def _adjust(self, key: str, adjustment: Adjustment) -> None:
        adjust(self._document, self._scope, self._ids, key, self.editors[key].field, adjustment)
        self.load(keep_typing=True)

    def _store(self, key: str, value: Any) -> None:
        document, field = self._document, self.editors[key].field
        if self._scope == "setting" and key == "period":
            change_period(document, value, self.window())
            self.load()
            return
        with document.edit(f"set {field.label_in_a_sentence}") as study:
            if field is NAME:
                for stage_id in document.selected_stages:
                    if refusal := name_refusal(study, value or "", stage_id):
                        raise refusal
                    study.rename_stage(stage_id, value)
            elif self._scope == "setting":
                study.set_settings({key: value}, document.scenario)
            elif self._scope == "stage":
                study.set_values({each: {key: value} for each in document.selected_stages}, {}, document.scenario)
            else:
                study.set_values({}, {each: {key: value} for each in document.selected_links}, document.scenario)
        self.load(keep_typing=True)
