"""Puts a model's decisions into force in a study."""

from __future__ import annotations

from dataclasses import replace

from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.problems import InputError, Problem, quote
from scstudio.core.results import Decisions
from scstudio.core.study.records import BASE_SCENARIO, Scenario, StudyData
from scstudio.core.study.sharing import changes_to_stage


def apply_decisions(study: StudyData, decisions: Decisions, catalog: FieldCatalog, scenario: str | None = None) -> None:
    """Write them to the base, or as a scenario's overrides. Those for deleted stages and links are passed over."""
    decided = {key: decisions.stages[key] for key in study.stages if key in decisions.stages}
    stages = catalog.parse_each("stage", decided, "Decisions")
    for key, changes in stages.items():
        if catalog.superseded(changes) or not catalog.former.keys().isdisjoint(changes):
            stages[key] = dict(changes_to_stage(study.stage_values(key, scenario), changes, catalog))
    decided = {key: decisions.links[key] for key in study.links if key in decisions.links}
    links = catalog.parse_each("link", decided, "Decisions")
    study.set_values(stages, links, scenario)


def add_scenario(study: StudyData, name: str, like: str | None = None) -> None:
    """A new scenario, which starts with the overrides of the one that it is `like`."""
    _require_free(study, name)
    study.scenarios[name] = replace(study.scenario(like), name=name) if like else Scenario(name)


def rename_scenario(study: StudyData, old: str, new: str) -> None:
    renamed = replace(study.scenario(old), name=new)
    if new != old:
        _require_free(study, new)
    scenarios = (renamed if name == old else each for name, each in study.scenarios.items())
    study.scenarios = {each.name: each for each in scenarios}


def _require_free(study: StudyData, name: str) -> None:
    if not name.strip() or name in (BASE_SCENARIO, *study.scenarios):
        raise InputError(Problem(f"A scenario cannot be called {quote(name)}.", "Choose a name not in use."))
