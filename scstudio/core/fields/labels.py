"""Free labels: text of the user's own on a stage, such as a category or a planner, to filter, group and total by."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping
from typing import Any

from scstudio.core.fields.field import Field

LABEL_PREFIX = "label:"


def label_key(title: str) -> str:
    """The storage key, and the header, of the label with this title."""
    return LABEL_PREFIX + title.strip()


def is_label(key: str) -> bool:
    return key.startswith(LABEL_PREFIX) and len(key) > len(LABEL_PREFIX)


@functools.lru_cache(maxsize=1024)
def label_field(key: str) -> Field:
    title = key.removeprefix(LABEL_PREFIX)
    return Field("label", title, "text", section="Labels", help="A label to filter, group and total by.")


def label_fields(keys: Iterable[str]) -> dict[str, Field]:
    """The fields of the labels among these storage keys."""
    return {key: label_field(key) for key in sorted(keys) if is_label(key)}


def labels_in(values: Mapping[str, Any]) -> dict[str, str]:
    """A stage's labels, by title."""
    return {key.removeprefix(LABEL_PREFIX): text for key, text in values.items() if is_label(key)}
