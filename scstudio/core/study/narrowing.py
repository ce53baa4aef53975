"""Narrows a study of many items and locations to the part that a model of one chain can plan."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from scstudio.core.problems import InputError, Problem, did_you_mean, name_some, quote
from scstudio.core.study.graph import reachable
from scstudio.core.study.records import StudyData


def stages_named(study: StudyData, names: Sequence[str], place: str = "") -> set[str]:
    """The ids of the stages that have one of these names, or else one of these items."""
    found: set[str] = set()
    for name in names:
        stages = [key for key, stage in study.stages.items() if stage.name == name]
        stages = stages or [key for key, stage in study.stages.items() if stage.values.get("item") == name]
        if not stages:
            known = {
                str(each) for stage in study.stages.values() for each in (stage.name, stage.values.get("item", ""))
            }
            mend = f"{did_you_mean(name, known)}Give a stage's name or an item's code."
            raise InputError(Problem(f"There is no stage or item called {quote(name)}.", mend, place))
        found.update(stages)
    return found


def beside_supply_of(study: StudyData, stage_ids: Iterable[str]) -> set[str]:
    """Every stage but these and their suppliers, at any remove."""
    return study.stages.keys() - reachable(study, stage_ids, downstream=False)


def lost_demand_notices(study: StudyData, dropped: set[str]) -> list[str]:
    shared = {link.source for link in study.links.values() if link.target in dropped and link.source not in dropped}
    if not shared:
        return []
    names = name_some(sorted(study.stages[key].name for key in shared))
    return [f"The other customers of {names} are left out, so their demand is not planned for."]


def narrow(study: StudyData, names: Sequence[str], place: str = "") -> list[str]:
    """Keep only these stages or items, and their suppliers. Returns notices."""
    dropped = beside_supply_of(study, stages_named(study, names, place))
    notices = lost_demand_notices(study, dropped)
    study.remove(dropped)
    return notices


def many_chains_problem(study: StudyData, shape: str) -> Problem | None:
    """For a model that needs `shape`, if the study is by item or location and has several ends."""
    suppliers = {link.source for link in study.links.values()}
    ends = [stage for key, stage in study.stages.items() if key not in suppliers]
    items, locations = ({stage.values.get(key) for stage in ends} - {None} for key in ("item", "location"))
    if len(items) < 2 and len(locations) < 2:
        return None
    has = f"has {len(items):,} items" if len(items) > 1 else f"serves {len(locations):,} locations"
    end = next((stage for stage in ends if stage.values.get("demand_mean")), ends[0])
    return Problem(
        f"This model plans {shape}, and the study {has}.",
        f"Select one stage that serves customers, such as {quote(end.name)}, and choose 'Plan only this and its "
        "suppliers' in the Run menu. On the command line, add --only with that name.",
        stage_id=end.id,
    )
