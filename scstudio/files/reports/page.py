"""A report as one self-contained web page, or as a PDF. Both come from the templates in `resources/report`."""

from __future__ import annotations

import base64
import math
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import jinja2

from scstudio.core.declarations.formats import ExportContext
from scstudio.core.problems import InputError, Problem
from scstudio.core.results import Output, Result
from scstudio.core.tabulation.inputs import StageInputs
from scstudio.core.tabulation.narrowing import FILTER_KEY
from scstudio.core.views import TableView, WorkList
from scstudio.files.atomic import write_atomically
from scstudio.files.reports.contents import contents_of, pictures_of
from scstudio.files.reports.overview import overview_of
from scstudio.host.loading import read_resource

_WIDTH = 680
_COLUMNS_ACROSS = 6
_MOST_ROWS = {"pdf": 40, "html": 2500}
# With so few rows, the manager's page has room for the first chart.
_MOST_ROWS_BESIDE_A_CHART = 17


class _Image(NamedTuple):
    title: str
    width: int
    height: int
    base64: str


class _Table(NamedTuple):
    title: str
    headings: list[str]
    alignments: list[str]
    rows: list[tuple[list[str], bool]]  # the cells, and whether the row is flagged
    row_count: int  # with those that are left out
    wide_names: bool


_templates = jinja2.Environment(
    loader=jinja2.FunctionLoader(lambda name: read_resource(f"scstudio_resources:report/{name}").decode()),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
)


def write_html(path: Path, context: ExportContext) -> None:
    write_atomically(path, _page(context, "html").encode("utf-8", "replace"))


def write_pdf(path: Path, context: ExportContext) -> None:
    try:
        if context.pictures is None:
            raise ImportError("nothing here can draw")
        data = context.pictures.pdf(_page(context, "pdf"), contents_of(context).title)
    except ImportError as error:
        raise InputError(
            Problem(
                f"A PDF needs Qt, which could not be loaded: {error}", "Install Qt's system libraries, or write .html."
            )
        ) from error
    write_atomically(path, data)


def _page(context: ExportContext, kind: str) -> str:
    contents, model = contents_of(context), context.model
    result = contents.result
    network, charts = pictures_of(context)
    labels = [each.name for each in StageInputs(context.study.stages).labels if each.name != FILTER_KEY]
    overview = overview_of(context)
    leading = int(bool(overview) and sum(len(section.rows) for section in overview) <= _MOST_ROWS_BESIDE_A_CHART)
    return _templates.get_template("page.html").render(
        contents=contents,
        result=result,
        overview=overview,
        leading_charts=[_image(title, picture, 230) for title, picture in charts[:leading]],
        for_browsers=kind == "html",
        width=_WIDTH,
        introduction=[model.question if model else "", context.study.description],
        headline=[result.labelled_metric(each.name) for each in contents.headline],
        other_metrics=[result.labelled_metric(each.name) for each in contents.other_metrics],
        network=_image("The network", network, 430) if network else None,
        charts=[_image(title, picture, 300) for title, picture in charts[leading:]],
        tables=[table for view in contents.tables for table in _tables(result, view, labels, _MOST_ROWS[kind])],
        assumptions=context.assumptions,
        citation=model.citation if model else "",
    )


def _image(title: str, png: bytes, most_height: int) -> _Image:
    width, height = struct.unpack(">II", png[16:24])
    scale = min(_WIDTH / width, most_height / height)
    return _Image(title, round(width * scale), round(height * scale), base64.b64encode(png).decode())


def _in_parts(outputs: list[Output]) -> list[list[Output]]:
    """Of about equal width. Today's value stays beside the new one."""
    across = math.ceil(len(outputs) / max(1, math.ceil(len(outputs) / _COLUMNS_ACROSS)))
    parts: list[list[Output]] = [[]]
    for output in outputs:
        if len(parts[-1]) >= across and parts[-1][-1].name != WorkList.current(output.name):
            parts.append([])
        parts[-1].append(output)
    return parts


def _tables(result: Result, view: TableView, labels: list[str], most_rows: int) -> Iterator[_Table]:
    """A wide table is cut into several, each with the columns that name its rows."""
    table, outputs = result.tables[view.table], result.shown_columns(view.table, view.columns)
    outputs = [each for each in outputs if each.name != FILTER_KEY]  # the subtitle says it once
    unnamed = [name for name in labels if name in table.columns and all(each.name != name for each in outputs)]
    outputs += [result.output(name, view.table) for name in unnamed]
    order = table.largest_first(view.sort_by)
    is_text = {each.name: any(isinstance(value, str) for value in table[each.name]) for each in outputs}
    naming = 2 if [each.name for each in outputs[1:2]] in (["target"], ["name"]) else 1
    rest = [each for each in outputs[naming:] if any(value is not None for value in table[each.name])]
    for place, part in enumerate(_in_parts(rest)):
        shown = outputs[:naming] + part
        yield _Table(
            f"{view.title}, continued" if place else view.title,
            [result.units.heading(each.label, each.unit) for each in shown],
            ["left" if is_text[each.name] else "right" for each in shown],
            [
                ([result.cell_text(each, row) for each in shown], bool(view.flag and table[view.flag][row]))
                for row in order[:most_rows]
            ],
            len(order),
            wide_names=naming == 1 and len(shown) > 3 and is_text[shown[0].name],
        )
