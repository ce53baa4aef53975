"""Decides which of a company's tables each sheet is, and whether a source is a company's export at all."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.sheets import Sheet
from scstudio.files.bills.layouts import PAIRS, bill_layout
from scstudio.files.erp import roles
from scstudio.files.formats import ERP_TABLES
from scstudio.files.sales.layouts import find_layout
from scstudio.files.tables.sheet_choice import chosen_sheets, without
from scstudio.tables.cells import cell_text, is_total
from scstudio.tables.finding import find_header, guess_mapping, meanings_of
from scstudio.tables.headers import TableRole, fold_header

# A name such as "Sales forecast" or "Item stock" goes to the first role that it has a word of.
_NAMED = {
    "forecasts": roles.FORECASTS.long,
    "receipts": roles.RECEIPTS,
    "bom": PAIRS,
    "lanes": roles.LANES,
    "sales": roles.SALES.long,
    "stock": roles.STOCK,
    "locations": roles.LOCATIONS,
    "items": roles.ITEMS,
}
ROLES = tuple(ERP_TABLES)
_BY_COLUMNS = ("receipts", "bom", "forecasts", "lanes", "sales", "stock", "items", "locations")
IGNORED = "ignore"
# The last three are this program's own exports, which may have been saved beside the data.
_NOT_DATA = re.compile(
    r"^(summary|pivot|dashboard|charts?|read ?me|help|notes|result(?=[-,])|recommendations|accepted parameters)\b",
    re.IGNORECASE,
)
_FACTS = {"unit_cost", "cost_added", "price", "lead_time", "production_time", "on_hand", "safety_stock", "source"}

Assignment = dict[str, list[Sheet]]


def role_by_name(name: str) -> str:
    """By the whole name, or else by any one or two words of it: `MARC`, `sales_2025`, `Export item master`."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    for texts in ([name], map("".join, pairwise(words)), words):
        candidates = list(texts)
        if found := next((key for key, role in _NAMED.items() if any(map(role.is_named, candidates))), ""):
            return found
    return ""


def assign(sheets: Sequence[Sheet], context: ImportContext, told: Assignment | None = None) -> Assignment:
    """What the user said, and for the other sheets a guess. A hidden sheet counts only if no other has its role."""
    told = told if told is not None else {role: chosen_sheets(sheets, role, context) for role in (*ROLES, IGNORED)}
    free = without(sheets, [sheet for chosen in told.values() for sheet in chosen])
    guessed = [
        (sheet, _guess(sheet, context)) for sheet in free if len(sheets) == 1 or not _NOT_DATA.search(sheet.name)
    ]
    assignment: Assignment = {}
    for role in ROLES:
        fitting = [sheet for sheet, guess in guessed if guess == role]
        fitting = [sheet for sheet in fitting if not sheet.hidden] or ([] if told.get(role) else fitting)
        assignment[role] = [*told.get(role, ()), *fitting]
    _settle_item_lists(assignment, context, told)
    _drop_pivots(assignment, context, told)
    return assignment


def is_company(sheets: Sequence[Sheet], context: ImportContext) -> bool:
    """Whether rows are keyed by item and location, or items' facts come with their sales.

    Tables of stages and links, and a history or a bill by itself, are left to their own formats.
    """
    if any(fold_header(sheet.name) in ("stages", "nodes") for sheet in sheets):
        return False
    found = assign(sheets, context, {})
    masters = [(sheet, roles.ITEMS) for sheet in found["items"]] + [(sheet, roles.STOCK) for sheet in found["stock"]]
    if any(_lists_stages(sheet, role, context) for sheet, role in masters) or _links_items(found, context):
        return False
    located = [sheet for sheet in found["stock"] if "location" in meanings_of(sheet, roles.STOCK, context)]
    if masters:
        keyed = any(
            _repeats_items(sheet, roles.STOCK, context) or _names_locations(sheet, context) for sheet in located
        )
        beside = located and sum(map(bool, found.values())) > 1
        return bool(
            keyed or beside or found["sales"] or found["receipts"] or found["locations"] or _updates_company(context)
        )
    if not found["sales"]:
        return bool(found["receipts"] or found["forecasts"]) and _updates_company(context)
    if found["lanes"] or found["locations"] or any(_has_facts(sheet, context) for sheet in found["sales"]):
        return True
    layout = find_layout(found["sales"][0], roles.SALES, context)
    if context.base is not None and context.base.stages:
        return _updates_company(context) and layout is not None and layout.role is not roles.SALES.down
    return layout is not None and _repeats_items(found["sales"][0], layout.role, context, layout.header_index)


