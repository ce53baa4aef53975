"""Edits by location: a location, a lane or an item at a location becomes the stages and links that it stands for.

A location with no items yet is one stage that is named after it. It holds what the location's stages are to start
with, and it gives way to them when items arrive.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import Any

from scstudio.core.fields.labels import is_label
from scstudio.core.fields.units import count_of
from scstudio.core.problems import InputError, Problem, quote
from scstudio.core.study.records import LinkRecord, Position, StageRecord, StudyData, Values

_OF_AN_ITEM = ("description", "unit_of_measure", "price")
_OF_A_LOCATION = ("kind", "region")
_OF_A_PURCHASE = ("lead_time", "lead_time_std", "lead_time_distribution", "cost_added")
_OF_A_LANE = ("lead_time", "cost")
# So many stages or links are enough to tell what is usual at a location or on a lane.
_SAMPLE = 200


def stage_name(item: str, location: str) -> str:
    return f"{item} @ {location}" if location else item


def site_of(stage: StageRecord) -> tuple[str, str]:
    """Its item, which is blank if it only stands for an empty location, and its location."""
    item, location = stage.values.get("item"), str(stage.values.get("location") or "")
    return str(item) if item else "" if stage.name == location else stage.name, location


def add_location(study: StudyData, kind: str, labels: Values, locations: Iterable[str]) -> str:
    """Return its name, which is none of these `locations` and no stage's."""
    stem, taken = kind.capitalize(), {*locations, *map(attrgetter("name"), study.stages.values())}
    name = next(name for number in range(1, len(taken) + 2) if (name := f"{stem} {number}") not in taken)
    study.add_stage(name, {**labels, "kind": kind, "location": name})
    return name


def place_cards(study: StudyData, key: str, positions: dict[str, Position]) -> None:
    """Keep where the cards of a label's texts stand."""
    study.card_positions = {**study.card_positions, key: {**study.card_positions.get(key, {}), **positions}}


def rename_label(study: StudyData, key: str, old: str, new: str) -> None:
    """On every stage that has it. A stage that is named after its item and location follows."""
    if any(str(stage.values.get(key) or "") == new for stage in study.stages.values()) and key in ("item", "location"):
        raise InputError(Problem(f"Another {key} is called {quote(new)}.", "Choose a different name."))
    names = {stage.name for stage in study.stages.values()}
    for stage in [each for each in study.stages.values() if str(each.values.get(key) or "") == old]:
        renamed = stage._replace(values={**stage.values, key: new})
        if stage.name == _usual_name(stage) != (name := _usual_name(renamed)):
            if name in names:
                raise InputError(Problem(f"Another stage is called {quote(name)}.", "Choose a different name."))
            renamed = renamed._replace(name=name)
        study.stages[stage.id] = renamed
    if old in (positions := study.card_positions.get(key, {})):
        study.card_positions = {
            **study.card_positions,
            key: {text: place for text, place in positions.items() if text != old} | {new: positions[old]},
        }


