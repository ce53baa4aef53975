"""Finds the sheets at a path: a workbook's, a text file's, or those of a folder's text files."""

from __future__ import annotations

from pathlib import Path

from scstudio.core.catalog import fold_name
from scstudio.core.formats import Sheet
from scstudio.core.problems import InputError, Problem
from scstudio.files.grids.delimited import read_delimited
from scstudio.files.grids.workbooks import WORKBOOK_SUFFIXES, read_workbook

# Text files of these names belong together, so any one of them stands for all that are in its folder.
_FAMILIES = (
    ("stages", "links", "settings", "scenarios", "groups", "notes"),
    ("bom", "items"),
    ("nodes", "arcs", "edges"),
)


class SheetCache:
    """Keeps what was read until the file changes, since a preview reads it again at each change of mapping."""

    def __init__(self) -> None:
        self._read: dict[tuple[Path, int, int], tuple[list[Sheet], list[str]]] = {}

    def sheets(self, path: Path, notices: list[str]) -> list[Sheet]:
        found: list[Sheet] = []
        problems: list[Problem] = []
        for file in _files_at(path):
            key = file, file.stat().st_mtime_ns, file.stat().st_size
            try:
                if key not in self._read:
                    said: list[str] = []
                    is_workbook = file.suffix.lower() in WORKBOOK_SUFFIXES
                    self._read[key] = (read_workbook(file) if is_workbook else [read_delimited(file, said)]), said
            except InputError as error:
                problems += error.problems
            else:
                found += self._read[key][0]
                notices += [each for each in self._read[key][1] if each not in notices]
        if problems:
            raise InputError(problems)
        return found


def _files_at(path: Path) -> list[Path]:
    if path.suffix.lower() in WORKBOOK_SUFFIXES and not path.is_dir():
        return [path]
    folder = path if path.is_dir() else path.parent
    texts = [file for file in sorted(folder.iterdir()) if file.suffix.lower() in (".csv", ".tsv") and file.is_file()]
    for family in _FAMILIES:
        members = {fold_name(file.stem): file for file in reversed(texts) if fold_name(file.stem) in family}
        if fold_name(path.stem) in family and not path.is_dir():
            return sorted((members | {fold_name(path.stem): path}).values())
        if path.is_dir() and family[0] in members:
            return sorted(members.values())
    return texts if path.is_dir() else [path]
