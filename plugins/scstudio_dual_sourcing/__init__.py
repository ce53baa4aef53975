"""Routes and two order-up-to levels for impatient customers (Rao, Scheller-Wolf and Tayur 2000)."""

from functools import partial

from scstudio import api
from scstudio.api import Field, Output, stage_field

SCSTUDIO_API = 1
COSTS = {
    "source_cost": "Purchase cost",
    "transport_cost": "Transport",
    "handling_cost": "Handling",
    "pipeline_cost": "Pipeline stock",
    "facility_stock_cost": "Stock at facilities",
    "dealer_stock_cost": "Stock at dealers",
    "shortage_cost": "Shortage penalties",
    "running_cost": "Running facilities",
}
_MONEY, _A_UNIT, _RATE = "{currency} a {period}", "{currency} a unit", "units a {period}"
_dealer = partial(Field, section="Outside demand", minimum=0)
_facility, _rate = partial(Field, section="Routing"), partial(Field, section="Freight rates", minimum=0)
_product = partial(Field, type="list", section="Products", minimum=0)
_ONLY = "Names of products, separated by commas. No others may pass here."
_FIGURES = (
    ("name", "Name", ""), ("product", "Product", ""), ("profit", "Profit", _MONEY), ("revenue", "Revenue", _MONEY),
    ("demand_captured", "Demand captured", "%"), ("expedited_share", "Share expedited", "%"),
    ("regular_source", "Regular source", ""), ("expedited_source", "Expedited source", ""),
    ("regular_cost", "Regular cost", _A_UNIT), ("expedited_cost", "Expedited cost", _A_UNIT),
    ("regular_lead_time", "Regular lead time", "{periods}"),
    ("expedited_lead_time", "Expedited lead time", "{periods}"),
    ("regular_level", "Regular order-up-to level", "units"),
    ("expedited_level", "Expedited order-up-to level", "units"),
    ("base_stock", "Base stock", "units"), ("average_on_hand", "Stock on hand", "units"),
    ("dealer_stock", "Stock at dealers", "units"), ("facility_stock", "Stock at facilities", "units"),
    ("pipeline_stock", "Pipeline stock", "units"), ("flow", "Flow", _RATE), ("holding_cost", "Holding cost", _MONEY),
    ("route", "Regular route", ""), ("share_of_best", "Share of the best profit", "%"),
    ("obstacle", "Why it is not possible", ""),
    *((name, label, _MONEY) for name, label in COSTS.items()),
)  # fmt: skip
_CYCLE_SERVICE_LEVEL = api.stage_field(
    "service_level",
    label="Cycle service level",
    help="At a facility: the share of periods that end with nothing overdue. A dealer's service follows from its "
    "profit.",
)

