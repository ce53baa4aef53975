"""Plain trees are run a stage at a time. Period by period, they must give the same figures."""

import random

import numpy as np
import pytest

from scstudio.api import PathOptions
from scstudio.host.checking import check_study
from scstudio.host.registry import installed
from scstudio_simulation import groups
from scstudio_simulation.blueprint import build_setup
from scstudio_simulation.paths import Paths
from scstudio_simulation.timing import Timing
from tests.plugins.simulation.networks import simulate
from tests.support import make_study


def random_trees(rng, count):
    def some(*options):
        return {name: value for option in options if rng.random() < 0.3 for name, value in option.items()}

    stages, links = {}, []
    for index in range(count):
        name = f"n{index}"
        if index and rng.random() < 0.85:
            options = some({"units": 3}, {"units": 0.7}, {"lead_time": 2}, {"lead_time": 140}, {"priority": 2})
            links.append((rng.choice(sorted(stages)), name, options))
        stages[name] = {"lead_time": rng.randint(0, 3), "cost_added": 2, "base_stock": rng.choice([0, 12, 60, 900])}
        stages[name] |= some({"service_time": 2}, {"service_time": 150}, {"initial_stock": 2000}, {"initial_stock": -9})
        stages[name] |= {"allocation": rng.choice(["oldest-first", "proportional", "priority", "fair-share"])}
        if index == 0 or rng.random() < 0.6:
            stages[name] |= {"demand_mean": 4, "demand_std": 3} | some({"demand_distribution": "negative-binomial"})
    return stages, links


def inputs_of(stages, links, **settings):
    inputs = check_study(make_study(stages, links, **settings)._data, installed().model("simulation"))
    return inputs.network, inputs.settings


def swept_groups(stages, links, **settings):
    network, settings = inputs_of(stages, links, **settings)
    return build_setup(network, settings, Timing(network, settings), seed=1).groups.ranges["is_swept"].tolist()


def assert_same_figures(one, other):
    assert one.metrics == pytest.approx(other.metrics, rel=1e-6, abs=1e-4)
    for name in ("stages", "links"):
        for column, values in one.tables[name].columns.items():
            if column not in ("name", "source", "target"):
                figures = np.array([values, other.tables[name].columns[column]], float)
                np.testing.assert_allclose(*figures, rtol=1e-6, atol=1e-4, err_msg=column)
    for name, values in one.series.items():
        np.testing.assert_allclose(values, other.series[name], rtol=1e-5, atol=1e-4, err_msg=name)


@pytest.mark.parametrize("seed", range(12))
def test_a_sweep_gives_the_same_result(seed, monkeypatch):
    stages, links = random_trees(random.Random(seed), 4 * seed + 1)
    if seed == 11:  # only its own group leaves the sweep
        stages["n0"] |= {"capacity": 50}
    settings = {"warm_up": 37 * seed, "backlog_age": 5 + 20 * seed}
    assert set(swept_groups(stages, links)) == ({0, 1} if seed == 11 else {1})
    swept = simulate(stages, links, **settings)
    monkeypatch.setattr(groups, "_MOST_BYTES_IN_A_SWEEP", 0)
    assert not any(swept_groups(stages, links))
    assert_same_figures(swept, simulate(stages, links, **settings))


def test_a_sweep_follows_the_same_new_plans(monkeypatch):
    shop = {"lead_time": 1, "cost_added": 1, "demand_mean": 20, "demand_std": 5, "demand_season": [1] * 30 + [3] * 30}
    stages = {"Plant": {"lead_time": 4, "cost_added": 9}, "Hub": {"lead_time": 3, "cost_added": 1}, "Shop": shop}
    links, settings = [("Plant", "Hub"), ("Hub", "Shop")], {"replan_model": "safety-stock", "replan_every": 30}
    assert swept_groups(stages, links, **settings) == [1]
    swept = simulate(stages, links, **settings)
    monkeypatch.setattr(groups, "_MOST_BYTES_IN_A_SWEEP", 0)
    assert_same_figures(swept, simulate(stages, links, **settings))


def test_a_sweep_gives_the_same_paths(monkeypatch):
    stages, links = random_trees(random.Random(1), 12)
    stages = {name: fields | {"initial_stock": None} for name, fields in stages.items()}

    def second_block():
        run = Paths(*inputs_of(stages, links), PathOptions(seed=1)).run(np.linspace(0, 30, 12), np.array([7, 0, 11]))
        *paths, sums = [next(run) for _ in range(2)][-1]
        return np.concatenate([np.ravel(each) for each in (*paths, *sums)])

    swept = second_block()
    monkeypatch.setattr(groups, "_MOST_BYTES_IN_A_SWEEP", 0)
    np.testing.assert_allclose(swept, second_block(), rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize(
    ("shop", "link", "settings"),
    [
        ({"minimum_order": 5}, {}, {}),
        ({"policy": "build-to-order"}, {}, {}),
        ({}, {"lead_time": 2, "transit_std": 1}, {}),
        ({}, {"truck_capacity": 10}, {}),
        ({}, {"service_time": 1}, {}),
        ({}, {}, {"expedite": True}),
    ],
)
def test_what_a_sweep_cannot_do_is_not_swept(shop, link, settings):
    stages = {"Hub": {"base_stock": 9}, "Shop": {"base_stock": 9, "demand_mean": 4, "demand_std": 1} | shop}
    assert swept_groups(stages, [("Hub", "Shop", link)], **settings) == [0]
