"""Strategic safety stock placement under guaranteed service times (Graves and Willems 2000)."""

from scstudio.api import (
    BarChart,
    CheckedBy,
    Comparison,
    Example,
    Field,
    Headline,
    Model,
    Output,
    Overlay,
    TableView,
    hookimpl,
    link_field,
    stage_field,
)

SCSTUDIO_API = 1
_A_YEAR = "{currency} a year"


def _column(name: str, label: str, unit: str, help: str) -> Output:
    return Output(name, label, unit=unit, help=help, table="stages")


# fmt: off
MODEL = Model(
    id="safety-stock",
    title="Safety stock placement",
    question="Where should safety stock be held, and how much, to keep delivery promises at least cost?",
    citation="S. C. Graves and S. P. Willems, Optimizing Strategic Safety Stock Placement in Supply Chains, "
             "Manufacturing & Service Operations Management 2(1), 2000, 68–83.",
    help_page=f"{__name__}:help.md",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    warm_up=f"{__name__}.solver:warm_up",
    stage_fields=(
        stage_field("lead_time"),
        stage_field("cost_added"),
        stage_field("demand_mean"),
        stage_field("demand_std"),
        stage_field("service_level"),
        stage_field("max_service_time"),
        Field("fixed_service_time", "Fixed service time", unit="{periods}", minimum=0, symbol="S", blank="optimised",
              section="Restriction", help="Makes the stage quote exactly this delivery time. 0 makes it deliver "
                                          "from stock."),
        stage_field("holding_cost", advanced=True),
        stage_field("demand_distribution", advanced=True),
        stage_field("sourcing", advanced=True),
    ),
    link_fields=(link_field("units"), link_field("lead_time"), link_field("cost"), link_field("share", advanced=True)),
    settings=(
        Field("time_step", "Time step", unit="{periods}", default=1, minimum=1e-6,
              help="Service times are whole steps, and lead times are rounded up to one. 0.5 allows half periods."),
        Field("time_limit", "Time limit", unit="seconds", default=60, minimum=0,
              help="Past this, the best plan so far is returned, with its gap to the lower bound."),
    ),
    # The plan in force is what this model replaces, and prices do not enter a holding cost.
    unaffected_by=("base_stock", "service_time", "price"),
    outputs=(
        Output("safety_stock_cost", "Safety stock cost", unit=_A_YEAR, help="The holding cost of all safety stock."),
        Output("lower_bound", "Lower bound", unit=_A_YEAR, help="No plan can cost less than this."),
        Output("gap", "Gap", unit="%", help="(cost − lower bound) / cost. Up to 1e-6, the plan is called optimal."),
        Output("saving", "Saved vs. stock everywhere", unit=_A_YEAR,
               help="Against a plan in which every stage holds stock and delivers at once, unless it is fixed."),
        Output("saving_fraction", "Saving, as a share", unit="%", help="Of the cost of stocking everywhere."),
        Output("stock_everywhere_cost", "Cost of stocking everywhere", unit=_A_YEAR),
        Output("stocking_stages", "Stages holding stock", help="How many stages hold safety stock."),
        Output("safety_stock_value", "Safety stock value", unit="{currency}", help="The money tied up in it."),
        Output("pipeline_stock_cost", "Pipeline stock cost", unit=_A_YEAR,
               help="The holding cost of goods in process and in transit. No placement changes it."),
        Output("total_cost", "Total holding cost", unit=_A_YEAR, help="Safety stock and pipeline stock."),
        _column("name", "Stage", "", ""),
        _column("safety_stock", "Safety stock", "units", "Average stock on hand: √τ times the pooled z σ."),
        _column("safety_stock_cost", "Safety stock cost", _A_YEAR, "Its holding cost."),
        _column("service_time", "Quotes", "{periods}", "S: the delivery time that the stage promises its customers."),
        _column("inbound_service_time", "Waits for inputs", "{periods}", "SI: until its last input has arrived."),
        _column("net_replenishment_time", "Stock covers", "{periods}",
                "The net replenishment time τ = SI + lead time − S."),
        _column("base_stock", "Base stock", "units",
                "The order-up-to level: τ periods of mean demand, plus safety stock."),
        _column("base_stock_cost", "Base stock cost", _A_YEAR,
                "The holding cost if the whole base stock stood on the shelf, as it would with no demand."),
        _column("pipeline_stock", "Pipeline stock", "units", "In process here, and in transit from here."),
        _column("pipeline_stock_cost", "Pipeline stock cost", _A_YEAR,
                "Goods in process are held at the mean of the inputs' and the output's holding cost."),
        _column("safety_stock_value", "Safety stock value", "{currency}", "Safety stock × unit value."),
        _column("unit_value", "Unit value", "{currency}", "Cost added here and upstream, with freight."),
        _column("mean_demand", "Mean demand", "units a {period}", "From outside and from its customers."),
        _column("service_level", "Service level", "%", "The share of periods in which stock is to cover demand."),
    ),
    checked_by=CheckedBy(
        model="simulation",
        comparisons=(
            Comparison(planned="service_level", simulated="stock_cover_rate", label="Service level", promise=True),
            Comparison(planned="safety_stock", simulated="average_on_hand"),
        ),
        note="The plan assumes that demand beyond its bound is expedited, so that every supplier delivers on time. "
             "Without expediting (the setting 'expedite'), a shortage upstream also delays customers.",
        switches=("expedite",),
    ),
    views=(
        Headline(metrics=("safety_stock_cost", "saving", "stocking_stages", "safety_stock_value",
                          "pipeline_stock_cost")),
        BarChart(title="Where the cost is", values=("safety_stock_cost",), largest=8),
        TableView(title="Plan by stage", sort_by="safety_stock_cost"),
        Overlay(marker="safety_stock", color="safety_stock_cost", caption="service_time", caption_prefix="quotes",
                details=("safety_stock", "safety_stock_cost", "service_time", "net_replenishment_time", "base_stock")),
    ),
    examples=(
        Example(name="kodak-camera", title="Kodak's digital camera",
                question="Should the factory or the distribution centre hold the finished cameras?",
                file=f"{__name__}:examples/kodak-camera.scstudy"),
        Example(name="power-tools", title="Cordless power tools",
                question="With parts shared among twelve products and three regions, where does stock do most good?",
                file=f"{__name__}:examples/power-tools.scstudy"),
    ),
)
# fmt: on


@hookimpl
def scstudio_models() -> list[Model]:
    return [MODEL]
