from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from scstudio.api import fit_sampler
from scstudio.core.fields.distributions import parse_distribution
from scstudio_simulation.delays import fit_delay, table_moments
from scstudio_simulation.timing import Delay
from tests.plugins.simulation.networks import STEADY, by_stage, simulate

LONG = {"periods": 50_000, "replications": 8}
POISSON = {"demand_mean": 6, "demand_distribution": "poisson"}


def loss(distribution, level):
    """E(D − level)⁺."""
    values = np.arange(400)
    return float(np.maximum(values - level, 0) @ distribution.pmf(values))


@pytest.mark.parametrize(
    ("text", "std"),
    [("normal", 2), ("normal", 25), ("gamma", 14), ("lognormal", 6), ("erlang", 6.5), ("erlang", 10), ("weibull", 3),
     ("weibull", 15), ("exponential", 10), ("poisson", 10**0.5), ("negative-binomial", 9), ("uniform", 5),
     ("triangular", 4), ("beta 2 40", 7), ("triangular 1 2 9", 0), ("uniform 2 3", 0), ("table 0:0.7 5:0.2 9:0.1", 0)],
)  # fmt: skip
def test_draws_keep_the_mean_and_the_deviation(text, std):
    distribution = parse_distribution(text)
    mean, std = distribution.moments(10, std)
    draws = fit_sampler(distribution, mean, std).draw(np.random.default_rng(1), 500_000)
    assert draws.min() >= 0 and (draws.mean(), draws.std()) == pytest.approx((mean, std), rel=0.012)


@pytest.mark.parametrize(
    ("text", "mean", "std"), [("gamma", 2.5, 0.8), ("normal", 10, 1), ("lognormal", 1, 3), ("uniform", 4, 2)]
)
def test_whole_lead_times_keep_them_too(text, mean, std):
    table = fit_delay(Delay(parse_distribution(text), mean, std, ""))
    assert all(value == int(value) >= 0 for value in table.parameters)
    assert table_moments(table) == pytest.approx((mean, std), rel=0.005)


@pytest.mark.parametrize("review", [1, 3])
def test_a_poisson_stage_against_its_exact_figures(review):
    row = by_stage({"Shop": {"lead_time": 2, "base_stock": 20, "review_period": review, **POISSON}}, **LONG)["Shop"]
    covered = [stats.poisson(6 * (2 + age)) for age in range(review)]
    before = [stats.poisson(6 * (1 + age)) for age in range(review)]
    assert row["average_backorders"] == pytest.approx(np.mean([loss(each, 20) for each in covered]), rel=0.04)
    assert row["cycle_service_level"] == pytest.approx(np.mean([each.cdf(20) for each in covered]), abs=0.003)
    late = np.mean([loss(after, 20) - loss(earlier, 20) for after, earlier in zip(covered, before, strict=True)])
    assert row["fill_rate"] == pytest.approx(1 - late / 6, abs=0.003)
    assert row["average_wait"] == pytest.approx(row["average_backorders"] / 6, rel=0.01)


def test_a_fixed_quantity_keeps_the_position_uniform():
    fields = {"lead_time": 2, "policy": "fixed-quantity", "reorder_point": 10, "order_quantity": 7, **POISSON}
    exact = np.mean([loss(stats.poisson(12), level) for level in range(11, 18)])
    assert by_stage({"Shop": fields}, **LONG)["Shop"]["average_backorders"] == pytest.approx(exact, rel=0.02)


def line_to_a_shop(*stages, link=None):
    *suppliers, shop = stages
    named = {f"S{place}": {"base_stock": 0, **fields} for place, fields in enumerate(suppliers)}
    named["Shop"] = {"base_stock": 14, "unmet_demand": "lost", **POISSON, **shop}
    row = by_stage(named, [(*ends, link or {}) for ends in pairwise(named)], periods=3000)["Shop"]
    return row["on_time_rate"], row["average_on_hand"], row["average_lost_sales"]


@pytest.mark.parametrize(
    ("stages", "link", "delay"),
    [
        ([{"lead_time": 4}, {}], None, 0),
        ([{"lead_time": 4}, {}, {}], {"units": 2}, 0),
        ([{"lead_time": 4, "service_time": 4}, {}], None, 0),
        ([{"lead_time": 1}, {}], {"service_time": 4}, 0),
        ([{"lead_time": 7, "max_service_time": 3}], None, 3),
        ([{"lead_time": 5}, {"lead_time": 1, "max_service_time": 3}], {"lead_time": 1}, 3),
    ],
)
def test_a_lost_sale_is_never_reordered(stages, link, delay):
    """Each line is 4 periods short, as one stage with that lead time is. Its customers' wait only shifts the demand."""
    assert line_to_a_shop(*stages, link=link) == pytest.approx(
        line_to_a_shop({"lead_time": 4}), rel=0.03 if delay else 1e-9
    )


def test_lost_sales_shops_share_a_short_supplier_evenly():
    shop = {"base_stock": 10, "unmet_demand": "lost", **STEADY}
    rows = by_stage({"Hub": {"base_stock": 0, "lead_time": 5}, "A": shop, "B": shop}, [("Hub", "A"), ("Hub", "B")])
    assert [rows[name]["average_shipped"] for name in "AB"] == pytest.approx([10 / 5] * 2)


