"""Stock levels that a table gives as a time of cover, such as `Safety stock (days)`."""

from __future__ import annotations

import re

from scstudio.core.declarations.model import Model
from scstudio.core.fields.calendar import DAYS_IN
from scstudio.core.fields.numbers import tidy
from scstudio.core.problems import name_some
from scstudio.core.study.records import StudyData
from scstudio.core.validation import make_inputs

LEVELS = ("safety_stock", "reorder_point", "order_quantity", "order_up_to", "base_stock")
# "Weekly order quantity" is a quantity, and "Min (m)" is in metres.
_RATE = re.compile(r"/|\bper\b|\bannual|(dai|week|month|quarter|year)ly", re.IGNORECASE)
_OTHER_MEASURES = ("a", "h", "m", "q", "y")
_SHARED_FIELDS_ONLY = Model(id="flows", title="", question="", solver="")


class Cover(float):
    """So many days of a stage's mean demand. `settle_cover` turns it into units, once that demand is known."""


def is_cover(key: str, header: str, unit: str) -> bool:
    """For a column whose header or unit speaks of a time."""
    return key in LEVELS and not _RATE.search(f"{header} {unit}") and unit.casefold() not in _OTHER_MEASURES


def daily_flows(study: StudyData) -> dict[str, float]:
    """By stage id, the mean demand a day from outside and from its customers."""
    network = make_inputs(study, _SHARED_FIELDS_ONLY).network
    return (
        {stage.id: stage.mean_flow / float(DAYS_IN[network.units.period]) for stage in network.stages}
        if network
        else {}
    )


def settle_cover(study: StudyData) -> list[str]:
    """Change `study` in place, and return notices."""
    covers = {
        stage.id: days
        for stage in study.stages.values()
        if (days := {key: value for key in LEVELS if type(value := stage.values.get(key)) is Cover})
    }
    if not covers:
        return []
    flows = daily_flows(study)
    for stage_id, days in covers.items():
        flow = flows.get(stage_id)
        study.set_values({stage_id: {key: tidy(each * flow) if flow else None for key, each in days.items()}}, {})
    notices = ["Levels that are given as a time of cover are converted to units, by each stage's mean demand."]
    if idle := [study.stages[key].name for key in covers if not flows.get(key)]:
        notices.append(f"There is no demand at {name_some(idle)}, so the levels there are left blank.")
    return notices
