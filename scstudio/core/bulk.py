"""For handling a hundred thousand records at once."""

from __future__ import annotations

import contextlib
import gc
import io
import pickle
from collections.abc import Iterator

# New objects between collections, and those collections between the ones that take in their survivors.
_RARE_THRESHOLDS = 100_000, 50


@contextlib.contextmanager
def collecting_rarely() -> Iterator[None]:
    """At its usual pace, the garbage collector goes over a large network dozens of times while it is being built."""
    usual = gc.get_threshold()
    gc.set_threshold(*_RARE_THRESHOLDS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def pickled_by_value(value: object) -> bytes:
    """An ordinary pickle also records which objects are shared, so that equal values need not give equal bytes."""
    pickler = pickle.Pickler(packed := io.BytesIO(), protocol=4)
    pickler.fast = True
    try:
        pickler.dump(value)
    except (ValueError, RecursionError):  # it refers to itself
        return pickle.dumps(value)
    return packed.getvalue()
