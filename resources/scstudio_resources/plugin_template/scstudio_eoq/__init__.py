"""The declaration. It is imported at every start, so keep numpy and the like out of it."""

from scstudio.api import BarChart, Example, Field, Headline, Model, Output, Overlay, TableView, hookimpl, stage_field

SCSTUDIO_API = 1
QUESTION = "How much should each stage order at a time?"

MODEL = Model(
    id="eoq",
    title="Order quantities (eoq)",
    question=QUESTION,
    solver="scstudio_eoq.solver:solve",
    check="scstudio_eoq.solver:check",
    help_page="scstudio_eoq:help.md",
    stage_fields=(
        Field("setup_cost", "Set-up cost", unit="{currency}", default=50, above=0, help="The fixed cost of an order."),
        *map(stage_field, ("demand_mean", "cost_added", "holding_cost")),
    ),
    unaffected_by=("lead_time", "demand_std", "units", "cost", "share", "sourcing"),
    outputs=(
        Output("total_cost", "Ordering and holding cost", unit="{currency} a year"),
        Output("order_quantity", "Order quantity", unit="units", table="stages"),
        Output("cost", "Ordering and holding cost", unit="{currency} a year", table="stages"),
    ),
    views=(
        Headline(metrics=("total_cost",)),
        TableView(title="Orders by stage"),
        BarChart(title="Cost by stage", values=("cost",), largest=20),
        Overlay(marker="order_quantity", color="cost"),
    ),
    examples=(Example(name="eoq", title="A bakery", question=QUESTION, file="scstudio_eoq:example.scstudy"),),
)


@hookimpl
def scstudio_models() -> list[Model]:
    return [MODEL]
