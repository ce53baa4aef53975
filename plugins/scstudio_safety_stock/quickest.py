"""The shortest service times that the restrictions allow. It needs no numpy, since the window's check uses it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def quickest_service_times(
    lead_time: Sequence[int], earliest: Sequence[int], stockless: Sequence[bool], links: Iterable[tuple[int, int, int]]
) -> list[int]:
    """A stage with no stock needs its whole replenishment time. `links` are (source, target, transit), by target."""
    service = [
        max(least, own) if bare else least for least, own, bare in zip(earliest, lead_time, stockless, strict=True)
    ]
    for source, target, transit in links:
        if stockless[target]:
            service[target] = max(service[target], service[source] + transit + lead_time[target])
    return service