class Sites:
    """Adds to a study in place, and notes what it has added."""

    def __init__(self, study: StudyData) -> None:
        self._study = study
        self._at: dict[str, dict[str, str]] = defaultdict(dict)
        self._of_item: dict[str, list[str]] = defaultdict(list)
        self._sites = {key: site_of(stage) for key, stage in study.stages.items()}
        for key, (item, location) in self._sites.items():
            self._at[location].setdefault(item, key)
            self._of_item[item].append(key)
        self._inbound: dict[str, list[str]] = defaultdict(list)
        for link in study.links.values():
            self._inbound[link.target].append(link.source)
        self._supplied = set(self._inbound)
        self._usual_at: dict[str, Values] = {}
        self._usual_on: dict[tuple[str, str], Values] = {}
        self.new_stages: list[str] = []
        self.new_links: list[str] = []
        self._advice: dict[str, None] = {}

    @property
    def summary(self) -> str:
        added = f"Added {count_of(len(self.new_stages), 'stage')} and {count_of(len(self.new_links), 'link')}."
        return " ".join([added, *self._advice])

    def add_lane(self, source: str, target: str, among: Collection[str] | None = None) -> None:
        """It carries the items that both locations have, or else those that either has, of those `among` these.

        Raises `InputError` if it would carry nothing.
        """
        if not (source and target):
            raise InputError(Problem("A lane joins two locations.", "Give these stages a location first."))
        if self._is_empty(source) and self._is_empty(target):
            self._link(self._at[source][""], self._at[target][""], {})
        else:
            items = self._items_for(source, target, among)
            self._fill(items, [source, target])
            for item in items:
                self._supply(item, source, target, {})
        if not self.new_links:
            message = f"There is no further item that {quote(source)} could send to {quote(target)}."
            cause = "Each already goes this way, goes the other way, is made where it would arrive, or is filtered out."
            raise InputError(Problem(message, cause))
        self._finish()

    def add_items(self, items: Iterable[str], location: str) -> None:
        """Each comes along the lanes from the nearest location that has it, or else from where those lanes begin."""
        missing = [item for item in items if item not in self._at[location]]
        if not missing:
            raise InputError(Problem(f"{quote(location)} has that already.", "Drop it on another location."))
        if self._is_empty(location):
            self._fill(missing, [location])
        for item in (each for each in missing if each not in self._at[location]):
            route = self._route(item, location)
            self._stage(item, location)
            for target, source in pairwise(route):
                self._supply(item, source, target, self._usual_on_lane(source, target))
        self._finish()

    def _is_empty(self, location: str) -> bool:
        return self._at[location].keys() == {""}

    def _items_for(self, source: str, target: str, among: Collection[str] | None) -> list[str]:
        here, there = ([item for item in self._at[each] if item] for each in (source, target))
        if common := [item for item in there if item in self._at[source]]:
            items = common
        elif here:
            parts = {
                each for item in here if self._is_made(key := self._at[source][item]) for each in self._inbound[key]
            }
            items = [item for item in here if self._at[source][item] not in parts]
        else:
            items = [item for item in there if not self._inbound[self._at[target][item]]] or there
        return [
            item
            for item in items
            if (among is None or item in among) and not self._is_made(self._at[target].get(item, ""))
        ]

    def _is_made(self, stage_id: str) -> bool:
        return any(self._sites[each][0] != self._sites[stage_id][0] for each in self._inbound[stage_id])

    def _fill(self, items: Sequence[str], locations: Iterable[str]) -> None:
        """Empty locations that lanes join take their first items together, so that those lanes are kept."""
        empty = {self._at[each][""] for each in locations if self._is_empty(each)}
        if not empty:
            return
        itemless = set(self._of_item[""])
        drawn = [link for link in self._study.links.values() if link.source in itemless and link.target in itemless]
        while joined := {end for link in drawn if not empty.isdisjoint(link[1:3]) for end in link[1:3]} - empty:
            empty |= joined
        places = [self._sites[key][1] for key in self._study.stages if key in empty]
        lanes = [link for link in drawn if link.source in empty]
        for item in items:
            for location in places:
                self._stage(item, location)
            for link in lanes:
                source, target = (self._at[self._sites[end][1]][item] for end in link[1:3])
                self._link(source, target, link.values)

    def _supply(self, item: str, source: str, target: str, values: Values) -> None:
        self._link(self._stage(item, source), self._stage(item, target), values)

    def _stage(self, item: str, location: str) -> str:
        if item not in self._at[location]:
            values = {**self._usual_at_location(location), **self._of_the_item(item), "item": item}
            name = stage_name(item, location)
            if name in self._names:
                raise InputError(Problem(f"Another stage is called {quote(name)}.", "Rename that one first."))
            key = self._at[location][item] = self._study.add_stage(name, {**values, "location": location or None})
            self._sites[key] = item, location
            self.new_stages.append(key)
        return self._at[location][item]

    def _link(self, source_id: str, target_id: str, values: Values) -> None:
        if source_id not in self._inbound[target_id] and target_id not in self._upstream(source_id):
            self.new_links.append(self._study.add_link(source_id, target_id, values))
            self._inbound[target_id].append(source_id)

    def _upstream(self, stage_id: str) -> set[str]:
        found, waiting = {stage_id}, [stage_id]
        while waiting:
            fresh = set(self._inbound[waiting.pop()]) - found
            found |= fresh
            waiting += fresh
        return found

    def _finish(self) -> None:
        study, new = self._study, set(self.new_stages)
        supplied = dict.fromkeys(study.links[key].target for key in self.new_links)
        # An item's lead time and cost apply where it is bought, which may now be further upstream.
        for key in (each for each in self.new_stages if not self._inbound[each]):
            study.set_values({key: {**self._purchase(self._sites[key][0]), **study.stages[key].values}}, {})
        for key in supplied.keys() - new - self._supplied:
            if self._sites[key][0]:
                self._stop_buying(key, new)
        several = [key for key in supplied if len(self._inbound[key]) > 1]
        study.set_values({key: {"sourcing": "any"} for key in several}, {})
        if several:
            self._advice["Where an item now has several sources, they are alternatives: set each link's share."] = None
        if replaced := [stages[""] for stages in self._at.values() if "" in stages and new & set(stages.values())]:
            study.remove(replaced)

    def _stop_buying(self, stage_id: str, new: set[str]) -> None:
        bought = {key: None for key in _OF_A_PURCHASE if key in self._study.stages[stage_id].values}
        if bought and self._upstream(stage_id) - {stage_id} <= new:
            self._study.set_values({stage_id: bought}, {})
            self._advice["The lead time and cost of buying have moved to where the goods now start."] = None
        elif bought:
            self._advice["Stages that bought their item keep their lead time and cost added: check those."] = None

    def _purchase(self, item: str) -> dict[str, Any]:
        """What it took to buy the item before this edit."""
        values = next((self._study.stages[key].values for key in self._of_item[item] if key not in self._supplied), {})
        return {key: values[key] for key in _OF_A_PURCHASE if key in values}

    def _route(self, item: str, location: str) -> list[str]:
        """From this location upstream."""
        routes, seen = deque([[location]]), {location}
        while routes:
            route = routes.popleft()
            if item in self._at[route[-1]]:
                return route
            sources = [each for each in self._lanes[route[-1]] if each not in seen]
            seen.update(sources)
            routes.extend([*route, each] for each in sources)
        route = [location]
        while source := next((each for each in self._lanes[route[-1]] if each not in route), None):
            route.append(source)
        return route

    @cached_property
    def _names(self) -> set[str]:
        return {stage.name for stage in self._study.stages.values()}

    @cached_property
    def _lanes(self) -> dict[str, dict[str, list[LinkRecord]]]:
        """By target and source, the busiest first."""
        lanes: dict[tuple[str, str], list[LinkRecord]] = defaultdict(list)
        for link in self._study.links.values():
            lanes[self._sites[link.source][1], self._sites[link.target][1]].append(link)
        by_target: dict[str, dict[str, list[LinkRecord]]] = defaultdict(dict)
        for (source, target), links in sorted(lanes.items(), key=lambda lane: -len(lane[1])):
            if source and source != target:
                by_target[target][source] = links
        return by_target

    def _usual_on_lane(self, source: str, target: str) -> Values:
        if (source, target) not in self._usual_on:
            links = self._lanes[target][source][:_SAMPLE]
            self._usual_on[source, target] = {
                key: _commonest([link.values.get(key) for link in links]) for key in _OF_A_LANE
            }
        return self._usual_on[source, target]

    def _usual_at_location(self, location: str) -> Values:
        if location not in self._usual_at:
            stages = [self._study.stages[key].values for key in list(self._at[location].values())[:_SAMPLE]]
            if self._is_empty(location):
                self._usual_at[location] = stages[0]
            else:
                usual = {key: _commonest([each.get(key) for each in stages]) for key in _OF_A_LOCATION}
                self._usual_at[location] = usual | (_shared_labels(stages) if len(stages) > 1 else {})
        return self._usual_at[location]

    def _of_the_item(self, item: str) -> dict[str, Any]:
        stages = [self._study.stages[key].values for key in self._of_item[item]]
        facts = {key: each[key] for each in stages for key in _OF_AN_ITEM if key in each}
        return facts | _shared_labels(stages)


def _usual_name(stage: StageRecord) -> str:
    item, location = (str(stage.values.get(key) or "") for key in ("item", "location"))
    return stage_name(item, location) if item else location


def _shared_labels(stages: Sequence[Values]) -> dict[str, Any]:
    labels = {key: text for key, text in stages[0].items() if is_label(key)} if stages else {}
    return {key: text for key, text in labels.items() if all(each.get(key) == text for each in stages)}


def _commonest(values: Sequence[Any]) -> Any:
    return max(values, key=values.count, default=None)
