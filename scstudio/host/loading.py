"""Loads what a declaration names, on first use."""

from __future__ import annotations

import functools
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import resources
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from scstudio.host.folders import user_folder

_NUMBA_CACHING = "numba.core.caching"


def prepare_for_solvers() -> None:
    """numba's default cache, a folder beside the source, may be read-only in an installed program."""
    if "NUMBA_CACHE_DIR" not in os.environ:
        os.environ["NUMBA_CACHE_DIR"] = str(user_folder("cache") / "numba")
    _watch_for_numba()


def compiled_folder() -> Path:
    prepare_for_solvers()
    return Path(os.environ["NUMBA_CACHE_DIR"])


def load_object(import_string: str) -> Any:
    """The object called `package.module:name`."""
    prepare_for_solvers()
    return pkgutil.resolve_name(import_string)


def read_resource(reference: str) -> bytes:
    """The file called `package:path/in/it`."""
    package, _, path = reference.partition(":")
    return resources.files(package).joinpath(*path.split("/")).read_bytes()


@functools.cache
def _watch_for_numba() -> None:
    """numba is slow to import and often not needed, so its cache is taken over only once something imports it."""
    if _NUMBA_CACHING in sys.modules:
        _take_over_cache(sys.modules[_NUMBA_CACHING])
    else:
        sys.meta_path.insert(0, _CachingFinder())


def _take_over_cache(caching: ModuleType) -> None:
    from scstudio.host.compiled_cache import take_over

    take_over(caching)


class _CachingFinder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == _NUMBA_CACHING else None
        if spec and spec.origin:
            spec.loader = _CachingLoader(name, spec.origin)
        return spec


class _CachingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _take_over_cache(module)
