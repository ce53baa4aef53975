"""Loads the plugins in the last of some folders after all the others, and writes what came of it as JSON."""

from __future__ import annotations

import json
import sys
from importlib import metadata
from pathlib import Path

from scstudio.host import hooks
from scstudio.host.plugins import Plugin, find_plugins
from scstudio.host.registry import Registry


def main(report: Path, *folders: Path) -> None:
    present = find_plugins(list(folders[:-1]))
    sys.path.append(str(folders[-1]))
    offered = [
        Plugin(entry_point)
        for package in metadata.distributions(path=[str(folders[-1])])
        for entry_point in package.entry_points.select(group=hooks.ENTRY_POINT_GROUP)
    ]
    # A plugin may bring, as a library, another that is there already.
    known = {(plugin.name, plugin.package) for plugin in present}
    new = [plugin for plugin in offered if (plugin.name, plugin.package) not in known]
    for plugin in new:
        if any(other.name == plugin.name for other in present):
            plugin.failure = "Another plugin has its name."
    Registry(present + new)
    found = {
        "plugins": [plugin.name for plugin in offered],
        "models": [model.id for plugin in new for model in plugin.models],
        "failures": [f"{plugin.name}: {plugin.failure}" for plugin in new if plugin.failure],
    }
    report.write_text(json.dumps(found), encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
