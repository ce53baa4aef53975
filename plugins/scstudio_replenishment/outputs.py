"""What the model's result holds, and how it is shown."""

from dataclasses import replace

from scstudio.api import BarChart, Explanation, Headline, LineChart, Output, Overlay, TableView, WorkList

PARAMETERS = ("reorder_point", "order_quantity", "order_up_to", "safety_stock")
_MONEY, _A_YEAR, _FILL_RATE = "{currency}", "{currency} a year", "On-time fill rate"

# fmt: off
_METRICS = (
    Output("stock_value", "Stock value", unit=_MONEY,
           help="On hand on average, with parts that wait for others. Goods in transit are not counted."),
    Output("on_time_rate", _FILL_RATE, unit="%", help="The share of all outside demand that is shipped when due."),
    Output("policy_cost", "Cost of the policy", unit=_A_YEAR, help="Holding stock on hand, ordering and shortages."),
)
# Both tables have these.
_COLUMNS = (
    Output("name", "Stage"),
    Output("policy", "Policy"),
    Output("safety_stock", "Safety stock", unit="units",
           help="The reorder point, or the base stock, less the mean demand over the lead time, and at least 0."),
    Output("reorder_point", "Reorder point", unit="units", total="none",
           help="Order when stock on hand and on order, less all that is owed, is at or below this."),
    Output("order_quantity", "Order quantity", unit="units", total="none", help="The lot of a fixed-quantity policy."),
    Output("order_up_to", "Order up to", unit="units", total="none",
           help="The maximum: the highest that the position gets."),
    Output("stock_value", "Stock value", unit=_MONEY, help="On hand on average, with its parts that wait for others."),
    Output("on_time_rate", _FILL_RATE, unit="%", weight="outside_demand",
           help="The share of units shipped when due. A group's is that of its outside demand."),
)
_OF_BOTH = (
    *_COLUMNS,
    *(replace(each, name=f"current_{each.name}", label=f"{each.label} today", help="") for each in _COLUMNS[1:]),
    Output("stock_value_change", "Change in stock value", unit=_MONEY, help="The plan's, less today's."),
    Output("outside_demand", "Outside demand", unit="units a {period}"),
)
_OF_STAGES = (
    Output("average_on_hand", "Stock on hand", unit="units", help="On average."),
    Output("cycle_service_level", "Cycle service level", unit="%", weight="outside_demand",
           help="The share of periods that end with nothing overdue."),
    Output("promised_fill_rate", "Fill rate promised", unit="%", weight="outside_demand",
           help="The stage's fill rate target. Under the other objectives, the fill rate that the plan gives it."),
    Output("promised_service_level", "Cycle service level promised", unit="%", weight="outside_demand"),
    Output("shortfall", "Short of the target", unit="%", help="Where no level meets the target."),
    Output("policy_cost", "Cost of the policy", unit=_A_YEAR),
    Output("orders_a_year", "Orders a year", total="sum"),
    Output("mean_demand", "Mean demand", unit="units a {period}", total="none",
           help="From outside and from its customers, with their scrap."),
    Output("net_lead_time", "Net lead time", unit="{periods}",
           help="From an order to its arrival if suppliers are on time, less the stage's own service time."),
    Output("lead_time_demand", "Demand over the lead time", unit="units", total="none"),
    Output("supplier_delay", "Supplier's delay", unit="{periods}",
           help="How late its slowest supplier ships, on average over all units."),
    Output("waits_for", "Slowest supplier"),
    Output("method", "Method", help="Exact: from the distribution of demand. Simulated: tuned on simulated demand."),
)
_OF_RECOMMENDATIONS = (
    Output("item", "Item"),
    Output("location", "Location"),
    Output("excess", "Excess", unit="units", help="Stock on hand and on order, above the new maximum."),
    Output("shortage", "Shortage", unit="units", help="Stock on hand and on order, below the new reorder point."),
    Output("order_now", "Order now", unit="units", help="What the new policy would order today."),
)

