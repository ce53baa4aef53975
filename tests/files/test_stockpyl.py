"""The networks here are written in stockpyl's layout. Expected costs are worked out by hand or from a textbook."""

import json
from statistics import NormalDist

import pytest

import scstudio
from scstudio.core.fields.distributions import parse_distribution
from tests.support import refusal


def node(index, time, holding, successors, **more):
    own = {"index": index, "processing_time": time, "local_holding_cost": holding, "successor_indices": successors}
    return own | {"demand_bound_constant": 2} | more


def line(wait):
    demand = {"_type": "N", "_mean": 50, "_standard_deviation": 10}
    shop = node(1, 1, 4, [], demand_source=demand, external_outbound_cst=0)
    return {"_nodes": [node(2, 8, 1, [1], external_inbound_cst=wait), shop]}


def base_stock(level):
    return {"type": "BS", "base_stock_level": level}


def replayed(*demands):
    return {"type": "D", "demand_list": list(demands)}


def stocked(index, time, holding, level, successors=(), **more):
    own = {"_index": index, "shipment_lead_time": time, "local_holding_cost": holding}
    return own | {"_inventory_policy": base_stock(level), "_successor_indices": list(successors)} | more


def depot_and_shop(depot=None, shop=None):
    """Demand is 10 a period. The depot ends each with 5 units at 1, the shop with 4 at 3, and 20 are between them."""
    return [
        stocked(2, 3, 1, 35, [1]) | (depot or {}),
        stocked(1, 2, 3, 24, demand_source=replayed(10), stockout_cost=20) | (shop or {}),
    ]


def markov(kind, start=0.1, end=0.5):
    chances = {"disruption_probability": start, "recovery_probability": end}
    return {"disruption_process": {"random_process_type": "M", "disruption_type": kind} | chances}


def textbook_line():
    """Example 6.1 of Snyder and Shen's Fundamentals of Supply Chain Theory, whose least cost is 47.65."""
    demand = {"type": "N", "mean": 5, "standard_deviation": 1}
    shop = stocked(1, 1, 7, 6.49, demand_source=demand, stockout_cost=37.12)
    return [stocked(3, 2, 2, 10.69, [2]), stocked(2, 1, 4, 5.53, [1]), shop]


def simulated(study, periods=40):
    return study.run("simulation", {"periods": periods, "replications": 1}, in_process=True).metrics


def entered(study, stage):
    """By bare name, whichever model owns the field."""
    return {key.rpartition(".")[2]: value for key, value in study.stage(stage).items()}


@pytest.fixture
def opened(tmp_path):
    def open_network(nodes, products=(), **more):
        (tmp_path / "a.json").write_text(json.dumps({"_nodes": nodes, "_products": products} | more))
        return scstudio.open_study(tmp_path / "a.json")

    return open_network


@pytest.fixture
def instances(tmp_path):
    listed = [{"name": "prompt", "data": line(0)}, {"name": "slow", "data": line(1)}, {"name": "eoq", "data": {"h": 1}}]
    (tmp_path / "a.json").write_text(json.dumps({"instances": listed}))
    return tmp_path / "a.json"


@pytest.mark.parametrize(("name", "upstream"), [("prompt", 8), ("slow", 9)])
def test_costs_are_per_period(instances, name, upstream):
    best = min(20 * ((upstream - quoted) ** 0.5 + 4 * (quoted + 1) ** 0.5) for quoted in range(upstream + 1))
    result = scstudio.open_study(instances, instance=name).run("safety-stock", in_process=True)
    assert result.metrics["safety_stock_cost"] == pytest.approx(best)


def test_a_choice_is_asked_for_and_other_json_is_refused(instances):
    assert "2 networks" in refusal(scstudio.open_study, instances)
    for text in ('{"a": 1}', "[" * 100_000, "3"):
        instances.write_text(text)
        assert refusal(scstudio.open_study, instances).startswith("a.json")


def test_the_safety_factor_is_one_where_none_is_given(opened):
    demand = {"type": "N", "mean": 50, "standard_deviation": 10}
    shop = node(1, 4, 3, [], demand_source=demand, external_outbound_cst=0, demand_bound_constant=None)
    result = opened([shop]).run("safety-stock", in_process=True)
    assert result.metrics["safety_stock_cost"] == pytest.approx(3 * 10 * 4**0.5)


