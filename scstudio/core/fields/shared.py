"""The fields that all models share. A model may label one more exactly, as most do the service level."""

from __future__ import annotations

from dataclasses import replace

from scstudio.core.fields.field import Field, Scope

KINDS = ("supplier", "plant", "transport", "warehouse", "retailer")
PERIODS_IN_A_YEAR = {"hour": 8760, "day": 365, "week": 52, "month": 12, "quarter": 4, "year": 1}

_SUPPLY, _DEMAND, _PLAN, _LABELS = "Supply", "Outside demand", "Plan in force", "Labels"
_ORDERING, _TODAY = "Ordering", "Stock today"

# fmt: off
_STAGE_FIELDS = (
    Field("kind", "Kind", "choice", choices=KINDS, default="warehouse",
          help="Chooses the icon. It never changes the mathematics."),
    Field("item", "Item", "text", section=_LABELS, advanced=True,
          help="The SKU or part number. A stage is one item at one location: a SKU-location."),
    Field("location", "Location", "text", section=_LABELS, advanced=True, help="A label to group and total by."),
    Field("region", "Region", "text", section=_LABELS, advanced=True, help="A label to group and total by."),
    Field("lead_time", "Lead time", unit="{periods}", default=0, minimum=0, symbol="T", section=_SUPPLY,
          help="Time from having all inputs to having stock."),
    Field("lead_time_std", "Lead time std. dev.", unit="{periods}", default=0, minimum=0, section=_SUPPLY,
          former_labels=("Lead time deviation",), help="The standard deviation of the lead time."),
    Field("cost_added", "Cost added", unit="{currency} a unit", default=0, minimum=0, section=_SUPPLY,
          help="What this stage adds to the value of one unit. For a bought part, its purchase price."),
    Field("price", "Price", unit="{currency} a unit", default=0, minimum=0, section=_DEMAND,
          help="What outside customers pay for one unit."),
    Field("holding_cost", "Holding cost", unit="{currency} a unit a {period}", minimum=0, symbol="h",
          blank="from its value", section=_SUPPLY,
          help="Cost of holding one unit for one period. Blank: unit value × holding rate / periods a year."),
    Field("backorder_cost", "Backorder cost", unit="{currency} a unit a {period}", default=0, minimum=0, symbol="b",
          section=_DEMAND, help="Cost of owing one unit for one period."),
    Field("demand_mean", "Mean demand", unit="units a {period}", minimum=0, symbol="μ", blank="none", section=_DEMAND,
          help="Average demand from customers outside the network. Any stage may have some."),
    Field("demand_std", "Demand standard deviation", unit="units a {period}", minimum=0, symbol="σ", section=_DEMAND,
          scaling="deviation", former_labels=("Demand deviation",),
          help="How much one period's outside demand varies around its mean, or around its forecast."),
    Field("demand_distribution", "Distribution", "distribution", default="normal", section=_DEMAND,
          help="The shape of one period's demand. Poisson and exponential need no standard deviation; "
               "'triangular 2 5 9', 'uniform 2 9' and 'table 0:0.5 4:0.5' need no mean either."),
    Field("order_size", "Units in an order", "distribution", blank="1", section=_DEMAND,
          help="With Poisson demand, orders may come in sizes: 'table 1:0.8 12:0.2'. Mean demand is still in units."),
    Field("service_level", "Service level", unit="%", default=0.95, above=0, below=1, section=_DEMAND,
          help="The service target for outside demand. Each model labels it with the measure that it keeps, most "
               "often the cycle service level. No finite stock gives 100%."),
    Field("max_service_time", "Maximum service time", unit="{periods}", minimum=0, symbol="s", section=_DEMAND,
          blank="0 with demand", former_labels=("Longest wait allowed",),
          help="How long this stage's customers will wait. Blank: 0 where there is outside demand, and no limit "
               "elsewhere."),
    Field("capacity", "Capacity", unit="units a {period}", minimum=0, blank="no limit", section=_SUPPLY,
          help="The most that the stage can start in one period."),
    Field("sourcing", "Sourcing", "choice", choices=("all", "any"), default="all", section=_SUPPLY,
          help="All: it needs every inbound link, as an assembly does. Any: they are alternative sources, weighted "
               "by each link's share."),
    Field("review_period", "Review period", "integer", unit="{periods}", default=1, minimum=1, maximum=10**6,
          symbol="R", section=_SUPPLY, help="The stage orders only every so many periods."),
    Field("base_stock", "Base stock", unit="units", minimum=0, symbol="B", section=_PLAN,
          help="The order-up-to level in force."),
    Field("service_time", "Service time", unit="{periods}", minimum=0, symbol="S", section=_PLAN,
          blank="the maximum, or 0", former_labels=("Quoted service time",),
          help="The time from an order to its delivery that the stage promises today. Blank: the maximum service "
               "time where there is outside demand, and 0 elsewhere."),
)

