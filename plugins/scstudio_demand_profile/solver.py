"""Runs the demand profile, and gathers its result."""

from __future__ import annotations

from scstudio.api import Context, Network, Result, Settings, name_some
from scstudio_demand_profile import report, summary
from scstudio_demand_profile.chart import HistoryChart
from scstudio_demand_profile.fitting import fit_histories
from scstudio_demand_profile.histories import read_histories
from scstudio_demand_profile.notices import notices_on
from scstudio_demand_profile.profiles import Columns, Profile


def solve(network: Network, settings: Settings, context: Context) -> Result:
    histories = read_histories(network, settings)
    chart, outliers = HistoryChart(histories), report.OutlierRows()
    longest_years, done = max(each.years for each in histories), 0

    def reported(profile: Profile) -> Columns:
        nonlocal done
        chart.add(profile)
        outliers.add(profile)
        done += len(profile.block.histories)
        context.progress(done / len(histories), "Forecasting")
        return profile.report_columns(longest_years)

    fit = fit_histories(histories, network.units.period, settings, reported)
    tables = report.tables(fit, outliers)
    metrics = summary.metrics(fit)
    notices = notices_on(fit)
    forecast = {each.stage.index for each in histories}
    if names := [stage.name for stage in network.stages if stage.has_demand and stage.index not in forecast]:
        notices.append(f"There is no sales history at {name_some(names)}, so the demand entered there stays.")
    if not fit.columns["unit_value"].any():
        notices.append("No stage has a cost, so the ABC classes and the Pareto curve go by units sold.")
    return Result(
        metrics=metrics,
        tables=tables,
        series=chart.series(),
        decisions=fit.decisions(),
        summary=summary.sentences(fit, metrics, network.units),
        notices=notices,
        outputs=(chart.axis(),),
        views=(chart.view(), report.stages_view(tables["stages"])),
    )
