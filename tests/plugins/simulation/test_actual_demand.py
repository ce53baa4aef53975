"""Demand that is replayed without the policies' foreseeing it."""

import pytest

import scstudio


def shop(**fields):
    study = scstudio.Study()
    study.add_stage("Shop", lead_time=2, cost_added=1, **fields)
    return study


def replay(study, **settings):
    return study.run("simulation", {"periods": 3, "warm_up": 2, "replications": 1, **settings}, in_process=True)


def test_the_series_ends_with_the_counted_periods_and_the_rest_is_the_warm_up():
    metrics = replay(shop(base_stock=10, actual_demand="days: 99 0 7 5 1 2")).metrics
    # Net stock is 10 less the last two days' demand: -2, 4 and 7.
    assert metrics["stock_value"] == pytest.approx(11 / 3)
    assert metrics["on_time_rate"] == pytest.approx(6 / 8)


def test_a_forecast_goes_on_expecting_the_mean():
    study = shop(policy="days-of-supply", days_of_supply=5, demand_mean=2, demand_std=1)
    study.set_stage("Shop", actual_demand="days: 0 0 0 0 400")
    assert replay(study).metrics["on_time_rate"] == pytest.approx(10 / 400)


def test_steps_keep_the_total():
    study = shop(base_stock=10, actual_demand="days: 0 7 5 1 2")
    study.set_stage("Shop", lead_time=1.5)
    assert replay(study, simulation_step=0.5).metrics["average_demand"] == pytest.approx(8 / 3)


@pytest.mark.parametrize("series", ["weeks: 1 2", "days: 1 ?"])
def test_other_periods_and_gaps_are_refused(series):
    with pytest.raises(scstudio.InputError, match="not a full series of days"):
        replay(shop(base_stock=1, actual_demand=series))
