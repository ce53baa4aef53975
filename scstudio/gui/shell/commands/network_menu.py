"""The Network menu, and the canvas's context menu."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtWidgets import QMenu

from scstudio.core.fields.shared import KINDS
from scstudio.core.geometry.alignment import Alignment
from scstudio.gui.canvas import card_editing
from scstudio.gui.canvas.in_place import InPlaceEditor
from scstudio.gui.canvas.navigation import Navigation
from scstudio.gui.canvas.palette import Palette
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.shell import clipboard
from scstudio.gui.shell.commands.registry import Commands, submenu
from scstudio.gui.state import editing
from scstudio.gui.state.scenario_editing import take_action
from scstudio.gui.widgets.basic import without_mnemonic

_ALIGNMENTS: dict[Alignment, str] = {
    "column": "In a &column",
    "row": "In a &row",
    "spread-across": "Evenly &across",
    "spread-down": "Evenly &down",
}
_FOR_STAGES = (
    "open-card - plan-only switch revert - rename duplicate cut copy delete "
    "- link align - focus zoom-to - group ungroup collapse open-group"
)
_FOR_NOTHING = "select-all lay-out fit go-back - color size export-picture"


class NetworkMenu(QObject):
    def __init__(
        self, commands: Commands, canvas: Canvas, in_place: InPlaceEditor, palette: Palette, navigation: Navigation
    ) -> None:
        super().__init__(menu := commands.add_menu("network", "&Network"))
        self._commands, self._document, self._canvas, self._in_place = commands, canvas.document, canvas, in_place
        self._navigation = navigation
        add, document = partial(commands.add, menu), canvas.document

        def several() -> bool:
            return len(document.selected_stages) > 1

        for number, (kind, tile) in enumerate(palette.tiles.items(), 1):
            add(f"add-{kind}", f"Add {kind}", tile.click, [f"Ctrl+{number}"])
        add(
            "add-note",
            "Add a &note",
            lambda: in_place.new_note(self._canvas.free_position()),
            ["Ctrl+6"],
            when=lambda: not self._canvas.drawing.focus,
        )
        add(
            "link",
            "Lin&k the selection, left to right",
            partial(card_editing.link_selection, canvas),
            ["Ctrl+K"],
            when=several,
        )
        menu.addSeparator()
        add("lay-out", "&Lay out by echelon", partial(card_editing.lay_out, canvas), ["Ctrl+L"], icon_name="layout")
        align = submenu(menu, "&Align")
        commands.actions["align"] = align.menuAction()
        for how, text in _ALIGNMENTS.items():
            commands.add(align, f"align-{how}", text, partial(card_editing.align_cards, canvas, how), when=several)
        menu.addSeparator()
        add("group", "&Group", self._group, ["Ctrl+G"], when=lambda: several() and not canvas.drawing.fold_by)
        add(
            "ungroup",
            "&Ungroup",
            partial(editing.ungroup_selection, document),
            ["Ctrl+Shift+G"],
            when=lambda: document.touched_groups,
        )
        add(
            "collapse",
            "&Collapse or expand the group",
            partial(editing.toggle_groups, document),
            ["Ctrl+T"],
            when=lambda: document.touched_groups,
        )
        add(
            "open-group",
            "&Open the group by itself",
            lambda: navigation.show_group(document.touched_groups[0].id),
            ["Ctrl+Return"],
            when=lambda: len(document.touched_groups) == 1,
        )
        self._canvas.menu_requested.connect(self._pop_up)
        self._canvas.double_clicked.connect(self._open_item)

    def _group(self) -> None:
        group_id = editing.group_selection(self._document)
        if not self._canvas.drawing.focus:
            self._in_place.rename(group_id)

    def _open_item(self, item_id: str) -> None:
        study = self._document.study
        if self._navigation.drill_into(item_id):
            return
        if item_id in study.notes:
            self._in_place.write(study.notes[item_id])
        elif item_id in study.stages or item_id in study.groups:
            self._in_place.rename(item_id)

    def _pop_up(self, point: QPoint) -> None:
        document, canvas = self._document, self._canvas
        menu = QMenu(canvas)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        names = (
            _FOR_STAGES
            if document.selected_stages
            else "rename cut copy delete"
            if document.selected_notes
            else "open-card - switch revert - delete"
        )
        for action in document.model.stage_actions if document.model and document.selected_stages else ():
            menu.addAction(without_mnemonic(action.label), partial(take_action, document, action))
        menu.addSeparator()
        if not (document.selected_stages or document.selected_links or document.selected_notes):
            position, kinds = canvas.position_at(point.toPointF()), submenu(menu, "Add here")
            for kind in KINDS:
                kinds.addAction(kind.capitalize(), partial(card_editing.add_card, canvas, kind, position))
            kinds.addAction("Note", partial(self._in_place.new_note, position)).setEnabled(not canvas.drawing.focus)
            menu.addAction("Paste here", partial(clipboard.paste, document, position))
            names = "- " + _FOR_NOTHING
        for name in names.split():
            if name == "-":
                menu.addSeparator()
            elif self._commands.actions[name].isEnabled() and (name != "align" or len(document.selected_stages) > 1):
                menu.addAction(self._commands.actions[name])
        menu.popup(canvas.mapToGlobal(point))
