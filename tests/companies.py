"""A small invented company, as stages with items and locations."""

from scstudio.core.study.records import StudyData

LANES = [("Hub", "North", 2), ("Hub", "South", 3), ("North", "Shop", 1)]


def distributor(items=12):
    """Even items are tools, and odd ones paint. Every item is bought at the hub, and sold in the south and the shop."""
    study = StudyData(model="safety-stock")
    for number in range(items):
        labels = {"item": f"P{number}", "label:Category": "Paint" if number % 2 else "Tools"}
        sold = {"kind": "retailer", "demand_mean": 10 + number, "demand_std": 3}
        own = {"Hub": {"lead_time": 10 + number, "cost_added": 5 + number}, "North": {}, "South": sold, "Shop": sold}
        ids = {
            place: study.add_stage(f"P{number} @ {place}", {**labels, "location": place, **values})
            for place, values in own.items()
        }
        for source, target, days in LANES:
            study.add_link(ids[source], ids[target], {"lead_time": days + (number == 0)})
    return study


def link_names(study, link_ids=None):
    return {study.link_name(study.links[key]) for key in (study.links if link_ids is None else link_ids)}


def values_of(study, name):
    return next(stage.values for stage in study.stages.values() if stage.name == name)