def test_the_textbook_line_simulates_at_its_cost(opened):
    assert simulated(opened(textbook_line()), 400_000)["total_cost"] == pytest.approx(47.65, abs=0.25)


def test_the_textbook_line_can_be_optimised(opened):
    result = opened(textbook_line()).run("serial-base-stock", in_process=True)
    assert result.metrics["cost"] + result.metrics["in_transit_cost"] == pytest.approx(47.65, abs=0.05)


@pytest.mark.parametrize(
    ("depot", "shop", "cost"),
    [
        ({}, {}, 5 + 12 + 20),
        ({"in_transit_holding_cost": 2.5}, {}, 5 + 12 + 50),
        ({"shipment_lead_time": 1, "order_lead_time": 2}, {}, 37),
        ({"order_capacity": 0}, {}, 37),
        ({}, {"external_outbound_cst": 2}, 37),
        ({}, {"processing_time": 9}, 37),
        ({"local_holding_cost": None, "echelon_holding_cost": 1}, {}, 37),
        ({}, {"local_holding_cost": None, "echelon_holding_cost": 2}, 37),
        # Positions after ordering go 60, 50, 40, so 30, 20 and 10 are left three periods later.
        ({"_inventory_policy": {"type": "sS", "reorder_point": 35, "order_up_to_level": 60}}, {}, 20 + 32),
        ({"_inventory_policy": {"type": "rQ", "reorder_point": 35, "order_quantity": 20}}, {}, 15 + 32),
        ({"_inventory_policy": {"type": "EBS", "base_stock_level": 59}}, {}, 37),
        ({"_inventory_policy": {"type": "FQ", "order_quantity": 10}, "initial_inventory_level": 35}, {}, 37),
    ],
)
def test_steady_costs(opened, depot, shop, cost):
    assert simulated(opened(depot_and_shop(depot, shop)), 60)["total_cost"] == pytest.approx(cost, abs=1e-3)


def test_opening_stock_is_what_the_policy_would_first_order(opened):
    policy = {"type": "sS", "reorder_point": 35, "order_up_to_level": 60}
    assert entered(opened(depot_and_shop({"_inventory_policy": policy})), "2")["initial_stock"] == 60


def test_scarce_stock_goes_to_successors_in_their_order(opened):
    """The depot is always 6 short. The shop listed last bears it all, and so do its customers."""
    shops = [stocked(index, 0, 0, 0, demand_source=replayed(10), stockout_cost=index) for index in (1, 2)]
    assert simulated(opened([stocked(3, 1, 0, 14, [2, 1]), *shops]))["total_cost"] == pytest.approx(6 * 1)


def bicycles(**cart):
    products = [
        {"_index": 1, "name": "Wheel", "local_holding_cost": 1, "_inventory_policy": base_stock(25)},
        {"_index": 2, "name": "Board", "local_holding_cost": 2, "_inventory_policy": base_stock(10)},
        {"_index": 3, "name": "Bicycle", "echelon_holding_cost": 8, "_bill_of_materials": {"1": 2}},
        {"_index": 4, "name": "Cart", "local_holding_cost": 99, "_bill_of_materials": {"2": 3}} | cart,
    ]
    by_product = {"dict_type": "product_keyed_attribute"}
    works = {"_index": 1, "name": "Works", "_product_indices": [1, 2], "_successor_indices": [2]}
    works |= {"shipment_lead_time": 2, "_inventory_policy": {"type": None, "node": 1}}
    shop = {"_index": 2, "name": "Shop", "_product_indices": [3, 4], "shipment_lead_time": 1}
    shop |= {
        "local_holding_cost": {"4": 7},
        "demand_source": {"3": replayed(5), "4": replayed(1)} | by_product,
        "_inventory_policy": {"3": base_stock(8), "4": base_stock(3)} | by_product,
    }
    return [works, shop], products


def test_each_product_is_a_stage_with_its_bill_of_materials(opened):
    study = opened(*bicycles())
    assert study.link("Wheel at Works", "Bicycle at Shop")["units"] == 2
    assert ("Wheel at Works", "Cart at Shop") not in study.links
    on_hand = (25 - 20) * 1 + (10 - 6) * 2 + (8 - 5) * (8 + 2 * 1) + (3 - 1) * 7
    assert simulated(study)["total_cost"] == pytest.approx(on_hand + 10 * 1 + 3 * 2)


