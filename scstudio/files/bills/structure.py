"""Finds each row's parent in a bill."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from scstudio.core.problems import Problem, quote
from scstudio.core.sheets import Cell
from scstudio.tables.cells import is_total
from scstudio.tables.reader import TableReader

# What a table writes only on the first row of a parent.
_OF_THE_PARENT = ("product", "location", "alternative", "bill_type", "base_quantity")


class BillRow(NamedTuple):
    """`parent_row` is the row that lists the parent. An exploded export repeats its bill under each such row."""

    number: int
    cells: list[Cell]
    parent: str
    component: str
    parent_row: int | None


def bill_rows(table: TableReader) -> list[BillRow]:
    if "parent" in table.columns:
        return list(_of_pairs(table))
    return list(_of_line_ids(table) if "parent_line" in table.columns else _of_levels(table))


def _of_pairs(table: TableReader) -> Iterator[BillRow]:
    last_listed: dict[str, int] = {}
    above: list[Cell] | None = None
    inherited = [table.columns[name] for name in ("parent", *_OF_THE_PARENT) if name in table.columns]
    inherited += [table.fields[name][0] for name in _OF_THE_PARENT if name in table.fields]
    rows = list(table.rows())
    # An end product may have a row of its own, with no parent.
    listed = {table.text(cells, "component") for _, cells in rows if table.text(cells, "parent")}
    parents = [table.text(cells, "parent") for _, cells in rows]
    every_row = any(one and one == other for one, other in pairwise(parents)) or not any(parents[:1])
    tops = set(parents) - listed if every_row else set()
    for number, cells in rows:
        parent, component = table.name(number, cells, "parent"), table.name(number, cells, "component")
        if not (parent and component) and is_total(parent + component):
            continue
        if parent or above is None or component in tops or table.text(cells, "level") == "0":
            above = cells
        else:
            cells = [above[at] if at in inherited and cell == "" else cell for at, cell in enumerate(cells)]
            parent = table.text(cells, "parent")
        if parent and component and not (parent == component and table.text(cells, "level") == "0"):
            yield BillRow(number, cells, parent, component, last_listed.get(parent))
        elif component and not parent and table.text(cells, "level") != "0" and component not in tops:
            _refuse(table, number, "parent", "It is blank.", "Name the item that this goes into.")
        elif component and not parent:
            above = None
        last_listed[component] = number


def _of_line_ids(table: TableReader) -> Iterator[BillRow]:
    rows = list(table.rows())
    items: dict[tuple[str, str], tuple[str, int]] = {}
    for number, cells in rows:
        line, item = (table.text(cells, "product"), table.text(cells, "line")), table.name(number, cells, "component")
        if line[1] and items.setdefault(line, (item, number))[0] != item:
            _refuse(table, number, "line", f"The id {quote(line[1])} is used twice.", "Give each line its own.")
    for number, cells in rows:
        line, item = (table.text(cells, "product"), table.text(cells, "parent_line")), table.text(cells, "component")
        if line in items and item:
            yield BillRow(number, cells, items[line][0], item, items[line][1])
        elif item and line[1].casefold() not in ("", "0", "-1", "null", "-"):
            _refuse(table, number, "parent_line", f"No line has the id {quote(line[1])}.", "Correct it.")


def _of_levels(table: TableReader) -> Iterator[BillRow]:
    rows = [(number, cells) for number, cells in table.rows() if table.text(cells, "component")]
    texts = [table.text(cells, "level") for _, cells in rows]
    is_outline = any(re.fullmatch(r"[1-9]\d*(\.\d+)+", text) and not text.endswith(".0") for text in texts)
    path: list[tuple[int, str, int]] = []
    product = ""
    for (number, cells), text in zip(rows, texts, strict=True):
        item, depth = table.name(number, cells, "component"), _depth(text, is_outline=is_outline)
        if depth is None:
            if not is_total(item):
                _refuse(table, number, "level", f"{quote(text)} is not a level.", "Write it like 2, ..2 or 1.3.")
            continue
        if (named := table.text(cells, "product")) and named != product:  # its own row may be missing
            product, path = named, [(-1, named, -number)] if named != item else []
        while path and path[-1][0] >= depth:
            path.pop()
        if path:
            yield BillRow(number, cells, path[-1][1], item, path[-1][2])
        path.append((depth, item, number))


def _depth(text: str, *, is_outline: bool) -> int | None:
    """Of `2`, `..2`, `**2`, `Level 2`, `..`, or an outline's `1.3`. A spreadsheet turns `.1` into 0.1."""
    if is_outline and re.fullmatch(r"\d+(\.\d+)*\.?", text):
        return 0 if text == "0" else text.rstrip(".").removesuffix(".0").count(".") + 1
    if match := re.fullmatch(
        r"(?:0[.,](?=[1-9])|[\W_]*|(?:level|lvl|l)[\W_]*)(\d{1,3})(?:\.0+)?[\W_]*", text, re.IGNORECASE
    ):
        return int(match[1])
    return len(text.replace(" ", "").replace("…", "...")) if re.fullmatch(r"[\W_]*", text) else None


def _refuse(table: TableReader, number: int, column: str, message: str, mend: str) -> None:
    table.problems.append(Problem(message, mend, table.place(number, table.columns[column])))
