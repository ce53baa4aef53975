"""Supply Chain Studio's scripting API: open a study, edit it, run a model, read the result."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scstudio.scripting import InputError, Problem, Result, SolverError, Study, batch, examples, models, open_study

__all__ = ["InputError", "Problem", "Result", "SolverError", "Study", "batch", "examples", "models", "open_study"]


def __getattr__(name: str) -> Any:
    # Every plugin imports this package on its way to `scstudio.api`, so it loads nothing until it is used.
    if name in __all__:
        return getattr(importlib.import_module("scstudio.scripting"), name)
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("scstudio")
    raise AttributeError(f"module 'scstudio' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
