"""The edits that the window offers on folded cards. Each is one undo step, and raises `InputError` if it is refused."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from scstudio.core.geometry.layout import place_new_stages
from scstudio.core.study import locations
from scstudio.core.study.focus import LOCATION, label_title
from scstudio.core.study.records import Position, StudyData, Values
from scstudio.gui.state.document import Document


class NewLocation(NamedTuple):
    kind: str
    position: Position
    labels: Values
    others: list[str]  # the names that are taken


def move_cards(document: Document, key: str, positions: dict[str, Position], label: str = "move") -> None:
    with document.edit(label) as study:
        locations.place_cards(study, key, positions)


def lay_out_cards(document: Document, key: str) -> None:
    with document.edit("lay out") as study:
        study.card_positions = {other: each for other, each in study.card_positions.items() if other != key}


def rename(document: Document, key: str, old: str, new: str) -> None:
    with document.edit(f"rename {label_title(key)}") as study:
        locations.rename_label(study, key, old, new)


def add_location(document: Document, new: NewLocation, others: dict[str, Position]) -> None:
    """The `others` are where the cards stand now, and are to stay."""
    with document.edit("add location") as study:
        locations.place_cards(study, LOCATION, others)
        _name_of(study, new)
        place_new_stages(study)
    document.select([next(reversed(document.study.stages))])


def add_lanes(
    document: Document,
    lanes: Iterable[tuple[str | NewLocation, str | NewLocation]],
    among: Collection[str] | None,
    others: dict[str, Position],
) -> None:
    """From sources to targets. Their links are selected, so that the transit time can be typed at once."""
    links = []
    with document.edit("add lane") as study:
        locations.place_cards(study, LOCATION, others)
        for ends in lanes:
            source, target = (_name_of(study, end) for end in ends)
            sites = locations.Sites(study)
            sites.add_lane(source, target, among)
            links += sites.new_links
            document.announced.emit(sites.summary)
        place_new_stages(study)
    document.select(links=links)


def add_items(document: Document, items: Iterable[str], location: str) -> None:
    with document.edit("add items") as study:
        sites = locations.Sites(study)
        sites.add_items(items, location)
        place_new_stages(study)
    document.select(key for key in sites.new_stages if locations.site_of(study.stages[key])[1] == location)
    document.announced.emit(sites.summary)


def _name_of(study: StudyData, location: str | NewLocation) -> str:
    if isinstance(location, str):
        return location
    name = locations.add_location(study, location.kind, location.labels, location.others)
    locations.place_cards(study, LOCATION, {name: location.position})
    return name
