"""Plans that are tuned on simulated demand, checked on other random numbers."""

import itertools

import numpy as np
import pytest

import scstudio
from scstudio.host import registry
from scstudio.host.plugins import find_plugins
from scstudio_replenishment import parts
from tests.support import make_study, plugin_of

QUICK = {"effort": 0.1}
SHOP = {"lead_time": 1, "cost_added": 1, "demand_mean": 3, "demand_std": 3, "fill_rate_target": 0.95}
SLOW = SHOP | {"demand_distribution": "negative-binomial"}
DC = {"lead_time": 8, "cost_added": 10}
FORK = [("DC", "A"), ("DC", "B")]


def simulated(study, plan, periods=20_000):
    study.apply(plan)
    return study.run("simulation", {"seed": 5, "periods": periods, "replications": 3}, in_process=True)


CASES = {
    "lots, packs and reviews": (
        {"DC": DC | {"minimum_order": 90, "order_multiple": 30}, "A": SLOW | {"order_multiple": 6}},
        {"B": SLOW | {"review_period": 7, "policy": "min-max", "order_cost": 1}},
    ),
    "random times, yield and capacity": (
        {"DC": DC | {"lead_time_std": 3, "yield_rate": 0.8, "yield_std": 0.1, "capacity": 10}},
        {"A": SHOP | {"lead_time": 4, "lead_time_std": 2}, "B": SHOP},
    ),
    "lost sales": (
        {"DC": DC, "A": SLOW | {"unmet_demand": "lost", "lead_time": 6}},
        {"B": SHOP | {"unmet_demand": "lost"}},
    ),
    "outages": (
        {"DC": DC | {"outage_chance": 0.02, "outage_length": 5}},
        {"A": SHOP | {"outage_chance": 0.02}, "B": SHOP},
    ),
    "demand at the supplier too": ({"DC": SHOP | DC | {"fill_rate_target": 0.9}}, {"A": SHOP, "B": SLOW}),
    "service times": ({"DC": DC | {"service_time": 5}}, {"A": SHOP | {"max_service_time": 2}, "B": SHOP}),
    "a season": ({"DC": DC, "A": SHOP | {"demand_season": "1 1 1 1 2 3 0"}}, {"B": SHOP}),
    "other policies": (
        {"DC": DC | {"policy": "proportional", "order_adjustment_time": 3}},
        {"A": SHOP | {"policy": "days-of-supply"}, "B": SHOP},
    ),
    "a shop that holds nothing": (
        {"DC": DC},
        {"A": SHOP | {"policy": "build-to-order", "max_service_time": 1}, "B": SHOP},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_targets_are_met_with_little_to_spare(case):
    stages = CASES[case][0] | CASES[case][1]
    study = make_study(stages, FORK, **QUICK)
    plan = study.run("replenishment", in_process=True)
    found = simulated(study, plan)
    surplus = [
        found.tables["stages"].row(n)["on_time_rate"] - s["fill_rate_target"]
        for n, s in stages.items()
        if "demand_mean" in s
    ]
    assert -0.012 < min(surplus) < 0.015, surplus
    assert found.metrics["stock_value"] == pytest.approx(plan.metrics["stock_value"], rel=0.04)
    assert (plan.status, plan.caution) == ("tuned on simulated demand", False)


def test_an_assembly_with_alternative_sources_and_half_periods():
    stages = {"Near": DC | {"lead_time": 2.5}, "Far": DC, "Box": DC | {"lead_time": 1.5, "sourcing": "any"}}
    stages |= {"Lid": DC | {"cost_added": 1}, "Kit": SHOP | {"fill_rate_target": None, "service_level": 0.9}}
    links = [("Near", "Box"), ("Far", "Box"), ("Box", "Kit", {"units": 2}), ("Lid", "Kit")]
    study = make_study(stages, links, time_step=0.5, **QUICK)
    check = study.run("replenishment", {"periods": 10_000, "replications": 3}, then="simulation", in_process=True)
    assert check.metrics["cycle_service_level"] == pytest.approx(0.9, abs=0.015)


def test_two_echelons_with_lots_are_within_two_percent_of_exhaustive_search():
    shop = {"lead_time": 2, "cost_added": 2, "demand_mean": 1, "demand_distribution": "poisson", "order_quantity": 4}
    stages = {"DC": {"lead_time": 6, "cost_added": 10, "order_quantity": 24}, "A": shop, "B": shop}
    study = make_study(stages, FORK)
    for name in "AB":
        study.set_stage(name, fill_rate_target=0.95)
    plan, feasible = study.run("replenishment", in_process=True), []
    # Every combination is a network of its own in one study. The DC's position moves in the shops' lots of 4.
    tried = list(itertools.product(range(-12, 17, 4), range(2, 11)))
    copies = {
        f"{name} {number}": fields | {"reorder_point": points[name != "DC"]}
        for number, points in enumerate(tried)
        for name, fields in stages.items()
    }
    everything = make_study(copies, [(f"DC {n}", f"{name} {n}") for n in range(len(tried)) for name in "AB"])
    table = everything.run("simulation", {"periods": 15_000, "replications": 2}, in_process=True).tables["stages"]
    for number in range(len(tried)):
        rows = [table.row(f"{name} {number}") for name in stages]
        if rows[1]["on_time_rate"] + rows[2]["on_time_rate"] >= 2 * 0.95:
            feasible.append(sum(row["stock_value"] for row in rows))
    found = simulated(study, plan)
    assert found.metrics["stock_value"] <= 1.02 * min(feasible) and found.metrics["on_time_rate"] > 0.945


def test_it_needs_no_more_stock_than_the_service_level_network():
    values = {}
    for model in ("replenishment", "service-level-network"):
        study = scstudio.open_study("example:kodak-camera")
        study.set_stage("Ship to customer", fill_rate_target=0.95)
        values[model] = simulated(study, study.run(model, in_process=True), 40_000).metrics["stock_value"]
    assert values["replenishment"] <= 1.02 * values["service-level-network"]


def test_stock_that_would_arrive_before_it_is_due_is_not_ordered_early():
    stages = {"DC": DC | {"lead_time": 30}, "A": SHOP | {"demand_mean": 100, "demand_std": 5, "max_service_time": 21}}
    plan = make_study(stages, FORK[:1], **QUICK).run("replenishment", in_process=True)
    assert plan.metrics["stock_value"] < 11 * 30  # stock at the DC for its lead time would leave 2,000 units waiting


def test_a_placement_is_made_to_deliver_and_keeps_its_service_times():
    study = scstudio.open_study("example:kodak-camera")
    study.apply(study.run("safety-stock", in_process=True))
    plan = study.run("replenishment", {"effort": 0.25}, in_process=True)
    assert plan.metrics["current_on_time_rate"] < 0.93 and "under the plan in force" in plan.summary
    assert not any("service_time" in values for values in plan.decisions.stages.values())
    assert simulated(study, plan, 40_000).metrics["cycle_service_level"] == pytest.approx(0.95, abs=0.012)


@pytest.fixture
def with_a_plugin_s_policy():
    before = registry.installed()
    registry.reload([*find_plugins(), plugin_of("tests.sample_plugins.two_bin_policy")])
    yield
    registry._in_use[:] = [before]


def test_a_plugin_s_policy_is_tuned_by_its_declared_levels(with_a_plugin_s_policy):
    stages = {"DC": DC, "A": SLOW | {"policy": "two-bins", "lower_mark": 4, "upper_mark": 20}, "B": SLOW}
    study = make_study(stages, FORK, **QUICK)
    plan = study.run("replenishment", in_process=True)
    row = plan.tables["stages"].row("A")
    assert row["two-bins.upper_mark"] - row["two-bins.lower_mark"] == 16 and row["two-bins.lower_mark"] != 4
    assert 0.94 < simulated(study, plan).tables["stages"].row("A")["on_time_rate"] < 0.97


def items(count, **settings):
    stages = {
        f"{place} {number}": fields
        | {"item": f"I{number}", "location": place, "cost_added": 1 + number * (place == "DC")}
        for number in range(count)
        for place, fields in (("DC", DC), ("A", SLOW), ("B", SLOW))
    }
    return make_study(
        stages, [(f"DC {n}", f"{shop} {n}") for n in range(count) for shop in "AB"], effort=0.01, **settings
    )


def test_after_an_edit_only_that_item_is_planned_again(monkeypatch):
    monkeypatch.setenv("SCSTUDIO_WORKERS", "1")
    study = items(4, seed=31)
    before, planned, plan = study.run("replenishment", in_process=True), [], parts._Part.plan
    monkeypatch.setattr(parts._Part, "plan", lambda part: planned.append(part._network.stages[0].name) or plan(part))
    study.set_stage("DC 2", lead_time=20)
    after = study.run("replenishment", in_process=True)
    changed = np.array(before.tables["stages"]["stock_value"]) != after.tables["stages"]["stock_value"]
    assert planned == ["DC 2"] and {name[-1] for name in np.array(after.tables["stages"]["name"])[changed]} == {"2"}


def test_an_overall_fill_rate_costs_less_than_the_same_target_everywhere_and_a_budget_buys_it_back():
    by_stage = items(5).run("replenishment", in_process=True).metrics
    study = items(5, objective="overall", overall_fill_rate=by_stage["on_time_rate"])
    plan = study.run("replenishment", in_process=True)
    assert plan.metrics["stock_value"] < by_stage["stock_value"]
    assert plan.metrics["on_time_rate"] == pytest.approx(by_stage["on_time_rate"], abs=0.001)
    assert simulated(study, plan, 5000).metrics["on_time_rate"] == pytest.approx(by_stage["on_time_rate"], abs=0.008)
    budget = plan.metrics["stock_value"]
    bought = items(5, objective="budget", stock_budget=budget).run("replenishment", in_process=True).metrics
    assert 0.99 * budget < bought["stock_value"] <= budget
    assert bought["on_time_rate"] == pytest.approx(by_stage["on_time_rate"], abs=0.004)


def test_a_supplier_keeps_todays_level_unless_a_change_is_worth_making():
    study = make_study({"DC": DC | {"lead_time": 30}, "A": SHOP, "B": SLOW}, FORK, **QUICK)

    def planned_from(today):
        study.set_stage("DC", base_stock=today)
        plan = study.run("replenishment", in_process=True)
        return plan.tables["stages"].row("DC")["order_up_to"], plan.metrics["policy_cost"]

    best, least_cost = planned_from(None)
    near = [(today, *planned_from(today)) for today in (best - 2, best - 1, best + 1, best + 2)]
    assert any(level == today for today, level, _ in near)
    assert all(level in (today, best) and cost <= 1.005 * least_cost for today, level, cost in near)
    assert planned_from(best + 25) == planned_from(10 * best) == (best, least_cost)
