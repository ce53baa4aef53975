"""The demand profile's forecasts, errors, classes and flags. All the data is invented."""

from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import scstudio
from scstudio.api import Distribution
from scstudio_demand_profile import methods, selection
from tests.support import refusal

WEEKS = np.arange(156)
SWING = 50 * np.sin(2 * np.pi * WEEKS / 52)


def noise(std, shape=156, seed=0):
    return np.random.default_rng(seed).normal(0, std, shape)


def series(quantities, head="weeks from 2024-01-01"):
    return f"{head}: " + " ".join(f"{max(each, 0):.10g}" for each in quantities).replace("nan", "?")


def study_of(histories, period="week", head=None, **fields):
    study = scstudio.Study()
    study.set(period=period)
    for name, sales in histories.items():
        history = series(sales, head or f"{period}s from 2024-01-01")
        study.add_stage(str(name), **{"sales_history": history, "cost_added": 1, "lead_time": 1, **fields})
    return study


def profile(study, **settings):
    return study.run("demand-profile", settings, in_process=True)


def row_of(sales, period="week", head=None, settings=None, **fields):
    return profile(study_of({"A": sales}, period, head, **fields), **settings or {}).tables["stages"].row("A")


def test_a_trend_with_no_smoothing_is_the_least_squares_line():
    sales = 3.0 * WEEKS + noise(20)
    track = methods.holt(sales[:, None], [0], [0])
    for end in (2, 9, 156):
        slope, start = np.polyfit(WEEKS[:end], sales[:end], 1)
        assert (track.level[end, 0, 0], track.trend[end, 0, 0]) == approx((start + slope * end, slope))


def test_croston_and_tsb_worked_by_hand():
    sales = np.array([0, 4, 0, 0, np.nan, 0, 8.0, 0])[:, None]  # sizes 4 and 8, after 2 and 4 known periods
    assert methods.croston_sba(sales, [0.1]).level[-1, 0, 0] == approx(0.95 * 6 / 3)
    assert methods.tsb(sales, 0.1, [0.1]).level[-1, 0, 0] == approx(6 * 2 / 7)


@pytest.mark.parametrize(
    "method",
    [
        methods.mean,
        lambda sales: methods.exponential_smoothing(sales, [0.2]),
        lambda sales: methods.croston_sba(sales, [0.1]),
        lambda sales: methods.tsb(sales, 0.1, [0.1]),
        lambda sales: methods.holt(sales, [0.2], [0.02]),
        lambda sales: methods.holt_winters(sales, 12, [0.2, 0.2], [0, 0], 0.1, [True, False]),
        lambda sales: methods.holt_winters(sales, 12, [0.2, 0.2], [0.02, 0.02], 0.1, [True, False]),
    ],
)
def test_no_forecast_depends_on_its_own_period_or_a_later_one(method):
    sales = np.maximum(noise(9, (40, 3)), 0)
    whole = method(sales)
    for period in range(whole.first_unseen, 40):
        changed = method(np.concatenate([sales[:period], sales[period:] + 5]))
        for one, other in zip(whole[:3], changed[:3], strict=True):
            assert one is None or np.array_equal(one[period], other[period])


@pytest.mark.parametrize("horizon", [1, 5, 17])
def test_a_total_over_the_horizon_is_the_sum_of_its_forecasts(horizon):
    sales = (100 + WEEKS + 30 * (WEEKS % 7 == 5) + noise(2))[:, None]
    chosen = selection.choose(sales, np.array([False]), 7, np.array([horizon]))
    assert chosen.method.tolist() == ["trend and season"]
    summed = sum(chosen.ahead(WEEKS[:, None], step) for step in range(horizon))
    assert_allclose(chosen.totals(np.array([horizon]))[9:], summed[9:])


@pytest.mark.parametrize(
    ("pattern", "method", "coming"),
    [
        (100 + 0 * WEEKS, "mean", 100),
        (100 + 2 * WEEKS, "trend", 100 + 2 * 159.5),
        (100 + SWING, "season", 100 + SWING[:8].mean()),
        (100 + WEEKS + SWING, "trend and season", 259.5 + SWING[:8].mean()),
        (100 + 60 * (WEEKS > 80), "smoothing", 160),
    ],
)
def test_what_can_be_foreseen_is_not_bought_as_safety_stock(pattern, method, coming):
    row = row_of(pattern + noise(5), lead_time=8)
    assert (row["method"], row["demand_mean"]) == (method, approx(coming, abs=6))
    assert 4 < row["forecast_error"] < 7


