"""One model on many studies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from scstudio.core.declarations.model import Model
from scstudio.core.problems import InputError
from scstudio.core.results import Output, Result, Table
from scstudio.core.study.records import StudyData
from scstudio.core.views import BarChart, TableView
from scstudio.runner.experiments.executor import Outcome, Point, metric_columns, metric_outputs, shown_names


class Batch:
    """`studies` are by name. One that could not be read stands as the reason, and gets its row like the rest."""

    kind, brief = "batch", True

    def __init__(self, studies: Mapping[str, StudyData | InputError]) -> None:
        self._studies = studies
        self.points = [Point(study) for study in studies.values() if isinstance(study, StudyData)]
        if not self.points:
            raise InputError([each for e in studies.values() if isinstance(e, InputError) for each in e.problems])
        self.study = StudyData(title=f"{len(studies):,} studies", settings=self.points[0].study.settings)

    def result(self, outcomes: Sequence[Outcome], model: Model) -> Result:
        ran = iter(outcomes)
        rows = [next(ran) if isinstance(study, StudyData) else str(study) for study in self._studies.values()]
        outputs = metric_outputs(rows, model, "runs")
        columns = {"name": list(self._studies)} | metric_columns(rows, outputs)
        mixed = len({point.study.units() for point in self.points}) > 1
        return Result(
            tables={"runs": Table(columns)},
            metrics={"unread": len(rows) - len(outcomes)},
            notices=["The studies differ in period or currency. The headings give the first's."] if mixed else [],
            outputs=(Output("name", "Study", table="runs"), Output("unread", "Studies not read"), *outputs),
            views=(
                *(BarChart(title=each.label, table="runs", values=(each.name,)) for each in outputs[:1]),
                TableView(title="Runs", table="runs", columns=shown_names(columns, outputs, "name"), flag="failed"),
            ),
        )
