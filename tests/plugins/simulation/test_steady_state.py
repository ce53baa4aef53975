"""With the default opening and warm-up, a short run must estimate the long-run figures without bias."""

from math import sqrt

import numpy as np
import pytest
from scipy import stats

from scstudio.api import Policy, confidence_margin
from scstudio.host.checking import check_study
from scstudio.host.registry import installed
from scstudio_simulation.flows import flows_of
from scstudio_simulation.opening import plan_opening
from scstudio_simulation.timing import Timing
from tests.plugins.simulation.networks import POLICIES, STEADY, simulate
from tests.support import make_study

POISSON = {"demand_mean": 6, "demand_distribution": "poisson", "lead_time": 2}
DEMANDS = np.arange(200)


def automatic(stages, links=(), **settings):
    return simulate(stages, links, **{"periods": 365, "warm_up": None, "replications": 30, **settings})


def on_hand(positions, weights=None):
    """E(position − two periods' demand)⁺, over the positions after a review."""
    left = np.maximum(np.subtract.outer(positions, DEMANDS), 0) @ stats.poisson(12).pmf(DEMANDS)
    return float(np.average(left, weights=weights))


def visits(gap):
    """The mean number of periods in a min-max cycle that end at each depth below the maximum."""
    chances, found = stats.poisson(6).pmf(np.arange(gap)), np.zeros(gap)
    for depth in range(gap):
        found[depth] = ((depth == 0) + found[:depth] @ chances[depth:0:-1]) / (1 - chances[0])
    return found


def dual_source_on_hand():
    """Sea takes a period longer than air, so it is sent each period's demand up to the gap of 5 between the levels."""
    chances = stats.poisson(6).pmf(DEMANDS)
    return on_hand(20 - np.minimum(DEMANDS, 5), chances)


# A shop's fields, and the exact mean of its stock on hand.
KNOWN = {
    "base-stock": ({"base_stock": 14}, on_hand([14])),
    "base-stock with an order multiple": ({"base_stock": 14, "order_multiple": 500}, on_hand(np.arange(14, 514))),
    "base-stock with rare reviews": ({"base_stock": 500, "review_period": 45}, 500 - 12 - 6 * 22),
    "echelon-base-stock": ({"echelon_base_stock": 14}, on_hand([14])),
    "days-of-supply": ({"days_of_supply": 2.5}, on_hand([15])),
    "min-max": ({"reorder_point": 10, "order_up_to": 510}, on_hand(510 - np.arange(500), visits(500))),
    "fixed-quantity": ({"reorder_point": 10, "order_quantity": 500}, on_hand(np.arange(11, 511))),
    "build-to-order": ({"minimum_order": 500}, on_hand(np.arange(500))),
    "build-to-plan": ({"initial_stock": 500}, 500 - 12),
    "proportional": ({"target_stock": 200, "order_adjustment_time": 15}, 200),
    "dual-source": ({"regular_level": 20, "expedited_level": 15, "sourcing": "any"}, dual_source_on_hand()),
}


def test_every_policy_has_a_known_value():
    assert set(POLICIES) <= set(KNOWN)


@pytest.mark.parametrize("case", KNOWN)
def test_the_interval_covers_a_known_value_about_95_times_in_100(case):
    """One run's replications are dealt into many experiments of 10, which is quicker than as many runs."""
    fields, truth = KNOWN[case]
    stages, links = {"Shop": {"policy": case.split()[0], **POISSON, **fields}}, []
    if case == "dual-source":
        stages |= {name: {"base_stock": 0, "lead_time": 0} for name in ("Air", "Sea")}
        links = [("Air", "Shop"), ("Sea", "Shop", {"lead_time": 1})]
    result = automatic(stages, links, periods=100, replications=1500)
    row, place = result.tables["stages"].row("Shop"), result.tables["stages"]["name"].index("Shop")
    samples = result.samples["stages.average_on_hand"][:, place]
    assert row["average_on_hand_margin"] == pytest.approx(confidence_margin(samples))
    assert abs(row["average_on_hand"] - truth) < 1.7 * row["average_on_hand_margin"]
    experiments = samples.reshape(-1, 10).T
    covered = np.mean(abs(experiments.mean(axis=0) - truth) <= confidence_margin(experiments))
    assert abs(covered - 0.95) < 3 * sqrt(0.95 * 0.05 / 150)
    assert not result.notices


