"""The simulation's figures and views."""

from scstudio.api import BarChart, Explanation, Histogram, LineChart, Output, Overlay, Playback, TableView

MARGIN = "_margin"
_A_YEAR, _RATE = "{currency} a year", "units a {period}"

# Name, label, unit and help. Each is reported by stage and in total, with a margin.
# fmt: off
_SERVICE = (
    ("on_time_rate", "On-time fill rate", "%", "The share of units shipped by their due date."),
    ("cycle_service_level", "Cycle service level", "%",
     "The share of periods that end with nothing overdue and no sale lost."),
    ("stock_cover_rate", "Cycle service level from stock", "%",
     "The share of periods that end with nothing overdue, no sale lost and nothing expedited. A stage that holds "
     "no stock also counts what its suppliers expedite for it."),
    ("stock_fill_rate", "Fill rate from stock", "%",
     "The share of units shipped on time without expediting, here or, if no stock is held here, upstream."),
    ("stockouts", "Stock-outs", "a year", "How often a shortage begins."),
    ("average_wait", "Mean wait", "{periods}", "From order to shipment, the service time included."),
    ("average_backorders", "Backorders", "units", "Overdue units, on average."),
    ("average_lost_sales", "Lost sales", _RATE, ""),
    ("average_demand", "Demand", _RATE, ""),
    ("average_shipped", "Shipped", _RATE, ""),
)
# At one stage this is either the on-time fill rate or zero, so no table shows it.
_AT_ONCE = (("fill_rate", "Shipped at once", "%", "The share of units shipped in the period of the order."),)
_STOCK = (
    ("average_on_hand", "Stock on hand", "units", "At the end of a period, on average."),
    ("average_in_process", "In process", "units", "Started and not finished."),
    ("average_in_transit", "In transit", "units", "Shipped from here and not arrived, or waiting for a truck."),
    ("average_parts_waiting", "Waiting at customers", "units", "Delivered, and waiting for other parts or capacity."),
    ("stock_value", "Stock value", "{currency}", "On hand, and waiting at customers."),
    ("pipeline_value", "Pipeline value", "{currency}", "In process and in transit."),
    ("turns", "Turns", "a year", "Shipments over stock on hand. In total: cost of sales over all stock, by value."),
    ("bullwhip", "Bullwhip", "", "The variance of its orders over that of its demand. In total: of the sources' "
                                 "orders over that of the end demand behind them."),
    ("average_expedited", "Expedited", _RATE, ""),
    ("average_scrapped", "Lost to yield", _RATE, ""),
)
COSTS = (
    ("material_cost", "Material", _A_YEAR, "Cost added at stages with no supplier."),
    ("production_cost", "Production", _A_YEAR, "Cost added at the other stages."),
    ("handling_cost", "Handling", _A_YEAR, ""),
    ("activity_cost", "Orders, running, expediting", _A_YEAR, ""),
    ("transport_cost", "Transport", _A_YEAR, "Freight and trucks, on inbound links."),
    ("holding_cost", "Holding cost", _A_YEAR, "On hand, and waiting at customers."),
    ("pipeline_cost", "Pipeline holding cost", _A_YEAR, "In transit, and in process at the mean of inputs and output."),
    ("backorder_cost", "Backorder cost", _A_YEAR, ""),
    ("lost_sale_cost", "Lost sale cost", _A_YEAR, "On top of the revenue that is missed."),
    ("late_penalties", "Late penalties", _A_YEAR, ""),
    ("returns_cost", "Returns", _A_YEAR, "Refunds, and the cost of taking goods back."),
)
_MONEY = (
    ("revenue", "Revenue", _A_YEAR, ""),
    *COSTS,
    ("credits", "Credits from suppliers", _A_YEAR, "For late deliveries and rejects."),
    ("total_cost", "Total cost", _A_YEAR, "Less credits."),
    ("profit", "Profit", _A_YEAR, ""),
)
_LINKS = (
    ("average_shipped", "Shipped", _RATE, ""),
    ("on_time_rate", "On-time fill rate", "%", "The share of units that the source shipped by their due date."),
    ("average_in_transit", "In transit", "units", ""),
    ("average_parts_waiting", "Waiting at the target", "units", ""),
    ("trucks", "Trucks", "a year", ""),
    ("truck_fill", "Truck fill", "%", ""),
    ("transport_cost", "Transport", _A_YEAR, ""),
)
# fmt: on

