import numpy as np
import pytest

import scstudio
from scstudio.host.checking import check_study
from scstudio.host.registry import installed
from scstudio_dual_sourcing import demand
from scstudio_dual_sourcing.batches import profits
from scstudio_dual_sourcing.dealer import Dealer, advance, opening, simulate
from scstudio_dual_sourcing.derivatives import profit_gradient
from scstudio_dual_sourcing.levels import best_levels
from scstudio_dual_sourcing.planning import facility_level
from tests.support import Z95, make_study, refusal

MODEL = "dual-sourcing"
DEALER = Dealer(5, 1, 140.0, 6.0, 1.5, 0.2, 0.6, 0.15, True)
SHOP = {"price": 600, "demand_mean": 1.757, "demand_std": 0.8786}


def network(morton=(), york=(), dealer=()):
    stages = {"Source": {"cost_added": 400}, "Morton": {"cost_added": 10, **dict(morton)}}
    stages |= {"York": {"cost_added": 12, **dict(york)}, "Dealer": SHOP | dict(dealer)}
    legs = [
        ("Source", "Morton", 20, 9),
        ("Source", "York", 35, 8),
        ("Morton", "Dealer", 22, 5),
        ("York", "Dealer", 30, 1),
    ]
    links = [(source, target, {"cost": cost, "lead_time": time}) for source, target, cost, time in legs]
    return make_study(stages, links, holding_rate=0.1, periods_per_year=313)


def run(study, **settings):
    return study.run(MODEL, settings, in_process=True)


def dealer_row(study, **settings):
    return run(study, compare=False, **settings).tables["stages"].row("Dealer")


@pytest.mark.parametrize(("newest", "receipts", "lost"), [(True, 40, 6 + 3), (True, 60, 1.5), (False, 40, 18)])
def test_the_papers_lost_sales(newest, receipts, lost):
    period = advance(DEALER._replace(newest_first=newest), 0.0, 0.0, opening(-20.0), float(receipts), 50.0)
    assert period.lost == pytest.approx(lost)


@pytest.mark.parametrize("changes", [{}, {"newest_first": False}, {"expedited_time": 0}, {"expedited_time": -1}])
def test_derivatives_against_finite_differences(changes):
    dealer, sample = DEALER._replace(**changes), np.random.default_rng(1).gamma(2, 1, 3000)
    outcome = simulate(dealer, sample, 8.3, 5.1)
    nudged = [simulate(dealer, sample, 8.3 + a, 5.1 + b).profit for a, b in ((1e-7, 0), (0, 1e-7))]
    slopes = (np.array(nudged) - outcome.profit) / 1e-7
    assert profit_gradient(dealer, sample, 8.3, 5.1) == pytest.approx(slopes, abs=1e-3)


@pytest.mark.parametrize("changes", [{}, {"premium": 0.5}, {"premium": 60.0}, {"holding": 0.1}, {"expedited_time": -1}])
@pytest.mark.parametrize("whole", [False, True])
def test_levels_against_a_grid_on_the_same_numbers(changes, whole):
    dealer, rng = DEALER._replace(**changes), np.random.default_rng(2)
    sample = 1.0 * (rng.random(6000) < 0.25) if whole else rng.gamma(2, 1, 6000)
    best = max(simulate(dealer, sample, float(top), float(low)).profit for top in range(35) for low in range(top + 1))
    assert simulate(dealer, sample, *best_levels(dealer, sample)).profit == pytest.approx(best, rel=2e-5)


def test_with_patient_customers_stock_is_the_level_less_lead_time_demand():
    sample = np.random.default_rng(1).gamma(2, 1, 2000)
    net = 11 - np.convolve(sample, np.ones(5))[5:2000]
    outcome = simulate(DEALER._replace(expedited_time=-1, lost_at_once=0.0, lost_per_period=0.0), sample, 11.0, 0.0)
    assert (outcome.on_hand, outcome.backorders) == pytest.approx((net.clip(0).mean(), (-net).clip(0).mean()))


@pytest.mark.parametrize(("mean", "deviation"), [(0.249, 0.4326), (1.757, 0.8786), (30, 15)])
def test_demand_keeps_its_mean(mean, deviation):
    stage = check_study(network()._data, installed().model(MODEL)).network.stage("Dealer")
    draws = demand.draw(stage, mean, np.random.default_rng(1), 1_000_000)
    assert (draws.mean(), draws.std()) == pytest.approx((mean, deviation), rel=0.004) and draws.min() >= 0


