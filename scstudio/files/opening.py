"""Chooses the importer for a source, and turns every way that it can fail into a clear error."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from scstudio.core.bulk import collecting_rarely
from scstudio.core.declarations.formats import Exporter, ImportContext, Importer
from scstudio.core.fields.calendar import PERIODS
from scstudio.core.fields.catalog import fold_name
from scstudio.core.fields.field import Field
from scstudio.core.problems import BadValueError, InputError, Problem, did_you_mean, name_some, printable, quote
from scstudio.core.results import Result
from scstudio.core.sheets import OnProgress
from scstudio.core.study.conversion import SOURCE_PERIOD, convert_period
from scstudio.core.study.merging import update_by_name
from scstudio.core.study.records import DataSource, StudyData
from scstudio.files import approvals, study_file
from scstudio.files.class_targets import follow_classes
from scstudio.files.forecasting import DemandForecast
from scstudio.files.formats import STUDY_SUFFIX
from scstudio.files.grids.encodings import require_encoding
from scstudio.files.grids.loading import SheetCache
from scstudio.host.loading import load_object, read_resource
from scstudio.host.migration import migrate_values
from scstudio.host.registry import Registry
from scstudio.tables.cover import settle_cover
from scstudio.tables.options import TABLE_OPTIONS

EXAMPLE_PREFIX = "example:"


@dataclass
class Opened:
    """`path` is set only for a study file, which is all that Save may overwrite."""

    study: StudyData
    notices: list[str]
    path: Path | None = None
    report: Result | None = None
    summary: str = ""


@dataclass(kw_only=True)
class Reading:
    """How to read a source. With a `base`, what is read updates a copy of that study by name.

    A source is `remembered` if a study gave it, and not the user. It is then read only if the user has approved it,
    before or by the code in `approval`. `host` is the host or the address that the user says the password is for.

    Afterwards, even if it failed, `importer` and `context` tell how the source was understood.
    """

    format: str | None = None
    options: Mapping[str, object] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    base: StudyData | None = None
    remove_missing: bool = False
    password: str = field(default="", repr=False)
    remembered: bool = False
    approval: str = ""
    host: str = ""
    cache: SheetCache = field(default_factory=SheetCache)
    progress: OnProgress = field(default=lambda fraction, message: None, repr=False)
    importer: Importer | None = None
    context: ImportContext | None = None


def is_address(source: str) -> bool:
    return bool(re.match(r"[A-Za-z][\w+.-]+://", source))


@collecting_rarely()
def read_input(source: str, registry: Registry, how: Reading | None = None) -> Opened:
    """Read a file, a folder, an address or `example:NAME`. Raises `InputError`."""
    how = how or Reading()
    notices: list[str] = []
    encoding = str(how.options.get("encoding") or "").strip()
    context = how.context = ImportContext(
        catalog=registry.catalog,
        sheets=lambda path: how.cache.sheets(path, encoding, notices, how.progress),
        columns=how.columns,
        base=how.base,
        password=how.password,
        notices=notices,
        progress=how.progress,
    )
    if how.remembered:
        approvals.require_approval(source_as_read(source, how), how.approval)
    if is_address(source):
        context.password_host = _password_host(source, how) if how.remembered else source
    if encoding:
        require_encoding(encoding)
    if source.startswith(EXAMPLE_PREFIX):
        context.options = _parse_options(registry.importers["study"], how.options)
        study = _read_example(source.removeprefix(EXAMPLE_PREFIX), registry)
    else:
        study = _read_source(source if is_address(source) else Path(source), registry, how, context)
    if context.source:
        (approvals.approve if how.remembered else approvals.note_given_by_user)(context.source)
    notices += migrate_values(study, registry)
    study.source = context.source or study.source
    is_study = how.importer is None or how.importer.id == "study"
    notices += _to_wanted_period(study, context, study.units().period if is_study else study.settings.get("period"))
    forecast = DemandForecast(study, context, registry)
    if how.base is None:
        forecast.put_into(study)
        read_as = how.importer.id if how.importer else ""
        study.model = study.model or next((each.id for each in registry.models.values() if read_as in each.opens), "")
    else:
        if not study.stages:  # or an empty file could pass for no change, or remove everything
            raise InputError(Problem("It holds no stages, so there is nothing to update from.", "Check the source."))
        study, incoming = how.base.copy(), study
        if study.stages and context.options.get("period") in PERIODS:
            notices += convert_period(study, context.options["period"], registry.catalog)
        removing = how.remove_missing and not (how.importer and how.importer.only_updates)
        for key, stage in incoming.stages.items():
            if superseded := registry.catalog.superseded(stage.values):
                context.blanks[key] = [*context.blanks.get(key, ()), *superseded]
        base, stated = how.base, set[str]().union(*(stage.values for stage in incoming.stages.values()))

        def finish(updated: StudyData) -> None:
            forecast.put_into(updated)
            notices[:0] = follow_classes(base, updated, stated)

        # What an update changes is its news, so that comes first.
        notices[:0] = update_by_name(study, incoming, context.blanks, remove_missing=removing, finish=finish)
        # A part of the data, such as a month's sales, must not become what Refresh mirrors.
        study.source = incoming.source if context.source and (removing or not study.source) else study.source
        if incoming.conventions and (removing or not study.conventions):
            study.conventions = incoming.conventions
    notices += settle_cover(study)
    is_study_file = (
        how.base is None and not how.options and not is_address(source) and suffix_of(Path(source)) == STUDY_SUFFIX
    )
    return Opened(study, notices, Path(source) if is_study_file else None, context.report, context.summary)


def refreshing(study: StudyData, password: str = "", approval: str = "", host: str = "") -> tuple[str, Reading]:
    """The source and the reading that bring a study up to date with the export or the database that it came from."""
    if study.source is None:
        raise InputError(
            Problem("The study did not come from an ERP export or a database.", "Import it from one first.")
        )
    kept = study.source
    return kept.location, Reading(
        format=kept.format,
        options=kept.options,
        columns=kept.columns,
        base=study,
        remove_missing=True,
        password=password,
        remembered=True,
        approval=approval,
        host=host,
    )


def source_as_read(source: str, how: Reading) -> DataSource:
    return DataSource(how.format or "", source, {name: str(text) for name, text in how.options.items()}, how.columns)


def suffix_of(path: Path) -> str:
    return "" if path.is_dir() else path.suffix.lower()


def endings(formats: Iterable[Importer | Exporter]) -> str:
    suffixes = {suffix for each in formats for suffix in each.suffixes}
    return f"a name that ends in {', '.join(sorted(suffixes - {''}))}" + (", or a folder" if "" in suffixes else "")


@contextlib.contextmanager
def explained(path: Path, verb: str, mend: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        place = error.filename if verb == "read" and error.filename else path
        raise InputError(Problem(f"It could not be {verb}: {cause}.", mend, printable(str(place)))) from error


@contextlib.contextmanager
def blamed_on(who: str) -> Iterator[None]:
    """A format's own fault becomes a refusal that names it, so that whoever asked can carry on."""
    try:
        yield
    except (InputError, OSError):
        raise
    except (Exception, SystemExit) as error:
        message = f"The {who} failed: {type(error).__name__}: {printable(str(error))}."
        raise InputError(Problem(message, "Tell its author, or use another format.")) from error


