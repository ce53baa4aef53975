"""The scripting API. Stages are addressed by name, and values are checked as they are set."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from scstudio.core.declarations.model import Example, Model
from scstudio.core.fields.field import Scope
from scstudio.core.fields.units import Units
from scstudio.core.problems import InputError, Problem, SolverError, did_you_mean, quote
from scstudio.core.recommendations import WAITING, Recommendations, parse_threshold
from scstudio.core.results import Result, Table
from scstudio.core.study.conversion import convert_period
from scstudio.core.study.graph import link_refusal
from scstudio.core.study.narrowing import narrow
from scstudio.core.study.records import BASE_SCENARIO, StudyData, Values
from scstudio.core.study.sharing import StageValues, changes_to_stage
from scstudio.core.validation import name_refusal
from scstudio.files.erp.export import write_parameters
from scstudio.files.opening import Reading, read_input, refreshing
from scstudio.files.writing import write_output
from scstudio.host.checking import check_study
from scstudio.host.decisions import add_scenario, apply_decisions, rename_scenario
from scstudio.host.overrides import revert
from scstudio.host.registry import installed
from scstudio.host.verification import settings_for_check
from scstudio.render.report_pictures import ReportPictures
from scstudio.runner.execution import execute
from scstudio.runner.experiments.batch import Batch
from scstudio.runner.experiments.comparison import Comparison
from scstudio.runner.experiments.inputs import parse_axis
from scstudio.runner.experiments.scripted import (
    How,
    models_for,
    progress_listener,
    run_backtest,
    run_experiment,
    settings_for,
)
from scstudio.runner.experiments.sweep import Sweep
from scstudio.runner.experiments.tornado import Tornado
from scstudio.runner.jobs import follow_up, make_job
from scstudio.runner.workers.process import shared_worker

__all__ = ["InputError", "Problem", "Result", "SolverError", "Study", "batch", "examples", "models", "open_study"]


def models() -> list[Model]:
    """The installed models' declarations."""
    return list(installed().models.values())


def examples() -> list[Example]:
    """The installed examples. Open one as `example:NAME`."""
    return [example for example, _ in installed().examples.values()]


def open_study(
    source: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
    **options: object,
) -> Study:
    """Open a study file, tables, a database, anything else that a plugin reads, or `example:NAME`.

    `format` is an importer's id, `options` are that importer's, and `columns` says what headers mean.
    """
    study = Study()
    study._take(os.fspath(source), Reading(format=format, options=options, columns=columns or {}))
    return study


def batch(model: str, studies: Mapping[str, Study], **how: Unpack[How]) -> Result:
    """Run a model on many studies, by name. The table `runs` has a row for each."""
    return run_experiment(Batch({name: study._flat(model, None, how) for name, study in studies.items()}), model, how)


