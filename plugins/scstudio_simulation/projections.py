"""Lays out the projections of supply that the lost-sales stages need. The engine's `promising` fills them in."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scstudio_simulation.engine import records
from scstudio_simulation.engine.records import NONE, Records


class Projections(NamedTuple):
    """`own` has an entry for each stage: the projection to its own due date if it loses sales, and else NONE."""

    projections: Records
    inputs: Records
    own: Records


def lay_out_projections(stages: Records, links: Records, lanes: Records, link_customers: Records) -> Projections:
    """A stage looks ahead by its service time, and its supplier by what the lead and transit times leave of that."""
    transit, service_time = np.zeros(len(links), np.int64), stages["service_time"][links["source"]]
    transit[lanes["link"]] = lanes["transit"]
    with_own = lanes[lanes["service_time"] != NONE]
    service_time[with_own["link"]] = with_own["service_time"]

    def supplier_horizons(index: int, horizon: int) -> list[tuple[int, int]]:
        """For each inbound link, unless the horizon leaves no time to work. A negative one is too late to ship."""
        within = horizon - int(stages["lead_time"][index])
        inbound = range(stages["first_link"][index], stages["end_link"][index])
        return [(link, within - int(transit[link])) for link in inbound] if within >= 0 else []

    losing = [(index, int(stages["service_time"][index])) for index in np.flatnonzero(stages["loses"]).tolist()]
    needed, unvisited = set(losing), losing.copy()
    while unvisited:
        for link, horizon in supplier_horizons(*unvisited.pop()):
            if horizon >= 0 and (key := (int(links["source"][link]), horizon)) not in needed:
                needed.add(key)
                unvisited.append(key)

    places = {key: place for place, key in enumerate(sorted(needed))}  # suppliers first
    projections: list[dict[str, int]] = []
    inputs: list[dict[str, int]] = []
    for key in places:
        first = len(inputs)
        for link, horizon in supplier_horizons(*key):
            source = int(links["source"][link])
            inputs.append(
                {
                    "link": link,
                    "source": places.get((source, horizon), NONE),
                    "customer": link_customers[link],
                    "takes_new_orders": service_time[link] <= horizon,
                    "is_shared": horizon >= 0 and stages["due_width"][source] > 2,
                }
            )
        projections.append({"stage": key[0], "horizon": key[1], "first_input": first, "end_input": len(inputs)})
    own = np.full(len(stages), NONE)
    own[[index for index, _ in losing]] = [places[key] for key in losing]
    return Projections(
        records.as_records(projections, records.PROJECTION), records.as_records(inputs, records.PROJECTED_INPUT), own
    )