def _password_host(address: str, how: Reading) -> str:
    """The host that the user has named, for an address from a study. Raises if their password is not meant for it."""
    named = how.host or (
        address if approvals.was_given_by_user(address) else os.environ.get(approvals.HOST_VARIABLE, "")
    )
    if how.password and named != address:
        from scstudio.files.sources import addresses  # SQLAlchemy is slow to load

        if not addresses.leads_to(url := addresses.parse_address(address), named):
            host = addresses.name_for_host(url)
            hint = f'If the password is meant for it, pass host="{host}" as well. Nothing was sent.'
            raise InputError(Problem(f"The study would send the password to {host}, which you have not named.", hint))
    return named


def _to_wanted_period(study: StudyData, context: ImportContext, stated: str | None) -> list[str]:
    """Whichever importer read it, the study ends up in the period that was asked for, or in that of the base."""
    base, asked = context.base, context.options.get("period")
    wanted = asked if asked in PERIODS else base.units().period if base is not None and base.stages else None
    own = stated or context.options.get(SOURCE_PERIOD)
    if own not in PERIODS or wanted in (None, own):
        if (period := own or asked) in PERIODS and (period != study.units().period or asked):
            study.set_settings({"period": period})
        return []
    study.set_settings({"period": own})
    notices = convert_period(study, str(wanted), context.catalog)
    return [f"Every time and rate is converted from {own}s to {wanted}s.", *notices]


