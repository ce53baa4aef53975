"""What adding, moving and joining cards means in the view that is on show."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from PySide6.QtCore import QPointF

from scstudio.core.geometry.alignment import Alignment, aligned
from scstudio.core.geometry.arrangement import STAGE_CARD, arranged
from scstudio.core.geometry.layout import card_positions
from scstudio.core.problems import InputError
from scstudio.core.study.focus import ITEM, LOCATION
from scstudio.core.study.records import Position
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.state import editing, location_editing
from scstudio.gui.state.location_editing import NewLocation


def add_card(canvas: Canvas, kind: str, position: Position, *, supplier: str = "", customer: str = "") -> None:
    """A stage, or by location a location, linked to the card of a supplier or a customer if one is given."""
    drawing = canvas.drawing
    labels = drawing.focus.labels if drawing.focus else {}
    if not drawing.fold_by:
        editing.add_stage(canvas.document, kind, position, supplier=supplier, customer=customer, labels=labels)
    elif drawing.fold_by != LOCATION:
        canvas.explain("To draw, look by location, at one item or at all stages.")
    elif supplier or customer:
        new, other = (
            NewLocation(kind, position, labels, drawing.folding.index.distinct(LOCATION)),
            drawing.folded[supplier or customer].text,
        )
        _add_lanes(canvas, [(other, new) if supplier else (new, other)])
    else:
        new = NewLocation(kind, position, labels, drawing.folding.index.distinct(LOCATION))
        location_editing.add_location(canvas.document, new, _positions(canvas))


def join_locations(canvas: Canvas, card_ids: Sequence[str]) -> None:
    """With a lane from each to the next."""
    _add_lanes(canvas, list(pairwise(canvas.drawing.folded[key].text for key in card_ids)))


def link_selection(canvas: Canvas) -> None:
    if canvas.drawing.fold_by != LOCATION:
        editing.link_selection(canvas.document)
    elif len(cards := canvas.selected_cards) == 2:
        join_locations(canvas, sorted(cards, key=lambda key: canvas.drawing.centre(key).toTuple()))
    else:
        canvas.explain("Select two locations, to add a lane from the left one to the right one.")


def location_at(canvas: Canvas, point: QPointF | None) -> str | None:
    """The id of the card there, if items can be dropped on it."""
    card_id = canvas.stage_at(point, reach=6) if point is not None and canvas.drawing.fold_by == LOCATION else None
    return card_id if card_id and canvas.drawing.folded[card_id].text else None


def add_items(canvas: Canvas, items: Sequence[str], location: str) -> None:
    with _explaining(canvas):
        location_editing.add_items(canvas.document, items, location)


def rename_card(canvas: Canvas, card_id: str, name: str) -> None:
    """A label's card: all its stages take the new text."""
    if name and (card := canvas.drawing.folded.get(card_id)) and name != card.name:
        with _explaining(canvas):
            location_editing.rename(canvas.document, canvas.drawing.fold_by, card.text, name)


def shift_cards(canvas: Canvas, shifts: Mapping[str, Position], label: str = "move") -> None:
    """Cards and notes, by id, each by so much. A label's cards move by themselves, and their stages stay."""
    drawing = canvas.drawing
    if not drawing.fold_by:
        editing.shift(canvas.document, shifts, label)
    elif drawing.listed:
        canvas.explain("The cards of a list keep their order.")
    elif any(map(any, shifts.values())):
        positions = _positions(canvas)
        for key, (across, down) in shifts.items():
            x, y = positions[text := drawing.folded[key].text]
            positions[text] = x + across, y + down
        location_editing.move_cards(canvas.document, drawing.fold_by, positions, label)


def align_cards(canvas: Canvas, how: Alignment) -> None:
    if cards := sorted(canvas.selected_cards):
        _move_to(canvas, aligned({key: canvas.drawing.centre(key).toTuple() for key in cards}, how), "align")


def lay_out(canvas: Canvas) -> None:
    drawing = canvas.drawing
    if drawing.fold_by:
        location_editing.lay_out_cards(canvas.document, drawing.fold_by)
    elif not drawing.listed:
        cards, links = len(drawing.stage_ids), [(source, target) for source, target in drawing.ends.tolist()]
        layout = card_positions(cards, links) if drawing.shape is STAGE_CARD else arranged(cards, links, None)
        _move_to(canvas, dict(zip(drawing.stage_ids, layout.positions, strict=True)), "lay out")
    canvas.fit()


def _move_to(canvas: Canvas, positions: Mapping[str, Position], label: str) -> None:
    now = dict(zip(canvas.drawing.stage_ids, canvas.drawing.xy.tolist(), strict=True))
    shift_cards(canvas, {key: (x - now[key][0], y - now[key][1]) for key, (x, y) in positions.items()}, label)


def _add_lanes(canvas: Canvas, lanes: Sequence[tuple[str | NewLocation, str | NewLocation]]) -> None:
    """They carry only items that are in view."""
    folding = canvas.drawing.folding
    in_view = folding.card_of_stage >= 0
    among = None if in_view.all() else set(folding.index.label(ITEM).among(in_view))
    with _explaining(canvas):
        location_editing.add_lanes(canvas.document, lanes, among, _positions(canvas))


def _positions(canvas: Canvas) -> dict[str, Position]:
    drawing = canvas.drawing
    return {card.text: (x, y) for card, (x, y) in zip(drawing.folded.values(), drawing.xy.tolist(), strict=True)}


@contextlib.contextmanager
def _explaining(canvas: Canvas) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        canvas.explain(str(error))
