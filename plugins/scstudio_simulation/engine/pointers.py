"""Bare memory access for the engine.

Indexing a numba array tests for a negative index each time, and passing one copies seven words. In the engine's
short loops that doubles the work, so it uses plain pointers, whose bounds nothing checks. Under NUMBA_BOUNDSCHECK=1
a pointer is the array itself, so that a wrong index raises IndexError.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.extending import intrinsic

from scstudio_simulation.engine.compiling import inlined


def _intrinsic(definition: Any) -> Any:
    """Callers leave out the first parameter, which numba supplies."""
    return intrinsic(definition)


def _address(context: Any, builder: Any, kind: Any, items: Any, index: Any) -> Any:
    if isinstance(kind, types.CPointer):
        return builder.gep(items, [index])
    array = context.make_array(kind)(context, builder, items)
    cgutils.do_boundscheck(context, builder, index, array.nitems)  # type: ignore[no-untyped-call]
    return builder.gep(array.data, [index])


@_intrinsic
def pointer(typing_context: Any, array: Any) -> Any:
    """To the start of a contiguous array. One to numbers can be indexed; for one to records, use `at`."""
    if config.BOUNDSCHECK:  # type: ignore[attr-defined]
        return array(array), lambda context, builder, signature, arguments: arguments[0]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), generate  # type: ignore[no-untyped-call]


@_intrinsic
def at(typing_context: Any, records: Any, index: Any) -> Any:
    """The record at an index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _address(context, builder, records, arguments[0], arguments[1])

    return records.dtype(records, types.int64), generate


@_intrinsic
def call_rule(typing_context: Any, address: Any, state: Any, parameters: Any, start: Any) -> Any:
    """Call a policy's C function by its address. So the engine is compiled once, whatever policies are installed."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = [arguments[1], _address(context, builder, parameters, arguments[2], arguments[3])]
        function = ir.FunctionType(ir.DoubleType(), [each.type for each in given])
        return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), given)

    return types.float64(types.int64, state, parameters, types.int64), generate


@inlined
def ring_slot(slot: int, ahead: int, depth: int) -> int:
    """The slot so far `ahead` in a ring of `depth` slots. It may be at most one turn ahead."""
    return slot + ahead - depth if slot + ahead >= depth else slot + ahead
