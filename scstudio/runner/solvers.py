"""Gets a model's solver ready in this process: from the cache of compiled code, or by compiling it."""

from __future__ import annotations

import functools
import threading
from typing import Any

from scstudio.core.declarations.model import Model
from scstudio.host import background_compiler
from scstudio.host.compiled_cache import NotCached, cached_only
from scstudio.host.loading import load_object
from scstudio.host.registry import installed
from scstudio.runner.by_parts import solve_by_parts

_loading = threading.RLock()  # a cluster's worker may have several threads


def solver_of(model: Model) -> Any:
    solver = load_object(model.solver)
    return functools.partial(solve_by_parts, model, model.by_parts) if model.by_parts else solver


@functools.cache
def load_solver(model_id: str) -> Any:
    """It waits for whatever has to be compiled."""
    model = installed().model(model_id)
    with _loading:
        solver = solver_of(model)
        if model.tunes_on:
            load_solver(model.tunes_on)
        if model.warm_up:
            load_object(model.warm_up)()
    return solver


def load_or_hand_over(model_id: str) -> bool:
    """Whether it is loaded. If it has yet to be compiled, the background compiler is given it, where one is allowed."""
    if not background_compiler.is_allowed():
        load_solver(model_id)
        return True
    model = installed().model(model_id)
    solver_of(model)  # a module may compile as it is imported, and that should not be cut short
    try:
        with cached_only():
            load_solver(model_id)
    except NotCached:
        wanted = (model.id, model.tunes_on, model.checked_by.model if model.checked_by else "")
        background_compiler.compile_in_background(filter(None, dict.fromkeys(wanted)))
        return False
    return True
