"""Networks saved by the stockpyl library, as JSON. Its costs are per period, so a "year" here is one period."""

from __future__ import annotations

import math
from pathlib import Path
from statistics import NormalDist
from typing import Any

from scstudio.core.formats import ImportContext
from scstudio.core.graph import loop_problems
from scstudio.core.problems import InputError, Problem, did_you_mean, name_some, quote
from scstudio.core.study import StudyData
from scstudio.files.limits import read_limited
from scstudio.files.safe_json import parse_json

_Node = dict[str, Any]
_SAME = {
    "local_holding_cost": "holding_cost",
    "stockout_cost": "backorder_cost",
    "revenue": "price",
    "order_capacity": "capacity",
    "initial_inventory_level": "initial_stock",
}
_POLICIES = {
    "BS": ("base-stock", {"base_stock_level": "base_stock"}),
    "EBS": ("echelon-base-stock", {"base_stock_level": "echelon_base_stock"}),
    "BEBS": ("echelon-base-stock", {"base_stock_level": "echelon_base_stock"}),
    "sS": ("min-max", {"reorder_point": "min-max.reorder_point", "order_up_to_level": "order_up_to"}),
    "rQ": ("fixed-quantity", {"reorder_point": "fixed-quantity.reorder_point", "order_quantity": "order_quantity"}),
    "FQ": ("build-to-plan", {}),
}
_NOT_CARRIED = (
    "in_transit_holding_cost",
    "local_holding_cost_function",
    "stockout_cost_function",
    "initial_orders",
    "initial_shipments",
    "units_required",
)
_MOST_TABLE_VALUES = 1000


def read(path: Path, context: ImportContext) -> StudyData:
    document = parse_json(read_limited(path), path.name, "Save it again from stockpyl.")
    try:
        name, data = _chosen_instance(document, path, context)
        return _convert(
            name, [_unprefixed(node) for node in _unprefixed(data)["nodes"]], f"{path.name}, {quote(name)}", context
        )
    except (KeyError, TypeError, AttributeError, ValueError, IndexError, OverflowError) as error:
        message = f"It is not a stockpyl network ({type(error).__name__}: {quote(error)})."
        raise InputError(Problem(message, "Choose a file that stockpyl's save_instance wrote.", path.name)) from error


def _unprefixed(entries: dict[str, Any]) -> dict[str, Any]:
    """Versions of stockpyl differ in which keys start with an underscore."""
    return {key.lstrip("_"): value for key, value in entries.items()}


def _chosen_instance(document: Any, path: Path, context: ImportContext) -> tuple[str, Any]:
    if "instances" not in document:
        return path.stem, document
    networks = {each["name"]: each["data"] for each in document["instances"] if "nodes" in _unprefixed(each["data"])}
    names = context.choices["instance"] = list(networks)
    asked = context.options.get("instance") or (names[0] if len(names) == 1 else "")
    if asked not in networks:
        message = f"There is no network called {quote(asked)}." if asked else f"The file holds {len(names)} networks."
        mend = (
            f"{did_you_mean(asked, names)}Choose one with the option 'instance' (--with instance=NAME): "
            f"{name_some(names, 30)}."
        )
        raise InputError(Problem(message, mend, path.name))
    return asked, networks[asked]


def _convert(title: str, nodes: list[_Node], place: str, context: ImportContext) -> StudyData:
    study, ids = StudyData(title=title, settings={"periods_per_year": 1}), {}
    problems: list[Problem] = []
    names = [str(node.get("name") or node["index"]) for node in nodes]
    factors = [node["demand_bound_constant"] for node in nodes if node.get("demand_bound_constant") is not None]

    def add(name: str, fields: dict[str, Any]) -> str:
        try:
            return study.add_stage(name, context.catalog.parse("stage", fields, f"{place}, node {quote(name)}"))
        except InputError as error:
            problems.extend(error.problems)
            return study.add_stage(name)

    for node, name in zip(nodes, names, strict=True):
        name = name if names.count(name) == 1 else f"{name} ({node['index']})"
        ids[node["index"]] = add(name, _fields(node, factors))
        if waits := node.get("external_inbound_cst"):
            # An outside supplier that always quotes this time, and holds nothing.
            outside = {
                "kind": "supplier",
                "lead_time": waits,
                "fixed_service_time": waits,
                "service_time": waits,
                "holding_cost": 0,
                "base_stock": 0,
            }
            study.add_link(add(f"Supplier of {name}", outside), ids[node["index"]])
    for node in nodes:
        for successor in node.get("successor_indices") or node.get("successors") or ():
            study.add_link(ids[node["index"]], ids[successor])
    if problems := problems + loop_problems(study):
        raise InputError(problems)
    context.notices += _notices(nodes, factors)
    return study


