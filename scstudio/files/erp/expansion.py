"""Expands a company's tables into a stage for each item at each location, and the links between them."""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.calendar import DAYS_IN
from scstudio.core.fields.numbers import tidy
from scstudio.core.problems import InputError, Problem, name_some
from scstudio.core.study.graph import loop_problems
from scstudio.core.study.locations import stage_name
from scstudio.core.study.merging import update_by_name
from scstudio.core.study.records import StudyData
from scstudio.files.erp.company import Company, Site
from scstudio.files.erp.receipts import FEWEST_RECEIPTS
from scstudio.files.erp.supply import Supply
from scstudio.files.tables.costs import settle_costs

_TIMES = ("lead_time", "production_time", "receiving_time")
# What the item's row says of these holds only where the item is made or bought.
_AT_ORIGIN = {*_TIMES, "lead_time_std", "lead_time_distribution", "unit_cost", "cost_added", "yield_rate", "capacity"}
# And these hold only where it is shipped no further, or its demand would count at each step of the way.
_AT_ENDS = {"demand_mean", "demand_std", "demand_distribution", "order_size"}
# Columns that become other fields.
_BECOMES = {
    "production_time": "lead_time",
    "receiving_time": "lead_time",
    "unit_cost": "cost_added",
    "holding_rate": "holding_cost",
}
_ABOUT_MINIMUMS = (
    "The item's minimum order applies to transfers too, at {}. If it is only the supplier's, give it in the table of "
    "stock instead, where the item is bought."
)
_ABOUT_OWN_SUPPLY = (
    "No lane brings {}. The data says that each is made or bought on site, and no supplying location stocks it."
)
_ABOUT_UNLISTED_SOURCES = (
    "A lane brings {} from a location that has no row for it. If it is made or bought where it is, say so in a column "
    "Make or buy, or name the items that the lane carries."
)


