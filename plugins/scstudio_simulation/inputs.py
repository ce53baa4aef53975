"""The simulation's inputs."""

from dataclasses import replace

from scstudio.api import Field, link_field, stage_field

_ORDERING, _SUPPLY, _DEMAND, _PATTERN = "Ordering", "Supply", "Outside demand", "Demand over time"
_FORECAST, _COSTS, _TRUCKS, _REPLANNING = "Forecast", "Other costs", "Trucks", "Re-planning"
_A_UNIT = "{currency} a unit"


def _cost(name: str, label: str, help: str, unit: str = _A_UNIT) -> Field:
    return Field(name, label, unit=unit, default=0, minimum=0, section=_COSTS, advanced=True, help=help)


def _now_shared(name: str) -> Field:
    return stage_field(name, advanced=True, formerly_own=True)


# fmt: off
STAGE_FIELDS = (
    stage_field("policy", formerly_own=True),
    replace(stage_field("review_period"), section=_ORDERING),
    _now_shared("minimum_order"),
    _now_shared("order_multiple"),
    stage_field("safety_stock", advanced=True),
    Field("initial_stock", "Opening stock", unit="units", blank="steady state", section=_ORDERING, advanced=True,
          help="Stock on hand when the warm-up starts. A negative number is a backlog. Blank: a random point of the "
               "policy's order cycle, or with no warm-up, the base stock."),
    stage_field("base_stock", advanced=True),
    stage_field("service_time", advanced=True),

    stage_field("lead_time"),
    stage_field("cost_added"),
    stage_field("capacity"),
    stage_field("lead_time_std", advanced=True),
    _now_shared("lead_time_distribution"),
    stage_field("holding_cost", advanced=True),
    stage_field("sourcing", advanced=True),
    _now_shared("yield_rate"),
    Field("yield_std", "Yield std. dev.", unit="%", default=0, minimum=0, maximum=0.5, section=_SUPPLY, advanced=True,
          former_labels=("Yield deviation",),
          help="The standard deviation of the yield, from one period's output to the next."),
    Field("outage_chance", "Chance of an outage", unit="%", default=0, minimum=0, maximum=1, section=_SUPPLY,
          advanced=True, scaling="chance",
          help="The chance that a working stage goes down in a period. It then starts and ships nothing."),
    Field("outage_length", "Mean outage", unit="{periods}", default=1, minimum=1, section=_SUPPLY, advanced=True,
          help="How long an outage lasts on average."),
    Field("allocation", "Allocation rule", "choice", former_labels=("Scarce stock goes",),
          choices=("oldest-first", "proportional", "priority", "fair-share"),
          choice_labels=("Oldest first", "Proportional", "Priority", "Fair share"),
          default="oldest-first", section=_SUPPLY, advanced=True,
          help="Scarce stock goes to the oldest orders; to all customers in proportion to what is due; by their "
               "priority; or so that what is left owing follows the links' shares of a shortage."),

    stage_field("demand_mean"),
    stage_field("demand_std"),
    stage_field("demand_distribution"),
    stage_field("unmet_demand", formerly_own=True),
    stage_field("price"),
    stage_field("order_size", advanced=True),
    stage_field("max_service_time", advanced=True),
    stage_field("backorder_cost", advanced=True),
    stage_field("lost_sale_cost", advanced=True),
    Field("demand_priority", "Priority of outside demand", "integer", default=1, minimum=1, section=_DEMAND,
          advanced=True, help="Where the stage allocates by priority, this ranks outside demand among its links. 1 is "
                              "served first."),
    Field("demand_history", "History to replay", "list", unit="units", minimum=0, section=_PATTERN, advanced=True,
          scaling="totals", help="Demand period by period, in place of random draws. It repeats when it runs out."),
    Field("actual_demand", "Unforeseen demand", "series", unit="units", section=_PATTERN, advanced=True,
          help="Demand as it came, such as 'days: 3 0 12', ending with the last counted period. Unlike a history to "
               "replay, it is hidden from policies, which go on expecting the mean demand. A back-test fills it in."),
    Field("demand_trend", "Trend a period", unit="%", default=0, minimum=-1, maximum=1, section=_PATTERN, advanced=True,
          scaling="rate", help="Demand grows by this share of its mean each period, from the end of the warm-up."),
    Field("demand_season", "Seasonal factors", "list", minimum=0, maximum=1e6, section=_PATTERN, advanced=True,
          scaling="factors", help="Multipliers for successive periods, repeated: '1 1 1 1 1.5 2 0' is a week."),
    Field("promotions", "Promotions", "table", minimum=0, maximum=1e12, section=_PATTERN, advanced=True,
          scaling="by-period",
          help="A row for each: first period, last period, multiplier. For example '30 36 2; 90 96 1.5'."),

    Field("forecast", "Forecast", "choice", choices=("known-mean", "moving-average", "exponential-smoothing"),
          choice_labels=("Known mean", "Moving average", "Exponential smoothing"),
          default="known-mean", section=_FORECAST, advanced=True,
          help="How the stage forecasts its demand. The known mean follows trend, season and promotions over the "
               "periods that the policy looks ahead."),
    Field("forecast_window", "Moving average over", "integer", unit="{periods}", default=8, minimum=1, maximum=10**5,
          section=_FORECAST, advanced=True, help="How many periods the moving average takes."),
    Field("forecast_smoothing", "Smoothing weight", default=0.2, above=0, maximum=1, symbol="α", section=_FORECAST,
          advanced=True, scaling="chance",
          help="The weight of the latest demand in exponential smoothing."),

    _cost("handling_cost", "Handling cost", "For each unit shipped."),
    replace(_now_shared("order_cost"), section=_COSTS),
    _cost("running_cost", "Running cost", "For keeping the stage open.", "{currency} a {period}"),
    _cost("late_penalty", "Late penalty", "For each unit of outside demand that is late or lost."),
    _cost("expedite_cost", "Expediting cost", "For each unit expedited."),
    Field("return_rate", "Customer returns", unit="%", default=0, minimum=0, maximum=1, section=_COSTS, advanced=True,
          help="The share of sales that is refunded. Returned goods are not sold again."),
    _cost("return_cost", "Cost of a return", "On top of the refund."),
    _cost("reject_credit", "Credit for rejects", "Paid by the supplier for each unit lost to yield."),
)

