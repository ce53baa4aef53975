"""Chooses the importer or exporter for a path, and turns every way it can fail into a clear error."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from scstudio.core.formats import ExportContext, Exporter, ImportContext, Importer
from scstudio.core.problems import InputError, Problem, did_you_mean, printable, quote
from scstudio.core.results import Result
from scstudio.core.study import StudyData
from scstudio.files import study_file
from scstudio.files.formats import STUDY_SUFFIX
from scstudio.host.loading import load_object, read_resource
from scstudio.host.migration import migrate_values, with_value_versions
from scstudio.host.registry import Registry

EXAMPLE_PREFIX = "example:"


@dataclass
class Opened:
    """`path` is set only for a study file, which is all that Save may overwrite."""

    study: StudyData
    notices: list[str]
    path: Path | None = None


def read_input(source: str, registry: Registry) -> Opened:
    """Read a file, a folder or `example:NAME`. Raises `InputError`."""
    if source.startswith(EXAMPLE_PREFIX):
        opened = Opened(_read_example(source.removeprefix(EXAMPLE_PREFIX), registry), [])
    else:
        opened = _read_path(Path(source), registry)
    opened.notices += migrate_values(opened.study, registry)
    return opened


def write_output(path: Path, study: StudyData, registry: Registry, result: Result | None = None) -> list[str]:
    """Write a result, or else the study, and return notices. Raises `InputError`, with the old file left whole."""
    exporter = find_exporter(path, registry, with_result=result is not None)
    context = ExportContext(catalog=registry.catalog, study=with_value_versions(study, registry), result=result)
    with _explained(path, "written", "Choose another place, or free some space there. The old file is unchanged."):
        load_object(exporter.writer)(path, context)
    return context.notices


def find_exporter(path: Path, registry: Registry, *, with_result: bool) -> Exporter:
    offered = [each for each in registry.exporters.values() if each.needs_result == with_result]
    for exporter in offered:
        if _suffix(path) in exporter.suffixes:
            return exporter
    message = f"A {'result' if with_result else 'study'} cannot be written under this name."
    raise InputError(Problem(message, f"Choose {_endings(offered)}.", printable(str(path))))


def _read_example(name: str, registry: Registry) -> StudyData:
    if name not in registry.examples:
        mend = f"{did_you_mean(name, registry.examples)}'scstudio examples' lists them."
        raise InputError(Problem(f"There is no example called {quote(name)}.", mend))
    example, model = registry.examples[name]
    with _explained(Path(example.file), "read", "Install its plugin again."):
        study = study_file.from_bytes(read_resource(example.file), EXAMPLE_PREFIX + name)
    study.model = study.model or model.id
    study.title = study.title or example.title
    return study


def _read_path(path: Path, registry: Registry) -> Opened:
    context = ImportContext(catalog=registry.catalog)
    with _explained(path, "read", "Check its name, and that you may read it."):
        path.stat()
        importer = next((each for each in registry.importers.values() if _suffix(path) in each.suffixes), None)
        if importer is None or (path.is_file() and not path.suffix):
            mend = f"Choose {_endings(registry.importers.values())}."
            raise InputError(Problem("This kind of file cannot be opened.", mend, printable(str(path))))
        study = load_object(importer.reader)(path, context)
    if not isinstance(study, StudyData):
        raise TypeError(f"The {importer.id} importer returned {type(study).__name__}, not StudyData.")
    return Opened(study, context.notices, path if _suffix(path) == STUDY_SUFFIX else None)


def _suffix(path: Path) -> str:
    return "" if path.is_dir() else path.suffix.lower()


def _endings(formats: Iterable[Importer | Exporter]) -> str:
    suffixes = {suffix for each in formats for suffix in each.suffixes}
    return f"a name that ends in {', '.join(sorted(suffixes - {''}))}" + (", or a folder" if "" in suffixes else "")


@contextlib.contextmanager
def _explained(path: Path, verb: str, mend: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(Problem(f"It could not be {verb}: {cause}.", mend, printable(str(path)))) from error
