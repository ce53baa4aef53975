"""Prices on shortages, the recommendations, and what is refused or passed over."""

import itertools

import numpy as np
import pytest
from scipy import stats

import scstudio
from tests.support import make_study, refusal, write_tables

PARTS = {"Cheap": (2, 1.5), "Middling": (30, 0.6), "Dear": (400, 0.2)}


def spares(**settings):
    fields = {"lead_time": 4, "demand_distribution": "poisson"}
    return make_study(
        {name: fields | {"cost_added": c, "demand_mean": m} for name, (c, m) in PARTS.items()}, **settings
    )


def run(study):
    return study.run("replenishment", in_process=True)


def every_plan():
    """The value on hand, the overall fill rate and the lowest fill rate of each combination of base stocks."""
    sizes, options = np.arange(80), []
    for cost, mean in PARTS.values():
        left = np.maximum(np.arange(20)[:, None] - sizes, 0)
        on_hand, before = (left @ stats.poisson.pmf(sizes, periods * mean) for periods in (4, 3))
        options.append(list(zip(cost * on_hand, before - on_hand, (before - on_hand) / mean, strict=True)))
    plans = np.array(list(itertools.product(*options)))
    return plans[:, :, 0].sum(axis=1), plans[:, :, 1].sum(axis=1) / 2.3, plans[:, :, 2].min(axis=1)


@pytest.mark.parametrize(("overall", "floor"), [(0.85, None), (0.95, None), (0.95, 0.7), (0.99, None)])
def test_an_overall_fill_rate_is_near_the_best_of_all_plans(overall, floor):
    value, rate, lowest = every_plan()
    result = run(spares(objective="overall", overall_fill_rate=overall, minimum_fill_rate=floor))
    assert result.metrics["on_time_rate"] >= overall and min(result.tables["stages"]["on_time_rate"]) >= (floor or 0)
    assert result.metrics["stock_value"] <= 1.03 * value[(rate >= overall) & (lowest >= (floor or 0))].min()


@pytest.mark.parametrize("budget", [20, 150, 700])
def test_a_budget_buys_near_the_best_of_all_plans(budget):
    value, rate, _ = every_plan()
    metrics = run(spares(objective="budget", stock_budget=budget)).metrics
    assert metrics["stock_value"] <= budget and metrics["on_time_rate"] >= rate[value <= budget].max() - 0.012


def test_a_budget_below_the_minimum_fill_rate_is_refused_with_what_is_needed():
    value, _, lowest = every_plan()
    said = refusal(run, spares(objective="budget", stock_budget=100, minimum_fill_rate=0.9))
    assert "'Dear'" in said and f"needs ${np.ceil(value[lowest >= 0.9].min()):,.0f}" in said


@pytest.mark.parametrize(
    ("press", "words"),
    [
        ({"capacity": 9}, "At most 90% of demand"),
        ({"capacity": 12, "yield_rate": 0.5}, "At most 60% of demand"),
        ({"capacity": 11, "outage_chance": 0.1, "outage_length": 2.5}, "At most 88% of demand"),
        ({"capacity": 10}, "nothing to spare"),
    ],
)
def test_too_little_capacity_is_refused_with_what_can_be_met(press, words):
    stages = {"Press": {"lead_time": 1, "cost_added": 1, **press}, "Shop": {"demand_mean": 10, "demand_std": 2}}
    said = refusal(run, make_study(stages, [("Press", "Shop")]))
    assert "'Press', capacity" in said and words in said


def test_where_sales_are_lost_capacity_need_only_reach_the_target():
    fields = {
        "lead_time": 1,
        "cost_added": 1,
        "capacity": 9,
        "demand_mean": 10,
        "demand_std": 2,
        "unmet_demand": "lost",
    }
    study = make_study({"Press": fields | {"fill_rate_target": 0.85}}, effort=0.02)
    assert study.run("replenishment", then="simulation", in_process=True).metrics["on_time_rate"] == pytest.approx(
        0.85, abs=0.01
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"objective": "budget"}, "budget is blank"), ({"objective": "cost"}, "No shortage has a cost")],
)
def test_an_objective_without_its_inputs_is_refused(settings, words):
    assert words in refusal(run, spares(**settings))


def test_an_item_with_no_cost_or_no_demand_is_listed_and_stops_no_other():
    study = spares()
    study.add_stage("Free", lead_time=3, demand_mean=5, demand_std=1)
    study.add_stage("Dead", lead_time=3, cost_added=9, reorder_point=4, order_quantity=10)
    result = run(study)
    assert set(result.tables["recommendations"]["name"]) == set(PARTS) and result.metrics["stages_passed_over"] == 2
    assert "no cost: 'Free'" in " ".join(result.notices) and "reaches it: 'Dead'" in " ".join(result.notices)
    assert result.metrics["stock_value"] == run(spares()).metrics["stock_value"]
    assert study.run("replenishment", then="simulation", in_process=True).metrics["promises_checked"] == 3


