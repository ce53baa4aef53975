import random
from math import hypot, sqrt

import pytest

from tests.support import DEMAND, Z95, make_study, refusal


def run(stages, links=(), **settings):
    return make_study(stages, links, **settings).run("safety-stock")


@pytest.mark.parametrize(
    ("scenario", "thousands"), [(None, 78), ("Factory and DC hold stock", 89), ("Only the DC holds stock", 81)]
)
def test_kodaks_three_policies_cost_what_the_paper_says(kodak, scenario, thousands):
    assert round(kodak.run("safety-stock", scenario=scenario).metrics["safety_stock_cost"] / 1000) == thousands


def test_kodaks_plan_and_the_price_of_stocking_the_imager(kodak):
    result, free = (kodak.run("safety-stock", scenario=name) for name in (None, "Imager need not be stocked"))
    assert result.tables["stages"]["service_time"] == [0, 0, 0, 0, 0, 0, 2, 5]
    assert result.metrics["safety_stock_cost"] / free.metrics["safety_stock_cost"] == pytest.approx(1.087, abs=5e-4)
    values, times = [750, 950, 650, 150, 200, 2950, 3000, 3000], [60, 60, 40, 60, 150, 6, 2, 3]
    everywhere = 0.24 * Z95 * 7 * sum(value * sqrt(time) for value, time in zip(values, times, strict=True))
    assert result.metrics["saving"] == pytest.approx(everywhere - result.metrics["safety_stock_cost"])


def test_stock_and_costs_by_stage_against_the_formulas():
    stages = {
        "Mill": {"lead_time": 6, "cost_added": 10, "fixed_service_time": 2},
        "Shop": {"lead_time": 1, "cost_added": 6, **DEMAND},
    }
    table = run(stages, [("Mill", "Shop", {"units": 2, "lead_time": 6, "cost": 2})]).tables["stages"]
    mill, shop = table.row("Mill"), table.row("Shop")
    assert (mill["net_replenishment_time"], shop["inbound_service_time"], shop["net_replenishment_time"]) == (4, 8, 9)
    assert mill["base_stock"] == pytest.approx(4 * 80 + Z95 * 24 * 2)
    assert shop["safety_stock_cost"] == pytest.approx(Z95 * 12 * 3 * 30 * 0.25)
    assert (mill["pipeline_stock"], shop["pipeline_stock"]) == (80 * 6 + 80 * 6, 40)
    assert mill["pipeline_stock_cost"] == pytest.approx(0.25 * (480 * 5 + 480 * 10))
    assert shop["pipeline_stock_cost"] == pytest.approx(0.25 * 40 * (20 + 30) / 2)


def test_paths_that_rejoin_add_and_separate_customers_pool():
    stages = {
        "Resin": {"lead_time": 4, "fixed_service_time": 0},
        "Lid": {},
        "Tub": {"demand_mean": 1, "demand_std": 5},
        "Box": DEMAND,
    }
    links = [("Resin", "Lid"), ("Resin", "Tub", {"units": 3}), ("Lid", "Box"), ("Tub", "Box")]
    assert run(stages, links).tables["stages"].row("Resin")["safety_stock"] == pytest.approx(
        2 * Z95 * hypot(4 * 12, 3 * 5)
    )


def test_pooling_over_more_customers_than_one_block():
    shops = {f"Shop {index}": {"demand_mean": 9, "demand_distribution": "poisson"} for index in range(144)}
    result = run({"Hub": {"lead_time": 1, "fixed_service_time": 0}, **shops}, [("Hub", name) for name in shops])
    assert result.tables["stages"].row("Hub")["safety_stock"] == pytest.approx(Z95 * 3 * 12)


def test_a_source_with_no_share_is_not_waited_for():
    stages = {"Near": {"cost_added": 1}, "Far": {"cost_added": 1}, "Shop": {"sourcing": "any", **DEMAND}}
    links = [("Near", "Shop", {"share": 1, "lead_time": 4}), ("Far", "Shop", {"share": 0, "lead_time": 90})]
    assert run(stages, links).tables["stages"].row("Shop")["net_replenishment_time"] == 4


@pytest.mark.parametrize(("step", "covered", "rounded"), [(1, 3, True), (0.5, 2.5, True), (0.1, 2.2, False)])
def test_lead_times_round_up_to_a_step_with_a_notice(step, covered, rounded):
    result = run({"Shop": {"lead_time": 2.2, "cost_added": 4, **DEMAND}}, time_step=step)
    assert result.metrics["safety_stock_cost"] == pytest.approx(Z95 * 12 * sqrt(covered))
    assert any("rounded up" in notice for notice in result.notices) == rounded


def test_a_fixed_quote_longer_than_needed_delays_the_orders():
    row = (
        run({"Shop": {"lead_time": 2, "fixed_service_time": 5, "max_service_time": 9, **DEMAND}})
        .tables["stages"]
        .row("Shop")
    )
    assert (row["service_time"], row["inbound_service_time"], row["safety_stock"]) == (5, 3, 0)


def test_the_order_of_rows_changes_nothing():
    stages = {name: {"lead_time": 2, "cost_added": 1, **(DEMAND if name in "EF" else {})} for name in "ABCDEF"}
    links = ["AC", "AD", "BC", "BD", "CE", "CF", "DE", "DF"]
    shuffled = dict(random.Random(1).sample(sorted(stages.items()), 6))
    assert run(stages, links).tables["stages"].columns == run(shuffled, links[::-1]).tables["stages"].columns


@pytest.mark.parametrize(
    ("fields", "words"),
    [({"backorder_cost": 5}, "backorder_cost"), ({"demand_bound": "poisson"}, "goes by the mean alone"),
     ({"lead_time": None}, "taken as 0"),
     ({"service_level": 0.3}, "below 50%"), ({"cost_added": 0}, "costs nothing"),
     ({"demand_distribution": "gamma"}, "as if"),
     ({"demand_distribution": "poisson"}, "demand_std"), ({"max_service_time": 0.5}, "rounded down")],
)  # fmt: skip
def test_nothing_is_ignored_in_silence(fields, words):
    assert any(
        words in notice for notice in run({"Shop": {"lead_time": 1, "cost_added": 1, **DEMAND, **fields}}).notices
    )


@pytest.mark.parametrize(
    ("fields", "words"),
    [({}, "No stage has outside demand"), ({"demand_mean": 5}, "'Shop', demand_std"),
     ({**DEMAND, "fixed_service_time": 2}, "wait at most 0"), ({**DEMAND, "lead_time": 1e15}, "time_step")],
)  # fmt: skip
def test_refusals(fields, words):
    assert words in refusal(run, {"Shop": fields})


def test_a_grid_too_fine_for_memory_is_refused_with_a_step_that_works():
    stages, links = {"A": {"lead_time": 10**8 + 1, "cost_added": 1}, "B": {"lead_time": 1, **DEMAND}}, ["AB"]
    step = refusal(run, stages, links).split("(time_step) to ")[1].split()[0]
    assert run(stages, links, time_step=step).status == f"optimal only in steps of {step} days"
