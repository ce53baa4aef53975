"""Moves values from the keys that were once a plugin's own to the shared fields, and loses none."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.study.records import StudyData, Values, merged


class StageValues(dict[str, Any]):
    """A stage's values, in which a former key still finds what is now stored under the shared name."""

    def __init__(self, values: Values, catalog: FieldCatalog) -> None:
        super().__init__(values)
        self._former = catalog.former

    def __missing__(self, key: str) -> Any:
        if key not in self:
            raise KeyError(key)
        return self[self._former[key]]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or super().__contains__(self._former.get(str(key)))

    def get(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401


def shared_values(values: Values, former: Mapping[str, str]) -> Values:
    """Where two former keys differ, that of the stage's policy, or else the first, is shared, and the other stays."""
    keys = [key for key in former if key in values]
    if not keys:
        return values
    result = dict(values)
    policy = next((values[key] for key in keys if former[key] == "policy"), values.get("policy"))
    for key in sorted(keys, key=lambda each: each.partition(".")[0] != policy):
        if result.setdefault(former[key], values[key]) == values[key]:
            del result[key]
    return result


def changes_to_stage(old: Values, changes: Values, catalog: FieldCatalog) -> Values:
    """What to store so that `changes`, which may use former keys, take effect on a stage that holds `old`."""
    blanked = [key for key, value in changes.items() if value is None and key in catalog.former and key not in old]
    changes = {**dict.fromkeys(catalog.former[key] for key in blanked), **changes, **catalog.superseded(changes)}
    new = shared_values(merged(old, changes), catalog.former)
    return {key: new.get(key) for key in {**changes, **old, **new} if key in changes or old.get(key) != new.get(key)}


def share_former_values(study: StudyData, former: Mapping[str, str]) -> None:
    """Change the study in place. Each scenario goes on meaning what it did."""
    tables = [stage.values for stage in study.stages.values()]
    tables += [values for scenario in study.scenarios.values() for values in scenario.stages.values()]
    if any(not former.keys().isdisjoint(values) for values in tables):
        study.transform("stage", partial(shared_values, former=former))
