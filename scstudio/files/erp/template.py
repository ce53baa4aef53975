"""An empty workbook with a company's tables, and help on each column."""

from __future__ import annotations

from pathlib import Path

from scstudio.core.declarations.formats import ExportContext
from scstudio.files.reports.book import writing_book

_CODE = "Its code, written the same on every sheet."
_NAMES = ("Item", "Location", "From", "To", "Parent", "Component", "Supplied from")
_SHEETS = {
    "Items": {
        "Item": _CODE,
        "Description": "",
        "Category": "Any other column of text is kept too, as a label to filter and total by.",
        "Unit cost": "The item's whole value, with its components.",
        "Lead time (days)": "To buy or make it. Change the unit in the header if yours is another.",
        "Unit of measure": "Needed only if a bill counts it in another unit.",
        "Minimum order": "The smallest order (MOQ).",
        "Order multiple": "The pack size.",
    },
    "Locations": {"Location": _CODE, "Type": "Plant, DC or store. It only chooses the icon.", "Region": ""},
    "Lanes": {
        "From": "The location that ships.",
        "To": "The location that receives.",
        "Item": "Blank: the lane carries every item that its destination has.",
        "Transit time (days)": "",
        "Freight": "For one unit.",
        "Share": "Where several lanes bring an item, this one's part.",
    },
    "Stock": {
        "Item": "A row for each item at each location.",
        "Location": "",
        "Supplied from": "Only where it differs from the lanes.",
        "On hand": "",
        "On order": "",
        "Safety stock": "Today's, for the plan to be compared with.",
        "Reorder point": "Today's.",
        "Order quantity": "Today's lot.",
        "Service level": "The target, such as 95%.",
    },
    "BOM": {
        "Parent": "An item that is made.",
        "Component": "",
        "Quantity": "For one parent, or for the base quantity.",
        "Base quantity": "Blank: 1.",
        "Unit": "Blank: the component's own.",
        "Scrap %": "Issued on top of the quantity.",
    },
    "Sales": {"Date": "A day, a week or a month.", "Item": "", "Location": "", "Quantity": "A return is negative."},
    "Forecasts": {"Date": "The period that is forecast.", "Item": "", "Location": "", "Quantity": ""},
    "Receipts": {
        "Item": "A row for each purchase order line. Five of them give a lead time.",
        "Location": "",
        "Order date": "",
        "Receipt date": "",
    },
}


def write(path: Path, context: ExportContext) -> None:
    help_rows: list[list[object]] = [
        ["Sheet", "Column", "Help"],
        ["", "", "Fill in what you have, and leave the rest."],
    ]
    with writing_book(path) as book:
        for title, columns in _SHEETS.items():
            sheet = book.add_table(title, [list(columns)])
            for column, (header, text) in enumerate(columns.items()):
                # As text, 007 keeps its zeros.
                sheet.set_column(column, column, 20, book.look("plain", "@") if header in _NAMES else None)
                if text:
                    sheet.write_comment(0, column, text, {"x_scale": 2})
                    help_rows.append([title, header, text])
        book.add_table("Help", help_rows).set_column(2, 2, 90)
