"""Items as stages and links.

stockpyl charges goods in transit at their supplier's holding cost, and nothing for those from outside. So a shipping
time is the transit time of a link, and a node with no predecessor gets a supplier with next to no holding cost.
"""

from __future__ import annotations

import math
from collections import Counter
from statistics import NormalDist

from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.field import Scope
from scstudio.core.problems import InputError, Problem
from scstudio.core.study.records import StudyData
from scstudio.files.sources.stockpyl.demand import demand_fields
from scstudio.files.sources.stockpyl.disruptions import Outage, supply_outage
from scstudio.files.sources.stockpyl.items import Entries, Input, Item, label, successors, suppliers_first
from scstudio.files.sources.stockpyl.notices import Notices
from scstudio.files.sources.stockpyl.policies import policy_fields

# Once stockpyl has preprocessed a tree, a service time beyond this stands for no limit.
_UNLIMITED_IN_STOCKPYL = 1e9
_ANY_WAIT = 10**6
# An outside supplier's holding cost, as a share of its customer's. Optimisers refuse stock that is free to hold,
# or too many orders of magnitude cheaper than a backorder.
_NEGLIGIBLE_SHARE = 1e-6


def build_study(items: list[Item], catalog: FieldCatalog, notices: Notices) -> StudyData:
    return _Builder(items, catalog, notices).build()


class _Builder:
    def __init__(self, items: list[Item], catalog: FieldCatalog, notices: Notices) -> None:
        self._items, self._catalog, self._notices = items, catalog, notices
        self._study = StudyData(settings={"periods_per_year": 1})
        self._problems: list[Problem] = []
        self._name_counts: Counter[str] = Counter()
        self._ids: dict[Item, str] = {}
        self._rationing: set[Item] = set()
        self._holding = _holding_costs(items, notices)
        self._usual_factor = _usual_safety_factor(items, notices)

    def build(self) -> StudyData:
        for item in self._items:
            self._ids[item] = self._add_stage(item.name, self._stage_fields(item), item)
        for item in self._items:
            self._add_supply(item)
        if self._problems:
            raise InputError(self._problems)
        return self._study

    def _parsed(self, scope: Scope, fields: Entries, item: Item) -> Entries:
        entered = {name: value for name, value in fields.items() if value is not None}
        try:
            return self._catalog.parse(scope, entered, item.attributes.place)
        except InputError as error:
            self._problems += error.problems
            return {}

    def _add_stage(self, name: str, fields: Entries, item: Item) -> str:
        self._name_counts[name] += 1
        if self._name_counts[name] > 1:
            name = f"{name} ({self._name_counts[name]})"
        return self._study.add_stage(name, self._parsed("stage", fields, item))

    def _add_link(self, source_id: str, target_id: str, fields: Entries, item: Item) -> None:
        self._study.add_link(source_id, target_id, self._parsed("link", fields, item))

    def _stage_fields(self, item: Item) -> Entries:
        attributes, demand = item.attributes, demand_fields(item, self._notices)
        fields: Entries = {
            "lead_time": _times(item)[0],
            "holding_cost": self._holding[item],
            "backorder_cost": attributes.number("stockout_cost"),
            "price": attributes.number("revenue"),
        }
        if item.product:
            fields |= {"item": label(item.product), "location": label(item.node)}
        customer_nodes = {customer.node["index"] for customer in item.customers}
        if item.policy_type and (len(customer_nodes) > 1 or (customer_nodes and demand)):
            # stockpyl serves successors in their listed order, and outside demand last.
            self._rationing.add(item)
            fields |= {"allocation": "priority", "demand_priority": len(successors(item.node)) + 1 if demand else None}
        return fields | demand | policy_fields(item) | self._service_fields(item, has_demand=bool(demand))

    def _service_fields(self, item: Item, *, has_demand: bool) -> Entries:
        fields: Entries = {}
        longest = item.attributes.number("external_outbound_cst")
        if has_demand and self._usual_factor is not None:
            factor = item.attributes.number("demand_bound_constant")
            level = NormalDist().cdf(self._usual_factor if factor is None else factor)
            fields = {"service_level": level, "max_service_time": _ANY_WAIT, "service_time": 0}
        if longest is not None and longest < _UNLIMITED_IN_STOCKPYL:
            # It limits stockpyl's optimiser, whereas its simulation ships at once.
            fields |= {"max_service_time": longest, "service_time": 0 if item.policy_type else None}
        return fields

    def _add_supply(self, item: Item) -> None:
        """Link an item to its suppliers. Outages need a stage between them, unless the only supplier is outside."""
        outage, transit = supply_outage(item, self._notices), _times(item)[1]
        target_id = self._ids[item]
        if outage and (item.inputs or outage.on_arrival):
            target_id = self._add_outage_stage(item, outage, transit)
            transit = transit if outage.on_arrival else 0
            outage = None
        for each in item.inputs:
            fields = {
                "lead_time": transit or None,
                "units": None if each.units == 1 else each.units,
                "priority": each.rank if each.supplier in self._rationing else None,
                "cost": self._freight(item, each),
            }
            self._add_link(self._ids[each.supplier], target_id, fields, item)
        wait = item.attributes.amount("external_inbound_cst")
        if wait or (not item.inputs and (transit or outage)):
            self._add_link(self._add_supplier(item, wait, outage), target_id, {"lead_time": transit or None}, item)

    def _add_supplier(self, item: Item, wait: float, outage: Outage | None) -> str:
        """An outside supplier that holds nothing, and ships each order after `wait` periods."""
        fields: Entries = {"kind": "supplier", "holding_cost": _NEGLIGIBLE_SHARE * self._holding[item], "base_stock": 0}
        if wait:
            fields |= {"lead_time": wait, "fixed_service_time": wait, "service_time": wait}
        if outage:
            fields |= outage.fields
        self._notices.add(
            "A stage is added for the outside supplier of {stages}. Its holding cost is next to nothing, because "
            "stockpyl does not charge for goods on their way from outside.",
            item,
        )
        return self._add_stage(f"Supplier of {item.name}", fields, item)

    def _add_outage_stage(self, item: Item, outage: Outage, transit: float) -> str:
        """A stage that holds nothing and passes the item's inputs on, except while it is down."""
        if outage.on_arrival:
            name, holding, onward = f"Receiving for {item.name}", self._holding[item], None
        else:
            name, holding, onward = f"Shipping to {item.name}", _inputs_holding_cost(item, self._holding), transit
        fields = {"kind": "transport", "holding_cost": holding, "base_stock": 0} | outage.fields
        self._notices.add(
            "A stage that holds no stock is added before {stages} to bear the outages, because a disrupted node in "
            "stockpyl still serves its customers.",
            item,
        )
        stage_id = self._add_stage(name, fields, item)
        self._add_link(stage_id, self._ids[item], {"lead_time": onward or None}, item)
        return stage_id

    def _freight(self, item: Item, supply: Input) -> float | None:
        """What stockpyl charges a unit for its journey, beyond the supplier's holding cost for the transit time."""
        transit, holding, supplier = _times(item)[1], self._holding[supply.supplier], supply.supplier.attributes
        if not transit:
            return None
        stated = supplier.number("in_transit_holding_cost")
        theirs, ours = item.shipping_time * (holding if stated is None else stated), transit * holding
        if math.isclose(theirs, ours):
            return None
        if theirs > ours:
            self._notices.add(
                "The in_transit_holding_cost of goods bound for {stages} is above their supplier's holding cost. The "
                "difference is charged as freight.",
                item,
            )
            return theirs - ours
        if stated is not None and stated < holding:
            self._notices.add(
                "The in_transit_holding_cost of goods bound for {stages} is not read. They are charged at their "
                "supplier's holding cost, which is higher, so the pipeline cost is above stockpyl's.",
                item,
            )
        return None


