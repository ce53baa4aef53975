"""Base stocks that meet delivery targets in any network (Lin et al. 2000, the optimisation engine)."""

from dataclasses import replace
from functools import partial

from scstudio import api
from scstudio.api import Field, Output, stage_field

SCSTUDIO_API = 1
_MONEY = "{currency}"
_stage = partial(Output, table="stages")
_ON_TIME_FILL_RATE = stage_field(
    "service_level",
    label="On-time fill rate",
    help="The share of units to deliver within the maximum service time. Other models read this same figure as a cycle "
    "service level. To keep the two apart, enter a fill rate target, which replaces it here.",
)

# fmt: off
MODEL = api.Model(
    id="service-level-network",
    title="Service targets in a network",
    question="When shortages delay the next stage, what is the least inventory that meets each delivery target?",
    citation="G. Lin et al., Extended-Enterprise Supply-Chain Management at IBM Personal Systems Group and Other "
             "Divisions, Interfaces 30(1), 2000, 7–25.",
    help_page=f"{__name__}:help.md",
    rank=15,
    topic="Set stock levels",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    warm_up=f"{__name__}.solver:warm_up",
    stage_fields=(
        *map(stage_field, ("lead_time", "cost_added", "demand_mean", "demand_std", "demand_distribution")),
        _ON_TIME_FILL_RATE,
        replace(stage_field("fill_rate_target", advanced=True), blank="on-time fill rate",
                help="The share of units to deliver within the maximum service time. It replaces the on-time fill "
                     "rate, and is a share of units in every model."),
        stage_field("max_service_time"),
        Field("delivery_time", "Transport to the customer", unit="{periods}", default=0, minimum=0, symbol="T",
              section="Outside demand", advanced=True, help="It uses up part of the maximum service time."),
        *(stage_field(name, advanced=True) for name in ("order_size", "lead_time_std", "sourcing", "base_stock")),
    ),
    link_fields=(*map(api.link_field, ("units", "lead_time", "cost")), api.link_field("share", advanced=True)),
    settings=(
        Field("method", "Method", "choice", choices=("optimal", "given"), default="optimal",
              choice_labels=("Optimise", "Evaluate as entered"),
              help="Find the levels, or evaluate the base stocks entered."),
        Field("periods", "Periods to count", "integer", minimum=100, maximum=10**7, blank="automatic", advanced=True,
              help="The length of the sample on which levels are tuned and measured."),
    ),
    unaffected_by=("price",),
    outputs=(
        Output("inventory_value", "Inventory value", unit=_MONEY, help="On hand, in process, in transit and waiting."),
        Output("on_hand_value", "Stock on hand", unit=_MONEY),
        Output("pipeline_value", "In process, in transit and waiting", unit=_MONEY),
        Output("stand_alone_value", "With each stage sized alone", unit=_MONEY,
               help="Every supplier at its customers' target, and the stages with outside demand meeting theirs."),
        Output("saving", "Saved vs. sizing each alone", unit=_MONEY, negative_label="Extra vs. sizing each alone"),
        Output("saving_fraction", "Saving, as a share", unit="%", negative_label="Extra, as a share"),
        Output("on_time_rate", "On-time fill rate", unit="%", help="The share of all units of outside demand."),
        Output("targets_missed", "Targets missed"),
        Output("periods", "Periods sampled"),
        _stage("name", "Stage"),
        _stage("base_stock", "Base stock", unit="units"),
        _stage("on_hand_value", "Value on hand", unit=_MONEY),
        _stage("average_on_hand", "Stock on hand", unit="units"),
        _stage("fill_rate", "In stock when ordered", unit="%", help="The share of units, whenever they are due."),
        _stage("shipped_at_once", "Shipped at once", unit="%",
               help="The share of units shipped in the period of the order. Blank where orders are due later."),
        _stage("actual_lead_time", "Actual lead time", unit="{periods}", help="With transit and suppliers' delays."),
        _stage("supply_wait", "Wait for inputs", unit="{periods}", help="Transit and suppliers' delays, on average."),
        _stage("waits_for", "Waits longest for"),
        _stage("service_level", "Fill rate target", unit="%"),
        _stage("on_time_rate", "On-time fill rate", unit="%", help="Units delivered within the maximum service time."),
        _stage("shortfall", "Short of the target", unit="%"),
        _stage("stand_alone_on_hand_value", "Value on hand, sized alone", unit=_MONEY),
        Output("service", "On-time fill rate", unit="%", table="curve"),
        Output("inventory_value", "Inventory value", unit=_MONEY, table="curve"),
    ),
    checked_by=api.CheckedBy(
        model="simulation",
        comparisons=(
            api.Comparison(planned="on_time_rate", simulated="on_time_rate", promise=True, tolerance=0.02),
            api.Comparison(planned="average_on_hand", simulated="average_on_hand"),
        ),
    ),
    views=(
        api.Headline(metrics=("inventory_value", "saving", "on_hand_value", "on_time_rate")),
        api.LineChart(title="Inventory vs. service", table="curve", x="service", y=("inventory_value",),
                      points="plans"),
        api.BarChart(title="Stock", values=("on_hand_value", "stand_alone_on_hand_value"), stacked=False, largest=8),
        api.BarChart(title="Shipped at once", values=("shipped_at_once",)),
        api.TableView(title="By stage", sort_by="on_hand_value", flag="shortfall",
                      columns=("name", "base_stock", "on_hand_value", "average_on_hand", "shipped_at_once",
                               "actual_lead_time", "service_level", "on_time_rate", "shortfall",
                               "stand_alone_on_hand_value")),
        api.Overlay(marker="base_stock", color="on_hand_value", alert="shortfall",
                    details=("base_stock", "average_on_hand", "shipped_at_once", "actual_lead_time", "on_time_rate")),
        api.Explanation(
            sentences=(
                ("[base_stock = 0] Holds no stock, and resupply takes {actual_lead_time} on average.",
                 "Orders up to {base_stock}, since resupply takes {actual_lead_time} on average."),
                "Of that, {supply_wait:figure} is the wait for its inputs, the longest for {waits_for}.",
                ("Delivers {on_time_rate} of units on time, against a target of {service_level}.",
                 "[base_stock > 0] Ships {shipped_at_once} of units at once. It has no target of its own, and the "
                 "stock downstream has to cover its delays."),
            ),
            figures=("average_on_hand", "on_hand_value"),
            waits_for="waits_for",
            path_ends_at="base_stock",
        ),
    ),
    examples=(
        api.Example(name="desktop-computers", title="Desktop computers",
                    question="How much inventory does it take to deliver 95% of orders within three days?",
                    file=f"{__name__}:examples/desktop-computers.scstudy"),
    ),
)
# fmt: on


@api.hookimpl
def scstudio_models() -> list[api.Model]:
    return [MODEL]