@pytest.mark.parametrize(("fields", "lacks"), [({"lead_time": 3}, "costs"), ({"cost_added": 3}, "lead times")])
def test_a_study_with_no_cost_or_no_lead_time_is_never_called_optimal(fields, lacks):
    result = run(make_study({"Shop": {"demand_mean": 5, "demand_std": 1, **fields}}))
    assert (result.status, result.caution) == (f"no {lacks} are entered", True)
    assert result.notices[0].startswith("No stage has a") and "$0" not in result.summary


def test_a_target_that_no_level_meets_is_flagged():
    fields = {"lead_time": 3, "cost_added": 1, "demand_mean": 5, "demand_std": 1, "outage_chance": 0.2}
    result = run(make_study({"Shop": fields}, effort=0.01))
    assert result.caution and result.tables["stages"]["shortfall"][0] == pytest.approx(1 / 6 - 0.05, abs=0.01)
    assert result.tables["stages"]["order_up_to"][0] < 60


@pytest.fixture
def company(tmp_path):
    return scstudio.open_study(
        write_tables(
            tmp_path,
            items="Item,Category,Unit cost,Lead time (days)|007,Tools,10,7|008,Garden,200,7",
            stock="Item,Location,On hand,On order,Reorder point,Order quantity,demand_mean,demand_distribution,"
            "fill_rate_target|007,Shop,2,5,5,24,2,poisson,0.9486|008,Shop,90,0,60,24,2,poisson,0.9486",
        )
    )


def test_recommendations_set_today_beside_the_plan_with_the_largest_change_first(company):
    result = run(company)
    first, second = result.tables["recommendations"].rows()
    assert company._data.model == "replenishment"
    expected = {"item": "008", "location": "Shop", "label:Category": "Garden", "current_reorder_point": 60}
    expected |= {"reorder_point": 14, "order_up_to": 38, "excess": 52, "order_now": 0}
    assert {name: first[name] for name in expected} == expected
    assert (second["excess"], second["shortage"], second["order_now"]) == (0, 7, 24)
    assert first["stock_value_change"] == pytest.approx(-46 * 200, rel=0.005) and second["stock_value_change"] > 0
    assert result.summary.startswith("Better service with $9,")


def test_the_curve_passes_through_the_plan_and_the_saw_tooth_through_the_reorder_point(company):
    result = run(company)
    curve, plan = result.tables["curve"], result.tables["plans"].row("Plan")
    assert np.interp(plan["x"], curve["on_time_rate"], curve["stock_value"]) == pytest.approx(plan["y"])
    assert np.all(np.diff(curve["stock_value"]) > 0) and len(curve) > 5
    position, line = result.series["position"][0], result.series["reorder_level"][0, 0]
    assert line == 14 and 14 < position.min() < 19 and 33 < position.max() <= 38


def test_an_erp_s_item_gets_no_negative_reorder_point_unless_that_is_allowed(company):
    company.set_stage("007 @ Shop", order_quantity=2000)
    result = run(company)
    assert result.tables["stages"].row("007 @ Shop")["reorder_point"] == 0
    assert "at '007 @ Shop' is 0" in " ".join(result.notices)
    company.set(lowest_reorder_point=1)
    assert run(company).tables["stages"].row("007 @ Shop")["reorder_point"] == 1
    company.set(lowest_reorder_point=-1000)
    result = run(company)
    assert result.tables["stages"].row("007 @ Shop")["reorder_point"] < -80 and "negative" in " ".join(result.notices)


@pytest.mark.parametrize("fields", [{}, {"order_quantity": 24}, {"reorder_point": 3, "order_up_to": 30}])
def test_loading_the_parameters_leaves_nothing_to_change(fields):
    study = make_study(
        {"A": {"lead_time": 7, "cost_added": 1, "demand_mean": 2, "demand_distribution": "poisson", **fields}}
    )
    names = ("reorder_point", "order_quantity", "order_up_to")
    first = {name: run(study).tables["recommendations"][name][0] for name in names}
    study.set_stage("A", **first)
    assert {name: run(study).tables["recommendations"][name][0] for name in names} == first


def test_a_plan_says_which_target_it_took_where_none_is_entered():
    shop = {"lead_time": 2, "cost_added": 1, "demand_mean": 5, "demand_std": 1}
    study = make_study({"A": shop, "B": shop})
    assert (
        run(study)
        .notices[0]
        .startswith("No service target is entered, so the plan aims at a cycle service level of 95%")
    )
    study.set_stage("A", fill_rate_target=0.9)
    assert run(study).notices[0].startswith("No service target is entered at 'B', so")
    study.set_stage("B", service_level=0.95)
    assert not run(study).notices


def test_a_budget_that_leaves_an_item_bare_says_so():
    slow = {"lead_time": 5, "demand_distribution": "poisson"}
    parts = {"Bolt": slow | {"cost_added": 1, "demand_mean": 9}, "Engine": slow | {"cost_added": 900, "demand_mean": 1}}
    result = run(make_study(parts, objective="budget", stock_budget=5))
    assert result.tables["stages"].row("Engine")["stock_value"] == 0 and "and 1 holds no stock" in result.summary