def test_the_interval_of_a_ratio_covers_a_known_fill_rate():
    def backlog(periods):
        return np.maximum(DEMANDS - 14, 0) @ stats.poisson(6 * periods).pmf(DEMANDS)

    truth, shop = 1 - (backlog(2) - backlog(1)) / 6, {"Shop": {"base_stock": 14, **POISSON}}
    runs = [automatic(shop, replications=6, seed=seed).metrics for seed in range(200)]
    covered = np.mean([abs(each["on_time_rate"] - truth) <= each["on_time_rate_margin"] for each in runs])
    assert abs(covered - 0.95) < 3 * sqrt(0.95 * 0.05 / 200)


def lots_of_300(state, parameters):
    return 300.0 if state.position <= 20 else 0.0


def test_a_plugins_policy_opens_at_a_random_point_of_its_cycle():
    policy = Policy(id="lots", title="Lots", rule=f"{__name__}:lots_of_300")
    inputs = check_study(make_study({"Shop": POISSON | {"base_stock": 0}})._data, installed().model("simulation"))
    flows = flows_of(inputs.network, [policy])
    opening = plan_opening(inputs.network, [policy], flows, Timing(inputs.network, inputs.settings), None)
    ((_, _, positions),) = opening.cycles
    stocks = [positions.at((part + 0.5) / 300) for part in range(300)]
    assert sorted(stock % 300 for stock in stocks) == list(range(300)) and 320 - 6 < max(stocks) <= 320


def test_long_order_cycles_are_counted_in_proportion():
    fields = {"policy": "fixed-quantity", "reorder_point": 50, "order_quantity": 900, "order_cost": 1, **POISSON}
    metrics = automatic({"Shop": fields}, replications=300).metrics
    assert metrics["activity_cost"] == pytest.approx(365 * 6 / 900, abs=1.5 * metrics["activity_cost_margin"])


def test_a_supplier_opens_with_whole_lots_of_its_customer():
    shop = {"policy": "fixed-quantity", "reorder_point": 20, "order_quantity": 60, **POISSON}
    hub = {"policy": "fixed-quantity", "reorder_point": 0, "order_quantity": 180}
    result = automatic({"Hub": hub, "Shop": shop}, [("Hub", "Shop")])
    assert set(result.series["played_stock"][:, 0]) == {60, 120, 180}


def test_a_tight_capacity_need_not_build_the_opening_stock():
    fields = {"policy": "min-max", "reorder_point": 900, "order_up_to": 1000, "lead_time": 10, "capacity": 53}
    result = automatic({"Plant": {"demand_mean": 50, "demand_std": 8, **fields}})
    assert result.metrics["on_time_rate"] > 0.999 and not result.notices


def test_the_warm_up_lets_a_busy_queue_settle():
    """The queue is the maximum of a random walk, whose mean is Spitzer's sum of E(Sₙ⁺) / n."""
    n = np.arange(1, 20_000)
    spread, z = 10 * np.sqrt(n), np.sqrt(n) / 10
    queue = np.sum(spread * (stats.norm.pdf(z) - z * stats.norm.sf(z)) / n)
    plant = {"Plant": {"base_stock": 0, "capacity": 101, "demand_mean": 100, "demand_std": 10}}
    metrics = automatic(plant, periods=50, replications=600).metrics
    assert metrics["average_backorders"] == pytest.approx(queue, abs=1.5 * metrics["average_backorders_margin"])


@pytest.mark.parametrize(
    ("fields", "warm_up"),
    [
        ({"base_stock": 500, "initial_stock": 0, "capacity": 12}, 10),
        ({"base_stock": 50, "initial_stock": 2000}, 10),
        ({"policy": "build-to-plan", "build_plan": [11]}, None),
    ],
)
def test_figures_that_still_drift_earn_a_notice(fields, warm_up):
    stages = {"Shop": {"lead_time": 1, "demand_mean": 10, "demand_std": 2, **fields}}
    assert "Stock still drifts at 'Shop'" in automatic(stages, warm_up=warm_up).notices[0]
    if warm_up:
        assert not automatic(stages).notices


@pytest.mark.parametrize("fields", [{"demand_season": [0] * 30 + [2] * 30}, {"demand_trend": 0.01}])
def test_a_calendar_is_no_drift(fields):
    assert not automatic({"Shop": {"lead_time": 5, "base_stock": 300, **STEADY, **fields}}).notices


def test_an_entered_opening_stock_that_fixes_a_long_cycle_earns_a_notice():
    fields = {"policy": "fixed-quantity", "reorder_point": 50, "order_quantity": 900, "initial_stock": 950, **POISSON}
    assert "same point of a long order cycle" in automatic({"Shop": fields}).notices[0]
