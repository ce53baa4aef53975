"""A report as one self-contained web page, or as a PDF. Both come from the plain HTML that Qt can also lay out."""

from __future__ import annotations

import base64
import struct
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path

from scstudio.core.declarations.formats import ExportContext
from scstudio.core.problems import InputError, Problem
from scstudio.core.results import Result
from scstudio.core.views import TableView
from scstudio.files.atomic import write_atomically
from scstudio.files.reports.contents import contents_of, pictures_of

_WIDTH = 680
_COLUMNS_ACROSS = 6
_MOST_ROWS = {"pdf": 40, "html": 2500}
_STYLE = """
body { font-family: Inter, "Segoe UI", "Noto Sans", Helvetica, sans-serif; font-size: 12px; color: #1b2330; }
h1 { font-size: 24px; margin-bottom: 2px; } h2 { font-size: 15px; margin-top: 20px; margin-bottom: 6px; }
p, li { margin-top: 3px; margin-bottom: 3px; } .muted { color: #5f6b7c; } .figure { font-size: 26px; font-weight: 600; }
table { border-collapse: collapse; } td, th { padding: 3px 6px; border-bottom: 1px solid #dfe3ea; }
th { color: #5f6b7c; font-weight: normal; background: #f3f5f8; } .grid td, .grid th { font-size: 11px; }
.bare td { border-bottom: none; padding: 0; }
.flagged { color: #c22d2d; } .note { background: #fff3d9; color: #8a5300; }
"""
_FOR_BROWSERS = (
    f"body {{ max-width: {_WIDTH}px; margin: 32px auto; font-size: 14px; }} img {{ max-width: 100%; height: auto; }}"
)
_NOTHING_RUNS = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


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
    parts = [f"<h1>{escape(contents.title)}</h1>", f'<p class="muted">{escape(contents.subtitle)}</p>']
    parts += [f"<p>{escape(text)}</p>" for text in (model.question if model else "", context.study.description) if text]
    for main in contents.headline[:1]:
        parts.append(f'<h2>{escape(main.label)}</h2><p class="figure">{escape(result.metric_text(main.name))}</p>')
    parts.append(_pairs([(each.label, result.metric_text(each.name)) for each in contents.headline[1:]]))
    parts += [f"<p>{escape(result.summary)}</p>"] if result.summary else []
    if network:
        parts.append(f"<h2>The network</h2><p>{_image(network, 'The network, with the answer on it', _WIDTH, 430)}</p>")
    if result.notices:
        parts.append("<h2>Notices</h2>" + "".join(f'<p class="note">{escape(notice)}</p>' for notice in result.notices))
    if contents.other_metrics and not result.experiment:
        parts.append(
            "<h2>More figures</h2>"
            + _pairs([(each.label, result.metric_text(each.name)) for each in contents.other_metrics])
        )
    parts += [f"<h2>{escape(title)}</h2><p>{_image(picture, title, _WIDTH, 300)}</p>" for title, picture in charts]
    for view in contents.tables:
        parts += _table(result, view, _MOST_ROWS[kind])
    if context.assumptions:
        parts.append(
            "<h2>Assumptions</h2><ul>" + "".join(f"<li>{escape(each)}</li>" for each in context.assumptions) + "</ul>"
        )
    parts += ["<h2>Settings</h2>", _pairs(contents.settings), "<h2>About this report</h2>", _pairs(contents.about)]
    parts += [f'<p class="muted">The model is from {escape(model.citation)}</p>'] if model and model.citation else []
    head = f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_NOTHING_RUNS}">'
    head += f'<meta name="viewport" content="width=device-width"><title>{escape(contents.title)}</title>'
    style = _STYLE + _FOR_BROWSERS * (kind == "html")
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head>{head}<style>{style}</style></head><body>\n'
        + "\n".join(parts)
        + "\n</body></html>\n"
    )


def _image(png: bytes, description: str, most_width: int, most_height: int) -> str:
    width, height = struct.unpack(">II", png[16:24])
    scale = min(most_width / width, most_height / height)
    size = f'width="{round(width * scale)}" height="{round(height * scale)}"'
    return f'<img alt="{escape(description)}" {size} src="data:image/png;base64,{base64.b64encode(png).decode()}">'


def _pairs(pairs: Sequence[tuple[str, str]]) -> str:
    """Two to a line."""
    cells = [
        f'<td class="muted" width="25%">{escape(name)}</td><td align="right" width="23%">{escape(text)}</td>'
        for name, text in pairs
    ]
    gap = '<td width="4%" style="border-bottom: none"></td>'
    rows = ("<tr>" + gap.join(cells[start : start + 2]) + "</tr>" for start in range(0, len(cells), 2))
    return f'<table width="100%" cellspacing="0">{"".join(rows)}</table>' if cells else ""


def _table(result: Result, view: TableView, most_rows: int) -> Iterator[str]:
    """A wide table is cut into several, each with the columns that name its rows."""
    table, outputs = result.tables[view.table], result.shown_columns(view.table, view.columns)
    order = table.largest_first(view.sort_by)
    is_text = {each.name: any(isinstance(value, str) for value in table[each.name]) for each in outputs}
    naming = 2 if [each.name for each in outputs[1:2]] in (["target"], ["name"]) else 1
    rest = [each for each in outputs[naming:] if any(value is not None for value in table[each.name])]
    across = -(-len(rest) // -(-len(rest) // _COLUMNS_ACROSS)) if rest else 1

    def line(tag: str, cells: Iterable[tuple[str, str]], flagged: bool = False) -> str:
        look = ' class="flagged"' * flagged
        return (
            "<tr>"
            + "".join(
                f'<{tag}{look} align="{"left" if is_text[name] else "right"}">{escape(text)}</{tag}>'
                for name, text in cells
            )
            + "</tr>"
        )

    for start in range(0, max(1, len(rest)), across):
        shown = outputs[:naming] + rest[start : start + across]
        yield f"<h2>{escape(view.title)}{', continued' * bool(start)}</h2>"
        yield '<table class="grid" width="100%" cellspacing="0"><thead>'
        headings = line("th", ((each.name, result.units.heading(each.label, each.unit)) for each in shown))
        wide_names = naming == 1 and len(shown) > 3 and is_text[shown[0].name]
        yield headings.replace("<th ", '<th width="27%" ', wide_names) + "</thead>"
        for row in order[:most_rows]:
            yield line(
                "td",
                ((each.name, result.cell_text(each, row)) for each in shown),
                bool(view.flag and table[view.flag][row]),
            )
        yield "</table>"
        if len(order) > most_rows:
            yield (
                f'<p class="muted">The first {most_rows:,} of {len(order):,} rows. '
                "A workbook or CSV export has them all.</p>"
            )