class Study:
    """One network, its settings and its scenarios. `notices` says what opening it left out or assumed.

    Fields are passed by keyword, as numbers or as text such as "95%"; None blanks one. With `scenario`, a call
    reads or changes that scenario and not the base. Bad input raises `InputError` and changes nothing.
    """

    def __init__(self, title: str = "") -> None:
        self._data = StudyData(title=title)
        self._ids: dict[str, str] = {}
        self.notices: list[str] = []

    def __repr__(self) -> str:
        return f"<Study {self.title!r}: {len(self._data.stages)} stages, {len(self._data.links)} links>"

    @property
    def title(self) -> str:
        return self._data.title

    @property
    def stages(self) -> list[str]:
        """The stages' names."""
        return [stage.name for stage in self._data.stages.values()]

    @property
    def links(self) -> list[tuple[str, str]]:
        """Each link's source and target, by name."""
        stages = self._data.stages
        return [(stages[link.source].name, stages[link.target].name) for link in self._data.links.values()]

    @property
    def scenarios(self) -> list[str]:
        return list(self._data.scenarios)

    def stage(self, name: str, *, scenario: str | None = None) -> dict[str, Any]:
        """The values entered at a stage. A model's own are under `MODEL.field`."""
        stage_id = self._stage_id(name)
        return StageValues(self._data.stage_values(stage_id, _named(scenario)), installed().catalog)

    def link(
        self, source: str, target: str, *, index: int | None = None, scenario: str | None = None
    ) -> dict[str, Any]:
        """The values entered on a link. `index`, from 0, chooses among parallel links."""
        return dict(self._data.link_values(self._link_id(source, target, index), _named(scenario)))

    def settings(self, *, scenario: str | None = None) -> dict[str, Any]:
        return dict(self._data.under(scenario).settings)

    def add_stage(self, name: str, /, **fields: object) -> None:
        if name in self._stage_ids() or not name.strip():
            self._require_free(name)
        values = changes_to_stage({}, _parsed("stage", fields, f"Stage {quote(name)}"), installed().catalog)
        self._ids[name] = self._data.add_stage(name, values)

    def add_link(self, source: str, target: str, /, **fields: object) -> None:
        """A loop is refused when a model runs, and a stage that supplies itself at once."""
        source_id, target_id = self._stage_id(source), self._stage_id(target)
        if source_id == target_id:
            raise InputError(Problem(link_refusal(self._data, source_id, target_id), "Choose another target."))
        self._data.add_link(source_id, target_id, _parsed("link", fields, f"Link {quote(source)} → {quote(target)}"))

    def set_stage(self, name: str, /, *, scenario: str | None = None, **fields: object) -> None:
        values = _parsed("stage", fields, f"Stage {quote(name)}")
        values = changes_to_stage(self.stage(name, scenario=scenario).copy(), values, installed().catalog)
        self._data.set_values({self._stage_id(name): values}, {}, _named(scenario))

    def set_link(
        self, source: str, target: str, /, *, index: int | None = None, scenario: str | None = None, **fields: object
    ) -> None:
        values = _parsed("link", fields, f"Link {quote(source)} → {quote(target)}")
        self._data.set_values({}, {self._link_id(source, target, index): values}, _named(scenario))

    def set(self, *, scenario: str | None = None, **settings: object) -> None:
        """Change study settings and model settings. A new `period` only relabels: see `convert_period`."""
        self._data.set_settings(_parsed("setting", settings, "Settings"), _named(scenario))

    def convert_period(self, period: str) -> list[str]:
        """Convert every time and rate, in the scenarios too. Return notices of what was rounded or left."""
        chosen = _parsed("setting", {"period": period}, "Settings")["period"] or Units().period
        return convert_period(self._data, chosen, installed().catalog)

    def rename_stage(self, name: str, new_name: str) -> None:
        stage_id = self._stage_id(name)
        self._require_free(new_name, stage_id)
        self._data.rename_stage(stage_id, new_name)
        self._ids = {}

    def remove_stage(self, name: str, *, scenario: str | None = None) -> None:
        """Remove a stage and its links, or switch them off in a scenario."""
        self._remove([self._stage_id(name)], [], _named(scenario))

    def keep_only(self, *names: str) -> list[str]:
        """Remove all but these stages or items, and their suppliers. Returns notices."""
        self._ids = {}
        return narrow(self._data, names)

    def remove_link(self, source: str, target: str, *, index: int | None = None, scenario: str | None = None) -> None:
        self._remove([], [self._link_id(source, target, index)], _named(scenario))

    def add_scenario(self, name: str, *, like: str | None = None) -> None:
        """It starts as the base, or with the overrides of the scenario that it is `like`."""
        add_scenario(self._data, name, _named(like))

    def apply(self, result: Result, *, scenario: str | None = None) -> None:
        """Put a result's decisions into force, in the base or in a scenario, which is added if it is new."""
        if _named(scenario) is not None and scenario not in self._data.scenarios:
            self.add_scenario(scenario or "")
        apply_decisions(self._data, result.decisions, installed().catalog, _named(scenario))
        settings = self._data.under(_named(scenario)).settings
        self._data.set_settings(settings_for_check(result, settings, installed()), _named(scenario))

    def rename_scenario(self, name: str, new_name: str) -> None:
        rename_scenario(self._data, name, new_name)

    def revert_stage(self, name: str, *, scenario: str) -> None:
        """Drop the scenario's overrides of a stage, and switch it on."""
        revert(self._data, scenario, "stage", self._stage_id(name))

    def remove_scenario(self, name: str) -> None:
        del self._data.scenarios[self._data.scenario(name).name]

    def check(self, model: str, *, scenario: str | None = None) -> list[Problem]:
        """Everything that stops this model from running."""
        return check_study(self._data.under(scenario), installed().model(model)).problems

    def run(
        self,
        model: str,
        settings: Mapping[str, object] | None = None,
        *,
        scenario: str | None = None,
        then: str | None = None,
        on_progress: Callable[[float | None, str], None] | None = None,
        in_process: bool = False,
        cluster: str = "",
    ) -> Result:
        """Run a model in a worker process, which stays warm. `settings` hold for this run only.

        With `then`, the decisions are put into force for that second model, and its result is returned.
        Raises `InputError` if the study does not fit, and `SolverError` if the model fails. `in_process` runs it
        in this process, for a debugger or a profiler. `cluster` is a Dask scheduler's address, for replications.
        """
        values = settings_for(model, {"settings": settings or {}, "then": then or ""})
        job = replace(make_job(self._data, installed().model(model), scenario, values), cluster=cluster)
        report = progress_listener(on_progress)
        run = execute if in_process else shared_worker().run
        follower = installed().model(then) if then else None
        result = run(job, report)
        return run(follow_up(job, result, follower), report) if follower else result

    def compare(self, model: str, scenarios: Sequence[str] = (), **how: Unpack[How]) -> Result:
        """These scenarios side by side, or else the base and them all."""
        return run_experiment(Comparison(self._data.copy(), scenarios, settings_for(model, how)), model, how)

    def sweep(self, model: str, *vary: str, scenario: str | None = None, **how: Unpack[How]) -> Result:
        """Run over one or two inputs, each given as for `--vary`: "Imager.lead_time=10:60:10"."""
        study = self._flat(model, scenario, how)
        return run_experiment(
            Sweep(study, [parse_axis(text, study, models_for(model, how)) for text in vary]), model, how
        )

    def tornado(
        self,
        model: str,
        change: float = 0.1,
        *,
        metric: str = "",
        stages: Sequence[str] = (),
        scenario: str | None = None,
        **how: Unpack[How],
    ) -> Result:
        """Move each entered number down and up by this share, at these stages or else everywhere."""
        study, ids = self._flat(model, scenario, how), [self._stage_id(name) for name in stages]
        return run_experiment(Tornado(study, models_for(model, how), change, metric, ids), model, how)

    def backtest(self, model: str, holdout: int, *, scenario: str | None = None, **how: Unpack[How]) -> Result:
        """Plan on the sales history without its last `holdout` periods, and replay those.

        The result sets the plan beside today's policy and the textbook rule. The periods are the history's own.
        """
        return run_backtest(self._flat(model, scenario, how), holdout, model, how)

    def save(self, path: str | os.PathLike[str]) -> list[str]:
        """Write the format that the name's ending chooses, and return notices of what it cannot hold."""
        return write_output(Path(path), self._data, installed())

    def export(
        self,
        result: Result,
        path: str | os.PathLike[str],
        *,
        scenario: str | None = None,
        backtest: Result | None = None,
    ) -> list[str]:
        """Write a result of this study, or of one of its scenarios, as `--out` does. A report quotes the `backtest`."""
        if backtest and (backtest.experiment, backtest.model) != ("backtest", result.model):
            raise InputError(Problem(f"That is not a back-test of {result.model}.", "Make one with .backtest()."))
        study = self._data.under(scenario)
        pictures = ReportPictures(study, result, installed().model(result.model))
        return write_output(Path(path), study, installed(), result, pictures=pictures, backtest=backtest)

    def recommendations(self, result: Result) -> Table:
        """A result's work list, largest change first. The column `review` says where each row stands."""
        return self._work_list(result).reviewed_table(self._data)

    def accept(self, result: Result, stages: Sequence[str] | None = None) -> None:
        """Accept these stages' recommendations, or else all that await review and are worth making."""
        work = self._work_list(result)
        work.accept(self._data, work.rows_that_are(self._data, WAITING) if stages is None else work.rows_of(stages))

    def reject(self, result: Result, stages: Sequence[str]) -> None:
        work = self._work_list(result)
        work.reject(self._data, work.rows_of(stages))

    def override(self, result: Result, stages: Sequence[str], /, **parameters: object) -> None:
        """Accept these stages' recommendations, with these values in place of the model's."""
        work = self._work_list(result)
        work.override(self._data, dict.fromkeys(work.rows_of(stages), parameters))

    def reopen(self, result: Result, stages: Sequence[str]) -> None:
        """Forget these stages' reviews."""
        work = self._work_list(result)
        work.reopen(self._data, work.rows_of(stages))

    def set_threshold(self, share: float | str, amount: float | str = 0) -> None:
        """A change is worth making if a parameter moves by this `share` of today's, and it is worth this `amount`."""
        self._data.threshold = parse_threshold(share, amount)

    def export_for_erp(self, result: Result, path: str | os.PathLike[str], *, scenario: str | None = None) -> list[str]:
        """Write the accepted parameters as .xlsx, .csv or .txt, the way the imported file had them. Return notices."""
        return write_parameters(Path(path), self._work_list(result), self._data.under(scenario)).notices

    def update_from(
        self,
        source: str | os.PathLike[str],
        *,
        remove_missing: bool = False,
        format: str | None = None,
        columns: Mapping[str, str] | None = None,
        **options: object,
    ) -> Result | None:
        """Update by name, keeping the layout and the scenarios. Return the importer's findings, if it has any."""
        how = Reading(
            format=format, options=options, columns=columns or {}, base=self._data, remove_missing=remove_missing
        )
        return self._take(os.fspath(source), how)

    def refresh(self, password: str = "", *, approve: str = "", host: str = "") -> None:
        """Update from the ERP export or the database that the study came from.

        An address or a query that you did not give yourself is refused, with a code to pass as `approve` if you trust
        it. A password goes to such an address only if `host` names its host.
        """
        self._take(*refreshing(self._data, password, approve, host))

    def _flat(self, model: str, scenario: str | None, how: How) -> StudyData:
        return make_job(self._data, installed().model(model), scenario, settings_for(model, how)).study

    def _work_list(self, result: Result) -> Recommendations:
        work = Recommendations(result, installed().models.get(result.model), installed().catalog)
        if list(map(self._stage_ids().get, work.table["name"])) != work.table.stage_ids:
            raise InputError(Problem("The result is not of this study's stages.", "Run the model again."))
        return work

    def _take(self, source: str, how: Reading) -> Result | None:
        opened = read_input(source, installed(), how)
        self._data, self._ids, self.notices = opened.study, {}, opened.notices
        return opened.report

    def _stage_ids(self) -> dict[str, str]:
        if len(self._ids) != len(self._data.stages):
            self._ids = {stage.name: stage.id for stage in self._data.stages.values()}
        return self._ids

    def _stage_id(self, name: str) -> str:
        ids = self._stage_ids()
        if name not in ids:
            raise InputError(
                Problem(f"There is no stage called {quote(name)}.", did_you_mean(name, ids) + "See .stages.")
            )
        return ids[name]

    def _link_id(self, source: str, target: str, index: int | None) -> str:
        ends = self._stage_id(source), self._stage_id(target)
        found = [link.id for link in self._data.links.values() if (link.source, link.target) == ends]
        if (index is None and len(found) == 1) or (index is not None and 0 <= index < len(found)):
            return found[index or 0]
        mend = f"Choose one with index=0 to {len(found) - 1}." if found else "Add one with add_link."
        raise InputError(Problem(f"There are {len(found)} links from {quote(source)} to {quote(target)}.", mend))

    def _require_free(self, name: str, stage_id: str | None = None) -> None:
        if refusal := name_refusal(self._data, name, stage_id):
            raise InputError(Problem(refusal.message, refusal.mend))

    def _remove(self, stage_ids: list[str], link_ids: list[str], scenario: str | None) -> None:
        if scenario is None:
            self._data.remove(stage_ids, link_ids)
            self._ids = {}
        else:
            self._data.switch_off(scenario, stage_ids, link_ids)


def _named(scenario: str | None) -> str | None:
    return None if scenario == BASE_SCENARIO else scenario


def _parsed(scope: Scope, entered: Mapping[str, object], place: str) -> Values:
    return installed().catalog.parse(scope, entered, place)