def demand_captured_by_a_queue(order, level, lead_time, lost_at_once, lost_per_period):
    """Keeps each period's customers apart, oldest first, and serves them from one end of the queue."""
    demands = np.random.default_rng(5).poisson(4, 30_000).tolist()
    stock, queue, in_transit, lost = level, [], [0.0] * lead_time, 0.0
    for new in demands:
        stock += in_transit.pop(0)
        queue.append(new)
        for place in range(len(queue)) if order == "oldest" else reversed(range(len(queue))):
            served = min(stock, queue[place])
            stock, queue[place] = stock - served, queue[place] - served
        leaving = [lost_per_period * each for each in queue[:-1]] + [lost_at_once * queue[-1]]
        queue = [each - gone for each, gone in zip(queue, leaving, strict=True) if each > 1e-9]
        lost += sum(leaving)
        in_transit.append(level - (stock + sum(in_transit) - sum(queue)))
    return 1 - lost / sum(demands)


@pytest.mark.parametrize(("order", "other"), [("newest", "oldest"), ("oldest", "newest")])
def test_the_order_of_service_against_a_queue_of_customers(order, other):
    dealer = {"price": 12, "holding_cost": 3, "demand_mean": 4, "demand_distribution": "poisson"}
    dealer |= {"lost_at_once": 0.5, "lost_per_period": 0.05}
    study = make_study({"Source": {"cost_added": 10}, "Dealer": dealer}, [("Source", "Dealer", {"lead_time": 4})])
    row = dealer_row(study, service_order=order, periods=30_000)
    same, different = (demand_captured_by_a_queue(each, row["regular_level"], 4, 0.5, 0.05) for each in (order, other))
    assert row["demand_captured"] == pytest.approx(same, abs=0.004)
    assert abs(same - different) > 0.02


def test_routes_and_their_restrictions():
    row, rate = dealer_row(network()), 0.1 / 313
    assert (row["regular_source"], row["expedited_source"]) == ("Morton", "York")
    assert row["regular_cost"] == pytest.approx((430 + 9 * rate * 400) * (1 + 5 * rate) + 22)
    assert dealer_row(network(york={"required_for": "all"}))["regular_source"] == "York"
    assert dealer_row(network(morton={"holds_stock": False}))["regular_lead_time"] == 14
    both = run(network(morton={"products_handled": "fork"}), products="Bucket, Fork", product_mix=[1, 2])
    assert both.tables["plans"]["regular_source"] == ["York", "Morton"]
    for table in ("products", "regions"):
        assert sum(both.tables[table]["profit"]) == pytest.approx(both.metrics["profit"])


@pytest.mark.parametrize(("volume", "freight"), [(1, 40), (10, 54)])
def test_a_truckload_is_limited_by_weight_or_volume(volume, freight):
    modes = [{"weight_rate": 13.5}, {"load_cost": 4000, "load_weight": 40_000, "load_volume": 500}]
    study = make_study({"Laredo": {}, "Dealer": SHOP}, [("Laredo", "Dealer", mode) for mode in modes])
    assert dealer_row(study, product_weight=[400], product_volume=[volume])["regular_cost"] == freight


def test_a_facilitys_level_is_equation_6():
    assert facility_level(10, 16, 3, 14, 0.95) == pytest.approx(42 + Z95 * 68**0.5)
    level = run(network(dealer={"demand_std": 0}), compare=False).tables["stages"].row("Morton")["base_stock"]
    assert level == pytest.approx(17.57, rel=1e-3)


def test_closing_facilities_cannot_lower_the_cost_of_routes():
    cases = scstudio.open_study("example:work-tools").run(MODEL, in_process=True).tables["cases"]
    profit = dict(zip(cases["name"], cases["profit"], strict=True))
    assert len(cases) == 6 and profit["Demand 20% lower"] < profit["As drawn"] < profit["Demand 20% higher"]
    assert profit["Without parts centres and tool facilities"] < profit["Without tool facilities"]


def test_refusals():
    assert "'Morton', capacity" in refusal(run, network(morton={"capacity": 1.757}))
    shut = {"products_handled": "B"}
    assert "'Dealer': It cannot be reached with 'A'" in refusal(run, network(shut, shut), products="A, B")
    assert "product_price" in refusal(run, network(), products="A, B", product_price=[1])


@pytest.mark.parametrize("times", [(1, -1), (1, 0), (2, 1), (5, 2)])
@pytest.mark.parametrize("newest_first", [True, False])
def test_runs_side_by_side_give_each_runs_own_profit(times, newest_first):
    dealer = DEALER._replace(regular_time=times[0], expedited_time=times[1], backorder=0.5, newest_first=newest_first)
    rng = np.random.default_rng(3)
    sample, levels = rng.gamma(2, 1, 300), np.sort(rng.uniform(0, 14, (45, 2)))[:, ::-1].copy()
    for count in (2, 9, 45):
        alone = [simulate(dealer, sample, *pair).profit for pair in levels[:count]]
        assert profits(dealer, sample, levels[:count]).tolist() == alone
