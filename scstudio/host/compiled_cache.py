"""Takes the place of numba's cache files, which notice a change only in a function's own source file.

An entry is one file, named for its package's whole code and written by a rename. There is no index, so processes that
start together cannot mix their entries up. A checksum finds damage, and the function is then compiled again.
Of several processes that miss the same function, one compiles it and the others wait for its entry.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import pickle
import time
import uuid
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from scstudio.host.file_locks import locking
from scstudio.host.fingerprints import function_fingerprint, package_fingerprint, package_of

_SUFFIX = ".compiled"
_SECONDS_KEPT_UNUSED = 30 * 86_400
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SECONDS_TO_WAIT_FOR_ANOTHER = 180  # it may have been suspended
_cached_only = ContextVar("cached_only", default=False)


class NotCached(BaseException):
    """It is no `Exception`, so that nothing takes it for a function that cannot be compiled."""


@contextlib.contextmanager
def cached_only() -> Iterator[None]:
    """A function that is not in the cache raises `NotCached`, in place of being compiled."""
    token = _cached_only.set(True)
    try:
        yield
    finally:
        _cached_only.reset(token)


def take_over(caching: ModuleType) -> None:
    """`caching` is `numba.core.caching`, whose `Cache` serves `njit`, `cfunc` and `vectorize` alike."""
    set_up = caching.Cache.__init__

    def set_up_with_our_files(cache: Any, function: FunctionType) -> None:
        set_up(cache, function)
        package = package_of(function.__module__)
        if package and (hasattr(package, "__file__") or hasattr(package, "__path__")):  # not a notebook's cell
            cache._cache_file = _Entries(function, package, Path(cache.cache_path), cache._impl.filename_base)
            _take_turns_to_compile()

    caching.Cache.__init__ = set_up_with_our_files


@functools.cache
def _take_turns_to_compile() -> None:
    from numba.core.ccallback import CFunc
    from numba.core.dispatcher import Dispatcher

    kinds: tuple[Any, ...] = (Dispatcher, CFunc)
    for kind in kinds:
        kind.compile = _in_turn(kind.compile)


def _in_turn(load_or_compile: Callable[..., Any]) -> Callable[..., Any]:
    from numba.core.compiler_lock import global_compiler_lock

    def compile_in_turn(function: Any, *arguments: object, **keywords: object) -> Any:
        entries = getattr(function._cache, "_cache_file", None)
        attempt = functools.partial(load_or_compile, function, *arguments, **keywords)
        if not isinstance(entries, _Entries) or _cached_only.get():
            return attempt()
        with contextlib.suppress(NotCached), cached_only():
            return attempt()
        with global_compiler_lock, entries.turn():  # in this order, or two threads could each hold one
            return attempt()

    return compile_in_turn


class _Entries:
    """One function's entries, with the methods of numba's `IndexDataCacheFile`.

    numba gives each source folder a cache `folder` of its own, so two copies of a package never meet.
    """

    def __init__(self, function: FunctionType, package: ModuleType, folder: Path, name: str) -> None:
        self._function, self._package, self._folder, self._name = function, package, folder, name
        self._has_turn = False

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        """Waits until no other process is compiling this function."""
        if self._has_turn:  # it calls itself with other types
            yield
            return
        name = _short_hash((self._folder.name, self._function.__module__, self._function.__qualname__))
        # Where numba was imported before its cache was set, it writes beside the source, which must stay clean.
        cache = self._folder if self._folder.name == "__pycache__" else self._folder.parent
        with locking(cache / "locks" / name, _SECONDS_TO_WAIT_FOR_ANOTHER):
            self._has_turn = True
            try:
                yield
            finally:
                self._has_turn = False

    def load(self, key: object) -> object:
        compiled = self._read(key)
        if compiled is None and _cached_only.get():
            raise NotCached
        return compiled

    def _read(self, key: object) -> object:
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
