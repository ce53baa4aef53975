"""Base stocks in a serial or assembly system (Gallego and Zipkin 1999)."""

from dataclasses import replace
from functools import partial

from scstudio import api
from scstudio.api import Field, Output, stage_field

SCSTUDIO_API = 1
METHODS = {
    "optimal": "Optimal",
    "restriction-decomposition": "Decomposition",
    "distribution-free": "Decomposition, distribution-free",
    "normal-approximation": "Decomposition, normal",
    "zero-safety-stock": "Zero safety stock",
    "two-stage": "Two stocking points",
    "design": "Design, with fixed costs",
    "given": "As entered",
}
_COST = "{currency} a {period}"
_stage, _method = partial(Output, table="stages"), partial(Output, table="methods")

# fmt: off
MODEL = api.Model(
    id="serial-base-stock",
    title="Base stock in a line",
    question="Along one line of stages, what stock levels give the least holding and backorder cost?",
    citation="G. Gallego and P. Zipkin, Stock Positioning and Performance Estimation in Serial "
             "Production-Transportation Systems, Manufacturing & Service Operations Management 1(1), 1999.",
    help_page=f"{__name__}:help.md",
    rank=20,
    one_chain="one line of stages, or one assembly",
    topic="Set stock levels",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    stage_fields=(
        replace(stage_field("lead_time"), stepped=False),
        *map(stage_field, ("cost_added", "holding_cost", "demand_mean", "demand_std", "demand_distribution",
                           "backorder_cost")),
        stage_field("order_size", advanced=True),
        replace(stage_field("service_level", advanced=True), label="Cycle service level",
                former_labels=("Service level",),
                help="The share of periods that are to end with no backorder. It sets a blank backorder cost."),
        *(stage_field(name, advanced=True) for name in ("lead_time_std", "capacity")),
        Field("supply", "Random lead times are", "choice", choices=("sequential", "independent"), default="sequential",
              section="Supply", advanced=True,
              help="Sequential: orders arrive in the order placed. Independent: each unit takes its own time."),
        Field("stocking_cost", "Cost of a stocking point", unit=_COST, default=0, minimum=0, symbol="k",
              section="Supply", advanced=True, help="Paid if the stage holds any stock. For the design method."),
        stage_field("base_stock", advanced=True),
        Field("echelon_base_stock", "Echelon base stock", unit="units", minimum=0, section="Plan in force",
              advanced=True, help="For this stage and all downstream."),
    ),
    link_fields=(api.link_field("units"), replace(api.link_field("lead_time"), stepped=False), api.link_field("cost")),
    settings=(
        Field("method", "Method", "choice", choices=tuple(METHODS), default="optimal",
              choice_labels=tuple(METHODS.values()),
              help="The policy to show by stage. It is compared with all the others."),
    ),
    unaffected_by=("price", "sourcing", "share"),
    outputs=(
        Output("cost", "Holding and backorder cost", unit=_COST, help="Without stock in process or in transit."),
        Output("optimal_cost", "Optimal cost", unit=_COST),
        Output("excess", "Above the optimum", unit="%"),
        Output("cost_bound", "The method's bound", unit=_COST, help="Its policy cannot cost more than this."),
        Output("holding_cost", "Holding cost", unit=_COST),
        Output("backorder_cost", "Backorder cost", unit=_COST),
        Output("in_transit_cost", "In-transit holding cost", unit=_COST,
               help="Goods under way, at their supplier's holding cost. No policy changes it."),
        Output("fixed_cost", "Cost of the stocking points", unit=_COST),
        Output("total_cost", "Cost with stocking points", unit=_COST),
        Output("service_level", "Cycle service level", unit="%"),
        Output("average_backorders", "Backorders", unit="units"),
        Output("stocking_stages", "Stages holding stock"),
        _stage("name", "Stage"),
        _stage("base_stock", "Base stock", unit="units", help="The local order-up-to level."),
        _stage("echelon_base_stock", "Echelon base stock", unit="units", total="none",
               help="For this stage and all downstream."),
        _stage("service_time", "Service time", unit="{periods}",
               help="How long after an order it ships, to arrive with an assembly's other inputs."),
        _stage("average_on_hand", "Stock on hand", unit="units"),
        _stage("average_backorders", "Backorders", unit="units", help="Owed to its customer."),
        _stage("holding_cost", "Holding cost", unit=_COST),
        _stage("service_level", "Cycle service level", unit="%", help="The share of periods with no backorder."),
        _method("name", "Method"),
        _method("cost", "Holding and backorders", unit=_COST),
        _method("excess", "Above the least", unit="%", help="Of holding and backorder cost, without fixed costs."),
        _method("bound", "Bound or estimate", unit=_COST,
                help="The cost cannot be above it, except for the normal method, which only estimates it."),
        _method("stocking_stages", "Stages holding stock"),
        _method("total_cost", "Total cost", unit=_COST, help="With the fixed cost of each stocking point."),
        _method("where", "Stock is held at"),
        Output("time", "Time from the first order", unit="{periods}", table="profile"),
        Output("holding_cost", "Holding cost", unit="{currency} a unit a {period}", table="profile"),
        Output("count", "Stocking points", table="points"),
        Output("cost", "Cost", unit=_COST, table="points"),
    ),
    checked_by=api.CheckedBy(
        model="simulation",
        comparisons=(
            api.Comparison(planned="service_level", simulated="cycle_service_level",
                           promise=True),
            api.Comparison(planned="average_on_hand", simulated="average_on_hand"),
            api.Comparison(planned="average_backorders", simulated="average_backorders"),
        ),
        note="The simulator rounds lead times up to whole periods, treats a capacity as a fixed limit, and draws one "
             "lead time for each period's batch. With none of those, the two should agree.",
    ),
    views=(
        api.Headline(metrics=("cost", "excess", "total_cost", "service_level", "stocking_stages", "in_transit_cost")),
        api.BarChart(title="Stock", values=("base_stock", "average_on_hand"), stacked=False),
        api.LineChart(title="Time and cost", table="profile", x="time", y=("holding_cost",)),
        api.LineChart(title="Stocking points", table="points", x="count", y=("cost",)),
        api.TableView(title="By stage"),
        api.TableView(title="Methods compared", table="methods"),
        api.Overlay(marker="base_stock", color="holding_cost",
                    details=("base_stock", "echelon_base_stock", "average_on_hand", "average_backorders")),
        api.Explanation(
            sentences=(
                ("[base_stock = 0] Holds no stock: it orders each unit when it is asked for one.",
                 "Orders up to {base_stock}. On average {average_on_hand:figure} are on hand, and the rest are on "
                 "order."),
                ("{service_level} of periods end with no backorder.",
                 "[base_stock > 0, average_backorders > 0.005] It owes {average_backorders} on average, a delay that "
                 "the stock downstream allows for."),
            ),
            figures=("echelon_base_stock", "holding_cost"),
        ),
    ),
    examples=(
        api.Example(name="pump-line", title="A pump, from casting to dealer",
                    question="Is it worth keeping stock at five places, or would two do?",
                    file=f"{__name__}:examples/pump-line.scstudy"),
        api.Example(name="lamp-assembly", title="A lamp and its parts",
                    question="How much of each part should wait for the one with the longest lead time?",
                    file=f"{__name__}:examples/lamp-assembly.scstudy"),
    ),
)
# fmt: on


@api.hookimpl
def scstudio_models() -> list[api.Model]:
    return [MODEL]