# Plugins that were written before these became shared may have fields of their own by the same names.
_LATER_STAGE_FIELDS = (
    Field("description", "Description", "text", section=_LABELS, advanced=True, help="The item, in words."),
    Field("unit_of_measure", "Unit of measure", "text", section=_LABELS, advanced=True,
          help="What the item is counted in, such as kg. Changing it converts nothing."),
    Field("lead_time_distribution", "Lead time distribution", "distribution", default="gamma", section=_SUPPLY,
          scaling="time", help="The shape of a random lead time. Each period's batch draws its own."),
    Field("yield_rate", "Yield", unit="%", default=1, minimum=0.001, maximum=1, section=_SUPPLY,
          help="The share of started units that turn out good. Orders are raised to allow for it."),
    Field("stocking", "Hold stock", "choice", choices=("optimised", "always", "never"), default="optimised",
          section="Restriction", help="Always: it delivers at once, from stock. Never: its service time is its "
                                      "whole replenishment time."),
    Field("fill_rate_target", "Fill rate target", unit="%", above=0, below=1, blank="service level", section=_DEMAND,
          help="The share of units to ship on time. It replaces the service level."),
    Field("unmet_demand", "Unmet demand", "choice", choices=("backorder", "lost"), default="backorder", section=_DEMAND,
          help="What becomes of outside demand that cannot be served when it is due."),
    Field("lost_sale_cost", "Lost sale cost", unit="{currency} a unit", default=0, minimum=0, section=_DEMAND,
          help="Cost of each unit of outside demand that is lost."),
    Field("policy", "Policy", "choice", choices_from="policies", blank="by its levels", section=_ORDERING,
          help="The rule by which the stage orders. Blank: the one that its levels imply."),
    Field("reorder_point", "Reorder point", unit="units", symbol="s", section=_ORDERING,
          help="An order is placed when the position is at or below this. Blank: today's safety stock, if that is "
               "entered, plus the mean demand over the lead time."),
    Field("order_up_to", "Order up to", unit="units", symbol="S", section=_ORDERING,
          help="The position after ordering."),
    Field("order_quantity", "Order quantity", unit="units", above=0, symbol="Q", section=_ORDERING, help="One lot."),
    Field("minimum_order", "Minimum order or MOQ", unit="units", default=0, minimum=0, section=_ORDERING,
          former_labels=("Minimum order",), help="The minimum order quantity. A smaller order is raised to this."),
    Field("order_multiple", "Order multiple or pack size", unit="units", default=0, minimum=0, section=_ORDERING,
          former_labels=("Order multiple",),
          help="Orders are rounded up to a multiple of this. 0 allows any quantity."),
    Field("order_cost", "Order cost", unit="{currency}", default=0, minimum=0, section=_ORDERING,
          help="For each order placed."),
    Field("on_hand", "On hand", unit="units", section=_TODAY, help="Stock here today. A negative number is a backlog."),
    Field("on_order", "On order", unit="units", minimum=0, section=_TODAY, help="Ordered, and not yet received."),
    Field("safety_stock", "Today's safety stock", unit="units", minimum=0, section=_TODAY,
          help="The safety stock that is held to now, for a plan to be compared with."),
    Field("sales_history", "Sales history", "series", unit="units", section=_DEMAND,
          help="Past outside demand, in its own period: 'weeks from 2026-01-05: 3 0 12'. Importing sales stores it."),
    Field("company_forecast", "Company's forecast", "series", unit="units", section=_DEMAND,
          help="The company's own forecasts, past and future, written like the sales history."),
)

