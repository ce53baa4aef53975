"""Installs and removes the user's plugins and database drivers, with uv.

A package is installed into a scratch folder, tried in a process of its own, and only then moved into the store. So a
failed install changes nothing.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import metadata
from pathlib import Path

from scstudio.core.problems import InputError, Problem, name_some, printable, quote
from scstudio.host import hooks, plugin_store
from scstudio.host.drivers import Driver
from scstudio.host.plugin_store import normal_name
from scstudio.host.plugins import Plugin

Log = Callable[[str], None]
_SOURCE_FILE = "installed-from.txt"
_STAND_IN = "stand-in"
# A second Qt in the process crashes it.
_OTHER_QT = ("pyqt5", "pyqt5-qt5", "pyqt6", "pyqt6-qt6", "pyside2")
_REST_OF_QT = ("pyside6", "pyside6-addons")
_SECONDS_TO_LOAD = 60
_SECONDS_TO_KEEP_SCRATCH = 86_400
# uv's newer and older names for trusting the system's certificates, which a company's proxy needs.
_SYSTEM_CERTIFICATES = ("UV_SYSTEM_CERTS", "UV_NATIVE_TLS")
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def install(source: str, log: Log) -> list[str]:
    """Install or replace a package, from a name, a wheel, a folder or a git URL. Return its plugins' names."""
    requirement = _requirement(source)
    try:
        with _scratch() as scratch:
            own = _versions(plugin_store.own_path())
            staged = scratch / "package"
            _fetch(requirement, staged, own, {}, log)
            name = _plugin_package(requirement, staged)
            others = [folder for folder in plugin_store.package_folders() if folder.name != name]
            _agree_on_versions(requirement, staged, own, others, log)
            log("Trying the plugin.")
            found = _try_out([*others, staged], scratch)
            (staged / _SOURCE_FILE).write_text(_without_password(requirement), encoding="utf-8")
            _swap(staged, plugin_store.store_folder() / name, scratch / "old")
    except OSError as error:
        raise _unwritable(error) from error
    for model_id in found["models"]:
        plugin_store.forget_faults(model_id)
    return found["plugins"]


def add_driver(driver: Driver, log: Log) -> None:
    """Install or upgrade a database driver."""
    try:
        with _scratch() as scratch:
            own, staged = _versions(plugin_store.own_path()), scratch / "package"
            _fetch(driver.requirement, staged, own, {}, log)
            others = [folder for folder in plugin_store.package_folders() if folder != driver.folder]
            _agree_on_versions(driver.requirement, staged, own, others, log)
            log("Trying the driver.")
            _try_importing(driver.module, staged)
            _swap(staged, driver.folder, scratch / "old")
    except OSError as error:
        raise _unwritable(error) from error


def remove_driver(driver: Driver) -> None:
    if driver.state != "added":
        hint = "'scstudio plugins drivers' lists those that were added."
        raise InputError(Problem(f"The driver for {driver.title} is {driver.state}, so it cannot be removed.", hint))
    try:
        with _scratch() as scratch:
            driver.folder.rename(scratch / "old")
    except OSError as error:
        raise _unwritable(error) from error


def source_of(plugin: Plugin) -> str:
    """What it was installed from, with no version named, so that installing that again upgrades it."""
    try:
        source = (_own_folder(plugin) / _SOURCE_FILE).read_text(encoding="utf-8")
    except OSError:
        return plugin.package
    named = re.fullmatch(r"([\w.-]+(?:\[.*\])?)\s*[=<>~!].*", source)
    return named[1] if named else source


def remove(plugin: Plugin) -> None:
    """With its whole package, and the libraries that came with it."""
    folder = _own_folder(plugin)
    try:
        with _scratch() as scratch:
            folder.rename(scratch / "old")
        plugin_store.set_disabled(plugin.name, False)
    except OSError as error:
        raise _unwritable(error) from error


def switch(plugin: Plugin, *, on: bool) -> None:
    if plugin.built_in:
        raise _built_in(plugin)
    try:
        plugin_store.set_disabled(plugin.name, not on)
    except OSError as error:
        raise _unwritable(error) from error


