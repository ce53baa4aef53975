"""Two exports that agree up to the cutoff, and in nothing that follows it, must give the same plan."""

import csv
from datetime import date, timedelta

import numpy as np
import pytest

import scstudio
from scstudio.host.registry import installed
from scstudio.runner.experiments.backtest import refitting
from scstudio.runner.experiments.backtest.cutoff import Span, sales_histories
from scstudio.runner.experiments.backtest.holdout import Holdout

WEEKS, HELD_OUT = 60, 15
MEANS = {"Fast": 90, "Middling": 12, "Slow": 0.6}


def export(folder, future):
    """`future` seeds and scales all that comes after the cutoff: sales, forecasts and today's stock."""
    before, after = np.random.default_rng(0), np.random.default_rng(future)
    tables = {
        "stock": [["Item", "Location", "Unit cost", "Lead time (days)", "On hand", "Safety stock"]],
        "sales": [["Date", "Item", "Location", "Quantity"]],
        "forecasts": [["Date", "Item", "Location", "Quantity"]],
    }
    for item, mean in MEANS.items():
        later = mean * (future if item == "Slow" else 1 / future) ** 2  # so that the ABC classes change too
        tables["stock"].append([item, "Shop", 4, 14, future * 10, 5])
        for name, extra in (("sales", 0), ("forecasts", 8)):
            quantities = [*before.poisson(mean, WEEKS - HELD_OUT), *after.poisson(later, HELD_OUT + extra)]
            days = (date(2024, 1, 1) + timedelta(weeks=week) for week in range(len(quantities)))
            tables[name] += [[day, item, "Shop", quantity] for day, quantity in zip(days, quantities, strict=True)]
    folder.mkdir()
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    return [export(tmp_path_factory.mktemp("exports") / "erp", future) for future in (1, 30)]


def test_the_plan_is_the_same_whatever_was_held_out(exports):
    studies = [scstudio.open_study(folder, format="erp") for folder in exports]
    assert studies[0].stage("Slow @ Shop")["demand_mean"] != studies[1].stage("Slow @ Shop")["demand_mean"]
    one, other = (study.backtest("safety-stock", HELD_OUT, history=False).tables["stages"] for study in studies)
    for column in ("base_stock", "expected", "planned_service"):
        assert one[column] == other[column]
    assert one["sold"] != other["sold"]


@pytest.mark.parametrize("demand", ["forecast", "average"])
def test_so_are_the_study_at_the_cutoff_and_the_warm_up(exports, demand):
    found, classes = [], []
    for folder in exports:
        study = scstudio.open_study(folder, format="erp", demand=demand)
        for name in study.stages:
            study.set_stage(name, demand_history=study.stage(name)["sales_history"].partition(": ")[2])
        cutoff = Span.of(sales_histories(study._data).values()).cutoff(HELD_OUT, "day")
        holdout = Holdout(study._data, cutoff, installed().catalog)
        warm_up = [row[:30].tolist() for row in holdout.demand(30, seed=0).values()]
        averaged = refitting.averaged(holdout)
        known = refitting.with_fit(
            averaged, refitting.fit(("demand-profile", averaged)), labels_only=demand == "average"
        )
        found.append(([stage.values for stage in known.stages.values()], warm_up))
        classes.append(study.stage("Slow @ Shop")["label:ABC class"])
        assert refitting.uses_forecast(study._data) == (demand == "forecast")
    assert found[0] == found[1] and classes == ["C", "A"]
    assert len(found[0][0][0]["company_forecast"].partition(": ")[2].split()) == WEEKS - HELD_OUT
