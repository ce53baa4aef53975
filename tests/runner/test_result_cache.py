import json

import numpy as np
import pytest

import scstudio
from scstudio.cli.text import json_pieces
from scstudio.core.results import Result, Table
from scstudio.runner.cache.packing import pack_result, unpack_result
from scstudio.runner.cache.store import ResultCache
from tests.support import cli, model_source, python, write_wheel

pytestmark = pytest.mark.usefixtures("home")


def test_a_result_comes_back_whole(kodak):
    result = kodak.run("safety-stock", {"replications": 3}, then="simulation")
    back = unpack_result(pack_result(result))
    for part in ("series", "samples"):
        np.testing.assert_equal(getattr(back, part), getattr(result, part))
        setattr(back, part, getattr(result, part))
    assert back == result and result.samples and result.views


def test_the_command_prints_a_long_result_as_one_json_object():
    tables = {"long": Table({"x": np.arange(2500) / 7, "name": ["é"] * 2500}), "empty": Table({"x": []})}
    for result in (Result(), Result(metrics={"a": 1}, tables=tables, notices=["b"])):
        assert "".join(json_pieces(result)) == json.dumps(result.to_json())
        assert unpack_result(pack_result(result)) == result


def test_a_repeated_run_is_not_run_again():
    command = "run", "trouble", "example:kodak-camera", "--json"
    first, second = (cli(*command).json["metrics"] for _ in range(2))
    assert first == second != cli(*command, "--no-history").json["metrics"]
    assert cli("history", "--clear").code == 0 and cli(*command).json["metrics"] != first


def test_a_plugins_new_version_is_run_afresh(index):
    for version in (1, 2):
        source = model_source("changing", f"return Result(metrics={{'answer': {version}}})")
        assert cli("plugins", "install", write_wheel(index, "changing", source, f"{version}.0"), "--yes").code == 0
        done = python("-m", "scstudio", "run", "changing", "example:kodak-camera", "--json")
        assert done.json["metrics"] == {"answer": version}


def test_it_is_bounded_and_drops_the_least_used(home, monkeypatch):
    monkeypatch.setenv("SCSTUDIO_HISTORY_MB", "1")
    with ResultCache() as history:
        for number in range(60):
            history.keep(str(number), Result(series={"x": np.full(12_000, number)}))
            history.recall("0")
        assert history.recall("0") and history.recall("59") and not history.recall("1")
    assert (home / "cache/history.sqlite").stat().st_size < 1.2 * 2**20


@pytest.mark.parametrize("damage", [lambda path: path.write_bytes(b"rubbish" * 999), lambda path: path.mkdir()])
def test_a_damaged_store_costs_nothing(home, damage):
    (home / "cache").mkdir()
    damage(home / "cache/history.sqlite")
    assert scstudio.open_study("example:kodak-camera").compare("safety-stock").status == "4 runs"
