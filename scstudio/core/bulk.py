"""For handling a hundred thousand records at once."""

from __future__ import annotations

import contextlib
import gc
import io
import pickle
from collections.abc import Iterator


@contextlib.contextmanager
def collection_paused() -> Iterator[None]:
    """While objects are made that will all be kept, the garbage collector would only go over them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def pickled_by_value(value: object) -> bytes:
    """An ordinary pickle also records which objects are shared, so that equal values need not give equal bytes."""
    pickler = pickle.Pickler(packed := io.BytesIO(), protocol=4)
    pickler.fast = True
    try:
        pickler.dump(value)
    except (ValueError, RecursionError):  # it refers to itself
        return pickle.dumps(value)
    return packed.getvalue()
