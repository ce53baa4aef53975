"""Forecasts and classifies each stage's demand from its sales history, so that stock is sized on forecast error."""

from functools import partial

from scstudio import api
from scstudio.api import Field, Output, stage_field

SCSTUDIO_API = 1
# The columns that become stage labels, with the labels' titles.
LABELS = {"abc": "ABC class", "xyz": "XYZ class", "demand_class": "Demand pattern"}
_RATE, _YEARLY = "units a {period}", "{currency} a year"
_stage, _outlier = partial(Output, table="stages"), partial(Output, table="outliers")
_matrix, _pareto = partial(Output, table="matrix"), partial(Output, table="pareto")

# fmt: off
MODEL = api.Model(
    id="demand-profile",
    title="Demand profile",
    question="What demand should each item be planned on, and which items need a closer look?",
    citation="A. A. Syntetos, J. E. Boylan and J. D. Croston, On the Categorization of Demand Patterns, Journal of "
             "the Operational Research Society 56(5), 2005, 495–503.",
    help_page=f"{__name__}:help.md",
    rank=12,
    topic="Study demand and test a plan",
    solver=f"{__name__}.solver:solve",
    check=f"{__name__}.checks:check",
    demand_fit=f"{__name__}.fitting:fit_demand",
    stage_fields=(
        stage_field("sales_history"),
        Field("left_out", "Periods left out", "text", blank="none", section="Outside demand",
              help="Periods of the sales history that will not recur, such as a promotion: '2026-03-02, 2026-07, "
                   "2026-11-02 to 2026-11-23'. In a history without dates, count the periods from 1."),
        Field("without_outliers", "Leave out its outliers", "flag", default=False, section="Outside demand",
              help="Every outlier that is found, now or after a refresh, is left out. It is still listed."),
        *map(stage_field, ("company_forecast", "lead_time", "cost_added")),
        stage_field("review_period", advanced=True),
    ),
    link_fields=tuple(map(api.link_field, ("units", "lead_time", "cost"))),
    settings=(
        Field("forecast_horizon", "Forecast horizon", unit="{periods}", above=0, blank="the lead time",
              help="Demand is planned on the forecast over this time, and on its error. Blank: each stage's lead "
                   "time from its furthest source, with its review period."),
        Field("company_forecasts", "Plan on the company's forecasts", "choice", default="always",
              choices=("always", "better", "never"), choice_labels=("Always", "Where they were better", "Never"),
              help="Where the company's own past forecasts were imported, their error can size the stock."),
        Field("forecast_by", "Forecast by", "choice", choices=("day", "week", "month", "quarter"),
              blank="the study's period", advanced=True,
              help="A history in shorter periods is added up into these, unless it is weekly. Choose weeks to find "
                   "a yearly season in daily sales."),
        Field("launches", "Find launches", "flag", default=True, advanced=True,
              help="The periods before an item went on sale do not count as periods with no demand."),
        Field("a_share", "Value in class A", unit="%", default=0.8, above=0, maximum=1, advanced=True,
              help="The items of most yearly value that make up this share of it."),
        Field("b_share", "Value in classes A and B", unit="%", default=0.95, above=0, maximum=1, advanced=True),
        Field("x_limit", "Largest error in class X", default=0.5, minimum=0, advanced=True,
              help="The forecast error over the mean demand, in the history's own periods."),
        Field("y_limit", "Largest error in class Y", default=1, minimum=0, advanced=True),
    ),
    # It decides the demand, and nothing about supply or ordering changes a forecast.
    unaffected_by=(
        "demand_mean", "demand_std", "demand_distribution", "lead_time_std", "lead_time_distribution", "price",
        "holding_cost", "backorder_cost", "service_level", "max_service_time", "capacity", "sourcing", "base_stock",
        "service_time", "yield_rate", "stocking", "fill_rate_target", "unmet_demand", "lost_sale_cost", "policy",
        "reorder_point", "order_up_to", "order_quantity", "minimum_order", "order_multiple", "order_cost",
        "safety_stock", "share",
    ),
    outputs=(
        Output("stages", "Stages forecast"),
        Output("yearly_value", "Value of sales", unit=_YEARLY, help="The last year's sales, at cost."),
        Output("relative_error", "Forecast error", unit="%",
               help="The stages' forecast errors over their mean demand, by value, in the history's own periods."),
        Output("relative_bias", "Bias", unit="%", help="By value. Above zero, the forecasts were too high."),
        Output("company_relative_bias", "Bias of the company's forecasts", unit="%",
               help="By value. Above zero, the forecasts were too high."),
        Output("to_check", "Stages to check", help="They have outliers, or are new, dying or dead."),
        _stage("name", "Stage"),
        _stage("abc", "ABC class", help="By the value of the last year's sales."),
        _stage("xyz", "XYZ class", help="X is the easiest to forecast, and Z the hardest."),
        _stage("demand_class", "Demand pattern"),
        _stage("flag", "Finding"),
        _stage("method", "Method"),
        _stage("forecast", "Forecast", unit=_RATE, help="For the next period."),
        _stage("forecast_error", "Forecast error", unit=_RATE,
               help="The root mean square of one-step errors, on periods that the method had not seen."),
        _stage("bias", "Bias", unit=_RATE, help="The mean of those errors. Above zero, the forecasts were too high."),
        _stage("company_error", "Company's forecast error", unit=_RATE),
        _stage("company_bias", "Company's bias", unit=_RATE, help="Above zero, its forecasts were too high."),
        _stage("planned_on", "Planned on"),
        _stage("demand_mean", "Mean demand", unit=_RATE, help="The forecast over the horizon."),
        _stage("demand_std", "Demand std. dev.", unit=_RATE,
               help="The error of the forecast over the horizon, divided by the square root of the horizon."),
        _stage("demand_distribution", "Distribution"),
        _stage("horizon", "Horizon", unit="{periods}"),
        _stage("history_mean", "History's mean", unit=_RATE),
        _stage("history_std", "History's std. dev.", unit=_RATE),
        _stage("yearly_value", "Value of sales", unit=_YEARLY),
        _stage("findings", "To check", total="sum"),
        _stage("outliers", "Outliers", total="sum"),
        _stage("left_out", "Periods left out", total="sum"),
        Output("name", "Stage", table="to_check"),
        Output("finding", "Finding", table="to_check"),
        Output("advice", "What to do", table="to_check"),
        Output("yearly_value", "Value of sales", unit=_YEARLY, table="to_check"),
        Output("stock_value", "Value on hand", unit="{currency}", table="to_check"),
        _outlier("name", "Stage"),
        _outlier("period", "Period", help="As it is written in the stage's periods left out."),
        _outlier("sales", "Sales", unit="units"),
        _outlier("usual", "Usual sales", unit="units"),
        _outlier("value", "Value of the difference", unit="{currency}"),
        _outlier("left_out", "Left out"),
        _matrix("name", "Class"),
        *(each for key, title in (("x", "X"), ("y", "Y"), ("z", "Z"), ("all", "All")) for each in (
            _matrix(f"{key}_stages", f"{title}: stages"), _matrix(f"{key}_value", f"{title}: value", unit=_YEARLY))),
        _pareto("stages", "Share of the stages, the most valuable first", unit="%"),
        _pareto("value", "Share of the value of sales", unit="%"),
        Output("forecast", "Forecast", unit="units"),
        Output("sales", "Sales", unit="units"),
        Output("company_forecast", "Company's forecast", unit="units"),
        Output("outlier", "Outlier", unit="units"),
        Output("left_out", "Left out", unit="units"),
    ),
    views=(
        api.Headline(metrics=("to_check", "stages", "yearly_value", "relative_error", "relative_bias")),
        api.LineChart(title="Pareto curve", table="pareto", x="stages", y=("value",), points="class_limits"),
        api.TableView(title="To check", table="to_check"),
        api.TableView(title="Outliers", table="outliers"),
        api.TableView(title="ABC-XYZ matrix", table="matrix"),
        api.Overlay(color="yearly_value", caption="demand_class", alert="findings",
                    details=("flag", "abc", "xyz", "method", "forecast", "forecast_error")),
        api.Explanation(
            sentences=(
                ("[demand_mean > 0] Plan on {demand_mean}, with a standard deviation of {demand_std:figure}. That is "
                 "the forecast over the next {horizon}, and its error.",
                 "Plan on no demand, since nothing has sold for a long time."),
                ("[planned_on = the company's forecast] Both come from the company's own forecasts.",
                 "[planned_on = the company's error] The error is that of the company's own forecasts."),
                "The history alone has a mean of {history_mean:figure} and a standard deviation of "
                "{history_std:figure}.",
                ("[method = mean] No method forecast unseen periods clearly better than the mean.",
                 "The method '{method}' forecast unseen periods clearly better than simpler ones."),
                ("[company_bias > 0] The company's forecasts were too high by {company_bias}.",
                 "[company_bias < 0] The company's forecasts were too low by {company_bias:size}."),
                ("[flag = outliers] The table Outliers lists its unusual periods. Enter any that will not recur "
                 "under Periods left out.", "It is flagged: {flag}."),
            ),
            figures=("abc", "xyz", "demand_class", "forecast", "forecast_error", "bias"),
        ),
    ),
    stage_actions=(
        api.StageAction(label="Leave out its outliers", field="without_outliers", value=True),
        api.StageAction(label="Keep its outliers", field="without_outliers", value=False),
    ),
    examples=(
        api.Example(name="garden-centre", title="A garden centre's sales",
                    question="Which items are seasonal, growing, lumpy or dead, and what should each be planned on?",
                    file=f"{__name__}:examples/garden-centre.scstudy"),
    ),
)
# fmt: on


@api.hookimpl
def scstudio_models() -> list[api.Model]:
    return [MODEL]
