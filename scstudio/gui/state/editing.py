"""The edits that the window offers on a network. Each is one undo step."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise, product

from scstudio.core.declarations.model import Model
from scstudio.core.fields.units import count_of
from scstudio.core.geometry.layout import CARD_WIDTH
from scstudio.core.problems import quote
from scstudio.core.results import Result
from scstudio.core.study.graph import link_refusal
from scstudio.core.study.records import Position, Values
from scstudio.gui.state.document import Document
from scstudio.host.decisions import add_scenario, apply_decisions
from scstudio.host.verification import settings_for_check

_MOST_LINKS_AT_ONCE = 500


def add_stage(
    document: Document,
    kind: str,
    position: Position,
    *,
    supplier: str = "",
    customer: str = "",
    labels: Values | None = None,
) -> str:
    """Add and select a stage, linked to a supplier or a customer if one is given."""
    with document.edit(f"add {kind}") as study:
        stage_id = study.add_stage(study.unused_name(kind.capitalize()), {**(labels or {}), "kind": kind}, position)
        if supplier or customer:
            study.add_link(supplier or stage_id, customer or stage_id)
    document.select([stage_id])
    return stage_id


def add_links(document: Document, pairs: Iterable[tuple[str, str]]) -> str:
    """Add and select links from sources to targets. Return why one was refused, if one was."""
    added, refusal = [], ""
    with document.edit("add link") as study:
        for source_id, target_id in pairs:
            if reason := link_refusal(study, source_id, target_id):
                refusal = reason
            else:
                added.append(study.add_link(source_id, target_id))
    if refusal:
        document.announced.emit(refusal)
    if added:
        document.select(links=added)
    return refusal


def link_selection(document: Document) -> None:
    """Every selected stage supplies those in the next selected column to its right, unless it does already."""
    study = document.study
    columns: list[list[str]] = []
    edge = -math.inf
    for (x, _), stage_id in sorted((study.stages[each].position or (0, 0), each) for each in document.selected_stages):
        if x >= edge:
            columns.append([])
            edge = x + CARD_WIDTH / 2
        columns[-1].append(stage_id)
    existing = {(link.source, link.target) for link in study.links.values()}
    if sum(len(left) * len(right) for left, right in pairwise(columns)) > _MOST_LINKS_AT_ONCE:
        document.announced.emit("That would add too many links at once. Select fewer stages.")
    elif pairs := [pair for left, right in pairwise(columns) for pair in product(left, right) if pair not in existing]:
        add_links(document, pairs)
    else:
        document.announced.emit("There is nothing to link: put a supplier to the left of its customer.")


def shift(document: Document, shifts: Mapping[str, Position], label: str = "move") -> None:
    """Move stages, notes and whole groups, by id, each by so much."""
    with document.edit(label) as study:
        for key, (across, down) in shifts.items():
            if key in study.notes:
                x, y = study.notes[key].position
                study.notes[key] = study.notes[key]._replace(position=(x + across, y + down))
                continue
            for stage_id in study.groups[key].members if key in study.groups else [key]:
                x, y = study.stages[stage_id].position or (0.0, 0.0)
                study.move_stage(stage_id, (x + across, y + down))


def delete_selection(document: Document) -> None:
    chosen = {"stage": document.selected_stages, "link": document.selected_links, "note": document.selected_notes}
    with document.edit(
        "delete " + next((count_of(len(ids), noun) for noun, ids in chosen.items() if ids), "")
    ) as study:
        study.remove(*chosen.values())


def group_selection(document: Document) -> str:
    with document.edit("group") as study:
        return study.add_group(f"Group {len(study.groups) + 1}", document.selected_stages)


def ungroup_selection(document: Document) -> None:
    with document.edit("ungroup") as study:
        study.ungroup(document.selected_stages)


def toggle_groups(document: Document) -> None:
    """Collapse the selection's groups, or expand them if they are all collapsed."""
    groups = document.touched_groups
    collapse = not all(group.collapsed for group in groups)
    with document.edit("collapse" if collapse else "expand") as study:
        study.groups.update({group.id: group._replace(collapsed=collapse) for group in groups})


def apply_as_scenario(document: Document, result: Result, model: Model) -> None:
    """Keep the decisions as a new scenario, on top of the one that they were made for, and switch to it."""
    name = document.study.unused_scenario_name(
        f"{document.scenario}: plan" if document.scenario else f"{model.title} plan"
    )
    with document.edit("apply as scenario") as study:
        add_scenario(study, name, like=document.scenario)
        apply_decisions(study, result.decisions, document.registry.catalog, name)
        study.set_settings(settings_for_check(result, study.under(name).settings, document.registry), name)
    document.choose_scenario(name)
    document.announced.emit(f"The plan is in force in the new scenario {quote(name)}.")
