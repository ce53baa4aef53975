"""The model's inputs. It also honours the simulator's own fields, such as outages and trucks."""

from dataclasses import replace

from scstudio.api import Field, link_field, stage_field

_OBJECTIVE = "Objective"
_ADVANCED = (
    "review_period", "order_quantity", "reorder_point", "order_up_to", "base_stock", "safety_stock", "on_hand",
    "on_order", "service_time", "max_service_time", "demand_distribution", "order_size", "unmet_demand",
    "backorder_cost", "lost_sale_cost", "sales_history", "lead_time_std", "lead_time_distribution", "holding_cost",
    "capacity", "yield_rate", "sourcing",
)  # fmt: skip
_TARGETS = (
    stage_field("fill_rate_target"),
    stage_field(
        "service_level",
        label="Cycle service level",
        help="The share of periods that are to end with no outside demand overdue. A fill rate target replaces it.",
    ),
)

# fmt: off
STAGE_FIELDS = (
    *(replace(each, section="Service target") for each in _TARGETS),
    *map(stage_field, ("lead_time", "cost_added", "demand_mean", "demand_std")),
    stage_field("policy", help="The rule by which the stage orders. Blank: min-max where a minimum and a maximum are "
                               "entered, and no lot; else fixed quantity where there is a lot, a minimum order or an "
                               "order cost; and else base stock."),
    *map(stage_field, ("minimum_order", "order_multiple", "order_cost")),
    *(stage_field(name, advanced=True) for name in _ADVANCED),
    stage_field("stocking", advanced=True, help="Never: the stage keeps the lowest level that its policy allows."),
)

LINK_FIELDS = (
    *map(link_field, ("units", "lead_time", "cost")),
    *(link_field(name, advanced=True) for name in ("share", "service_time")),
)

SETTINGS = (
    Field("objective", "Objective", "choice", choices=("targets", "overall", "budget", "cost"), default="targets",
          choice_labels=("Stage targets", "Overall fill rate", "Stock budget", "Least cost"),
          section=_OBJECTIVE,
          help="The least cost that meets each stage's target, or one fill rate over all units; the best service that "
               "a budget buys; or the least cost with shortages priced in."),
    Field("overall_fill_rate", "Overall fill rate", unit="%", default=0.95, above=0, below=1, section=_OBJECTIVE,
          help="For that objective: the share of all units demanded to ship on time. Cheap, fast items then get more "
               "than this, and dear, slow ones less."),
    Field("stock_budget", "Stock budget", unit="{currency}", minimum=0, section=_OBJECTIVE,
          help="For that objective: the value of stock that may be on hand, on average."),
    Field("minimum_fill_rate", "Minimum fill rate", unit="%", minimum=0, below=1, blank="none", section=_OBJECTIVE,
          help="Under an overall fill rate or a budget, no stage gets less than this."),
    Field("allow_for_fit", "Allow for short histories", "flag", default=True,
          help="A mean that was fitted to a sales history may be wrong. Levels are raised so that targets are met on "
               "average over that error."),
    Field("lowest_reorder_point", "Lowest reorder point", unit="units", blank="0 for items", advanced=True,
          help="With large lots, the cheapest reorder point can be negative: the stage orders once it owes so many. "
               "Few ERPs can load that. Blank: 0 at a stage that has an item code, and no limit elsewhere."),
    Field("time_step", "Time step", unit="{periods}", minimum=1e-6, blank="the simulation step", advanced=True,
          help="Lead times are rounded up to whole steps. 0.5 allows half periods."),
    Field("effort", "Simulation effort", default=1, minimum=0.01, maximum=64, advanced=True,
          help="4 simulates four times as long, for closer service and slightly less stock. 0.25 is quicker."),
)
# fmt: on
