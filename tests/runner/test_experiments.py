import math
import statistics

import openpyxl
import pytest
from pytest import approx

import scstudio
from tests.support import DEMAND, Z95, cli, make_study, refusal

MODEL, COST, KODAK = "safety-stock", "safety_stock_cost", "example:kodak-camera"
pytestmark = pytest.mark.usefixtures("home")


def shop(**fields):
    return make_study({"Shop": {"lead_time": 4, "cost_added": 100, **DEMAND} | fields})


def test_the_command_prints_a_row_a_point_with_the_end_included(kodak):
    rows = cli("sweep", MODEL, KODAK, "--vary", "Imager.lead_time=10:60:10", "--json").json["tables"]["runs"]
    assert [row["Imager.lead_time"] for row in rows] == [10, 20, 30, 40, 50, 60]
    kodak.set_stage("Imager", lead_time=30)
    assert rows[2].items() >= kodak.run(MODEL).metrics.items()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("Imager.cost_added=0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("Imager.Lead time=9:2:3", [9, 6, 3, 2]),
        ("Build, test, pack.safety-stock.fixed_service_time=0, 6", [0, 6]),
        ("holding_rate=10%:30%:10%", [0.1, 0.2, 0.3]),
        ("holding_rate=0.5:2:0.5", [0.005, 0.01, 0.015, 0.02]),
        ("Imager->Build*.lead_time=1 2", [1, 2]),
        ("Camera+Imager.cost_added=x1,2", [1, 2]),
    ],
)
def test_ways_to_name_an_input_and_its_values(kodak, text, values):
    runs = kodak.sweep(MODEL, text).tables["runs"]
    assert runs[text.rpartition("=")[0]] == values and not any(runs["failed"]) and len(set(runs[COST])) > 1


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["Imagr.lead_time=1:2"], "Did you mean 'Imager'"),
        (["Imager.price=1:2"], "no numeric stage field"),
        (["Imager.lead_time=1:2:0"], "step is zero"),
        (["Imager.lead_time=1:1e300:1"], "the most is 10,000"),
        (["Imager.lead_time=1:200", "Camera.lead_time=1:200"], "40,000 points"),
        (["Imager.lead_time=1 2", "*.lead_time=1 2"], "varied twice"),
        (["Imager.lead_time"], "no values"),
        (["Imager.capacity=x1 2"], "nothing to multiply"),
    ],
)
def test_a_bad_sweep_is_refused(kodak, texts, words):
    assert words in refusal(kodak.sweep, MODEL, *texts)


def test_two_inputs_against_the_closed_form():
    result = shop().sweep(MODEL, "*.lead_time=1:3", "Shop.demand_std=x2 1")
    for row in result.tables["runs"].rows():
        assert row[COST] == approx(25 * Z95 * 12 * row["Shop.demand_std"] * math.sqrt(row["*.lead_time"]))
    assert result.series[f"of {COST}"][1, 2] == approx(25 * Z95 * 24 * math.sqrt(3))


def test_a_point_that_fails_or_crashes_is_marked_and_the_rest_go_on():
    refused = shop().sweep(MODEL, "Shop.lead_time=-1:1").tables["runs"]
    assert refused["failed"] == [True, False, False] and "'Shop', lead_time" in refused["error"][0]
    crashed = shop().sweep("trouble", "number=1:20", settings={"crash_at": 1})
    assert crashed.tables["runs"]["failed"] == [True] + [False] * 19
    assert "crashed" in crashed.tables["runs"]["error"][0] and crashed.caution
    assert "outside demand" in refusal(shop(demand_mean=None, demand_std=None).sweep, MODEL, "Shop.lead_time=1:3")


def test_an_interrupted_sweep_resumes():
    def interrupt(fraction, message):
        if fraction > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        shop().sweep("trouble", "number=1:12", settings={"pause": 0.2}, on_progress=interrupt)
    resumed, again = (shop().sweep("trouble", "number=1:12", settings={"pause": 0.2}) for _ in range(2))
    assert 4 <= int(resumed.status.split()[2]) < 12 and again.status == "12 runs, 12 from the history"
    assert again.tables == resumed.tables


def test_the_tornado_against_the_closed_form():
    table = shop(lead_time=40, service_level=0.95).tornado(MODEL).tables["inputs"]
    cost, by_input = 25 * Z95 * 12 * math.sqrt(40), {row["input"]: row for row in table.rows()}
    assert by_input["Shop.cost_added"]["lower"] == approx(-0.1 * cost) and by_input["Shop.demand_mean"]["swing"] == 0
    assert by_input["Shop.lead_time"]["higher"] == approx((math.sqrt(1.1) - 1) * cost)
    assert by_input["Shop.service_level"]["higher"] == approx((statistics.NormalDist().inv_cdf(0.955) / Z95 - 1) * cost)
    assert table["swing"] == sorted(table["swing"], reverse=True)


@pytest.mark.parametrize(("lead_time", "step"), [(4, 1), (6, 1), (14, 1), (25, 5), (2, 0.5)])
def test_a_tornados_bars_show_sensitivity_and_not_rounding(lead_time, step):
    study = shop(lead_time=lead_time)
    study.set(**{"safety-stock.time_step": step})
    rows = {row["input"]: row for row in study.tornado(MODEL).tables["inputs"].rows()}
    slope = 0.05 * 25 * Z95 * 12 * math.sqrt(lead_time)  # of a square root, over 10%
    assert [rows["Shop.lead_time"][side] for side in ("lower", "higher")] == approx([-slope, slope], rel=0.08)
    assert "time_step" not in rows


