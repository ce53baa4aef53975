"""Packs requests for a worker. A large study is sent once, and after that only what has changed in it.

Pickling 100,000 stages takes a second, during which the window could not paint.
"""

from __future__ import annotations

import copyreg
import io
import pickle
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, starmap
from typing import Any, NamedTuple

from scstudio.core.study.patch import Patch
from scstudio.core.study.records import LinkRecord, StageRecord, StudyData

_FEWEST_STAGES_PATCHED = 2000
_STAGES_SAMPLED = 50
_BATCH = 500

# In a worker: the large studies of the last request that had any.
_received: list[StudyData] = []


class _Whole(NamedTuple):
    """The records are pickled as plain tuples, a batch at a time. That is quicker, and lets other threads run."""

    rest: StudyData
    stages: list[bytes]
    links: list[bytes]


class Packer:
    """One for each worker process, which must `unpack` all that it packs, in order."""

    def __init__(self) -> None:
        self._last: StudyData | None = None

    def pack(self, request: object) -> bytes:
        last, changes = self._last, list[Patch | _Whole]()

        def reduce(study: StudyData) -> Any:
            nonlocal last
            if len(study.stages) < _FEWEST_STAGES_PATCHED:
                return study.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
            changes.append(_change(last, study))
            last = study.copy()  # the caller may go on editing its own
            return _study_number, (len(changes) - 1,)

        pickler = pickle.Pickler(packed := io.BytesIO())
        pickler.dispatch_table = {**copyreg.dispatch_table, StudyData: reduce}
        pickler.dump(request)
        data = pickle.dumps(changes) + packed.getvalue()
        self._last = last
        return data


def unpack_studies(data: bytes) -> tuple[bytes, int]:
    """Take in the request's large studies. Return the request's pickle, which refers to them, and their number."""
    stream, studies = io.BytesIO(data), _received[-1:]
    changes = pickle.load(stream)
    for change in changes:
        if isinstance(change, Patch):
            studies.append(change.apply(studies[-1]))
        else:
            stages = {stage.id: stage for stage in starmap(StageRecord, _unbatched(change.stages))}
            links = {link.id: link for link in starmap(LinkRecord, _unbatched(change.links))}
            studies.append(replace(change.rest, stages=stages, links=links))
    if changes:
        _received[:] = studies[-len(changes) :]
    return stream.read(), len(changes)


def _change(last: StudyData | None, study: StudyData) -> Patch | _Whole:
    sample = islice(study.stages.values(), 0, None, len(study.stages) // _STAGES_SAMPLED - 1)
    if last and any(last.stages.get(stage.id) is stage for stage in sample):
        return Patch.between(last, study)
    return _Whole(replace(study, stages={}, links={}), _batched(study.stages.values()), _batched(study.links.values()))


def _batched(records: Iterable[tuple[Any, ...]]) -> list[bytes]:
    rows, batches = map(tuple, records), []
    while batch := list(islice(rows, _BATCH)):
        batches.append(pickle.dumps(batch))
    return batches


def _unbatched(batches: list[bytes]) -> Iterator[tuple[Any, ...]]:
    return chain.from_iterable(map(pickle.loads, batches))


def _study_number(number: int) -> StudyData:
    return _received[number].copy()
