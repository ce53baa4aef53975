"""The open study, what is chosen in it, and its undo stack. Panels listen to it and never to each other."""

from __future__ import annotations

import contextlib
from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from scstudio.core.declarations.model import Model
from scstudio.core.declarations.policy import Policy
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.field import SCOPES
from scstudio.core.fields.wording import Wording
from scstudio.core.geometry.layout import place_new_stages
from scstudio.core.problems import InputError
from scstudio.core.study.patch import Patch
from scstudio.core.study.records import Group, StudyData
from scstudio.gui.state.filter_state import FilterState
from scstudio.host.migration import migrate_values, missing_plugin_notices
from scstudio.host.registry import Registry


class Document(QObject):
    """`study` is replaced by each edit and never changed, so it can be handed to another thread as it is."""

    replaced = Signal()  # by another study, before `changed` and `opened`
    opened = Signal()
    changed = Signal()  # the study, or the scenario through which it is seen
    model_changed = Signal()
    registry_changed = Signal()
    selection_changed = Signal()
    highlight_changed = Signal()
    reveal_requested = Signal()  # bring the selection into view
    announced = Signal(str)  # a passing message for the user
    about_to_read = Signal()  # the last moment to commit text that is still being typed

    def __init__(self, registry: Registry, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.registry = registry
        self.undo_stack = QUndoStack(self)
        self.study = StudyData()
        self.path: Path | None = None
        self.name = "Untitled"
        self.notices: list[str] = []
        self.model: Model | None = next(iter(registry.models.values()), None)
        self.scenario: str | None = None
        self.selected_stages: frozenset[str] = frozenset()
        self.selected_links: frozenset[str] = frozenset()
        self.selected_notes: frozenset[str] = frozenset()
        self.highlighted_stages: frozenset[str] = frozenset()
        self.highlighted_links: frozenset[str] = frozenset()
        self._shown: StudyData | None = None
        self.filter = FilterState(lambda: self.shown, lambda: self.registry.catalog, self)
        self.changed.connect(self.filter.refresh)

    @property
    def shown(self) -> StudyData:
        """The study under the chosen scenario."""
        if self._shown is None:
            self._shown = self.study.under(self.scenario) if self.scenario else self.study
        return self._shown

    @property
    def checking_model(self) -> Model | None:
        """The model that can check the chosen one's plans, if it is installed."""
        return self.registry.models.get(self.model.checked_by.model) if self.model and self.model.checked_by else None

    @property
    def wording(self) -> Wording:
        """Puts labels in place of keys, as the chosen model has them."""
        fields = [field for scope in reversed(SCOPES) for field in self.model.fields(scope)] if self.model else []
        options = [field for importer in self.registry.importers.values() for field in importer.options]
        model_id = self.model.id if self.model else ""
        titles = {model.id: model.title for model in self.registry.models.values()}
        return Wording(self.registry.catalog, model_id, fields, self.registry.owners, options, titles)

    @property
    def touched_groups(self) -> list[Group]:
        """Those that hold a selected stage."""
        return [group for group in self.study.groups.values() if not group.members.isdisjoint(self.selected_stages)]

    @property
    def selected_group(self) -> Group | None:
        return next((group for group in self.touched_groups if group.members == self.selected_stages), None)

    def policies_of(self, stage_ids: Iterable[str]) -> list[Policy]:
        """Those that these stages follow, if the chosen model has policies."""
        if not (self.model and (field := self.model.policy_field)):
            return []
        key = storage_key(self.model.id, field)
        # A model that tunes policies chooses a blank one itself, and needs none of its levels.
        usual = None if self.model.tunes_on else field.default or next(iter(field.choices), None)
        chosen = {str(self.study.stage_values(each, self.scenario).get(key, usual)) for each in stage_ids}
        return [policy for policy in self.registry.policies.values() if policy.id in chosen]

    def as_saved(self) -> StudyData:
        """With the chosen model noted, unless the study names one that is not installed."""
        known = not self.study.model or self.study.model in self.registry.models
        return replace(self.study, model=self.model.id) if self.model and known else self.study

    def open(self, study: StudyData, name: str, path: Path | None = None, notices: Iterable[str] = ()) -> None:
        study = study.copy()
        place_new_stages(study)
        self.select()
        self.filter.clear()
        self.highlight()
        self.study, self.name, self.path, self.notices = study, name, path, list(notices)
        self.scenario = self._shown = None
        self.model = self.registry.models.get(study.model, self.model)
        self.replaced.emit()
        self.undo_stack.clear()
        self.changed.emit()
        self.model_changed.emit()
        self.opened.emit()

    @contextlib.contextmanager
    def edit(self, label: str) -> Iterator[StudyData]:
        """Gives a copy to change. The changes become one undo step, or nothing at all if the block raises."""
        draft = self.study.copy()
        yield draft
        if forward := Patch.between(self.study, draft):
            self.undo_stack.push(_Step(self, label, forward, forward.reversed(self.study, draft)))

    def apply(self, patch: Patch) -> None:
        self.study, self._shown = patch.apply(self.study), None
        if self.scenario not in self.study.scenarios:
            self.scenario = None
        selection = self._existing(*self._selection) if patch.removes else self._selection
        shrunk = selection != self._selection
        self.selected_stages, self.selected_links, self.selected_notes = selection
        self.changed.emit()
        if shrunk:
            self.selection_changed.emit()

    def use_registry(self, registry: Registry) -> None:
        """After plugins have come or gone. The study's own model is chosen if it has just arrived."""
        self.about_to_read.emit()
        outdated = missing_plugin_notices(self.study, self.registry)
        arrived = self.study.model not in self.registry.models and self.study.model in registry.models
        wanted = self.study.model if arrived or not self.model else self.model.id
        self.registry = registry
        self.model = registry.models.get(wanted) or next(iter(registry.models.values()), None)
        self.notices = [notice for notice in self.notices if notice not in outdated]
        self.registry_changed.emit()
        try:
            with self.edit("upgrade a plugin's values") as study:
                self.notices += migrate_values(study, registry)
        except InputError as error:
            self.notices.append(str(error))
        self.changed.emit()
        self.model_changed.emit()

    def choose_model(self, model_id: str) -> None:
        if self.model is not self.registry.models[model_id]:
            self.about_to_read.emit()
            self.model = self.registry.models[model_id]
            self.model_changed.emit()

    def choose_scenario(self, name: str | None) -> None:
        if name != self.scenario:
            self.about_to_read.emit()
            self.scenario, self._shown = name, None
            self.changed.emit()

    def select(
        self, stages: Iterable[str] = (), links: Iterable[str] = (), notes: Iterable[str] = (), *, reveal: bool = False
    ) -> None:
        selection = self._existing(stages, links, notes)
        if selection != self._selection:
            self.about_to_read.emit()
            self.selected_stages, self.selected_links, self.selected_notes = selection
            self.selection_changed.emit()
        if reveal:
            self.reveal_requested.emit()

    def highlight(self, stage_ids: Iterable[str] = (), link_ids: Iterable[str] = ()) -> None:
        """Light up a path on the drawing, until the next call. It selects nothing."""
        path = frozenset(stage_ids), frozenset(link_ids)
        if path != (self.highlighted_stages, self.highlighted_links):
            self.highlighted_stages, self.highlighted_links = path
            self.highlight_changed.emit()

    @property
    def _selection(self) -> tuple[frozenset[str], ...]:
        return self.selected_stages, self.selected_links, self.selected_notes

    def _existing(self, *chosen: Iterable[str]) -> tuple[frozenset[str], ...]:
        tables: tuple[Container[str], ...] = (self.study.stages, self.study.links, self.study.notes)
        return tuple(
            frozenset(each for each in ids if each in table) for ids, table in zip(chosen, tables, strict=True)
        )


class _Step(QUndoCommand):
    def __init__(self, document: Document, label: str, forward: Patch, backward: Patch) -> None:
        super().__init__(label)
        self._document, self._forward, self._backward = document, forward, backward

    def redo(self) -> None:
        self._document.apply(self._forward)

    def undo(self) -> None:
        self._document.apply(self._backward)
