"""A policy that declares its levels, so that a model can tune it."""

from scstudio.api import Field, Policy, hookimpl

SCSTUDIO_API = 1


@hookimpl
def scstudio_policies():
    marks = tuple(Field(f"{side}_mark", f"{side} mark", unit="units", required=True) for side in ("lower", "upper"))
    levels = tuple(mark.name for mark in marks)
    return [Policy(id="two-bins", title="Two bins", rule=f"{__name__}:rule", stage_fields=marks, levels=levels)]


def rule(state, parameters):
    return parameters.upper_mark - state.position if state.position < parameters.lower_mark else 0.0
