"""Each feature, on steady demand, where arithmetic gives the answer."""

import pytest
from pytest import approx

from scstudio import SolverError
from tests.plugins.simulation.networks import STEADY, by_stage, simulate
from tests.support import Z95, refusal


def shop(**fields):
    return by_stage({"Shop": {"lead_time": 1, **STEADY, **fields}})["Shop"]


@pytest.mark.parametrize(
    ("fields", "on_hand", "backorders"),
    [
        ({"base_stock": 25}, 15, 0),
        ({"base_stock": 25, "lead_time": 2.2}, 0, 5),
        ({"base_stock": 25, "service_time": 1}, 25, 0),
        ({"base_stock": 40, "review_period": 3}, 20, 0),
        ({"base_stock": 10, "minimum_order": 30}, 10, 0),
        ({"base_stock": 10, "order_multiple": 20}, 5, 0),
        ({"policy": "min-max", "reorder_point": 10, "order_up_to": 50}, 25, 0),
        ({"policy": "days-of-supply", "days_of_supply": 3}, 20, 0),
        ({"policy": "build-to-order", "lead_time": 3, "max_service_time": 2}, 0, 10),
        ({"policy": "build-to-plan", "build_plan": "20 0", "initial_stock": 15}, 10, 0),
        ({"policy": "build-to-plan", "initial_stock": -7}, 0, 17),
        ({"policy": "every-other", "level": 30}, 15, 0),
    ],
)
def test_one_stage(fields, on_hand, backorders):
    row = shop(**fields)
    assert (row["average_on_hand"], row["average_backorders"], row["average_shipped"]) == approx(
        (on_hand, backorders, 10)
    )


def test_a_quoted_time_is_kept_and_nothing_ships_early():
    row = shop(base_stock=99, max_service_time=2)
    assert (row["on_time_rate"], row["fill_rate"], row["average_wait"]) == approx((1, 0, 2))


@pytest.mark.parametrize(
    ("fields", "served"),
    [({"base_stock": 6}, 6), ({"base_stock": 0, "lead_time": 0}, 10), ({"base_stock": 12, "lead_time": 3}, 4)],
)
def test_lost_sales(fields, served):
    row = shop(unmet_demand="lost", **fields)
    assert (row["average_shipped"], row["average_lost_sales"], row["average_backorders"]) == approx(
        (served, 10 - served, 0)
    )


@pytest.mark.parametrize(
    ("rule", "shipped"), [("oldest-first", [3, 9]), ("proportional", [3, 9]), ("priority", [10, 2])]
)
def test_scarce_stock_is_allocated_by_the_rule(rule, shipped):
    stages = {"Hub": {"base_stock": 0, "capacity": 12, "allocation": rule}}
    stages |= {"A": {"base_stock": 0, **STEADY}, "B": {"base_stock": 0, **STEADY, "demand_mean": 30}}
    result = simulate(stages, [("Hub", "A"), ("Hub", "B", {"priority": 2})])
    assert result.tables["links"]["average_shipped"] == approx(shipped)
    assert "'Hub', so the backlog grows without end" in result.notices[0]


@pytest.mark.parametrize(("priority", "sold", "passed_on"), [(1, 10, 2), (2, 6, 6), (3, 2, 10)])
def test_outside_demand_takes_its_priority_among_the_links(priority, sold, passed_on):
    hub = {"base_stock": 0, "capacity": 12, "allocation": "priority", "demand_priority": priority, **STEADY}
    result = simulate({"Hub": hub, "A": {"base_stock": 0, **STEADY}}, [("Hub", "A", {"priority": 2})])
    assert result.tables["links"]["average_shipped"] == approx([passed_on])
    assert result.metrics["average_shipped"] == approx(sold + passed_on)


def test_shipped_at_once_is_shown_only_where_some_customers_wait_and_others_do_not():
    def headline(*waits):
        stages = {f"Shop {wait}": {"base_stock": 99, "max_service_time": wait, **STEADY} for wait in waits}
        return simulate(stages).headline(())

    assert ["fill_rate" in headline(*waits) for waits in ([0], [2], [0, 2])] == [False, False, True]


def test_a_customer_with_no_share_of_a_shortage_is_served_in_full():
    stages = {"Hub": {"base_stock": 0, "lead_time": 2, "allocation": "fair-share"}}
    stages |= {"A": {"base_stock": 0, **STEADY}, "B": {"base_stock": 0, **STEADY}}
    rows = by_stage(stages, [("Hub", "A", {"shortage_share": 0}), ("Hub", "B")])
    assert (rows["A"]["cycle_service_level"], rows["B"]["average_backorders"]) == approx((1, 40))


@pytest.mark.parametrize(("rule", "second_period"), [("oldest-first", [10, 0]), ("proportional", [5, 5])])
def test_age_counts_only_under_oldest_first(rule, second_period):
    stages = {"Hub": {"base_stock": 0, "capacity": 10, "allocation": rule}}
    stages |= {"A": {"base_stock": 0, "demand_history": "20 0"}, "B": {"base_stock": 0, "demand_history": "0 10"}}
    assert simulate(stages, [("Hub", "A"), ("Hub", "B")], warm_up=0).series["played_flow"][1].tolist() == second_period