def test_a_tornado_scales_whole_numbers_and_leaves_exact_times_alone():
    bar = shop(lead_time=25, review_period=1).tornado(MODEL).tables["inputs"].row("Shop: review period")
    assert bar["higher"] == -bar["lower"] == approx(0.1 * 25 * Z95 * 12 * (math.sqrt(26) - 5))
    result = shop(lead_time=0.5).tornado("serial-base-stock")
    higher = result.tables["inputs"].row("Shop: lead time")["higher"]
    assert higher == approx((math.sqrt(1.1) - 1) * result.metrics["cost"], rel=1e-3)


def test_a_tornado_that_moves_many_short_lead_times_together():
    stages = {
        f"S{at}": {"lead_time": 3 + at % 3, "cost_added": 1, "demand_mean": 9, "demand_std": 3} for at in range(60)
    }
    result = make_study(stages).tornado(MODEL)
    bar, slope = result.tables["inputs"].row("60 stages: lead time"), 0.05 * result.metrics[COST]
    assert [bar["lower"], bar["higher"]] == approx([-slope, slope], rel=0.1)


def test_a_comparison_says_what_differs(kodak):
    kodak.add_scenario("Lean")
    kodak.remove_stage("Long-lead parts", scenario="Lean")
    kodak.set_stage("Camera", lead_time=15, scenario="Lean")
    kodak.set_stage("Circuit board", lead_time=1, scenario="Lean")
    kodak.remove_stage("Circuit board")
    kodak.add_scenario("Broken")
    kodak.set_stage("Ship to customer", demand_std=None, scenario="Broken")
    result, lean = kodak.compare(MODEL, ["Base", "Lean", "Broken"]), kodak.run(MODEL, scenario="Lean")
    assert result.tables["scenarios"][COST][1:] == [lean.metrics[COST], None]
    camera = result.tables["stages"].row("Camera")["safety_stock_change"]
    assert camera == approx(lean.tables["stages"].row("Camera")["safety_stock"] - Z95 * 7 * math.sqrt(60))
    assert result.tables["inputs"]["place"] == ["Camera", "Long-lead parts", "Ship to customer"]
    assert "deleted stages" in result.notices[0] and "'Broken' did not run" in result.notices[1]


def test_paired_intervals_are_narrow_and_cover_the_true_difference():
    study, covered = shop(base_stock=170), 0
    study.add_scenario("More")
    study.set_stage("Shop", base_stock=180, scenario="More")
    normal = statistics.NormalDist()
    truth = sum(sign * 24 * (z * normal.cdf(z) + normal.pdf(z)) for sign, z in ((1, 20 / 24), (-1, 10 / 24)))
    for seed in range(40):
        result = study.compare("simulation", settings={"seed": seed, "replications": 10})
        row = next(row for row in result.tables["differences"].rows() if row["metric"] == "average_on_hand")
        covered += abs(row["difference"] - truth) <= row["margin"]
        assert row["margin"] < result.tables["scenarios"]["average_on_hand_margin"][0] / 2
    assert covered >= 34 and result.tables["stages"]["average_on_hand_change_margin"] == approx([row["margin"]])


def test_a_batch_marks_the_study_that_cannot_be_read(kodak):
    rows = cli("batch", MODEL, KODAK, "missing.scstudy", "--json").json["tables"]["runs"]
    assert rows[0][COST] == approx(77696, abs=1) and rows[1]["failed"] and "missing.scstudy" in rows[1]["error"]
    assert scstudio.batch(MODEL, {"a": shop(), "b": kodak}).tables["runs"][COST] == approx([600 * Z95, rows[0][COST]])


@pytest.mark.parametrize(
    "command",
    [
        ("compare", KODAK, MODEL),
        ("sweep", MODEL, KODAK, "--tornado", "20"),
        ("sweep", MODEL, KODAK, "--vary", "Imager.lead_time=-1 2 5", "--vary", "holding_rate=10 20 40"),
        ("sweep", MODEL, KODAK, "--vary", "Imager.lead_time=1:3", "--then", "simulation"),
        ("batch", MODEL, KODAK),
    ],
)
def test_experiments_export_then_and_from_the_history(command, tmp_path, qapp):
    assert (done := cli(*command, "--out", tmp_path / "now.html")).code == 0 and "could not" not in done.err
    assert "<img" in (tmp_path / "now.html").read_text(encoding="utf-8")
    (entry,) = cli("history", "--json", "--out", tmp_path / "list.pdf").json["tables"]["runs"]
    assert cli("history", entry["id"], "--out", tmp_path / "past.xlsx").out == done.out
    assert {"Summary", "Pictures"} <= set(openpyxl.load_workbook(tmp_path / "past.xlsx").sheetnames)


def test_each_part_of_a_wide_table_names_the_scenario_and_the_stage(kodak, tmp_path, qapp):
    kodak.export(kodak.compare(MODEL), tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert ">Imager<" in page.split("By stage, continued")[1].split("<h2>")[0] and "<h2>Runs" not in page
