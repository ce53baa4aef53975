"""Writes a new plugin's package from the template."""

from __future__ import annotations

import re
from importlib import metadata
from pathlib import Path

import scstudio_resources
from scstudio.core.problems import InputError, Problem, printable, quote
from scstudio.host.registry import Registry

_TEMPLATE = Path(scstudio_resources.__file__).with_name("plugin_template")


def write_plugin(name: str, parent: Path, registry: Registry) -> Path:
    """Return the new folder, which is called `name`, as its model and its example are."""
    if not re.fullmatch(r"[a-z][a-z0-9]*([_-][a-z0-9]+)*", name) or len(name) > 60:
        mend = "Use lower-case letters, digits and single hyphens, starting with a letter, as in lot-size."
        raise InputError(Problem(f"{quote(name)} cannot be a model's id.", mend))
    if name in {*registry.owners, *registry.examples, *(plugin.name for plugin in registry.plugins), "resources"}:
        raise InputError(Problem(f"The name {quote(name)} is taken by an installed plugin.", "Choose another."))
    folder = parent / name
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(Problem("It exists already.", "Choose another name or place.", printable(str(folder))))
    # uv builds a package without the network if it asks for uv's own version of the build backend.
    major, minor, *_ = map(int, re.findall(r"\d+", metadata.version("uv")))
    words = {"scstudio_eoq": "scstudio_" + name.replace("-", "_"), "eoq": name}
    words['"uv_build"]'] = f'"uv_build>={major}.{minor},<{major}.{minor + 1}"]'

    def filled(text: str) -> str:
        return re.sub("|".join(map(re.escape, words)), lambda found: words[found[0]], text)

    try:
        for file in _TEMPLATE.rglob("*"):
            if file.is_file() and "__pycache__" not in file.parts:
                target = folder / filled(file.relative_to(_TEMPLATE).as_posix())
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_text(filled(file.read_text(encoding="utf-8")), encoding="utf-8")
    except OSError as error:
        message = f"It could not be written: {error.strerror}."
        raise InputError(Problem(message, "Choose another place.", printable(str(folder)))) from error
    return folder
