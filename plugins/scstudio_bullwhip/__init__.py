"""Order and stock variability under the proportional order-up-to policy (Disney et al. 2008)."""

from functools import partial

from scstudio import api
from scstudio.api import Field, Output, stage_field

SCSTUDIO_API = 1
STRATEGIES = {
    "naive": "No smoothing",
    "local": "Each for itself",
    "altruistic": "Last stage for all",
    "global": "Coordinated",
    "given": "As entered",
}
COST_BASES = {"variance": "Variances", "std": "Standard deviations", "economic": "Real costs"}
COST = "{currency} a {period}"
_RATE, _UNIT_COST, _TUNING = "units a {period}", "{currency} a unit", "Cost of variability"
_stage, _strategy = partial(Output, table="stages"), partial(Output, table="strategies")
_CYCLE_SERVICE_LEVEL = api.stage_field(
    "service_level",
    advanced=True,
    label="Cycle service level",
    help="The share of periods that end with no backorder, and in which capacity suffices. It sets safety stock "
    "and spare capacity, unless real costs do.",
)

# fmt: off
MODEL = api.Model(
    id="bullwhip",
    title="Bullwhip and order smoothing",
    question="How much should each stage smooth its orders, and what is it worth to agree on that?",
    citation="S. M. Disney, M. Lambrecht, D. R. Towill and W. Van de Velde, The Value of Coordination in a "
             "Two-Echelon Supply Chain, IIE Transactions 40(3), 2008, 341–355.",
    help_page=f"{__name__}:help.md",
    rank=35,
    one_chain="one line of stages",
    topic="Study demand and test a plan",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    stage_fields=(
        *map(stage_field, ("lead_time", "demand_mean", "demand_std")),
        Field("inventory_weight", "Stock variability weight", former_labels=("Weight on stock swings",),
              default=1, minimum=0, section=_TUNING,
              help="How much varying stock costs, relative to the order variability weight."),
        Field("order_weight", "Order variability weight", former_labels=("Weight on order swings",),
              default=1, minimum=0, section=_TUNING,
              help="How much varying orders or production cost, relative to the stock variability weight."),
        Field("order_adjustment_time", "Adjustment time", unit="{periods}", default=1, above=0.5, symbol="Ti",
              section="Plan in force",
              help="How slowly orders close the gap to the target stock. With 4, each order closes a quarter of it."),
        *(stage_field(name, advanced=True) for name in ("holding_cost", "backorder_cost", "cost_added")),
        _CYCLE_SERVICE_LEVEL,
        stage_field("demand_distribution", advanced=True),
        Field("idle_capacity_cost", "Idle capacity cost", unit=_UNIT_COST, default=0, minimum=0, symbol="N",
              section=_TUNING, advanced=True, help="For each unit of a period's capacity that goes unused."),
        Field("overtime_cost", "Overtime cost", unit=_UNIT_COST, default=0, minimum=0, symbol="P", section=_TUNING,
              advanced=True, help="For each unit ordered or made beyond a period's capacity."),
    ),
    link_fields=tuple(map(api.link_field, ("units", "lead_time", "cost"))),
    settings=(
        Field("strategy", "Strategy", "choice", choices=tuple(STRATEGIES), choice_labels=tuple(STRATEGIES.values()),
              blank="compare all",
              help="The strategy to show by stage. Blank shows the coordinated one. All are compared in either case."),
        Field("cost_basis", "Cost basis", "choice", former_labels=("Costs follow",),
              choices=tuple(COST_BASES), choice_labels=tuple(COST_BASES.values()), default="variance",
              help="What variability costs: the weights times variances, the weights times standard deviations, or "
                   "the real costs of holding, backorders, idle capacity and overtime."),
    ),
    unaffected_by=("base_stock", "price", "sourcing", "share"),
    outputs=(
        Output("total_cost", "Total cost", unit=COST, help="Of all stages' variability, under the strategy shown."),
        Output("saving_fraction", "Saved vs. no smoothing", unit="%", negative_label="Extra cost vs. no smoothing",
               help="Compared with an adjustment time of 1 at every stage."),
        Output("chain_bullwhip", "Bullwhip of the chain", help="The variance of the first stage's orders over that "
                                                               "of end demand."),
        Output("least_side_payment", "Side payment, at least", unit=COST,
               help="What must be paid to the stages that would do better if each tuned for itself."),
        Output("most_side_payment", "Side payment, at most", unit=COST, help="What the stages that gain can pay."),
        _stage("name", "Stage"),
        _stage("gap_share", "Share of the gap ordered", unit="%",
               help="Each order is the forecast, plus this share of the gap between the target and the stock on hand "
                    "and on order."),
        _stage("order_adjustment_time", "Adjustment time", unit="{periods}",
               help="1 divided by the share of the gap that is ordered. 1 is plain order-up-to."),
        _stage("amplification", "Order variance vs. end demand", unit="%", help="Above 100%, variability has grown."),
        _stage("bullwhip", "Bullwhip", help="The variance of its orders over that of its own demand."),
        _stage("cost", "Cost", unit=COST),
        _stage("gain", "Gain vs. each for itself", unit=COST,
               help="If negative, the stage must be paid this to agree."),
        _stage("safety_stock", "Safety stock", unit="units", help="The target for stock less backorders."),
        _stage("average_on_hand", "Stock on hand", unit="units", help="On average."),
        _stage("spare_capacity", "Spare capacity", unit=_RATE, help="Above mean demand."),
        _stage("order_std", "Order std. dev.", unit=_RATE),
        _stage("inventory_std", "Stock std. dev.", unit="units"),
        _stage("order_variance", "Order variance"),
        _stage("inventory_variance", "Stock variance"),
        _strategy("name", "Strategy code"),
        _strategy("strategy", "Strategy"),
        _strategy("standardised_cost", "Cost vs. no smoothing", unit="%"),
        _strategy("total_cost", "Total cost", unit=COST),
        _strategy("retailer_cost", "Last stage", unit=COST, help="The cost of the stage with outside demand."),
        _strategy("upstream_cost", "Its suppliers", unit=COST),
        _strategy("adjustment_times", "Adjustment times", help="From the customer's end upstream."),
        _strategy("least_side_payment", "Side payment, at least", unit=COST),
        _strategy("most_side_payment", "Side payment, at most", unit=COST),
        Output("period", "Time", unit="{periods}", table="path"),
        Output("quantity", "Orders", unit="end units", table="path"),
        Output("contour_cost", "Cost vs. no smoothing", unit="%"),
    ),
    checked_by=api.CheckedBy(
        model="simulation",
        comparisons=(api.Comparison(planned="bullwhip", simulated="bullwhip"),
                     api.Comparison(planned="average_on_hand", simulated="average_on_hand")),
        note="The plan lets each supplier forecast from end demand and never delay its customer. In the simulator it "
             "forecasts the mean, so expect the last stage to agree best.",
        switches=("expedite",),
    ),
    views=(
        api.Headline(metrics=("total_cost", "saving_fraction", "chain_bullwhip", "least_side_payment",
                              "most_side_payment")),
        api.LineChart(title="Sample orders", table="path", x="period", y=("quantity",), group="line"),
        api.LineChart(title="Stock vs. orders", x="curve_orders", y=("curve_stock",), points="curve_points"),
        api.TableView(title="Strategies", table="strategies",
                      columns=("strategy", "adjustment_times", "total_cost", "standardised_cost", "retailer_cost",
                               "upstream_cost", "least_side_payment", "most_side_payment")),
        api.TableView(title="By stage"),
        api.Overlay(color="amplification", caption="amplification", caption_prefix="variance",
                    details=("order_adjustment_time", "bullwhip", "safety_stock", "spare_capacity", "cost")),
        api.Explanation(
            sentences=(
                "Orders its forecast, plus {gap_share} of the gap to its target, which is a safety stock of "
                "{safety_stock}.",
                "Its orders then have {amplification} of the variance of end demand.",
                ("[gain < -0.005] It pays {gain:size} more than if each stage tuned for itself.",
                 "[gain > 0.005] It pays {gain} less than if each stage tuned for itself."),
            ),
            figures=("order_adjustment_time", "spare_capacity"),
        ),
    ),
    examples=(
        api.Example(name="retailer-and-maker", title="A retailer and its manufacturer",
                    question="What does the chain gain if the retailer smooths its orders?",
                    file=f"{__name__}:examples/retailer-and-maker.scstudy"),
        api.Example(name="drinks-chain", title="A four-stage drinks chain",
                    question="With real stock and overtime costs, who should smooth, and who should pay whom?",
                    file=f"{__name__}:examples/drinks-chain.scstudy"),
    ),
)
# fmt: on


@api.hookimpl
def scstudio_models() -> list[api.Model]:
    return [MODEL]
