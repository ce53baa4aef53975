"""What a column's header means."""

from __future__ import annotations

import re

from scstudio.core.catalog import FieldCatalog, fold_name
from scstudio.core.fields import Scope

KEY_COLUMNS: dict[Scope, tuple[str, ...]] = {
    "stage": ("name",),
    "link": ("source", "target"),
    "setting": ("name", "value"),
}
_UNIT_IN_HEADER = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")


def split_unit(header: str) -> tuple[str, str]:
    """`Lead time (days)` is the name `Lead time` and the unit `days`."""
    match = _UNIT_IN_HEADER.fullmatch(header.strip())
    return (match[1], match[2]) if match else (header, "")


def keys_for_header(header: str, scope: Scope, catalog: FieldCatalog) -> list[str]:
    name = split_unit(header)[0]
    return [fold_name(name)] if fold_name(name) in KEY_COLUMNS[scope] else catalog.keys_for(scope, name)
