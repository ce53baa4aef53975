"""A disruption process as an outage on the way to a node.

A disrupted node in stockpyl goes on serving its customers from stock, and only its supply stops. A stage that is down
here ships nothing, so the outage cannot be the node's own.
"""

from __future__ import annotations

from typing import NamedTuple

from scstudio.core.problems import quote
from scstudio.files.sources.stockpyl.items import Attributes, Entries, Item
from scstudio.files.sources.stockpyl.notices import Notices

_TYPES = ("OP", "SP", "TP", "RP")  # a pause of orders, shipments, transit or receipts


class Outage(NamedTuple):
    """It stops goods either before they leave or `on_arrival`."""

    chance: float
    length: float
    on_arrival: bool

    @property
    def fields(self) -> Entries:
        return {"outage_chance": self.chance, "outage_length": self.length}


def supply_outage(item: Item, notices: Notices) -> Outage | None:
    process = item.attributes.part("disruption_process")
    kind = process.get("disruption_type") or "OP"
    if kind not in _TYPES:
        raise process.refusal("disruption_type", f"{quote(kind)} is not known.", "Choose from OP, SP, TP and RP.")
    chance, recovery = _transition_chances(process, item, notices)
    if not chance:
        return None
    if (kind == "SP" and not item.inputs) or (kind == "TP" and not item.transit_time):
        notices.add("The disruptions at {stages} are not read: in stockpyl they have no shipments to pause.", item)
        return None
    if not recovery:
        notices.add("The disruption at {stages} is not read, because it never ends and an outage must.", item)
        return None
    if process.get("random_process_type") == "E":
        notices.add(
            "The list of disrupted periods at {stages} is read as random outages with the same mean length and share "
            "of the time. Their dates are lost, and random outages usually cost more than regular ones.",
            item,
        )
    elif process.get("disrupted"):
        notices.add("The disruption under way at {stages} is not read: a run starts with no outage.", item)
    if kind == "OP" and (item.inputs or item.policy_type != "BS"):
        notices.add(
            "A disruption at {stages} pauses orders in stockpyl. Here orders are still placed and the supplier sees "
            "them, but their shipment waits, so the recovery is quicker and may cost less.",
            item,
        )
    if kind == "TP" and item.transit_time > 1:
        notices.add(
            "A disruption at {stages} halts all goods in transit in stockpyl. Here it halts only those yet to leave.",
            item,
        )
    return Outage(chance, 1 / recovery, on_arrival=kind == "RP")


def _transition_chances(process: Attributes, item: Item, notices: Notices) -> tuple[float, float]:
    """The chance in a period that a disruption starts, and that it ends."""
    kind, listed = process.get("random_process_type"), process.get("disruption_state_list")
    if kind == "M":
        return _probability(process, "disruption_probability"), _probability(process, "recovery_probability")
    if kind == "E":
        return _fitted_chances([bool(state) for state in (listed if isinstance(listed, list) else [listed])])
    if kind is not None:
        raise process.refusal("random_process_type", f"{quote(kind)} is not known.", "Choose M or E.")
    if listed or process.get("disruption_probability"):
        notices.add("The disruptions at {stages} have no random_process_type, so as in stockpyl none happens.", item)
    return 0, 0


def _probability(process: Attributes, name: str) -> float:
    if (value := process.amount(name)) > 1:
        raise process.refusal(name, f"{value:g} is not a possible probability.", "Enter a number from 0 to 1.")
    return value


def _fitted_chances(disrupted: list[bool]) -> tuple[float, float]:
    """The list repeats, so its first period follows its last."""
    periods_down = disrupted.count(True)
    if not periods_down:
        return 0, 0
    if all(disrupted):
        return 1, 0
    starts = sum(1 for period, down in enumerate(disrupted) if down and not disrupted[period - 1])
    return starts / (len(disrupted) - periods_down), starts / periods_down
