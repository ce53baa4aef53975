"""The dialogs that set up a sweep or a tornado, and that list past runs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from scstudio.core.declarations.model import Model
from scstudio.core.fields.field import Field, Scope
from scstudio.core.fields.units import count_of
from scstudio.core.problems import BadValueError, InputError
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import column, label
from scstudio.runner.cache.store import ResultCache
from scstudio.runner.experiments.executor import Design
from scstudio.runner.experiments.inputs import Input, axis_of, is_near_100_percent, numeric_fields, parse_change
from scstudio.runner.experiments.sweep import Sweep
from scstudio.runner.experiments.tornado import Tornado

Start = Callable[[Callable[[StudyData], Design], str], None]
_MOST_PLACES = 500


class _Form(QDialog):
    """It says how many runs the design takes, or what is wrong with it, as it is typed."""

    def __init__(self, parent: QWidget, title: str, advice: str, document: Document, start: Start) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(500)
        assert document.model
        self.document, self.model, self._start = document, document.model, start
        self.form, self.verdict = QFormLayout(), label("", "muted", wrap=True)
        self.checked = QCheckBox("Check each plan by simulation, and show those figures")
        self.checked.toggled.connect(self.judge)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.run = self._buttons.addButton("Run", QDialogButtonBox.ButtonRole.AcceptRole)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        parts = label(advice, "muted", wrap=True), self.form, self.checked, self.verdict, self._buttons
        self.setLayout(column(*parts, margin=16, spacing=12))
        self.checked.setVisible(document.checking_model is not None)

    @property
    def models(self) -> list[Model]:
        checking = self.document.checking_model
        return [self.model, *([checking] if checking and self.checked.isChecked() else [])]

    def designer(self) -> Callable[[StudyData], Design]:
        """It outlives the dialog, so it must not refer to it."""
        raise NotImplementedError

    def judge(self) -> None:
        try:
            text, fits = count_of(len(self.designer()(self.document.shown).points), "run"), True
        except (BadValueError, InputError) as error:
            text, fits = str(error), False
        self.verdict.setText(text)
        self.run.setEnabled(fits)

    def accept(self) -> None:
        if self.run.isEnabled():
            self._start(self.designer(), "".join(model.id for model in self.models[1:]))
            super().accept()


class _AxisRow:
    def __init__(self, dialog: _Form, title: str, *, optional: bool) -> None:
        self._dialog, document = dialog, dialog.document
        self.place, self.field, self.values = QComboBox(maxVisibleItems=20), QComboBox(maxVisibleItems=20), QLineEdit()
        self.place.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.values.setPlaceholderText("10:60:10, or 5 10 20, or x0.8:1.2:0.1")
        self._places = [None, *_places(document)] if optional else [*_places(document)]
        self.place.addItems(["Nothing more" if each is None else each[0] for each in self._places])
        for name, widget in ((title, self.place), ("Input", self.field), ("Values", self.values)):
            dialog.form.addRow(name, widget)
        self.place.currentIndexChanged.connect(self._list_fields)
        self.field.currentIndexChanged.connect(self._suggest)
        self._fields: list[tuple[str, Field]] = []
        self._list_fields()
        self.values.textChanged.connect(dialog.judge)

    @property
    def input(self) -> Input | None:
        if (place := self._places[self.place.currentIndex()]) is None or self.field.currentIndex() < 0:
            return None
        return Input.at(self._dialog.document.shown, place[1], *self._fields[self.field.currentIndex()], place[2])

    def _list_fields(self) -> None:
        place, study = self._places[self.place.currentIndex()], self._dialog.document.shown
        self.field.clear()
        self._fields = list(numeric_fields([self._dialog.model], place[1]).items()) if place else []
        if place:
            records: Any = study.stages if place[1] == "stage" else study.links
            entered = set(study.settings).union(*(records[key].values for key in place[2]))
            self._fields.sort(key=lambda pair: (pair[0] not in entered, pair[1].advanced))
        self.field.addItems([study.units().heading(field.label, field.unit) for _, field in self._fields])
        for widget in (self.field, self.values):
            widget.setEnabled(bool(self._fields))

    def _suggest(self) -> None:
        varied = self.input
        self.values.setText(_suggestion(varied, self._dialog.document.shown) if varied else "")


class SweepForm(_Form):
    def __init__(self, parent: QWidget, document: Document, start: Start) -> None:
        advice = "One input gives a line, and two a heat map. Give values as from:to:step or as a list. "
        super().__init__(parent, "Sweep", advice + "Begin with x to multiply what is there.", document, start)
        self.rows = _AxisRow(self, "Vary", optional=False), _AxisRow(self, "And", optional=True)
        self.judge()

    def designer(self) -> Callable[[StudyData], Design]:
        chosen = [(varied, row.values.text()) for row in self.rows if (varied := row.input)]
        return lambda study: Sweep(study, [axis_of(varied.within(study), text, study) for varied, text in chosen])


class TornadoForm(_Form):
    def __init__(self, parent: QWidget, document: Document, start: Start, answer: Result | None) -> None:
        advice = "Each number that you have entered is moved down and up in turn, to show which matter most."
        super().__init__(parent, "Tornado", advice, document, start)
        self._selected = document.selected_stages | document.selected_links
        self.change, self.figure, self.where = QLineEdit("10%"), QComboBox(maxVisibleItems=20), QComboBox()
        self.where.addItems(["The whole study", "The selection"] if self._selected else ["The whole study"])
        self.figure.addItem("The headline figure", "")
        for name in answer.metrics if answer else ():
            if answer and all(output.margin != name for output in answer.outputs):
                self.figure.addItem(answer.output(name).label, name)
        for name, widget in (("Inputs of", self.where), ("Move each by", self.change), ("Effect on", self.figure)):
            self.form.addRow(name, widget)
        self.change.textChanged.connect(self.judge)
        self.where.currentIndexChanged.connect(self.judge)
        self.checked.toggled.connect(self.figure.setDisabled)
        self.judge()

    def designer(self) -> Callable[[StudyData], Design]:
        change, models = parse_change(self.change.text()), self.models
        metric = "" if self.checked.isChecked() else self.figure.currentData()
        ids = self._selected if self.where.currentIndex() else ()
        return lambda study: Tornado(study, models, change, metric, ids)


class PastRunsDialog(QDialog):
    def __init__(self, parent: QWidget, show: Callable[[Result, StudyData], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Past runs")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(940, 460)
        self._show, self._note = show, label("", "muted", wrap=True)
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setAccessibleName("Past runs")
        self.list.setHeaderLabels(["When", "Study", "Run", "Answer"])
        self.list.itemActivated.connect(self.accept)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.addButton("Show", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(clear := QPushButton("Forget them all"), QDialogButtonBox.ButtonRole.ResetRole)
        clear.clicked.connect(lambda: self._list(clear=True))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(self._note, self.list, buttons, margin=14, spacing=10))
        self._list()

    def accept(self) -> None:
        if item := self.list.currentItem():
            try:
                with ResultCache() as cache:
                    self._show(*cache.open_entry(item.data(0, Qt.ItemDataRole.UserRole)))
            except InputError:
                self._list()
            else:
                super().accept()

    def _list(self, *, clear: bool = False) -> None:
        with ResultCache() as cache:
            if clear:
                cache.clear()
            entries = cache.entries()
        self.list.clear()
        for entry in entries:
            QTreeWidgetItem(self.list, list(entry[1:])).setData(0, Qt.ItemDataRole.UserRole, entry.id)
        for index in range(3):
            self.list.resizeColumnToContents(index)
        self.list.setCurrentIndex(self.list.model().index(0, 0))
        self._note.setText("A run with the same inputs is answered from here." if entries else "No run is kept yet.")


def _places(document: Document) -> list[tuple[str, Scope, Sequence[str]]]:
    """The selection first."""
    study, places = document.shown, list[tuple[str, Scope, Sequence[str]]]()
    names: dict[Scope, dict[str, str]] = {
        "stage": {key: stage.name for key, stage in study.stages.items()},
        "link": {key: study.link_name(link) for key, link in study.links.items()},
    }
    selections: dict[Scope, frozenset[str]] = {"stage": document.selected_stages, "link": document.selected_links}
    for scope, selected in selections.items():
        if ids := [key for key in names[scope] if key in selected]:
            places.append(
                (names[scope][ids[0]] if len(ids) == 1 else f"The {len(ids):,} selected {scope}s", scope, ids)
            )
    places.append(("The settings", "setting", ()))
    for scope, named in names.items():
        places += [(f"All {scope}s", scope, list(named))] if len(named) > 1 else []
        places += [(name, scope, [key]) for key, name in named.items() if len(named) <= _MOST_PLACES]
    return places


def _suggestion(varied: Input, study: StudyData) -> str:
    field, present = (
        varied.field,
        {value for value in varied.values_in(study).values() if isinstance(value, int | float)},
    )
    if is_near_100_percent(field, max(present, default=1)):
        return "80% 85% 90% 95% 98% 99%"
    if len(present) > 1:
        return "x0.5:1.5:0.1"
    if not (value := max(present, default=0)):
        return "0:10:1"
    step = float(f"{abs(value) / 10:.1g}")
    step = max(1, round(step)) if field.type == "integer" or (field.unit == "{periods}" and value >= 1) else step
    first, last = (float(f"{each:.10g}") for each in (value - min(5, value // step) * step, value + 5 * step))
    return ":".join(map(field.to_text, (first, last, step)))
