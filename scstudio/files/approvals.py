"""The sources that this user has agreed to read. A study may be a stranger's, so they are kept outside it."""

from __future__ import annotations

import contextlib
import hashlib
import re
import urllib.parse
from collections.abc import Mapping
from pathlib import Path

from scstudio.core.problems import InputError, Problem, printable
from scstudio.core.study.records import DataSource
from scstudio.files.sources.sql_text import is_query
from scstudio.host.folders import user_folder
from scstudio.tables.options import TABLE_OPTIONS

PASSWORD_VARIABLE = "SCSTUDIO_DB_PASSWORD"
HOST_VARIABLE = "SCSTUDIO_DB_HOST"
# Windows signs in to a share as soon as its path is touched.
_REMOTE = re.compile(r"^[\\/][\\/?]|://")
_HARMLESS_OPTIONS = {field.name for field in TABLE_OPTIONS}


def approval_code(source: DataSource) -> str:
    """It stands for this address and these queries, and for no others."""
    return _hash((source.format, source.location, sorted(_options(source).items())))


def needs_approval(source: DataSource) -> bool:
    """Reading a local file with no query is no more than opening it, and needs none."""
    return _reaches_out(source) and not _is_marked(approval_code(source))


def require_approval(source: DataSource, code: str) -> None:
    """Raises `InputError`, unless the source was approved before or `code` approves it now."""
    wanted = approval_code(source)
    if code.strip() == wanted:
        approve(source)
    elif needs_approval(source):
        hint = (
            f'If you trust it, refresh once with --approve {wanted}, or in a script with approve="{wanted}". '
            "File, Refresh in the window also asks. Nothing was read."
        )
        raise InputError(Problem(f"You have not approved this study's source:\n{description(source)}\n", hint))


def approve(source: DataSource) -> None:
    if _reaches_out(source):
        _mark(approval_code(source))


def note_given_by_user(source: DataSource) -> None:
    """Typing a source or passing it in approves it, and names its host as one that may be sent a password."""
    approve(source)
    if "://" in source.location:
        _mark(_hash(source.location))


def was_given_by_user(address: str) -> bool:
    return _is_marked(_hash(address))


def description(source: DataSource) -> str:
    """All that an approval covers, in full, for the user to judge."""
    lines = [f"Source: {source.location}"]
    if "://" in source.location and "%" in source.location:
        lines.append(f"Decoded: {urllib.parse.unquote_plus(source.location)}")
    for name, text in _options(source).items():
        if is_query(text):
            lines += [f"Query for {name}:", *(f"    {line}" for line in text.splitlines() if line.strip())]
        elif text not in ("yes", "no"):
            lines.append(f"{name.replace('_', ' ').capitalize()}: {text}")
    return "\n".join(map(printable, lines))


def _options(source: DataSource) -> Mapping[str, str]:
    return {name: text.strip() for name, text in source.options.items() if name not in _HARMLESS_OPTIONS}


def _reaches_out(source: DataSource) -> bool:
    options = _options(source).values()
    return any(map(_REMOTE.search, (source.location, *options))) or any(map(is_query, options))


def _hash(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:20]


def _file(code: str) -> Path:
    return user_folder("config") / "approved-sources" / code


def _is_marked(code: str) -> bool:
    with contextlib.suppress(OSError):
        return _file(code).exists()
    return False


def _mark(code: str) -> None:
    with contextlib.suppress(OSError):  # then the user is asked again next time
        _file(code).parent.mkdir(parents=True, exist_ok=True)
        _file(code).touch()
