"""What a network says that a study cannot hold, or that works differently here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from scstudio.core.problems import name_some
from scstudio.files.sources.stockpyl.items import Entries, Item

# fmt: off
_READ = {
    "index", "name", "product_indices", "predecessor_indices", "successor_indices", "successors", "bill_of_materials",
    "local_holding_cost", "echelon_holding_cost", "in_transit_holding_cost", "stockout_cost", "revenue",
    "shipment_lead_time", "order_lead_time", "processing_time", "order_capacity", "initial_inventory_level",
    "external_inbound_cst", "external_outbound_cst", "demand_bound_constant",
    "demand_source", "inventory_policy", "disruption_process",
}
# Bookkeeping, and results that stockpyl works out afresh. Its only supply type is "unlimited", as every source is here.
_WITHOUT_EFFECT = {
    "network", "products", "products_by_index", "predecessors", "is_dummy", "dummy_product",
    "external_supplier_dummy_product", "supply_type", "state_vars", "original_label", "net_demand_mean",
    "net_demand_standard_deviation", "larger_adjacent_node", "larger_adjacent_node_is_downstream",
    "max_replenishment_time",
}
_KNOWN_IN_NETWORK = {"nodes", "products", "local_product_indices", "period", "max_max_replenishment_time"}
_KNOWN_IN_PARTS = {
    "demand_source": {
        "type", "mean", "standard_deviation", "demand_list", "probabilities", "lo", "hi", "n", "p", "round_to_int",
    },
    "inventory_policy": {
        "type", "node", "product", "base_stock_level", "order_quantity", "reorder_point", "order_up_to_level",
    },
    "disruption_process": {
        "random_process_type", "disruption_type", "disruption_probability", "recovery_probability",
        "disruption_state_list", "disrupted",
    },
}
# fmt: on
_PER_PERIOD = "stockpyl's costs are per period, so periods_per_year is 1, and costs 'a year' are for one period."


class Notices:
    """Each sentence is said once, with the names of the items that it concerns in place of `{stages}`."""

    def __init__(self) -> None:
        self._names: dict[str, list[str]] = {_PER_PERIOD: []}

    def add(self, sentence: str, item: Item | None = None) -> None:
        names = self._names.setdefault(sentence, [])
        if item:
            names.append(item.name)

    def sentences(self) -> list[str]:
        return [
            sentence.replace("{stages}", name_some(list(dict.fromkeys(names))))
            for sentence, names in self._names.items()
        ]


def note_differences(network: Entries, items: list[Item], notices: Notices) -> None:
    if unknown := [name for name, value in network.items() if value and name not in _KNOWN_IN_NETWORK]:
        notices.add(f"Not read from the network: {name_some(unknown, 9)}.")
    items_at_node = Counter(item.node["index"] for item in items)
    is_plain_line = all(map(_is_in_plain_line, items))
    for item in items:
        if unread := list(_unread(item)):
            notices.add(f"Not read at {{stages}}: {name_some(unread, 9)}.", item)
        for sentence in (
            *_about_times(item),
            *_about_ordering(item, is_plain_line=is_plain_line),
            *_about_products(item, shares_node=items_at_node[item.node["index"]] > 1),
            *_about_revenue(item),
        ):
            notices.add(sentence, item)


def _unread(item: Item) -> Iterator[str]:
    """Whatever is not known to be read is named, so that an attribute from another version is not lost in silence."""
    for name, value in item.attributes.entries.items():
        if value and name not in _READ and name not in _WITHOUT_EFFECT:
            yield name
    for part, known in _KNOWN_IN_PARTS.items():
        for name, value in item.attributes.part(part).entries.items():
            if value and name not in known and name != "dict_type":
                yield f"{part}.{name}"


def _about_times(item: Item) -> Iterator[str]:
    processing = item.attributes.amount("processing_time")
    if processing and item.transit_time and item.policy_type:
        yield (
            "The processing_time at {stages} is not read. The shipment and order lead times are, as in stockpyl's "
            "simulation."
        )
    elif processing and item.transit_time:
        yield (
            "The shipment_lead_time and order_lead_time at {stages} are not read. The processing time is, as in "
            "stockpyl's safety-stock optimiser."
        )
        return
    elif processing and item.policy_type:
        yield "The processing_time at {stages} is the lead time here. stockpyl's simulation ignores it."
    if item.policy_type and item.attributes.amount("external_inbound_cst"):
        yield "The external_inbound_cst at {stages} delays supply here. stockpyl's simulation ignores it."
    if item.inputs and item.attributes.amount("order_lead_time"):
        yield (
            "The order_lead_time at {stages} is added to the transit time. So the supplier sees orders sooner than in "
            "stockpyl, and the pipeline cost covers that time too."
        )


def _is_in_plain_line(item: Item) -> bool:
    one_for_one = len(item.inputs) <= 1 and len(item.customers) <= 1 and all(each.units == 1 for each in item.inputs)
    return one_for_one and item.policy_type in ("EBS", "BEBS") and not item.attributes.amount("order_lead_time")


def _about_ordering(item: Item, *, is_plain_line: bool) -> Iterator[str]:
    kind = item.policy_type
    if kind == "BEBS":
        yield "The balanced echelon policy at {stages} is read as a plain echelon base-stock policy."
    if kind in ("EBS", "BEBS") and item.customers and not is_plain_line:
        yield (
            "The echelon position at {stages} is the sum of the positions downstream, through the bill of materials. "
            "stockpyl counts stock and goods in transit one for one, so its orders may differ."
        )
    if kind == "rQ":
        yield (
            "The (r, Q) policy at {stages} orders as many lots as lift the position above r. stockpyl orders at most "
            "one a period, which differs if a period's demand exceeds Q."
        )
    has_same_effect = kind == "FQ" or (kind == "BS" and not item.inputs)
    if item.attributes.amount("order_capacity") and not has_same_effect:
        yield (
            "The order_capacity at {stages} limits what is started in a period, and not what is ordered. Suppliers "
            "see the whole order, and its parts wait."
        )


def _about_products(item: Item, *, shares_node: bool) -> Iterator[str]:
    at_node = item.node.get("demand_source") or {}
    if "type" in at_node and at_node["type"] is None and item.attributes.part("demand_source").get("type"):
        yield (
            "The demand at {stages} is the product's. stockpyl 1.0.2 simulates none there, because the node has an "
            "empty demand source of its own."
        )
    if item.spare_suppliers:
        yield "A part for {stages} has several suppliers. Only the first is linked, as stockpyl orders only from it."
    if item.bill_of_materials.keys() - {each.supplier.product_index for each in item.inputs}:
        yield "The bill of materials of {stages} has a part that no predecessor supplies. As in stockpyl, it is unused."
    for each in item.inputs:
        if any(other is not item and other.node is item.node for other in each.supplier.customers):
            yield (
                "A part for {stages} goes into several products at one node. Here each product orders and keeps its "
                "own, with its own lead time; stockpyl pools them, so costs may differ when the part is short."
            )
    if shares_node and item.attributes.part("disruption_process").get("random_process_type"):
        yield "Outages strike {stages} separately. In stockpyl, all of a node's products are disrupted together."


def _about_revenue(item: Item) -> Iterator[str]:
    if item.attributes.amount("revenue"):
        yield "The revenue at {stages} is read as a price. It counts in profit here; stockpyl takes it off its cost."
        if item.customers:
            yield "Shipments from {stages} to other stages earn no revenue here, whereas in stockpyl they do."
