"""A model's help page, and the parts of it that reports quote."""

from __future__ import annotations

import re

from scstudio.core.declarations.model import Model
from scstudio.core.fields.field import SCOPES
from scstudio.host.loading import read_resource


def help_text(model: Model) -> str:
    """Its own page, in Markdown, or else one made from its declaration."""
    if model.help_page:
        try:
            return read_resource(model.help_page).decode("utf-8").replace("\r\n", "\n")
        except (OSError, ImportError, UnicodeError):
            pass
    inputs = [f"- **{field.label}**: {field.help}" for scope in SCOPES for field in model.fields(scope)]
    return "\n\n".join([f"# {model.title}", f"**{model.question}**", "## Inputs", "\n".join(inputs), model.citation])


def assumptions(model: Model) -> list[str]:
    """The points under the page's heading "Assumptions", as plain text."""
    section = re.search(r"^## Assumptions\n(.*?)(?=^## |\Z)", help_text(model), re.DOTALL | re.MULTILINE)
    points = re.split(r"^- |\n\n", section[1], flags=re.MULTILINE) if section else []
    return [" ".join(re.sub(r"[*`]", "", point).split()) for point in points if point.strip()]
