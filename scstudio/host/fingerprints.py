"""Hashes of what goes into a compiled function. numba freezes every constant and function that it reads."""

from __future__ import annotations

import contextlib
import enum
import functools
import hashlib
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

# Their versions stand for their code.
_LIBRARIES = frozenset({"numba", "numpy", "scipy"})
_PLAIN = (bool, int, float, complex, str, bytes, type(None), enum.Enum)


def package_of(module_name: str | None) -> ModuleType | None:
    """The top-level package, or the module itself if it is in none."""
    return sys.modules.get((module_name or "").partition(".")[0])


@functools.cache
def package_fingerprint(package: ModuleType) -> str:
    """Of all its source files. A plugin that is imported afresh is another module, and is hashed again."""
    if package.__name__ in _LIBRARIES or package.__name__ in sys.stdlib_module_names:
        return str(getattr(package, "__version__", ""))
    files = [file for folder in getattr(package, "__path__", ()) for file in sorted(Path(folder).rglob("*.py"))]
    digest = hashlib.sha256()
    for file in files or [Path(getattr(package, "__file__", None) or "")]:
        with contextlib.suppress(OSError):
            digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()[:16]


def function_fingerprint(function: FunctionType) -> str:
    """Of its code and all that it reads, as they are in memory.

    This also notices a constant that came from another package or a data file, and files that changed after import.
    """
    return hashlib.sha256(ascii(list(_marks(function, (), set()))).encode()).hexdigest()


def _marks(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[object]:
    """`names` are those that the reading function uses, which say what it may take from a module."""
    import numpy as np

    if isinstance(value, (*_PLAIN, np.generic, np.dtype)):
        yield value
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
    elif isinstance(value, tuple | enum.EnumMeta):
        yield len(value), getattr(value, "_fields", ())
        for each in value:
            yield from _marks(each, names, seen)
    elif isinstance(value, ModuleType):
        if (value, names) not in seen:
            seen.add((value, names))
            yield from _package_marks(value.__name__)
            for name in filter(vars(value).__contains__, names):
                yield from _marks(vars(value)[name], names, seen)
    elif isinstance(function := getattr(value, "py_func", value), FunctionType):
        if function not in seen:
            seen.add(function)
            yield from _function_marks(function, seen)
    else:
        yield from _package_marks(getattr(value, "__module__", None))


def _function_marks(function: FunctionType, seen: set[object]) -> Iterator[object]:
    yield from _package_marks(function.__module__)
    if (function.__module__ or "").partition(".")[0] in _LIBRARIES | sys.stdlib_module_names:
        return
    for code in _with_inner_code(function.__code__):
        yield code.co_code, code.co_names
        read = [function.__globals__[name] for name in code.co_names if name in function.__globals__]
        enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
        yield from _marks((*code.co_consts, *read, *enclosed, function.__defaults__), code.co_names, seen)


def _package_marks(module_name: str | None) -> Iterator[str]:
    if package := package_of(module_name):
        yield package_fingerprint(package)


def _with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner_code(constant)
