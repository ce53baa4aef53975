"""Small simulations, and random networks that use every feature."""

from tests.support import make_study

POLICIES = {
    "base-stock": lambda size: {"base_stock": 3 * size},
    "echelon-base-stock": lambda size: {"echelon_base_stock": 7 * size},
    "days-of-supply": lambda size: {"days_of_supply": 4, "forecast": "moving-average"},
    "min-max": lambda size: {"reorder_point": 2 * size, "order_up_to": 5 * size},
    "fixed-quantity": lambda size: {"reorder_point": 2 * size, "order_quantity": 3 * size},
    "build-to-order": lambda size: {},
    "build-to-plan": lambda size: {"build_plan": [size, 0, 2 * size]},
    "proportional": lambda size: {
        "target_stock": size,
        "order_adjustment_time": 2,
        "forecast": "exponential-smoothing",
    },
    "dual-source": lambda size: {"regular_level": 5 * size, "expedited_level": 4 * size, "sourcing": "any"},
}
STEADY = {"demand_mean": 10, "demand_std": 0}


def simulate(stages, links=(), **settings):
    settings = {"periods": 600, "warm_up": 120, "replications": 2, **settings}
    return make_study(stages, links, **settings).run("simulation", in_process=True)


def by_stage(stages, links=(), **settings):
    return {row["name"]: row for row in simulate(stages, links, **settings).tables["stages"].rows()}


def random_network(rng, policy):
    def some(options):
        return {name: value for option in options if rng.random() < 0.25 for name, value in option.items()}

    stages, links = {}, []
    for index in range(rng.randint(3, 7)):
        name = f"n{index}"
        suppliers = rng.sample(sorted(stages), rng.randint(0, min(index, 3)))
        chosen = "base-stock" if rng.random() < 0.3 or (policy == "dual-source" and len(suppliers) < 2) else policy
        stages[name] = {"lead_time": rng.randint(0, 3), "cost_added": 2, "policy": chosen} | some(
            [{"capacity": rng.randint(5, 40)}, {"yield_rate": 0.8, "yield_std": 0.1}, {"sourcing": "any"},
             {"outage_chance": 0.1, "outage_length": 3}, {"service_time": 2}, {"review_period": 3},
             {"lead_time": 3, "lead_time_std": 2}, {"minimum_order": 12}, {"order_multiple": 5},
             {"allocation": "proportional"}, {"allocation": "priority"}]
        )  # fmt: skip
        stages[name] |= POLICIES[chosen](rng.uniform(5, 30))
        if index == 2 or rng.random() < 0.5:
            stages[name] |= {"demand_mean": 8, "demand_std": 6} | some([{"demand_season": [0, 2]}])
            stages[name] |= rng.choice([{}, {"unmet_demand": "lost"}, {"initial_stock": -9}])
        trucks = {"truck_capacity": 11, "loading": "full-load", "longest_loading": 4}
        options = [{"units": 2.5}, {"lead_time": 2}, {"lead_time": 2, "transit_std": 1}, {"priority": 2}, trucks]
        links += [(supplier, name, some(options)) for supplier in suppliers]
    return stages, links
