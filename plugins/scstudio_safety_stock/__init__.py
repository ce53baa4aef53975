"""Strategic safety stock placement under guaranteed service times (Graves and Willems 2000)."""

from scstudio.api import (
    BarChart,
    CheckedBy,
    Comparison,
    Example,
    Explanation,
    Field,
    Headline,
    LineChart,
    Model,
    Output,
    Overlay,
    StageAction,
    TableView,
    hookimpl,
    link_field,
    stage_field,
)

SCSTUDIO_API = 1
LOT_FIELDS = ("minimum_order", "order_multiple", "order_quantity")
_A_YEAR = "{currency} a year"
_IN_FORCE = "Under the base stocks and service times in force."
_DEMAND, _WHAT_IF = "Outside demand", "What if"


def _column(name: str, label: str, unit: str, help: str) -> Output:
    return Output(name, label, unit=unit, help=help, table="stages", weight="mean_demand" if unit == "%" else "")


# fmt: off
_STAGE, _BASE = ("name", "Stage", ""), ("base_stock", "Base stock", "units")
_OTHER_TABLES = {
    "lead_times": (("name", "Stage or link", ""), ("lead_time", "Lead time", "{periods}"),
                   ("safety_saving", "Safety stock saved", _A_YEAR), ("pipeline_saving", "Pipeline saved", _A_YEAR),
                   ("saving", "Saving", _A_YEAR), ("searched", "Optimised afresh", "")),
    "service_curve": (("service_time", "Service time to customers", "{periods}"),
                      ("safety_stock_cost", "Safety stock cost", _A_YEAR)),
    "customers": (_STAGE, ("service_time", "Service time", "{periods}"), ("safety_stock", "Stock set aside", "units")),
    "phases": (_STAGE, ("safety_stock", "Safety stock", "units"), _BASE),
    "unguaranteed": (_STAGE, _BASE, ("average_on_hand", "Stock on hand", "units")),
}

_HOLDS = "Holds {safety_stock} to cover {net_replenishment_time}"
_BOTH_TIMES = "{inbound_service_time:figure} waiting for {waits_for}, and {own_time:figure} of its own"
_ALLOWED = "less the {service_time:figure} in which it promises to deliver"
_EXPLANATION = Explanation(
    sentences=(
        (
            "[mean_demand = 0, safety_stock = 0] Holds no stock, because no demand reaches it.",
            "[safety_stock = 0, net_replenishment_time > 0] Needs no safety stock: its base stock of {base_stock} "
            "covers the demand of {net_replenishment_time}.",
            "[safety_stock = 0, service_time = 0] Holds no safety stock, because it is resupplied at once.",
            f"[safety_stock = 0] Holds no safety stock. It delivers to order in {{service_time}}: {_BOTH_TIMES}.",
            "[safety_stock = 0] Holds no safety stock. It delivers to order in {service_time}.",
            "[net_replenishment_time = 0] Holds {safety_stock}, for customers that get a shorter service time than "
            "its {service_time}, or against its own uncertain supply.",
            f"[service_time = 0, own_time = 0] {_HOLDS} of waiting for delivery from {{waits_for}}.",
            f"[service_time = 0] {_HOLDS}: {_BOTH_TIMES}.",
            f"[service_time = 0] {_HOLDS}, which is how long it takes to replenish.",
            f"{_HOLDS}: {_BOTH_TIMES}, {_ALLOWED}.",
            f"{_HOLDS}: {{own_time:figure}} of its own, {_ALLOWED}.",
        ),
        "Today it holds {current_safety_stock}.",
    ),
    figures=("base_stock", "safety_stock_cost"),
    waits_for="waits_for",
    path_ends_at="net_replenishment_time",
)

