"""The layouts of a bill: parent and component, line and parent ids, or indented by level."""

from __future__ import annotations

import re
from dataclasses import replace

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.field import Field
from scstudio.core.sheets import Cell, Sheet
from scstudio.tables.cells import cell_text
from scstudio.tables.finding import ROWS_SEARCHED, find_header, guess_mapping, meanings_of
from scstudio.tables.headers import TableRole, fold_header

_COMPONENTS = (
    "component item, component number, component no, component code, component part, component id, component name, "
    "component material, component item number, bom component, idnrk, child, child item, child part, child id, "
    "child part number, child sku, member item, ingredient, bom lines component, bom line ids product id"
)
_PARENTS = (
    "parent item, parent part, parent number, parent no, parent code, parent id, parent sku, parent material, "
    "parent part number, parent item number, parent item no, assembly, assembly item, assembly number, "
    "assembly item number, header material, production bom no, bom no"
)
_ITEMS = (
    "part number, part no, part code, item number, item no, item code, item id, material number, material, matnr, sku, "
    "product code, product number, article, stock code, no, part, product, product tmpl id, item, name"
)
_QUANTITIES = (
    "quantity per, qty per, qty per parent, quantity per assembly, component quantity, component qty, comp qty, "
    "member quantity, bom quantity, menge, quantity, qty, usage, units required, multiplier"
)
_BASES = "base qty, bmeng, per series, per, batch size, batch quantity, parent quantity, parent qty, output quantity"
# Zero and negative quantities are named and passed over, not refused.
UNITS, SCRAP = Field("units", "Quantity per parent"), Field("scrap", "Scrap", minimum=0)
_FIELDS = (UNITS, Field("base_quantity", "Base quantity", minimum=0), SCRAP)
_SYNONYMS = {
    "units": _QUANTITIES,
    "base_quantity": _BASES,
    "scrap": "component scrap, ausch, scrap rate, scrap factor, variable scrap, waste, loss",
}
_EXTRAS = {
    "location": "plant, werks, site, location code, organization code, organization, warehouse",
    "unit": "uom, um, unit of measure, unit of measure code, component unit, component uom, component um, meins, un, "
    "units of measure, qty unit, quantity unit, usage unit, usage uom, bom unit, bom uom",
    "product": "end item, top item, top level, top level item, finished good, finished product, end product, root",
    "position": "posnr, pos, line, line no, line number, item seq, sequence, find no, find number",
    "alternative": "alternative bom, alt bom, stlal, alternate, bom version, version, version code",
    "valid_to": "datub, effective to, disable date, ending date, end date",
    "line_type": "phantom, phantom item, supply type, item source, type, item type, procurement type",
    "bill_type": "bom type",
}
_NAMES = "bill of materials, bills of materials, bill of material, boms, bills, structure, stpo, mrp bom, recipes"
_LEVELS = "lvl, bom level, explosion level, level no, indent, indent level, stufe, outline, outline level, wbs, depth"

PAIRS = TableRole(
    "bom",
    _NAMES,
    {"component": _COMPONENTS, "parent": _PARENTS},
    {**_EXTRAS, "level": _LEVELS},
    "link",
    _FIELDS,
    _SYNONYMS,
    shared_first=True,
)
# One of the two may be called just an item.
_LOOSE_PAIRS = [
    replace(PAIRS, keys={"component": _COMPONENTS, "parent": _ITEMS}),
    replace(PAIRS, keys={"component": _ITEMS, "parent": _PARENTS}),
]
# Odoo's plain Quantity is that of the parent.
_ODOO = replace(
    _LOOSE_PAIRS[0],
    extras={**PAIRS.extras, "unit": "bom lines product unit of measure, bom lines unit, bom line ids product uom id"},
    synonyms={"units": "bom lines quantity, bom line ids product qty", "base_quantity": "quantity, product qty"},
)
INDENTED = replace(PAIRS, keys={"level": _LEVELS, "component": f"{_COMPONENTS}, {_ITEMS}"}, extras=_EXTRAS, scope=None)
BY_LINE = replace(
    INDENTED,
    keys={
        "line": "line id, line no, line number, row id, node id, id, row",
        "parent_line": "parent line id, parent line no, parent id, parent row id, parent node id, parent row, parent",
        "component": INDENTED.keys["component"],
    },
    extras={name: words for name, words in _EXTRAS.items() if name != "position"},
)
_LEVEL_COLUMN = re.compile(r"(?:level|lvl|l)(\d{1,2})")
_INDENTATION = re.compile(r"[ .·>\t\xa0│├└─|]*")


