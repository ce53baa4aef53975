"""The inspector: the selected stage's answer, the chosen model's fields for the selection, and the settings."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QWidget

from scstudio.core.declarations.policy import Policy
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.field import Field, Scope
from scstudio.core.fields.labels import label_fields
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.fields.units import count_of
from scstudio.gui.panels.inspector.answer import StageAnswer
from scstudio.gui.panels.inspector.form import Form
from scstudio.gui.state.checker import Checker
from scstudio.gui.state.document import Document
from scstudio.gui.state.runs import Runs
from scstudio.gui.widgets.basic import STRETCH, clear, column, label, make_panel, panel, scrolling
from scstudio.gui.widgets.editors import NAME, FieldEditor
from scstudio.gui.widgets.fold import Fold


class Inspector(QWidget):
    def __init__(self, document: Document, checker: Checker, runs: Runs) -> None:
        super().__init__()
        self._document, self._checker = document, checker
        self._forms: list[Form] = []
        self._built_for: object = None
        self._opened = {"More": False, "Model settings": True, "Study settings": True, "Settings for the check": False}
        self._title, self._subtitle = label("", "title", wrap=True), label("", "muted", wrap=True)
        self._banner = label("", "banner", wrap=True)
        self.answer = StageAnswer(document, runs)
        self._body = column(spacing=8)
        self._scroll = scrolling(
            panel(column(self._title, self._subtitle, self._banner, self.answer, self._body, STRETCH, margin=12))
        )
        make_panel(self).setLayout(column(self._scroll))
        self.setMinimumWidth(270)
        self.setAccessibleName("Inspector")
        document.selection_changed.connect(self._refresh)
        document.model_changed.connect(self._refresh)
        document.changed.connect(self._reload)
        document.about_to_read.connect(self._commit)
        checker.changed.connect(self._show_problems)
        self._refresh()

    def editor(self, key: str) -> FieldEditor | None:
        return next((form.editors[key] for form in self._forms if key in form.editors), None)

    def focus_field(self, key: str) -> None:
        if editor := self.editor(key):
            for fold in self.findChildren(Fold):
                if fold.isAncestorOf(editor.widget):
                    fold.button.setChecked(True)
            editor.widget.setFocus()
            if editor.line:
                editor.line.selectAll()
            self._scroll.ensureWidgetVisible(editor.widget)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.focus_field(next((key for form in self._forms for key in form.editors), ""))

    def _commit(self) -> None:
        for editor in [editor for form in self._forms for editor in form.editors.values()]:
            editor.commit()

    def _reload(self) -> None:
        self._refresh(keep_typing=True)

    def _refresh(self, *, keep_typing: bool = False) -> None:
        document = self._document
        scope: Scope = "stage" if document.selected_stages else "link" if document.selected_links else "setting"
        wanted = (
            scope,
            len(document.selected_stages) == 1,
            document.model,
            document.shown.units(),
            self._document.policies_of(self._document.selected_stages),
            self._fields_in_use(),
        )
        focused = ""
        if wanted != self._built_for:
            self._built_for = wanted
            editors = [pair for form in self._forms for pair in form.editors.items()]
            focused = next((key for key, editor in editors if editor.has_focus), "")
            self._build(scope)
        self._describe(scope)
        for form in self._forms:
            form.load(keep_typing=keep_typing)
        if editor := self.editor(focused):
            editor.widget.setFocus()
        self._show_problems()

    def _show_problems(self) -> None:
        for form in self._forms:
            form.show_problems(self._checker.problems)

    def _describe(self, scope: Scope) -> None:
        document = self._document
        stages, links, study = document.selected_stages, document.selected_links, document.study
        subtitle = "A change applies to them all." if len(stages or links) > 1 else ""
        if scope == "stage":
            title = "Stage" if len(stages) == 1 else count_of(len(stages), "stage")
        elif scope == "link":
            title = "Link" if len(links) == 1 else count_of(len(links), "link")
            subtitle = subtitle or study.link_name(study.links[next(iter(links))])
        else:
            title = study.title or document.name
            subtitle = f"{study.description}\n\nSelect a stage or a link to edit it.".strip()
        self._title.setText(title)
        self._subtitle.setText(subtitle)
        self._subtitle.setVisible(bool(subtitle))
        self._banner.setText(f"Values changed here apply only to the scenario “{document.scenario}”.")
        self._banner.setVisible(bool(document.scenario))

    def _build(self, scope: Scope) -> None:
        for editor in (editor for form in self._forms for editor in form.editors.values()):
            if editor.line:
                editor.line.setModified(False)  # losing the focus must not store its text on the new selection
        clear(self._body)
        self._forms = []
        model = self._document.model
        declared = {storage_key(model.id, field): field for field in model.fields(scope)} if model else {}
        if scope == "setting":
            self._add("Model settings", scope, {key: field for key, field in declared.items() if not field.shared})
            if checking := self._document.checking_model:
                self._add(
                    "Settings for the check",
                    scope,
                    {storage_key(checking.id, each): each for each in checking.settings},
                )
            self._add("Study settings", scope, SHARED_FIELDS[scope])
            return
        main = dict(
            sorted(((k, f) for k, f in declared.items() if not f.advanced), key=lambda item: not item[1].required)
        )
        if scope == "stage":
            naming = {"name": NAME} if len(self._document.selected_stages) == 1 else {}
            if model and model.policy_field:
                main = self._with_policy_fields(main, storage_key(model.id, model.policy_field))
            main = naming | {"kind": SHARED_FIELDS[scope]["kind"]} | main
        self._add("", scope, main)
        catalog = self._document.registry.catalog.fields(scope)
        others = declared | {key: catalog[key] for key in SHARED_FIELDS[scope]} | self._fields_in_use()
        self._add("More", scope, {key: field for key, field in others.items() if key not in main})

    def _fields_in_use(self) -> dict[str, Field]:
        """Those that only some studies have: free labels, and values that are kept apart for one plugin."""
        document, catalog = self._document, self._document.registry.catalog
        used = set().union(*(document.study.stage_values(each, document.scenario) for each in document.selected_stages))
        return catalog.fields_among("stage", used & catalog.former.keys()) | label_fields(used)

    def _with_policy_fields(self, fields: dict[str, Field], chooser: str) -> dict[str, Field]:
        """Right after the field that chooses the policy."""
        section = fields[chooser].section if chooser in fields else ""
        model = self._document.model

        def is_tuned(policy: Policy, field: Field) -> bool:
            return bool(model and model.tunes_on and (field.shared or field.name in policy.levels))

        own = {
            policy.key(each.name): replace(each, section=section, required=each.required and not is_tuned(policy, each))
            for policy in self._document.policies_of(self._document.selected_stages)
            for each in policy.stage_fields
        }
        place = list(fields).index(chooser) + 1 if chooser in fields else 0
        before, after = list(fields.items())[:place], list(fields.items())[place:]
        return dict(before) | own | {key: field for key, field in after if key not in own}

    def _add(self, title: str, scope: Scope, fields: dict[str, Field]) -> None:
        if not fields:
            return
        form = Form(self._document, scope, fields, sections=True)
        self._forms.append(form)
        if title:
            fold = Fold(title, form, opened=self._opened[title])
            fold.button.toggled.connect(partial(self._opened.__setitem__, title))
            self._body.addWidget(fold)
        else:
            self._body.addWidget(form)
