"""Fills in an `Explanation` for one stage, when it is asked for."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterator
from functools import cached_property

from scstudio.core.results import Result
from scstudio.core.views import Explanation

_CONDITIONS = re.compile(r"\[([^\]]*)\]\s*")
_COMPARISON = re.compile(r"\s*(\w+)\s*(!=|[<>=])\s*(.+?)\s*")
_PLACEHOLDER = re.compile(r"\{(\w+)(?::(\w+))?\}")
_OPERATORS = {"<": operator.lt, ">": operator.gt, "=": operator.eq, "!=": operator.ne}
_FORMS = ("", "figure", "size")


class Explainer:
    def __init__(self, result: Result, view: Explanation) -> None:
        self._result, self._view, self._table = result, view, result.tables[view.table]
        self._rows = dict(zip(self._table.stage_ids, range(len(self._table)), strict=False))

    def covers(self, stage_id: str) -> bool:
        return stage_id in self._rows

    def text(self, stage_id: str) -> str:
        row = self._rows[stage_id]
        chosen = (
            next(filter(None, (self._filled(template, row) for template in _alternatives(sentence))), "")
            for sentence in self._view.sentences
        )
        return " ".join(filter(None, chosen))

    def figures(self, stage_id: str) -> list[tuple[str, str]]:
        """Each as its label, and its value with the unit."""
        row, table = self._rows[stage_id], self._view.table
        shown = [name for name in self._view.figures if self._value(name, row) is not None]
        return [(self._result.output(name, table).label, self._cell(name, "", row)) for name in shown]

    def path(self, stage_id: str) -> list[str]:
        """The ids of this stage and of the suppliers that set its wait, going upstream."""
        rows = [self._rows[stage_id]]
        while supplier := self._value(self._view.waits_for, rows[-1]):
            row = self._rows_by_name.get(str(supplier))
            if row is None or row in rows:
                break
            rows.append(row)
            if self._value(self._view.path_ends_at, row):
                break
        return [self._table.stage_ids[row] for row in rows]

    @cached_property
    def _rows_by_name(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self._table["name"])}

    def _value(self, name: str, row: int) -> object:
        return self._table[name][row] if name in self._table.columns else None

    def _filled(self, template: str, row: int) -> str:
        """Empty where the template does not apply."""
        conditions, text = _parsed(template)
        if not all(self._holds(row, *each) for each in conditions):
            return ""
        if any(self._value(name, row) in (None, "") for name, _ in _PLACEHOLDER.findall(text)):
            return ""
        return _PLACEHOLDER.sub(lambda found: self._cell(found[1], found[2] or "", row), text)

    def _holds(self, row: int, name: str, comparison: str, wanted: str) -> bool:
        value = self._value(name, row)
        if isinstance(value, int | float):
            return _is_number(wanted) and bool(_OPERATORS[comparison](value, float(wanted)))
        return value is not None and bool(_OPERATORS[comparison](str(value), wanted))

    def _cell(self, name: str, form: str, row: int) -> str:
        units, output, value = self._result.units, self._result.output(name, self._view.table), self._value(name, row)
        if form == "figure":
            return units.amount(value, output.unit)[0]
        if form == "size" and isinstance(value, int | float):
            value = abs(value)
        margin = self._value(output.margin, row)
        return units.text(value, output.unit, margin if isinstance(margin, float) else None)


def columns_named(view: Explanation) -> Iterator[str]:
    """Raises `ValueError` at a template that cannot be read."""
    yield from filter(None, (*view.figures, view.waits_for, view.path_ends_at))
    for template in (template for sentence in view.sentences for template in _alternatives(sentence)):
        conditions, text = _parsed(template)
        yield from (name for name, _, _ in conditions)
        yield from (name for name, _ in _PLACEHOLDER.findall(text))


def _alternatives(sentence: str | tuple[str, ...]) -> tuple[str, ...]:
    return (sentence,) if isinstance(sentence, str) else sentence


def _parsed(template: str) -> tuple[list[tuple[str, str, str]], str]:
    """The conditions, each as column, comparison and value; and the text after them."""
    opening, conditions = _CONDITIONS.match(template), []
    for condition in opening[1].split(",") if opening else ():
        if not (found := _COMPARISON.fullmatch(condition)):
            raise ValueError(f"cannot read the condition {condition.strip()!r}: write it like 'stock > 0'")
        conditions.append((found[1], found[2], found[3]))
    text = template[opening.end() :] if opening else template
    for name, form in _PLACEHOLDER.findall(text):
        if form not in _FORMS:
            raise ValueError(f"cannot show {name!r} as {form!r}: the forms are 'figure' and 'size'")
    return conditions, text


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