def test_customers_who_wait_out_the_lead_time_are_never_lost():
    stages = [{"lead_time": 2}, {"lead_time": 1, "max_service_time": 3, "base_stock": 0}]
    assert line_to_a_shop(*stages) == pytest.approx((1, 0, 0))


def test_echelon_levels_equal_their_local_ones_in_a_line():
    def line(up, down):
        return by_stage(
            {"A": {"lead_time": 2, "initial_stock": 12, **up}, "B": {"lead_time": 1, **POISSON, **down}}, ["AB"]
        )

    echelon = line({"policy": "echelon-base-stock", "echelon_base_stock": 21}, {"base_stock": 9})
    assert echelon == line({"base_stock": 12}, {"base_stock": 9})


@pytest.mark.parametrize("time", [0.8, 2, 5])
def test_the_proportional_policy_has_the_known_bullwhip(time):
    fields = {"lead_time": 3, "policy": "proportional", "target_stock": 90, "order_adjustment_time": time}
    result = simulate({"Shop": {**fields, "demand_mean": 100, "demand_std": 10}}, **LONG)
    row = result.tables["stages"].row("Shop")
    assert row["bullwhip"] == pytest.approx(1 / (2 * time - 1), rel=0.02) == result.metrics["bullwhip"]
    assert row["average_on_hand"] == pytest.approx(90, rel=0.01)


def test_a_moving_average_amplifies_as_chen_et_al_found():
    fields = {"lead_time": 3, "policy": "days-of-supply", "days_of_supply": 4, "forecast": "moving-average"}
    row = by_stage({"Shop": {**fields, "demand_mean": 100, "demand_std": 10}}, **LONG)["Shop"]
    assert row["bullwhip"] == pytest.approx(1 + 2 * 4 / 8 + 2 * (4 / 8) ** 2, rel=0.02)


def test_random_times_obey_littles_law_and_outages_their_share():
    stages = {"A": {"lead_time": 4.5, "lead_time_std": 2, "base_stock": 999, "outage_chance": 0.05, "outage_length": 4}}
    stages["B"] = {"base_stock": 999, "yield_rate": 0.8, "yield_std": 0.1, **STEADY}
    rows = by_stage(stages, [("A", "B", {"lead_time": 3, "transit_std": 1})], **LONG)
    assert (rows["A"]["average_in_process"], rows["A"]["average_in_transit"]) == pytest.approx((56.25, 37.5), rel=0.01)
    assert rows["A"]["cycle_service_level"] == pytest.approx(1 / 1.2, abs=0.005)
    assert rows["B"]["average_scrapped"] == pytest.approx(2.5, rel=0.01)


@pytest.mark.parametrize(
    ("distribution", "base_stock", "on_time"),
    [("table 1:0.5 3:0.5", 10, 0.5**2), ("table 0:0.2 2:0.6 4:0.2", 0, 0.2**2 * 0.8**2)],
)
def test_the_shape_of_the_transit_time_decides_the_service(distribution, base_stock, on_time):
    """The shipment of k periods ago is still on its way with the chance P(transit > k), whatever the others do."""
    stages = {"A": {"base_stock": 99}, "B": {"base_stock": base_stock, **STEADY}}
    rows = by_stage(stages, [("A", "B", {"transit_distribution": distribution})], periods=20_000, replications=4)
    assert rows["A"]["average_in_transit"] == pytest.approx(20, rel=0.01)
    assert rows["B"]["cycle_service_level"] == pytest.approx(on_time, abs=0.006)


def test_with_expediting_a_safety_stock_plan_keeps_its_promise(kodak):
    kodak.set_stage("Ship to customer", demand_std=3, max_service_time=0)
    kept, missed = (kodak.run("safety-stock", {**LONG, "expedite": on}, then="simulation") for on in (True, False))
    row = kept.tables["check"].row("Ship to customer")
    assert row["verdict"] == "kept" and row["simulated_stock_cover_rate"] == pytest.approx(0.95, abs=0.004)
    assert kept.metrics["on_time_rate"] == pytest.approx(1) and kept.metrics["average_expedited"] > 0
    assert missed.tables["check"].row("Ship to customer")["verdict"] == "missed" and missed.caution
    assert "expedited" in missed.notices[0]


def test_with_expediting_a_stage_with_no_stock_counts_its_suppliers_shortages():
    stages = {
        "Part": {"lead_time": 3, "base_stock": 21},
        "Pack": {"lead_time": 1, "service_time": 3, "base_stock": 0},
        "Shop": {"lead_time": 1, "service_time": 4, "base_stock": 0, **POISSON},
    }
    links = [("Part", "Pack", {"lead_time": 2}), ("Pack", "Shop")]
    rows = by_stage(stages, links, expedite=True, periods=20_000, replications=4)
    fill_rate = 1 - (loss(stats.poisson(18), 21) - loss(stats.poisson(12), 21)) / 6
    for row in rows.values():
        assert row["on_time_rate"] == pytest.approx(1)
        assert (row["stock_cover_rate"], row["stock_fill_rate"]) == pytest.approx(
            (stats.poisson(18).cdf(21), fill_rate), abs=0.006
        )
    assert rows["Shop"]["average_expedited"] == 0
    stages["Shop"]["base_stock"] = 5
    assert by_stage(stages, links, expedite=True)["Shop"]["stock_cover_rate"] == 1
