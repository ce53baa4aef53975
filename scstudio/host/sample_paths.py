"""Lets a model run the simulator that it tunes on, without importing that plugin."""

from __future__ import annotations

from scstudio.core.declarations.model import Model, Settings
from scstudio.core.declarations.paths import PathOptions, SamplePaths
from scstudio.core.fields.catalog import storage_key
from scstudio.core.network import Network
from scstudio.core.problems import InputError, Problem, quote
from scstudio.host.loading import load_object
from scstudio.host.registry import installed


def open_paths(simulator: str, network: Network, settings: Settings, options: PathOptions) -> SamplePaths:
    """Prepare a network, or a part of one, for the simulator that the calling model `tunes_on`.

    Every stage's policy must have its parameters in force, as `Network.with_values` can put them. `settings` are the
    calling model's, of which only the shared ones and the simulator's are read. Raises `InputError` if the network
    cannot be simulated.
    """
    model = simulator_named(simulator)
    own = {field.name: settings.get(storage_key(model.id, field), field.default) for field in model.settings}
    paths: SamplePaths = load_object(model.sample_paths)(network, {**settings, **own}, options)
    return paths


def simulator_named(model_id: str) -> Model:
    model = installed().model(model_id)
    if not model.sample_paths:
        raise InputError(Problem(f"The model {quote(model_id)} offers no sample paths.", "Tune on one that does."))
    return model
