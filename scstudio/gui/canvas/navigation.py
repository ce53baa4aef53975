"""Moves between the views of a study: by a label, one item and all stages, and down into a card."""

from __future__ import annotations

from PySide6.QtCore import QObject

from scstudio.core.study.focus import (
    ITEM,
    LOCATION,
    connected_focus,
    folded_focus,
    group_focus,
    inside_fold,
    item_focus,
    lane_focus,
)
from scstudio.core.study.index import StudyIndex
from scstudio.gui.canvas.view import Canvas


class Navigation(QObject):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas, self._document = canvas, canvas.document
        self._last_item = ""
        canvas.document.reveal_requested.connect(self.reveal_selection)

    @property
    def has_items(self) -> bool:
        return any(self._index.label(ITEM).texts)

    @property
    def usual_label(self) -> str:
        """The one to fold by: the location, unless the study has items and no locations."""
        return ITEM if self.has_items and not any(self._index.label(LOCATION).texts) else LOCATION

    @property
    def can_open_selection(self) -> bool:
        return len(self._canvas.selected_cards or self._canvas.selected_lanes) == 1

    def fold_by(self, key: str) -> None:
        self._canvas.start_from(folded_focus(key))

    def show_all_stages(self) -> None:
        self._canvas.start_from(None)

    def show_item(self, item: str = "") -> None:
        """With none named: the selection's, or the last one seen, or the one that the answer ranks first."""
        canvas, items = self._canvas, self._index.distinct(ITEM)
        ranked = self._index.label(ITEM).among(self._index.mask(canvas.marks.ranking[:1]))
        matching = self._document.filter.matching
        filtered = self._index.label(ITEM).among(self._index.mask(matching)) if matching else items
        wanted = [
            self._selected_item(),
            *(each for each in (self._last_item, *ranked) if each in filtered),
            *filtered,
            *items,
        ]
        if item := item or next(filter(None, wanted), ""):
            self._last_item = item
            if not (focus := canvas.drawing.focus) or focus.item != item:
                canvas.set_focus(item_focus(item), in_place=bool(focus and focus.item))

    def show_connected(self) -> None:
        self._canvas.set_focus(connected_focus(self._document.study, self._index, self._document.selected_stages))

    def show_group(self, group_id: str) -> None:
        self._canvas.set_focus(group_focus(self._document.study, self._index, group_id))

    def open_selection(self) -> None:
        chosen = min(self._canvas.selected_cards or self._canvas.selected_lanes)
        if self.drill_into(chosen):
            return
        if item := self._selected_item():
            self.show_item(item)
        else:
            self.show_connected()

    def drill_into(self, drawn_id: str) -> bool:
        """Open a card or a lane. It is false for one that has nothing more to show."""
        canvas, drawing, study = self._canvas, self._canvas.drawing, self._document.study
        focus = drawing.focus
        if drawn_id in drawing.lanes:
            self._document.select()
            canvas.set_focus(lane_focus(study, self._index, drawing.line_name(drawn_id), drawing.links_of(drawn_id)))
        elif drawn_id in drawing.folded and focus and focus.fold_by:
            self._document.select()
            canvas.set_focus(inside_fold(self._index, focus, drawing.folded[drawn_id].text))
        elif drawn_id in drawing.folded:
            self.show_group(drawn_id)
        elif (
            focus
            and drawn_id in study.stages
            and (item := study.stages[drawn_id].values.get(ITEM))
            and item != focus.item
        ):
            canvas.set_focus(item_focus(str(item)))
        else:
            return False
        return True

    def reveal_selection(self) -> None:
        """If none of it is in this view, go to its item, or else back to a view that has it."""
        canvas, stages = self._canvas, self._canvas.touched_stages
        while (
            stages and (focus := canvas.drawing.focus) and not focus.shown(self._index)[self._index.mask(stages)].any()
        ):
            if focus.item and (item := self._selected_item()):
                self.show_item(item)
            else:
                canvas.go_back()
        canvas.scroll_to_selection()

    def zoom_to_selection(self) -> None:
        """On a folded drawing, the stages of one item are shown as that item."""
        if self._canvas.drawing.fold_by and (item := self._selected_item()):
            self.show_item(item)
        else:
            self.reveal_selection()
            self._canvas.zoom_to_selection()

    def labels_to_fold_by(self) -> list[str]:
        """Their storage keys."""
        in_use = (each.name for each in self._document.filter.inputs.labels if each.name != "description")
        return list(dict.fromkeys([LOCATION, *in_use, "kind"]))

    @property
    def _index(self) -> StudyIndex:
        return self._canvas.drawing.folding.index

    def _selected_item(self) -> str:
        """The one that all the selection has, if there is one."""
        items = self._index.label(ITEM).among(self._index.mask(self._canvas.touched_stages))
        return items[0] if len(items) == 1 else ""
