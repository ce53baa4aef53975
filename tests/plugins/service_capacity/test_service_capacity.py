from math import exp, pi, sqrt

import numpy as np
import pytest
from scipy.linalg import solve_continuous_are

import scstudio
from scstudio_service_capacity.control import dynamics, hiring_gains
from tests.support import make_study, refusal


def run(*times, mean=100, std=1, units=1, **settings):
    """Each (target lead time, adjustment time), in the order of the work."""
    stages = {f"S{i}": {"target_lead_time": a, "capacity_adjustment_time": b} for i, (a, b) in enumerate(times, 1)}
    stages["S1"] |= {"demand_mean": mean, "demand_std": std}
    links = [(f"S{i + 1}", f"S{i}", {"units": units}) for i in range(1, len(times))]
    return make_study(stages, links).run("service-capacity", settings, in_process=True)


@pytest.mark.parametrize(("lead_time", "adjustment"), [(1, 1), (9, 0.2), (1e-4, 1e-4), (1e6, 1e6)])
def test_one_stage_against_theorems_3_1_and_3_2(lead_time, adjustment):
    row = run((lead_time, adjustment), (lead_time, 3 * adjustment / 4 + 1e-4), std=2).tables["stages"].row("S1")
    lag = adjustment * sqrt(lead_time)
    assert [row["overshoot"], row["overshoot_time"]] == pytest.approx([exp(-pi), 2 * pi * lag], rel=1e-3)
    assert round(row["overshoot"], 3) == 0.043 and round(row["backlog_overshoot"], 3) == 0.067
    assert row["backlog_overshoot_time"] == pytest.approx(1.5 * pi * lag, rel=1e-3)
    variances = [row[f"{kind}_variance"] for kind in ("backlog", "capacity", "hiring")]
    assert variances == pytest.approx([6 * lag, 1 / lag, 0.5 / lag**3], rel=1e-9, abs=0)


@pytest.mark.parametrize("discount", [0, 0.05, 2])
def test_each_rule_solves_the_full_riccati_equation(discount):
    speeds = np.array([0.7, 0.2, 1.5, 0.4])
    gains = hiring_gains(speeds, discount, shared=True)
    for stage, speed in enumerate(speeds):
        size = 2 * stage + 2
        matrix, penalty = dynamics(gains)[:size, :size], np.zeros((size, size))
        matrix[-1], penalty[-2, -2] = 0, speed**4
        value = solve_continuous_are(matrix - discount / 2 * np.eye(size), np.eye(size)[:, -1:], penalty, 1)
        assert gains[stage, :size] == pytest.approx(-value[-1])


def test_sharing_is_worth_what_proposition_4_4_says():
    a, b = 1 / (0.8 * sqrt(12)), 1 / 3
    ratio = 4 - 6 * a * a * (2 * a + b) / (4 * a**3 + 3 * a * a * b + 2 * a * b * b + b**3)
    assert run((6, 0.8), (2, 1.5)).tables["stages"]["sharing_saving"] == pytest.approx([1 - 1 / ratio, 0])


@pytest.mark.parametrize("settings", [{}, {"share_information": False}, {"discount_rate": 0.2}])
def test_the_simulation_agrees_where_work_never_runs_out(settings):
    table = run((3, 1), (5, 1), (2, 1), std=10, units=2, periods=10_000, **settings).tables["stages"]
    for kind in ("backlog", "capacity", "hiring"):
        assert table[f"simulated_{kind}_variance"] == pytest.approx(table[f"{kind}_variance"], rel=0.06)
    assert table["simulated_idle_share"] == [0, 0, 0]


@pytest.mark.parametrize("step", [0.25, -0.4, 0])
def test_a_step_in_demand_against_the_damped_oscillator(step):
    table = run((4, 1.5), demand_step=step, simulate=False).tables["step"]
    rate, change = 1 / (2 * 1.5 * sqrt(4)), 100 * step
    angle = rate * np.array(table["time"])
    assert angle[-1] > pi
    assert table["capacity"] == pytest.approx(100 + change * (1 - np.exp(-angle) * (np.cos(angle) + np.sin(angle))))
    assert table["backlog"] == pytest.approx(400 + change * (1 - np.exp(-angle) * np.cos(angle)) / rate)


def test_a_fall_in_demand_that_would_empty_the_backlog_says_so():
    assert "go below zero" in run((4, 1.5), demand_step=-0.9, simulate=False).notices[0]


def test_a_thin_backlog_runs_out_and_says_so():
    result = run((0.5, 3), std=80)
    row = result.tables["stages"].row("S1")
    assert row["simulated_idle_share"] > 0.05 and row["simulated_backlog"] > row["target_backlog"]
    assert "Work runs out" in result.notices[0]


def test_the_rule_is_written_out():
    rule = run((4, 1)).tables["stages"]["rule"][0]
    assert "1 unit of capacity for every 8 of backlog above 400, and make up 50% of any capacity below 100" in rule


def test_a_faster_credit_check_unsettles_the_next_step():
    study = scstudio.open_study("example:mortgage-service")
    slow, fast = (
        study.run("service-capacity", scenario=name, in_process=True).tables["stages"]["backlog_variance"]
        for name in (None, "One-day credit check")
    )
    assert fast[2] < slow[2] and fast[1] > slow[1]


@pytest.mark.parametrize("std", [0, 1e-300, 1e15])
def test_extreme_demand_scales_the_answer(std):
    assert run((1, 1), (4, 1), std=std).metrics["total_backlog_variance"] == pytest.approx(3.15451852 * std**2)


def test_bad_input_is_refused_by_stage_and_field():
    assert "Stage 'S2', capacity_adjustment_time" in refusal(run, (1, 1), (1, None))
    assert "same unit of time" in refusal(run, (1, 1e-4), (1, 1e6))
    assert "discount rate" in refusal(run, (1, 100), discount_rate=0.9)
    assert "too long" in refusal(run, (1, 1), periods=10**10)
    fork = make_study({"A": {}, "B": {}, "C": {}}, [("A", "C"), ("B", "C")])
    assert "Stage 'C': The chain branches here, to 2 suppliers" in refusal(
        fork.run, "service-capacity", in_process=True
    )
