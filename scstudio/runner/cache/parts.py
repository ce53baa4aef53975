"""The outcomes of a network's connected parts, kept in this process's memory from one run to the next."""

from __future__ import annotations

import threading
from collections import OrderedDict

from scstudio.runner.cache.store import size_limit

_BYTES_FOR_AN_ENTRY = 250


class _Store:
    """Each outcome is pickled, beside a token of the run that last used it. The longest unused comes first."""

    def __init__(self) -> None:
        self.entries: OrderedDict[bytes, tuple[bytes, object]] = OrderedDict()
        self.size = 0
        self.lock = threading.Lock()  # a cluster's worker may have several threads


_store = _Store()


class PartCache:
    """One run's view of the store.

    A run never drops what it has used itself. Otherwise one that does not fit would leave nothing for the next.
    """

    def __init__(self) -> None:
        self._limit, self._run = size_limit(), object()

    def recall(self, key: bytes) -> bytes | None:
        with _store.lock:
            if not self._limit or key not in _store.entries:
                return None
            outcome, _ = _store.entries.pop(key)
            _store.entries[key] = outcome, self._run
            return outcome

    def keep(self, key: bytes, outcome: bytes) -> None:
        entries, size = _store.entries, len(outcome) + _BYTES_FOR_AN_ENTRY
        with _store.lock:
            if key in entries or size > self._limit:
                return
            while _store.size + size > self._limit:
                oldest, (dropped, run) = next(iter(entries.items()))
                if run is self._run:
                    return
                del entries[oldest]
                _store.size -= len(dropped) + _BYTES_FOR_AN_ENTRY
            entries[key] = outcome, self._run
            _store.size += size
