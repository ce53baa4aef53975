from statistics import variance

import numpy as np
import pytest
from scipy.optimize import minimize

import scstudio
from scstudio_requirements_planning.plans import optimal_weights
from tests.support import Z95, cli, make_study, refusal, write_folder

MODEL = "requirements-planning"
FILM = {"lead_time": 0, "demand_mean": 100, "revision_std": [4, 3, 2, 1, 1]}
CORRELATED = [[9, 4, 1, 0, 0], [4, 6, -2, 0, 0], [1, -2, 5, 1, 0], [0, 0, 1, 3, 1], [0, 0, 0, 1, 2]]
COVARYING = {"revision_std": None, "revision_covariance": CORRELATED}


def run(stages, links=(), **settings):
    return make_study(stages, links).run(MODEL, settings, in_process=True)


def film(**fields):
    return run({"Film": FILM | fields}).tables["stages"].row("Film")


def test_table_1():
    weights = optimal_weights(13, 1)
    assert weights[0, :7] == pytest.approx([0.6180, 0.2361, 0.0902, 0.0344, 0.0132, 0.0050, 0.0019], abs=5e-5)
    assert weights[6, :7] == pytest.approx([0.0019, 0.0038, 0.0096, 0.0250, 0.0653, 0.1708, 0.4472], abs=5e-5)
    assert weights[0, 12] == pytest.approx(8.2e-6, abs=5e-8)
    assert weights == pytest.approx(weights.T) and weights == pytest.approx(weights[::-1, ::-1])


def test_rules_against_sums_by_hand():
    for fields in ({"lead_time": 2}, {"plan_rule": "frozen", "frozen_periods": 2}):
        assert [film(**fields)[name] for name in ("production_variance", "inventory_variance")] == [31, 41]
    assert film(plan_rule="level")["production_variance"] == pytest.approx(31 / 5)
    assert film(plan_rule="optimal", inventory_weight=0)["production_variance"] == pytest.approx(31 / 5)
    assert film(plan_rule="optimal", order_weight=0)["inventory_variance"] == 0
    assert film(production_interval=2)["inventory_variance"] == 9 + 1
    assert film(yield_rate=0.5)["surge_capacity"] == pytest.approx(2 * (100 + Z95 * 31**0.5))


def tangle(seed):
    rng = np.random.default_rng(seed)
    stages, links = {}, []
    for index in range(9):
        rule = str(rng.choice(["chase", "frozen", "level", "optimal", "given"]))
        stages[f"S{index}"] = {
            "lead_time": int(rng.integers(3)),
            "plan_rule": rule,
            "frozen_periods": 3,
            "plan_weights": rng.dirichlet(np.ones(5), 5).T,
            "yield_rate": float(rng.choice([1, 0.8])),
            "release_rule": str(rng.choice(["push", "pull"])),
            "production_interval": int(rng.choice([1, 1, 2])),
            **({"demand_mean": 100, "revision_covariance": CORRELATED} if index > 5 or rng.random() < 0.2 else {}),
        }
        sources = rng.integers(index, size=rng.integers(1, 4)) if index else []
        links += [(f"S{each}", f"S{index}", {"units": rng.uniform(0.5, 2), "lead_time": each % 2}) for each in sources]
    return stages, links


@pytest.mark.parametrize("seed", range(8))
def test_networks_whose_paths_rejoin_against_the_monte_carlo(seed):
    table = run(*tangle(seed), simulate=True, periods=8000).tables["stages"]
    for name in ("production_variance", "production_change_variance", "inventory_variance"):
        assert table[f"simulated_{name}"] == pytest.approx(table[name], rel=0.04, abs=1e-9)
    stocked = [row["simulated_service_level"] for row in table.rows() if row["safety_stock"] > 1e-6]
    assert stocked == pytest.approx([0.95] * len(stocked), abs=0.008)


def test_two_paths_add_before_they_are_squared():
    links = [("Base", "A"), ("Base", "B"), ("A", "Film"), ("B", "Film")]
    table = run({"Base": {}, "A": {}, "B": {}, "Film": FILM}, links).tables["stages"]
    assert table.row("Base")["production_variance"] == pytest.approx(4 * 31)


@pytest.mark.parametrize(("lead_time", "interval", "limit"), [(0, 1, 3), (2, 1, 11), (1, 2, 8.5)])
def test_the_smoothest_plan_against_a_general_optimiser(lead_time, interval, limit):
    free = list(range(lead_time, 5, interval))

    def variances(point):
        weights = np.zeros((5, 5))
        weights[free[1:]] = point.reshape(-1, 5)
        weights[free[0]] = 1 - weights.sum(axis=0)
        gaps = np.tri(5) @ (weights - np.eye(5))
        return np.trace(weights @ CORRELATED @ weights.T), np.trace(gaps @ CORRELATED @ gaps.T)

    within = {"type": "ineq", "fun": lambda point: (limit / Z95) ** 2 - variances(point)[1]}
    best = minimize(lambda point: variances(point)[0], np.zeros(5 * len(free) - 5), constraints=within, tol=1e-10)
    row = film(**COVARYING, lead_time=lead_time, production_interval=interval, stock_limit=limit)
    assert row["production_variance"] == pytest.approx(best.fun, rel=1e-5)
    assert row["safety_stock"] <= limit


