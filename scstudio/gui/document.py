"""The open study, what is chosen in it, and its history. Panels listen to it and never to each other."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from scstudio.core.layout import place_new_stages
from scstudio.core.model import Model
from scstudio.core.patch import Patch
from scstudio.core.study import StudyData
from scstudio.gui.widgets import without_mnemonic
from scstudio.host.registry import Registry


class Document(QObject):
    """`study` is replaced by each edit and never changed, so it can be handed to another thread as it is."""

    opened = Signal()
    changed = Signal()  # the study, or the scenario through which it is seen
    model_changed = Signal()
    selection_changed = Signal()
    reveal_requested = Signal()  # bring the selection into view
    announced = Signal(str)  # a passing message for the user
    about_to_read = Signal()  # the last moment to commit text that is still being typed

    def __init__(self, registry: Registry, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.registry = registry
        self.history = QUndoStack(self)
        self.study = StudyData()
        self.path: Path | None = None
        self.name = "Untitled"
        self.notices: list[str] = []
        self.model: Model | None = next(iter(registry.models.values()), None)
        self.scenario: str | None = None
        self.selected_stages: frozenset[str] = frozenset()
        self.selected_links: frozenset[str] = frozenset()
        self._shown: StudyData | None = None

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

    def open(self, study: StudyData, name: str, path: Path | None = None, notices: Iterable[str] = ()) -> None:
        study = study.copy()
        place_new_stages(study)
        self.select()
        self.study, self.name, self.path, self.notices = study, name, path, list(notices)
        self.scenario = self._shown = None
        self.model = self.registry.models.get(study.model, self.model)
        self.history.clear()
        self.changed.emit()
        self.model_changed.emit()
        self.opened.emit()

    @contextlib.contextmanager
    def edit(self, label: str) -> Iterator[StudyData]:
        """Gives a copy to change. The changes become one undo step, or nothing at all if the block raises."""
        draft = self.study.copy()
        yield draft
        if forward := Patch.between(self.study, draft):
            self.history.push(_Step(self, label, forward, Patch.between(draft, self.study)))

    def apply(self, patch: Patch) -> None:
        self.study, self._shown = patch.apply(self.study), None
        if self.scenario not in self.study.scenarios:
            self.scenario = None
        stages = frozenset(each for each in self.selected_stages if each in self.study.stages)
        links = frozenset(each for each in self.selected_links if each in self.study.links)
        shrunk = (stages, links) != (self.selected_stages, self.selected_links)
        self.selected_stages, self.selected_links = stages, links
        self.changed.emit()
        if shrunk:
            self.selection_changed.emit()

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

    def select(self, stages: Iterable[str] = (), links: Iterable[str] = (), *, reveal: bool = False) -> None:
        chosen_stages = frozenset(each for each in stages if each in self.study.stages)
        chosen_links = frozenset(each for each in links if each in self.study.links)
        if (chosen_stages, chosen_links) != (self.selected_stages, self.selected_links):
            self.about_to_read.emit()
            self.selected_stages, self.selected_links = chosen_stages, chosen_links
            self.selection_changed.emit()
        if reveal:
            self.reveal_requested.emit()


class _Step(QUndoCommand):
    def __init__(self, document: Document, label: str, forward: Patch, backward: Patch) -> None:
        super().__init__(without_mnemonic(label))
        self._document, self._forward, self._backward = document, forward, backward

    def redo(self) -> None:
        self._document.apply(self._forward)

    def undo(self) -> None:
        self._document.apply(self._backward)