MODEL = Model(
    id="safety-stock",
    title="Safety stock placement",
    question="Where should safety stock be held, and how much, to keep delivery promises at least cost?",
    citation="S. C. Graves and S. P. Willems, Optimizing Strategic Safety Stock Placement in Supply Chains, "
             "Manufacturing & Service Operations Management 2(1), 2000, 68–83.",
    help_page=f"{__name__}:help.md",
    rank=5,
    topic="Set stock levels",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    warm_up=f"{__name__}.solver:warm_up",
    runs_uncompiled=f"{__name__}.solver:is_small",
    stage_fields=(
        stage_field("lead_time"),
        stage_field("cost_added"),
        stage_field("demand_mean"),
        stage_field("demand_std"),
        stage_field("service_level", label="Cycle service level",
                    help="The share of periods that are to end with no outside demand overdue. It must be below 100%."),
        stage_field("max_service_time"),
        Field("fixed_service_time", "Fixed service time", unit="{periods}", minimum=0, symbol="S", blank="optimised",
              section="Restriction", stepped=True,
              help="Makes the stage promise exactly this delivery time. 0 makes it deliver from stock."),
        stage_field("stocking", formerly_own=True),
        Field("quotes_by_customer", "Service time by customer", "flag", default=False, section="Restriction",
              advanced=True, former_labels=("Quotes by customer",),
              help="Each customer may get its own service time, from stock that is set aside for it."),
        *(stage_field(name, advanced=True) for name in ("lead_time_std", "review_period", "capacity", "yield_rate")),
        stage_field("fill_rate_target", advanced=True, formerly_own=True),
        Field("demand_bound", "Demand bound", "choice", choices=("normal", "poisson", "gamma"), default="normal",
              choice_labels=("Normal", "Poisson", "Gamma"), section=_DEMAND, advanced=True,
              help="The distribution by which stock is sized. Poisson suits a slow mover, and gamma a lumpy one."),
        Field("phase_means", "Mean demand by phase", "list", unit="units a {period}", minimum=0, section=_DEMAND,
              advanced=True, help="One figure for each of the lengths of phases, in the model settings."),
        Field("phase_deviations", "Demand std. dev. by phase", "list", unit="units a {period}", minimum=0,
              section=_DEMAND, blank="follows the mean", advanced=True, scaling="deviation",
              former_labels=("Deviation by phase",), help="The standard deviation of demand in each phase."),
        *(stage_field(name, advanced=True) for name in ("base_stock", "service_time", "safety_stock", "reorder_point")),
        stage_field("holding_cost", advanced=True),
        stage_field("demand_distribution", advanced=True),
        stage_field("sourcing", advanced=True),
    ),
    link_fields=(
        *map(link_field, ("units", "lead_time", "cost")),
        *(link_field(name, advanced=True) for name in ("share", "service_time")),
        Field("max_service_time", "Maximum service time", unit="{periods}", minimum=0, blank="the source's",
              former_labels=("Longest wait allowed",), advanced=True, stepped=True,
              help="This customer gets its own service time, of at most this."),
    ),
    settings=(
        Field("time_step", "Time step", unit="{periods}", default=1, minimum=1e-6,
              help="Service times are whole steps, and lead times are rounded up to one. 0.5 allows half periods."),
        Field("time_limit", "Time limit", unit="seconds", default=60, minimum=0,
              help="Past this, the best plan so far is returned, with its gap to the lower bound."),
        Field("pooling_exponent", "Pooling exponent", default=2, minimum=1, maximum=8, symbol="p",
              help="2 takes customers' demands as independent, and 1 as peaking together."),
        Field("phase_lengths", "Lengths of phases", "list", unit="{periods}", minimum=1e-6, blank="steady demand",
              help="For demand that changes, such as '90 180 60' for launch, maturity and decline."),
        Field("rank_lead_times", "Rank lead times", "flag", default=False, section=_WHAT_IF,
              help="What it is worth a year to cut each lead time."),
        Field("lead_time_cut", "Cut each by", unit="{periods}", default=1, above=0, section=_WHAT_IF,
              help="For the ranking of lead times."),
        Field("service_curve", "Cost vs. service time", "flag", default=False, section=_WHAT_IF,
              former_labels=("Cost by promise",), help="The cost of each service time that customers could be given."),
        Field("price_guarantee", "Cost of guaranteed service", "flag", default=False, section=_WHAT_IF,
              former_labels=("Price the guarantee",),
              help="For one line of stages: what it costs that internal stages keep promises too."),
    ),
    unaffected_by=("price", *LOT_FIELDS),  # lots get a notice of their own
    outputs=(
        Output("safety_stock_cost", "Safety stock cost", unit=_A_YEAR, today="current_cost",
               help="The holding cost of all safety stock."),
        Output("lower_bound", "Lower bound", unit=_A_YEAR, help="No plan can cost less than this."),
        Output("gap", "Gap", unit="%", help="(cost − lower bound) / cost. Up to 1e-6, the plan is called optimal."),
        Output("saving", "Saved vs. stock everywhere", unit=_A_YEAR,
               negative_label="Extra cost vs. stock everywhere",
               help="Against a plan in which every stage holds stock and delivers at once, unless it is fixed."),
        Output("saving_fraction", "Saving, as a share", unit="%", help="Of the cost of stocking everywhere."),
        Output("stock_everywhere_cost", "Cost of stocking everywhere", unit=_A_YEAR),
        Output("stocking_stages", "Stages holding stock", help="How many stages hold safety stock."),
        Output("safety_stock_value", "Safety stock value", unit="{currency}", help="The money tied up in it."),
        Output("pipeline_stock_cost", "Pipeline stock cost", unit=_A_YEAR,
               help="The holding cost of goods in process and in transit. No placement changes it."),
        Output("total_cost", "Total holding cost", unit=_A_YEAR, help="Safety, cycle and pipeline stock."),
        Output("cycle_stock_cost", "Cycle stock cost", unit=_A_YEAR, help="What ordering only at reviews adds."),
        Output("restriction_cost", "Cost of the restrictions", unit=_A_YEAR,
               help="Against the best plan with no fixed service time, and no stage that must or may not hold stock."),
        Output("unguaranteed_cost", "Cost without guarantees", unit=_A_YEAR,
               help="If only the last stage had to keep a promise."),
        Output("guarantee_cost", "Cost of guaranteed service", unit=_A_YEAR),
        Output("guarantee_excess", "Guarantees add", unit="%"),
        *(Output("current_cost", "Current plan's cost", unit=_A_YEAR, table=table, help=_IN_FORCE)
          for table in ("", "stages")),
        Output("saving_vs_current", "Saved vs. current plan", unit=_A_YEAR, help=_IN_FORCE,
               negative_label="Extra cost vs. current plan"),
        _column("saving_vs_current", "Saved vs. current plan", _A_YEAR, "Below 0, the new plan costs more here."),
        _column("current_safety_stock", "Current safety stock", "units", "Under the plan in force."),
        _column("average_on_hand", "Stock on hand", "units", "Safety and cycle stock, at the usual demand."),
        _column("fill_rate_target", "Fill rate target", "%", "The share of units to be shipped on time."),
        *(Output(name, label, unit=unit, table=table) for table, columns in _OTHER_TABLES.items()
          for name, label, unit in columns),
        _column("name", "Stage", "", ""),
        _column("safety_stock", "Safety stock", "units", "Average stock on hand: √τ times the pooled z σ."),
        _column("safety_stock_cost", "Safety stock cost", _A_YEAR, "Its holding cost."),
        _column("service_time", "Service time", "{periods}", "S: the delivery time that the stage promises."),
        _column("inbound_service_time", "Inbound service time", "{periods}", "SI: the wait for its last input."),
        _column("net_replenishment_time", "Net replenishment time", "{periods}",
                "τ = SI + lead time − S: the periods of demand that its stock must cover."),
        _column("own_time", "Own time", "{periods}", "Its lead time, and the longest wait for its next review."),
        _column("waits_for", "Waits for", "", "The supplier whose delivery, with its transit time, arrives last."),
        _column("base_stock", "Base stock", "units",
                "The order-up-to level: τ periods of mean demand, plus safety stock."),
        _column("base_stock_cost", "Base stock cost", _A_YEAR,
                "The holding cost if the whole base stock stood on the shelf, as it would with no demand."),
        _column("pipeline_stock", "Pipeline stock", "units", "In process here, and in transit from here."),
        _column("pipeline_stock_cost", "Pipeline stock cost", _A_YEAR,
                "Goods in process are held at the mean of the inputs' and the output's holding cost."),
        _column("safety_stock_value", "Safety stock value", "{currency}", "Safety stock × unit value."),
        _column("unit_value", "Unit value", "{currency}", "Cost added here and upstream, with freight."),
        _column("mean_demand", "Mean demand", "units a {period}", "From outside and its customers, with their scrap."),
        _column("service_level", "Cycle service level", "%", "The share of periods in which stock is to cover demand."),
    ),
    checked_by=CheckedBy(
        model="simulation",
        comparisons=(
            Comparison(planned="service_level", simulated="stock_cover_rate", label="Cycle service level",
                       promise=True),
            Comparison(planned="fill_rate_target", simulated="stock_fill_rate", label="Fill rate", promise=True),
            Comparison(planned="average_on_hand", simulated="average_on_hand"),
        ),
        note="The plan assumes that demand beyond its bound is expedited, so that every supplier delivers on time. "
             "Without expediting (expedite), a shortage upstream also delays customers.",
        switches=("expedite",),
        cost=("safety_stock_cost", "holding_cost"),
        settings=(("time_step", "simulation_step"),),
    ),
    views=(
        Headline(metrics=("safety_stock_cost", "saving_vs_current", "restriction_cost", "guarantee_excess", "saving",
                          "stocking_stages", "safety_stock_value", "pipeline_stock_cost")),
        BarChart(title="Where the cost is", values=("safety_stock_cost",), largest=8),
        BarChart(title="Worth cutting", table="lead_times", values=("safety_saving", "pipeline_saving"), largest=8),
        LineChart(title="Cost vs. service time", table="service_curve", x="service_time", y=("safety_stock_cost",)),
        TableView(title="Plan by stage", sort_by="safety_stock_cost"),
        TableView(title="Lead times", table="lead_times", sort_by="saving"),
        TableView(title="By customer", table="customers"),
        TableView(title="By phase", table="phases"),
        TableView(title="Without guarantees", table="unguaranteed"),
        Overlay(marker="safety_stock", color="safety_stock_cost", caption="service_time",
                caption_prefix="service time",
                details=("safety_stock", "safety_stock_cost", "service_time", "net_replenishment_time", "base_stock")),
        _EXPLANATION,
    ),
    stage_actions=(
        StageAction(label="Hold stock here", field="stocking", value="always"),
        StageAction(label="Never hold stock here", field="stocking", value="never"),
        StageAction(label="Let the model choose", field="stocking", value=None),
    ),
    examples=(
        Example(name="kodak-camera", title="Kodak's digital camera",
                question="Should the factory or the distribution centre hold the finished cameras?",
                file=f"{__name__}:examples/kodak-camera.scstudy"),
        Example(name="service-parts", title="Service parts",
                question="What does today's plan lose, and what do reviews, capacity, slow movers and phases change?",
                file=f"{__name__}:examples/service-parts.scstudy"),
        Example(name="power-tools", title="Cordless power tools",
                question="With parts shared among twelve products and three regions, where does stock do most good?",
                file=f"{__name__}:examples/power-tools.scstudy"),
    ),
)
# fmt: on


@hookimpl
def scstudio_models() -> list[Model]:
    return [MODEL]