def test_without_a_bill_of_materials_a_product_needs_one_of_each(opened):
    nodes, products = bicycles(_bill_of_materials={})
    products[2]["_bill_of_materials"] = {}
    study = opened(nodes, products)
    assert [study.link(f"{part} at Works", "Cart at Shop").get("units", 1) for part in ("Wheel", "Board")] == [1, 1]


def test_a_part_is_ordered_from_its_first_supplier(opened):
    (works, shop), products = bicycles()
    study = opened([works, works | {"_index": 3, "name": "Annex"}, shop | {"_predecessor_indices": [3, 1]}], products)
    assert [source for source, target in study.links if target == "Cart at Shop"] == ["Board at Annex"]
    assert "several suppliers" in " ".join(study.notices)


@pytest.mark.parametrize(
    ("bill", "words"), [({"2": 3, "1": 4}, "several products at one node"), ({"2": 3, "9": 1}, "no predecessor")]
)
def test_notices_about_parts(opened, bill, words):
    assert any(
        words in each and "'Cart at Shop'" in each for each in opened(*bicycles(_bill_of_materials=bill)).notices
    )


@pytest.mark.parametrize(("kind", "from_outside"), [("OP", True), ("RP", True), ("SP", False), ("RP", False)])
def test_a_disrupted_node_serves_its_customers_from_stock(opened, kind, from_outside):
    """With a stock for 2 more periods, backorders start in an outage's third. Its nth has a chance of 0.5^n / 6."""
    shop = stocked(1, 1, 0, 30, demand_source=replayed(10), stockout_cost=1, **markov(kind))
    study = opened([shop] if from_outside else [stocked(2, 0, 0, 0, [1]), shop])
    backorders = sum(10 * (n - 2) * 0.5**n / 6 for n in range(3, 60))
    assert simulated(study, 1_000_000)["total_cost"] == pytest.approx(backorders, rel=0.05)


def test_goods_held_up_are_charged_at_the_suppliers_holding_cost(opened):
    """10 units are in transit, and in an outage's nth period 10 n more are waiting."""
    shop = stocked(1, 1, 0, 500, demand_source=replayed(10), **markov("SP"))
    waiting = sum(10 * n * 0.5**n / 6 for n in range(1, 60))
    metrics = simulated(opened([stocked(2, 0, 2, 0, [1]), shop]), 1_000_000)
    assert metrics["total_cost"] == pytest.approx(2 * (10 + waiting), rel=0.02)


def test_a_list_of_disruptions_keeps_their_length_and_share_of_time(opened):
    """The list repeats, so it holds one outage of 3 periods and one of 1."""
    process = {"random_process_type": "E", "disruption_state_list": [1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 1]}
    study = opened(depot_and_shop({"disruption_process": process}))
    supplier = entered(study, "Supplier of 2")
    assert (supplier["outage_chance"], supplier["outage_length"]) == pytest.approx((2 / 8, 2))
    assert "dates are lost" in " ".join(study.notices)


@pytest.mark.parametrize(
    ("source", "mean", "variance"),
    [
        ({"type": "P", "mean": 9}, 9, 9),
        ({"type": "NB", "n": 4, "p": 0.25}, 12, 48),
        ({"type": "UD", "lo": 1, "hi": 6}, 3.5, 35 / 12),
        ({"type": "UC", "lo": 2, "hi": 8}, 5, 3),
        ({"type": "UC", "lo": 0, "hi": 2, "round_to_int": True}, 1, 0.5),
        ({"type": "CD", "demand_list": [0, 10], "probabilities": [0.8, 0.2]}, 2, 16),
        ({"type": "N", "mean": 30, "standard_deviation": 2, "round_to_int": True}, 30, 4 + 1 / 12),
    ],
)
def test_demand_distributions(opened, source, mean, variance):
    shop = entered(opened(depot_and_shop(shop={"demand_source": source})), "1")
    distribution = parse_distribution(str(shop["demand_distribution"]))
    moments = distribution.moments(shop.get("demand_mean"), shop.get("demand_std"))
    assert moments == pytest.approx((mean, variance**0.5))


def test_a_safety_factor_of_zero_is_not_blank(opened):
    nodes = line(0)["_nodes"]
    nodes[1]["demand_bound_constant"] = 0
    study = opened(nodes)
    assert study.stage("1")["service_level"] == NormalDist().cdf(0)
    assert "demand_bound_constant at '2' differs" in " ".join(study.notices)