def test_the_frontier_runs_from_level_to_chase_through_the_optimal_plan():
    result = run({"Film": FILM | {"plan_rule": "optimal"}})
    stock, capacity = (result.series[f"frontier_{name}"][::-1] for name in ("stock", "capacity"))
    row = result.tables["stages"].row("Film")
    assert capacity[[0, -1]] == pytest.approx(100 + Z95 * np.sqrt([31, 31 / 5]))
    assert np.interp(row["safety_stock"], stock, capacity) == pytest.approx(row["surge_capacity"], abs=0.01)


@pytest.mark.parametrize("bias", [0, 1])
def test_an_imported_history_gives_the_covariance_and_its_bias(tmp_path, bias):
    rng, forecast, rows = np.random.default_rng(3), np.full(5, 100.0), []
    for revision in rng.multivariate_normal([0, bias, 0, 0, 0], CORRELATED, 2000):
        forecast = np.append(forecast[1:], 100) + revision
        rows.append(" ".join(f"{each:.2f}" for each in forecast))
    folder = write_folder(tmp_path / "history", f'name,lead_time,forecast_history\nFilm,2,"{"; ".join(rows)}"\n')
    found = cli("run", MODEL, folder, "--json").json["tables"]
    exact = film(**COVARYING, lead_time=2)["inventory_variance"]
    assert found["stages"][0]["inventory_variance"] == pytest.approx(exact, rel=0.08)
    assert [row["biased"] for row in found["bias"]] == [False, bool(bias), False, False, False]


@pytest.mark.parametrize("correlated", [True, False])
def test_a_historys_correlations_count_only_if_they_are_estimated(correlated):
    """A level plan makes a third of a period's summed revisions in each of three periods."""
    revisions = [(4, 3, 2), (-5, -4, -1), (2, 2, 3), (-3, 0, -2), (1, -1, 0)]
    history = [[100, 100, 100]]
    for now, next_period, last in revisions:
        history.append([history[-1][1] + now, history[-1][2] + next_period, 100 + last])
    stage = {"demand_mean": 100, "forecast_history": history, "plan_rule": "level"}
    row = run({"Film": stage}, history_correlation=correlated).tables["stages"].row("Film")
    together, apart = variance(map(sum, revisions)), sum(map(variance, zip(*revisions, strict=True)))
    assert together > 2 * apart
    assert row["production_variance"] == pytest.approx((together if correlated else apart) / 3)


def test_limits_in_the_monte_carlo_cost_service():
    stages = {"Base": {"lead_time": 3, "service_level": 0.5}, "Film": FILM | {"lead_time": 1, "capacity": 102}}
    free, capped, starved = (
        run(stages, [("Base", "Film")], **{flag: True}).tables["stages"].row("Film")
        for flag in ("simulate", "limit_capacity", "limit_material")
    )
    assert free["simulated_held_up"] == 0 and free["over_capacity"] > 0
    assert starved["simulated_held_up"] == pytest.approx(0.5, abs=0.03)
    assert max(capped["simulated_service_level"], starved["simulated_service_level"]) < 0.85
    assert capped["simulated_production_variance"] < free["simulated_production_variance"]


def test_smoothing_the_film_tree_trades_stock_for_capacity():
    study = scstudio.open_study("example:film-tree")
    smooth, chase = (
        study.run(MODEL, scenario=name, in_process=True).tables["stages"].row("Colour 400")
        for name in (None, "No smoothing")
    )
    assert smooth["surge_capacity"] < chase["surge_capacity"] and smooth["safety_stock"] > chase["safety_stock"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"revision_std": None, "revision_covariance": "1 2; 2 1"}, "revision_covariance: It is not a covariance"),
        ({"revision_std": None, "revision_covariance": "1 0.5; 0 1"}, "revision_covariance: It is not a covariance"),
        ({"revision_covariance": CORRELATED}, "revision_covariance: The revisions are also given"),
        ({"plan_rule": "given", "plan_weights": 0.9 * np.eye(5)}, "plan_weights: Each column must sum to 1"),
        ({"plan_rule": "frozen"}, "frozen_periods"),
        ({"lead_time": 1e15}, "lead_time"),
        ({"lead_time": 2, "stock_limit": 1}, "stock_limit: No plan needs less than 10.53"),
        ({"revision_std": None, "forecast_history": "1 2; 3 4"}, "forecast_history"),
    ],
)
def test_bad_input_is_refused_by_stage_and_field(fields, words):
    assert f"Stage 'Film', {words}" in refusal(film, **fields)


def test_a_list_must_reach_the_horizon():
    assert "a horizon of 6 needs 7" in refusal(run, {"Film": FILM}, horizon=6)
