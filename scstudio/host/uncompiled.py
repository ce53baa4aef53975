"""Runs numba's functions as the plain Python that they were written in, for a problem too small to wait for."""

from __future__ import annotations

import contextlib
import functools
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from types import FunctionType
from typing import Any

_deadline: ContextVar[float | None] = ContextVar("deadline", default=None)


class TooSlow(BaseException):
    """It is no `Exception`, so that a solver's own handlers let it through."""


@contextlib.contextmanager
def running_uncompiled(seconds: float) -> Iterator[None]:
    """A function whose code is not loaded yet runs as Python. After so much processor time, a call raises `TooSlow`."""
    import numpy as np

    _take_over_calls()
    token = _deadline.set(time.thread_time() + seconds)
    try:
        with np.errstate(all="ignore"):  # compiled arithmetic gives no warnings
            yield
    finally:
        _deadline.reset(token)


def is_running_uncompiled() -> bool:
    return _deadline.get() is not None


@functools.cache
def _take_over_calls() -> None:
    """numba asks `_compile_for_args` for something to call whenever it has no code for the arguments' types."""
    from numba.core.dispatcher import Dispatcher

    base: Any = Dispatcher
    compile_for_args = base._compile_for_args

    def python_or_compiled(dispatcher: Any, *arguments: object, **keywords: object) -> Any:
        if is_running_uncompiled():
            return _as_python(dispatcher.py_func)
        return compile_for_args(dispatcher, *arguments, **keywords)

    base._compile_for_args = python_or_compiled


@functools.cache
def _as_python(function: FunctionType) -> Callable[..., Any]:
    """A copy that calls copies in turn, since a step that is compiled only for other steps has no door for Python."""

    @functools.cache
    def copy() -> FunctionType:
        from numba.core.dispatcher import Dispatcher

        names = {
            name: _as_python(value.py_func) if isinstance(value, Dispatcher) else value
            for name, value in function.__globals__.items()
        }
        return FunctionType(function.__code__, names, function.__name__, function.__defaults__, function.__closure__)

    def call(*arguments: Any, **keywords: Any) -> Any:
        if time.thread_time() > (_deadline.get() or 0.0):
            raise TooSlow
        return copy()(*arguments, **keywords)

    return call
