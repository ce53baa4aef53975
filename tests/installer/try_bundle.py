"""Installs the program in an empty home folder, and does a distributor's whole job with it.

python tests/installer/try_bundle.py BUNDLE.tar.gz | WHEEL | git+URL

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
    subprocess.run([sys.executable, ROOT / "docs/make_distributor.py", home / "export"], check=True)
    call(home, scstudio, "convert", "export", "distributor.scstudy")
    plan = ("run", "replenishment", "distributor.scstudy", "--json", "--accept-all", "--parameters", "parameters.csv")
    print(json.loads(call(home, scstudio, *plan, "--out", "plan.pdf"))["metrics"])
    assert (home / "plan.pdf").read_bytes().startswith(b"%PDF")
    with (home / "parameters.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    print(header, len(rows), "rows")
    assert len(rows) > 100
    backtest = ("backtest", "replenishment", "distributor.scstudy", "--holdout", "26", "--out", "backtest.html")
    print(json.loads(call(home, scstudio, *backtest, "--json"))["metrics"])
    assert (home / "backtest.html").exists()
    if shutil.which("xvfb-run"):
        driver = ROOT / "tests/gui/real_driver.py"
        shown = call(home, "xvfb-run", "-a", programs / "python", "-P", driver, "example:kodak-camera")
        assert shown.startswith("$77,696"), shown


def try_installer(home, bundle):
    call(home, "tar", "xf", bundle)
    print(call(home, next(home.glob("*/install.sh")), "--cluster"))
    scstudio, data = home / ".local/bin/scstudio", home / ".local/share"
    programs = data / "scstudio-program/env/bin"
    assert all((data / part).exists() for part in DESKTOP_FILES)
    call(home, programs / "python", "-P", "-c", "import distributed")
    compiled = set(home.rglob("*.compiled"))
    do_the_job(home, programs)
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


source = sys.argv[1] if "://" in sys.argv[1] else str(Path(sys.argv[1]).resolve())
with tempfile.TemporaryDirectory(prefix="an empty home ", ignore_cleanup_errors=True) as folder:
    (try_installer if source.endswith(".tar.gz") else try_requirement)(Path(folder), source)
print("It works.")