LINK_FIELDS = (
    link_field("units"),
    link_field("lead_time"),
    link_field("cost"),
    link_field("share", advanced=True),
    link_field("service_time", advanced=True),
    Field("transit_std", "Transit time std. dev.", unit="{periods}", default=0, minimum=0, advanced=True,
          former_labels=("Transit deviation",), help="Standard deviation of the transit time."),
    Field("transit_distribution", "Transit distribution", "distribution", default="gamma", advanced=True,
          scaling="time", help="The shape of a random transit time."),
    Field("priority", "Priority", "integer", default=1, minimum=1, advanced=True,
          help="Where the source allocates by priority, 1 is served first."),
    Field("shortage_share", "Share of a shortage", unit="%", minimum=0, maximum=1, blank="by demand", advanced=True,
          help="Where the source allocates by fair share, this customer's part of all that is left owing."),
    Field("truck_capacity", "Truck capacity", unit="units", minimum=1e-6, blank="no trucks", section=_TRUCKS,
          advanced=True, former_labels=("Truck holds",), help="Units of the source in one truck."),
    Field("truck_cost", "Cost of a truck", unit="{currency}", default=0, minimum=0, section=_TRUCKS, advanced=True,
          help="For each trip, full or not, on top of the freight for each unit."),
    Field("loading", "Trucks leave", "choice", choices=("part-load", "full-load"), default="part-load", section=_TRUCKS,
          advanced=True, choice_labels=("Part load", "Full load"),
          help="Trucks leave at once with whatever there is, or only when they are full."),
    Field("longest_loading", "Longest wait to fill", "integer", unit="{periods}", minimum=0, blank="no limit",
          section=_TRUCKS, advanced=True, help="After this, a truck that waits to be full leaves as it is."),
    _cost("late_credit", "Late credit", "Paid by the supplier for each unit that it ships late."),
)

SETTINGS = (
    Field("periods", "Periods to count", "integer", default=365, minimum=1, maximum=10**10,
          scaling="time", help="The length of each replication, after its warm-up."),
    Field("warm_up", "Warm-up", "integer", unit="{periods}", minimum=0, maximum=10**10, blank="automatic",
          help="Periods run first and not counted. Blank: long enough for the lead times, order cycles and "
               "queues for capacity, and at least 20."),
    Field("replications", "Replications", "integer", default=30, minimum=1, maximum=100_000,
          help="Independent runs. Four times as many halve the confidence intervals."),
    Field("expedite", "Expedite shortages", "flag", default=False,
          help="A stage that runs short takes goods early out of what it has on order, and so ships on time."),
    Field("simulation_step", "Simulation step", unit="{periods}", above=0, blank="a period", advanced=True,
          help="Lead times are rounded up to whole steps. 0.5 allows half periods. When a plan is checked, blank "
               "means the plan's time step."),
    Field("backlog_age", "Backlog ages kept", "integer", unit="{periods}", default=60, minimum=2, maximum=10**5,
          advanced=True, help="Older backlog is merged and shared in proportion, so that memory stays bounded."),
    Field("replan_model", "Re-plan with", "choice", choices_from="models", blank="none", section=_REPLANNING,
          advanced=True, help="An optimiser to run on the current forecast. Its levels are adopted."),
    Field("replan_every", "Re-plan every", "integer", unit="{periods}", default=30, minimum=1, section=_REPLANNING,
          advanced=True, help="Periods between plans."),
)
# fmt: on
