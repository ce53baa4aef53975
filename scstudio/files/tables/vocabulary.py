"""The words that other systems have for our choices."""

from __future__ import annotations

from scstudio.core.fields.field import Field
from scstudio.core.fields.shared import KINDS
from scstudio.core.sheets import Cell
from scstudio.tables.headers import fold_header
from scstudio.tables.reader import TableReader

_KIND_WORDS = {
    "supplier": "part vendor buy bought purchase purchased raw rawmaterial procurement component roh",
    "plant": "manuf manufacturing factory make made manufactured production prodorder assembly subassembly works",
    "transport": "trans transportation transit shipping",
    "warehouse": "dist distribution dc depot distributioncenter distributioncentre hub rdc cdc",
    "retailer": "retail store shop customer demand market branch outlet",
}
_KIND_OF = {word: kind for kind in KINDS for word in (kind, kind + "s", *_KIND_WORDS[kind].split())}
_POLICY_WORDS = {
    "min-max": "minmax ss maximumqty minmaxplanning",
    "fixed-quantity": "fixedreorderqty rq sq rop reorderpoint fixedlot fixedlotsize fixedorderquantity vb",
    "base-stock": "lotforlot l4l orderupto",
    "build-to-order": "maketoorder mto order",
}
POLICY_OF = {word: policy for policy, words in _POLICY_WORDS.items() for word in words.split()}
MADE, BOUGHT = "made", "bought"
# SAP's F, for external procurement, covers transfers too, and so does not say that an item is bought.
_PROCUREMENT_OF = {
    fold_header(word): how
    for how, words in {
        MADE: "make, made, m, e, manufacture, manufactured, production, produced, prod order, in house, assembly",
        BOUGHT: "buy, bought, b, p, purchase, purchased, purchase order",
    }.items()
    for word in words.split(", ")
}


def kind_of(text: str) -> str | None:
    return _KIND_OF.get(fold_header(text))


def is_phantom(text: str) -> bool:
    """An assembly that exists only on the bill, and so is never stocked."""
    return "phantom" in text.casefold()


def marks_phantom(table: TableReader, row: list[Cell], column: str) -> bool:
    """By the word itself, by a yes under that word, or by SAP's special procurement key for it."""
    text = table.text(row, column)
    return bool(text) and (
        is_phantom(text) or text == "50" or (is_yes(text) and is_phantom(table.headers[table.columns[column]]))
    )


def procurement_of(text: str) -> str:
    """`MADE` or `BOUGHT` for what a column such as Make/Buy says, and "" for anything else."""
    return _PROCUREMENT_OF.get(fold_header(text), "")


def is_yes(text: str) -> bool:
    return text.casefold() in ("x", "y", "yes", "true", "t", "1")


def as_text(table: TableReader, key: str) -> None:
    """Have the table give this choice as it is written, for the reader to translate."""
    if key in table.fields:
        column, field = table.fields[key]
        table.fields[key] = column, Field(field.name, field.label, "text")