def test_the_error_and_the_bias_are_those_of_unseen_periods():
    sales = np.round(40 + noise(6, 30))
    errors = np.array([sales[:period].mean() - sales[period] for period in range(6, 30)])
    row = row_of(sales)
    assert (row["forecast"], row["bias"]) == approx((sales.mean(), errors.mean()))
    assert row["forecast_error"] == approx(np.sqrt(np.mean(errors**2)))


def test_noise_seldom_earns_more_than_the_mean():
    histories = dict(enumerate(np.random.default_rng(0).poisson(np.repeat([0.3, 4, 80], 70)[:, None], (210, 104))))
    assert profile(study_of(histories)).tables["stages"]["method"].count("mean") >= 204


def test_an_intermittent_item_that_slows_down_gets_an_intermittent_method():
    rng = np.random.default_rng(0)
    histories = dict(enumerate((rng.random((40, 156)) < np.where(WEEKS < 60, 0.7, 0.1)) * 5))
    table = profile(study_of(histories)).tables["stages"]
    assert {"Croston-SBA", "TSB"} & set(table["method"]) and np.median(table["forecast"]) == approx(0.5, abs=0.3)


@pytest.mark.parametrize("kind", ["independent", "wandering", "slow"])
def test_the_spread_matches_the_errors_that_come_over_the_lead_time(kind):
    shocks = noise(8, (300, 112))
    slow = np.random.default_rng(0).poisson(0.2, shocks.shape)
    sales = {"independent": 100 + shocks, "wandering": 500 + shocks.cumsum(axis=1), "slow": slow}[kind]
    table = profile(study_of({f"{at:03}": each[:104] for at, each in enumerate(sales)}, lead_time=8)).tables["stages"]
    errors = sales[:, 104:].sum(axis=1) - 8 * np.array(table["demand_mean"])
    assert np.sqrt(np.mean(errors**2) / np.mean(8 * np.square(table["demand_std"]))) == approx(1, abs=0.15)
    if kind == "wandering":  # the square-root rule would give a fifth of it
        assert np.mean(table["demand_std"]) > 4 * np.mean(table["forecast_error"])


def test_the_horizon_is_the_lead_time_from_the_furthest_source():
    study = study_of({"Shop": 100 + 2 * WEEKS}, lead_time=1, review_period=2)
    study.add_stage("Hub", lead_time=5)
    study.add_link("Hub", "Shop", lead_time=2)
    row = profile(study).tables["stages"].row("Shop")
    assert (row["horizon"], row["forecast"], row["demand_mean"]) == approx((9, 412, 420))
    assert profile(study, forecast_horizon=3).tables["stages"]["demand_mean"] == approx([414])


@pytest.mark.parametrize("period", ["hour", "day", "week", "month", "year"])
def test_the_decisions_are_possible_for_slow_spares_in_any_period(period):
    rng = np.random.default_rng(0)
    histories = dict(enumerate((rng.random((60, 48)) < 0.08) * np.ceil(rng.lognormal(1, 1.5, (60, 48)))))
    histories |= {"first": [9] + [0] * 47, "last": [0] * 47 + [1], "ones": [1, 0, 0] * 16, "one": [4], "two": [0, 3]}
    histories |= {"falling": np.arange(480, 0, -10), "kilos": rng.random(48) * (rng.random(48) < 0.3)}
    study = study_of(histories, period, "months from 2020-01-01", lead_time=300)
    for row in profile(study).tables["stages"].rows():
        sold = np.any(histories[int(row["name"]) if row["name"].isdigit() else row["name"]])
        assert (row["demand_mean"] > 0) == sold
        assert row["demand_std"] > 0 or not sold or row["name"] in ("falling", "ones")
        assert Distribution(row["demand_distribution"]).impossibility(row["demand_mean"], row["demand_std"]) is None
        assert row["demand_distribution"] != "normal" or row["demand_std"] <= 0.35 * row["demand_mean"]


