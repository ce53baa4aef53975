"""Messages name fields by key, which a script or a file needs. The window shows them by label.

An import's message reads `set the option 'dates' (--with dates=day-first)`. The window gives the option's label, and
drops the flag.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from scstudio.core.fields.catalog import FieldCatalog, storage_key
from scstudio.core.fields.field import SCOPES, Field
from scstudio.core.problems import Problem

_KEY = r"(?:[a-z][a-z0-9-]*\.)?[a-z][a-z0-9_]*"
_PARTS = re.compile(
    r"(?P<flag> \(--[a-z]+\b[^()]*\))"
    r"|(?P<option_word>\b[Oo]ption )'(?P<option>[a-z][a-z0-9_]*)'"
    r"|(?P<model_word>\bmodel )'(?P<model>[a-z][a-z0-9-]*)'|^(?P<said_by>[a-z][a-z0-9-]*)(?=: )"
    r"|(?P<users_text>(?<!\w)'.*?'(?!\w)|\bcolumns? \S+)"
    rf"| \((?P<in_brackets>{_KEY}(?:(?:,| and| or) {_KEY})*|[a-z]+(?:-[a-z]+)+)\)"
    rf"|(?<![\w./\\-])(?P<bare>{_KEY})(?![\w=/-]|\.\w)"
)


class Wording:
    """`preferred` are the fields of the model in hand, whose labels win where several plugins use one name.

    `options` are the importers', and `titles` are the models' by id.
    """

    def __init__(
        self,
        catalog: FieldCatalog,
        model_id: str = "",
        preferred: Iterable[Field] = (),
        plugin_ids: Iterable[str] = (),
        options: Iterable[Field] = (),
        titles: Mapping[str, str] | None = None,
    ) -> None:
        self._titles = titles or {}
        self._catalog, self._plugin_ids = catalog, set(plugin_ids)
        self._options = {field.name: field for field in options}
        self._fields: dict[str, Field] = {}
        self._texts: dict[str, str] = {}  # thousands of stages may have the same problem
        for scope in reversed(SCOPES):
            for key, field in catalog.fields(scope).items():
                self._fields[key] = field
                self._fields.setdefault(field.name, field)
        for field in preferred:
            self._fields |= {field.name: field, storage_key(model_id, field): field}

    def text(self, message: str) -> str:
        """What is in quotes, or names a file's column, is the user's own and stays as it is."""
        if message not in self._texts:
            self._texts[message] = _PARTS.sub(self._relabel, message)
        return self._texts[message]

    def problems(self, problems: Iterable[Problem]) -> list[Problem]:
        return [self._problem(problem) for problem in problems]

    def _problem(self, problem: Problem) -> Problem:
        place, label = problem.place, self.label_of(problem)
        if label and problem.field:
            place = re.sub(rf"(?<=, ){_KEY}$", lambda _: label, place)
        return replace(problem, message=self.text(problem.message), mend=self.text(problem.mend), place=place)

    def label_of(self, problem: Problem) -> str:
        """That of the field at fault, or nothing."""
        key = problem.field or ""
        field = self._catalog.field("link", key) if problem.link_id else self._fields.get(key)
        return field.label if field else ""

    def _relabel(self, found: re.Match[str]) -> str:
        if found["flag"]:
            return ""
        if title := self._titles.get(found["model"] or found["said_by"]):
            return f"{found['model_word']}“{title}”" if found["model"] else title
        if option := self._options.get(found["option"]):
            return f"{found['option_word']}“{option.label}”" + (" (under More options)" if option.advanced else "")
        if keys := found["in_brackets"]:
            names = re.split(r"(?:,| and| or) ", keys)
            after_a_label = all("_" in name or name in self._fields or name in self._plugin_ids for name in names)
            return "" if after_a_label else f" ({self.text(keys)})"
        key = found["bare"] or ""
        # A key that is one word, such as capacity, reads well as it is.
        if key in self._fields and ("_" in key or "." in key):
            return f"“{self._fields[key].label}”"
        return found[0]
