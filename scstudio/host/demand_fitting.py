"""Has a model work out each stage's demand from its sales history, outside a run."""

from __future__ import annotations

from scstudio.core.declarations.model import Model
from scstudio.core.problems import InputError
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData
from scstudio.host.checking import check_study
from scstudio.host.loading import load_object
from scstudio.host.registry import Registry

DEMAND_FIELDS = ("demand_mean", "demand_std", "demand_distribution")
# The option of an import that says how a history becomes demand, and its choices.
DEMAND_OPTION, FORECAST, AVERAGE = "demand", "forecast", "average"


def demand_model(registry: Registry) -> Model | None:
    """The first model, by rank, that declares a `demand_fit`."""
    return next((model for model in registry.models.values() if model.demand_fit), None)


def keeps_average(study: StudyData) -> bool:
    """Whether the study was imported with the history's plain mean in place of a forecast."""
    return study.source is not None and study.source.options.get(DEMAND_OPTION) == AVERAGE


def fitted_demand(study: StudyData, model: Model) -> Result:
    """The decisions and notices of the model's `demand_fit`. The study is not changed.

    Raises `InputError` for a wrong value in a field of the model's own. Other problems wait for a run.
    """
    inputs = check_study(study, model)
    if own := [problem for problem in inputs.problems if (problem.field or "").startswith(f"{model.id}.")]:
        raise InputError(own)
    if inputs.network is None:
        raise InputError(inputs.problems)
    result = load_object(model.demand_fit)(inputs.network, inputs.settings)
    if not isinstance(result, Result):
        raise TypeError(f"it returned {type(result).__name__}, not a Result")
    return result
