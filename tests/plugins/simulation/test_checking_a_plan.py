import pytest
from pytest import approx

from tests.plugins.simulation.networks import STEADY, simulate
from tests.support import make_study

SHOP = {"cost_added": 1, "demand_mean": 100, "demand_std": 10}
RUNS = {"periods": 3000, "replications": 8}


def line(plant, shop, **settings):
    stages = {"Plant": {"lead_time": plant, "cost_added": 9}, "Shop": {"lead_time": shop, **SHOP}}
    return make_study(stages, [("Plant", "Shop")], **RUNS | settings)


@pytest.mark.parametrize(("plant", "shop", "step"), [(1.5, 0.75, 0.25), (0.9, 2.1, 0.3), (4 / 7, 9 / 7, 1 / 7)])
def test_a_plan_with_fractional_lead_times_is_simulated_in_its_time_step(plant, shop, step):
    study = line(plant, shop, time_step=step, expedite=True)
    checked = study.run("safety-stock", then="simulation", in_process=True)
    row = checked.tables["check"].row("Shop")
    assert row["verdict"] == "kept" and row["simulated_stock_cover_rate"] == approx(0.95, abs=0.008)
    assert row["simulated_average_on_hand"] == approx(row["planned_average_on_hand"], rel=0.04)
    assert checked.metrics["average_demand"] == approx(100, rel=0.01)
    assert not any("rounded" in notice for notice in checked.notices)

    study.apply(study.run("safety-stock", in_process=True), scenario="Plan")
    applied = study.run("simulation", scenario="Plan", in_process=True)
    assert applied.metrics["stock_cover_rate"] == checked.metrics["stock_cover_rate"]


def test_a_study_converted_to_weeks_checks_as_it_did_in_days():
    study = line(4, 5, expedite=True, periods=3500)
    days = study.run("safety-stock", then="simulation", in_process=True)
    study.convert_period("week")
    weeks = study.run("safety-stock", then="simulation", in_process=True)
    for name in ("stock_cover_rate", "average_on_hand"):
        assert weeks.metrics[name] == approx(days.metrics[name], rel=2e-3)
    assert weeks.metrics["average_shipped"] == approx(7 * days.metrics["average_shipped"], rel=2e-3)


def test_an_entered_simulation_step_stands():
    checked = line(1.5, 1, time_step=0.5, simulation_step=1).run("safety-stock", then="simulation", in_process=True)
    assert any("rounded up to whole periods at 'Plant'" in notice for notice in checked.notices)


def test_figures_found_in_steps_are_given_in_periods():
    costs = {"backorder_cost": 2, "running_cost": 3, "cost_added": 5, "capacity": 10}
    shop = {"lead_time": 2.5, "base_stock": 10, "max_service_time": 0.5, **costs, **STEADY}
    result = simulate({"Shop": shop}, simulation_step=0.1, periods_per_year=1)
    names = (
        "average_shipped",
        "average_backorders",
        "average_wait",
        "backorder_cost",
        "activity_cost",
        "material_cost",
    )
    assert [result.metrics[name] for name in (*names, "warm_up")] == approx([10, 10, 1.5, 20, 3, 50, 120])
    assert result.series["time"][-1] == 600 and result.status == "2 runs of 600 days"
    assert result.series["lateness"] @ result.series["lateness_share"] == approx(1)
    assert "simulated in 2 steps" in result.notices[0]


def test_a_calendar_and_a_build_plan_keep_their_periods_in_steps():
    shop = {"policy": "build-to-plan", "build_plan": "30 0", "lead_time": 0.5, "initial_stock": 100}
    shop |= {"demand_history": "10 20", "demand_season": "1 1 2", "promotions": "2 2 3"}
    result = simulate({"Shop": shop}, simulation_step=0.5, periods=3, warm_up=0)
    assert result.series["played_stock"][:, 0] == approx([95, 120, 90, 60, 50, 70])


def test_replanning_works_in_steps():
    study = line(1.5, 1, time_step=0.5, simulation_step=0.5, periods=200, warm_up=40)
    checked = study.run("safety-stock", then="simulation", in_process=True)
    replanned = study.run("simulation", {"replan_model": "safety-stock"}, in_process=True)
    assert replanned.tables["stages"]["average_on_hand"] == approx(checked.tables["stages"]["average_on_hand"])


def test_the_headline_is_the_promised_measure_beside_its_target():
    stages = {"Part": {"lead_time": 20, "cost_added": 1}}
    stages["High"] = {
        **SHOP,
        "lead_time": 0,
        "cost_added": 100,
        "demand_mean": 10,
        "demand_std": 1,
        "service_level": 0.99,
    }
    stages["Low"] = {**SHOP, "lead_time": 0, "cost_added": 100, "service_level": 0.8}
    study = make_study(stages, [("Part", "High"), ("Part", "Low")], expedite=True, **RUNS)
    checked = study.run("safety-stock", then="simulation", in_process=True)
    measure, target, *rest = checked.headline(())
    rows = [checked.tables["stages"].row(name) for name in ("High", "Low")]
    assert checked.output(measure).label == "Cycle service level, mean of 2 stages" and "on_time_rate" in rest
    assert checked.metrics[measure] == approx((rows[0]["stock_cover_rate"] + rows[1]["stock_cover_rate"]) / 2)
    assert checked.metrics[target] == approx((0.99 + 0.8) / 2) and checked.metrics["on_time_rate"] == approx(1)
    assert checked.metrics[checked.output(measure).margin] == approx(checked.metrics["stock_cover_rate_margin"])


def test_a_fill_rate_promise_leads_with_the_fill_rate():
    study = make_study({"Shop": {"lead_time": 4, "fill_rate_target": 0.98, **SHOP}}, **RUNS)
    checked = study.run("safety-stock", then="simulation", in_process=True)
    measure, target, *_ = checked.headline(())
    assert (checked.output(measure).label, checked.metric_text(target)) == ("Fill rate", "98%")
    assert checked.metrics[measure] == approx(0.98, abs=0.003)
