"""Sets the project up in `.venv`, then starts it. Only the standard library is needed.

python installer/launch.py [ARGS]           start `scstudio ARGS`
python installer/launch.py --test [ARGS]    run the tests; ARGS go to pytest
"""

from __future__ import annotations

import hashlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# -P: a study's folder is often the current one, and nothing in it may be imported.
SCSTUDIO = [str(PYTHON), "-P", "-m", "scstudio"]
STAMP = VENV / "scstudio-setup.txt"
OLDEST_PYTHON = (3, 11)


class SetupError(Exception):
    pass


def say(text: str) -> None:
    # Standard output belongs to scstudio, which may be printing JSON.
    print(text, file=sys.stderr, flush=True)


def call(command: list[str], failure: str) -> None:
    if subprocess.call(command, stdout=sys.stderr, stdin=subprocess.DEVNULL):
        raise SetupError(failure)


def fingerprint() -> str:
    """Changes when the install would: the dependencies, the entry points, or where the project is."""
    files = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    return hashlib.sha256(files + os.fsencode(ROOT)).hexdigest()


def is_set_up(*, for_tests: bool) -> bool:
    words = STAMP.read_text(encoding="utf-8").split() if STAMP.exists() and PYTHON.exists() else []
    return fingerprint() in words and ("tests" in words or not for_tests)


def suitable_python() -> str:
    if sys.version_info >= OLDEST_PYTHON:
        return sys.executable
    for minor in range(OLDEST_PYTHON[1], 20):
        found = shutil.which(f"python3.{minor}")
        if found and subprocess.call([found, "-c", ""], stderr=subprocess.DEVNULL) == 0:
            return found
    raise SetupError(f"Python 3.11 or newer is needed, and this is {sys.version.split()[0]}. Install a newer one.")


def venv_works() -> bool:
    try:
        return subprocess.run([str(PYTHON), "-m", "pip", "--version"], capture_output=True).returncode == 0
    except OSError:
        return False


def set_up(*, for_tests: bool) -> None:
    if not venv_works():
        say(f"Making {VENV}")
        failure = "The environment could not be made. On Debian or Ubuntu, run: sudo apt-get install python3-venv"
        call([suitable_python(), "-m", "venv", "--clear", str(VENV)], failure)
    say("Installing Supply Chain Studio and its libraries. The first time takes a minute or two.")
    STAMP.unlink(missing_ok=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    project = str(ROOT) + ("[cluster,db,dev]" if for_tests else "[cluster,db]")
    failure = "The install failed: see pip's message above. Check the network connection, and run this again."
    call([*pip, "--constraint", str(ROOT / "constraints.txt"), "--editable", project], failure)
    STAMP.write_text(fingerprint() + (" tests" if for_tests else ""), encoding="utf-8")
    if not for_tests:  # the tests compile what they use, and run every example themselves
        # It reports its own failures. One model that fails is no reason to withhold the others.
        subprocess.call([*SCSTUDIO, "--safe-mode", "compile"], stdout=sys.stderr, stdin=subprocess.DEVNULL)


def provide_linux_libraries() -> None:
    linux = runpy.run_path(str(ROOT / "resources" / "scstudio_resources" / "linux.py"))
    missing = linux["missing_packages"](x11=True)
    if missing and os.geteuid() == 0 and linux["package_manager"]() == "apt-get":
        say(f"Installing Qt's system libraries: {' '.join(missing)}")
        environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        for words in (["update"], ["install", "-y", "--no-install-recommends", *missing]):
            subprocess.call(["apt-get", "-qq", *words], stdout=sys.stderr, stdin=subprocess.DEVNULL, env=environment)
        missing = linux["missing_packages"](x11=True)
    if missing:
        say(linux["advice"](missing))


def main(arguments: list[str]) -> int:
    testing = arguments[:1] == ["--test"]
    try:
        first_time = not is_set_up(for_tests=testing)
        if first_time:
            set_up(for_tests=testing)
    except (SetupError, OSError) as error:
        say(str(error))
        return 1
    if sys.platform == "linux" and (first_time or testing or len(arguments) < 2):
        provide_linux_libraries()
    try:
        if testing:
            spread = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", "--no-loadscope-reorder"]
            return subprocess.call([str(PYTHON), "-m", "pytest", *spread, *arguments[1:]], cwd=ROOT)
        command = [*SCSTUDIO, *arguments]
        if os.name == "posix":
            os.execv(PYTHON, command)
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
