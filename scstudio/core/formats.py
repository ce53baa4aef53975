"""The declarations of file formats, and what their readers and writers are given."""

from __future__ import annotations

from dataclasses import dataclass, field

from scstudio.core.catalog import FieldCatalog
from scstudio.core.results import Result
from scstudio.core.study import StudyData


@dataclass(frozen=True, kw_only=True)
class Importer:
    """`reader` is an import string for `(path, context) -> StudyData`. The suffix "" stands for a folder."""

    id: str
    title: str
    suffixes: tuple[str, ...]
    reader: str


@dataclass(frozen=True, kw_only=True)
class Exporter:
    """`writer` is an import string for `(path, context) -> None`. The suffix "" stands for a folder."""

    id: str
    title: str
    suffixes: tuple[str, ...]
    writer: str
    needs_result: bool = False


@dataclass(kw_only=True)
class ImportContext:
    """A reader adds to `notices` whatever it left out or had to assume."""

    catalog: FieldCatalog
    notices: list[str] = field(default_factory=list)


@dataclass(kw_only=True)
class ExportContext:
    """A writer adds to `notices` whatever its format cannot hold."""

    catalog: FieldCatalog
    study: StudyData
    result: Result | None = None
    notices: list[str] = field(default_factory=list)
