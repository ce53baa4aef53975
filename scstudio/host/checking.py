"""Does a study fit a model? The common checks, then the model's own."""

from __future__ import annotations

import traceback
from dataclasses import replace

from scstudio.core.declarations.model import Model
from scstudio.core.declarations.policy import Policy
from scstudio.core.problems import InputError, Problem, SolverError, without_echoes
from scstudio.core.study.narrowing import many_chains_problem
from scstudio.core.study.records import StudyData
from scstudio.core.validation import Inputs, Memo, make_inputs
from scstudio.host.loading import load_object
from scstudio.host.registry import installed
from scstudio.host.sample_paths import simulator_named


def check_study(study: StudyData, model: Model, memo: Memo | None = None) -> Inputs:
    """The solver's inputs, with every problem found. Raises `SolverError` if the model's check itself fails."""
    policies = list(installed().policies.values()) if model.policy_field else []
    try:
        simulator = simulator_named(model.tunes_on) if model.tunes_on else None
    except InputError as error:
        return Inputs(None, {}, list(error.problems))
    owners: list[Model | Policy] = [model, *policies, *filter(None, [simulator])]
    for owner in owners:
        if (stored := study.value_versions.get(owner.id, 0)) > owner.values_version:
            message = (
                f"The study's values for {owner.id} are version {stored}; the plugin reads {owner.values_version}."
            )
            return Inputs(None, {}, [Problem(message, "Upgrade the plugin.")])
    inputs = make_inputs(study, model, policies, memo, simulator)
    if model.one_chain and (problem := many_chains_problem(study, model.one_chain)):
        return replace(inputs, problems=[problem])  # the others would be repeated for every item
    if inputs.network is None or not model.check:
        return inputs
    try:
        found = list(load_object(model.check)(inputs.network, inputs.settings) or ())
        if not all(isinstance(problem, Problem) for problem in found):
            raise TypeError("a check must yield Problem objects")
    except InputError as error:
        found = list(error.problems)
    except (Exception, SystemExit) as error:
        if inputs.problems:  # it may have tripped on a value that was refused already
            return inputs
        message = f"The {model.id} model's check failed: {type(error).__name__}: {error}"
        raise SolverError(message, traceback.format_exc()) from error
    inputs.problems += without_echoes(inputs.problems, found)
    # A network of the wrong shape comes first, lest anyone fill in blanks in vain.
    inputs.problems.sort(key=lambda problem: problem.field is not None)
    return inputs
