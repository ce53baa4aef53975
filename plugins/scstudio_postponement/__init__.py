"""Postponing the point at which a generic part becomes a product (Brown, Lee and Petrakian 2000)."""

from dataclasses import replace
from functools import partial

from scstudio import api
from scstudio.api import Field, Output, stage_field

SCSTUDIO_API = 1
STRATEGIES = {
    "none": "No postponement",
    "partial": "Partial postponement",
    "die-bank": "Full postponement",
    "hybrid": "Hybrid",
}
YEARLY = "{currency} a year"
_stage, _strategy = partial(Output, table="stages"), partial(Output, table="strategies")
_CYCLE_SERVICE_LEVEL = api.stage_field(
    "service_level",
    advanced=True,
    label="Cycle service level",
    help="The share of periods that would end with no backorder, with no postponement. Every strategy is allowed "
    "the backorders that this gives.",
)

# fmt: off
MODEL = api.Model(
    id="postponement",
    title="Postponement",
    question="Which products should be built to order from a generic part, and how much stock does that save?",
    citation="A. O. Brown, H. L. Lee and R. Petrakian, Xilinx Improves Its Semiconductor Supply Chain Using Product "
             "and Process Postponement, Interfaces 30(4), 2000, 65–80.",
    help_page=f"{__name__}:help.md",
    rank=25,
    topic="Plan production and capacity",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    stage_fields=(
        replace(stage_field("lead_time"), stepped=False),
        *map(stage_field, ("cost_added", "demand_mean", "demand_std", "max_service_time")),
        Field("obsolescence_rate", "Obsolescence a year", unit="%", default=0, minimum=0, section="Supply",
              help="The share of the value of the stock here that is written off in a year."),
        Field("demand_correlation", "Correlation of its products", default=0, minimum=-1, maximum=1, symbol="ρ",
              section="Generic part", help="Between the demands for any two products made from this part."),
        Field("correlation_table", "Table of correlations", "table", minimum=-1, maximum=1, section="Generic part",
              advanced=True, help="In place of one figure: a row and a column for each product, in order of name."),
        _CYCLE_SERVICE_LEVEL,
        *(stage_field(name, advanced=True) for name in ("holding_cost", "demand_distribution")),
    ),
    link_fields=tuple(map(api.link_field, ("units", "lead_time", "cost"))),
    settings=(
        Field("strategy", "Strategy", "choice", choices=tuple(STRATEGIES), choice_labels=tuple(STRATEGIES.values()),
              blank="recommend one", help="The one to show by stage. All four are compared in any case."),
        Field("backorder_target", "Backorders allowed", unit="units", minimum=1e-9, blank="by service level",
              help="Expected units on backorder, in all. Blank: as many as there would be with no postponement and "
                   "each product at its cycle service level."),
    ),
    unaffected_by=("base_stock", "service_time", "price", "share"),
    outputs=(
        Output("safety_stock", "Safety stock", unit="units"),
        Output("safety_stock_value", "Safety stock value", unit="{currency}"),
        Output("cost", "Holding and obsolescence", unit=YEARLY, help="Of the average stock on hand."),
        Output("saving", "Saved vs. no postponement", unit=YEARLY, negative_label="Extra cost vs. no postponement"),
        Output("built_to_order", "Products built to order"),
        Output("late_products", "Products delivered late", help="Built to order in more time than customers allow."),
        Output("backorder_target", "Backorders", unit="units"),
        _stage("name", "Stage"),
        _stage("mode", "Made"),
        _stage("safety_stock", "Safety stock", unit="units"),
        _stage("safety_stock_value", "Safety stock value", unit="{currency}"),
        _stage("cost", "Holding and obsolescence", unit=YEARLY),
        _stage("average_on_hand", "Stock on hand", unit="units"),
        _stage("average_backorders", "Backorders", unit="units"),
        _stage("base_stock", "Base stock", unit="units"),
        _stage("service_level", "Cycle service level", unit="%",
               help="The share of periods that end with no backorder."),
        _stage("wait", "Service time", unit="{periods}", help="How long its customers wait."),
        _stage("lateness", "Later than allowed", unit="{periods}"),
        _strategy("name", "Strategy code"),
        _strategy("strategy", "Strategy"),
        _strategy("verdict", "Delivery", help="A strategy that makes customers wait too long is never recommended."),
        _strategy("safety_stock", "Safety stock", unit="units"),
        _strategy("safety_stock_value", "Safety stock value", unit="{currency}"),
        _strategy("cost", "Holding and obsolescence", unit=YEARLY),
        _strategy("built_to_order", "Built to order"),
        _strategy("late_products", "Delivered late"),
        Output("cost", "Holding and obsolescence", unit=YEARLY, table="costs"),
        Output("push_pull", "Push-pull boundary", table="links"),
        Output("on_hand", "Stock on hand", unit="units", table="trade_off"),
        Output("backorders", "Backorders", unit="units", table="trade_off"),
        Output("share", "Products quick enough to build to order", unit="%", table="split"),
        Output("generic", "Generic parts", unit="units", table="split"),
        Output("finished", "Finished goods", unit="units", table="split"),
        Output("total", "Safety stock in all", unit="units", table="split"),
    ),
    checked_by=api.CheckedBy(
        model="simulation",
        comparisons=(
            api.Comparison(planned="service_level", simulated="cycle_service_level",
                           promise=True, tolerance=0.02),
            api.Comparison(planned="average_on_hand", simulated="average_on_hand"),
        ),
        note="The simulator draws each product's demand independently. Under a hybrid, it serves orders first and "
             "passes the rest of a generic part on, so that stock shows among the finished goods.",
    ),
    views=(
        api.Headline(metrics=("cost", "saving", "safety_stock", "safety_stock_value", "built_to_order")),
        api.BarChart(title="Cost by strategy", table="costs", values=("cost",)),
        api.LineChart(title="Backorders vs. stock", table="trade_off", x="on_hand", y=("backorders",),
                      group="strategy"),
        api.LineChart(title="Faster finishing", table="split", x="share", y=("total", "finished", "generic")),
        api.TableView(title="Strategies", table="strategies", flag="late_products",
                      columns=("strategy", "verdict", "cost", "safety_stock_value", "safety_stock", "built_to_order")),
        api.TableView(title="By stage", flag="lateness"),
        api.TableView(title="Push-pull boundary", table="links"),
        api.Overlay(marker="average_on_hand", color="cost", caption="mode", alert="lateness", link_boundary="push_pull",
                    details=("safety_stock", "base_stock", "service_level", "wait")),
        api.Explanation(
            sentences=(
                ("[mode = stocked] Holds a safety stock of {safety_stock}, which all its products that are finished to "
                 "order share.",
                 "[mode = not stocked] Holds no stock: each part is finished as a product at once.",
                 "[mode = built to stock] Is stocked, with a safety stock of {safety_stock}, and delivered at once.",
                 "[lateness > 0] Is finished to order in {wait}, which is {lateness:figure} more than its customers "
                 "allow.",
                 "[mode = built to order] Is finished to order in {wait}, which its customers allow, so it needs no "
                 "stock.",
                 "Holds no stock: it is a step towards a generic part."),
                "Every strategy allows the same backorders in all, which here gives a cycle service level of "
                "{service_level}.",
            ),
            figures=("base_stock", "cost"),
        ),
    ),
    examples=(
        api.Example(name="die-bank", title="Logic chips from two dies",
                    question="Which chips can be finished to order from a die bank?",
                    file=f"{__name__}:examples/die-bank.scstudy"),
    ),
)
# fmt: on


@api.hookimpl
def scstudio_models() -> list[api.Model]:
    return [MODEL]
