"""What the installed plugins offer."""

from __future__ import annotations

import contextlib
import sys
import traceback
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from importlib import metadata
from typing import Any

import pluggy

from scstudio.core.declarations.formats import Exporter, Importer
from scstudio.core.declarations.model import Example, Model
from scstudio.core.declarations.policy import Policy
from scstudio.core.fields.catalog import FieldCatalog, with_choices
from scstudio.core.fields.field import Field
from scstudio.core.problems import InputError, Problem, did_you_mean, quote
from scstudio.host import hooks, plugin_store
from scstudio.host.loading import prepare_for_solvers
from scstudio.host.plugins import Declaration, Plugin, find_plugins

_HOOKS: dict[str, type] = {
    "scstudio_models": Model,
    "scstudio_policies": Policy,
    "scstudio_importers": Importer,
    "scstudio_exporters": Exporter,
}


class _ContractError(Exception):
    pass


class Registry:
    """Loads each plugin by itself and whole or not at all. One that fails is listed in `broken`."""

    def __init__(self, plugins: Iterable[Plugin]) -> None:
        prepare_for_solvers()  # a plugin's entry module may hold compiled functions
        self.plugins = list(plugins)
        self.models: dict[str, Model] = {}
        self.policies: dict[str, Policy] = {}
        self.importers: dict[str, Importer] = {}
        self.exporters: dict[str, Exporter] = {}
        self.examples: dict[str, tuple[Example, Model]] = {}
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(hooks)
        for plugin in (each for each in self.plugins if not each.off and not each.failure):
            try:
                with contextlib.redirect_stdout(sys.stderr):  # standard output may be carrying JSON
                    declarations = self._declarations(plugin.entry_point)
                self._add(declarations)
                plugin.declarations = declarations
            except (Exception, SystemExit) as error:
                plugin.failure = str(error) if isinstance(error, _ContractError) else f"{type(error).__name__}: {error}"
                plugin.details = traceback.format_exc()
        self.broken = [plugin for plugin in self.plugins if plugin.failure]
        self.origins = {
            each.id: plugin
            for plugin in self.plugins
            for each in plugin.declarations
            if isinstance(each, Model | Policy)
        }
        self.models = dict(sorted(self.models.items(), key=lambda pair: pair[1].rank))
        self.examples = dict(sorted(self.examples.items(), key=lambda pair: pair[1][1].rank))
        self.models = {key: self._with_choices(model) for key, model in self.models.items()}
        self.owners: dict[str, Model | Policy] = {**self.models, **self.policies}
        self.catalog = FieldCatalog(self.owners.values(), {key: each.title for key, each in self.policies.items()})

    def model(self, model_id: str) -> Model:
        if model_id not in self.models:
            mend = f"{did_you_mean(model_id, self.models)}The installed models are {', '.join(self.models)}."
            mend += "".join(f" The plugin {quote(each.name)} failed to load ({each.failure})." for each in self.broken)
            mend += "".join(f" The plugin {quote(each.name)} is {each.off}." for each in self.plugins if each.off)
            raise InputError(Problem(f"There is no model called {quote(model_id)}.", mend))
        return self.models[model_id]

    def remedy_for(self, model_id: str) -> Model | None:
        """The model that can make this one's plan meet its targets."""
        return next((each for each in self.models.values() if each.meets_targets and each.id != model_id), None)

    def note_fault(self, model_id: str, part: str, reason: str = "") -> None:
        """A third-party model counts as broken from when a part of it fails until that part works again."""
        if model_id in self.origins and not self.origins[model_id].built_in:
            plugin_store.note_fault(model_id, part, reason)

    def _with_choices(self, model: Model) -> Model:
        titles = {
            "policies": {key: each.title for key, each in self.policies.items()},
            "models": {key: each.title for key, each in self.models.items() if key != model.id},
        }

        def filled(fields: tuple[Field, ...]) -> tuple[Field, ...]:
            return tuple(
                with_choices(each, titles[each.choices_from]) if each.choices_from else each for each in fields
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

    def _add(self, declarations: list[Declaration]) -> None:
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


_in_use: list[Registry] = []


def installed() -> Registry:
    """This process's registry."""
    return _in_use[0] if _in_use else reload()


def reload(plugins: Iterable[Plugin] | None = None) -> Registry:
    """Give this process a new registry: of these plugins, or else of all that can be found now."""
    _in_use[:] = [Registry(find_plugins() if plugins is None else plugins)]
    return _in_use[0]
