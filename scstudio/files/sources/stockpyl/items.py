"""stockpyl's nodes and products as items: one for each product at each node, with its attributes and its inputs."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from scstudio.core.problems import InputError, Problem, name_some, quote

Entries = dict[str, Any]


@dataclass
class Attributes:
    """Named values from the file. `place` names their owner in messages."""

    entries: Entries
    place: str

    def get(self, name: str) -> Any:
        return self.entries.get(name)

    def number(self, name: str) -> float | None:
        value = self.get(name)
        if value is not None and (isinstance(value, bool) or not isinstance(value, int | float)):
            raise self.refusal(name, f"{quote(value)} is not a number.", "Enter a number, or null.")
        return value

    def amount(self, name: str) -> float:
        """A time, cost or quantity, where blank means 0."""
        value = self.number(name) or 0
        if value < 0:
            raise self.refusal(name, f"{value:g} is negative.", "Enter 0 or more.")
        return value

    def required(self, name: str) -> float:
        value = self.number(name)
        if value is None:
            raise self.refusal(name, "It is blank.", "Enter a number.")
        return value

    def part(self, name: str) -> Attributes:
        """The demand source, inventory policy or disruption process."""
        return Attributes(unprefixed(self.get(name) or {}), f"{self.place}, {name}")

    def refusal(self, name: str, message: str, mend: str) -> InputError:
        return InputError(Problem(message, mend, f"{self.place}, {name}"))


class Input(NamedTuple):
    """`rank` is the customer's place, from 1, in the order in which the supplier serves its successors."""

    supplier: Item
    units: float
    rank: int


@dataclass(eq=False)
class Item:
    """`product` is None at a node that has no products of its own. `spare_suppliers` are never ordered from."""

    name: str
    node: Entries
    product: Entries | None
    attributes: Attributes
    inputs: list[Input] = field(default_factory=list, repr=False)
    customers: list[Item] = field(default_factory=list, repr=False)
    spare_suppliers: list[Item] = field(default_factory=list, repr=False)

    @property
    def product_index(self) -> int | None:
        return self.product["index"] if self.product else None

    @property
    def bill_of_materials(self) -> dict[int, float]:
        listed = (self.product or {}).get("bill_of_materials") or {}
        bill = Attributes(listed, f"{self.attributes.place}, bill_of_materials")
        return {int(part): bill.amount(part) for part in listed if bill.amount(part)}

    @property
    def policy_type(self) -> Any:
        return self.attributes.part("inventory_policy").get("type")

    @property
    def shipping_time(self) -> float:
        return self.attributes.amount("shipment_lead_time")

    @property
    def transit_time(self) -> float:
        """An order that reaches the supplier late has the same effect on stock as goods that arrive late."""
        return self.shipping_time + self.attributes.amount("order_lead_time")


def unprefixed(entries: Entries) -> Entries:
    """Versions of stockpyl differ in which keys start with an underscore."""
    return {key.lstrip("_"): value for key, value in entries.items()}


def label(owner: Entries) -> str:
    """The name of a node or a product."""
    return str(owner.get("name") or owner["index"])


def successors(node: Entries) -> list[int]:
    return _indices(node.get("successor_indices") or node.get("successors"))


def read_items(network: Entries, place: str) -> list[Item]:
    """In the file's order, with their inputs."""
    nodes = [unprefixed(node) for node in network["nodes"]]
    products = {each["index"]: each for each in map(unprefixed, network.get("products") or ())}
    name_counts = Counter(map(label, nodes))
    by_node: dict[int, list[Item]] = {}
    for node in nodes:
        if node["index"] in by_node:
            raise InputError(Problem(f"Two nodes have the index {quote(node['index'])}.", "Change one.", place))
        name = label(node) if name_counts[label(node)] == 1 else f"{label(node)} ({node['index']})"
        by_node[node["index"]] = _items_at(node, name, products, f"{place}, node {quote(name)}")

    predecessors: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for node in nodes:
        for rank, successor in enumerate(successors(node), 1):
            if successor not in by_node:
                message, mend = f"There is no node {quote(successor)}.", "Add it, or remove it from the successors."
                raise InputError(Problem(message, mend, f"{place}, node {quote(label(node))}"))
            predecessors[successor].append((node["index"], rank))
    for node in nodes:
        listed = {index: position for position, index in enumerate(_indices(node.get("predecessor_indices")))}
        for index, rank in sorted(predecessors[node["index"]], key=lambda each: listed.get(each[0], len(listed))):
            _connect(by_node[index], by_node[node["index"]], rank)
    return [item for items in by_node.values() for item in items]


def suppliers_first(items: list[Item]) -> list[Item]:
    graph = {item: [each.supplier for each in item.inputs] for item in items}
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        loop = error.args[1][1:]
        message = f"There is a loop through {name_some([item.name for item in loop], 9)}."
        raise InputError(Problem(message, "Remove one of its edges.", loop[0].attributes.place)) from None


def _indices(listed: Any) -> list[int]:
    """A set is saved as a mapping."""
    return list(listed["elements"] if isinstance(listed, dict) else listed or ())


def _items_at(node: Entries, name: str, products: dict[int, Entries], place: str) -> list[Item]:
    indices = _indices(node.get("product_indices"))
    own = [index for index in indices if index >= 0]  # stockpyl's placeholder products are negative
    if not own:
        placeholder = products.get(indices[0], {"index": indices[0]}) if indices else {}
        return [Item(name, node, None, Attributes(_in_force(node, placeholder), place))]
    if missing := [str(index) for index in own if index not in products]:
        raise InputError(Problem(f"There is no product {name_some(missing)}.", "Add it to the products.", place))
    items = []
    name_counts = Counter(label(products[index]) for index in own)
    for index in own:
        product = products[index]
        product_name = label(product) if name_counts[label(product)] == 1 else f"{label(product)} ({index})"
        attributes = Attributes(_in_force(node, product), f"{place}, product {quote(product_name)}")
        items.append(Item(f"{product_name} at {name}", node, product, attributes))
    return items


def _in_force(node: Entries, product: Entries) -> Entries:
    """The node's value for this product, or else the node's value for all, or else the product's."""
    values = dict(product)
    for name, value in node.items():
        own = value.get(str(product.get("index"))) if _is_by_product(value) else value
        if not _is_blank(name, own) or name not in values:
            values[name] = own
    return values


def _is_by_product(value: Any) -> bool:
    return isinstance(value, dict) and all(key == "dict_type" or key.lstrip("-").isdecimal() for key in value)


def _is_blank(name: str, value: Any) -> bool:
    """Every node is saved with a policy and a demand source, even where they say nothing."""
    if value is not None and name in ("inventory_policy", "demand_source"):
        return all(unprefixed(value).get(key) is None for key in ("type", "mean", "standard_deviation"))
    return value is None


def _connect(suppliers: list[Item], customers: list[Item], rank: int) -> None:
    """Where no bill of materials relates two nodes, each product needs one of each of the predecessor's."""
    bills = [customer.bill_of_materials for customer in customers]
    related = any(supplier.product_index in bill for bill in bills for supplier in suppliers)
    for customer, bill in zip(customers, bills, strict=True):
        for supplier in suppliers:
            part = supplier.product_index
            if related and part not in bill:
                continue
            if part is not None and any(each.supplier.product_index == part for each in customer.inputs):
                customer.spare_suppliers.append(supplier)
            else:
                customer.inputs.append(Input(supplier, 1 if part is None else bill.get(part, 1), rank))
                supplier.customers.append(customer)
