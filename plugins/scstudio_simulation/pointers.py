"""Bare memory access for the engine.

Indexing a numba array tests for a negative index each time, and passing one copies seven words. In the engine's
short loops that doubles the work, so it uses plain pointers. Nothing checks their bounds.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _intrinsic(definition: Any) -> Any:
    """Callers leave out the first parameter, which numba supplies."""
    return intrinsic(definition)


@_intrinsic
def pointer(typing_context: Any, array: Any) -> Any:
    """To the start of a contiguous array. One to numbers can be indexed; for one to records, use `at`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), generate  # type: ignore[no-untyped-call]


@_intrinsic
def at(typing_context: Any, records: Any, index: Any) -> Any:
    """The record at an index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return records.dtype(records, types.int64), generate


@_intrinsic
def call_rule(typing_context: Any, address: Any, state: Any, parameters: Any, start: Any) -> Any:
    """Call a policy's C function by its address. So the engine is compiled once, whatever policies are installed."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = [arguments[1], builder.gep(arguments[2], [arguments[3]])]
        function = ir.FunctionType(ir.DoubleType(), [each.type for each in given])
        return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), given)

    return types.float64(types.int64, state, parameters, types.int64), generate
