"""Hiring rules for a chain that holds backlog instead of stock (Anderson and Morrice 2001)."""

from scstudio import api
from scstudio.api import Field, Output, TableView

SCSTUDIO_API = 1
_RATE = "units a {period}"


def _column(name: str, label: str, unit: str = "", help: str = "") -> Output:
    margin = f"{name}_margin" if name.startswith("simulated_") else ""
    return Output(name, label, unit=unit, help=help, table="stages", margin=margin)


def _time(name: str, label: str, symbol: str, help: str) -> Field:
    return Field(
        name,
        label,
        unit="{periods}",
        minimum=1e-4,
        maximum=1e6,
        symbol=symbol,
        required=True,
        section="Supply",
        help=help,
    )


# fmt: off
MODEL = api.Model(
    id="service-capacity",
    title="Service capacity and backlog",
    question="How fast should each step of a service hire and let go, and what is shared information worth?",
    citation="E. G. Anderson and D. J. Morrice, Capacity and Backlog Management in Service-Oriented Supply Chains, "
             "working paper, University of Texas at Austin, 2001.",
    help_page=f"{__name__}:help.md",
    check=f"{__name__}.checks:check",
    rank=50,
    one_chain="one sequence of steps",
    topic="Plan production and capacity",
    solver=f"{__name__}.solver:solve",
    warm_up=f"{__name__}.real_system:warm_up",
    stage_fields=(
        _time("target_lead_time", "Target lead time", "λ", "The backlog to keep, in periods of mean demand."),
        _time("capacity_adjustment_time", "Capacity adjustment time", "τ",
              "How long it takes to close a gap in capacity when the target lead time is one period. The dearer "
              "hiring and firing are, the longer."),
        api.stage_field("demand_mean"),
        api.stage_field("demand_std"),
        api.stage_field("demand_distribution", advanced=True),
    ),
    link_fields=(api.link_field("units"),),
    settings=(
        Field("share_information", "Share backlogs", "flag", default=True,
              help="Each stage sees the backlog and capacity of all stages that work before it."),
        Field("discount_rate", "Discount rate a period", unit="%", default=0, minimum=0, symbol="ρ",
              scaling="rate",
              help="How much less the next period's costs count. 0 minimises the long-run average."),
        Field("demand_step", "Step in demand", unit="%", default=0.1, minimum=-1, maximum=100,
              help="The lasting, unannounced change in demand that the charts Capacity and Backlog follow."),
        Field("simulate", "Simulate as well", "flag", default=True,
              help="Play the system with random demand, and set the outcome beside the theory."),
        Field("periods", "Periods to count", "integer", minimum=1, maximum=10**10, blank="automatic", advanced=True,
              help="The length of each replication, after its warm-up."),
        Field("replications", "Replications", "integer", default=10, minimum=1, maximum=100_000, advanced=True,
              help="Independent runs. Four times as many halve the confidence intervals."),
    ),
    unaffected_by=("base_stock", "price", "cost_added", "cost", "holding_cost", "sourcing", "share"),
    outputs=(
        Output("total_backlog_std", "Total backlog std. dev.", unit="units", help="Of all jobs in the chain."),
        Output("total_backlog_variance", "Total backlog variance", help="Counted in end customers' jobs."),
        Output("total_backlog_variance_shared", "Total backlog variance, shared"),
        Output("total_backlog_variance_unshared", "Total backlog variance, not shared"),
        Output("sharing_saving", "Sharing cuts backlog variance by", unit="%", help="Of the total backlog.",
               negative_label="Sharing raises backlog variance by"),
        Output("overshoot", "Capacity overshoot", unit="%", help="At the stage with outside demand, of the step."),
        Output("overshoot_time", "Peak after", unit="{periods}"),
        _column("name", "Stage"),
        _column("amplification", "Capacity variance vs. first step", "%", "Above 100%, variability has grown."),
        _column("target_backlog", "Target backlog", "units"),
        _column("backlog_std", "Backlog std. dev.", "units"),
        _column("backlog_variance", "Backlog variance"),
        _column("capacity_variance", "Capacity variance"),
        _column("hiring_variance", "Hiring variance", help="Of the rate at which capacity changes."),
        _column("capacity_gain", "Per unit of capacity short", help="Hiring a period, for each unit below the mean."),
        _column("backlog_gain", "Per unit of extra backlog", help="Hiring a period, for each unit above target."),
        _column("rule", "Hiring rule"),
        _column("sharing_saving", "Sharing saves", "%", "Of the stage's penalty for backlog and hiring."),
        *(_column(f"{name}_variance_{case}", f"{name.capitalize()} variance, {words}")
          for name in ("backlog", "capacity", "hiring")
          for case, words in (("shared", "shared"), ("unshared", "not shared"))),
        _column("overshoot", "Capacity overshoot", "%", "Beyond its new level, as a share of the step."),
        _column("overshoot_time", "Capacity peaks after", "{periods}"),
        _column("backlog_overshoot", "Backlog overshoot", "%", "As a share of the lasting change in backlog."),
        _column("backlog_overshoot_time", "Backlog peaks after", "{periods}"),
        *(_column(f"simulated_{name}_variance", f"Simulated {name} variance")
          for name in ("backlog", "capacity", "hiring")),
        _column("simulated_backlog", "Simulated backlog", "units", "On average."),
        _column("simulated_idle_share", "Capacity idle", "%", "Because work has run out. The theory assumes none."),
        Output("time", "Time since the step", unit="{periods}", table="step"),
        Output("capacity", "Capacity", unit=_RATE, table="step"),
        Output("backlog", "Backlog", unit="units", table="step"),
        Output("variance", "Backlog variance", table="lead_times"),
        Output("variance", "Capacity variance", table="capacities"),
        Output("name", "Stage", table="rules"),
        Output("every", "Add 1 unit for every", unit="units", table="rules",
               help="Each period, add one unit of capacity for every so many. Add up all the stage's rows."),
        Output("watched", "Of", table="rules"),
        Output("side", "That is", table="rules"),
        Output("level", "This level", unit="units", table="rules"),
        Output("gain", "Capacity added for each unit", unit="each {period}", table="rules"),
    ),
    views=(
        api.Headline(metrics=("total_backlog_std", "sharing_saving", "overshoot", "overshoot_time")),
        api.LineChart(title="Capacity", table="step", x="time", y=("capacity",), group="stage"),
        api.LineChart(title="Backlog", table="step", x="time", y=("backlog",), group="stage"),
        api.LineChart(title="Backlog variance", table="lead_times", x="lead_time", y=("variance",),
                      group="stage"),
        api.LineChart(title="Capacity variance", table="capacities", x="lead_time", y=("variance",),
                      group="stage"),
        TableView(title="Variances", columns=("name", "target_backlog", "backlog_variance", "capacity_variance",
                                              "hiring_variance", "amplification")),
        TableView(title="Sharing", columns=("name", "sharing_saving", *(
            f"{name}_variance_{case}" for name in ("backlog", "capacity", "hiring") for case in ("shared", "unshared")
        ))),
        TableView(title="Overshoot", columns=("name", "overshoot", "overshoot_time", "backlog_overshoot",
                                              "backlog_overshoot_time")),
        api.Overlay(color="amplification", caption="amplification", caption_prefix="variance",
                    details=("target_backlog", "backlog_variance", "capacity_variance", "overshoot")),
        api.Explanation(sentences=("{rule}",), figures=("target_backlog", "backlog_std")),
    ),
    examples=(
        api.Example(name="mortgage-service", title="A mortgage service",
                    question="Does a faster credit check help the steps that follow it?",
                    file=f"{__name__}:examples/mortgage-service.scstudy"),
    ),
)
# fmt: on


@api.hookimpl
def scstudio_models() -> list[api.Model]:
    return [MODEL]