def test_a_monthly_history_is_converted_to_days():
    sales = np.random.default_rng(0).negative_binomial(0.3, 0.1, 60)
    monthly, daily = row_of(sales, "month", lead_time=3), row_of(sales, "day", "months from 2020-01-01", lead_time=91)
    assert daily["demand_mean"] == approx(monthly["demand_mean"] * 12 / 365)
    assert daily["demand_std"] == approx(monthly["demand_std"] * (12 / 365) ** 0.5)
    assert daily["demand_distribution"] == "negative-binomial"


def test_daily_sales_are_added_up_into_whole_periods():
    row = row_of([99] * 17 + [1] * (29 + 31 + 30) + [99] * 5, "month", "days from 2024-01-15")
    assert row["demand_mean"] == approx(30)
    assert row_of([0] * 70 + [4], "month", "days from 2024-01-01")["demand_mean"] > 0  # it sold only in the cut month
    weekly = row_of(np.repeat(100 + SWING, 7) / 7, "day", settings={"forecast_by": "week"}, lead_time=56)
    assert (weekly["method"], weekly["demand_mean"]) == ("season", approx((100 + SWING[:8].mean()) / 7))


def test_histories_of_other_lengths_do_not_change_a_stages_profile():
    alone = {"A": (100 + SWING + noise(5))[:110], "B": 20 + noise(3, 70), "C": [0, 5, 0, 0, 2, 0, 0, 1]}
    together = profile(study_of({**alone, "D": 9 + noise(1, 127)})).tables["stages"]
    for name, sales in alone.items():
        expected = {
            key: value for key, value in row_of(sales).items() if key not in ("name", "abc", "flag", "findings")
        }
        assert {key: together.row(name)[key] for key in expected} == approx(expected)


def test_the_classes():
    histories = {
        "smooth": [100, 110, 90, 100] * 13,
        "erratic": 1 + np.random.default_rng(0).permutation([0, 0, 0, 79] * 13),
        "intermittent": [0, 0, 0, 20] * 13,
        "lumpy": [0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 30, 0] * 4,
    }
    result = profile(study_of(histories))
    assert {row["name"]: (row["demand_class"], row["abc"], row["xyz"]) for row in result.tables["stages"].rows()} == {
        "smooth": ("smooth", "A", "X"),  # 78% of the value
        "erratic": ("erratic", "A", "Z"),  # it takes the share past 80%, to 94%
        "intermittent": ("intermittent", "B", "Z"),
        "lumpy": ("lumpy", "C", "Z"),
    }
    totals = {name: float(np.sum(sales)) for name, sales in histories.items()}
    a = result.tables["matrix"].row("A")
    assert (a["x_stages"], a["y_stages"], a["z_value"], a["all_stages"]) == (1, 0, approx(totals["erratic"]), 2)
    assert result.tables["pareto"]["value"] == approx(np.cumsum([0, *totals.values()]) / sum(totals.values()))


def test_the_flags():
    steady = np.round(50 + noise(5))
    histories = {
        "fine": steady,
        "slow": (WEEKS % 40 == 1) * 2,
        "summer": np.round(np.maximum(SWING, 0)),
        "christmas": steady + 400 * (WEEKS % 52 == 50),
        "outliers": steady + 400 * (WEEKS == 30),
        "new": steady * (WEEKS > 145),
        "dying": steady * np.where(WEEKS > 110, 0.1, 1),
        "dead": steady * (WEEKS < 90),
    }
    result = profile(study_of(histories, on_hand=10))
    rows = {row["name"]: row for row in result.tables["stages"].rows()}
    assert {name: row["flag"] for name, row in rows.items() if row["flag"]} == {
        name: name for name in ("outliers", "new", "dying", "dead")
    }
    assert (rows["dead"]["demand_mean"], rows["new"]["demand_mean"]) == (0, approx(50, abs=4))
    assert "Stop ordering for 'dead', where nothing sells, and clear the $10 of dead stock." in result.summary
    assert any("'new'" in notice and "launch" in notice for notice in result.notices)


