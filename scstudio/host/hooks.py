"""The hooks that a plugin may implement. Each returns light declarations, and imports nothing heavy."""

from __future__ import annotations

from collections.abc import Iterable

import pluggy

from scstudio.core.declarations.formats import Exporter, Importer
from scstudio.core.declarations.model import Model
from scstudio.core.declarations.policy import Policy

API_VERSION = 1
ENTRY_POINT_GROUP = "scstudio.plugins"
PROJECT = "scstudio"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def scstudio_models() -> Iterable[Model]:
    """The models that this plugin offers."""
    return ()


@hookspec
def scstudio_policies() -> Iterable[Policy]:
    """The replenishment policies that this plugin offers the simulator."""
    return ()


@hookspec
def scstudio_importers() -> Iterable[Importer]:
    """The file formats that this plugin reads."""
    return ()


@hookspec
def scstudio_exporters() -> Iterable[Exporter]:
    """The file formats that this plugin writes."""
    return ()