def test_dual_sourcing_expedites_what_passes_the_gap_between_its_levels():
    stages = {"Air": {"base_stock": 99}, "Sea": {"base_stock": 99}}
    stages["Shop"] = {"policy": "dual-source", "sourcing": "any", "regular_level": 90, "expedited_level": 83, **STEADY}
    rows = by_stage(stages, [("Air", "Shop", {"lead_time": 1}), ("Sea", "Shop", {"lead_time": 5})])
    assert [rows[name]["average_shipped"] for name in stages] == approx([3, 7, 10])
    assert rows["Shop"]["average_on_hand"] == approx(90 - 3 - 35)


@pytest.mark.parametrize(
    ("loading", "trucks", "waiting"),
    [({}, 1, 0), ({"loading": "full-load"}, 0.25, 15), ({"loading": "full-load", "longest_loading": 1}, 0.5, 5)],
)
def test_trucks(loading, trucks, waiting):
    link = {"truck_capacity": 40, "truck_cost": 100, "cost": 1, **loading}
    row = (
        simulate({"A": {"base_stock": 0}, "B": {"base_stock": 99, **STEADY}}, [("A", "B", link)])
        .tables["links"]
        .rows()[0]
    )
    assert (row["trucks"], row["truck_fill"], row["average_in_transit"]) == approx(
        (365 * trucks, 0.25 / trucks, waiting)
    )
    assert row["transport_cost"] == approx(365 * (100 * trucks + 10))


def test_trend_season_promotions_and_history_shape_the_demand():
    def shipped(**fields):
        stages = {"A": {"base_stock": 0}, "B": {"policy": "build-to-plan", **fields}}
        return simulate(stages, ["AB"], periods=4).series["played_flow"][:, 0].tolist()

    assert shipped(**STEADY, demand_trend="10%", demand_season="1 2", promotions="3 3 5") == approx([10, 22, 60, 26])
    assert shipped(demand_history="3 0 9", forecast="moving-average", forecast_window=1) == [3, 0, 9, 3]
    assert shipped(demand_history="8 0", forecast="exponential-smoothing", forecast_smoothing=0.5)[:2] == approx(
        [16 / 3, 8 / 3]
    )


CALENDAR = {"demand_season": [0.5, 1, 1, 1, 1.5, 2, 0], "demand_trend": 0.01, "promotions": "9 12 3", **STEADY}


def calendar_demand(period):
    promotion = 3 if 9 <= period + 1 <= 12 else 1
    return 10 * CALENDAR["demand_season"][period % 7] * (1 + 0.01 * period) * promotion


def test_days_of_supply_add_up_the_coming_days():
    result = simulate({"Shop": {"policy": "days-of-supply", "days_of_supply": 9.5, **CALENDAR}}, periods=20)
    wanted = [sum(map(calendar_demand, range(t + 1, t + 10))) + calendar_demand(t + 10) / 2 for t in range(20)]
    assert result.series["played_stock"][:, 0] == approx(wanted)


def test_a_supplier_builds_what_its_order_will_have_to_serve():
    plant = {"policy": "build-to-plan", "review_period": 3, "lead_time": 2}
    stages = {"Parts": {"base_stock": 0}, "Plant": plant, "Shop": {"base_stock": 0, **CALENDAR}}
    result = simulate(stages, [("Parts", "Plant"), ("Plant", "Shop", {"units": 2})], periods=21)
    wanted = [2 * sum(map(calendar_demand, range(t + 2, t + 5))) for t in range(0, 21, 3)]
    assert result.series["played_flow"][::3, 0] == approx(wanted)


@pytest.mark.parametrize(("lead_time", "adjustment_time"), [(0, 1), (3, 1), (3, 2.5)])
def test_the_proportional_policy_holds_its_target_through_known_changes(lead_time, adjustment_time):
    fields = {"policy": "proportional", "target_stock": 25, "order_adjustment_time": adjustment_time}
    result = simulate({"Shop": {"lead_time": lead_time, **fields, **CALENDAR}}, periods=30)
    assert result.series["played_stock"][:, 0] == approx(25)


def test_the_accounts():
    mill = {"lead_time": 2, "base_stock": 40, "cost_added": 3, "holding_cost": 0.1, "order_cost": 7, "running_cost": 11}
    store = {"lead_time": 1, "base_stock": 15, "cost_added": 2, "holding_cost": 0.5, "price": 30, "handling_cost": 1}
    store |= {
        "yield_rate": 0.8,
        "reject_credit": 4,
        "backorder_cost": 2,
        "late_penalty": 6,
        "return_rate": 0.1,
        "return_cost": 5,
    }
    link = {"units": 2, "lead_time": 1, "cost": 0.4, "late_credit": 0.2}
    metrics = simulate({"Mill": mill, "Shop": store | STEADY}, [("Mill", "Shop", link)], periods_per_year=1).metrics
    # The mill owes 2 × 25 − 40 = 10, which is 4 good units at the shop; so the shop owes 20 + 4 − 15 = 9.
    expected = {
        "material_cost": 75, "production_cost": 25, "handling_cost": 10, "activity_cost": 18, "transport_cost": 10,
        "holding_cost": 0, "pipeline_cost": 50 * 0.05 + 25 * 0.1 + 12.5 * 0.35, "backorder_cost": 18,
        "late_penalties": 54, "returns_cost": 35,
    }  # fmt: skip
    assert {name: metrics[name] for name in expected} == approx(expected)
    assert (metrics["revenue"], metrics["credits"]) == approx((300, 10 + 2))
    assert metrics["profit"] == approx(300 + 12 - sum(expected.values()))


