"""Finds the sheets at a path: a workbook's, a text file's, or those of a folder's files."""

from __future__ import annotations

from pathlib import Path

from scstudio.core.fields.catalog import fold_name
from scstudio.core.problems import InputError, Problem
from scstudio.core.sheets import OnProgress, Sheet
from scstudio.files.grids.delimited import read_delimited
from scstudio.files.grids.streamed import LongText, Parquet
from scstudio.files.grids.workbooks import WORKBOOK_SUFFIXES, read_workbook

_TEXT_SUFFIXES = (".csv", ".tsv")
_LONG_TEXT_BYTES = 8 * 2**20
# Text files of these names belong together, so any one of them stands for all that are in its folder.
_NETWORKS = (("stages", "links", "settings", "scenarios", "groups", "notes"), ("nodes", "arcs", "edges"))
_FAMILIES = (*_NETWORKS, ("bom", "items"))
_HISTORIES = ("sales", "history", "demand")


class SheetCache:
    """Keeps what was read until the file changes, since a preview reads it again at each change of mapping."""

    def __init__(self) -> None:
        self._read: dict[tuple[Path, int, int, str], tuple[list[Sheet], list[str]]] = {}

    def sheets(self, path: Path, encoding: str, notices: list[str], progress: OnProgress) -> list[Sheet]:
        found: list[Sheet] = []
        problems: list[Problem] = []
        for file in _files_at(path):
            key = file, file.stat().st_mtime_ns, file.stat().st_size, encoding
            if key not in self._read:
                progress(None, f"Reading {file.name}")
                said: list[str] = []
                try:
                    self._read[key] = _read_file(file, encoding, said), said
                except InputError as error:
                    if file == path or file.suffix.lower() != ".txt":
                        problems += error.problems
                        continue
                    self._read[key] = [], [f"{file.name} is no table, and is not used."]
            found += self._read[key][0]
            notices += [each for each in self._read[key][1] if each not in notices]
        if problems:
            raise InputError(problems)
        return found


def _read_file(file: Path, encoding: str, notices: list[str]) -> list[Sheet]:
    if file.suffix.lower() in WORKBOOK_SUFFIXES:
        return read_workbook(file, encoding, notices)
    if file.suffix.lower() == ".parquet":
        return [Parquet(file)]
    if file.stat().st_size > _LONG_TEXT_BYTES:
        return [LongText(file, encoding, notices)]
    return [read_delimited(file, encoding, notices)]


def _files_at(path: Path) -> list[Path]:
    if path.suffix.lower() in (*WORKBOOK_SUFFIXES, ".parquet") and not path.is_dir():
        return [path]
    folder = path if path.is_dir() else path.parent
    # Names that start so are a spreadsheet's lock files, and the system's own.
    files = [file for file in sorted(folder.iterdir()) if file.is_file() and not file.name.startswith(("~$", "."))]
    texts = [file for file in files if file.suffix.lower() in _TEXT_SUFFIXES]
    for family in _NETWORKS if path.is_dir() else _FAMILIES:
        members = {fold_name(file.stem): file for file in reversed(texts) if fold_name(file.stem) in family}
        if fold_name(path.stem) in family and not path.is_dir():
            return sorted((members | {fold_name(path.stem): path}).values())
        if path.is_dir() and family[0] in members:
            parts = [file for file in texts if fold_name(file.stem).startswith((*family[:2], *_HISTORIES))]
            return sorted({*members.values(), *(file for file in parts if fold_name(file.stem) not in members)})
    readable = (*_TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, ".txt", ".parquet")
    return [file for file in files if file.suffix.lower() in readable] if path.is_dir() else [path]
