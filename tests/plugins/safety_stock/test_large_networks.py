"""The short cuts that large networks need, against the long way round."""

import numpy as np
import pytest
from scipy import optimize, stats

from scstudio_safety_stock import tabulation
from scstudio_safety_stock.bounds import Streams, gamma_quantiles
from scstudio_safety_stock.demand import Pool
from tests.support import make_study


@pytest.mark.parametrize("power", [1, 2, 2.5])
def test_pooling_equals_the_sum_over_all_paths(power):
    rng, size = np.random.default_rng(1), 300
    usage = np.triu(rng.uniform(0.5, 2, (size, size)) * (rng.random((size, size)) < 0.01), 1)
    targets, sources = (each.copy() for each in usage.T.nonzero())
    facing, own = np.flatnonzero(rng.random(size) < 0.6), rng.random((size, 3))
    reach = np.linalg.inv(np.eye(size) - usage)[:, facing].clip(0)
    pool = Pool(size, facing, sources, targets, usage[sources, targets])
    assert pool.pooled(own[facing], power) == pytest.approx((reach**power @ own[facing] ** power) ** (1 / power))
    assert list(pool.supplied_by(np.array([3, 20]))) == list(reach[[3, 20]].sum(axis=0) > 1e-9)


@pytest.mark.parametrize("risk", [0.5, 0.05, 1e-6])
def test_interpolated_gamma_quantiles(risk):
    shapes, risks = np.geomspace(1e-3, 1e7, 12_000).reshape(100, -1), np.r_[0.2, np.full(99, risk)]
    assert gamma_quantiles(shapes, risks) == pytest.approx(stats.gamma.isf(risks[:, None], shapes), rel=1e-8)


@pytest.mark.parametrize(("mean", "std"), [(0.2, 1), (5, 3), (400, 20)])
@pytest.mark.parametrize("shortfall", [0.2, 0.01, 1e-5])
def test_the_level_for_a_fill_rate_with_gamma_demand(mean, std, shortfall):
    scale, periods = std**2 / mean, np.array([2.0, 30.0])

    def loss(time, level):
        shape = mean * time / scale
        return mean * time * stats.gamma.sf(level / scale, shape + 1) - level * stats.gamma.sf(level / scale, shape)

    def surplus(level, time):
        return shortfall * mean - loss(time, level) + loss(time - 1, level)

    levels = [t * mean if surplus(t * mean, t) > 0 else optimize.brentq(surplus, t * mean, 1e5, (t,)) for t in periods]
    demand = Streams(*np.array([[mean], [std], [2 * scale]], float), np.array([False]))
    assert demand.over_units(np.full((1, 2), shortfall), periods[None])[0] + mean * periods == pytest.approx(levels)


@pytest.mark.parametrize("phases", [{}, {"phase_means": [10, 30]}])
def test_curves_that_the_time_limit_left_coarse_give_a_true_cost_and_bound(monkeypatch, phases):
    monkeypatch.setattr(tabulation, "_CELLS_AT_ONCE", 1)
    shop = {"lead_time": 7, "cost_added": 9, "demand_mean": 20, "demand_std": 9, "demand_bound": "gamma", **phases}
    stages = {"Mill": {"lead_time": 45, "cost_added": 1}, "Hub": {"lead_time": 13, "cost_added": 2}, "Shop": shop}
    study = make_study(stages, [("Mill", "Hub"), ("Hub", "Shop")], phase_lengths=[1, 2] if phases else None)
    hurried, best = (study.run("safety-stock", {"time_limit": limit}, in_process=True) for limit in (0, 60))
    cost = hurried.metrics["safety_stock_cost"]
    assert hurried.caution and hurried.metrics["lower_bound"] < best.metrics["safety_stock_cost"] <= cost * (1 + 1e-12)
    assert hurried.metrics["stock_everywhere_cost"] == pytest.approx(best.metrics["stock_everywhere_cost"])
    for row in hurried.tables["stages"].rows():
        study.set_stage(row["name"], fixed_service_time=row["service_time"])
    same = study.run("safety-stock", in_process=True)
    assert same.metrics["safety_stock_cost"] == pytest.approx(cost)
    assert same.tables["stages"]["base_stock"] == pytest.approx(hurried.tables["stages"]["base_stock"])


def test_a_line_of_a_million_steps_is_solved_at_that_step():
    """With equal demand along a line, each stage holds all or nothing (Simpson 1958), so there are four plans."""
    times, holding = [700_001, 200_003, 100_019], [1, 1.3, 4]
    stages = {name: {"lead_time": t, "holding_cost": h} for name, t, h in zip("ABC", times, holding, strict=True)}
    stages["C"] |= {"demand_mean": 5, "demand_std": 1, "service_level": stats.norm.cdf(1)}
    result = make_study(stages, ["AB", "BC"], periods_per_year=1).run("safety-stock", in_process=True)
    costs = [
        np.dot([holding[at] for at in stocks], np.sqrt(np.diff(np.cumsum(times)[stocks], prepend=0)))
        for stocks in ([2], [0, 2], [1, 2], [0, 1, 2])
    ]
    assert result.status == "optimal, proved" and result.metrics["safety_stock_cost"] == pytest.approx(min(costs))