@pytest.mark.parametrize(
    "fields", [{"left_out": "2024-07-31"}, {"left_out": "2024-07-29 to 2024-08-04"}, {"without_outliers": True}]
)
def test_an_outlier_counts_until_it_is_left_out(fields):
    sales = np.round(50 + noise(5)) + 400 * (WEEKS == 30)
    kept = profile(study_of({"A": sales}))
    assert kept.tables["outliers"]["period"] == [str(date(2024, 1, 1) + timedelta(weeks=30))]
    assert kept.tables["stages"]["demand_mean"] == approx([sales.mean()])
    result = profile(study_of({"A": sales}, **fields))
    assert result.tables["stages"]["demand_mean"] == approx([np.delete(sales, 30).mean()])
    assert result.tables["stages"]["demand_std"] == approx([5], abs=1)
    assert "Periods are left out of the history at 'A', as you asked." in result.notices


def test_periods_are_left_out_by_month_or_by_number():
    assert row_of([90] * 5 + [3] * 4, left_out="2024-01-01..2024-01-31")["demand_mean"] == 3
    assert row_of([3, 90, 90, 3], "month", left_out="2024-02 to 2024-03")["demand_mean"] == 3
    assert row_of([90, 3, 3, 90, 90], head="weeks", left_out="1; 4 to 5")["demand_mean"] == 3
    assert "outside the history" in " ".join(profile(study_of({"A": [3, 4]}, left_out="2019-05")).notices)


@pytest.mark.parametrize(
    ("text", "head", "words"),
    [
        ("Easter", None, "'Easter' is not a date"),
        ("2024-02-30", None, "is not a date"),
        ("2024-03 to 2024-01", None, "ends before it starts"),
        ("2024-01", "weeks", "count its periods from 1"),
        ("2023-12 to 2024-12", None, "Every period of the sales history is left out"),
    ],
)
def test_wrong_periods_to_leave_out_are_refused(text, head, words):
    said = refusal(lambda: profile(study_of({"A": [3, 4, 5]}, head=head, left_out=text)))
    assert "Stage 'A'" in said and words in said


@pytest.mark.parametrize(
    ("history", "words"),
    [(None, "No stage has a sales history"), ("weeks: ? ?", "is known"), ("years from 9999-01-01: 1 2", "year 9999")],
)
def test_a_history_that_cannot_be_used_is_refused(history, words):
    assert words in refusal(profile, study_of({"A": [1]}, sales_history=history))


@pytest.mark.parametrize(("periods", "lacks"), [(4, "compare methods"), (8, "a trend"), (60, "a season")])
def test_a_short_history_falls_back_and_says_so(periods, lacks):
    result = profile(study_of({"A": (100 + WEEKS + SWING)[:periods]}))
    assert any("too short at 'A'" in notice and lacks in notice for notice in result.notices)
    assert result.tables["stages"]["method"] == ["mean" if periods == 4 else "smoothing"]


def test_the_companys_forecasts_give_the_error_and_the_mean():
    sales, errors = 100 + noise(10, 40), 5 + noise(20, 30, seed=1)
    forecast = series([*(sales[10:] + errors), 130, 150], "weeks from 2024-03-11")
    row = row_of(sales, company_forecast=forecast)
    assert (row["company_bias"], row["company_error"]) == approx((errors.mean(), np.sqrt(np.mean(errors**2))))
    assert (row["demand_mean"], row["demand_std"], row["forecast"]) == approx((130, row["company_error"], sales.mean()))
    assert row_of(sales, company_forecast=forecast, lead_time=3)["demand_mean"] == approx((280 + sales.mean()) / 3)
    for choice in ("better", "never"):
        own = row_of(sales, company_forecast=forecast, settings={"company_forecasts": choice})
        assert (own["demand_std"], own["company_error"]) == approx((own["forecast_error"], row["company_error"]))


def test_monthly_forecasts_are_set_against_weekly_sales():
    days = [31, 29, 31, 30, 31, 30]
    row = row_of([70] * 20, company_forecast=series([11 * each for each in days], "months from 2024-01-01"))
    assert (row["company_bias"], row["demand_mean"]) == approx((7, 77))


def test_the_chart_ends_the_sales_where_the_forecast_goes_on():
    result = profile(study_of({"A": 100 + 2 * WEEKS, "B": [5, np.nan, 7]}))
    drawn, time = result.series, result.series["time"]
    assert time[drawn["has_sales"][1]].tolist() == [-2, 0] and drawn["sales"][1][time == 0] == 7
    assert drawn["forecast"][0][time >= -20] == approx(410 + 2 * time[time >= -20])
