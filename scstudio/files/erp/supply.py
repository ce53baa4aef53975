"""Follows each item back, by lanes and bills, to where it is bought."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from scstudio.core.study.locations import stage_name
from scstudio.core.study.records import StudyData
from scstudio.files.erp.company import Company, Lane, Site
from scstudio.files.tables.vocabulary import BOUGHT, MADE


class Input(NamedTuple):
    """`values` are the link's."""

    site: Site
    values: dict[str, Any]


class Supply:
    """`inputs` has an entry for every stage. The data's own lanes and bills come first.

    Data that has none, such as a new list of costs, takes them from the study that it updates: it is `inherited`.
    The stages `off_the_lanes` make or buy their item, although a lane with no item leads to their location.
    """

    def __init__(self, company: Company, base: StudyData | None) -> None:
        self._company = company
        self.inherited = base is not None and not (company.lanes or company.bills or company.sources)
        self.inputs: dict[Site, list[Input]] = {}
        self.stocked_locations = {location for _, location in company.stock}
        self.off_the_lanes: set[Site] = set()
        self._upstream: dict[str, set[str]] = {}
        self._of_base: dict[Site, list[Input]] = defaultdict(list)
        self.base_sites = sites_of(base) if base else {}
        for link in base.links.values() if base and self.inherited else ():
            if link.source in self.base_sites and link.target in self.base_sites:
                self._of_base[self.base_sites[link.target]].append(
                    Input(self.base_sites[link.source], dict(link.values))
                )

    def add(self, sites: Iterable[Site]) -> None:
        waiting = list(sites)[::-1]
        while waiting:
            if (site := waiting.pop()) not in self.inputs:
                self.inputs[site] = self._of_base[site] if self.inherited else self._inputs_of(site)
                waiting += [each.site for each in reversed(self.inputs[site])]

    def is_shipped_in(self, site: Site) -> bool:
        return any(each.site[0] == site[0] and each.site[1] != site[1] for each in self.inputs[site])

    def ends(self) -> dict[str, list[Site]]:
        """By item, its stages that ship it no further."""
        senders = {each.site for site, inputs in self.inputs.items() for each in inputs if each.site[0] == site[0]}
        ends: dict[str, list[Site]] = defaultdict(list)
        for site in (site for site in self.inputs if site not in senders):
            ends[site[0]].append(site)
        return ends

    def _inputs_of(self, site: Site) -> list[Input]:
        company, (item, location) = self._company, site
        own, general = company.lanes.get(site, []), company.lanes.get(("", location), [])
        lanes = own or general
        if source := company.sources.get(site) or (None if lanes else company.sources.get(("", location))):
            # A lane from that place still gives the transit time and the freight.
            lanes = [each for each in own if each.source == source] or [
                each for each in general if each.source == source
            ]
            lanes = lanes or [Lane(source, {})]
        if lanes and not own and site not in company.sources and self._starts_at(site):
            self.off_the_lanes.add(site)
        elif lanes and location:
            drop_share = len(lanes) == 1
            lanes = [self._with_transit_time(lane, site) for lane in lanes]
            return [
                Input(
                    (item, lane.source),
                    {key: value for key, value in lane.values.items() if not (drop_share and key == "share")},
                )
                for lane in lanes
            ]
        bill = company.bills.get(site) or company.bills.get((item, ""), [])
        return [Input((line.component, location), line.values) for line in bill]

    def _starts_at(self, site: Site) -> bool:
        """Whether the data says that the item is made or bought here, and lists it nowhere up the lanes.

        An export may repeat an item's own make-or-buy code on every location's row, so the code alone proves nothing.
        """
        company, (item, location) = self._company, site
        procurement, parts = company.procurement.get(site), company.bills.get((item, ""), [])
        has_parts_here = any((line.component, location) in company.stock for line in parts)
        if not (procurement == BOUGHT or company.bills.get(site) or (procurement == MADE and has_parts_here)):
            return False
        upstream = self._upstream_of(location)
        is_listed = any((item, each) in company.stock or company.bills.get((item, each)) for each in upstream)
        return not is_listed and not upstream.isdisjoint(self.stocked_locations)

    def _upstream_of(self, location: str) -> set[str]:
        """By the lanes that name no item."""
        if location not in self._upstream:
            company, found, waiting = self._company, {location}, [location]
            while waiting:
                general = "", waiting.pop()
                sources = {lane.source for lane in company.lanes.get(general, [])}
                if general in company.sources:
                    sources.add(company.sources[general])
                waiting += sources - found
                found |= sources
            self._upstream[location] = found - {location}
        return self._upstream[location]

    def _with_transit_time(self, lane: Lane, site: Site) -> Lane:
        """The stock row's transit time beats the lane's, which beats the location's."""
        times = (
            self._company.stock.get(site, {}).get("transit_time"),
            lane.values.get("lead_time"),
            self._company.locations.get(site[1], {}).get("transit_time"),
        )
        time = next((each for each in times if each is not None), None)
        return lane if time is None else Lane(lane.source, lane.values | {"lead_time": time})


def sites_of(study: StudyData) -> dict[str, Site]:
    """By stage id, for the stages that are named after their item and location."""
    sites = {
        key: (each.values.get("item", each.name), each.values.get("location", "")) for key, each in study.stages.items()
    }
    return {key: site for key, site in sites.items() if stage_name(*site) == study.stages[key].name}
