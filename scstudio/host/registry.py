"""What the installed plugins offer."""

from __future__ import annotations

import functools
import traceback
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from importlib import metadata
from typing import Any

import pluggy

from scstudio.core.catalog import FieldCatalog
from scstudio.core.fields import Field
from scstudio.core.formats import Exporter, Importer
from scstudio.core.model import Example, Model
from scstudio.core.policy import Policy
from scstudio.core.problems import InputError, Problem, did_you_mean, quote
from scstudio.host import hooks

_HOOKS: dict[str, type] = {
    "scstudio_models": Model,
    "scstudio_policies": Policy,
    "scstudio_importers": Importer,
    "scstudio_exporters": Exporter,
}


@dataclass(frozen=True)
class BrokenPlugin:
    name: str
    reason: str
    details: str


class _ContractError(Exception):
    pass


class Registry:
    """Loads each plugin by itself and whole or not at all. One that fails is recorded in `broken`."""

    def __init__(self, entry_points: Iterable[metadata.EntryPoint]) -> None:
        self.models: dict[str, Model] = {}
        self.policies: dict[str, Policy] = {}
        self.importers: dict[str, Importer] = {}
        self.exporters: dict[str, Exporter] = {}
        self.examples: dict[str, tuple[Example, Model]] = {}
        self._origins: dict[str, metadata.EntryPoint] = {}
        self.broken: list[BrokenPlugin] = []
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(hooks)
        for entry_point in entry_points:
            try:
                declarations = self._declarations(entry_point)
                self._add(declarations)
                self._origins |= {each.id: entry_point for each in declarations if isinstance(each, Model)}
            except (Exception, SystemExit) as error:
                reason = str(error) if isinstance(error, _ContractError) else f"{type(error).__name__}: {error}"
                self.broken.append(BrokenPlugin(entry_point.name, reason, traceback.format_exc()))
        self.models = {key: self._with_choices(model) for key, model in self.models.items()}
        self.owners: dict[str, Model | Policy] = {**self.models, **self.policies}
        self.catalog = FieldCatalog(self.owners.values())

    def model(self, model_id: str) -> Model:
        if model_id not in self.models:
            mend = f"{did_you_mean(model_id, self.models)}The installed models are {', '.join(self.models)}."
            mend += "".join(f" The plugin {quote(each.name)} failed to load ({each.reason})." for each in self.broken)
            raise InputError(Problem(f"There is no model called {quote(model_id)}.", mend))
        return self.models[model_id]

    def version_of(self, model_id: str) -> str:
        """That of the package that the model came in."""
        package = self._origins[model_id].dist
        return package.version if package else "unknown"

    def _with_choices(self, model: Model) -> Model:
        ids = {"policies": tuple(self.policies), "models": tuple(key for key in self.models if key != model.id)}

        def filled(fields: tuple[Field, ...]) -> tuple[Field, ...]:
            return tuple(
                replace(each, choices=ids[each.choices_from]) if each.choices_from else each for each in fields
            )

        return replace(
            model,
            stage_fields=filled(model.stage_fields),
            link_fields=filled(model.link_fields),
            settings=filled(model.settings),
        )

    def _declarations(self, entry_point: metadata.EntryPoint) -> list[Any]:
        plugin = entry_point.load()
        wanted = getattr(plugin, "SCSTUDIO_API", None)
        if wanted != hooks.API_VERSION:
            raise _ContractError(f"It sets SCSTUDIO_API to {wanted!r}, and this program offers {hooks.API_VERSION}.")
        self._manager.register(plugin, entry_point.value)
        try:
            # With one plugin registered at a time, an exception in a hook cannot skip another plugin's.
            self._manager.check_pending()
            declarations = []
            for hook, expected in _HOOKS.items():
                returned = [item for items in getattr(self._manager.hook, hook)() for item in items]
                if not all(isinstance(item, expected) for item in returned):
                    raise _ContractError(f"{hook} must return a list of {expected.__name__} objects.")
                declarations += returned
            return declarations
        finally:
            self._manager.unregister(plugin)

    def _add(self, declarations: list[Model | Policy | Importer | Exporter]) -> None:
        tables: dict[type, dict[str, Any]] = {
            Model: self.models,
            Policy: self.policies,
            Importer: self.importers,
            Exporter: self.exporters,
        }
        additions: list[tuple[dict[str, Any], str, object]] = []
        for item in declarations:
            additions += [(table, item.id, item) for kind, table in tables.items() if issubclass(type(item), kind)]
            if isinstance(item, Model):
                additions += [(self.examples, example.name, (example, item)) for example in item.examples]
        owner_ids = [
            *self.models,
            *self.policies,
            *(each.id for each in declarations if isinstance(each, Model | Policy)),
        ]
        if repeated := [key for key, count in Counter(owner_ids).items() if count > 1]:  # they key stored values
            raise _ContractError(f"It repeats the id {quote(repeated[0])}.")
        claimed = set()
        for table, key, _ in additions:
            if key in table or (id(table), key) in claimed:
                raise _ContractError(f"It repeats the id {quote(key)}.")
            claimed.add((id(table), key))
        for table, key, value in additions:
            table[key] = value


def discover() -> Registry:
    """Read the entry points afresh. The program's own plugins load first, so no other can take their ids."""
    # Reading a distribution's name parses its metadata, so ask only for our own.
    own = set(metadata.distribution(hooks.PROJECT).entry_points.select(group=hooks.ENTRY_POINT_GROUP))
    others = set(metadata.entry_points(group=hooks.ENTRY_POINT_GROUP)) - own
    return Registry([each for group in (own, others) for each in sorted(group, key=lambda e: (e.name, e.value))])


@functools.cache
def installed() -> Registry:
    """This process's registry."""
    return discover()
