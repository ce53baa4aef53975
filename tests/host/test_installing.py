"""`scstudio plugins`, each call in a process of its own, with real wheels and uv."""

import shutil
import subprocess

import pytest

from tests.support import doc_blocks, make_study, model_source, python, write_wheel


def scstudio(*arguments, **options):
    return python("-m", "scstudio", *arguments, stdin=subprocess.DEVNULL, **options)


def listed(*flags):
    return {row["name"]: row for row in scstudio(*flags, "plugins", "list", "--json").json}


def answer(name):
    return scstudio("run", name, f"example:{name}", "--json").json["metrics"]["answer"]


def test_by_name_with_a_library_then_upgraded_disabled_and_removed(index, home):
    source = model_source("extra", "import helper; return Result(metrics={'answer': helper.VALUE})")
    for version in (1, 2):
        write_wheel(index, "helper", f"VALUE = {version}", str(version), plugin=False)
        write_wheel(index, "extra", source, str(version), [f"helper=={version}", "numpy", "scstudio"])
    done = scstudio("plugins", "install", "extra==1")
    assert done.code == 0 and "runs with your rights" in done.err, done.err
    assert listed()["extra"] == {
        "name": "extra", "package": "extra", "version": "1", "author": "The tests", "state": "enabled", "reason": "",
        "provides": [{"kind": "model", "id": "extra"}],
    }  # fmt: skip
    assert answer("extra") == 1 and not list(home.rglob("numpy*"))
    assert scstudio("plugins", "upgrade", "extra").code == 0 and answer("extra") == 2
    assert listed("--safe-mode")["extra"]["state"] == "off in safe mode"
    scstudio("plugins", "disable", "extra")
    assert "'extra' is disabled" in scstudio("models", "extra").err
    scstudio("plugins", "enable", "extra")
    assert listed()["extra"]["state"] == "enabled"
    assert scstudio("plugins", "remove", "extra").code == 0 and not list(home.glob("data/plugins/*/*"))


@pytest.mark.parametrize(
    ("wheel", "words"),
    [
        ({"requires": ["numpy<1"]}, "could not be installed"),
        ({"requires": ["scstudio>=99"]}, "could not be installed"),
        ({"requires": ["PyQt6"]}, "cannot use PyQt"),
        ({"plugin": False}, "not a plugin"),
        ({"source": "import nothing_here"}, "ModuleNotFoundError"),
        ({"source": "import os; os._exit(9)"}, "crashed"),
        ({"source": model_source("simulation")}, "repeats the id"),
    ],
)
def test_a_failed_install_changes_nothing(index, home, wheel, words):
    write_wheel(index, "numpy", "", "0.1", plugin=False)
    write_wheel(index, "pyqt6", "", "6.0", plugin=False)
    assert scstudio("plugins", "install", write_wheel(index, "extra", model_source("extra"))).code == 0
    before = {path: path.is_file() and path.read_bytes() for path in home.rglob("*")}
    done = scstudio("plugins", "install", write_wheel(index, "extra", version="2", **{"source": ""} | wheel))
    assert done.code == 2 and words in done.err, done.err
    assert {path: path.is_file() and path.read_bytes() for path in home.rglob("*")} == before


def test_two_plugins_share_one_version_of_a_library(index):
    for version in "12":
        write_wheel(index, "helper", "", version, plugin=False)
    for name, needs in (("one", "helper==1"), ("two", "helper"), ("three", "helper==2")):
        done = scstudio("plugins", "install", write_wheel(index, name, model_source(name), requires=[needs]))
        assert done.code == (2 if name == "three" else 0)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_from_a_git_url(index, tmp_path, monkeypatch):
    assert scstudio("plugins", "new", "my_lots", "--dir", tmp_path).code == 0
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], [*identity, "commit", "-m", "First"]):
        subprocess.run(["git", *words], cwd=tmp_path / "my_lots", check=True, capture_output=True)
    done = scstudio("plugins", "install", f"git+{(tmp_path / 'my_lots').as_uri()}")
    assert done.code == 0 and listed()["my_lots"]["state"] == "enabled", done.err


def test_an_installed_policy_is_compiled_and_simulated(index, tmp_path):
    wheel = write_wheel(index, "scstudio_capped", doc_blocks("docs/plugins.md", "python")[1])
    assert scstudio("plugins", "install", wheel).code == 0
    (tmp_path / "stages.csv").write_text(
        "name,lead_time,demand_mean,demand_std,unmet_demand,policy,level,cap\nShop,1,10,0,lost,capped,100,7\n"
    )
    result = scstudio("run", "simulation", tmp_path / "stages.csv", "--json").json
    assert result["tables"]["stages"][0]["average_shipped"] == pytest.approx(7)
    assert "compile" not in " ".join(result["notices"])
    assert scstudio("plugins", "remove", "capped").code == 0
    assert scstudio("run", "simulation", tmp_path / "stages.csv").code == 2


def test_a_solver_that_returns_rubbish_is_broken_until_it_works(index, tmp_path):
    source = model_source("moody", "return Result() if len(network.stages) == 1 else 'rubbish'")
    assert scstudio("plugins", "install", write_wheel(index, "moody", source)).code == 0
    assert scstudio("run", "moody", "example:moody").code == 1
    assert (listed()["moody"]["state"], "must return a Result" in listed()["moody"]["reason"]) == ("broken", True)
    make_study({"A": {}}).save(tmp_path / "one.scstudy")
    assert scstudio("run", "moody", tmp_path / "one.scstudy").code == 0 and listed()["moody"]["state"] == "enabled"


def test_plugins_that_crash_python_or_have_unreadable_metadata_can_be_removed(index, home):
    for name in ("crasher", "garbled"):
        assert scstudio("plugins", "install", write_wheel(index, name, model_source(name))).code == 0
    next(home.rglob("crasher.py")).write_text("import os; os._exit(9)")
    next(home.rglob("garbled-*/entry_points.txt")).write_text("[scstudio.plugins]\nno equals sign")
    assert scstudio("models").code == 9
    assert scstudio("run", "safety-stock", "example:kodak-camera", "--safe-mode").code == 0
    assert scstudio("plugins", "remove", "crasher").code == 0
    assert listed()["garbled"]["state"] == "broken"
    assert scstudio("plugins", "remove", "garbled").code == 0 and "garbled" not in listed()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("new Bad/Name", "cannot be a model's id"),
        ("new simulation", "is taken"),
        ("remove simulation", "part of the program"),
        ("remove samples", "not installed by this program"),
        ("remove simulaton", "Did you mean"),
        ("install ./nowhere", "no file or folder"),
        ("install -- --target=elsewhere", "no file or folder"),
    ],
)
def test_refusals(index, tmp_path, words, said):
    done = scstudio("plugins", *words.split(), cwd=tmp_path)
    assert done.code == 2 and said in done.err