OUTPUTS = (
    *(replace(each, today=f"current_{each.name}") for each in _METRICS),
    *(replace(each, name=f"current_{each.name}", label=f"{each.label} today") for each in _METRICS),
    Output("stock_value_change", "Change in stock value", unit=_MONEY, help="The plan's, less today's."),
    Output("policy_cost_change", "Change in cost", unit=_A_YEAR, help="The plan's, less today's."),
    Output("stock_value_at_todays_service", "Stock for today's service", unit=_MONEY,
           help="What the plan would need for today's fill rate, read from the chart of stock against service."),
    Output("mean_fill_rate", "Mean stage's fill rate", unit="%",
           help="Each stage with outside demand counts alike, however little it sells."),
    Output("shortage_price", "Price of a unit short", unit="{currency} a unit",
           help="The plan holds one more unit wherever that costs less than this for each late unit that it saves."),
    Output("targets_missed", "Targets out of reach"),
    Output("stages_passed_over", "Stages passed over", help="They have no demand, or their item has no cost."),
    *(replace(each, table="stages") for each in (*_OF_BOTH, *_OF_STAGES)),
    *(replace(each, table="recommendations") for each in (*_OF_BOTH, *_OF_RECOMMENDATIONS)),
    *(replace(each, table="curve") for each in _METRICS),
    Output("time", "Time", unit="{periods}"),
    Output("net_stock", "On hand, less backorders", unit="units"),
    Output("position", "Position", unit="units"),
    Output("reorder_level", "Reorder point", unit="units"),
)

_EXPLANATION = Explanation(
    sentences=(
        (
            "[method = no demand] Passed over, because no demand reaches it.",
            "[method = no cost] Passed over, because its item has no cost.",
            "[policy = base-stock, order_up_to = 0] Holds no stock: it orders only what it is asked for.",
            "[policy = base-stock] Replace what is taken, up to {order_up_to} on hand and on order.",
            "[policy = fixed-quantity] At or below {reorder_point} on hand and on order, order {order_quantity}.",
            "[policy = min-max] At or below {reorder_point} on hand and on order, order up to {order_up_to}.",
            "It keeps its {policy} policy.",
        ),
        (
            "[safety_stock > 0, net_lead_time > 0] That covers the {lead_time_demand} that it needs in a lead time of "
            "{net_lead_time}, with {safety_stock} of safety stock.",
            "[safety_stock > 0] Of that, {safety_stock:figure} is safety stock.",
            "[outside_demand = 0, lead_time_demand > 0] It needs {lead_time_demand} in a lead time of {net_lead_time}, "
            "and holds no safety stock, which does more good at its customers.",
            "[lead_time_demand > 0] It needs {lead_time_demand} in a lead time of {net_lead_time}, and no more.",
        ),
        "[supplier_delay > 0.05] The level allows for {waits_for} shipping {supplier_delay} late on average.",
        (
            "[shortfall > 0] It ships {on_time_rate} on time. No level here meets its target.",
            "It ships {on_time_rate} on time, where today's policy ships {current_on_time_rate}.",
            "It ships {on_time_rate} on time.",
        ),
    ),
    figures=("average_on_hand", "stock_value", "stock_value_change"),
    waits_for="waits_for",
)

# The result holds these, so that they come before its charts by location, item and label.
FIRST_CHARTS = (
    LineChart(title="Stock vs. service", table="curve", x="on_time_rate", y=("stock_value",), points="plans"),
    LineChart(title="Saw-tooth", x="time", y=("net_stock", "position", "reorder_level"), by_stage=True),
)
VIEWS = (
    Headline(metrics=("stock_value", "stock_value_change", "on_time_rate", "current_on_time_rate", "policy_cost")),
    WorkList(parameters=PARAMETERS, change="stock_value_change"),
    TableView(title="Plan by stage", sort_by="stock_value", flag="shortfall"),
    Overlay(marker="average_on_hand", color="stock_value", alert="shortfall",
            details=("reorder_point", "order_quantity", "order_up_to", "stock_value", "stock_value_change",
                     "on_time_rate")),
    _EXPLANATION,
)
# fmt: on


def chart_by(column: str, title: str, *, with_today: bool) -> BarChart:
    values = ("current_stock_value", "stock_value") if with_today else ("stock_value",)
    return BarChart(
        title=f"By {title}",
        table="recommendations",
        category=column,
        values=values,
        stacked=False,
        largest=10,
        totalled=True,
    )