@pytest.mark.parametrize(
    ("depot", "shop", "words"),
    [
        ({"initial_orders": 5, "initial_shipments": 5}, {}, "at '2': 'initial_orders' and 'initial_shipments'"),
        ({}, {"stockout_cost_function": "f"}, "at '1': 'stockout_cost_function'"),
        ({"units_required": 2}, {}, "at '2': 'units_required'"),
        ({"shelf_life": 4}, {}, "at '2': 'shelf_life'"),
        ({}, {"demand_source": replayed(1) | {"trend": 2}}, "at '1': 'demand_source.trend'"),
        ({"local_holding_cost": None}, {}, "no holding cost at '2'"),
        ({}, {"echelon_holding_cost": 3}, "echelon_holding_cost at '1' disagrees"),
        ({"in_transit_holding_cost": 0}, {}, "in_transit_holding_cost of goods bound for '1' is not read"),
        ({}, {"order_lead_time": 1}, "order_lead_time at '1'"),
        ({}, {"processing_time": 1}, "processing_time at '1' is not read"),
        ({}, {"processing_time": 1, "_inventory_policy": None}, "order_lead_time at '1' are not read"),
        ({}, {"order_capacity": 12}, "order_capacity at '1'"),
        ({"revenue": 2}, {}, "from '2' to other stages earn no revenue"),
        ({"_inventory_policy": {"type": "BEBS", "base_stock_level": 9}}, {}, "balanced echelon policy at '2'"),
        ({}, {"demand_source": {"type": "N", "mean": 2, "standard_deviation": 2}}, "at '1' would often be negative"),
        ({}, {"demand_source": {"type": "UD", "lo": 0, "hi": 5000}}, "at '1' has too wide a range"),
        ({}, {"demand_source": {"type": "UD", "lo": 0, "hi": 4, "mean": 3}}, "mean at '1' is not read"),
        ({}, markov("OP"), "at '1' pauses orders"),
        ({}, markov("TP"), "at '1' halts all goods in transit"),
        (markov("SP"), {}, "disruptions at '2' are not read"),
        (markov("OP", end=0), {}, "at '2' is not read, because it never ends"),
        ({"disruption_process": {"disruption_probability": 0.1}}, {}, "at '2' have no random_process_type"),
    ],
)
def test_what_is_not_read_exactly_is_named(opened, depot, shop, words):
    assert words in " ".join(opened(depot_and_shop(depot, shop)).notices)
    assert words not in " ".join(opened(depot_and_shop()).notices)


@pytest.mark.parametrize(
    ("shop", "words"),
    [
        ({"shipment_lead_time": "soon"}, "node '1', shipment_lead_time: 'soon' is not a number"),
        ({"order_lead_time": -1}, "node '1', order_lead_time: -1 is negative"),
        ({"_successor_indices": [7]}, "node '1': There is no node '7'"),
        ({"_successor_indices": [2]}, "There is a loop through"),
        ({"_index": 2}, "Two nodes have the index '2'"),
        ({"_product_indices": [5]}, "node '1': There is no product '5'"),
        ({"_inventory_policy": {"type": "XY"}}, "inventory_policy, type: 'XY' is not a policy"),
        ({"demand_source": {"type": "XY"}}, "demand_source, type: 'XY' is not a demand type"),
        ({"demand_source": {"type": "CD", "demand_list": [1, 2], "probabilities": [1]}}, "each of its 2 values"),
        (markov("OP", start=2), "disruption_probability: 2 is not a possible probability"),
    ],
)
def test_bad_input_is_refused_with_its_place(opened, shop, words):
    assert words in refusal(opened, depot_and_shop(shop=shop))


def test_the_outside_supplier_does_not_stop_an_optimiser_when_backorders_are_dear(opened):
    """One stage is a newsvendor, whose cost is (h + b) σ φ(z)."""
    demand = {"type": "N", "mean": 100, "standard_deviation": 10}
    study = opened([stocked(1, 1, 1, 0, demand_source=demand, stockout_cost=499)])
    cost = 500 * 10 * NormalDist().pdf(NormalDist().inv_cdf(499 / 500))
    assert study.run("serial-base-stock", in_process=True).metrics["cost"] == pytest.approx(cost, rel=1e-3)
