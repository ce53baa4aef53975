"""A result or a study, cut down to some of its stages."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from scstudio.core.fields.labels import label_key
from scstudio.core.results import Decisions, Result, Table
from scstudio.core.study.index import membership
from scstudio.core.study.records import StudyData
from scstudio.core.views import BarChart, Chart, LineChart, Playback, View

FILTER_KEY = label_key("Filter")


class Excerpt(NamedTuple):
    """The stages that an export keeps, and a sentence that says how they were chosen."""

    stage_ids: Collection[str]
    note: str

    def of_result(self, result: Result, study: StudyData, declared: Sequence[View]) -> Result:
        narrowed = narrow_result(result, self.stage_ids, links_touching(study, self.stage_ids), declared)
        scope = "The main figures, and any table or chart that does not go by stage or link, are the whole network's."
        return replace(narrowed, notices=[f"{self.note} {scope}", *result.notices])

    def of_study(self, study: StudyData) -> StudyData:
        """Each stage carries the note as a label, which every format can hold."""
        narrowed = narrow_study(study, self.stage_ids)
        narrowed.set_values({key: {FILTER_KEY: self.note} for key in narrowed.stages}, {})
        narrowed.source = None  # Refresh would bring the others back
        return narrowed


def links_touching(study: StudyData, stage_ids: Collection[str]) -> frozenset[str]:
    return frozenset([key for key, link in study.links.items() if link.target in stage_ids or link.source in stage_ids])


def narrow_table(table: Table, stage_ids: Collection[str], link_ids: Collection[str]) -> Table:
    """A table that is tied to neither stages nor links stays whole."""
    if not (table.stage_ids or table.link_ids):
        return table
    kept = _kept_rows(table, stage_ids, link_ids)
    return Table(
        {name: compress(values, kept) for name, values in table.columns.items()},
        stage_ids=list(compress(table.stage_ids, kept)),
        link_ids=list(compress(table.link_ids, kept)),
    )


def narrow_result(
    result: Result, stage_ids: Collection[str], link_ids: Collection[str], declared: Sequence[View] = ()
) -> Result:
    """Only these stages' and links' rows, series, samples and decisions. The metrics stay the whole network's.

    `declared` holds the model's views, which say which series go by stage or by link.
    """
    stage_rows, link_rows = (
        _kept_rows(result.tables.get(name, Table({})), stage_ids, link_ids) for name in ("stages", "links")
    )
    series = dict(result.series)
    for view in result.views_with(declared):
        if isinstance(view, LineChart) and view.by_stage and stage_rows:
            names = {*view.y, *(edge for band in view.bands for edge in band)}
            names |= {*view.known, *([view.x] if getattr(series.get(view.x), "ndim", 1) > 1 else [])}
            series |= {name: result.series[name][stage_rows] for name in names & series.keys()}
        elif isinstance(view, Playback):
            by_column = (view.stock, stage_rows), (view.flow, link_rows)
            series |= {name: result.series[name][:, rows] for name, rows in by_column if rows and name in series}
    return replace(
        result,
        tables={name: narrow_table(table, stage_ids, link_ids) for name, table in result.tables.items()},
        series=series,
        samples={
            name: values[:, stage_rows] if name.startswith("stages.") and stage_rows else values
            for name, values in result.samples.items()
        },
        decisions=Decisions(
            {key: values for key, values in result.decisions.stages.items() if key in stage_ids},
            {key: values for key, values in result.decisions.links.items() if key in link_ids},
        ),
    )


def narrow_for_chart(result: Result, chart: Chart, stage_ids: Collection[str], study: StudyData) -> Result | None:
    """Only what the chart reads, narrowed, which is quick. None for a chart that does not go by stage or by link."""
    if isinstance(chart, BarChart):
        name, read = chart.table, {chart.category, *chart.values}
    elif isinstance(chart, LineChart):
        name = "stages" if chart.by_stage else chart.table
        read = {"name", chart.x, *chart.y, chart.group, *(edge for band in chart.bands for edge in band)}
    else:
        return None
    if not ((table := result.tables.get(name)) and (table.stage_ids or table.link_ids)):
        return None
    columns = {key: values for key, values in table.columns.items() if key in read}
    tables = {name: Table(columns, stage_ids=table.stage_ids, link_ids=table.link_ids)}
    if isinstance(chart, LineChart) and chart.points in result.tables:
        tables[chart.points] = result.tables[chart.points]
    needed = replace(result, tables=tables, samples={}, decisions=Decisions(), views=(chart,))
    return narrow_result(needed, stage_ids, links_touching(study, stage_ids) if table.link_ids else ())


def narrow_study(study: StudyData, stage_ids: Collection[str]) -> StudyData:
    """A copy with only these stages, and the links among them."""
    narrowed = study.copy()
    narrowed.remove(key for key in study.stages if key not in stage_ids)
    stages, links = narrowed.stages.keys(), narrowed.links.keys()
    for name, scenario in study.scenarios.items():
        narrowed.scenarios[name] = replace(
            scenario,
            stages={key: values for key, values in scenario.stages.items() if key in stages},
            links={key: values for key, values in scenario.links.items() if key in links},
            stages_off=scenario.stages_off.intersection(stages),
            links_off=scenario.links_off.intersection(links),
        )
    return narrowed


def _kept_rows(table: Table, stage_ids: Collection[str], link_ids: Collection[str]) -> list[bool]:
    ids, wanted = (table.stage_ids, stage_ids) if table.stage_ids else (table.link_ids, link_ids)
    return list(membership(ids, wanted).tolist())
