"""A plugin as its user sees it: where it came from, what it provides, and its state."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from email.utils import getaddresses
from importlib import metadata
from pathlib import Path
from typing import Literal

from scstudio.core.declarations.formats import Exporter, Importer
from scstudio.core.declarations.model import Model
from scstudio.core.declarations.policy import Policy
from scstudio.core.problems import InputError, Problem, did_you_mean, quote
from scstudio.host import hooks, plugin_store

Declaration = Model | Policy | Importer | Exporter
State = Literal["built in", "enabled", "disabled", "off in safe mode", "broken"]
RIGHTS_WARNING = (
    "A plugin is a program. It runs with your rights: it can read, change and send any file that you can. "
    "Install only plugins whose authors you trust."
)
_KINDS = {Model: "model", Policy: "policy", Importer: "importer", Exporter: "exporter"}
_PLURALS = {"policy": "policies"}
_MOST_NAMED = 3


@dataclass
class Plugin:
    """`off` says why it is not to be loaded, and `failure` why it could not be."""

    entry_point: metadata.EntryPoint
    built_in: bool = False
    off: Literal["", "disabled", "off in safe mode"] = ""
    declarations: list[Declaration] = field(default_factory=list)
    failure: str = ""
    details: str = ""
    dist: metadata.Distribution | None = None

    def __post_init__(self) -> None:
        self.dist = self.dist or self.entry_point.dist

    @property
    def name(self) -> str:
        return self.entry_point.name

    @property
    def package(self) -> str:
        return self._about("Name")

    @property
    def version(self) -> str:
        return self._about("Version") or "unknown"

    @property
    def author(self) -> str:
        named = ", ".join(filter(None, (name or mail for name, mail in getaddresses([self._about("Author-email")]))))
        return self._about("Author") or named

    @property
    def folder(self) -> Path | None:
        """Its place in the user's store, if it was installed there."""
        place = Path(str(self.dist.locate_file(""))) if self.dist else None
        return place if place and place.parent == plugin_store.store_folder() else None

    @property
    def models(self) -> list[Model]:
        return [each for each in self.declarations if isinstance(each, Model)]

    @property
    def reason(self) -> str:
        """Why it is broken: it did not load, or a part of it failed when it was last used."""
        return self.failure or " ".join(fault for model in self.models for fault in plugin_store.faults(model.id))

    @property
    def state(self) -> State:
        return self.off or ("broken" if self.reason else "built in" if self.built_in else "enabled")

    @property
    def provides(self) -> list[tuple[str, str]]:
        """Each thing's kind and id."""
        return [
            (word, each.id) for each in self.declarations for kind, word in _KINDS.items() if isinstance(each, kind)
        ]

    def provides_text(self) -> str:
        """`model simulation; 9 policies`."""
        parts = []
        for kind, count in Counter(kind for kind, _ in self.provides).items():
            word = kind if count == 1 else _PLURALS.get(kind, kind + "s")
            ids = ", ".join(name for each, name in self.provides if each == kind)
            parts.append(f"{word} {ids}" if count <= _MOST_NAMED else f"{count} {word}")
        return "; ".join(parts)

    def _about(self, key: str) -> str:
        return (self.dist.metadata.get_all(key) or [""])[0] if self.dist else ""


def find_plugins(folders: list[Path] | None = None) -> list[Plugin]:
    """Without importing any. The program's own come first, so that no other can take their ids."""
    folders = plugin_store.package_folders() if folders is None else folders
    plugin_store.put_on_path(folders)
    # Reading a distribution's name parses its metadata, so ask only for our own.
    own = list(metadata.distribution(hooks.PROJECT).entry_points.select(group=hooks.ENTRY_POINT_GROUP))
    plugins = [Plugin(each, built_in=True) for each in sorted(own, key=lambda each: each.name)]
    for each in sorted(set(_entry_points(plugins)) - set(own), key=lambda each: (each.name, each.value)):
        plugins.append(plugin := Plugin(each))
        if plugin_store.is_disabled(each.name):
            plugin.off = "disabled"
        elif plugin_store.in_safe_mode():
            plugin.off = "off in safe mode"
    # pydantic and numba read every package's entry points too, and would trip on these.
    if unreadable := {plugin.folder for plugin in plugins if plugin.failure}:
        plugin_store.put_on_path(folder for folder in folders if folder not in unreadable)
    return plugins


def named(plugins: list[Plugin], name: str) -> Plugin:
    """By its own name, its package's, or the id of something that it provides."""
    wanted = plugin_store.normal_name(name)
    names = [(plugin.name, plugin) for plugin in plugins] + [(plugin.package, plugin) for plugin in plugins]
    names += [(each.id, plugin) for plugin in plugins for each in plugin.declarations]
    for known, plugin in names:
        if plugin_store.normal_name(known) == wanted:
            return plugin
    mend = f"{did_you_mean(name, [plugin.name for plugin in plugins])}'scstudio plugins list' lists them."
    raise InputError(Problem(f"There is no plugin called {quote(name)}.", mend))


def _entry_points(plugins: list[Plugin]) -> list[metadata.EntryPoint]:
    """Package by package, so that one with unreadable metadata is added to `plugins` as broken, and stops no other."""
    found: list[metadata.EntryPoint] = []
    for package in metadata.distributions():
        try:
            if hooks.ENTRY_POINT_GROUP in (package.read_text("entry_points.txt") or ""):
                found += package.entry_points.select(group=hooks.ENTRY_POINT_GROUP)
        except (OSError, ValueError, TypeError) as error:
            name = package.metadata["Name"] or "unknown"
            unreadable = metadata.EntryPoint(name, "unreadable", hooks.ENTRY_POINT_GROUP)
            plugins.append(Plugin(unreadable, dist=package, failure=f"Its entry points cannot be read: {error}"))
    return found