class Expansion:
    """`demand` holds what sales and forecasts give, by stage. `receipts` are in days."""

    def __init__(
        self,
        company: Company,
        supply: Supply,
        demand: Mapping[Site, dict[str, Any]],
        receipts: Mapping[Site, list[float]],
        period: str,
        context: ImportContext,
    ) -> None:
        self._company, self._supply, self._demand, self._receipts = company, supply, demand, receipts
        self._period, self._context = period, context
        self._ends = {site for sites in supply.ends().values() for site in sites}
        self._said: dict[str, list[str]] = defaultdict(list)
        self._whole_values: dict[str, float] = {}
        self._holding_rates: dict[str, float] = {}
        self._currencies: dict[str, None] = {}
        self._in_base = set(supply.base_sites.values())
        self._least_costs: dict[str, float] = {}
        self._averaged: set[Site] = set()
        self._descriptions = {
            item: row["description"] for (item, _), row in company.stock.items() if "description" in row
        }

    def study(self, columns: set[str], link_columns: set[str], currency: str) -> StudyData:
        """The `columns` are the keys that the tables could give, which an update clears where a cell is blank."""
        study, supply, context = StudyData(settings={"period": self._period}), self._supply, self._context
        cost_key = "unit_cost" if columns & {"unit_cost", "cost_added"} or "price" not in columns else "price"
        if cost_key == "price":
            context.notices.append("There is no column of costs, so the price is taken as each item's cost.")
        for (item, _), values in (*self._company.stock.items(), *self._company.defaults.items()):
            if cost_key in values:
                self._least_costs[item] = min(values[cost_key], self._least_costs.get(item, values[cost_key]))
        ids: dict[Site, str] = {}
        for count, site in enumerate(sorted(supply.inputs, key=self._order())):
            if count % 5000 == 0:
                context.progress(count / len(supply.inputs), "Making the stages")
            values = self._values(site, cost_key)
            own = {key: values.pop(key, None) for key in ("unit_cost", "holding_rate", "currency")}
            key = ids[site] = study.add_stage(stage_name(*site), values)
            if site in self._averaged:
                context.demand_to_fit.add(key)
            self._keep(key, own, states_cost_added="cost_added" in values)
        for site, key in ids.items():
            for each in () if supply.inherited else supply.inputs[site]:
                study.add_link(ids[each.site], key, each.values)
        if loops := loop_problems(study):
            mend = "Remove one of these lanes or lines, or name the items that each lane carries."
            raise InputError(Problem(each.message, mend, "Lanes and bills") for each in loops)
        self._settle_currency(study, currency)
        self._settle_costs(study)
        self._note_blanks(study, {_BECOMES.get(key, key) for key in columns}, link_columns)
        context.notices += [words.format(name_some(names)) for words, names in self._said.items()]
        return study

    def _order(self) -> Callable[[Site], tuple[int, int]]:
        """Items, and each item's locations, in the order in which the tables first name them."""
        items = {item: place for place, item in enumerate(self._company.item_names)}
        locations = {location: place for place, location in enumerate(self._company.location_names)}
        return lambda site: (items.get(site[0], len(items)), locations.get(site[1], len(locations)))

    def _values(self, site: Site, cost_key: str) -> dict[str, Any]:
        """A stock row beats the item's row, which beats the location's."""
        company, (item, location), name = self._company, site, stage_name(*site)
        shipped_in, inputs = self._supply.is_shipped_in(site), self._supply.inputs[site]
        of_item, of_stock = company.items.get(item, {}), company.stock.get(site, {})
        if defaults := company.defaults.get(site):
            of_stock = defaults | of_stock
        left_out = (_AT_ORIGIN if shipped_in else set()) | (set() if site in self._ends else _AT_ENDS)
        values = {"item": item, "location": location or None, **company.locations.get(location, {})}
        for level in ({key: value for key, value in of_item.items() if key not in left_out}, of_stock):
            values |= _with_lead_time(level, made=bool(inputs) and not shipped_in)
        if item in self._descriptions:  # for a stage that has no row of its own
            values.setdefault("description", self._descriptions[item])
        if values.pop("transit_time", None) and (self._supply.inherited or not shipped_in):
            self._said["The transit time at {} is not used, since the data names no supplying location."].append(name)
        if cost_key == "price" and "price" in values and not shipped_in:
            values["unit_cost"] = values["price"]
        if not inputs and not values.keys() & {"unit_cost", "cost_added"}:
            if item in self._least_costs:  # only the places that it is shipped to have a row
                values["unit_cost"] = self._least_costs[item]
            elif site not in self._in_base:
                self._said["There is no cost for {}."].append(name)
        if shipped_in and not self._supply.inherited:
            values["sourcing"] = "any" if len(inputs) > 1 else values.get("sourcing")
            if of_item.get("minimum_order", 0) > 1 and "minimum_order" not in of_stock:
                self._said[_ABOUT_MINIMUMS].append(name)
            if of_stock.get("lead_time") and any(each.values.get("lead_time") for each in inputs):
                self._said["At {}, the stock row's lead time comes on top of the lane's transit time."].append(name)
            if of_stock.get("lead_time") and any(self._is_unlisted(each.site) for each in inputs):
                self._said[_ABOUT_UNLISTED_SOURCES].append(name)
        if site in self._supply.off_the_lanes:
            self._said[_ABOUT_OWN_SUPPLY].append(name)
        self._add_demand(site, values)
        self._add_receipts(site, values)
        if values.get("stocking") == "never" and values.get("demand_mean"):
            self._said["{} is sold, so it may hold stock although it is marked never to."].append(name)
            del values["stocking"]
        if site not in self._in_base and "kind" not in values:
            values["kind"] = self._kind(site, values)
        return values

    def _is_unlisted(self, site: Site) -> bool:
        """Whether the table of stock has rows for the location, but none for this item, which no lane brings there."""
        lacks_a_row = site not in self._company.stock and site[1] in self._supply.stocked_locations
        return lacks_a_row and not self._supply.is_shipped_in(site)

    def _kind(self, site: Site, values: dict[str, Any]) -> str | None:
        if self._supply.is_shipped_in(site):
            return "retailer" if site in self._ends and values.get("demand_mean") else None
        if self._supply.inputs[site]:
            return "plant"
        return "supplier" if site in self._ends and "demand_mean" not in values and self._company.bills else None

    def _add_demand(self, site: Site, values: dict[str, Any]) -> None:
        found = self._demand.get(site, {})
        if "demand_mean" in found and {"demand_mean", "demand_std"} <= values.keys():
            self._said["The stated demand at {} is kept, in place of the history's."].append(stage_name(*site))
            found = {key: value for key, value in found.items() if key not in _AT_ENDS}
        elif "demand_mean" in found:
            self._averaged.add(site)
        values |= found

    def _add_receipts(self, site: Site, values: dict[str, Any]) -> None:
        """They measure the whole wait, of which a lane's transit time is a part."""
        shipped_in, name = self._supply.is_shipped_in(site), stage_name(*site)
        days = self._receipts.get(site) or ([] if shipped_in else self._receipts.get((site[0], ""), []))
        if len(days) >= FEWEST_RECEIPTS:
            transit = max((each.values.get("lead_time", 0) for each in self._supply.inputs[site]), default=0)
            length = float(DAYS_IN[self._period])
            values["lead_time"] = tidy(max(0.0, statistics.fmean(days) / length - transit))
            values["lead_time_std"] = tidy(statistics.stdev(days) / length) if values["lead_time"] else None
            self._said["Receipts give the lead time and its standard deviation at {}."].append(name)
        elif days:
            self._said[f"There are fewer than {FEWEST_RECEIPTS} receipts at {{}}, too few to give a lead time."].append(
                name
            )

    def _keep(self, stage_id: str, own: dict[str, Any], *, states_cost_added: bool) -> None:
        if own["unit_cost"] is not None and not states_cost_added:
            self._whole_values[stage_id] = own["unit_cost"]
        if own["holding_rate"] is not None:
            self._holding_rates[stage_id] = own["holding_rate"]
        if own["currency"]:
            self._currencies[own["currency"].upper()] = None

    def _settle_currency(self, study: StudyData, in_headers: str) -> None:
        if len(self._currencies) > 1:
            message = f"Costs are in several currencies: {name_some(list(self._currencies), 6)}."
            raise InputError(Problem(message, "Convert them to one, or leave out the column of currencies.", "Items"))
        study.set_settings({"currency": next(iter(self._currencies), in_headers) or None})

    def _settle_costs(self, study: StudyData) -> None:
        base, notices = self._context.base, self._context.notices
        if not (self._supply.inherited and base and (self._whole_values or self._holding_rates)):
            settle_costs(study, self._whole_values, self._holding_rates, notices)
            return
        # The inputs are the study's, so the costs are worked out in an updated copy of it.
        whole = StudyData(
            settings={**base.settings, "period": self._period}, stages=dict(base.stages), links=dict(base.links)
        )
        update_by_name(whole, study, {})
        ids = {stage.name: key for key, stage in whole.stages.items()}
        there = {key: ids[stage.name] for key, stage in study.stages.items()}
        costs, rates = (
            {there[key]: value for key, value in each.items()} for each in (self._whole_values, self._holding_rates)
        )
        settle_costs(whole, costs, rates, notices)
        study.set_settings({"holding_rate": whole.settings.get("holding_rate")})
        for name, by_id in (("cost_added", self._whole_values), ("holding_cost", self._holding_rates)):
            study.set_values({key: {name: whole.stages[there[key]].values.get(name)} for key in by_id}, {})

    def _note_blanks(self, study: StudyData, keys: set[str], link_keys: set[str]) -> None:
        """Part of the data, read into a study, must not clear what the rest gave."""
        base, blanks = self._context.base, self._context.blanks
        if base is None or (self._supply.inherited and base.links):
            return
        blanks |= dict.fromkeys(study.stages, sorted(keys if self._supply.inherited else keys | {"sourcing"}))
        blanks |= dict.fromkeys(study.links, sorted(link_keys))


def _with_lead_time(values: dict[str, Any], *, made: bool) -> dict[str, Any]:
    """An ERP keeps one time for buying an item and another for making it, and leaves the one not in use at 0."""
    if not values.keys() & set(_TIMES[1:]):
        return values
    buying, making, receiving = (values.get(key) for key in _TIMES)
    time = (making or buying) if made else (buying or making)
    stated = buying is not None or making is not None
    rest = {key: value for key, value in values.items() if key not in _TIMES}
    return rest | {"lead_time": tidy((time or 0) + (receiving or 0))} if stated else rest
