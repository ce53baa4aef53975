"""A study, or a report with its inputs, as a workbook. Either can be imported again."""

from __future__ import annotations

import io
import struct
from pathlib import Path

from scstudio.core.declarations.formats import ExportContext
from scstudio.files.reports.book import Book, number_format, writing_book
from scstudio.files.reports.contents import Contents, contents_of, pictures_of
from scstudio.files.tables.network_export import needed_tables

_PICTURE_WIDTH, _ROW_PIXELS = 760, 20
_TEXT_WIDTH = 100


def write_study(path: Path, context: ExportContext) -> None:
    with writing_book(path) as book:
        _add_inputs(book, context)


def write_report(path: Path, context: ExportContext) -> None:
    contents = contents_of(context)
    result = contents.result
    with writing_book(path) as book:
        _add_summary(book, contents, context)
        _add_pictures(book, context)
        for name, table in result.tables.items():
            outputs = [result.output(column, name) for column in table.columns]
            margin_of = {each.margin: each for each in outputs}
            headers = [
                result.units.heading(each.label, each.unit) if each.name not in margin_of else "± (95%)"
                for each in outputs
            ]
            formats = [number_format(margin_of.get(each.name, each).unit, table[each.name]) for each in outputs]
            if outputs:
                book.add_table(
                    f"Result, {name.replace('_', ' ')}", [headers, *zip(*table.columns.values(), strict=True)], formats
                )
        _add_inputs(book, context)


def _add_inputs(book: Book, context: ExportContext) -> None:
    for name, rows in needed_tables(context).items():
        book.add_table(name.capitalize(), rows)


def _add_summary(book: Book, contents: Contents, context: ExportContext) -> None:
    sheet, result = book.add_sheet("Summary"), contents.result
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for column, width in enumerate((40, 20, 22, 18)):
        sheet.set_column(column, column, width)
    book.put(sheet, 0, 0, contents.title, "title")
    book.put(sheet, 1, 0, contents.subtitle, "muted")
    row = 1

    def section(title: str) -> int:
        for column in range(4):
            book.put(sheet, row + 2, column, " " if column else title, "section")
        return row + 2

    row = section("Figures")
    for output in contents.headline + contents.other_metrics:
        row += 1
        value, margin = result.metrics[output.name], result.metrics.get(output.margin)
        unit = result.units.name(output.unit) if output.unit != "%" else None
        for column, cell in enumerate(
            (output.label, value, unit, result.units.plus_minus(margin, output.unit).strip() or None)
        ):
            book.put(sheet, row, column, cell, "muted" if column > 1 else "plain", number_format(output.unit, [value]))
    in_words = [result.summary] if result.summary else []
    for title, texts in (("In words", in_words), ("Notices", result.notices), ("Assumptions", context.assumptions)):
        row = section(title) if texts else row
        for text in texts:
            row += 1
            sheet.merge_range(row, 0, row, 3, "", book.look("wrapped", ""))
            sheet.set_row(row, 15 * (1 + len(text) // _TEXT_WIDTH))
            book.put(sheet, row, 0, text, "wrapped")
    for title, pairs in (("Settings", contents.settings), ("About this report", contents.about)):
        row = section(title)
        for name, text in pairs:
            row += 1
            book.put(sheet, row, 0, name)
            book.put(sheet, row, 1, text)


def _add_pictures(book: Book, context: ExportContext) -> None:
    network, charts = pictures_of(context)
    if not (pictures := [("The network", network), *charts] if network else charts):
        return
    sheet, row = book.add_sheet("Pictures"), 0
    sheet.hide_gridlines(2)
    for title, picture in pictures:
        width, height = struct.unpack(">II", picture[16:24])
        scale = _PICTURE_WIDTH / width
        book.put(sheet, row, 0, title, "title")
        options = {"image_data": io.BytesIO(picture), "x_scale": scale, "y_scale": scale, "description": title}
        sheet.insert_image(row + 1, 0, "picture.png", options)
        row += 3 + int(height * scale / _ROW_PIXELS)
