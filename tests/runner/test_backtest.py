"""The back-test, against a replay by hand, and what it must keep from the plan."""

import math
from fractions import Fraction
from statistics import NormalDist

import numpy as np
import pytest

import scstudio
from scstudio.host.registry import installed
from scstudio.runner.experiments.backtest import frontier, refitting
from scstudio.runner.experiments.backtest.cutoff import Span, sales_histories
from scstudio.runner.experiments.backtest.holdout import Holdout
from scstudio.runner.experiments.backtest.spreading import Splitter, in_periods
from tests.support import Z95, cli

LEAD_TIMES, COSTS = [1, 3, 2], [5, 20, 1]
SALES = np.random.default_rng(1).negative_binomial(2, [[0.1], [0.3], [0.5]], (3, 40))


def series(sales, head="weeks from 2024-01-01"):
    return f"{head}: {' '.join(map(str, sales))}"


def shops(sales=SALES, **fields):
    study = scstudio.Study()
    study.set(period="week")
    for name, row, lead_time, cost in zip("ABC", sales, LEAD_TIMES, COSTS, strict=True):
        demand = {"demand_mean": row.mean(), "demand_std": row.std(ddof=1), "sales_history": series(row)}
        study.add_stage(name, lead_time=lead_time, cost_added=cost, **demand, **fields)
    return study


def holdout_of(study, count):
    data = study._data
    return Holdout(
        data, Span.of(sales_histories(data).values()).cutoff(count, data.units().period), installed().catalog
    )


def by_hand(levels):
    """Under a base stock, net stock is the level less the last lead time's sales. Return service, value and mean."""
    on_time, value = [], 0.0
    for sales, level, lead_time, cost in zip(SALES, levels, LEAD_TIMES, COSTS, strict=True):
        net = np.array([level - sales[week - lead_time + 1 : week + 1].sum() for week in range(28, 40)])
        on_time.append(np.clip(net + sales[28:], 0, sales[28:]).sum())
        value += cost * np.maximum(net, 0).mean()
    return sum(on_time) / SALES[:, 28:].sum(), value, np.mean(on_time / SALES[:, 28:].sum(axis=1))


def textbook_levels(factor):
    past = SALES[:, :28]
    return past.mean(axis=1) * LEAD_TIMES + factor * past.std(axis=1, ddof=1) * np.sqrt(LEAD_TIMES)


@pytest.fixture(scope="module")
def result():
    study = shops(reorder_point=25)
    study.set(expedite=True)
    return study.backtest("safety-stock", 12, history=False)


@pytest.mark.parametrize(
    ("prefix", "levels"),
    [("", textbook_levels(Z95)), ("current_", [25] * 3), ("textbook_", np.ceil(textbook_levels(Z95)))],
)
def test_each_rule_matches_a_replay_by_hand_with_no_expediting(result, prefix, levels):
    figures = [result.metrics[prefix + name] for name in ("on_time_rate", "stock_value", "mean_fill_rate")]
    assert figures == pytest.approx(by_hand(levels))


def test_the_curve_and_what_is_read_from_it(result):
    curve = result.tables["curve"].rows()
    for row in curve:
        assert (row["on_time_rate"], row["stock_value"]) == pytest.approx(
            by_hand(np.ceil(textbook_levels(row["factor"])))[:2]
        )
    fine = [by_hand(np.ceil(textbook_levels(factor))) for factor in np.arange(-1, 5, 0.01)]
    needed = next(value for rate, value, _ in fine if rate >= 0.9)
    assert result.metrics["textbook_stock_for_90"] == pytest.approx(needed, rel=0.1)


def test_planned_stands_beside_delivered(result):
    assert result.experiment == "backtest" and "Over the last 12 weeks (from 15 July 2024)" in result.summary
    covered = [
        np.mean([sales[week - lead_time + 1 : week + 1].sum() <= level for week in range(28, 40)])
        for sales, level, lead_time in zip(SALES, textbook_levels(Z95), LEAD_TIMES, strict=True)
    ]
    assert result.tables["stages"]["delivered_service"] == pytest.approx(covered)
    assert (result.metrics["planned_service"], result.metrics["delivered_service"]) == pytest.approx(
        (0.95, np.mean(covered))
    )
    assert set(result.tables["misses"]["name"]) == {n for n, rate in zip("ABC", covered, strict=True) if rate < 0.95}


