"""The glossary's terms, so that a tooltip can lead to the one that it uses."""

from __future__ import annotations

import functools
import html
import re

from scstudio.gui.widgets.basic import tooltip
from scstudio.host.loading import read_resource

GLOSSARY_KEY = "Shift+F1"
_LINK = GLOSSARY_KEY + " opens the glossary at “{}”."


@functools.cache
def glossary_page() -> str:
    return read_resource("scstudio_resources:glossary.md").decode().replace("\r\n", "\n")


def explained(label: str, text: str) -> str:
    """A tooltip, which ends with the way to the glossary if the label uses one of its terms."""
    term = _term_in(label)
    return tooltip("\n".join(filter(None, [text, _LINK.format(term) if term else ""])))


def term_linked_from(shown_tooltip: str) -> str:
    found = re.search(re.escape(_LINK).replace(re.escape("{}"), "(.+?)"), html.unescape(shown_tooltip))
    return found[1] if found else ""


@functools.lru_cache(maxsize=1024)
def _term_in(label: str) -> str:
    """By the longest name that fits, so that an inbound service time is not taken for a service time."""
    names = [name for name in _terms_by_name() if re.search(rf"\b{re.escape(name)}(?!\w)", label.casefold())]
    return _terms_by_name()[max(names, key=len)] if names else ""


@functools.cache
def _terms_by_name() -> dict[str, str]:
    terms: dict[str, str] = {}
    for term, text in re.findall(r"^### (.+?)\n(.*?)(?=^#|\Z)", glossary_page(), re.DOTALL | re.MULTILINE):
        other_names = re.search(r"Also called: (.+)\.", text)
        terms |= {name.casefold(): term for name in (term, *(other_names[1].split(", ") if other_names else ()))}
    return terms