def _requirement(source: str) -> str:
    source = source.strip()
    with contextlib.suppress(OSError, ValueError, RuntimeError):
        path = Path(source).expanduser()
        if source and path.exists():
            return str(path.resolve())
    if re.match(r"git@[\w.-]+:", source):
        return "git+ssh://" + source.replace(":", "/", 1)
    if re.match(r"(https?|ssh|file)://.*\.git(@[^/]*)?/?$", source):
        return "git+" + source
    is_name = re.fullmatch(r"[A-Za-z0-9][\w.-]*(\[[\w,.-]+\])?\s*([=<>~!][\w\s=<>~!.,*+-]*)?", source)
    if "://" in source or (is_name and not source.endswith((".whl", ".zip", ".tar.gz"))):
        return source
    mend = "Give a package's name, a wheel, a folder with a pyproject.toml, or a git URL."
    raise InputError(Problem(f"There is no file or folder called {quote(source)}.", mend))


def _versions(path: Iterable[str]) -> dict[str, str]:
    """The first of each name counts, as it does on importing."""
    packages = [each.metadata for each in metadata.distributions(path=list(path))]
    return {normal_name(each["Name"]): each["Version"] for each in reversed(packages) if each and "Name" in each}


def _fetch(requirement: str, folder: Path, own: Mapping[str, str], pinned: Mapping[str, str], log: Log) -> None:
    """Stand-ins for the program's `own` libraries keep uv from fetching them again."""
    from uv import find_uv_bin

    stand_ins = [_stand_in(folder, name, version) for name, version in own.items()]
    limits = {name: f"=={version}" for name, version in {**pinned, **own}.items()}
    limits = dict.fromkeys(_REST_OF_QT, limits["pyside6-essentials"]) | limits | dict.fromkeys(_OTHER_QT, "<0")
    (folder.parent / "constraints.txt").write_text("\n".join(map("".join, limits.items())), encoding="utf-8")
    command = [find_uv_bin(), "pip", "install", "--python", sys.executable, "--target", str(folder), "--no-sources"]
    command += ["--constraint", "constraints.txt", "--compile-bytecode", "--link-mode", "copy", "--color", "never"]
    # With no cache, an edited folder or a moved branch is always built again.
    with subprocess.Popen(
        [*command, "--no-cache", "--no-progress", "--", requirement], cwd=folder.parent, stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", errors="replace", creationflags=_NO_WINDOW,
        env=_uv_environment(),
    ) as process:  # fmt: skip
        for line in process.stdout or ():
            log(printable(_without_password(line.rstrip())))
    if process.returncode:
        mend = (
            "The log above says why. Check the name and the network. A plugin must work with the program's own "
            "versions of Qt, numpy, scipy and numba, and cannot use PyQt."
        )
        raise _refusal(f"{quote(_without_password(requirement))} could not be installed.", mend)
    if replaced := [each.name.partition("-")[0] for each in stand_ins if not (each / _STAND_IN).exists()]:
        raise _refusal(f"It would replace {name_some(replaced)}, which the program has already.", "Remove that first.")
    for each in stand_ins:
        shutil.rmtree(each)


def _uv_environment() -> dict[str, str]:
    if any(name in os.environ for name in _SYSTEM_CERTIFICATES):  # the user's own choice stands
        return dict(os.environ)
    return os.environ | dict.fromkeys(_SYSTEM_CERTIFICATES, "true")


def _agree_on_versions(requirement: str, staged: Path, own: Mapping[str, str], others: list[Path], log: Log) -> None:
    theirs = _versions(map(str, others))
    if any(theirs.get(key, version) != version for key, version in _versions([str(staged)]).items()):
        log("Another plugin has one of these libraries in another version. Trying again with that one.")
        shutil.rmtree(staged)
        _fetch(requirement, staged, own, theirs, log)


