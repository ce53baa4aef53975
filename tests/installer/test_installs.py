"""The project, built and installed away from its source."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from uv import find_uv_bin

from tests.support import ROOT, python

BIN = "Scripts" if os.name == "nt" else "bin"


def call(*command, **options):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=environment, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install_and_run(folder, requirement):
    """The new environment borrows this one's libraries, so no network is needed, but not its copy of the project."""
    venv.create(folder)
    interpreter = folder / BIN / Path(sys.executable).name
    site = Path(call(interpreter, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    pip = [interpreter, "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    call(*pip, "--no-compile", requirement)
    where = call(interpreter, "-c", "import scstudio_safety_stock as m; print(m.__file__)", cwd=folder)
    assert Path(where.strip()).is_relative_to(folder)
    assert (site / "scstudio_resources/style.qss").exists() and (site / "scstudio_safety_stock/help.md").exists()
    output = call(folder / BIN / "scstudio", "run", "safety-stock", "example:kodak-camera", "--json", cwd=folder)
    assert json.loads(output)["metrics"]["safety_stock_cost"] == pytest.approx(77695.8007)


def test_a_wheel_installed_elsewhere_runs_the_example_and_a_new_plugin(tmp_path, index):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    install_and_run(tmp_path / "elsewhere", next(tmp_path.glob("*.whl")))
    scstudio, interpreter = (tmp_path / "elsewhere" / BIN / name for name in ("scstudio", Path(sys.executable).name))
    call(scstudio, "plugins", "new", "lot-size", cwd=tmp_path)
    assert "1 passed" in call(interpreter, "-m", "pytest", "-q", cwd=tmp_path / "lot-size")
    call(find_uv_bin(), "build", "--wheel", "--python", interpreter, cwd=tmp_path / "lot-size")
    call(scstudio, "plugins", "install", "--yes", next(tmp_path.glob("lot-size/dist/*.whl")))
    result = json.loads(call(scstudio, "run", "lot-size", "example:lot-size", "--json"))
    assert result["tables"]["stages"][-1]["order_quantity"] == pytest.approx(80)
    shown = call(interpreter, ROOT / "tests/gui/real_driver.py", "example:lot-size", timeout=120)
    assert shown.startswith(f"${result['metrics']['total_cost']:,.0f}")
    call(scstudio, "plugins", "remove", "lot-size")
    assert "lot-size" not in call(scstudio, "models")


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_an_install_from_a_git_url_runs_the_example(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".git", ".venv", ".*_cache", "__pycache__"))
    for words in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "Copy"],
    ):
        call("git", *words, cwd=source)
    install_and_run(tmp_path / "elsewhere", f"git+{source.as_uri()}")


@pytest.mark.skipif(Path(sys.prefix) != ROOT / ".venv", reason="these tests were not started by the launcher")
def test_the_launcher_passes_arguments_and_exit_codes_and_does_not_install_twice(tmp_path):
    done = python(ROOT / "installer/launch.py", "convert", "example:kodak-camera", "here.scstudy", cwd=tmp_path)
    assert (done.code, done.err) == (0, "") and (tmp_path / "here.scstudy").exists()
    assert python(ROOT / "installer/launch.py", "models", "nothing").code == 2
