"""Makes docs/api.md from the docstrings of scstudio.api: python docs/make_api_reference.py"""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scstudio import api

PAGE = Path(__file__).with_name("api.md")
_INTRODUCTION = """# Reference of `scstudio.api`

This is all that a plugin may import. [Writing plugins](plugins.md) shows it in use. The page is made from the
docstrings by `python docs/make_api_reference.py`, so change those and not this."""
# These have no docstring of their own.
_VALUES = {
    "API_VERSION": "The version of this API. A plugin states the one that it was written for in `SCSTUDIO_API`.",
    "DATE_OPTIONS": "The options of an importer that reads dates, as fields to add to its own.",
    "TABLE_OPTIONS": "The options of an importer that reads tables, as fields to add to its own.",
    "Settings": "A run's settings: a mapping from a field's name to its value.",
    "Floats": "A numpy array of 64-bit floats.",
    "Ints": "A numpy array of 64-bit integers.",
    "hookimpl": "The decorator that marks a plugin's function as one of the hooks.",
}
_WIDEST_LINE = 110


def reference() -> str:
    names = sorted({*api.__all__, *api.NUMERIC}, key=str.casefold)
    index = " · ".join(f"[{name}](#{name.lower()})" for name in names)
    return "\n\n".join([_INTRODUCTION, index, *(part for name in names for part in _section(name))]) + "\n"


def _section(name: str) -> Iterator[str]:
    yield f"## {name}"
    value = getattr(api, name)
    if name in _VALUES:
        yield _VALUES[name]
        return
    has_signature = not inspect.isclass(value) or dataclasses.is_dataclass(value) or _is_ours(value.__init__)
    if has_signature and not getattr(value, "_is_protocol", False):
        yield f"```python\n{_signature(name, value, wrapped=True)}\n```"
    yield inspect.cleandoc(value.__doc__ or "")
    if inspect.isclass(value) and (members := list(_members(value))):
        yield "\n".join(members)


def _members(cls: type) -> Iterator[str]:
    data = getattr(cls, "__dataclass_fields__", ())  # the signature shows those
    owners = [each for each in reversed(cls.__mro__) if _is_ours(each)]
    for name, member in {name: member for owner in owners for name, member in vars(owner).items()}.items():
        function = getattr(member, "fget", None) or getattr(member, "func", None) or getattr(member, "__func__", member)
        if name.startswith("_") or not inspect.isfunction(function) or name in data:
            continue
        called = inspect.isfunction(member) or isinstance(member, staticmethod | classmethod)
        shown = _signature(name, function) if called else f"{name}: {function.__annotations__.get('return', 'Any')}"
        about = " ".join((function.__doc__ or "").split())
        yield f"- `{shown}`: {about}" if about else f"- `{shown}`"


def _signature(name: str, value: Any, *, wrapped: bool = False) -> str:
    signature, parts = inspect.signature(value), list[str]()
    for each in signature.parameters.values():
        if each.name in ("self", "cls") or each.name.startswith("_"):
            continue
        if each.kind is each.KEYWORD_ONLY and not any(part.startswith("*") for part in parts):
            parts.append("*")
        stars = "*" if each.kind is each.VAR_POSITIONAL else "**" if each.kind is each.VAR_KEYWORD else ""
        default = "" if each.default is each.empty else f" = {_default(each.default)}"
        annotation = "" if each.annotation is each.empty else f": {each.annotation}"
        parts.append(f"{stars}{each.name}{annotation}{default}")
    returned = (
        ""
        if inspect.isclass(value) or signature.return_annotation is signature.empty
        else f" -> {signature.return_annotation}"
    )
    line = f"{name}({', '.join(parts)}){returned}"
    if wrapped and len(line) > _WIDEST_LINE:
        return "\n".join([f"{name}(", *(f"    {part}," for part in parts), f"){returned}"])
    return line


def _default(value: object) -> str:
    return repr(value) if value is None or isinstance(value, str | int | float | tuple) else "..."


def _is_ours(value: Any) -> bool:
    return getattr(value, "__module__", "").startswith("scstudio")


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
