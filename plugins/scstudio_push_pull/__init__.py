"""Producing and shipping in a two-stage push-pull chain (Ahn and Kaminsky 2005)."""

from functools import partial

from scstudio import api
from scstudio.api import Field, Output, stage_field

SCSTUDIO_API = 1
METHODS = {
    "optimal": "Optimal",
    "capped": "Capped shipments",
    "best-capped": "Capped, best size",
    "heuristic": "Simple rule",
    "per-unit": "Freight per unit",
}
COSTS = {
    "shipping_cost": "Shipping",
    "first_holding_cost": "Stock at the first stage",
    "second_holding_cost": "Stock at the second stage",
    "waiting_cost": "Orders waiting",
}
_COST = "{currency} a {period}"
_stage, _method, _rule = (partial(Output, table=table) for table in ("stages", "methods", "rule"))
_heuristic = partial(Field, section="The simple rule", advanced=True)

# fmt: off
MODEL = api.Model(
    id="push-pull",
    title="Push-pull shipping",
    question="When each shipment has a fixed cost, when should the first plant produce, and when should it ship?",
    citation="H.-S. Ahn and P. Kaminsky, Production and Distribution Policy in a Two-Stage Stochastic Push-Pull "
             "Supply Chain, IIE Transactions, 2005.",
    help_page=f"{__name__}:help.md",
    rank=60,
    one_chain="two plants that make one product",
    topic="Plan production and capacity",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    warm_up=f"{__name__}.policies:warm_up",
    stage_fields=(
        stage_field("capacity", required=True),
        *map(stage_field, ("holding_cost", "demand_mean", "backorder_cost")),
        *(stage_field(name, advanced=True) for name in ("cost_added", "demand_distribution")),
    ),
    link_fields=(
        Field("shipment_cost", "Cost of a shipment", unit="{currency}", minimum=0, symbol="K", required=True,
              help="The fixed cost of sending one shipment, whatever its size."),
        api.link_field("cost"),
        api.link_field("units", advanced=True),
    ),
    settings=(
        Field("method", "Method", "choice", choices=tuple(METHODS), choice_labels=tuple(METHODS.values()),
              default="optimal", help="The policy to show. It is compared with all the others."),
        Field("shipment_size", "Largest shipment", "integer", unit="units", minimum=1, symbol="Q", blank="by formula",
              help="For capped shipments and the simple rule."),
        _heuristic("production_trigger", "Produce below", "integer", unit="units", symbol="L", blank="by formula",
                   help="Produce while the second stage's stock less waiting orders is below this."),
        _heuristic("order_urgency", "Weight of a waiting order", minimum=0, symbol="α", blank="by formula",
                   help="Ship once the first stage's stock, plus this for each waiting order, fills a shipment."),
        Field("unit_shipping_cost", "Freight rate per unit", former_labels=("Price by the unit",),
              unit="{currency} a unit", minimum=0, advanced=True,
              blank="cost ÷ best size", help="What a carrier would charge in place of the cost of a shipment."),
    ),
    unaffected_by=("base_stock", "price", "sourcing", "share"),
    outputs=(
        Output("cost", "Average cost", unit=_COST),
        Output("cost_lower_bound", "Lower bound on cost", unit=_COST, help="Proved, over the states considered."),
        Output("cost_upper_bound", "Upper bound on cost", unit=_COST, help="Proved, over the states considered."),
        Output("optimal_cost", "Optimal cost", unit=_COST),
        Output("excess", "Above the optimum", unit="%", negative_label="Saved by this tariff"),
        Output("shipment_size", "Largest shipment", unit="units", help="Where there is no cap, the mean shipment."),
        Output("mean_shipment", "Mean shipment", unit="units"),
        Output("average_wait", "Mean wait", unit="{periods}"),
        Output("edge_probability", "Time at the model's limits", unit="%",
               help="With the most stock or waiting orders that the model considers. It should be almost none."),
        Output("states", "States considered"),
        *(Output(name, label, unit=_COST, table=table) for name, label in COSTS.items() for table in ("", "methods")),
        _stage("name", "Stage"),
        _stage("average_on_hand", "Stock on hand", unit="units"),
        _stage("holding_cost", "Holding cost", unit=_COST),
        _stage("utilisation", "Utilisation", unit="%"),
        _stage("mode", "Mode", help="Push makes to stock, and pull only for orders that have arrived."),
        _method("name", "Method"),
        _method("cost", "Cost", unit=_COST),
        _method("excess", "Above the optimum", unit="%"),
        _method("shipment_size", "Largest shipment", unit="units"),
        _method("mean_shipment", "Mean shipment", unit="units"),
        _rule("orders", "Orders waiting"),
        _rule("ship_from", "Ship once there are", unit="units", help="With the second stage empty."),
        _rule("ship_at_most", "Ship at most", unit="units"),
        _rule("produce_up_to", "Produce up to", unit="units", help="With the second stage empty."),
        Output("push_pull", "Push-pull boundary", table="links"),
        Output("size", "Largest shipment", unit="units", table="sizes"),
        Output("cost", "Average cost", unit=_COST, table="sizes"),
        Output("first_stock", "Stock at the first stage", unit="units"),
        Output("second_stock", "Stock at the second stage", unit="units"),
        Output("orders", "Orders waiting"),
        Output("shipments", "Shipped", unit="units"),
    ),
    views=(
        api.Headline(metrics=("cost", "excess", "mean_shipment", "average_wait")),
        api.HeatMap(title="Policy", x="first_stock", y="orders", z="actions", layers="second_stock",
                    categories=("wait", "produce", "ship", "ship and produce")),
        api.HeatMap(title="Shipments", x="first_stock", y="orders", z="shipments"),
        api.LineChart(title="Cost vs. shipment size", table="sizes", x="size", y=("cost",)),
        api.BarChart(title="Costs", table="methods", values=tuple(COSTS)),
        api.TableView(title="Methods compared", table="methods"),
        api.TableView(title="Thresholds", table="rule"),
        api.TableView(title="By stage"),
        api.TableView(title="Push-pull boundary", table="links"),
        api.Overlay(marker="average_on_hand", color="holding_cost", details=("utilisation",),
                    link_boundary="push_pull"),
        api.Explanation(
            sentences=(
                ("[mode = push] Makes parts ahead of orders, and holds {average_on_hand} on average while it builds up "
                 "each shipment.",
                 "Finishes a part only for an order, and holds {average_on_hand} on average from the last shipment."),
                "It is busy {utilisation} of the time.",
            ),
            figures=("holding_cost",),
        ),
    ),
    examples=(
        api.Example(name="parts-and-assembly", title="Parts shipped to assembly",
                    question="How much does a simple shipping rule lose against the best policy?",
                    file=f"{__name__}:examples/parts-and-assembly.scstudy"),
        api.Example(name="surprising-policy", title="A surprising policy",
                    question="Can it be right to produce when there is more stock, and to stop when there is less?",
                    file=f"{__name__}:examples/surprising-policy.scstudy"),
    ),
)
# fmt: on


@api.hookimpl
def scstudio_models() -> list[api.Model]:
    return [MODEL]
