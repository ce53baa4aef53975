import itertools

import numpy as np
import pytest
from scipy.signal import fftconvolve

import scstudio
from scstudio_bullwhip.tuning import Chain, tune
from scstudio_bullwhip.variances import order_paths, variance_ratios
from tests.support import make_study, refusal

SHOP = {"lead_time": 2, "demand_mean": 100, "demand_std": 1}


def run(shop=(), maker=(), link=(), **settings):
    stages = {"Maker": {"lead_time": 2, **dict(maker)}, "Shop": SHOP | dict(shop)}
    return make_study(stages, [("Maker", "Shop", dict(link))], **settings).run("bullwhip", in_process=True)


def play(demand, forecasts, time, lead_time):
    """Equation 3, period by period. `forecasts[k][t]` is the forecast at t of demand at t + k."""
    orders, stock, on_hand, position = np.zeros(len(demand)), np.zeros(len(demand)), 0.0, 0.0
    ahead, pipeline = forecasts[lead_time], sum(forecasts[1:lead_time], np.zeros(len(demand)))
    for t, sold in enumerate(demand):
        position -= sold
        orders[t] = ahead[t] + (pipeline[t] - position) / time
        position += orders[t]
        stock[t] = on_hand = on_hand - sold + (orders[t - lead_time] if t >= lead_time else 0)
    return orders, stock


def test_four_echelons_against_a_simulation():
    times, lead_times = np.array([2.5, 0.8, 4.0, 1.5]), [3, 1, 4, 2]
    demand = surprises = np.random.default_rng(1).standard_normal(100_000)
    response = np.eye(1, 200)[0]
    exact = variance_ratios(times[None], lead_times)
    paths = order_paths(times, lead_times, surprises[:50])
    for stage, (time, lead_time) in enumerate(zip(times, lead_times, strict=True)):
        shifted = [np.append(response[k:], np.zeros(k)) for k in range(lead_time + 1)]
        forecasts = [fftconvolve(surprises, each)[: len(demand)] for each in shifted]
        demand, stock = play(demand, forecasts, time, lead_time)
        response, _ = play(response, shifted, time, lead_time)
        assert [demand.var(), stock.var()] == pytest.approx([each[0, stage] for each in exact], rel=0.03)
        assert paths[stage] == pytest.approx(demand[:50])


@pytest.mark.parametrize(("t", "m", "lead_time"), [(1, 1, 2), (2.2, 0.7, 0), (0.6, 5, 9)])
def test_equations_6_7_and_11(t, m, lead_time):
    assert variance_ratios(np.array([[t]]), [lead_time])[1] == pytest.approx(lead_time - 1 + t * t / (2 * t - 1))
    orders, stock = variance_ratios(np.array([[t, m]]), [lead_time, 2])
    assert orders[0, 0] == pytest.approx(1 / (2 * t - 1))
    assert stock[0, 1] == pytest.approx((m * (1 - 2 * t)) ** 2 / ((2 * m - 1) * t**4) + 1 / t**2)


def test_the_papers_standardised_costs_and_side_payments():
    result = scstudio.open_study("example:retailer-and-maker").run("bullwhip", in_process=True)
    assert result.tables["strategies"]["standardised_cost"] == pytest.approx([1, 0.7166, 0.6551, 0.6302], abs=1e-4)
    metrics = run().metrics
    assert metrics["least_side_payment"] == pytest.approx(2.95243 - 2.61803, abs=1e-4)
    assert metrics["most_side_payment"] == pytest.approx(1.68138 - 0.82876, abs=1e-4)
    assert run(cost_basis="std").tables["strategies"]["standardised_cost"][1:] == pytest.approx(
        [0.7369, 0.6563, 0.6472], abs=1e-4
    )


@pytest.mark.parametrize("seed", range(8))
def test_no_point_of_a_grid_beats_the_global_tuning(seed):
    rng = np.random.default_rng(seed)
    chain = Chain(rng.integers(0, 7, 3).tolist(), *10 ** rng.uniform(-1.5, 1.5, (2, 3)), power=(1, 0.5)[seed % 2])
    grid = np.array(list(itertools.product(np.geomspace(0.55, 500, 25), repeat=3)))
    assert chain.costs(tune(chain, lambda *_: None)["global"][None]).sum() <= chain.costs(grid).sum(axis=1).min()


def test_real_costs_and_buffers_against_a_simulation():
    costs = {"holding_cost": 1, "backorder_cost": 9, "idle_capacity_cost": 2, "overtime_cost": 6}
    shop = run(costs, costs, cost_basis="economic").tables["stages"].row("Shop")
    demand = np.random.default_rng(2).standard_normal(100_000)
    orders, stock = play(demand, [0 * demand] * 3, shop["order_adjustment_time"], 2)
    stock, beyond = stock + shop["safety_stock"], orders - shop["spare_capacity"]
    assert np.mean(np.maximum(stock, -9 * stock) + np.maximum(6 * beyond, -2 * beyond)) == pytest.approx(
        shop["cost"], rel=0.02
    )
    assert [np.mean(stock < 0), np.mean(beyond > 0)] == pytest.approx([0.1, 0.25], abs=0.015)


def test_the_simulator_confirms_the_last_stage():
    study = scstudio.open_study("example:retailer-and-maker")
    row = study.run("bullwhip", {"expedite": True}, then="simulation", in_process=True).tables["check"].row("Retailer")
    assert row["simulated_bullwhip"] == pytest.approx(row["planned_bullwhip"], rel=0.1)
    assert row["simulated_average_on_hand"] == pytest.approx(row["planned_average_on_hand"], rel=0.1)


def test_units_and_transit_count():
    result = run({"lead_time": 1}, link={"units": 3, "lead_time": 1.5}, strategy="naive")
    assert result.tables["stages"]["inventory_variance"] == pytest.approx([18, 3])
    assert "rounded up" in result.notices[0]


@pytest.mark.parametrize("value", [0, 1e-300, 1e15])
@pytest.mark.parametrize("name", ["inventory_weight", "order_weight", "demand_std"])
def test_extremes_never_cost_more_than_naive(name, value):
    assert run({name: value}).metrics["saving_fraction"] >= 0


def test_bad_input_is_refused_by_stage_and_field():
    assert "order_adjustment_time" in refusal(run, {"order_adjustment_time": 0.5})
    assert "Stage 'Shop', backorder_cost" in refusal(run, cost_basis="economic")
    fork = make_study({"Hub": {}, "A": SHOP, "B": SHOP}, [("Hub", "A"), ("Hub", "B")])
    text = refusal(fork.run, "bullwhip", in_process=True)
    assert "'Hub': The chain branches" in text and "requirements-planning" in text
