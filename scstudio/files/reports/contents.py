"""What every report says, whatever its format."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime

from scstudio.core.declarations.formats import ExportContext
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.shared import PERIODS_IN_A_YEAR, SHARED_FIELDS
from scstudio.core.fields.units import count_of, format_duration
from scstudio.core.results import Output, Result
from scstudio.core.views import Chart, TableView

# Among more, a chart of whichever stage comes last says nothing about the study.
_MOST_STAGES_FOR_A_SAMPLE = 100


@dataclass
class Contents:
    title: str
    subtitle: str
    result: Result
    headline: list[Output]
    other_metrics: list[Output]
    tables: list[TableView]
    settings: list[tuple[str, str]]
    about: list[tuple[str, str]]


def contents_of(context: ExportContext) -> Contents:
    result, model, study = context.result, context.model, context.study
    assert result
    declared = model.views if model else ()
    named = [] if result.experiment else result.headline(declared)
    outputs = [result.output(name) for name in result.metrics]
    margins = {output.margin for output in outputs}
    fields = {storage_key(model.id, field): field for field in model.settings} if model else {}
    values = {"periods_per_year": PERIODS_IN_A_YEAR.get(result.units.period), **study.settings}
    about = [("Made", datetime.now().strftime("%d %b %Y, %H:%M")), ("Solved in", format_duration(result.seconds))]
    about += [
        ("Network", f"{count_of(len(study.stages), 'stage')}, {count_of(len(study.links), 'link')}"),
        ("Inputs' fingerprint", result.input_hash[:12]),
    ]
    return Contents(
        title=study.title or (model.title if model else result.model),
        subtitle=" · ".join(
            filter(
                None,
                [model.title if model and study.title else "", result.experiment, result.status, context.filter_note],
            )
        ),
        result=result,
        headline=[result.output(name) for name in named],
        other_metrics=[output for output in outputs if output.name not in named and output.name not in margins],
        tables=result.table_views(declared),
        settings=[
            (
                result.units.heading(field.label, field.unit),
                field.to_label(values.get(key, field.default)) or field.blank,
            )
            for key, field in (fields | SHARED_FIELDS["setting"]).items()
        ],
        about=about + list(context.versions.items()),
    )


def pictures_of(context: ExportContext) -> tuple[bytes | None, list[tuple[str, bytes]]]:
    """The network's picture, and each chart's with its title. What cannot be drawn is left out, with a notice."""
    result, pictures = context.result, context.pictures
    if pictures is None or result is None:
        return None, []
    try:
        network = pictures.network() if context.study.stages else None
    except ImportError as error:
        context.notices.append(f"The report has no pictures, since Qt could not be loaded: {error}")
        return None, []
    charts = []
    for view in result.views_with(context.model.views if context.model else ()):
        table = result.tables.get("stages" if getattr(view, "by_stage", False) else getattr(view, "table", ""))
        if table is not None and not len(table):  # the filter has left it nothing to show
            continue
        if getattr(view, "by_stage", False) and len(context.study.stages) > _MOST_STAGES_FOR_A_SAMPLE:
            continue
        try:
            charts += [(view.title, pictures.chart(view))] if isinstance(view, Chart) else []
        except (KeyError, ValueError, TypeError, IndexError) as error:
            context.notices.append(f"A chart could not be drawn, and is left out: {error!r}")
    return network, charts