_LINK_FIELDS = (
    Field("units", "Units needed", default=1, above=0, symbol="φ",
          help="Units of the source that go into one unit of the target."),
    Field("lead_time", "Transit time", unit="{periods}", default=0, minimum=0,
          help="Time that goods spend on the way."),
    Field("cost", "Freight", unit="{currency} a unit", default=0, minimum=0,
          help="Cost of moving one unit of the source."),
    Field("share", "Share", minimum=0, blank="equal",
          help="This source's weight, where the target's sourcing is 'any'. Blank shares divide what the others "
               "leave of 1."),
    Field("service_time", "Service time", unit="{periods}", minimum=0, symbol="S", blank="the source's",
          former_labels=("Quoted service time",),
          help="The delivery time in force for this customer, where it differs from the source's own."),
)

_SETTINGS = (
    Field("period", "Period", "choice", choices=tuple(PERIODS_IN_A_YEAR), default="day",
          help="The unit of every time and rate in the study."),
    Field("periods_per_year", "Periods a year", above=0, blank="by the period", scaling="time",
          help="Blank: 365 days, 52 weeks, 12 months, and so on."),
    Field("holding_rate", "Holding rate a year", unit="%", default=0.25, minimum=0,
          help="The cost of holding stock for a year, as a share of its value."),
    Field("currency", "Currency", "text", default="$", help="A sign or code to show. Changing it converts nothing."),
    Field("seed", "Random seed", "integer", default=0, minimum=0, advanced=True,
          help="The same seed gives the same random numbers."),
)
# fmt: on

_BY_SCOPE: dict[Scope, tuple[Field, ...]] = {
    "stage": _STAGE_FIELDS + _LATER_STAGE_FIELDS,
    "link": _LINK_FIELDS,
    "setting": _SETTINGS,
}
_STEPPED = ("lead_time", "service_time", "max_service_time")
SHARED_FIELDS: dict[Scope, dict[str, Field]] = {
    scope: {field.name: replace(field, shared=True, stepped=field.name in _STEPPED) for field in fields}
    for scope, fields in _BY_SCOPE.items()
}
LABEL_FIELDS = ("kind", "item", "location", "region", "description", "unit_of_measure")
# Records of how things stand, which are no instruction to a model. One that ignores them need not say so.
RECORD_FIELDS = ("on_hand", "on_order", "sales_history", "company_forecast")


def is_reserved(scope: Scope, name: str) -> bool:
    """Whether the name is a shared field's, and so may not be that of a plugin's own."""
    shared_later = scope == "stage" and any(field.name == name for field in _LATER_STAGE_FIELDS)
    return name in SHARED_FIELDS[scope] and not shared_later


def stage_field(
    name: str,
    *,
    required: bool = False,
    advanced: bool = False,
    formerly_own: bool = False,
    label: str = "",
    help: str = "",
) -> Field:
    """A shared stage field, for a model to list among its inputs. It may give a more exact `label` and `help`."""
    field = SHARED_FIELDS["stage"][name]
    if label:
        field = replace(field, label=label, former_labels=(field.label, *field.former_labels))
    return replace(field, required=required, advanced=advanced, formerly_own=formerly_own, help=help or field.help)


def link_field(name: str, *, required: bool = False, advanced: bool = False) -> Field:
    """A shared link field, for a model to list among its inputs."""
    return replace(SHARED_FIELDS["link"][name], required=required, advanced=advanced)
