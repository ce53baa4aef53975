"""Takes the place of numba's cache files, which notice a change only in a function's own source file.

An entry is one file, named for its package's whole code and written by a rename. There is no index, so processes that
start together cannot mix their entries up. A checksum finds damage, and the function is then compiled again.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import pickle
import time
import uuid
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from scstudio.host.fingerprints import function_fingerprint, package_fingerprint, package_of

_SUFFIX = ".compiled"
_SECONDS_KEPT_UNUSED = 30 * 86_400
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def take_over(caching: ModuleType) -> None:
    """`caching` is `numba.core.caching`, whose `Cache` serves `njit`, `cfunc` and `vectorize` alike."""
    set_up = caching.Cache.__init__

    def set_up_with_our_files(cache: Any, function: FunctionType) -> None:
        set_up(cache, function)
        package = package_of(function.__module__)
        if package and (hasattr(package, "__file__") or hasattr(package, "__path__")):  # not a notebook's cell
            cache._cache_file = _Entries(function, package, Path(cache.cache_path), cache._impl.filename_base)

    caching.Cache.__init__ = set_up_with_our_files


class _Entries:
    """One function's entries, with the methods of numba's `IndexDataCacheFile`.

    numba gives each source folder a cache `folder` of its own, so two copies of a package never meet.
    """

    def __init__(self, function: FunctionType, package: ModuleType, folder: Path, name: str) -> None:
        self._function, self._package, self._folder, self._name = function, package, folder, name

    def load(self, key: object) -> object:
        file = self._file(key)
        try:
            content = file.read_bytes()
            checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum != self._checksum(body):
                return None
            stored_key, compiled = pickle.loads(body)
        except Exception:  # whatever the fault, compiling again cures it
            return None
        with contextlib.suppress(OSError):
            os.utime(file)  # it is in use
        return compiled if stored_key == key else None

    def save(self, key: object, compiled: object) -> None:
        from numba.core.serialize import dumps

        body, file = dumps((key, compiled)), self._file(key)  # type: ignore[no-untyped-call]
        scratch = file.with_suffix(f".{uuid.uuid4().hex[:8]}{_SUFFIX}")
        with contextlib.suppress(OSError):  # a full disk must not fail the run
            scratch.write_bytes(self._checksum(body) + body)
            scratch.replace(file)
        _remove(scratch)
        self._drop_old_entries()

    def flush(self) -> None:
        for file in self._folder.glob(f"{self._prefix()}{_short_hash(self._name)}.*"):
            _remove(file)

    def _prefix(self) -> str:
        return f"{self._package.__name__}.{package_fingerprint(self._package)}."

    def _file(self, key: object) -> Path:
        import numba
        import numpy

        variant = _short_hash((key, numba.__version__, numpy.__version__, vars(numba.config)["BOUNDSCHECK"]))
        return self._folder / f"{self._prefix()}{_short_hash(self._name)}.{variant}{_SUFFIX}"

    def _checksum(self, body: bytes) -> bytes:
        """It also fails if something that the function reads has changed."""
        return hashlib.sha256(function_fingerprint(self._function).encode() + body).digest()

    def _drop_old_entries(self) -> None:
        """Those of this package's earlier code, those in numba's own format, and any that have long gone unused."""
        with contextlib.suppress(OSError):
            ours = self._folder.glob(f"{self._package.__name__}.*{_SUFFIX}")
            earlier = [file for file in ours if not file.name.startswith(self._prefix())]
            for file in (*earlier, *self._folder.glob(f"{self._name.partition('.')[0]}.*.nb[ic]")):
                _remove(file)
            for file in list(self._folder.parent.glob(f"*/*{_SUFFIX}")):
                with contextlib.suppress(OSError):
                    if time.time() - file.stat().st_mtime > _SECONDS_KEPT_UNUSED:
                        file.unlink()
                        file.parent.rmdir()  # only if that was its last


def _short_hash(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]


def _remove(file: Path) -> None:
    """Another process may have removed it already, or on Windows be reading it."""
    with contextlib.suppress(OSError):
        file.unlink()
