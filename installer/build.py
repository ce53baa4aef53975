"""Builds the end users' installers. Run it with the project's own Python.

python installer/build.py linux|windows|macos [--out FOLDER] [--python 3.11 ...]

Each holds the project's wheel, the wheels of its libraries and uv, and makes a real Python environment from them, so
that plugins can be installed.
"""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path
from typing import NamedTuple

from uv import find_uv_bin

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
ICON = ROOT / "resources/scstudio_resources/icons/scstudio.svg"
EXTRAS = ("--extra=db", "--extra=cluster")  # an installer adds the cluster's only if it is asked to


class Target(NamedTuple):
    machine: str
    triple: str  # as uv names it
    wheel_tags: list[str]
    icon: str


TARGETS = {
    "linux": Target(
        "x86_64",
        "x86_64-manylinux_2_34",
        [*(f"manylinux_2_{minor}_x86_64" for minor in range(34, 16, -1)), "manylinux2014_x86_64"],
        "scstudio.svg",
    ),
    "windows": Target("x64", "x86_64-pc-windows-msvc", ["win_amd64"], "scstudio.ico"),
    "macos": Target("arm64", "aarch64-apple-darwin", ["macosx_14_0_arm64"], "scstudio.icns"),
}


def run(*command: str | Path) -> None:
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}  # uv reads it; Qt needs that much
    environment.setdefault("UV_SYSTEM_CERTS", "true")  # for a company's proxy
    subprocess.run(list(map(str, command)), check=True, stdout=sys.stderr, env=environment)


def gather_wheels(target: Target, pythons: list[str], wheels: Path) -> None:
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", wheels, ROOT)
    for python in pythons:
        # pip would read each library's conditions for this machine, so uv says what the target needs.
        needed = wheels / "needed.txt"
        needed.unlink(missing_ok=True)
        resolve = [find_uv_bin(), "pip", "compile", "--quiet", *EXTRAS, "--python-platform", target.triple]
        run(*resolve, "--python-version", python, "-c", ROOT / "constraints.txt", "-o", needed, ROOT / "pyproject.toml")
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary", ":all:"]
        download += [f"--platform={tag}" for tag in target.wheel_tags]
        run(*download, "--python-version", python, "--dest", wheels, "--requirement", needed)
        needed.unlink()


def take_out_uv(bundle: Path) -> None:
    with zipfile.ZipFile(next(bundle.glob("wheels/uv-*.whl"))) as wheel:
        name = next(each for each in wheel.namelist() if each.endswith(("/scripts/uv", "/scripts/uv.exe")))
        program = bundle / Path(name).name
        program.write_bytes(wheel.read(name))
    program.chmod(0o755)


def write_icon(path: Path) -> None:
    if path.suffix == ".svg":
        shutil.copy(ICON, path)
        return
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    reader = QImageReader(str(ICON))
    reader.setScaledSize(QSize(256, 256))
    if not reader.read().save(str(path)):
        raise SystemExit(f"Qt could not write {path.name}.")


def build(system: str, pythons: list[str], out: Path) -> Path:
    target = TARGETS[system]
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    name = f"scstudio-{version}-{system}-{target.machine}"
    if system == "windows" and not shutil.which("makensis"):
        raise SystemExit("The Windows installer needs NSIS. On Debian or Ubuntu: sudo apt-get install nsis")
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        bundle = Path(scratch) / name
        gather_wheels(target, pythons, bundle / "wheels")
        take_out_uv(bundle)
        write_icon(bundle / target.icon)
        if system == "windows":
            made = out.resolve() / f"{name}-setup.exe"
            defines = {"BUNDLE": bundle, "VERSION": version, "PYTHON": pythons[0], "OUT": made}
            run("makensis", "-V2", *(f"-D{key}={value}" for key, value in defines.items()), HERE / "windows.nsi")
            return made
        shutil.copy(HERE / "unix/install.sh", bundle)
        shutil.copy(HERE / f"unix/{system}.sh", bundle / "desktop.sh")
        (bundle / "install.sh").chmod(0o755)
        (bundle / "pythons.txt").write_text(" ".join(pythons))
        made = out / f"{name}.tar.gz"
        with tarfile.open(made, "w:gz", compresslevel=1) as archive:  # wheels are compressed already
            archive.add(bundle, name)
        return made


def main() -> None:
    parser = argparse.ArgumentParser(description="Build an installer, and print its path.")
    parser.add_argument("system", choices=TARGETS)
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    parser.add_argument("--python", nargs="+", help="the versions to hold wheels for; Windows takes one")
    arguments = parser.parse_args()
    windows = arguments.system == "windows"
    pythons = arguments.python or (["3.12"] if windows else ["3.13", "3.12", "3.11"])
    print(build(arguments.system, pythons[:1] if windows else pythons, arguments.out))


if __name__ == "__main__":
    main()
