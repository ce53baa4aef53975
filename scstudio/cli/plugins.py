"""`scstudio plugins`."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable
from pathlib import Path

from scstudio.cli.text import aligned
from scstudio.core.fields.units import count_of
from scstudio.core.problems import InputError, Problem, name_some, printable
from scstudio.host import hooks
from scstudio.host.drivers import DRIVERS, driver_named
from scstudio.host.plugins import RIGHTS_WARNING, Plugin, find_plugins, named
from scstudio.host.registry import installed

_Action = Callable[[argparse.Namespace], int | None]


def add_actions(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(command=_list, json=False)
    actions = parser.add_subparsers(title="actions", metavar="ACTION")

    def add(name: str, function: _Action, about: str, subject: str = "") -> argparse.ArgumentParser:
        action = actions.add_parser(name, help=about, description=about, allow_abbrev=False)
        action.set_defaults(command=function)
        if subject:
            action.add_argument("name", metavar=subject)
        return action

    add("list", _list, "each plugin's version, author, state and what it provides").add_argument(
        "--json", action="store_true", help="print a list of objects"
    )
    for action in (
        add("install", _install, "install from a package's name, a wheel, a folder or a git URL", "SOURCE"),
        add("upgrade", _upgrade, "install it again from where it came", "NAME"),
    ):
        action.add_argument("-y", "--yes", action="store_true", help="do not ask first")
    add("remove", _remove, "remove it, and the libraries that came with it", "NAME")
    add("disable", _switch, "keep it, but do not load it", "NAME").set_defaults(on=False)
    add("enable", _switch, "load it again", "NAME").set_defaults(on=True)
    add("check", _check, "check an installed plugin, or a source folder, against the contract", "NAME|FOLDER")
    add("new", _new, "write a package with a small model, to start from", "NAME").add_argument(
        "--dir", type=Path, default=Path(), metavar="FOLDER", help="where to put it"
    )
    add("drivers", _list_drivers, "the database drivers, and which of them are installed")
    add("add-driver", _add_driver, f"install a database driver: {', '.join(each.name for each in DRIVERS)}", "NAME")
    add("remove-driver", _remove_driver, "remove a database driver", "NAME")


def _list(arguments: argparse.Namespace) -> None:
    plugins = installed().plugins
    if arguments.json:
        keys = ("name", "package", "version", "author", "state", "reason")
        rows = [{key: getattr(plugin, key) for key in keys} for plugin in plugins]
        for row, plugin in zip(rows, plugins, strict=True):
            row["provides"] = [{"kind": kind, "id": name} for kind, name in plugin.provides]
        print(json.dumps(rows))
        return
    lines = [
        (
            each.name,
            each.version,
            each.author,
            each.state,
            " · ".join(filter(None, [each.provides_text(), each.reason])),
        )
        for each in plugins
    ]
    print(aligned([("Plugin", "Version", "Author", "State", "Provides"), *lines]))


def _install(arguments: argparse.Namespace) -> int:
    from scstudio.host import installing

    print(RIGHTS_WARNING, file=sys.stderr, flush=True)
    if not arguments.yes and sys.stdin and sys.stdin.isatty() and not _agrees():
        print("Nothing was installed.", file=sys.stderr)
        return 1
    names = installing.install(arguments.name, lambda line: print(line, file=sys.stderr, flush=True))
    print(f"Installed {name_some(names, 9)}.")
    return 0


def _agrees() -> bool:
    try:
        return input("Install it? [y/N] ").strip().casefold() in ("y", "yes")
    except EOFError:
        return False


def _upgrade(arguments: argparse.Namespace) -> int:
    from scstudio.host import installing

    arguments.name = installing.source_of(_find(arguments.name))
    return _install(arguments)


def _remove(arguments: argparse.Namespace) -> None:
    from scstudio.host import installing

    installing.remove(plugin := _find(arguments.name))
    print(f"Removed {printable(plugin.name)}. Studies keep its values.")


def _switch(arguments: argparse.Namespace) -> None:
    from scstudio.host import installing

    installing.switch(plugin := _find(arguments.name), on=arguments.on)
    print(f"{'Enabled' if arguments.on else 'Disabled'} {printable(plugin.name)}.")


def _list_drivers(arguments: argparse.Namespace) -> None:
    rows = [(each.name, each.title, each.state, f"{each.scheme}://") for each in DRIVERS]
    print(aligned([("Driver", "For", "State", "An address starts"), *rows]))


def _add_driver(arguments: argparse.Namespace) -> None:
    from scstudio.host import installing

    driver = driver_named(arguments.name)
    if driver.state == "built in":
        print(f"The program already has the driver for {driver.title}.")
        return
    installing.add_driver(driver, lambda line: print(line, file=sys.stderr, flush=True))
    print(f"Added the driver for {driver.title}. An address for it starts with {driver.scheme}://")


def _remove_driver(arguments: argparse.Namespace) -> None:
    from scstudio.host import installing

    installing.remove_driver(driver := driver_named(arguments.name))
    print(f"Removed the driver for {driver.title}.")


def _check(arguments: argparse.Namespace) -> int:
    from scstudio.testing import ContractError, check_plugin

    project = Path(arguments.name) / "pyproject.toml"
    faults, examples = [], 0
    for module in _modules_of(project) if project.is_file() else [_find(arguments.name).entry_point.value]:
        try:
            examples += len(check_plugin(module))
        except ContractError as error:
            faults += error.faults
    print("\n".join(faults) or f"All plugin checks passed, and {count_of(examples, 'example')} ran.")
    return 1 if faults else 0


def _modules_of(project: Path) -> list[str]:
    """A source folder's entry modules, which this puts on the import path."""
    import tomllib

    try:
        entry_points = tomllib.loads(project.read_text("utf-8"))["project"]["entry-points"][hooks.ENTRY_POINT_GROUP]
    except (OSError, ValueError, KeyError, TypeError) as error:
        mend = f"It must be valid TOML with entry points in the group {hooks.ENTRY_POINT_GROUP}."
        raise InputError(Problem("It declares no plugin.", mend, printable(str(project)))) from error
    sys.path[:0] = [str(project.parent.resolve() / part) for part in ("", "src")]
    return list(entry_points.values())


def _new(arguments: argparse.Namespace) -> None:
    from scstudio.host.scaffolding import write_plugin

    folder = write_plugin(arguments.name, arguments.dir, installed())
    print(
        f"Wrote {folder}. Try it:\n  scstudio plugins install {folder.resolve()}\n  scstudio example:{arguments.name}"
    )


def _find(name: str) -> Plugin:
    """Without loading any if it can be helped, so that one that crashes Python can still be removed."""
    try:
        return named(find_plugins(), name)
    except InputError:
        return named(installed().plugins, name)