def _guess(sheet: Sheet, context: ImportContext) -> str:
    named = role_by_name(sheet.name)
    if not sheet.head:
        return ""
    history = find_layout(sheet, roles.FORECASTS if named == "forecasts" else roles.SALES, context)
    has_dates_across = history is not None and history.role is roles.SALES.across
    if named in ("items", "stock") and has_dates_across:
        return "sales" if named == "items" else ""  # stock by month is not demand
    if named and _fits(sheet, named, context, named=True):
        return named
    fitting = (role for role in _BY_COLUMNS if _fits(sheet, role, context, named=False))
    role = next(fitting, "")
    if named in ("sales", "bom", "lanes", "receipts", "forecasts") and role in ("items", "stock"):
        role = role if meanings_of(sheet, roles.STOCK, context) & {*_FACTS, "demand_mean", "on_order"} else ""
    # Reading it says which column is missing.
    is_needed = named in ("items", "stock", "sales", "lanes", "bom") and _NAMED[named].is_named(sheet.name)
    return role or (named if is_needed else "")


def _fits(sheet: Sheet, role: str, context: ImportContext, *, named: bool) -> bool:
    if role == "bom":
        return bill_layout(sheet, context) is not None
    if role == "receipts":
        return find_header(sheet, roles.NAMED_RECEIPTS if named else roles.RECEIPTS, context) is not None
    if role == "forecasts" and not named:
        header = find_header(sheet, roles.UNNAMED_FORECASTS, context)
        return header is not None and find_header(sheet, roles.SALES.long, context) is None
    if role in ("sales", "forecasts"):
        layouts = roles.SALES if role == "sales" else roles.FORECASTS
        layout = find_layout(sheet, layouts, context)
        if layout is None or named:
            return layout is not None
        # A snapshot of stock has a date too, but only one.
        dates = {row.get("date") for row in _head_rows(sheet, layout.role, context, layout.header_index)}
        return layout.role is layouts.across or (layout.role is layouts.long and (len(dates) > 1 or not sheet.is_small))
    meanings = meanings_of(sheet, _NAMED[role], context)
    if role == "stock" and not named:
        return {"item", "location"} < meanings and not _is_location_list(sheet, context)
    if role == "items" and not named and _is_location_list(sheet, context):
        return False
    return len(meanings) > (0 if named else 1)


def _is_location_list(sheet: Sheet, context: ImportContext) -> bool:
    """Its Name or Code is that of a location, since no header speaks of items."""
    strict = TableRole("items", "", {"item": roles.ITEM.partition(", no,")[0]})
    places = TableRole("locations", "", {"location": roles.LOCATION})
    is_places = find_header(sheet, strict, context) is None and find_header(sheet, places, context) is not None
    return is_places and not meanings_of(sheet, roles.STOCK, context) & (_FACTS - {"source", "lead_time"})


def _head_rows(
    sheet: Sheet, role: TableRole, context: ImportContext, header: int | None = None
) -> list[dict[str, str]]:
    """By meaning. They are all the rows, unless the sheet is very large."""
    header = find_header(sheet, role, context) if header is None else header
    if header is None:
        return []
    mapping = guess_mapping(list(map(cell_text, sheet.head[header])), role, context)
    wanted = {name: at for at, name in enumerate(mapping) if name in ("item", "location", "date", "source", "from")}
    rows = (sheet.rows if sheet.is_small else sheet.head)[header + 1 :]
    found = ({name: cell_text(row[at]) for name, at in wanted.items() if at < len(row)} for row in rows)
    return [row for row in found if any(row.values()) and not any(map(is_total, row.values()))]


