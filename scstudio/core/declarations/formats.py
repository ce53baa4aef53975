"""The declarations of file formats, and what their readers and writers are given."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from scstudio.core.declarations.model import Model, require_texts
from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.field import Field
from scstudio.core.results import Result
from scstudio.core.sheets import Cell, OnProgress, Sheet
from scstudio.core.study.records import DataSource, StudyData
from scstudio.core.views import Chart

# The section of an importer's options that each list the sheets of one role. The last lists those not to be used.
ROLE_OPTIONS = "Tables"


@dataclass(frozen=True, kw_only=True)
class Importer:
    """`reader` is an import string for `(path, context) -> StudyData`. The suffix "" stands for a folder.

    Where several importers share a suffix, the first whose `recognises(path, context)` is true is used, or else the
    one that has no such function. One that `takes_addresses` is also given `scheme://…` addresses, as text.
    One that `only_updates` gives values for the stages of a study, and no network of its own.
    """

    id: str
    title: str
    suffixes: tuple[str, ...]
    reader: str
    recognises: str = ""
    options: tuple[Field, ...] = ()
    takes_addresses: bool = False
    only_updates: bool = False

    def __post_init__(self) -> None:
        _require_format(self, "reader", "recognises")


@dataclass(frozen=True, kw_only=True)
class Exporter:
    """`writer` is an import string for `(path, context) -> None`. The suffix "" stands for a folder.

    Of those that share a suffix, the first is used unless another is asked for by id.
    """

    id: str
    title: str
    suffixes: tuple[str, ...]
    writer: str
    needs_result: bool = False

    def __post_init__(self) -> None:
        _require_format(self, "writer")


def _require_format(declaration: Importer | Exporter, *functions: str) -> None:
    require_texts(declaration, "id", "title", *functions)
    suffixes = declaration.suffixes
    if not isinstance(suffixes, tuple | list) or not all(isinstance(each, str) for each in suffixes):
        raise TypeError(f"{declaration.id}: suffixes must be a tuple of endings, such as ('.txt',).")


@dataclass
class TablePreview:
    """How a reader understood a table: for each header, the name that it was taken to mean, or "".

    `meanings` gives the labels of all that a column of this `role` can mean.
    """

    role: str
    place: str
    headers: list[str]
    mapping: list[str]
    meanings: dict[str, str]
    sample: list[list[Cell]]
    sheet: str = ""


@dataclass(kw_only=True)
class ImportContext:
    """What a reader is given, and then what it may fill in, even if it goes on to raise `InputError`."""

    catalog: FieldCatalog
    # The tables in a workbook, a text file or a folder. A file is read once, however often this is called.
    sheets: Callable[[Path], list[Sheet]]
    options: Mapping[str, Any] = field(default_factory=dict)
    # What the user says that headers mean, by "header" or "role:header". "" leaves a column out.
    columns: Mapping[str, str] = field(default_factory=dict)
    # The study that is being updated, if any. It must not be changed.
    base: StudyData | None = None
    password: str = field(default="", repr=False)
    # The host, or the whole address, that the user named. A password from anywhere else may go only there.
    password_host: str = field(default="", repr=False)

    notices: list[str] = field(default_factory=list)
    previews: list[TablePreview] = field(default_factory=list)
    # The values that an option can take for this file.
    choices: dict[str, list[str]] = field(default_factory=dict)
    # By stage or link id, the fields that the source leaves blank, and that an update therefore clears.
    blanks: dict[str, list[str]] = field(default_factory=dict)
    # The ids of the stages whose demand is only their sales history's average. The host puts a forecast in its place.
    demand_to_fit: set[str] = field(default_factory=set)
    # Findings to show, with views of its own.
    report: Result | None = None
    # Set if the study can be refreshed from here later.
    source: DataSource | None = None
    # What will be made, in a sentence: "30 items at 9 locations; weekly sales converted to days."
    summary: str = ""
    # By sheet name, the option that names its role, or "" if it is not used. The dialog lets the user change these.
    sheet_roles: dict[str, str] = field(default_factory=dict)
    # A long reading calls this now and then, which also lets the user cancel it.
    progress: OnProgress = field(default=lambda fraction, message: None, repr=False)


class Pictures(Protocol):
    """Pictures for a report, as PNG data. Using it loads Qt; it raises `ImportError` where that cannot be done."""

    def network(self) -> bytes: ...

    def chart(self, chart: Chart) -> bytes: ...

    def pdf(self, html: str, title: str) -> bytes:
        """Pages from simple HTML, whose images are `data:` addresses."""


@dataclass(kw_only=True)
class ExportContext:
    """`model` is the result's, or else the study's. A writer adds to `notices` whatever its format cannot hold.

    `backtest` is a back-test of the same model and study, if one was run.
    """

    catalog: FieldCatalog
    study: StudyData
    result: Result | None = None
    model: Model | None = None
    pictures: Pictures | None = None
    # How the stages were chosen, in a sentence, if the study and the result hold only some of them.
    filter_note: str = ""
    assumptions: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    backtest: Result | None = None