def bill_layout(sheet: Sheet, context: ImportContext) -> tuple[Sheet, TableRole] | None:
    """The role that reads this sheet as a bill. Where its cells' places show the levels, the sheet gains a column."""
    named = PAIRS.is_named(sheet.name)
    if _has_line_ids(sheet, context):
        return sheet, BY_LINE
    if find_header(sheet, PAIRS, context) is not None:
        return sheet, PAIRS
    if any(fold_header(cell_text(cell)).startswith("bomline") for row in sheet.head[:5] for cell in row):
        return sheet, _ODOO
    for role in (INDENTED, *_LOOSE_PAIRS):
        if (meanings := meanings_of(sheet, role, context)) and (named or "units" in meanings):
            return sheet, role
    leveled = _with_level_from_columns(sheet) or (_with_level_from_indentation(sheet, context) if named else None)
    return (leveled, INDENTED) if leveled and (named or "units" in meanings_of(leveled, INDENTED, context)) else None


def _has_line_ids(sheet: Sheet, context: ImportContext) -> bool:
    header = find_header(sheet, BY_LINE, context)
    if header is None:
        return False
    mapping = guess_mapping(list(map(cell_text, sheet.head[header])), BY_LINE, context)
    lines, parents = (
        {cell_text(row[column]) for row in sheet.rows[header + 1 :] if column < len(row)} - {""}
        for column in (mapping.index("line"), mapping.index("parent_line"))
    )
    return 2 * len(parents & lines) >= len(parents) > 0


def _with_level_from_columns(sheet: Sheet) -> Sheet | None:
    """Under Level 0, Level 1 and so on, each row's item stands in the column of its level."""
    for index, row in enumerate(sheet.head[:ROWS_SEARCHED]):
        levels = [at for at, cell in enumerate(row) if _LEVEL_COLUMN.fullmatch(fold_header(cell_text(cell)))]
        if len(levels) > 1:
            rows = [*sheet.rows[:index], ["Level", "Component", *_without(row, levels)]]
            for cells in sheet.rows[index + 1 :]:
                filled = [depth for depth, at in enumerate(levels) if at < len(cells) and cell_text(cells[at])]
                own: list[Cell] = [float(filled[-1]), cells[levels[filled[-1]]]] if filled else ["", ""]
                rows.append([*own, *_without(cells, levels)])
            return Sheet(sheet.name, sheet.place, rows, sheet.usual_decimal)
    return None


def _with_level_from_indentation(sheet: Sheet, context: ImportContext) -> Sheet | None:
    role = replace(INDENTED, keys={"component": INDENTED.keys["component"]})
    if (index := find_header(sheet, role, context)) is None:
        return None
    column = guess_mapping(list(map(cell_text, sheet.head[index])), role, context).index("component")
    rows = [*sheet.rows[:index], ["Level", *sheet.rows[index]]]
    for cells in sheet.rows[index + 1 :]:
        text = cells[column] if column < len(cells) else ""
        depth = len(match[0]) if isinstance(text, str) and (match := _INDENTATION.match(text)) else 0
        name = str(text)[depth:] if depth else text
        rows.append([float(depth) if name != "" else "", *cells[:column], name, *cells[column + 1 :]])
    indented = any(row[0] for row in rows[index + 1 :])
    return Sheet(sheet.name, sheet.place, rows, sheet.usual_decimal) if indented else None


def _without(row: list[Cell], columns: list[int]) -> list[Cell]:
    return [cell for at, cell in enumerate(row) if at not in columns]
