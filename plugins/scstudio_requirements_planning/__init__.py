"""How forecast revisions pass through production plans (Graves, Kletter and Hetzel 1998)."""

from functools import partial

from scstudio import api
from scstudio.api import Field, Output, stage_field

SCSTUDIO_API = 1
PLAN_RULES = {
    "chase": "Chase",
    "frozen": "Frozen zone",
    "level": "Level",
    "optimal": "Optimal smoothing",
    "given": "Given weights",
}
_RATE, _YEARLY, _TUNING = "units a {period}", "{currency} a year", "Cost of variability"
_forecast, _planning = partial(Field, section="Forecast revisions"), partial(Field, section="Planning")
_stage = partial(Output, table="stages")
_CYCLE_SERVICE_LEVEL = api.stage_field(
    "service_level",
    label="Cycle service level",
    help="The share of periods that end with no backorder, and in which the surge capacity suffices. It applies at"
    " every stage.",
)

# fmt: off
MODEL = api.Model(
    id="requirements-planning",
    title="Requirements planning",
    question="As forecasts are revised, how much safety stock and surge capacity does each stage need?",
    citation="S. C. Graves, D. B. Kletter and W. B. Hetzel, A Dynamic Model for Requirements Planning with "
             "Application to Supply Chain Optimization, Operations Research 46(3), 1998.",
    rank=40,
    topic="Study demand and test a plan",
    solver=f"{__name__}.solver:solve",
    help_page=f"{__name__}:help.md",
    check=f"{__name__}.checks:check",
    warm_up=f"{__name__}.monte_carlo:warm_up",
    runs_uncompiled=f"{__name__}.solver:needs_no_kernel",
    stage_fields=(
        *map(stage_field, ("lead_time", "cost_added", "demand_mean", "demand_std")),
        _CYCLE_SERVICE_LEVEL,
        _forecast("revision_std", "Revision std. devs.", "list", former_labels=("Revision deviations",),
                  unit="units", minimum=0, symbol="σ",
                  scaling="by-period", blank="demand std. dev.",
                  help="The standard deviation of one period's change to the forecast: for this period, the next, and "
                       "so on to the horizon."),
        _forecast("revision_covariance", "Revision covariance", "table", symbol="Σ", advanced=True,
                  scaling="by-period",
                  help="In place of the standard deviations, where revisions move together. End each row with ';'."),
        _forecast("forecast_history", "Forecast history", "table", unit="units", advanced=True,
                  scaling="by-period",
                  help="In place of the standard deviations. A row for each past period, oldest first: its demand, "
                       "then the forecasts made in it for 1, 2, … periods ahead. End each row with ';'."),
        _planning("plan_rule", "Planning rule", "choice", choices=tuple(PLAN_RULES),
                  choice_labels=tuple(PLAN_RULES.values()),
                  default="chase", help="How a forecast revision is spread over the production plan."),
        _planning("frozen_periods", "Frozen zone", "integer", unit="{periods}", minimum=0,
                  help="For the frozen rule: so many periods of the plan, from this one on, never change."),
        Field("inventory_weight", "Stock variability weight", former_labels=("Weight on stock swings",),
              default=1, minimum=0, section=_TUNING,
              help="How much varying stock costs, relative to the order variability weight."),
        Field("order_weight", "Order variability weight", former_labels=("Weight on order swings",),
              default=1, minimum=0, section=_TUNING,
              help="How much varying orders or production cost, relative to the stock variability weight."),
        _planning("stock_limit", "Safety stock limit", unit="units", minimum=0, blank="none",
                  help="In place of the planning rule: the smoothest plan that needs no more safety stock than this."),
        _planning("plan_weights", "Given weights", "table", minimum=-100, maximum=100, symbol="W", advanced=True,
                  scaling="by-period",
                  help="Row i, column j: the share of a revision for j periods ahead that is made i periods ahead. "
                       "Each column sums to 1."),
        _planning("production_interval", "Production interval", "integer", former_labels=("Produces every",),
                  unit="{periods}", default=1, minimum=1,
                  advanced=True, help="The plan can change only in periods so far apart."),
        _planning("release_rule", "Release rule", "choice", former_labels=("Starts",),
                  choices=("push", "pull"), choice_labels=("Push", "Pull"), default="push", advanced=True,
                  help="Push starts what is planned a lead time ahead. Pull replaces what is finished now."),
        _planning("charted", "Chart this stage", "flag", default=False,
                  help="Show its weights and frontier, and not those of the stage with the most stock by value."),
        stage_field("yield_rate", advanced=True, formerly_own=True),
        *(stage_field(name, advanced=True) for name in ("capacity", "holding_cost", "demand_distribution", "sourcing")),
    ),
    link_fields=(*map(api.link_field, ("units", "lead_time", "cost")), api.link_field("share", advanced=True)),
    settings=(
        Field("horizon", "Horizon", "integer", unit="{periods}", minimum=0, symbol="H", blank="automatic",
              help="How far ahead forecasts and plans reach. Blank: as far as the forecasts and lead times need."),
        Field("history_correlation", "Estimate correlations", "flag", default=True, advanced=True,
              help="From a forecast history, estimate how revisions move together, and not just their sizes."),
        Field("simulate", "Simulate as well", "flag", default=False,
              help="Play the system with random demand, and set the outcome beside the theory."),
        Field("limit_capacity", "Simulate capacity limits", "flag", default=False,
              help="In the simulation, starts beyond a stage's capacity wait."),
        Field("limit_material", "Simulate material limits", "flag", default=False,
              help="In the simulation, starts wait for inputs that a supplier does not have."),
        Field("periods", "Periods to count", "integer", default=1000, minimum=1, maximum=10**10, advanced=True,
              help="The length of each replication, after its warm-up."),
        Field("replications", "Replications", "integer", default=10, minimum=1, maximum=100_000, advanced=True,
              help="Independent runs. Four times as many halve the confidence intervals."),
    ),
    unaffected_by=("base_stock", "price"),
    outputs=(
        Output("safety_stock_cost", "Safety stock cost", unit=_YEARLY, help="The holding cost of all safety stock."),
        Output("safety_stock_value", "Safety stock value", unit="{currency}"),
        Output("largest_surge", "Largest surge", unit="%", help="The most capacity that a stage needs above its mean."),
        Output("horizon", "Horizon", unit="{periods}"),
        _stage("name", "Stage"),
        _stage("rule", "Planning rule"),
        _stage("safety_stock", "Safety stock", unit="units"),
        _stage("safety_stock_cost", "Safety stock cost", unit=_YEARLY),
        _stage("cycle_stock", "Cycle stock", unit="units", help="From producing only every so many periods."),
        _stage("mean_starts", "Mean starts", unit=_RATE, help="With yield losses here and downstream."),
        _stage("surge_capacity", "Surge capacity", unit=_RATE, help="Enough starts for the cycle service level."),
        _stage("surge", "Surge above mean", unit="%"),
        _stage("over_capacity", "Capacity short", unit=_RATE, help="Surge capacity less the capacity entered."),
        _stage("service_level", "Cycle service level", unit="%"),
        _stage("demand_variance", "Requirements variance", help="Of what the stage is asked for in a period."),
        _stage("production_variance", "Production variance", help="Of one period's output."),
        _stage("production_change_variance", "Variance of production changes",
               help="Of the change from one period's output to the next."),
        _stage("inventory_variance", "Stock variance"),
        _stage("plan_instability", "Plan revision", unit="units", total="none",
               help="Stability: the root of the summed variances of one period's changes to the plan."),
        _stage("amplification", "Production variance vs. requirements", unit="%",
               help="Below 100%, the stage passes on less variability than it receives."),
        *(_stage(f"simulated_{name}", f"Simulated {label}", unit=unit, margin=f"simulated_{name}_margin")
          for name, label, unit in (("production_variance", "production variance", ""),
                                    ("production_change_variance", "variance of change", ""),
                                    ("inventory_variance", "stock variance", ""),
                                    ("service_level", "cycle service level", "%"),
                                    ("held_up", "periods held up", "%"))),
        Output("name", "Stage", table="bias"),
        Output("ahead", "Ahead", unit="{periods}", table="bias"),
        Output("mean_revision", "Mean revision", unit="units", table="bias", help="Above 0: forecasts were too low."),
        Output("revision_std", "Revision std. dev.", unit="units", table="bias"),
        Output("p_value", "p-value", unit="%", table="bias",
               help="The chance of so large a mean revision if forecasts were unbiased (two-sided t test)."),
        Output("biased", "Biased", table="bias", help="At the 5% level over all of the stage's columns together."),
        Output("ahead", "Ahead", unit="{periods}"),
        Output("planned_ahead", "Made so far ahead", unit="{periods}"),
        Output("weights", "Share", unit="%"),
        Output("forecast_revisions", "Forecast revisions", unit="units"),
        Output("plan_revisions", "Plan revisions", unit="units"),
        Output("frontier_capacity", "Surge capacity", unit=_RATE),
    ),
    views=(
        api.Headline(metrics=("safety_stock_cost", "safety_stock_value", "largest_surge", "horizon")),
        api.LineChart(title="Capacity vs. stock", x="frontier_stock", y=("frontier_capacity",),
                      points="frontier_points"),
        api.HeatMap(title="Plan weights", x="revised_ahead", y="planned_ahead", z="weights"),
        api.LineChart(title="Stability", x="ahead", y=("forecast_revisions", "plan_revisions"), by_stage=True),
        api.TableView(title="Smoothness", columns=("name", "amplification", "demand_variance", "production_variance",
                                                   "production_change_variance", "plan_instability",
                                                   "inventory_variance")),
        api.Overlay(color="surge", caption="surge", caption_prefix="surge", alert="over_capacity",
                    details=("safety_stock", "safety_stock_cost", "surge_capacity", "amplification")),
        api.Explanation(
            sentences=(
                ("[safety_stock = 0] Needs no safety stock.",
                 "Holds a safety stock of {safety_stock}, for the revisions that its plan has not yet made up."),
                "Must be able to start {surge_capacity}, which is {surge} above its mean.",
                "[over_capacity > 0] That is {over_capacity} more than its capacity.",
                ("[amplification < 0.99] Its output has only {amplification} of the variance of what it is asked for.",
                 "[amplification > 1.01, rule != given] Its output varies more than what it is asked for, because the "
                 "revisions for several periods are made up together, once its plan may change."),
            ),
            figures=("rule", "safety_stock_cost"),
        ),
    ),
    examples=(
        api.Example(name="film-tree", title="A film product tree",
                    question="How much stock does it take to keep coating and base production smooth?",
                    file=f"{__name__}:examples/film-tree.scstudy"),
    ),
)
# fmt: on


@api.hookimpl
def scstudio_models() -> list[api.Model]:
    return [MODEL]


@api.hookimpl
def scstudio_importers() -> list[api.Importer]:
    return [
        api.Importer(
            id="forecasts",
            title="Forecast history",
            suffixes=(".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt", ".parquet"),
            options=(*api.TABLE_OPTIONS, *api.DATE_OPTIONS),
            reader=f"{__name__}.history_import:read",
            recognises=f"{__name__}.history_import:recognises",
            only_updates=True,
        )
    ]