# What a rate is weighted by, in the total of a group of stages or links.
_WEIGHTS = {("stages", name): "average_demand" for name, _, unit, _ in _SERVICE + _AT_ONCE if unit == "%"}
_WEIGHTS |= {("stages", "average_wait"): "average_shipped"}
_WEIGHTS |= {("links", "on_time_rate"): "average_shipped", ("links", "truck_fill"): "trucks"}


def _estimates(rows: tuple[tuple[str, str, str, str], ...], table: str) -> list[Output]:
    return [
        Output(
            name, label, unit=unit, help=text, table=table, margin=name + MARGIN, weight=_WEIGHTS.get((table, name), "")
        )
        for name, label, unit, text in rows
    ]


def _names(rows: tuple[tuple[str, str, str, str], ...]) -> tuple[str, ...]:
    return ("name", *(row[0] for row in rows))


def _band(name: str) -> tuple[tuple[str, str]]:
    return ((f"{name}_low", f"{name}_high"),)


OUTPUTS = (
    *_estimates(_SERVICE + _AT_ONCE + _STOCK + _MONEY, ""),
    *_estimates(_SERVICE + _AT_ONCE + _STOCK + _MONEY, "stages"),
    *_estimates(_LINKS, "links"),
    Output("name", "Stage", table="stages"),
    Output("name", "Cost", table="costs"),
    Output("amount", "Amount", unit=_A_YEAR, table="costs", margin="amount" + MARGIN),
    Output("warm_up", "Warm-up", unit="{periods}"),
    Output("time", "Time", unit="{periods}"),
    Output("stage_time", "Time", unit="{periods}"),
    Output("stock_over_time", "Stock value", unit="{currency}"),
    Output("backorders_over_time", "Customer backorders", unit="units"),
    Output("stage_stock", "Net stock", unit="units"),
    Output("lateness", "Lateness", unit="{periods}"),
    Output("lateness_share", "Share of sales", unit="%"),
    Output("stock_value_sample", "Stock value", unit="{currency}"),
)

RATES = {output.name for output in OUTPUTS if output.unit == _RATE}
TIMES = {output.name for output in OUTPUTS if output.unit == "{periods}"}

HEADLINE = ("on_time_rate", "stock_value", "holding_cost", "average_wait")
VIEWS = (
    LineChart(title="Stock", x="time", y=("stock_over_time",), bands=_band("stock_over_time")),
    LineChart(title="Backorders", x="time", y=("backorders_over_time",), bands=_band("backorders_over_time")),
    LineChart(title="One stage", x="stage_time", y=("stage_stock",), bands=_band("stage_stock"), by_stage=True),
    BarChart(title="Costs", table="costs", values=("amount",), largest=len(COSTS)),
    Histogram(title="Lateness", values="lateness", weights="lateness_share"),
    Histogram(title="Spread", values="stock_value_sample"),
    TableView(title="Service", columns=_names(_SERVICE)),
    TableView(title="Stock", columns=_names(_STOCK), sort_by="stock_value"),
    TableView(title="Money", columns=_names(_MONEY), sort_by="total_cost"),
    TableView(title="Links", table="links"),
    TableView(title="Costs", table="costs", sort_by="amount"),
    Overlay(
        color="stock_value",
        caption="on_time_rate",
        caption_prefix="on time",
        details=("on_time_rate", "average_on_hand", "average_backorders", "bullwhip"),
    ),
    Explanation(
        sentences=(
            "In the simulation it ships {on_time_rate} of units on time, and holds {average_on_hand} on average.",
            "[average_backorders > 0.005] On average {average_backorders} are overdue.",
        ),
    ),
    Playback(time="stage_time", stock="played_stock", flow="played_flow"),
)
