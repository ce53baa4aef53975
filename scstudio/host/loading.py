"""Loads what a declaration names, on first use."""

from __future__ import annotations

import os
import pkgutil
from importlib import resources
from typing import Any

from scstudio.host.folders import user_folder


def prepare_for_solvers() -> None:
    """numba's default cache, a folder beside the source, may be read-only in an installed program."""
    if "NUMBA_CACHE_DIR" not in os.environ:
        os.environ["NUMBA_CACHE_DIR"] = str(user_folder("cache") / "numba")


def load_object(import_string: str) -> Any:
    """The object called `package.module:name`."""
    prepare_for_solvers()
    return pkgutil.resolve_name(import_string)


def read_resource(reference: str) -> bytes:
    """The file called `package:path/in/it`."""
    package, _, path = reference.partition(":")
    return resources.files(package).joinpath(*path.split("/")).read_bytes()
