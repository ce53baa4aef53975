"""The allowances for an intermittent item's few sales."""

import numpy as np
import pytest

import scstudio
from scstudio_demand_profile.few_sales import predictive_variance


def planned(sales):
    study = scstudio.Study()
    study.set(period="month")
    study.add_stage("Part", lead_time=6, sales_history="months: " + " ".join(map(str, sales)))
    return study.run("demand-profile", in_process=True).tables["stages"].row("Part")


def test_one_early_large_sale_does_not_make_a_living_item_look_dead():
    sales = np.zeros(36, int)
    sales[[1, 5, 9, 20]] = 60, 20, 5, 20
    assert planned(sales)["demand_mean"] > 0.8 * sales.mean()


def test_the_next_sales_mean_square_is_that_of_a_lognormal_whose_median_is_uncertain():
    rng, count, log_std = np.random.default_rng(0), 5, np.log(1.49) ** 0.5
    sizes = rng.lognormal(0, log_std, (count, 200_000))
    median = np.exp(np.log(sizes).mean(axis=0) + rng.normal(0, log_std / count**0.5, 200_000))
    next_sale = median * rng.lognormal(0, log_std, 200_000)
    simulated = np.mean((next_sale / sizes.mean(axis=0)) ** 2)
    sales = np.zeros((50, 1))
    sales[:count, 0] = 10, 3, 3, 17, 17  # a mean of 10, and a squared coefficient of variation of 0.49
    (variance,) = predictive_variance(np.ones(1), sales, np.ones(1, int))
    assert (variance + 1) / (0.1 * 10**2) == pytest.approx(simulated, rel=0.03)


def test_the_allowance_fades_as_sales_add_up():
    rng = np.random.default_rng(1)
    sales = (rng.random((3000, 1)) < 0.2) * rng.gamma(2, 5, (3000, 1))
    assert predictive_variance(sales.mean(axis=0), sales, np.array([6])) == pytest.approx(sales.var(), rel=0.02)
