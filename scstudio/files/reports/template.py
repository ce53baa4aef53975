"""An empty workbook with a model's columns, and help on each."""

from __future__ import annotations

from pathlib import Path

from scstudio.core.declarations.formats import ExportContext
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.field import Field, Scope
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.fields.units import Units
from scstudio.core.problems import InputError, Problem
from scstudio.files.reports.book import writing_book

_ANY_STUDY = Units(period="period", currency="money")
_ROWS_PREPARED = 5000
_KEYS: dict[Scope, tuple[Field, ...]] = {
    "stage": (Field("name", "Name", "text", required=True, help="One item at one place. No two rows may share one."),),
    "link": (
        Field("source", "Source", "text", required=True, help="The supplier, by its name on the Stages sheet."),
        Field("target", "Target", "text", required=True, help="The stage that it supplies."),
    ),
}


def write(path: Path, context: ExportContext) -> None:
    model = context.model
    if model is None:
        raise InputError(Problem("A template is made for a model.", "Choose one."))
    help_rows: list[list[object]] = [["Sheet", "Column", "Meaning", "Unit", "If blank", "Allowed", "Help"]]

    def explain(sheet: str, name: str, field: Field) -> None:
        blank = "required" if field.required else field.to_text(field.default) or field.blank
        help_rows.append(
            [
                sheet,
                name,
                field.label,
                _ANY_STUDY.name(field.unit),
                blank,
                ", ".join(field.choices) or field.range_text(),
                field.help,
            ]
        )

    def name_of(scope: Scope, field: Field) -> str:
        return field.name if len(context.catalog.keys_for(scope, field.name)) < 2 else storage_key(model.id, field)

    with writing_book(path) as book:
        for scope, keys in _KEYS.items():
            fields = [
                *keys,
                *([SHARED_FIELDS[scope]["kind"]] if scope == "stage" else ()),
                *sorted(model.fields(scope), key=lambda each: each.advanced),
            ]
            fields = list({field.name: field for field in fields}.values())
            sheet = book.add_table(f"{scope.capitalize()}s", [[name_of(scope, field) for field in fields]])
            for column, field in enumerate(fields):
                explain(sheet.name, name_of(scope, field), field)
                sheet.write_comment(
                    0,
                    column,
                    f"{_ANY_STUDY.heading(field.label, field.unit)}. {field.help}",
                    {"x_scale": 2, "y_scale": 1.4},
                )
                if field.type in ("text", "list", "table"):  # so that 007 keeps its zeros, and 1-2 is no date
                    sheet.set_column(column, column, 24, book.look("plain", "@"))
                if field.choices and len(",".join(field.choices)) < 255:
                    sheet.data_validation(
                        1, column, _ROWS_PREPARED, column, {"validate": "list", "source": list(field.choices)}
                    )
        settings = {name_of("setting", field): field for field in (*SHARED_FIELDS["setting"].values(), *model.settings)}
        book.add_table(
            "Settings",
            [
                ["name", "value", "help"],
                ["model", model.id, model.question],
                *([name, None, field.help] for name, field in settings.items()),
            ],
        )
        for name, field in settings.items():
            explain("Settings", name, field)
        book.add_table("Help", help_rows).set_column(6, 6, 110)
