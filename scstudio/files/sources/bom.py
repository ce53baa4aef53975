"""A bill of materials and an item table, exploded into a network."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.units import count_of
from scstudio.core.problems import InputError, Problem, did_you_mean, name_some, quote
from scstudio.core.results import Output, Result, Table
from scstudio.core.sheets import Sheet
from scstudio.core.study.graph import depths, reachable
from scstudio.core.study.records import LinkRecord, StudyData
from scstudio.core.views import TableView
from scstudio.files.bills.layouts import PAIRS, bill_layout
from scstudio.files.bills.lines import read_bills
from scstudio.files.tables.network_reader import NetworkReader
from scstudio.files.tables.sheet_choice import (
    choose_sheets,
    chosen_sheets,
    list_unused_sheets,
    sheets_with_second_file,
)
from scstudio.files.tables.supplier_lists import split_suppliers
from scstudio.files.tables.vocabulary import marks_phantom
from scstudio.tables.headers import STAGE_NAMES, STAGES, TIME_UNIT_NAMES, TableRole
from scstudio.tables.reader import TableReader

_ITEMS = TableRole(
    "items",
    "item master, parts, materials, stages",
    {"name": f"{STAGE_NAMES}, component, item no"},
    {"phantom": "phantom item, is phantom, item type, procurement type, make buy", "time_unit": TIME_UNIT_NAMES},
    "stage",
    STAGES.fields,
    {**STAGES.synonyms, "standard_cost": "std cost, unit cost, rolled up cost", "unit_of_measure": "uom, um, unit"},
)
_NEEDED = {"lead_time": "lead time", "cost_added": "cost"}


class _Reader(NetworkReader):
    """An item that only the bill names is a gap to report, and no reason to stop."""

    def __init__(self, context: ImportContext) -> None:
        super().__init__(context)
        self.unlisted: set[str] = set()

    def adopt(self, name: str) -> None:
        self.unlisted.add(self.stage_ids.setdefault(name, self.study.add_stage(name)))

    def items_in(self, bill: TableReader) -> TableReader | None:
        """An indented bill has a row for every item, and its other columns describe that item."""
        if "parent" in bill.columns or not bill.usable:
            return None
        taken = [column for column, meaning in enumerate(bill.mapping) if meaning not in ("", "component")]
        table = self.open(bill.sheet, replace(_ITEMS, keys={"name": bill.headers[bill.columns["component"]]}), taken)
        self.may_repeat = True
        return table if table.fields else None

    def read_bills(self, tables: list[TableReader]) -> None:
        def unit_of(name: str) -> str:
            return (
                str(self.study.stages[self.stage_ids[name]].values.get("unit_of_measure", ""))
                if name in self.stage_ids
                else ""
            )

        bills = read_bills(tables, unit_of, self._context.notices)
        for table in (table for table in tables if table.usable and not self.may_repeat):
            table.list_unused()
        locations: dict[str, str] = {}
        for line in bills.lines:
            if locations.setdefault(line.parent, line.location) == line.location:
                for name in (name for name in (line.component, line.parent) if name not in self.stage_ids):
                    self.adopt(name)
                link_id = self.study.add_link(self.stage_ids[line.component], self.stage_ids[line.parent], line.values)
                self.note_blanks(link_id, line.values)
        if names := sorted({line.parent for line in bills.lines if line.location != locations[line.parent]}):
            self._context.notices.append(f"Only the first location's bill is used for {name_some(names)}.")
        phantoms = {self.stage_ids[name] for name in bills.phantoms & self.stage_ids.keys()}
        for key, (table, _, row) in self.rows.items():
            if marks_phantom(table, row, "phantom"):
                phantoms.add(key)
        self.study.set_values({key: {"stocking": "never"} for key in phantoms}, {})


def _bill_sheets(sheets: list[Sheet], context: ImportContext) -> list[Sheet]:
    found = [sheet for sheet in sheets if not _ITEMS.is_named(sheet.name) and bill_layout(sheet, context)]
    return [sheet for sheet in found if not sheet.hidden] or found


def recognises(path: Path, context: ImportContext) -> bool:
    sheets = context.sheets(path)
    return bool(_bill_sheets(sheets, context)) and all(each.name.lower() != "links" for each in sheets)


def read(path: Path, context: ImportContext) -> StudyData:
    sheets = sheets_with_second_file(path, context)
    bills = chosen_sheets(sheets, "bom_sheet", context) or _bill_sheets(sheets, context) or sheets[:1]
    if not bills:
        raise InputError(
            Problem("There is no table here.", "Choose a workbook, or a folder with bom.csv and items.csv.", path.name)
        )
    items = choose_sheets(sheets, _ITEMS, context, exclude=bills)
    reader = _Reader(context)
    item_tables = [reader.open(sheet, _ITEMS) for sheet in items]
    bill_tables = [reader.open(*(bill_layout(sheet, context) or (sheet, PAIRS))) for sheet in bills]
    if not items:
        item_tables = [each for table in bill_tables if (each := reader.items_in(table))]
    reader.settle_period([*item_tables, *bill_tables])
    reader.read_stages([table for table in item_tables if table.usable])
    reader.read_bills(bill_tables)
    list_unused_sheets(sheets, [*bills, *items], context)
    study = reader.finish()
    products = _explode(study, context)
    context.report = _gaps(study, set(products), reader.unlisted, context)
    if context.options.get("fold_below"):
        _fold(study, context.options["fold_below"], context)
    supplied = {link.target for link in study.links.values()}
    study.set_values(
        {
            key: {"kind": "plant" if key in supplied else "supplier"}
            for key, each in study.stages.items()
            if "kind" not in each.values
        },
        {},
    )
    return study


def _explode(study: StudyData, context: ImportContext) -> list[str]:
    """Keep what goes into the chosen end products, and return their ids."""
    ids = {stage.name: key for key, stage in study.stages.items()}
    tops = {link.target for link in study.links.values()} - {link.source for link in study.links.values()}
    names = context.choices["products"] = [name for name, key in ids.items() if key in tops]
    if context.options.get("products"):
        names = [name for name, _ in split_suppliers(context.options["products"], ids)]
    if unknown := [name for name in names if name not in ids]:
        raise InputError(
            Problem(
                f"There is no item called {quote(name)}.",
                did_you_mean(name, ids) + "Separate names by ';'.",
                "products",
            )
            for name in unknown
        )
    products = [ids[name] for name in names]
    if unused := study.stages.keys() - reachable(study, products, downstream=False):
        context.notices.append(f"Left out, since the end products do not need them: {count_of(len(unused), 'item')}.")
        study.remove(unused)
    return products


def _gaps(study: StudyData, products: set[str], unlisted: set[str], context: ImportContext) -> Result | None:
    gaps: dict[str, list[str]] = defaultdict(list)
    for key, stage in study.stages.items():
        missing = (
            ["row in the item table"]
            if key in unlisted
            else [word for name, word in _NEEDED.items() if name not in stage.values]
        )
        if key in products and "demand_mean" not in stage.values:
            missing.append("demand")
        for word in missing:
            gaps[word].append(stage.name)
    gaps["quantity (1 is assumed)"] = [
        study.link_name(link) for link in study.links.values() if "units" not in link.values
    ]
    context.notices += [f"There is no {word} for {name_some(names)}." for word, names in gaps.items() if names]
    rows = [(name, word) for word, names in gaps.items() for name in names]
    if not rows:
        return None
    return Result(
        tables={"gaps": Table({"name": [name for name, _ in rows], "missing": [word for _, word in rows]})},
        outputs=(Output("name", "Item", table="gaps"),),
        views=(TableView(title="Missing data", table="gaps"),),
    )


def _fold(study: StudyData, share: float, context: ImportContext) -> None:
    """Under each parent, bought parts worth less than this share of it become one stage of the same total cost."""
    inbound: dict[str, list[LinkRecord]] = defaultdict(list)
    for link in study.links.values():
        inbound[link.target].append(link)
    value: dict[str, float] = {}

    def worth(link: LinkRecord) -> float:
        return float(link.values.get("units", 1) * (value[link.source] + link.values.get("cost", 0)))

    def is_minor(link: LinkRecord) -> bool:
        own = study.stages[link.source].values
        return (
            not inbound[link.source]
            and "cost_added" in own
            and "demand_mean" not in own
            and worth(link) < share * value[link.target]
        )

    folded: list[LinkRecord] = []
    taken = {stage.name for stage in study.stages.values()}
    for key in depths(study):
        value[key] = study.stages[key].values.get("cost_added", 0) + sum(map(worth, inbound[key]))
        minor = [link for link in inbound[key] if is_minor(link)]
        if len(minor) > 1 and study.stages[key].values.get("sourcing") != "any":
            wait = max(
                study.stages[link.source].values.get("lead_time", 0) + link.values.get("lead_time", 0) for link in minor
            )
            name = f"Small parts for {study.stages[key].name}"
            fields = {"kind": "supplier", "lead_time": wait, "cost_added": sum(map(worth, minor))}
            study.add_link(study.add_stage(study.unused_name(name) if name in taken else name, fields), key)
            folded += minor
    study.remove(link_ids=[link.id for link in folded])
    study.remove({link.source for link in folded} - {link.source for link in study.links.values()})
    context.notices.append(
        f"Folded {count_of(len(folded), 'line')} of low value into aggregate stages, "
        "each with its slowest part's lead time."
    )
