import csv
import json
import os
import sys

import pytest

from tests.support import cli, python, write_folder

KODAK = ("run", "safety-stock", "example:kodak-camera")


def test_json_is_one_object_with_the_promised_keys():
    result = cli(*KODAK, "--json", "--set", "holding_rate=48%", "--scenario", "Only the DC holds stock").json
    assert result.keys() == {"model", "status", "summary", "metrics", "tables", "notices", "seconds"}
    assert result["metrics"]["safety_stock_cost"] == pytest.approx(2 * 81175.6555)
    assert {row["name"]: row["service_time"] for row in result["tables"]["stages"]}["Transfer to DC"] == 0


def test_text_output_and_out_file(tmp_path):
    done = cli(*KODAK, "--out", tmp_path / "plan.csv")
    assert "$77,696 a year" in done.out and "optimal, proved" in done.out
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert sum(float(row["safety_stock_cost"]) for row in rows) == pytest.approx(77695.8007)


def test_then_puts_the_decisions_into_force(kodak):
    result = cli(*KODAK, "--then", "showcase", "--set", "pieces=1", "--set", "time_limit=5", "--json").json
    assert result["model"] == "showcase"
    assert result["metrics"]["total"] == pytest.approx(sum(kodak.run("safety-stock").tables["stages"]["base_stock"]))


def test_flags_files_and_model_problems_come_together(tmp_path):
    folder = write_folder(tmp_path, "name,lead_time,demand_mean,demand_std\nA,-1,5,\nB,1,5,x\n")
    done = cli("run", "safety-stock", folder, "--set", "holding_rat=1", "--set", "seed", "--out", "a.doc")
    assert (done.code, done.out) == (2, "")
    places = [line.split(": ")[0] for line in done.err.splitlines()]
    assert places == [
        "--set", "--set", "a.doc", "stages.csv, row 2 ('A'), column lead_time",
        "stages.csv, row 3 ('B'), column demand_std", "Stage 'A', demand_std",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("run", "safety-stok", "example:kodak-camera"), "Did you mean 'safety-stock'"),
        (("run", "safety-stock", "example:kodak"), "no example"),
        (("run", "safety-stock", "nowhere.scstudy"), "nowhere.scstudy"),
        ((*KODAK, "--set", "pieces=3"), "no setting"),
        ((*KODAK, "--scenario", "x"), "no scenario"),
        (("rnu", "safety-stock", "x"), "invalid choice"),
        (("modles",), "no file, folder or command"),
    ],
)
def test_bad_input_exits_2(arguments, words):
    done = cli(*arguments)
    assert done.code == 2 and words in done.err


def test_a_failing_model_exits_1():
    done = cli("run", "trouble", "example:kodak-camera", "--set", "trouble=exit")
    assert done.code == 1 and "exit code 7" in done.err


def test_listings():
    assert cli("models").out.startswith("safety-stock ")
    described = cli("models", "safety-stock").out
    assert all(
        name in described for name in ("fixed_service_time", "time_limit", "lower_bound", "net_replenishment_time")
    )
    assert "example:kodak-camera safety-stock " in cli("examples").out


def test_convert_both_ways(tmp_path):
    assert cli("convert", "example:kodak-camera", tmp_path / "tables").code == 0
    assert cli("convert", tmp_path / "tables", tmp_path / "a.scstudy").code == 0
    result = cli("run", "safety-stock", tmp_path / "a.scstudy", "--json").json
    assert result["metrics"]["safety_stock_cost"] == pytest.approx(77695.8007)


def test_run_imports_no_qt_and_nothing_from_the_current_folder(tmp_path):
    (tmp_path / "pluggy.py").write_text("raise SystemExit('imported from the current folder')")
    done = python(
        "-P",
        "-m",
        "scstudio",
        *KODAK,
        "--json",
        "--no-history",
        cwd=tmp_path,
        env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"},
    )
    assert json.loads(done.out)["model"] == "safety-stock"
    assert "numba" in done.err and "PySide6" not in done.err


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
def test_with_no_display_it_points_to_run(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    done = cli()
    assert done.code == 1 and "no display" in done.err and "scstudio run" in done.err