def _plugin_package(requirement: str, folder: Path) -> str:
    """The name of the package that was asked for, among those in the folder."""
    plugins = [
        each
        for each in metadata.distributions(path=[str(folder)])
        if each.entry_points.select(group=hooks.ENTRY_POINT_GROUP)
    ]
    if not plugins:
        mend = f"A plugin is a package of its own with an entry point in the group {hooks.ENTRY_POINT_GROUP}."
        raise _refusal("It is not a plugin.", mend)
    asked_for = normal_name(re.split(r"[^\w.-]", requirement)[0])
    main = max(plugins, key=lambda each: (normal_name(each.name) == asked_for, bool(each.read_text("direct_url.json"))))
    return normal_name(main.name)


def _stand_in(folder: Path, name: str, version: str) -> Path:
    info = folder / f"{name.replace('-', '_')}-{version}.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n", encoding="utf-8")
    (info / "RECORD").write_text(f"{info.name}/{_STAND_IN},,\n{info.name}/METADATA,,\n{info.name}/RECORD,,\n")
    (info / _STAND_IN).touch()
    return info


def _try_out(folders: list[Path], scratch: Path) -> dict[str, list[str]]:
    report = scratch / "trial.json"
    command = [sys.executable, "-P", "-m", "scstudio.host.trial", str(report), *map(str, folders)]
    try:
        subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS_TO_LOAD, creationflags=_NO_WINDOW
        )
    except subprocess.TimeoutExpired:
        raise _refusal(f"It had not loaded after {_SECONDS_TO_LOAD} seconds.", "Tell its author.") from None
    if not report.exists():
        mend = "Tell its author. If another plugin may be the cause, try again with --safe-mode."
        raise _refusal("Loading it crashed Python.", mend)
    found: dict[str, list[str]] = json.loads(report.read_bytes())
    if found["failures"]:
        raise _refusal(f"The plugin is broken. {printable(' '.join(found['failures']))}", "Tell its author.")
    return found


def _try_importing(module: str, folder: Path) -> None:
    command = [sys.executable, "-P", "-c", f"import sys; sys.path.append(sys.argv[1]); import {module}", str(folder)]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS_TO_LOAD, creationflags=_NO_WINDOW
        )
    except subprocess.TimeoutExpired:
        raise _refusal(f"It had not loaded after {_SECONDS_TO_LOAD} seconds.", "Try again.") from None
    if done.returncode:
        cause = printable(done.stderr.decode(errors="replace").strip().rpartition("\n")[2])
        raise _refusal(f"The driver does not load ({cause}).", "Install the system library that it needs.")


def _swap(new: Path, place: Path, old: Path) -> None:
    if place.exists():
        place.rename(old)
    try:
        new.rename(place)
    except OSError:
        if old.exists():
            old.rename(place)
        raise


@contextlib.contextmanager
def _scratch() -> Iterator[Path]:
    """In the store, so that a move is a rename."""
    store = plugin_store.store_folder()
    store.mkdir(parents=True, exist_ok=True)
    for left in store.glob(".scratch-*"):  # by an install that was stopped
        if time.time() - left.stat().st_mtime > _SECONDS_TO_KEEP_SCRATCH:
            shutil.rmtree(left, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=".scratch-", dir=store, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def _own_folder(plugin: Plugin) -> Path:
    if plugin.built_in:
        raise _built_in(plugin)
    if plugin.folder is None:
        message = f"{quote(plugin.name)} was not installed by this program, but in its Python environment."
        raise InputError(Problem(message, "Change it with the tool that put it there, or disable it."))
    return plugin.folder


def _without_password(text: str) -> str:
    return re.sub(r"(https?://)[^/@\s]+@", r"\1", text)


def _built_in(plugin: Plugin) -> InputError:
    return InputError(Problem(f"{quote(plugin.name)} is part of the program.", "Choose a third-party plugin."))


def _refusal(message: str, mend: str) -> InputError:
    return InputError(Problem(message, f"{mend} Nothing was changed."))


def _unwritable(error: OSError) -> InputError:
    mend = "Close the program's other windows, and check that the folder can be written and has room."
    return _refusal(f"{error.filename or plugin_store.store_folder()} could not be changed: {error.strerror}.", mend)
