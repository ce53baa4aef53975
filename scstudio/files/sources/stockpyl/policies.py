"""An inventory policy, with its capacity and opening stock, as a stage's fields."""

from __future__ import annotations

from scstudio.core.problems import quote
from scstudio.files.sources.stockpyl.items import Attributes, Entries, Item

_POLICIES: dict[str | None, tuple[str | None, dict[str, str]]] = {
    None: (None, {"base_stock_level": "base_stock"}),
    "BS": (None, {"base_stock_level": "base_stock"}),
    "EBS": ("echelon-base-stock", {"base_stock_level": "echelon_base_stock"}),
    "BEBS": ("echelon-base-stock", {"base_stock_level": "echelon_base_stock"}),
    "sS": ("min-max", {"reorder_point": "reorder_point", "order_up_to_level": "order_up_to"}),
    "rQ": ("fixed-quantity", {"reorder_point": "reorder_point", "order_quantity": "order_quantity"}),
    "FQ": ("build-to-plan", {}),
}


def policy_fields(item: Item) -> Entries:
    policy, kind = item.attributes.part("inventory_policy"), item.policy_type
    if kind not in _POLICIES:
        raise policy.refusal("type", f"{quote(kind)} is not a policy.", "Choose from BS, sS, rQ, FQ, EBS and BEBS.")
    name, parameters = _POLICIES[kind]
    capacity = item.attributes.amount("order_capacity") or None  # to stockpyl, 0 is no limit
    opening = item.attributes.number("initial_inventory_level")
    fields: Entries = {ours: policy.number(theirs) for theirs, ours in parameters.items()}
    if kind == "FQ":
        quantity = policy.required("order_quantity")
        fields["build_plan"] = [min(quantity, capacity or quantity)]
    return fields | {
        "policy": name,
        "capacity": capacity,
        "initial_stock": _usual_opening_stock(policy) if opening is None else opening,
    }


def _usual_opening_stock(policy: Attributes) -> float | None:
    """What the policy orders at a position of 0. Under a base-stock policy, a blank already means that."""
    kind = policy.get("type")
    if kind in ("EBS", "BEBS"):
        return policy.number("base_stock_level")
    if kind in ("sS", "rQ") and (policy.number("reorder_point") or 0) < 0:
        return 0
    if kind == "sS":
        return policy.number("order_up_to_level")
    return policy.number("order_quantity") if kind in ("rQ", "FQ") else None
