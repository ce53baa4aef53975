"""Chooses the exporter for a path, and gives it its context."""

from __future__ import annotations

import platform
from importlib import metadata
from pathlib import Path

from scstudio.core.declarations.formats import ExportContext, Exporter, Pictures
from scstudio.core.problems import InputError, Problem, printable, quote
from scstudio.core.recommendations import with_reviews
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData
from scstudio.files.opening import blamed_on, endings, explained, suffix_of
from scstudio.host.help import assumptions
from scstudio.host.loading import load_object
from scstudio.host.migration import with_value_versions
from scstudio.host.registry import Registry


def write_output(
    path: Path,
    study: StudyData,
    registry: Registry,
    result: Result | None = None,
    *,
    format: str | None = None,
    pictures: Pictures | None = None,
    backtest: Result | None = None,
    filter_note: str = "",
) -> list[str]:
    """Write a result, or else the study, and return notices. Raises `InputError`, with the old file left whole."""
    exporter = find_exporter(path, registry, with_result=result is not None, format=format)
    model = registry.models.get(result.model if result else study.model)
    if result:
        from scstudio.core.tabulation.labelling import with_labels  # numpy would hold up every command's start

        result = with_labels(with_reviews(result, model, study, registry.catalog), study)
    context = ExportContext(
        catalog=registry.catalog,
        study=with_value_versions(study, registry),
        result=result,
        model=model,
        pictures=pictures,
        backtest=backtest,
        filter_note=filter_note,
    )
    if model and result:
        context.assumptions = assumptions(model)
        context.versions = {
            "Supply Chain Studio": metadata.version("scstudio"),
            f"{model.id} model": registry.origins[model.id].version,
        }
        context.versions |= {"Python": platform.python_version()} | {
            name: metadata.version(name) for name in ("numpy", "scipy", "numba")
        }
    mend = "Choose another place, or free some space there. The old file is unchanged."
    with explained(path, "written", mend), blamed_on(f"{exporter.id} exporter"):
        load_object(exporter.writer)(path, context)
    return context.notices


def find_exporter(path: Path, registry: Registry, *, with_result: bool, format: str | None = None) -> Exporter:
    offered = [each for each in registry.exporters.values() if each.needs_result == with_result]
    if format and all(each.id != format for each in offered):
        raise InputError(
            Problem(
                f"There is no format called {quote(format)}.", f"Choose from {', '.join(each.id for each in offered)}."
            )
        )
    offered = [each for each in offered if format in (None, each.id)]
    for exporter in offered:
        if suffix_of(path) in exporter.suffixes:
            return exporter
    message = f"A {'result' if with_result else 'study'} cannot be written under this name."
    raise InputError(Problem(message, f"Choose {endings(offered)}.", printable(str(path))))
