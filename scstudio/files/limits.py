"""How much a reader takes in."""

from __future__ import annotations

from pathlib import Path

from scstudio.core.problems import InputError, Problem

MOST_FILE_BYTES = 200 * 2**20


def read_limited(path: Path) -> bytes:
    if path.stat().st_size > MOST_FILE_BYTES:
        message = f"The file is larger than the limit of {MOST_FILE_BYTES >> 20} MB."
        raise InputError(
            Problem(message, "Split the network, or leave out the columns that are not needed.", path.name)
        )
    return path.read_bytes()