def _times(item: Item) -> tuple[float, float]:
    """The stage's lead time and its links' transit time. No model of stockpyl's uses both, so they are not added."""
    processing = item.attributes.amount("processing_time")
    if item.transit_time and (item.policy_type or not processing):
        return 0, item.transit_time
    return processing, 0


def _inputs_holding_cost(item: Item, holding: dict[Item, float]) -> float:
    return sum(each.units * holding[each.supplier] for each in item.inputs)


def _holding_costs(items: list[Item], notices: Notices) -> dict[Item, float]:
    """An echelon holding cost is what an item adds to the local holding costs of its inputs."""
    holding: dict[Item, float] = {}
    for item in suppliers_first(items):
        local, echelon = item.attributes.number("local_holding_cost"), item.attributes.number("echelon_holding_cost")
        implied = None if echelon is None else echelon + _inputs_holding_cost(item, holding)
        if local is not None:
            holding[item] = local
            if implied is not None and not math.isclose(local, implied, rel_tol=1e-6):
                notices.add(
                    "The echelon_holding_cost at {stages} disagrees with the local holding costs. The local ones are "
                    "read, as in stockpyl's simulation; its serial optimiser uses the echelon ones.",
                    item,
                )
        elif implied is not None:
            holding[item] = implied
            notices.add(
                "The holding cost at {stages} is the sum of the echelon holding costs up to there. stockpyl's serial "
                "optimiser does the same, but its simulation charges nothing.",
                item,
            )
        else:
            holding[item] = 0
            notices.add(
                "There is no holding cost at {stages}, so it is 0. stockpyl does not save a cost that is a function.",
                item,
            )
    return holding


def _usual_safety_factor(items: list[Item], notices: Notices) -> float | None:
    """For nodes that state none: that of the first sink that does, or else 1. None if no safety stock is placed."""
    factors = {item: item.attributes.number("demand_bound_constant") for item in items}
    if all(factors[item] is None and item.attributes.get("processing_time") is None for item in items):
        return None
    usual = next((factor for item, factor in factors.items() if factor is not None and not item.customers), 1)
    in_force = {item: usual if factor is None else factor for item, factor in factors.items()}
    for item in items:
        if any(in_force[customer] != in_force[item] for customer in item.customers):
            notices.add(
                "The demand_bound_constant at {stages} differs from a customer's. Here, stock upstream follows the "
                "safety factors of the demand that it serves.",
                item,
            )
    return usual
