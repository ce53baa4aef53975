"""Turns costs that depend on a stage's inputs into fields, once the network is known."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from scstudio.core.fields.numbers import tidy
from scstudio.core.fields.shared import PERIODS_IN_A_YEAR
from scstudio.core.network import source_fractions
from scstudio.core.problems import name_some
from scstudio.core.study.graph import depths
from scstudio.core.study.records import LinkRecord, StudyData

# An ERP rounds its costs, so inputs may exceed a whole value by this share without being wrong.
_ROUNDING = 0.005


def settle_costs(
    study: StudyData, whole_values: Mapping[str, float], holding_rates: Mapping[str, float], notices: list[str]
) -> None:
    """By stage id: a whole value leaves `cost_added` over its inputs, and a yearly rate gives a holding cost."""
    if not whole_values and not holding_rates:
        return
    inbound: dict[str, list[LinkRecord]] = defaultdict(list)
    for link in study.links.values():
        inbound[link.target].append(link)
    value: dict[str, float] = {}
    changes: dict[str, dict[str, float]] = defaultdict(dict)
    too_cheap = []
    for key in depths(study):
        own, links = study.stages[key].values, inbound.get(key, [])
        is_choice = own.get("sourcing") == "any"
        fractions = source_fractions([link.values.get("share") for link in links]) if is_choice else [1.0] * len(links)
        usages = [link.values.get("units", 1) * fraction for link, fraction in zip(links, fractions, strict=True)]
        goods = sum(usage * value[link.source] for link, usage in zip(links, usages, strict=True))
        inputs = goods + sum(usage * link.values.get("cost", 0) for link, usage in zip(links, usages, strict=True))
        added = own.get("cost_added", 0)
        if key in whole_values:
            left = whole_values[key] - inputs
            added = changes[key]["cost_added"] = tidy(left) if left > 1e-9 * inputs else 0
            if goods > whole_values[key] * (1 + _ROUNDING):
                too_cheap.append(study.stages[key].name)
        value[key] = added + inputs
    if too_cheap:
        notices.append(f"The unit cost at {name_some(too_cheap)} is below that of its inputs, whose cost is used.")
    if len(holding_rates) == len(study.stages) and len(set(holding_rates.values())) == 1:
        study.set_settings({"holding_rate": next(iter(holding_rates.values()))})
    else:
        periods = study.settings.get("periods_per_year") or PERIODS_IN_A_YEAR[study.units().period]
        for key in holding_rates.keys() & value.keys():
            changes[key]["holding_cost"] = value[key] * holding_rates[key] / periods
    if holding_rates:
        notices.append(
            "A holding cost in percent is a share of the unit value, a year unless its header says otherwise."
        )
    study.set_values(changes, {})
