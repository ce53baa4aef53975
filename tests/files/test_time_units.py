"""Every reader converts times and rates to the study's period."""

import math

import pytest

import scstudio
from tests.support import cli, make_study, said, write_tables


def read(tmp_path, header, cells, **options):
    return scstudio.open_study(write_tables(tmp_path, stages=f"name,{header}|A,{cells}"), **options)


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Lead time (wks)", "2", {"lead_time": 14}),
        ("Lead time [mo]", "3", {"lead_time": 91.25}),
        ("LeadTimeHours", "36", {"lead_time": 1.5}),
        ("lead_time_in_weeks,Lead time std dev", "2,1", {"lead_time": 14, "lead_time_std": 7}),
        ("Lead time (working days)", "10", {"lead_time": 14}),
        ("Lead time", "2W", {"lead_time": 14}),
        ("Lead time,Lead time unit", "2,Weeks", {"lead_time": 14}),
        ("Weekly demand,Demand std", "70,14", {"demand_mean": 10, "demand_std": 14 / math.sqrt(7)}),
        ("Demand p.a.", "730", {"demand_mean": 2}),
        ("Demand (last 4 weeks)", "56", {"demand_mean": 2}),
        ("Capacity (units/month)", "365", {"capacity": 12}),
        ("Holding cost ($/unit/yr)", "73", {"holding_cost": 0.2}),
        ("Review period (weeks)", "0.5", {"review_period": 4}),
        ("running_cost (per week)", "70", {"simulation.running_cost": 10, "dual-sourcing.running_cost": 10}),
    ],
)
def test_stated_units_become_days(tmp_path, header, cells, expected):
    study = read(tmp_path, header, cells, period="day")
    assert study.stage("A") == pytest.approx(expected)
    assert "Converted from" in said(study)


def test_the_lead_times_unit_is_the_period_and_a_guess_says_how_to_say_otherwise(tmp_path):
    study = read(tmp_path, "Demand (per day),Lead time (weeks),Capacity", "10,2,100")
    assert study.settings() == {"period": "week"} and study.stage("A")["demand_mean"] == 70
    assert "'Capacity', so weeks are assumed" in said(study) and "file_period" in said(study)
    assert read(tmp_path, "Lead time (weeks),Capacity", "2,100", file_period="day").stage("A")["capacity"] == 700


def test_an_update_is_converted_to_the_studys_period(tmp_path, kodak):
    kodak.save(tmp_path / "days.scstudy")
    write_tables(tmp_path / "t", stages="name,lead time|Camera,2", settings="name,value|period,month")
    study = make_study({"Camera": {}}, period="week")
    study.update_from(tmp_path / "days.scstudy")
    assert study.stage("Camera")["lead_time"] == pytest.approx(60 / 7)
    study.update_from(tmp_path / "t")
    assert (
        study.stage("Camera")["lead_time"] == pytest.approx(2 * 365 / 12 / 7) and study.settings()["period"] == "week"
    )


def test_with_converts_and_set_relabels():
    def cost(*flags):
        return cli("run", "safety-stock", "example:kodak-camera", "--json", *flags).json["tables"]["stages"][0]

    assert cost("--with", "period=week")["mean_demand"] == 7 * cost()["mean_demand"]
    assert cost("--set", "period=week")["mean_demand"] == cost()["mean_demand"]


@pytest.mark.parametrize(("cells", "costs"), [("25|B,20,25", [2.5, 5]), ("20%|B,20,10%", [2, 2])])
def test_a_holding_cost_in_percent_is_a_share_of_the_value(tmp_path, cells, costs):
    text = f"name,demand_mean,demand_std,lead_time,cost added,Holding cost (%)|A,9,3,4,10,{cells}".replace(
        "B,", "B,9,3,4,"
    )
    stages = (
        scstudio.open_study(write_tables(tmp_path, stages=text)).run("safety-stock", in_process=True).tables["stages"]
    )
    assert [row["safety_stock_cost"] / row["safety_stock"] for row in stages.rows()] == pytest.approx(costs)
