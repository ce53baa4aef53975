"""When to call on subcontractors, with customers who leave rather than wait (Tan and Gershwin 2001)."""

from functools import partial

from scstudio import api
from scstudio.api import Field, Output, stage_field

SCSTUDIO_API = 1
_RATE, _MONEY, _EACH = "units a {period}", "{currency} a {period}", "times a {period}"
_source, _market, _patience = (partial(Field, section=name) for name in ("Supply", "Swings of demand", "Patience"))
_stage = partial(Output, table="stages")
_SURPLUS = "Net stock"

# fmt: off
MODEL = api.Model(
    id="subcontracting",
    title="Subcontracting",
    question="When demand swings or the plant fails, when should each subcontractor be called, and what is it worth?",
    citation="B. Tan and S. B. Gershwin, On Production and Subcontracting Strategies for Manufacturers with Limited "
             "Capacity and Backlog-Dependent Demand, MIT Operations Research Center, 2001.",
    help_page=f"{__name__}:help.md",
    rank=55,
    one_chain="the sources of one product for one market",
    topic="Choose sources and contracts",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    warm_up=f"{__name__}.thresholds:warm_up",
    stage_fields=(
        *map(stage_field, ("capacity", "holding_cost")),
        _source("unit_profit", "Profit on a unit", unit="{currency} a unit", minimum=0, symbol="A",
                help="At a source: the selling price less what its unit costs. The link's freight comes off it."),
        _source("failure_rate", "Failure rate", former_labels=("Failures",),
                unit=_EACH, minimum=0, symbol="p", blank="never",
                help="At one source, with steady demand: 1 ÷ the mean time between failures."),
        _source("repair_rate", "Repair rate", former_labels=("Repairs",),
                unit=_EACH, minimum=1e-9, symbol="r", help="1 ÷ the mean time to repair."),
        _market("high_demand", "High demand", unit=_RATE, minimum=0, symbol="μH", help="At the market, when busy."),
        _market("low_demand", "Low demand", unit=_RATE, minimum=0, symbol="μL", help="At the market, when quiet."),
        _market("high_to_low_rate", "High-to-low rate", former_labels=("High spells end",),
                unit=_EACH, minimum=1e-9, symbol="λHL",
                help="1 ÷ the mean length of a spell of high demand."),
        _market("low_to_high_rate", "Low-to-high rate", former_labels=("Low spells end",),
                unit=_EACH, minimum=1e-9, symbol="λLH",
                help="1 ÷ the mean length of a spell of low demand."),
        _patience("defection", "Lost-sales curve", "choice", former_labels=("Customers leave by",),
                  default="sigmoid", choices=("sigmoid", "lost-sales", "table", "shortest-queue"),
                  choice_labels=("S-curve", "Nobody waits", "Table", "Shortest queue"),
                  help="How the share who will not order grows with the backlog."),
        _patience("defection_midpoint", "Backlog that loses half", unit="units", minimum=0, symbol="−x0",
                  help="For the S-curve."),
        _patience("defection_steepness", "Steepness", minimum=1e-9, symbol="γ",
                  help="For the S-curve. The share lost goes from 12% to 88% over 4 ÷ this many units."),
        _patience("defection_table", "Backlogs and shares lost", "table", minimum=0, advanced=True,
                  help="Rows such as '0 0.1; 20 0.5; 50 1'."),
        _patience("rival_capacity", "Rival's capacity", unit=_RATE, minimum=1e-9, blank="the plant's", advanced=True,
                  help="For the shortest queue."),
        _patience("rival_choice", "Customers compare", "choice", choices=("length", "wait"), default="length",
                  choice_labels=("Queue lengths", "Expected waits"),
                  advanced=True, help="The lengths of the two queues, or the expected waits in them."),
        _patience("customer_units", "Units a customer", unit="units", minimum=1e-9, default=1, advanced=True,
                  help="For the shortest queue: the backlog that one waiting customer stands for."),
        *(stage_field(name, advanced=True) for name in ("demand_mean", "cost_added", "sourcing")),
    ),
    link_fields=(api.link_field("cost"),),
    settings=(
        Field("method", "Method", "choice", choices=("optimal", "state-blind"), default="optimal",
              choice_labels=("Optimal", "Fixed thresholds"),
              help="Fixed thresholds are the same whether or not demand is high or the plant is down."),
        Field("contract_periods", "Length of a contract", unit="{periods}", above=0, blank="a year", symbol="T",
              help="For the largest fee that is worth paying for a subcontractor's capacity."),
        Field("defection_steps", "Steps in the curve", "integer", former_labels=("Steps of patience",),
              minimum=4, maximum=1000, default=100, symbol="M",
              advanced=True, help="The curve of customers lost is taken as so many steps."),
    ),
    unaffected_by=("base_stock", "service_time"),
    outputs=(
        Output("profit_rate", "Profit", unit=_MONEY, help="After the cost of holding stock."),
        Output("hedging_point", "Build stock up to", unit="units", help="The hedging point."),
        Output("largest_backlog", "Largest backlog", unit="units"),
        Output("throughput", "Sales", unit=_RATE),
        Output("demand_captured", "Demand captured", unit="%", help="The share of demand that is not lost."),
        Output("fill_rate", "Fill rate", unit="%", help="The share of units demanded that are shipped without a wait."),
        Output("time_without_backlog", "Time without a backlog", unit="%"),
        Output("average_backorders", "Backorders", unit="units"),
        Output("average_wait", "Mean wait", unit="{periods}", help="The mean over all who order."),
        Output("wait_if_waiting", "Wait of those who wait", unit="{periods}"),
        Output("state_blind_profit", "Profit with fixed thresholds", unit=_MONEY),
        Output("state_blind_loss", "Lost with fixed thresholds", unit="%"),
        *(Output("average_on_hand", "Stock on hand", unit="units", table=table) for table in ("", "stages")),
        *(Output(f"{word}_wait", f"{word.title()} wait", unit="{periods}", table=table,
                 help="" if table else "For a customer who joins the largest backlog.")
          for word in ("shortest", "longest") for table in ("", "waits")),
        _stage("name", "Stage"),
        _stage("hard_threshold", "Threshold, high demand or failure", unit="units", total="none",
               help="The source works while net stock is below this. Below 0 is a backlog, and blank is never."),
        _stage("easy_threshold", "Threshold, low demand or no failure", unit="units", total="none",
               help="The source works while net stock is below this. Below 0 is a backlog, and blank is never."),
        _stage("rule", "Rule"),
        _stage("share", "Share of sales", unit="%"),
        _stage("profit", "Profit", unit=_MONEY),
        _stage("time_used", "Time in use", unit="%"),
        _stage("call_frequency", "Calls", unit=_EACH),
        _stage("call_duration", "Length of a call", unit="{periods}"),
        _stage("largest_fee", "Largest fee", unit="{currency}", total="none",
               help="Up front, for the length of a contract."),
        *(Output("option_value", "Option value", unit=_MONEY, table=table, total="none",
                 help="The profit with this subcontractor, less the best profit without.")
          for table in ("stages", "options")),
        *(Output("flow", "Flow", unit=_RATE, table=table) for table in ("stages", "links")),
        Output("premium", "Price above the plant's cost", unit="{currency} a unit", table="options"),
        Output("backlog", "Backlog on ordering", unit="units", table="waits"),
        Output("capacity", "Capacity in use", unit=_RATE, table="ladder"),
        *(Output("surplus", _SURPLUS, unit="units", table=table) for table in ("", "ladder")),
        Output("chance", "Share of the time", unit="%"),
        Output("time", "Time", unit="{periods}"),
        Output("path", _SURPLUS, unit="units"),
    ),
    views=(
        api.Headline(metrics=("profit_rate", "hedging_point", "demand_captured", "average_wait", "state_blind_loss")),
        api.LineChart(title="Thresholds", table="ladder", x="surplus", y=("capacity",), group="state", steps=True),
        api.Histogram(title="Stock and backlog", values="surplus", weights="chance"),
        api.LineChart(title="Sample path", x="time", y=("path",)),
        api.LineChart(title="Option value", table="options", x="premium", y=("option_value",), group="name"),
        api.LineChart(title="Waits", table="waits", x="backlog", y=("longest_wait", "shortest_wait")),
        api.TableView(title="By stage"),
        api.TableView(title="Flows", table="links"),
        api.Overlay(marker="average_on_hand", caption="share", caption_prefix="supplies", link_width="flow",
                    details=("hard_threshold", "easy_threshold", "call_frequency", "call_duration", "option_value")),
        api.Explanation(
            sentences=(
                ("{rule}", "[flow = 0] It never pays to call this source.",
                 "Holds {average_on_hand} on average, built up while there is capacity to spare."),
                "[flow > 0] It supplies {share} of sales, and works {time_used} of the time.",
                "[option_value > 0] Having it on call adds {option_value} to the profit, so pay at most "
                "{largest_fee} for a contract.",
            ),
        ),
    ),
    examples=(
        api.Example(name="rush-seasons", title="Rush seasons",
                    question="When should each of three subcontractors be called, and what is its capacity worth?",
                    file=f"{__name__}:examples/rush-seasons.scstudy"),
        api.Example(name="unreliable-plant", title="A plant that breaks down",
                    question="Is it better to hold stock against breakdowns, or to buy in?",
                    file=f"{__name__}:examples/unreliable-plant.scstudy"),
    ),
)
# fmt: on


@api.hookimpl
def scstudio_models() -> list[api.Model]:
    return [MODEL]
