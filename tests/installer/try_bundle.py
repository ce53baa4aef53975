"""Installs the program in an empty home folder, and does a distributor's whole job with it.

python tests/installer/try_bundle.py BUNDLE.tar.gz | WHEEL | git+URL [EXPORT]

EXPORT is an ERP's, with a year of sales. Without one, the invented distributor's is used.
It is no part of the test command, since it needs several hundred megabytes of libraries, and compiles every model.
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from uv import find_uv_bin

ROOT = Path(__file__).resolve().parents[2]
DESKTOP_FILES = (
    "applications/scstudio.desktop",
    "icons/hicolor/scalable/apps/scstudio.svg",
    "mime/packages/scstudio.xml",
)


def call(home, *command):
    environment = {"HOME": str(home), "PATH": "/usr/bin:/bin", "UV_OFFLINE": "1"}
    environment |= {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")}
    start = time.monotonic()
    output = subprocess.check_output(command, cwd=home, env=environment, stdin=subprocess.DEVNULL, text=True)
    print(f"{time.monotonic() - start:6.1f} s ", Path(command[0]).name, *command[1:], flush=True)
    return output


def do_the_job(home, programs):
    scstudio = programs / "scstudio"
    result = json.loads(call(home, scstudio, "run", "safety-stock", "example:kodak-camera", "--json"))
    assert round(result["metrics"]["safety_stock_cost"]) == 77_696
    export = Path(sys.argv[2]).resolve() if sys.argv[2:] else home / "export"
    if not sys.argv[2:]:
        subprocess.run([sys.executable, ROOT / "docs/make_distributor.py", export], check=True)
    call(home, scstudio, "convert", export, "distributor.scstudy")
    plan = ("run", "replenishment", "distributor.scstudy", "--json", "--accept-all", "--parameters", "parameters.csv")
    print(json.loads(call(home, scstudio, *plan, "--out", "plan.pdf"))["metrics"])
    assert (home / "plan.pdf").read_bytes().startswith(b"%PDF")
    with (home / "parameters.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    print(header, len(rows), "rows")
    assert len(rows) > 100
    backtest = ("backtest", "replenishment", "distributor.scstudy", "--holdout", "13", "--out", "backtest.html")
    print(json.loads(call(home, scstudio, *backtest, "--json"))["metrics"])
    assert (home / "backtest.html").exists()
    if shutil.which("xvfb-run"):
        driver = ROOT / "tests/gui/real_driver.py"
        # The window would have all the other models compiled too.
        window = ("env", "SCSTUDIO_BACKGROUND_COMPILER=0", "xvfb-run", "-a", programs / "python", "-P", driver)
        shown = call(home, *window, "distributor.scstudy")
        print(shown)
        assert "$" in shown.splitlines()[0]


def wait_for_background_compilers(home):
    """They would write to the home folder while it is being removed."""
    ours = [each for each in psutil.process_iter(["cmdline"]) if str(home) in (each.info["cmdline"] or [""])[0]]
    psutil.wait_procs(ours, timeout=600)


def try_installer(home, bundle):
    call(home, "tar", "xf", bundle)
    installer = next(home.glob("*/install.sh"))
    print(call(home, installer))
    scstudio, data = home / ".local/bin/scstudio", home / ".local/share"
    programs = data / "scstudio-program/env/bin"
    assert all((data / part).exists() for part in DESKTOP_FILES)
    assert not (programs / "dask").exists()
    compiled = set(home.rglob("*.compiled"))
    do_the_job(home, programs)
    call(home, installer, "--cluster")
    call(home, programs / "python", "-P", "-c", "import distributed")
    assert compiled and set(home.rglob("*.compiled")) == compiled, "the installer left something to compile"
    call(home, scstudio, "plugins", "new", "lot-size")
    call(home, scstudio, "plugins", "install", "lot-size")
    print(call(home, scstudio, "run", "lot-size", "example:lot-size"))
    print(call(home, data / "scstudio-program/uninstall.sh"))
    assert not scstudio.is_symlink()
    assert not any((data / part).exists() for part in (*DESKTOP_FILES, "scstudio-program"))


def try_requirement(home, requirement):
    """The libraries come from the index, at the newest versions that the project allows."""
    environment = os.environ | {"UV_SYSTEM_CERTS": "true"}
    for words in (["venv", "--python", sys.executable, "env"], ["pip", "install", "--python", "env", requirement]):
        subprocess.run([find_uv_bin(), "--quiet", *words], cwd=home, env=environment, check=True)
    do_the_job(home, home / "env/bin")
    wait_for_background_compilers(home)


source = sys.argv[1] if "://" in sys.argv[1] else str(Path(sys.argv[1]).resolve())
with tempfile.TemporaryDirectory(prefix="an empty home ", ignore_cleanup_errors=True) as folder:
    (try_installer if source.endswith(".tar.gz") else try_requirement)(Path(folder), source)
print("It works.")
