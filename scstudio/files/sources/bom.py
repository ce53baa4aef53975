"""A bill of materials and an item table, exploded into a network."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

from scstudio.core.formats import ImportContext
from scstudio.core.graph import depths, reachable
from scstudio.core.problems import InputError, Problem, did_you_mean, name_some, quote
from scstudio.core.results import Output, Result, Table
from scstudio.core.study import LinkRecord, StudyData
from scstudio.core.units import count_of
from scstudio.core.views import TableView
from scstudio.files.tables.network_import import (
    NetworkReader,
    choose_sheet,
    list_unused_sheets,
    sheets_with_second_file,
)
from scstudio.files.tables.supplier_lists import split_suppliers
from scstudio.tables.headers import STAGE_NAMES, Role
from scstudio.tables.table import find_header

_BOM = Role(
    "bom", "bill of materials, bills of materials, structure",
    {
        "component": "component item, component number, child, child item, child part",
        "parent": "parent item, parent part, parent number, assembly",
    },
    scope="link",
)  # fmt: skip
_ITEMS = Role("items", "item master, parts, materials, stages", {"name": STAGE_NAMES}, scope="stage")
_NEEDED = {"lead_time": "lead time", "cost_added": "cost"}


class _Reader(NetworkReader):
    """An item that only the bill names is a gap to report, and no reason to stop."""

    def __init__(self, context: ImportContext) -> None:
        super().__init__(context)
        self.unlisted: set[str] = set()

    def adopt(self, name: str) -> None:
        self.unlisted.add(self.stage_ids.setdefault(name, self.study.add_stage(name)))


def recognises(path: Path, context: ImportContext) -> bool:
    sheets = context.sheets(path)
    return any(find_header(sheet, _BOM, context) is not None for sheet in sheets) and all(
        each.name.lower() != "links" for each in sheets
    )


def read(path: Path, context: ImportContext) -> StudyData:
    sheets = sheets_with_second_file(path, context)
    bill = choose_sheet(sheets, _BOM, context) or next(iter(sheets), None)
    if bill is None:
        raise InputError(
            Problem("There is no table here.", "Choose a workbook, or a folder with bom.csv and items.csv.", path.name)
        )
    items = choose_sheet(sheets, _ITEMS, context, exclude=[bill])
    reader = _Reader(context)
    if items:
        reader.read_stages(items, _ITEMS)
    reader.read_links(bill, _BOM)
    list_unused_sheets(sheets, [bill, items], context)
    study = reader.finish()
    _add_up_repeats(study, context)
    products = _explode(study, context)
    context.report = _gaps(study, products, reader.unlisted, context)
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


def _add_up_repeats(study: StudyData, context: ImportContext) -> None:
    """A bill may list one component at several positions of a parent."""
    first: dict[tuple[str, str], LinkRecord] = {}
    repeats = []
    for link in list(study.links.values()):
        kept = first.setdefault((link.source, link.target), link)
        if kept.id != link.id:
            study.set_values(
                {}, {kept.id: {"units": study.links[kept.id].values.get("units", 1) + link.values.get("units", 1)}}
            )
            repeats.append(link)
    if repeats:
        context.notices.append(
            f"Repeated lines are added up for {name_some([study.link_name(each) for each in repeats])}."
        )
        study.remove(link_ids=[each.id for each in repeats])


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


def _gaps(study: StudyData, products: list[str], unlisted: set[str], context: ImportContext) -> Result | None:
    gaps: dict[str, list[str]] = defaultdict(list)
    for key, stage in study.stages.items():
        missing = (
            ["row in the item table"]
            if key in unlisted
            else [word for name, word in _NEEDED.items() if name not in stage.values]
        )
        for word in missing + ["demand"] * (key in products and "demand_mean" not in stage.values):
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
