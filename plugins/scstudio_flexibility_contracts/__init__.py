"""Quantity flexibility contracts under rolling schedules (Tsay and Lovejoy 1999)."""

from scstudio import api
from scstudio.api import Field, Output

SCSTUDIO_API = 1
MARKET_RULES = {
    "sf1": "Least, no catch-up",
    "sf2": "Centred, no catch-up",
    "sf3": "Least, catching up",
    "sf4": "Centred, catching up",
}
_RATE, _COST, _A_UNIT, _CONTRACT = "units a {period}", "{currency} a {period}", "{currency} a unit", "Contract"


def _estimate(name: str, label: str, unit: str, help: str = "", table: str = "stages") -> Output:
    return Output(name, label, unit=unit, help=help, table=table, margin=f"{name}_margin")


_CYCLE_SERVICE_LEVEL = api.stage_field(
    "service_level",
    advanced=True,
    label="Cycle service level",
    help="The share of periods that the last stage aims to end with no backorder. It sets the safety stock there "
    "if a holding or a backorder cost is missing.",
)

# fmt: off
MODEL = api.Model(
    id="flexibility-contracts",
    title="Flexibility contracts",
    question="What stock do these limits on revising orders cause, and what is more flexibility worth?",
    citation="A. A. Tsay and W. S. Lovejoy, Quantity Flexibility Contracts and Supply Chain Performance, "
             "Manufacturing & Service Operations Management 1(2), 1999, 89–111.",
    help_page=f"{__name__}:help.md",
    warm_up=f"{__name__}.schedules:warm_up",
    rank=45,
    one_chain="one line of firms and their contracts",
    topic="Choose sources and contracts",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    stage_fields=(
        *map(api.stage_field, ("holding_cost", "backorder_cost", "demand_mean", "demand_std")),
        Field("demand_smoothing", "Demand drift", default=0, minimum=0, maximum=1, symbol="δ", section="Outside demand",
              scaling="by-period",
              help="The share of each surprise in demand that lasts. 0 is steady demand, and 1 a random walk."),
        *(api.stage_field(name, advanced=True) for name in ("lead_time", "cost_added")),
        _CYCLE_SERVICE_LEVEL,
    ),
    link_fields=(
        Field("upside_flexibility", "Upside flexibility", "list", former_labels=("May raise by",),
              unit="%", minimum=0, maximum=100, symbol="A", scaling="by-period",
              section=_CONTRACT, help="How far the buyer may raise a quantity scheduled 1, 2, … periods before it "
                                      "ships. Further ahead than the list, any change is allowed."),
        Field("downside_flexibility", "Downside flexibility", "list", former_labels=("May cut by",),
              unit="%", minimum=0, maximum=1, symbol="Ω", scaling="by-period",
              section=_CONTRACT, help="How far the buyer may cut a quantity scheduled 1, 2, … periods before it "
                                      "ships."),
        Field("contract_form", "Limits are", "choice", choices=("cumulative", "incremental"), default="cumulative",
              choice_labels=("Cumulative", "Incremental"),
              section=_CONTRACT, help="Cumulative limits hold for the total change until a quantity ships, and "
                                      "incremental limits for each period's revision."),
        Field("priced", "Value this contract", "flag", former_labels=("Price this contract",),
              default=False, section=_CONTRACT,
              help="Work out the willingness to pay for this link, and not for the first of the chain."),
        api.link_field("lead_time"),
        api.link_field("units", advanced=True),
        api.link_field("cost", advanced=True),
    ),
    settings=(
        Field("market_rule", "Last stage's ordering rule", "choice", former_labels=("Market stage's rule",),
              choices=tuple(MARKET_RULES), choice_labels=tuple(MARKET_RULES.values()), default="sf3",
              help="Least commits to as little as the limits allow; centred keeps the expected order in the "
                   "middle of the limits. Catching up makes up in later periods for what a limit prevents."),
        Field("periods", "Periods to count", "integer", default=500, minimum=1, maximum=10**10,
              help="The length of each replication, after its warm-up."),
        Field("warm_up", "Warm-up", "integer", unit="{periods}", minimum=0, maximum=10**10, blank="automatic",
              help="Periods run first and not counted. Blank: twice the longest schedule, or 20."),
        Field("replications", "Replications", "integer", default=100, minimum=1, maximum=100_000,
              help="Independent runs. Four times as many halve the confidence intervals."),
    ),
    unaffected_by=("base_stock", "price", "sourcing", "share"),
    outputs=(
        _estimate("total_cost", "Total cost", _COST, "Holding and backorders, at all stages.", table=""),
        _estimate("fill_rate", "Fill rate", "%", "The share of outside demand that is shipped on time.", table=""),
        _estimate("willingness_to_pay", "Value of the contract", _A_UNIT,
                  "What its buyer saves against a rigid contract, for each unit bought.", table=""),
        _estimate("willingness_to_pay_more", "Value of 25% more flexibility", _A_UNIT,
                  "What its buyer would save if all its limits were a quarter wider.", table=""),
        Output("demand_std", "Demand std. dev.", unit=_RATE, help="Within a replication, drift included."),
        Output("demand_floored", "Demand floored at zero", unit="%", help="The share of periods."),
        Output("name", "Stage", table="stages"),
        _estimate("average_on_hand", "Stock on hand", "units"),
        _estimate("order_std", "Order std. dev.", _RATE, "Of what it receives. At the vendor, of what it ships."),
        Output("amplification", "Order std. dev. vs. demand", unit="%", table="stages",
               help="Above 100%, variability has grown."),
        _estimate("cost", "Cost", _COST, "Holding and backorders."),
        _estimate("fill_rate", "Fill rate", "%"),
        _estimate("average_backorders", "Backorders", "units"),
        Output("equilibrium_stock", "Stock if forecasts held", unit="units", table="stages",
               help="What the contracts alone cause, with a schedule that never changes."),
        Output("shortfall_horizon", "Short of flexibility for", unit="{periods}", table="stages",
               help="With such a schedule, how far ahead it promises more than its supplier does."),
        Output("name", "Link", table="contracts"),
        Output("ahead", "Before shipping", unit="{periods}", table="contracts"),
        *(Output(name, label, unit="%", table="contracts") for name, label in (
            ("upside", "Upside, cumulative"), ("downside", "Downside, cumulative"),
            ("upside_step", "Upside, this revision"), ("downside_step", "Downside, this revision"))),
        Output("equilibrium_schedule", "Schedule if forecasts held", unit="units", table="contracts"),
        Output("limit", "Change allowed", unit="%", table="envelope"),
        _estimate("buyer_cost", "Buyer's cost", _A_UNIT, table="pricing"),
        _estimate("willingness_to_pay", "Value vs. rigid", _A_UNIT, table="pricing"),
        _estimate("against_present", "Value vs. present contract", _A_UNIT, table="pricing"),
    ),
    views=(
        api.Headline(metrics=("total_cost", "fill_rate", "willingness_to_pay", "willingness_to_pay_more")),
        api.BarChart(title="Stock", values=("average_on_hand",)),
        api.BarChart(title="Order variability", values=("amplification",)),
        api.LineChart(title="Limits", table="envelope", x="ahead", y=("limit",), group="side"),
        api.TableView(title="By stage"),
        api.TableView(title="Contracts", table="contracts"),
        api.TableView(title="Willingness to pay", table="pricing"),
        api.Overlay(color="amplification", caption="amplification", caption_prefix="std. dev.",
                    details=("average_on_hand", "order_std", "cost", "fill_rate")),
        api.Explanation(
            sentences=(
                # Only a stage between the vendor and the last has a shortfall horizon, and the vendor has no stock.
                ("[shortfall_horizon > -1, average_on_hand < 0.000001] Holds no stock, because it gets all the "
                 "flexibility that it promises.",
                 "[shortfall_horizon > -1] Holds {average_on_hand} on average, because it promises its customer more "
                 "flexibility than it gets from its supplier in time.",
                 "Holds {average_on_hand} on average against surprises in demand. Its fill rate is {fill_rate}.",
                 "Is taken always to keep its contract, so its stock is not worked out."),
                "[equilibrium_stock > 0.000001] It would hold {equilibrium_stock} even if forecasts never changed.",
            ),
            figures=("amplification", "cost"),
        ),
    ),
    examples=(
        api.Example(name="flexible-chain", title="A chain of flexibility contracts",
                    question="Who holds the stock when each firm promises more flexibility than it gets?",
                    file=f"{__name__}:examples/flexible-chain.scstudy"),
    ),
)
# fmt: on


@api.hookimpl
def scstudio_models() -> list[api.Model]:
    return [MODEL]