def _read_example(name: str, registry: Registry) -> StudyData:
    if name not in registry.examples:
        mend = f"{did_you_mean(name, registry.examples)}'scstudio examples' lists them."
        raise InputError(Problem(f"There is no example called {quote(name)}.", mend))
    example, model = registry.examples[name]
    with explained(Path(example.file), "read", "Install its plugin again."), blamed_on(f"example {name}"):
        study = study_file.from_bytes(read_resource(example.file), EXAMPLE_PREFIX + name)
    study.model = study.model or model.id
    study.title = study.title or example.title
    return study


def _read_source(source: Path | str, registry: Registry, how: Reading, context: ImportContext) -> StudyData:
    with explained(
        source if isinstance(source, Path) else Path("the address"), "read", "Check its name, and that you may read it."
    ):
        if isinstance(source, Path):
            source.stat()
        importer = how.importer = _choose_importer(source, registry, how, context)
        context.options = _parse_options(importer, how.options)
        with blamed_on(f"{importer.id} importer"):
            study = load_object(importer.reader)(source, context)
            if not isinstance(study, StudyData):
                raise TypeError(f"it returned {type(study).__name__}, not StudyData")
    headers = {
        fold_name(text)
        for each in context.previews
        for header in each.headers
        for text in (header, f"{each.role}:{header}")
    }
    meanings = {fold_name(name) for each in context.previews for name in each.mapping}
    if idle := [
        f"{header}={name}"
        for header, name in how.columns.items()
        if fold_name(header) not in headers or (name and fold_name(name) not in meanings)
    ]:
        context.notices.append(f"The column mapping {name_some(idle)} fits no header and field here.")
    return study


def _choose_importer(source: Path | str, registry: Registry, how: Reading, context: ImportContext) -> Importer:
    importers, asked = list(registry.importers.values()), how.format
    if asked and asked not in registry.importers:
        raise InputError(
            Problem(f"There is no format called {quote(asked)}.", f"The formats are {', '.join(registry.importers)}.")
        )
    if asked:
        importers = [registry.importers[asked]]
    if isinstance(source, str):
        fitting = [each for each in importers if each.takes_addresses]
    else:
        fitting = [
            each
            for each in importers
            if asked or (suffix_of(source) in each.suffixes and (source.is_dir() or source.suffix))
        ]
    # An option that only one format has says which is meant.
    fitting = [each for each in fitting if how.options.keys() <= _options_of(each).keys()] or fitting
    if len(fitting) == 1 and how.options.keys() - {field.name for field in TABLE_OPTIONS}:
        return fitting[0]
    for importer in sorted(fitting, key=lambda each: not each.recognises):
        if asked or not importer.recognises or _recognises(importer, source, context):
            return importer
    if fitting and how.options:  # let the format that it looks like say which option it lacks
        return _choose_importer(source, registry, replace(how, options={}), context)
    place = printable(str(source)) if isinstance(source, Path) else ""  # an address may hold a password
    raise InputError(Problem("This kind of source cannot be opened.", f"Choose {endings(importers)}.", place))


def _recognises(importer: Importer, source: Path | str, context: ImportContext) -> bool:
    """One importer's fault must not keep a file from the others."""
    try:
        return bool(load_object(importer.recognises)(source, context))
    except (InputError, OSError):
        raise
    except (Exception, SystemExit) as error:
        context.notices.append(f"The {importer.id} importer failed, and was passed over: {error}")
        return False


def _options_of(importer: Importer) -> dict[str, Field]:
    """The host applies the options for periods and encodings, for an importer that does not list them."""
    return {field.name: field for field in (*TABLE_OPTIONS, *importer.options)}


def _parse_options(importer: Importer, given: Mapping[str, object]) -> dict[str, Any]:
    fields = _options_of(importer)
    options = {name: field.default for name, field in fields.items()}
    problems = []
    for name, value in given.items():
        if name not in fields:
            mend = f"{did_you_mean(name, fields)}It has {name_some(list(fields), 9) or 'none'}."
            problems.append(Problem(f"The {importer.id} format has no option {quote(name)}.", mend))
            continue
        try:
            options[name] = fields[name].parse(
                str(value) if fields[name].type == "text" and value is not None else value
            )
        except BadValueError as error:
            problems.append(Problem(error.message, error.mend, f"Option {quote(name)}"))
    if problems:
        raise InputError(problems)
    return options
