"""A scenario that the plan and the simulation rank differently is named, with the cause."""

import pytest

from tests.support import make_study

SCENARIO = "Imager need not be stocked"


def test_kodaks_saving_is_lost_to_parts_that_wait(kodak):
    compared = kodak.compare("safety-stock", ["Base", SCENARIO, "Only the DC holds stock"], then="simulation")
    assert f"'{SCENARIO}' saves $6,226 a year as planned, but adds $2" in compared.summary
    assert "Only the DC holds stock' adds" not in compared.summary
    # 11 boards a day wait for 20 days. Each is worth $650, and is held at 24% a year.
    (notice,) = (each for each in compared.notices if "before the other inputs" in each)
    assert notice.startswith(f"In '{SCENARIO}': Parts from 'Circuit board' arrive up to 20 days")
    assert f"${11 * 20 * 650 * 0.24:,.0f} a year" in notice
    changes = {
        row["metric"]: row["difference"] for row in compared.tables["differences"].rows() if row["scenario"] == SCENARIO
    }
    unexplained = changes["holding_cost"] - changes["holding_cost_as_planned"] - 11 * 20 * 650 * 0.24
    assert abs(unexplained) < 2000


@pytest.mark.parametrize("step", [1, 0.5])
def test_the_cost_of_waiting_is_what_the_simulator_charges(step):
    stages = {name: {"lead_time": 0, "cost_added": 10, "base_stock": 0} for name in ("Quick", "Slow")}
    stages["Kit"] = {"lead_time": 0, "demand_mean": 8, "demand_std": 0, "base_stock": 8 * (3 + step)}
    links = [("Quick", "Kit", {"units": 2, "lead_time": 1}), ("Slow", "Kit", {"lead_time": 3 + step})]
    result = make_study(stages, links).run("simulation", {"simulation_step": step, "replications": 2})
    (notice,) = (each for each in result.notices if "before the other inputs" in each)
    assert result.metrics["holding_cost"] == pytest.approx(2 * 8 * (2 + step) * 10 * 0.25)
    assert f"up to {2 + step:g} days" in notice and f"${result.metrics['holding_cost']:,.0f} a year" in notice