def test_a_promised_fill_rate_is_judged_on_all_units_even_where_none_were_expected():
    sales = SALES.copy()
    sales[2, :28] = 0
    study = shops(sales, fill_rate_target=0.9)
    result = study.backtest("safety-stock", 12, history=False)
    assert result.metrics["planned_service"] == pytest.approx(0.9)
    assert result.metrics["delivered_service"] == pytest.approx(result.metrics["on_time_rate"])
    assert result.tables["misses"].row("C")["late"] == sales[2, 28:].sum()


def test_the_curve_is_extended_until_it_spans_the_wanted_service():
    curve = [frontier.Point(0, 10, 0.5), frontier.Point(3, 20, 0.8)]
    assert frontier.further_factors(curve, [0.9]) == [3.7, 4.5] and frontier.stock_for(curve, 0.9) is None
    assert frontier.further_factors(curve, [0.6]) == []
    assert frontier.stock_for(curve, 1 - math.sqrt(0.5 * 0.2)) == pytest.approx(15)


def test_histories_that_start_late_end_early_or_differ_in_period():
    study = shops()
    study.add_stage("Late", sales_history=series(range(16), "weeks from 2024-06-17"))
    study.add_stage("Undated", sales_history=series(range(15), "weeks"))
    study.add_stage("Daily", sales_history=series([1] * 280, "days from 2024-01-01"))
    study.add_stage("Short", sales_history=series([5] * 30))
    study.add_stage("Ended", sales_history=series([5] * 20))
    study.add_stage("New", sales_history=series([9] * 6, "weeks from 2024-08-26"))
    study.add_stage("Its part")
    study.add_link("Its part", "New")
    holdout = holdout_of(study, 12)
    names = {key: stage.name for key, stage in holdout.known.stages.items()}
    demand = {names[key]: row.tolist() for key, row in holdout.demand(6, seed=0).items()}
    assert set(names.values()) == {"A", "B", "C", "Late", "Undated", "Daily", "Short"}
    assert demand["A"] == SALES[0, 22:].tolist() and demand["Daily"] == [7] * 18
    assert demand["Late"] == [2, 3, *range(16)] and demand["Undated"] == [0, 1, 2, *range(15)]
    assert demand["Short"] == [5] * 8 + [0] * 10
    said = " ".join(holdout.notices())
    assert all(words in said for words in ("plan on at 'New'", "'Ended' has no held-out", "no record at 'Short'"))


def test_forecasts_with_no_dates_begin_with_their_history():
    study = scstudio.Study()
    study.add_stage("A", sales_history=series(range(12), "weeks"), company_forecast=series(range(20), "weeks"))
    (stage,) = holdout_of(study, 4).known.stages.values()
    assert stage.values["company_forecast"] == stage.values["sales_history"] == series(range(8), "weeks")


@pytest.mark.parametrize("counted", [True, False])
def test_spreading_keeps_each_total_and_gives_the_days_their_variance(counted):
    rng = np.random.default_rng(2)
    days = rng.negative_binomial(1.5, 0.25, (40, 1400)) if counted else rng.gamma(1.2, 3.0, (40, 1400))
    weeks = days.reshape(40, -1, 7).sum(axis=2).astype(float)
    spread = in_periods(weeks[:, 150:], Fraction(0), Fraction(7), 350, Splitter(list(weeks[:, :150]), rng))
    assert spread.reshape(40, -1, 7).sum(axis=2) == pytest.approx(weeks[:, 150:])
    assert spread.var() == pytest.approx(days.var(), rel=0.08)
    assert spread.min() >= 0 and (spread == spread.round()).all() == counted