def _fields(node: _Node, factors: list[float]) -> dict[str, Any]:
    fields = {ours: node.get(theirs) for theirs, ours in _SAME.items()}
    times = (
        [node.get("processing_time")]
        if node.get("processing_time") is not None
        else [node.get("shipment_lead_time"), node.get("order_lead_time")]
    )
    fields["lead_time"] = sum(filter(None, times))
    demand = _demand(_unprefixed(node.get("demand_source") or {}))
    longest = node.get("external_outbound_cst")
    if longest is not None and longest < 1e9:
        fields["max_service_time"] = longest
    elif demand and factors:  # stockpyl's customers then wait for ever
        fields["max_service_time"], fields["service_time"] = 10**6, 0
    if demand and factors:
        fields["service_level"] = NormalDist().cdf(node.get("demand_bound_constant") or factors[0])
    policy = _unprefixed(node.get("inventory_policy") or {})
    if policy.get("type") in _POLICIES:
        name, parameters = _POLICIES[policy["type"]]
        fields |= {"policy": None if name == "base-stock" else name} | {
            ours: policy.get(theirs) for theirs, ours in parameters.items()
        }
        fields["build_plan"] = [policy["order_quantity"]] if policy["type"] == "FQ" else None
    outage = _unprefixed(node.get("disruption_process") or {})
    if outage.get("disruption_probability") and outage.get("recovery_probability"):
        fields |= {
            "outage_chance": outage["disruption_probability"],
            "outage_length": 1 / outage["recovery_probability"],
        }
    return {name: value for name, value in (fields | demand).items() if value is not None}


def _demand(source: dict[str, Any]) -> dict[str, Any]:
    mean, std, kind = source.get("mean"), source.get("standard_deviation"), source.get("type")
    if kind == "P":
        return {"demand_mean": mean, "demand_distribution": "poisson"}
    if kind == "UC":
        return {"demand_distribution": f"uniform {source['lo']} {source['hi']}"}
    if kind == "UD" and source["hi"] - source["lo"] < _MOST_TABLE_VALUES:
        return {
            "demand_distribution": "table " + " ".join(f"{each}:1" for each in range(source["lo"], source["hi"] + 1))
        }
    if kind == "CD":
        return {
            "demand_distribution": "table "
            + " ".join(f"{a}:{b}" for a, b in zip(source["demand_list"], source["probabilities"], strict=True))
        }
    if kind == "NB":
        mean = source["n"] * (1 - source["p"]) / source["p"]
        return {
            "demand_mean": mean,
            "demand_std": math.sqrt(mean / source["p"]),
            "demand_distribution": "negative-binomial",
        }
    if kind == "D":
        return {
            "demand_history": source["demand_list"]
            if isinstance(source["demand_list"], list)
            else [source["demand_list"]]
        }
    return {"demand_mean": mean, "demand_std": std} if mean is not None or std is not None else {}


def _notices(nodes: list[_Node], factors: list[float]) -> list[str]:
    notices = ["stockpyl's costs are per period, so periods_per_year is 1, and costs 'a year' are for one period."]
    if unused := [name for name in _NOT_CARRIED if any(node.get(name) for node in nodes)]:
        notices.append(f"These are not carried over: {name_some(unused, 9)}.")
    if len(set(factors)) > 1:
        notices.append(
            "Safety factors differ between nodes. Here, stock upstream follows the factors of the demand "
            "that it serves."
        )
    if any(len(node.get("product_indices") or ()) > 1 for node in nodes):
        notices.append("A node has several products. Only the node's own values are read.")
    if any((node.get("inventory_policy") or {}).get("type") == "BEBS" for node in nodes):
        notices.append("The balanced echelon policy is read as a plain echelon base-stock policy.")
    return notices
