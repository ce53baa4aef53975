import random

import numpy as np
import pytest

import scstudio
from scstudio_push_pull import policies
from scstudio_push_pull.system import Space, System
from tests.support import make_study, refusal


def run(h2=2, b=5, k=250, rates=(0.2, 0.4, 0.4), **settings):
    second = {"capacity": rates[2], "holding_cost": h2, "backorder_cost": b, "demand_mean": rates[0]}
    stages = {"Parts": {"capacity": rates[1], "holding_cost": 1}, "Assembly": second}
    return make_study(stages, [("Parts", "Assembly", {"shipment_cost": k})]).run("push-pull", settings, in_process=True)


@pytest.mark.parametrize(
    ("row", "optimal", "size", "capped", "trigger", "heuristic"),
    [
        ((2, 5, 250, (0.2, 0.4, 0.4)), 22.2961, 7, 22.42, 6, 24.2809),
        ((4, 15, 1000, (0.15, 0.6, 0.25)), 60.1309, 9, 60.26, 4, 62.5075),
        ((2, 5, 4000, (0.15, 0.25, 0.6)), 55.4480, 22, 56.04, 18, 63.0055),
    ],
)
def test_the_papers_tables(row, optimal, size, capped, trigger, heuristic):
    result = run(*row, production_trigger=trigger)
    methods, metrics = result.tables["methods"], result.metrics
    assert metrics["cost"] == pytest.approx(optimal, rel=5e-5)
    assert metrics["cost_lower_bound"] <= metrics["cost"] <= metrics["cost_upper_bound"] < metrics["cost"] * 1.00001
    assert methods["shipment_size"][1] == size and methods["cost"][1] == pytest.approx(capped, abs=0.006)
    assert methods["excess"][2] < 3e-4 and methods["cost"][3] == pytest.approx(heuristic, rel=0.005)


def test_figure_5_produces_with_more_stock_and_rests_with_less():
    actions = scstudio.open_study("example:surprising-policy").run("push-pull", in_process=True).series["actions"]
    assert actions[0, 2, 4:6].tolist() == [0, 1]


@pytest.mark.parametrize("simple", [False, True])
def test_costs_against_an_event_simulation(simple):
    system, space, rng = System(0.2, 0.5, 0.3, 1.0, 2.0, 5.0, 100.0), Space(24, 70), random.Random(1)
    policy = policies.simple_rule(space, 5, 3, 3.0) if simple else policies.optimise(system, space, None, lambda: None)
    ship, produce = policy.ship.tolist(), policy.produce.tolist()
    first = second = orders = 0
    totals, steps = [0, 0, 0, 0], 1_000_000  # the rates add up to 1, so a step is a period on average
    for _ in range(steps):
        if not second and (second := ship[orders][first]):
            first, totals[3] = first - second, totals[3] + 1
        totals[:3] = totals[0] + first, totals[1] + second, totals[2] + orders
        if (event := rng.random()) < 0.2:
            orders += 1
        elif event < 0.7:
            first += produce[second][orders][first]
        elif second and orders:
            second, orders = second - 1, orders - 1
    exact = policies.measure(system, policy, lambda: None)
    expected = [exact.first_stock, exact.second_stock, exact.orders, exact.shipments]
    assert [total / steps for total in totals] == pytest.approx(expected, rel=0.03)


def test_with_free_shipments_and_an_instant_first_plant_it_is_one_queue():
    assert run(k=0, rates=(1, 1e6, 2)).metrics["average_wait"] == pytest.approx(1, rel=1e-4)


def least_cost_shipping_singly(arrivals, first_rate, second_rate, h1, h2, b):
    """Plain value iteration over [parts at the first plant, orders]. The rates add up to 1."""
    parts, orders = np.ogrid[:16, :50]
    more_parts, more_orders = np.minimum(parts + 1, 15), np.minimum(orders + 1, 49)
    empty = loaded = np.zeros((16, 50))  # the second plant without a part, and with one

    def step(values, after_service):
        producing = np.minimum(values, values[more_parts, orders])
        events = arrivals * values[parts, more_orders] + first_rate * producing + second_rate * after_service
        return h1 * parts + b * orders + events

    for _ in range(3000):
        waiting = step(empty, empty)
        loaded = h2 + step(loaded, np.where(orders > 0, empty[parts, orders - 1], loaded))
        before, empty = empty, np.where(parts > 0, np.minimum(waiting, loaded[parts - 1, orders]), waiting)
    return empty[0, 0] - before[0, 0]


@pytest.mark.parametrize(("h2", "b", "rates"), [(2, 5, (0.2, 0.4, 0.4)), (4, 15, (0.15, 0.25, 0.6))])
def test_freight_per_unit_against_plain_value_iteration(h2, b, rates):
    metrics = run(h2, b, 50, rates, method="per-unit", unit_shipping_cost=7).metrics
    assert metrics["cost"] == pytest.approx(7 * rates[0] + least_cost_shipping_singly(*rates, 1, h2, b), rel=1e-5)
    assert [metrics["shipping_cost"], metrics["mean_shipment"]] == pytest.approx([7 * rates[0], 1], rel=1e-5)


def test_the_freight_rate_is_otherwise_a_shipments_cost_over_its_best_size():
    result = run(method="per-unit")
    best_size = result.tables["methods"].row("Capped, best size")["shipment_size"]
    assert result.metrics["shipping_cost"] == pytest.approx(0.2 * 250 / best_size)


def test_refusals():
    assert "'Assembly', capacity" in refusal(run, rates=(0.4, 0.5, 0.4))
    assert "fit in memory" in refusal(run, k=1e9)
    assert "pile up" in refusal(run, k=0, rates=(0.9, 1, 1), method="heuristic")


BUSY = System(0.33, 0.4, 0.4, 1.0, 2.0, 5.0, 100.0)


@pytest.mark.parametrize("cap", [None, 1, 5])
def test_the_shortcuts_for_a_busy_system_change_no_result(cap, monkeypatch):
    def solved():
        passes = []
        policy = policies.optimise(BUSY, Space(14, 50), cap, lambda: passes.append(1))
        return policy, policies.measure(BUSY, policy, lambda: passes.append(1)), len(passes)

    quick = solved()
    monkeypatch.setattr(policies, "is_busy", lambda system: False)
    plain = solved()
    assert quick[0].bounds == pytest.approx(plain[0].bounds, rel=2e-6) and (quick[0].ship == plain[0].ship).all()
    assert vars(quick[1]) == pytest.approx(vars(plain[1]), rel=1e-6, abs=1e-9) and quick[2] < plain[2] / 2


def test_a_rule_that_barely_keeps_up_reaches_its_steady_state():
    """Each plant then works for the share of the time that the orders need."""
    system = BUSY._replace(arrivals=0.36)
    policy = policies.simple_rule(Space(8, 760), 8, 11, 5.0)
    found = policies.measure(system, policy, lambda: None)
    assert found.stock_edge == pytest.approx(1 - 0.36 / 0.4, abs=1e-5)  # the first rests only with a full shipment
