import datetime
import statistics

import numpy as np
import pytest

import scstudio
from tests.support import cli, make_study, refusal, write_workbook

MONDAY = datetime.date(2026, 1, 5)
SALES = {"North": [4, 0, 9, 3], "South": [0, 0, 0, 7]}
DAYS = [str(MONDAY + datetime.timedelta(day)) for day in range(4)]


def shops(**settings):
    return make_study({"North": {"lead_time": 2}, "South": {}}, **settings)


def write(tmp_path, rows):
    (tmp_path / "sales.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    return tmp_path / "sales.csv"


def daily(tmp_path, quantities):
    rows = [(MONDAY + datetime.timedelta(day), "North", each) for day, each in enumerate(quantities)]
    return write(tmp_path, [("date", "stage", "quantity"), *rows])


@pytest.mark.parametrize(
    "rows",
    [
        [("Date", "SKU", "Qty"), *[(d, s, q) for s in SALES for d, q in zip(DAYS, SALES[s], strict=True) if q]],
        [("Date", *SALES), *zip(DAYS, *SALES.values(), strict=True)],
        [("Stage", *DAYS), *[(name, *values) for name, values in SALES.items()]],
    ],
)
def test_long_and_wide_agree_and_missing_periods_are_zero(tmp_path, rows):
    study = shops()
    fit = study.update_from(write(tmp_path, rows))
    for name, values in SALES.items():
        assert study.stage(name)["demand_mean"] == pytest.approx(statistics.mean(values))
        assert fit.series["history"][list(SALES).index(name)].tolist() == values
    assert study.stage("North")["demand_std"] == pytest.approx(statistics.stdev(SALES["North"]))
    assert study.stage("North")["lead_time"] == 2 and fit.tables["stages"].row("South")["intermittent"]


def test_days_are_bucketed_into_whole_weeks(tmp_path):
    study = shops(period="week")
    study.update_from(daily(tmp_path, [10] * 7 + [30] * 7 + [20] * 7 + [99]), keep_history=True)
    values = study.stage("North")
    assert (values["demand_mean"], values["demand_std"]) == (140, 70)
    assert values["simulation.demand_history"] == [70, 210, 140]
    assert any("last period" in notice for notice in study.notices)


@pytest.mark.parametrize(
    ("family", "draw"),
    [
        ("poisson", lambda rng: rng.poisson(3, 800)),
        ("normal", lambda rng: rng.normal(200, 30, 800).round(2)),
        ("negative-binomial", lambda rng: rng.negative_binomial(2, 0.2, 800)),
        ("lognormal", lambda rng: rng.lognormal(3, 0.7, 800).round(3)),
    ],
)
def test_the_family_is_recovered(tmp_path, family, draw):
    study = shops()
    study.update_from(daily(tmp_path, draw(np.random.default_rng(1))))
    assert study.stage("North")["demand_distribution"] == family


def test_ambiguous_dates_are_refused_by_cell_until_told(tmp_path):
    path = write(tmp_path, [("date", "stage", "qty"), ("01/02/2026", "North", 6), ("03/02/2026", "North", 3)])
    study = shops()
    assert "row 2, column date" in refusal(study.update_from, path)
    study.update_from(path, dates="day-first")
    assert study.stage("North")["demand_mean"] == 3


def test_weekly_totals_are_not_taken_for_single_days(tmp_path):
    rows = [["week", "North"], *[[MONDAY + datetime.timedelta(7 * week), 70] for week in range(5)]]
    study, path = shops(), write_workbook(tmp_path / "sales.xlsx", Sales=rows)
    study.update_from(path)
    assert (study.stage("North")["demand_mean"], study.stage("North")["demand_std"]) == (10, 0)
    study.update_from(path, gaps_are_zero=True)
    assert study.stage("North")["demand_mean"] == pytest.approx(5 * 70 / 29)


def test_the_command_line_shows_the_fit(tmp_path):
    shops().save(path := tmp_path / "shops.scstudy")
    done = cli("convert", daily(tmp_path, [0, 0, 8, 0]), path, "--into", path)
    assert done.code == 0 and "Misfit" in done.out and "intermittent" in done.err
    assert scstudio.open_study(path).stage("North")["demand_mean"] == 2
