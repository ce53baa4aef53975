import numpy as np
import pytest
from scipy import optimize, stats

import scstudio
from tests.support import make_study, refusal


def family(products, **part):
    stages = {f"P{index}": {"lead_time": 3, "cost_added": 4} | each for index, each in enumerate(products)}
    return make_study({"Die": {"lead_time": 8, "cost_added": 10} | part} | stages, [("Die", name) for name in stages])


def run(study, strategy=None, **settings):
    return study.run("postponement", {"strategy": strategy, "backorder_target": 2} | settings, in_process=True)


def safety(variance, backorders):
    def loss(z):
        return stats.norm.pdf(z) - z * stats.norm.sf(z) - backorders / variance**0.5

    return optimize.brentq(loss, -20, 20) * variance**0.5


LIKE = [{"demand_mean": 50, "demand_std": 10}] * 4
UNLIKE = [
    {"demand_mean": 200, "demand_std": 20, "max_service_time": 3},
    {"demand_mean": 90, "demand_std": 12},
    {"demand_mean": 60, "demand_std": 4, "lead_time": 2},
]


@pytest.mark.parametrize("rho", [0, 0.3, -0.2, 1])
def test_like_products_follow_the_closed_forms(rho):
    pooled = 400 * (1 + 3 * rho)
    expected = [4 * safety(1100, 0.5), 4 * safety(300 + 8 * pooled / 16, 0.5), safety(8 * pooled, 2)]
    table = np.full((4, 4), rho) + (1 - rho) * np.eye(4)
    for part in ({"demand_correlation": rho}, {"correlation_table": table.round(9)}):
        assert run(family(LIKE, **part)).tables["strategies"]["safety_stock"][:3] == pytest.approx(expected)


def test_the_hybrid_builds_to_order_just_what_customers_wait_for():
    result = run(family(UNLIKE), "hybrid")
    assert result.tables["links"]["push_pull"] == [True, False, False]
    assert result.tables["stages"].row("Die")["safety_stock"] == pytest.approx(safety(8 * 400, 2 * 200 / 350))
    assert sum(result.tables["stages"]["average_backorders"]) == pytest.approx(2)
    late = run(family(UNLIKE), "die-bank")
    assert late.caution and "'P1' and 'P2' would wait longer" in late.notices[0]
    assert run(family(UNLIKE)).status == "hybrid, recommended"


def test_money_counts_holding_and_obsolescence():
    result = run(family([each | {"obsolescence_rate": 0.05} for each in LIKE]), "none")
    assert result.metrics["cost"] == pytest.approx((result.metrics["safety_stock"] + 2) * 14 * 0.3)


def test_stock_falls_and_moves_to_the_bank_as_back_ends_shorten():
    split = scstudio.open_study("example:die-bank").run("postponement", in_process=True).tables["split"]
    assert split["generic"][0] == split["finished"][-1] == 0 and split["total"][-1] < split["total"][0]


@pytest.mark.parametrize("strategy", ["none", "partial", "die-bank"])
def test_against_the_simulator(strategy):
    study = family(UNLIKE)
    study.set_link("Die", "P1", units=2)
    study.apply(plan := run(study, strategy))
    found = study.run("simulation", {"periods": 100_000, "replications": 4}, in_process=True).tables["stages"]
    for planned, simulated in zip(plan.tables["stages"].rows(), found.rows(), strict=True):
        if planned["service_level"]:
            assert simulated["cycle_service_level"] == pytest.approx(planned["service_level"], abs=0.006)
        if planned["average_on_hand"]:
            assert simulated["average_on_hand"] == pytest.approx(planned["average_on_hand"], rel=0.02)
            assert simulated["average_backorders"] == pytest.approx(planned["average_backorders"], rel=0.1)


def test_a_hybrid_keeps_its_promises_in_the_simulator():
    checked = family(UNLIKE).run("postponement", {"strategy": "hybrid", "periods": 20_000}, then="simulation")
    assert checked.metrics["promises_missed"] == 0 < checked.metrics["promises_checked"]


def test_refusals():
    study = family(LIKE, demand_correlation=-0.5)
    assert "demand_correlation" in refusal(run, study)
    study.add_stage("Other")
    study.add_link("Other", "P0")
    assert "'P0': It has 2 suppliers" in (said := refusal(run, study)) and "safety-stock" in said