# fmt: off
MODEL = api.Model(
    id="dual-sourcing",
    title="Dual sourcing for dealers",
    question="By which routes should dealers be supplied, and when is the fast one worth its cost?",
    citation="U. Rao, A. Scheller-Wolf and S. Tayur, Development of a Rapid-Response Supply Chain at Caterpillar, "
             "Operations Research, 2000.",
    help_page=f"{__name__}:help.md",
    rank=30,
    topic="Choose sources and contracts",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    warm_up=f"{__name__}.levels:warm_up",
    stage_fields=(
        *map(stage_field, ("cost_added", "lead_time", "price", "demand_mean", "demand_std")),
        _dealer("lost_at_once", "Customers lost at once", former_labels=("Leave at once",),
                unit="%", default=0.6, maximum=1, symbol="β0",
                help="The share of new customers who leave when there is no stock."),
        _dealer("lost_per_period", "Customers lost each period", former_labels=("Leave each period",),
                unit="%", default=0.15, maximum=1, symbol="β1", scaling="chance",
                help="The share of waiting customers who give up in each further period."),
        stage_field("capacity"),
        _CYCLE_SERVICE_LEVEL,
        _facility("holds_stock", "Holds stock", "flag", default=True,
                  help="If not, goods only pass through, and the time before it adds to its customers' lead time."),
        _facility("facility_group", "Facility group", "text", former_labels=("Optional, with",),
                  blank="always open",
                  help="A name for facilities that could be closed together. The network is also solved without them."),
        _facility("running_cost", "Running cost", unit=_MONEY, default=0, minimum=0, advanced=True,
                  help="The cost of keeping the facility open."),
        _facility("products_handled", "Products handled", "text", former_labels=("Only for",),
                  blank="all products", advanced=True, help=_ONLY),
        _facility("required_for", "Required for products", "text", former_labels=("Required for",),
                  advanced=True,
                  help="Names of products, or 'all'. Each must pass through one of the stages that name it."),
        _dealer("product_demand", "Demand by product", "list", unit=_RATE, advanced=True, blank="by the mix",
                help="A mean for each product, in place of mean demand times the product mix."),
        _dealer("lost_sale_penalty", "Penalty for a lost sale", unit=_A_UNIT, default=0, advanced=True,
                help="On top of the lost margin. It raises the demand captured."),
        *(stage_field(name, advanced=True) for name in ("demand_distribution", "holding_cost", "backorder_cost")),
    ),
    link_fields=(
        Field("mode", "Mode", "text", help="A label, such as truckload. Draw a link for each mode."),
        api.link_field("lead_time"),
        api.link_field("cost"),
        _rate("weight_rate", "Freight by weight", former_labels=("By weight",),
              unit="{currency} per 100", default=0,
              help="For each 100 of weight, in the unit of the products' weights."),
        _rate("load_cost", "Cost of a full load", former_labels=("Truck or container",),
              unit="{currency}", default=0,
              help="Of a truck or container. A unit pays its part by weight or by volume, whichever runs out first."),
        _rate("load_weight", "Load weight limit", former_labels=("A load's weight",),
              blank="no limit", help="The most weight that one truck or container carries."),
        _rate("load_volume", "Load volume limit", former_labels=("A load's volume",),
              blank="no limit", help="The most volume that one truck or container holds."),
        Field("products_handled", "Products handled", "text", former_labels=("Only for",),
              blank="all products", advanced=True, help=_ONLY),
    ),
    settings=(
        Field("service_order", "Serve first", "choice", choices=("newest", "oldest"), default="newest",
              choice_labels=("Newest customers", "Oldest customers"),
              help="Which customers get scarce stock. New ones are usually the quicker to leave."),
        Field("compare", "Compare cases", "flag", default=True,
              help="Also solve each configuration of optional facilities, and demand 20% lower and higher."),
        Field("periods", "Periods to count", "integer", default=12_000, minimum=100, maximum=10**7, advanced=True,
              help="The length of the sample on which each dealer's levels are found, and of the one that measures "
                   "them."),
        Field("products", "Products", "text", section="Products", blank="one",
              help="Names, separated by commas. The lists below have a figure for each."),
        _product("product_cost", "Costs at the source", unit=_A_UNIT, blank="its cost added"),
        _product("product_price", "Prices", unit=_A_UNIT, blank="the dealer's"),
        _product("product_mix", "Product mix", blank="1 each", help="Multiplies each dealer's mean demand."),
        _product("product_weight", "Weights", help="Of one unit, for freight."),
        _product("product_volume", "Volumes", help="Of one unit, for freight."),
    ),
    unaffected_by=("base_stock", "sourcing", "share"),
    outputs=(
        Output("yearly_profit", "Profit", unit="{currency} a year"),
        *(Output(name, label, unit=unit, table=table) for name, label, unit in _FIGURES
          for table in ("", "stages", "plans", "products", "regions", "cases", "links")),
        Output("gain", "Change in profit", unit="{currency} a year", table="closures"),
        Output("name", "Cost", table="costs"),
        Output("amount", "Cost", unit=_MONEY, table="costs"),
        Output("unit_freight", "Freight", unit=_A_UNIT, table="links"),
    ),
    views=(
        api.Headline(metrics=("yearly_profit", "demand_captured", "expedited_share", "dealer_stock")),
        api.BarChart(title="Closing facilities", table="closures", values=("gain",)),
        api.HeatMap(title="Profit by level", x="regular_levels", y="expedited_levels", z="surface", points="chosen"),
        api.BarChart(title="Logistics costs", table="costs", values=("amount",)),
        api.TableView(title="Cases", table="cases"),
        api.TableView(title="By stage"),
        api.TableView(title="Orders", table="plans"),
        api.TableView(title="Products", table="products"),
        api.TableView(title="Regions", table="regions", sort_by="profit"),
        api.TableView(title="Routes", table="links", sort_by="flow"),
        api.Overlay(marker="average_on_hand", color="holding_cost", link_category="use",
                    details=("regular_source", "regular_level", "expedited_source", "expedited_level", "base_stock",
                             "demand_captured")),
        api.Explanation(
            sentences=(
                ("Orders up to {regular_level} in all from {regular_source}, which is cheapest and takes "
                 "{regular_lead_time}.",
                 "[flow < 0.0001] Next to no order passes through it.",
                 "[flow > 0, base_stock > 0] Orders up to {base_stock} in all, to pass on {flow}.",
                 "[flow > 0] Passes on {flow}, and holds no stock.",
                 "Has no stock planned: it is a source, or no route passes through it."),
                ("[expedited_share > 0.0005] Expedites {expedited_share} of its sales from {expedited_source} in "
                 "{expedited_lead_time}, to keep {expedited_level} or more on hand and on order.",
                 "[expedited_level > -1] Its faster route, from {expedited_source}, is hardly ever worth its cost."),
            ),
            figures=("demand_captured", "profit"),
        ),
    ),
    examples=(
        api.Example(name="work-tools", title="Work tools for 21 dealers",
                    question="Are new tool facilities worth building, or will the parts centres do?",
                    file=f"{__name__}:examples/work-tools.scstudy"),
    ),
)
# fmt: on


@api.hookimpl
def scstudio_models() -> list[api.Model]:
    return [MODEL]
