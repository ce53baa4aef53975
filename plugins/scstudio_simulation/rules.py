"""Turns a policy's rule into a C function that the engine can call: compiled if numba can, else through Python."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np

from scstudio.api import Policy, load_object
from scstudio_simulation.engine.records import BASE_STOCK, STATE
from scstudio_simulation.policies import base_stock

C_RULE = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_void_p)
_failures: list[BaseException] = []


@dataclass(frozen=True)
class Rule:
    """`obstacle` says why it could not be compiled. `owner` keeps the code at `address` alive."""

    address: int
    owner: object
    obstacle: str = ""


def parameter_names(policy: Policy) -> list[str]:
    return [field.name for field in policy.stage_fields] or ["_unused"]


@functools.cache
def rule_for(policy: Policy) -> Rule:
    function = load_object(policy.rule)
    if function is base_stock:  # the commonest rule, and one subtraction, which costs far less than a call
        return Rule(BASE_STOCK, None)
    function = getattr(function, "py_func", function)
    parameters = np.dtype([(name, np.float64) for name in parameter_names(policy)])
    signature = numba.float64(numba.from_dtype(STATE), numba.from_dtype(parameters))
    obstacle = ""
    for cache in (True, False):  # not every function has a source file to cache beside
        try:
            compiled = numba.cfunc(signature, cache=cache, error_model="numpy")(function)
        except Exception as error:
            lines = [line for line in str(error).splitlines() if line.strip() and "Failed in" not in line]
            obstacle = (lines[0] if lines else type(error).__name__).replace("\x1b[1m", "").replace("\x1b[0m", "")
        else:
            return Rule(compiled.address or 0, compiled)
    callback = C_RULE(_through_python(function, parameters))
    return Rule(ctypes.cast(callback, ctypes.c_void_p).value or 0, callback, obstacle[:200])


@contextlib.contextmanager
def raising_rule_failures() -> Iterator[None]:
    """An exception cannot cross a C call, so it is kept, and raised when the engine returns."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda event: _keep(event.exc_value)
    _failures.clear()
    try:
        yield
    finally:
        sys.unraisablehook = hook
    if _failures:
        raise RuntimeError(f"A policy's rule raised {type(_failures[0]).__name__}: {_failures[0]}") from _failures[0]


def _keep(error: BaseException | None) -> None:
    if error and not _failures:
        _failures.append(error)


def _through_python(function: Callable[[Any, Any], float], parameters: np.dtype[Any]) -> Callable[[int, int], float]:
    def call(state_address: int, parameters_address: int) -> float:
        try:
            return float(function(_record_at(state_address, STATE), _record_at(parameters_address, parameters)))
        except BaseException as error:
            _keep(error)
            return float("nan")

    return call


@functools.lru_cache(maxsize=100_000)
def _record_at(address: int, dtype: np.dtype[Any]) -> Any:
    return np.frombuffer(memoryview((ctypes.c_char * dtype.itemsize).from_address(address)), dtype).view(np.recarray)[0]
