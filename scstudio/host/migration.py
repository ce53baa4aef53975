"""Brings each plugin's stored values up to the version that it now reads."""

from __future__ import annotations

import dataclasses
from functools import partial

from scstudio.core.declarations.model import Model
from scstudio.core.declarations.policy import Policy
from scstudio.core.fields.field import Scope
from scstudio.core.problems import InputError, Problem, quote
from scstudio.core.study.records import StudyData, Values
from scstudio.core.study.sharing import share_former_values
from scstudio.host.loading import load_object
from scstudio.host.registry import Registry


def migrate_values(study: StudyData, registry: Registry) -> list[str]:
    """Migrate in place, and return notices. The values of a missing plugin, or of a newer version, are untouched."""
    owners = study.owners()
    for plugin in (registry.owners[owner] for owner in owners & registry.owners.keys()):
        for version in range(study.value_versions.get(plugin.id, plugin.values_version), plugin.values_version):
            try:
                _step(study, plugin, version)
            except (Exception, SystemExit) as error:
                message = f"The {plugin.id} plugin could not upgrade its values from version {version}: {error}"
                raise InputError(Problem(message, "The file is unchanged. Tell the plugin's author.")) from error
            study.value_versions = {**study.value_versions, plugin.id: version + 1}
    share_former_values(study, registry.catalog.former)
    return missing_plugin_notices(study, registry)


def missing_plugin_notices(study: StudyData, registry: Registry) -> list[str]:
    missing = sorted((study.owners() | {study.model}) - registry.owners.keys() - {""})
    kept = "which is not installed, or is switched off. Its values are kept as they are."
    return [f"The study uses the plugin {quote(name)}, {kept}" for name in missing]


def with_value_versions(study: StudyData, registry: Registry) -> StudyData:
    """The study with the version of every installed plugin's values recorded, for saving."""
    current = {owner: registry.owners[owner].values_version for owner in study.owners() & registry.owners.keys()}
    return dataclasses.replace(study, value_versions={**current, **study.value_versions})


def _step(study: StudyData, plugin: Model | Policy, version: int) -> None:
    upgrade = partial(_upgraded, plugin, version)
    study.settings = upgrade("setting", study.settings)
    study.stages = {key: each._replace(values=upgrade("stage", each.values)) for key, each in study.stages.items()}
    study.links = {key: each._replace(values=upgrade("link", each.values)) for key, each in study.links.items()}
    for name, scenario in study.scenarios.items():
        study.scenarios[name] = dataclasses.replace(
            scenario,
            settings=upgrade("setting", scenario.settings),
            stages={key: upgrade("stage", values) for key, values in scenario.stages.items()},
            links={key: upgrade("link", values) for key, values in scenario.links.items()},
        )


def _upgraded(plugin: Model | Policy, version: int, scope: Scope, values: Values) -> Values:
    prefix = plugin.id + "."
    own = {key.removeprefix(prefix): value for key, value in values.items() if key.startswith(prefix)}
    if not own:
        return values
    others = {key: value for key, value in values.items() if not key.startswith(prefix)}
    return others | {prefix + name: value for name, value in load_object(plugin.migrate)(scope, own, version).items()}
