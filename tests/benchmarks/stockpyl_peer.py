"""Run by stockpyl's own interpreter: reads a network as JSON, and prints stockpyl's answer and time."""

import json
import sys
import time
from itertools import pairwise

from stockpyl.demand_source import DemandSource
from stockpyl.gsm_tree import optimize_committed_service_times
from stockpyl.policy import Policy
from stockpyl.sim import simulation
from stockpyl.ss import s_s_discrete_exact
from stockpyl.ssm_serial import optimize_base_stock_levels
from stockpyl.supply_chain_network import SupplyChainNetwork
from stockpyl.supply_chain_node import SupplyChainNode


def build(request, attributes):
    network = SupplyChainNetwork()
    for index, stage in enumerate(request["stages"]):
        node = SupplyChainNode(index, network=network, local_holding_cost=stage["holding_cost"], **attributes(stage))
        if "demand_mean" in stage:
            node.demand_source = DemandSource(
                type="N", mean=stage["demand_mean"], standard_deviation=stage["demand_std"]
            )
        network.add_node(node)
    network.add_edges_from_list([tuple(link) for link in request["links"]])
    return network


def safety_stock(request):
    def attributes(stage):
        return {
            "processing_time": stage["lead_time"],
            "demand_bound_constant": request["z"],
            "external_outbound_cst": 0 if "demand_mean" in stage else None,
        }

    network = build(request, attributes)
    start = time.perf_counter()
    _, cost = optimize_committed_service_times(network)
    return {"cost": cost, "seconds": time.perf_counter() - start}


def simulate(request):
    network = build(
        request,
        lambda stage: {
            "supply_type": "U" if stage is request["stages"][0] else None,
            "shipment_lead_time": stage["lead_time"],
            "initial_inventory_level": stage["base_stock"],
        },
    )
    for node, stage in zip(network.nodes, request["stages"], strict=True):
        node.inventory_policy = Policy(type="BS", node=node, base_stock_level=stage["base_stock"])
    start = time.process_time()
    simulation(network, request["periods"], rand_seed=1, progress_bar=False)
    seconds = time.process_time() - start
    counted = range(50, request["periods"])
    stock = sum(node.state_vars[period].on_hand for node in network.nodes for period in counted) / len(counted)
    return {"on_hand": stock, "seconds": seconds}


def serial(request):
    stages, last = request["stages"], request["stages"][-1]
    holding = [0, *(stage["holding_cost"] for stage in stages)]
    start = time.perf_counter()
    _, cost = optimize_base_stock_levels(
        num_nodes=len(stages),
        echelon_holding_cost=[after - before for before, after in pairwise(holding)],
        lead_time=[stage["lead_time"] for stage in stages],
        stockout_cost=last["backorder_cost"],
        demand_source=DemandSource(type="P", mean=last["demand_mean"]),
    )
    return {"cost": cost, "seconds": time.perf_counter() - start}


def min_max(request):
    start = time.perf_counter()
    costs = [s_s_discrete_exact(1, 9, 64, True, mean)[2] for mean in request["means"]]
    return {"costs": costs, "seconds": time.perf_counter() - start}


if __name__ == "__main__":
    tasks = {"safety-stock": safety_stock, "simulation": simulate, "serial": serial, "min-max": min_max}
    print(json.dumps(tasks[sys.argv[1]](json.load(sys.stdin))))
