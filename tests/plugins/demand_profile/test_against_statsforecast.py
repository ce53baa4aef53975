"""The recursions against statsforecast's.

Ours start as plain averages, and its start from the first value. So each series opens with a steady stretch, after
which both hold the same state.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scstudio_demand_profile import methods

models, ets = pytest.importorskip("statsforecast.models"), pytest.importorskip("statsforecast.ets")
RNG = np.random.default_rng(1)
REGULAR = 50 + 0.2 * np.arange(120) + 12 * np.sin(np.arange(120) * np.pi / 2) + RNG.normal(0, 5, 120)
SPARSE = (RNG.random(120) < 0.3) * RNG.integers(1, 30, 120)


@pytest.mark.parametrize(
    ("theirs", "ours", "sales"),
    [
        (models.HistoricAverage(), methods.mean, REGULAR),
        (models.SimpleExponentialSmoothing(0.35), lambda sales: methods.exponential_smoothing(sales, [0.35]), REGULAR),
        (models.CrostonSBA(), lambda sales: methods.croston_sba(sales, [0.1]), SPARSE),
        (models.TSB(0.1, 0.05), lambda sales: methods.tsb(sales, 0.1, [0.05]), SPARSE),
    ],
    ids=["mean", "smoothing", "SBA", "TSB"],
)
def test_forecasts_of_a_level(theirs, ours, sales):
    sales = np.concatenate([np.full(25, 7.0), sales])
    expected = [theirs.forecast(sales[:end], 1)["mean"][0] for end in range(25, len(sales) + 1)]
    assert_allclose(ours(sales[:, None]).level[25:, 0, 0], expected, rtol=1e-6)


def test_holt():
    sales = np.concatenate([np.full(30, 50.0), REGULAR])
    errors = ets.pegelsresid_C(sales, 1, np.array([50.0, 0]), "A", "A", "N", False, 0.2, 0.015, 0, 1, 1)[1]
    assert_allclose(methods.holt(sales[:, None], [0.2], [0.015]).level[30:-1, 0, 0], (sales - errors)[30:])


@pytest.mark.parametrize("beta", [0, 0.02])
def test_holt_winters(beta):
    season = np.array([0.0, 12, 0, -12])
    sales = np.concatenate([50 + np.tile(season, 10), REGULAR])
    start = np.array([50, *([0] if beta else []), *season[::-1]])
    errors = ets.pegelsresid_C(sales, 4, start, "A", "A" if beta else "N", "A", False, 0.3, beta, 0.1, 1, 1)[1]
    track = methods.holt_winters(sales[:, None], 4, [0.3], [beta], 0.1, [False])
    assert_allclose(track.level[4:-1, 0, 0] + track.season[4:-4, 0, 0], (sales - errors)[4:])
