"""The program behind `check_plugin`. It imports what is heavy only after it has seen what the plugin imports."""

from __future__ import annotations

import contextlib
import json
import pickle
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from scstudio.core.declarations.model import Model
from scstudio.core.explanations import columns_named
from scstudio.core.problems import InputError, SolverError
from scstudio.core.results import Result
from scstudio.core.views import CustomView, Explanation
from scstudio.host import hooks
from scstudio.host.loading import load_object, read_resource
from scstudio.host.plugins import Plugin, find_plugins
from scstudio.host.registry import Registry, reload
from scstudio.testing.views import optional_parts, view_faults

_HEAVY = ("numpy", "scipy", "numba", "networkx", "pandas", "matplotlib", "PySide6", "pyqtgraph", "torch", "sklearn")
_FUNCTIONS = (
    "solver", "check", "warm_up", "warm_up_policy", "runs_uncompiled", "migrate", "demand_fit", "rule", "reader",
    "recognises", "writer",
)  # fmt: skip


class _Examination:
    def __init__(self) -> None:
        self.faults: list[str] = []
        self.results: dict[str, Result] = {}

    def examine(self, name: str) -> None:
        known = find_plugins()
        same = [each for each in known if name in (each.name, each.entry_point.value)]
        entry_point = same[0].entry_point if same else metadata.EntryPoint(name, name, hooks.ENTRY_POINT_GROUP)
        Registry([alone := Plugin(entry_point)])
        if heavy := [library for library in _HEAVY if library in sys.modules]:
            self.faults.append(f"Its declaration imports {', '.join(heavy)}. Move that to the solver's module.")
        others = [each for each in known if each.built_in and each not in same]
        registry = reload([*others, plugin := Plugin(entry_point)])
        if failure := alone.failure or plugin.failure:
            self.faults.append(f"It does not load. {failure}")
        elif not plugin.declarations:
            self.faults.append("It provides nothing. Mark its hooks with @hookimpl.")
        for declaration in plugin.declarations:
            for part in _FUNCTIONS:
                with self._noting(f"{declaration.id}: its {part}"):
                    if (function := getattr(declaration, part, "")) and not callable(load_object(function)):
                        raise TypeError(f"{function} is not a function")
        for model in plugin.models:
            self._examine_model(registry.models[model.id], registry)

    def _examine_model(self, model: Model, registry: Registry) -> None:
        from scstudio.files.opening import EXAMPLE_PREFIX, read_input
        from scstudio.runner.execution import execute
        from scstudio.runner.jobs import make_job

        with self._noting(f"{model.id}: its help page"):
            if model.help_page:
                read_resource(model.help_page).decode("utf-8")
        if not model.examples:
            self.faults.append(f"{model.id}: it has no example, so nothing shows that it runs.")
        results = []
        for example in model.examples:
            with self._noting(place := EXAMPLE_PREFIX + example.name):
                study = read_input(place, registry).study
                for scenario in (None, *study.scenarios):
                    results.append(result := execute(make_job(study, model, scenario)))
                    json.dumps(pickle.loads(pickle.dumps(result)).to_json(), allow_nan=False)
                    self.results.setdefault(example.name, result)
                    self._examine_views(place, model, result)
        if results:
            offered = {name for result in results for name in (*result.metrics, *result.tables)}
            self.faults += [
                f"{model.id}: by_parts adds up {name!r}, which no example gives."
                for name in (model.by_parts.totals if model.by_parts else ())
                if name not in offered
            ]
            self.faults += [
                f"{model.id}: a view asks for {name!r}, which no example gives."
                for name in optional_parts(model.views)
                if name not in offered
            ]
            self._examine_explanations(model, results)
            columns = {
                name for result in results if "stages" in result.tables for name in result.tables["stages"].columns
            }
            self.faults += [
                f"{model.id}: checked_by names the column {each.planned!r}, which no example gives."
                for each in (model.checked_by.comparisons if model.checked_by else ())
                if each.planned not in columns
            ]

    def _examine_explanations(self, model: Model, results: list[Result]) -> None:
        for view in (view for view in model.views if isinstance(view, Explanation)):
            given = {name for each in results if view.table in each.tables for name in each.tables[view.table].columns}
            with self._noting(f"{model.id}: its explanation"):
                self.faults += [
                    f"{model.id}: its explanation names the column {name!r}, which no example gives."
                    for name in columns_named(view)
                    if name not in given
                ]

    def _examine_views(self, place: str, model: Model, result: Result) -> None:
        for view in result.views_with(model.views):
            about = f"{place}: the view {getattr(view, 'title', type(view).__name__)!r}"
            self.faults += [f"{about} {fault}." for fault in view_faults(view, result)]
            if isinstance(view, CustomView):
                from scstudio.render.custom_views import try_custom_view

                with self._noting(about):
                    try_custom_view(view, result)

    @contextlib.contextmanager
    def _noting(self, place: str) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            kind = "" if isinstance(error, InputError | SolverError) else f"{type(error).__name__}: "
            self.faults.append(f"{place} fails. {kind}{error}")


def main(name: str, report: str, *path: str) -> None:
    sys.path[:] = path
    examination = _Examination()
    examination.examine(name)
    Path(report).write_bytes(pickle.dumps((list(dict.fromkeys(examination.faults)), examination.results)))


if __name__ == "__main__":
    main(*sys.argv[1:])