def _repeats_items(sheet: Sheet, role: TableRole, context: ImportContext, header: int | None = None) -> bool:
    """Whether an item alone is not enough to tell the rows apart."""
    rows = [row for row in _head_rows(sheet, role, context, header) if row.get("location")]
    for above, row in pairwise(rows):  # a report writes the item once
        row["item"] = row.get("item") or above.get("item", "")
    rows = [row for row in rows if row.get("item")]
    if role is roles.STOCK:
        return len({row["item"] for row in rows}) < len(rows)
    return len({row["item"] for row in rows}) < len({(row["item"], row["location"]) for row in rows}) or (
        bool(rows) and not sheet.is_small
    )


def _names_locations(sheet: Sheet, context: ImportContext) -> bool:
    """Whether a column of suppliers names locations, and not the table's own items."""
    rows = _head_rows(sheet, roles.STOCK, context)
    sources = {row.get("source", "") for row in rows} - {""}
    return bool(sources & {row.get("location") for row in rows})


def _lists_stages(sheet: Sheet, role: TableRole, context: ImportContext) -> bool:
    """Whether each row has a name of its own beside its item and location, or is linked to other rows by name."""
    header = find_header(sheet, role, context)
    headers = {fold_header(cell_text(cell)) for cell in sheet.head[header]} if header is not None else set()
    return (
        bool(headers & {"stage", "stagename", "node", "nodename", "suppliers"})
        or {"name", "item", "location"} <= headers
    )


def _links_items(found: Assignment, context: ImportContext) -> bool:
    sources = {row.get("from") for sheet in found["lanes"] for row in _head_rows(sheet, roles.LANES, context)}
    items = {
        row.get("item")
        for sheet in (*found["items"], *found["stock"])
        for row in _head_rows(sheet, roles.ITEMS, context)
    }
    return bool(sources) and 2 * len(sources & items) > len(sources)


def _has_facts(sheet: Sheet, context: ImportContext) -> bool:
    """A price beside each sale says nothing of the item, but a cost or a lead time does."""
    layout = find_layout(sheet, roles.SALES, context)
    if layout is None or layout.role is roles.SALES.down:
        return False
    headers = list(map(cell_text, sheet.head[layout.header_index]))
    taken = guess_mapping(headers, layout.role, context)
    facts = set(
        guess_mapping(
            ["" if meaning else each for each, meaning in zip(headers, taken, strict=True)], roles.STOCK, context
        )
    )
    return bool(facts & (_FACTS - {"price", "source"} if layout.role is roles.SALES.long else _FACTS))


def _updates_company(context: ImportContext) -> bool:
    stages = context.base.stages.values() if context.base else ()
    return any(
        stage.name == f"{stage.values.get('item')} @ {stage.values.get('location')}" for stage in stages
    ) and bool(context.base and context.base.source and context.base.source.format == "erp")


def _settle_item_lists(assignment: Assignment, context: ImportContext, told: Assignment) -> None:
    """A list of items with a location on each row is stock, unless that is only each item's usual warehouse."""
    for sheet in without(assignment["items"], told.get("items", [])):
        if "location" in meanings_of(sheet, roles.STOCK, context):
            located = assignment["stock"] or any(
                (layout := find_layout(each, roles.SALES, context))
                and any(row.get("location") for row in _head_rows(each, layout.role, context, layout.header_index)[:9])
                for each in assignment["sales"]
            )
            if not located or _repeats_items(sheet, roles.STOCK, context):
                assignment["items"] = without(assignment["items"], [sheet])
                assignment["stock"].append(sheet)


def _drop_pivots(assignment: Assignment, context: ImportContext, told: Assignment) -> None:
    """Beside a list of sales, a sheet with dates across is taken for a summary of it, unless its name says sales."""
    layouts = [(sheet, find_layout(sheet, roles.SALES, context)) for sheet in assignment["sales"]]
    if any(layout and layout.role is roles.SALES.long for _, layout in layouts):
        pivots = [
            sheet
            for sheet, layout in layouts
            if layout and layout.role is not roles.SALES.long and not role_by_name(sheet.name)
        ]
        assignment["sales"] = without(assignment["sales"], without(pivots, told.get("sales", [])))
