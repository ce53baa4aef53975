import math

import pytest

from scstudio.api import Field
from tests.support import inputs_of, make_study

MILL = {"lead_time": 14, "lead_time_std": 7, "capacity": 50, "holding_cost": 0.1, "review_period": 7, "cost_added": 3}
SHOP = {"lead_time_distribution": "table 7:0.5 21:0.5", "demand_mean": 10, "demand_std": 3, "outage_chance": 0.01}


def line():
    study = make_study({"Mill": MILL, "Shop": SHOP}, [("Mill", "Shop", {"lead_time": 3, "cost": 2})])
    study.add_scenario("Late")
    study.set_stage("Mill", scenario="Late", lead_time=35, capacity=None)
    return study


def test_each_kind_of_number_in_the_base_and_in_a_scenario():
    study = line()
    assert study.convert_period("weeks") == []
    mill = {"lead_time": 2, "lead_time_std": 1, "capacity": 350, "holding_cost": 0.7, "review_period": 1}
    assert study.stage("Mill") == mill | {"cost_added": 3}
    assert study.stage("Shop") == {
        "lead_time_distribution": "table 1:0.5 3:0.5",
        "demand_mean": 70,
        "demand_std": pytest.approx(3 * math.sqrt(7)),
        "simulation.outage_chance": pytest.approx(1 - 0.99**7),
    }
    assert study.link("Mill", "Shop") == {"lead_time": pytest.approx(3 / 7), "cost": 2}
    late = study.stage("Mill", scenario="Late")
    assert late["lead_time"] == 5 and "capacity" not in late


def test_there_and_back_gives_the_numbers_that_were_entered():
    study = line()
    for period in ("week", "hour", "day"):
        study.convert_period(period)
    before, after = inputs_of(line()), inputs_of(study)
    assert [before[part] for part in ("stages", "links", "scenarios")] == [
        after[part] for part in ("stages", "links", "scenarios")
    ]


@pytest.mark.parametrize("period", ["week", "month"])
def test_the_plan_is_the_same_in_any_period(kodak, period):
    before = kodak.run("safety-stock", in_process=True)
    kodak.convert_period(period)
    after = kodak.run("safety-stock", in_process=True)
    assert after.metrics["safety_stock_cost"] == pytest.approx(before.metrics["safety_stock_cost"])
    assert after.tables["stages"]["base_stock"] == pytest.approx(before.tables["stages"]["base_stock"])


def test_what_cannot_be_converted_exactly_is_named():
    shop = {"demand_distribution": "table 0:0.5 4:0.5", "review_period": 3, "promotions": "30 36 2"}
    study = make_study({"Shop": shop | {"demand_history": [1] * 7 + [2] * 8, "demand_season": [1, 3] * 7}})
    notices = " ".join(study.convert_period("week"))
    assert all(words in notices for words in ("'table'", "'Review period'", "'Promotions'"))
    values = study.stage("Shop")
    assert (values["demand_mean"], values["demand_std"]) == (14, pytest.approx(2 * math.sqrt(7)))
    assert values["simulation.demand_history"] == [7, 14]
    assert values["simulation.demand_season"] == pytest.approx([13 / 7, 15 / 7])


@pytest.mark.parametrize(
    ("unit", "scaling"),
    [("{periods}", "time"), ("trucks per {period}", "rate"), ("unit-{periods}", "by-period"), ("kg", "none")],
)
def test_a_plugins_field_scales_by_its_unit(unit, scaling):
    assert Field("size", "Size", unit=unit).time_scaling == scaling
