"""Reorder points and order quantities that deliver their service, in any acyclic network."""

from scstudio.api import CheckedBy, Comparison, Example, Model, hookimpl
from scstudio_replenishment.inputs import LINK_FIELDS, SETTINGS, STAGE_FIELDS
from scstudio_replenishment.outputs import OUTPUTS, VIEWS

SCSTUDIO_API = 1
SIMULATOR = "simulation"

MODEL = Model(
    id="replenishment",
    title="Reorder points",
    question="Which reorder points and order quantities deliver the service, with the least stock?",
    citation="Y.-S. Zheng and A. Federgruen, Finding Optimal (s, S) Policies Is About as Simple as Evaluating a Single "
    "Policy, Operations Research 39(4), 1991, 654–665.",
    help_page=f"{__name__}:help.md",
    rank=7,
    topic="Set stock levels",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    warm_up=f"{__name__}.solver:warm_up",
    tunes_on=SIMULATOR,
    opens=("erp",),
    meets_targets=True,
    stage_fields=STAGE_FIELDS,
    link_fields=LINK_FIELDS,
    settings=SETTINGS,
    unaffected_by=("price",),
    outputs=OUTPUTS,
    views=VIEWS,
    checked_by=CheckedBy(
        model=SIMULATOR,
        comparisons=(
            Comparison(planned="promised_fill_rate", simulated="on_time_rate", promise=True, tolerance=0.01),
            Comparison(planned="promised_service_level", simulated="cycle_service_level", promise=True, tolerance=0.01),
            Comparison(planned="average_on_hand", simulated="average_on_hand"),
        ),
        settings=(("time_step", "simulation_step"),),
    ),
    examples=(
        Example(
            name="distributor",
            title="A hardware distributor",
            question="With 200 items and two weeks of safety stock everywhere, what should the reorder points be?",
            file=f"{__name__}:examples/distributor.scstudy",
            featured=True,
        ),
        Example(
            name="pallets-and-shops",
            title="Pallets and shops",
            question="A DC buys by the pallet for three shops. How low can its reorder point go?",
            file=f"{__name__}:examples/pallets-and-shops.scstudy",
        ),
    ),
)


@hookimpl
def scstudio_models() -> list[Model]:
    return [MODEL]