def test_monthly_sales_in_a_daily_study_keep_their_total_and_the_result_says_so():
    study = scstudio.Study()
    study.add_stage("A", lead_time=20, cost_added=1, sales_history=series(SALES[0], "months from 2021-01-01"))
    result = study.backtest("safety-stock", 7, history=False)
    assert result.tables["stages"]["sold"] == [SALES[0, -7:].sum()]
    assert any("monthly sales are spread over days" in notice for notice in result.notices)
    assert "current_stock_value" not in result.metrics


def test_upstream_the_textbook_rule_pools_its_customers_and_a_plan_replaces_todays_policy():
    study = shops(policy="min-max", reorder_point=0, order_up_to=1)
    study.add_stage("DC", lead_time=4, cost_added=2)
    for name in "ABC":
        study.add_link("DC", name)
    result, past = study.backtest("safety-stock", 12, history=False), SALES[:, :28]
    level = math.ceil(
        4 * past.mean(axis=1).sum() + NormalDist().inv_cdf(0.95) * 2 * past.var(axis=1, ddof=1).sum() ** 0.5
    )
    net = [level - SALES[:, week - 3 : week + 1].sum() for week in range(28, 40)]
    assert result.tables["stages"].row("DC")["textbook_stock_value"] == pytest.approx(2 * np.maximum(net, 0).mean())
    assert result.metrics["on_time_rate"] > 0.8 > 0.2 > result.metrics["current_on_time_rate"]
    assert any("There is none at 'DC'" in notice for notice in result.notices)


def test_with_a_second_model_the_textbook_rule_orders_in_that_plans_lots():
    result = shops(order_quantity=500).backtest("safety-stock", 12, then="replenishment", history=False)
    stages = result.tables["stages"]
    assert result.model == "replenishment" and stages["order_quantity"] == [500] * 3
    # Both open at the same random points of the order cycle, so their stocks differ by about their reorder points.
    apart = (np.ceil(textbook_levels(Z95)) - stages["reorder_point"]) * COSTS
    assert np.subtract(stages["textbook_stock_value"], stages["stock_value"]) == pytest.approx(apart, rel=0.15)


def test_the_fit_is_the_one_that_the_study_has():
    study = shops()
    assert not refitting.uses_forecast(study._data)
    for name in "AB":
        study.set_stage(name, demand_mean=1)
    assert refitting.uses_forecast(study._data)


@pytest.mark.parametrize(
    ("model", "holdout", "words"),
    [
        ("safety-stock", 35, "Hold out at most 34 weeks"),
        ("safety-stock", 4000, "Hold out at most 34 weeks"),
        ("safety-stock", 0, "from 1 to 34"),
        ("safety-stock", 2.5, "from 1 to 34"),
        ("simulation", 5, "gives no policies"),
    ],
)
def test_refusals(model, holdout, words):
    with pytest.raises(scstudio.InputError, match=words):
        shops().backtest(model, holdout)


def test_too_little_to_replay_is_refused():
    with pytest.raises(scstudio.InputError, match="no stage has a sales history"):
        scstudio.open_study("example:kodak-camera").backtest("safety-stock", 5)
    with pytest.raises(scstudio.InputError, match="Import a longer history"):
        shops(SALES[:, :6]).backtest("safety-stock", 1)
    with pytest.raises(scstudio.InputError, match="Nothing was sold in the last 5 weeks"):
        shops(SALES * (np.arange(40) < 35)).backtest("safety-stock", 5)


def test_the_command(tmp_path):
    study = shops(reorder_point=25)
    study.set_stage("A", reorder_point=0)
    study.add_scenario("As it was")
    study.set_stage("A", reorder_point=25, scenario="As it was")
    study.save(path := tmp_path / "shops.scstudy")
    flags = "--scenario", "As it was", "--set", "currency=EUR", "--json", "--out", tmp_path / "out.xlsx"
    printed = cli("backtest", "safety-stock", path, "--holdout", 12, *flags).json
    assert printed["metrics"]["current_stock_value"] == pytest.approx(by_hand([25] * 3)[1])
    assert "€" in printed["summary"] and (tmp_path / "out.xlsx").exists()
    assert cli("backtest", "safety-stock", path, "--holdout", 39).code == 2
