"""The edits that concern scenarios. Each is one undo step."""

from __future__ import annotations

from collections.abc import Iterable

from scstudio.core.declarations.model import StageAction
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.field import Scope
from scstudio.core.problems import InputError
from scstudio.core.study.narrowing import beside_supply_of, lost_demand_notices
from scstudio.gui.state.document import Document
from scstudio.host import decisions, overrides


def add(document: Document, *, copy: bool = False) -> str:
    like = document.scenario if copy else None
    name = document.study.unused_scenario_name(f"{like} copy" if like else "Scenario")
    with document.edit("add scenario") as study:
        decisions.add_scenario(study, name, like)
    document.choose_scenario(name)
    document.announced.emit("Name the new scenario. Values changed now apply only to it.")
    return name


def rename(document: Document, old: str, new: str) -> None:
    was_chosen = document.scenario == old
    try:
        with document.edit("rename scenario") as study:
            decisions.rename_scenario(study, old, new)
    except InputError as error:
        document.announced.emit(str(error))
        return
    if was_chosen:
        document.choose_scenario(new)


def delete(document: Document) -> None:
    if name := document.scenario:
        with document.edit("delete scenario") as study:
            del study.scenarios[name]


def revert(document: Document, places: Iterable[tuple[Scope, str, str | None]]) -> None:
    """Each place is a scope, an id and a storage key, as for `overrides.revert`."""
    if name := document.scenario:
        with document.edit("revert to the base") as study:
            for place in places:
                overrides.revert(study, name, *place)


def revert_selection(document: Document, key: str | None = None) -> None:
    stages: list[tuple[Scope, str, str | None]] = [("stage", each, key) for each in document.selected_stages]
    revert(document, stages + [("link", each, key) for each in document.selected_links])


def switch_selection(document: Document) -> None:
    """Off in the chosen scenario, or on again if it is all off."""
    if not (name := document.scenario):
        return
    scenario, stages, links = document.study.scenario(name), document.selected_stages, document.selected_links
    if stages <= scenario.stages_off and links <= scenario.links_off:
        revert_selection(document, "")
    else:
        with document.edit("switch off") as study:
            study.switch_off(name, stages, links)


def plan_only_selection(document: Document) -> None:
    """In a new scenario, switch off all but the selected stages and their suppliers."""
    selected, like = document.selected_stages, document.scenario
    first = min(document.study.stages[key].name for key in selected)
    name = document.study.unused_scenario_name(f"Only {first}" + (" and others" if len(selected) > 1 else ""))
    dropped = beside_supply_of(document.study, selected)
    notices = lost_demand_notices(document.study, dropped)
    with document.edit("plan only the selection") as study:
        decisions.add_scenario(study, name, like)
        study.switch_off(name, dropped)
    document.choose_scenario(name)
    document.announced.emit(" ".join(["All other stages are switched off in this scenario.", *notices]))


def take_action(document: Document, action: StageAction) -> None:
    if model := document.model:
        key = next(storage_key(model.id, field) for field in model.stage_fields if field.name == action.field)
        with document.edit(action.label.lower()) as study:
            study.set_values({each: {key: action.value} for each in document.selected_stages}, {}, document.scenario)
