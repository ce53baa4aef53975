"""Period-by-period simulation of any acyclic network, after IBM's Asset Management Tool (Lin et al. 2000)."""

from scstudio.api import Example, Model, Policy, Replay, hookimpl
from scstudio_simulation.inputs import LINK_FIELDS, SETTINGS, STAGE_FIELDS
from scstudio_simulation.outputs import OUTPUTS, VIEWS
from scstudio_simulation.policies import POLICIES

SCSTUDIO_API = 1

MODEL = Model(
    id="simulation",
    title="Simulation",
    question="What service, stock and profit do these ordering policies give when demand and supply vary?",
    citation="G. Lin et al., Extended-Enterprise Supply-Chain Management at IBM Personal Systems Group and Other "
    "Divisions, Interfaces 30(1), 2000, 7–25.",
    help_page=f"{__name__}:help.md",
    rank=10,
    topic="Study demand and test a plan",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    warm_up=f"{__name__}.solver:warm_up",
    warm_up_policy=f"{__name__}.rules:rule_for",
    sample_paths=f"{__name__}.paths:Paths",
    stage_fields=STAGE_FIELDS,
    link_fields=LINK_FIELDS,
    settings=SETTINGS,
    # Targets and restrictions guide a plan, and change nothing that happens under it.
    unaffected_by=("service_level", "fill_rate_target", "stocking"),
    outputs=OUTPUTS,
    views=VIEWS,
    replay=Replay(
        demand="actual_demand",
        periods="periods",
        warm_up="warm_up",
        replications="replications",
        blanked=("expedite", "replan_model", "initial_stock"),
        fill_rates=("on_time_rate", "stock_fill_rate", "fill_rate"),
    ),
    examples=(
        Example(
            name="bicycle-network",
            title="Bicycles, from parts to shops",
            question="What do batch orders, a busy factory and an unreliable supplier do to service and profit?",
            file=f"{__name__}:examples/bicycle-network.scstudy",
        ),
    ),
)


@hookimpl
def scstudio_models() -> list[Model]:
    return [MODEL]


@hookimpl
def scstudio_policies() -> tuple[Policy, ...]:
    return POLICIES
