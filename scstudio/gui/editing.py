"""The edits that the window offers on a network. Each is one undo step."""

from __future__ import annotations

from collections.abc import Mapping

from scstudio.core.graph import link_refusal
from scstudio.core.layout import layered_positions
from scstudio.core.model import Model
from scstudio.core.problems import quote
from scstudio.core.results import Result
from scstudio.core.study import Position
from scstudio.core.units import count_of
from scstudio.gui.document import Document
from scstudio.host.decisions import add_scenario, apply_decisions


def add_stage(document: Document, kind: str, position: Position, *, supplier: str = "", customer: str = "") -> str:
    """Add and select a stage, linked to a supplier or a customer if one is given."""
    with document.edit(f"add {kind}") as study:
        stage_id = study.add_stage(study.unused_name(kind.capitalize()), {"kind": kind}, position)
        if supplier or customer:
            study.add_link(supplier or stage_id, customer or stage_id)
    document.select([stage_id])
    return stage_id


def add_link(document: Document, source_id: str, target_id: str) -> None:
    if refusal := link_refusal(document.study, source_id, target_id):
        document.announced.emit(refusal)
        return
    with document.edit("add link") as study:
        link_id = study.add_link(source_id, target_id)
    document.select(links=[link_id])


def move_stages(document: Document, positions: Mapping[str, Position], label: str = "") -> None:
    with document.edit(label or f"move {count_of(len(positions), 'stage')}") as study:
        for stage_id, position in positions.items():
            study.move_stage(stage_id, position)


def delete_selection(document: Document) -> None:
    stages, links = document.selected_stages, document.selected_links
    with document.edit(f"delete {count_of(len(stages), 'stage') if stages else count_of(len(links), 'link')}") as study:
        study.remove(stages, links)


def lay_out(document: Document) -> None:
    move_stages(document, layered_positions(document.study), "lay out")


def apply_as_scenario(document: Document, result: Result, model: Model) -> None:
    """Keep the decisions as a new scenario, on top of the one that they were made for, and switch to it."""
    name = document.study.unused_scenario_name(
        f"{document.scenario}: plan" if document.scenario else f"{model.title} plan"
    )
    with document.edit("apply as scenario") as study:
        add_scenario(study, name, like=document.scenario)
        apply_decisions(study, result.decisions, document.registry.catalog, name)
    document.choose_scenario(name)
    document.announced.emit(f"The plan is in force in the new scenario {quote(name)}.")
