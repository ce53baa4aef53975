"""The built-in file formats, offered through the same hooks as anyone else's."""

from __future__ import annotations

from scstudio.api import Exporter, Importer, hookimpl

SCSTUDIO_API = 1
STUDY_SUFFIX = ".scstudy"
_HERE = "scstudio.files"


@hookimpl
def scstudio_importers() -> list[Importer]:
    return [
        Importer(id="study", title="Study", suffixes=(STUDY_SUFFIX,), reader=f"{_HERE}.study_file:read"),
        Importer(id="tables", title="CSV tables", suffixes=("", ".csv", ".tsv"), reader=f"{_HERE}.csv_folder:read"),
    ]


@hookimpl
def scstudio_exporters() -> list[Exporter]:
    results = f"{_HERE}.result_files"
    return [
        Exporter(id="study", title="Study", suffixes=(STUDY_SUFFIX,), writer=f"{_HERE}.study_file:write"),
        Exporter(id="tables", title="CSV tables", suffixes=("",), writer=f"{_HERE}.csv_folder:write"),
        Exporter(id="json", title="JSON", suffixes=(".json",), writer=f"{results}:write_json", needs_result=True),
        Exporter(id="csv", title="CSV", suffixes=(".csv",), writer=f"{results}:write_csv", needs_result=True),
    ]
