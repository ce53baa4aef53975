"""Puts a model's decisions into force in a study."""

from __future__ import annotations

from scstudio.core.catalog import FieldCatalog
from scstudio.core.results import Decisions
from scstudio.core.study import StudyData


def apply_decisions(study: StudyData, decisions: Decisions, catalog: FieldCatalog, scenario: str | None = None) -> None:
    """Write them to the base, or as a scenario's overrides. Those for deleted stages and links are passed over."""
    stages = {
        key: catalog.parse("stage", decisions.stages[key], "Decisions")
        for key in study.stages
        if key in decisions.stages
    }
    links = {
        key: catalog.parse("link", decisions.links[key], "Decisions") for key in study.links if key in decisions.links
    }
    study.set_values(stages, links, scenario)