@pytest.mark.parametrize(
    ("unmet", "costs", "notice"),
    [("lost", (4 * 7, 0), "backorder cost"), ("backorder", (0, 4 * 2), "lost sale cost")],
)
def test_a_shortage_is_charged_by_what_becomes_of_it(unmet, costs, notice):
    fields = {"lead_time": 1, "base_stock": 6, "unmet_demand": unmet, "lost_sale_cost": 7, "backorder_cost": 2}
    result = simulate({"Shop": fields | STEADY}, periods_per_year=1)
    assert (result.metrics["lost_sale_cost"], result.metrics["backorder_cost"]) == approx(costs)
    assert result.metrics["total_cost"] == approx(sum(costs))
    (said,) = result.notices
    assert said.startswith(f"The {notice}") and "does not apply" in said


def test_replanning_follows_a_trend_that_a_fixed_plan_misses():
    fields = {"lead_time": 4, "cost_added": 1, "demand_mean": 100, "demand_std": 10, "demand_trend": 0.002}
    fixed = by_stage({"Shop": {**fields, "base_stock": 400 + 20 * Z95}})["Shop"]
    replanned = by_stage({"Shop": fields}, replan_model="safety-stock", replan_every=5, replications=4)["Shop"]
    assert fixed["cycle_service_level"] < 0.1 and replanned["cycle_service_level"] == approx(0.95, abs=0.025)
    for forecast in ("moving-average", "exponential-smoothing"):
        row = by_stage({"Shop": {**fields, "forecast": forecast}}, replan_model="safety-stock", replan_every=10)["Shop"]
        assert row["fill_rate"] > 0.93


def test_replanning_on_steady_demand_is_the_plan_itself(kodak):
    replanned = kodak.run("simulation", {"replan_model": "safety-stock", "warm_up": 300})
    checked = kodak.run("safety-stock", {"warm_up": 300}, then="simulation")
    assert replanned.tables["stages"]["average_on_hand"] == approx(checked.tables["stages"]["average_on_hand"])


def test_a_strangers_policy_is_compiled_or_else_runs_with_a_notice():
    fields = {"lead_time": 1, "level": 30, "demand_mean": 10, "demand_std": 3}
    compiled, plain = (simulate({"Shop": {**fields, "policy": policy}}) for policy in ("every-other", "wordy"))
    assert compiled.metrics == plain.metrics
    assert not compiled.notices and "wordy policy could not be compiled" in plain.notices[0]


@pytest.mark.parametrize("policy", ["every-other", "wordy"])
def test_a_rule_that_fails_is_reported(policy):
    with pytest.raises(SolverError, match="as asked"):
        shop(policy=policy, level=1, mood="raise")
    assert "Stage 'Shop', policy" in refusal(shop, policy=policy, level=1, mood="nan")


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"base_stock": None}, "base_stock"),
        ({"policy": "min-max", "reorder_point": 5}, "order_up_to"),
        ({"policy": "min-max", "reorder_point": 5, "order_up_to": 4}, "order_up_to"),
        ({"policy": "dual-source", "regular_level": 5, "expedited_level": 4}, "sourcing"),
        ({"demand_distribution": "negative-binomial", "demand_std": 2}, "demand_distribution"),
        ({"demand_distribution": "uniform", "demand_std": 9}, "demand_distribution"),
        ({"demand_distribution": "beta 0 5", "demand_std": 1}, "demand_distribution"),
        ({"lead_time": 0, "lead_time_std": 1}, "lead_time_distribution"),
        ({"yield_std": 0.1}, "yield_std"),
        ({"promotions": "5 1 2"}, "promotions"),
        ({"lead_time": 1e12}, "lead_time: The run would need"),
    ],
)
def test_bad_input_is_refused_by_stage_and_field(fields, place):
    assert f"Stage 'Shop', {place}" in refusal(shop, **{"base_stock": 5, **fields})


def test_what_is_kept_does_not_grow_with_the_periods():
    short, long = (
        simulate({"Shop": {"base_stock": 5, **STEADY}}, periods=periods).series for periods in (2000, 200_000)
    )
    assert {name: array.shape for name, array in short.items()} == {name: array.shape for name, array in long.items()}


def test_lateness_and_the_series_agree_with_the_figures():
    result = simulate({"Shop": {"lead_time": 3, "base_stock": 14, "cost_added": 2, **STEADY}})
    assert result.series["lateness_share"] == approx([0, 0.4, 0.6])
    assert result.series["backorders_over_time"] == approx(16) and result.metrics["average_wait"] == approx(1.6)
