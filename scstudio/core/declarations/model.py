"""The declaration of a model, and the context that its solver is given."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from scstudio.core.fields.field import SCOPES, Field, Scope
from scstudio.core.fields.shared import is_reserved
from scstudio.core.results import Decisions, Output, Result
from scstudio.core.views import View

if TYPE_CHECKING:
    from numpy.random import Generator

Settings = Mapping[str, Any]
_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")
_RESERVED_NAMES = {"stage": {"id", "name", "x", "y"}, "link": {"id", "source", "target"}, "setting": set()}


@dataclass(frozen=True, kw_only=True)
class Example:
    """A study that ships with a model, opened as `example:NAME`. `file` is `package:path/in/it.scstudy`.

    The start page leads with the first that is `featured`.
    """

    name: str
    title: str
    question: str
    file: str
    featured: bool = False

    def __post_init__(self) -> None:
        require_texts(self, "name", "title", "question", "file")


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A column of the plan's `stages` table, and the checker's column to set beside it.

    A `promise` is a rate to be reached: it is missed if the checker's figure, with its margin, falls short by more
    than `tolerance`. The check's headline is the promised figure beside its target.
    """

    planned: str
    simulated: str
    label: str = ""
    promise: bool = False
    tolerance: float = 0.005


@dataclass(frozen=True, kw_only=True)
class CheckedBy:
    """The model that can check this one's decisions. `switches` names flags of its own to offer beside the `note`.

    `settings` pairs a setting of the plan's with the checker's setting that takes its value, such as a time step.
    `cost` pairs the plan's main cost with the checker's nearest metric, in the same unit. A comparison of scenarios
    then says where the two disagree on which scenario is cheaper.
    """

    model: str
    comparisons: tuple[Comparison, ...]
    note: str = ""
    switches: tuple[str, ...] = ()
    settings: tuple[tuple[str, str], ...] = ()
    cost: tuple[str, str] | None = None


@dataclass(frozen=True, kw_only=True)
class Replay:
    """How a checking model is made to run on demand as it really came, for a back-test of the models that it checks.

    `demand` names its stage field, a series in the study's periods, that takes the warm-up's demand and then that of
    the counted periods. No policy may foresee it. `periods`, `warm_up` and `replications` name its settings for those
    numbers. The stage fields and settings in `blanked` would add to that demand or rescue a plan, as expediting does.

    Its result must have `on_time_rate` and `stock_value`, both as metrics and as columns of `stages`. `fill_rates`
    names the columns that are shares of units, which a total weights by demand.
    """

    demand: str
    periods: str
    warm_up: str
    replications: str = ""
    blanked: tuple[str, ...] = ()
    fill_rates: tuple[str, ...] = ("on_time_rate",)


@dataclass(frozen=True, kw_only=True)
class StageAction:
    """An entry of the drawing's context menu. It sets one of the model's fields at the selected stages."""

    label: str
    field: str
    value: Any


@dataclass(frozen=True, kw_only=True)
class ByParts:
    """Says that a model's answer for one connected part of a network does not depend on the other parts.

    The host then calls the solver on each part, as `Context.map_parts` does, and joins the results. Tables and
    decisions are put together, and the metrics named in `totals` are added. Any other metric, the summary and the
    result's own views are kept only if all the parts agree on them; series and samples only if there is one part.
    `finish(result, parts, network, settings) -> Result` may then add what is missing, from the parts' own results.

    The check still sees the whole network. The solver cannot call `Context.run`, and its random numbers also depend on
    the name of its part's first stage.
    """

    totals: tuple[str, ...] = ()
    finish: str = ""

    def __post_init__(self) -> None:
        require_texts(self, "finish")
        if not isinstance(self.totals, tuple | list) or not all(isinstance(name, str) for name in self.totals):
            raise TypeError("ByParts.totals must be a tuple of metrics' names.")


@dataclass(frozen=True, kw_only=True)
class Model:
    """A question that can be asked of a network.

    Functions are named by import string, `package.module:function`, and loaded on first use:

    - `solver(network, settings, context) -> Result`;
    - `check(network, settings) -> Iterable[Problem]`, which must be quick, since the window calls it after edits;
    - `warm_up()`, which compiles or loads what the solver needs before the clock starts;
    - `warm_up_policy(policy)`, by which a simulator compiles a policy's rule ahead of its first use;
    - `runs_uncompiled(network, settings) -> bool`, which says that this problem is small, and that the solver's numba
      functions give the same result as plain Python. It is then answered so while they are being compiled;
    - `migrate(scope, values, version) -> values`, which takes the model's own stored values up by one version;
    - `demand_fit(network, settings) -> Result`, whose decisions are each stage's demand, worked out from its sales
      history, and any labels. An ERP import puts those of the first such model into force, so it must be quick;
    - `sample_paths(network, settings, options) -> SamplePaths`, by which a simulator serves other models.

    A model that `tunes_on` such a simulator, named by its id, calls `open_paths`. Its network then has the simulator's
    stage and link fields too, by their own names, and its settings have the simulator's, as `ID.name`.

    A shared field that is filled in, but is neither among the inputs nor in `unaffected_by`, earns a notice.
    Models are listed by `rank`, the lowest first, and a new study starts with the first. The start page groups them
    under their `topic`, a short heading. Give the same words as another model to stand beside it. What is imported
    in one of the formats that a model `opens`, by their ids, starts in that model. One that `meets_targets` is offered
    where the check of another's plan finds misses, and is run with that plan in force.

    A model whose network must have a single end says in `one_chain` what it plans, such as "one line of stages". A
    study of several items or locations then gets one problem, which says how to choose one of them.
    """

    id: str
    title: str
    question: str
    solver: str
    citation: str = ""
    help_page: str = ""
    check: str = ""
    warm_up: str = ""
    stage_fields: tuple[Field, ...] = ()
    link_fields: tuple[Field, ...] = ()
    settings: tuple[Field, ...] = ()
    unaffected_by: tuple[str, ...] = ()
    outputs: tuple[Output, ...] = ()
    views: tuple[View, ...] = ()
    examples: tuple[Example, ...] = ()
    stage_actions: tuple[StageAction, ...] = ()
    checked_by: CheckedBy | None = None
    replay: Replay | None = None
    by_parts: ByParts | None = None
    rank: int = 100
    topic: str = ""
    one_chain: str = ""
    values_version: int = 1
    migrate: str = ""
    demand_fit: str = ""
    sample_paths: str = ""
    tunes_on: str = ""
    opens: tuple[str, ...] = ()
    meets_targets: bool = False
    warm_up_policy: str = ""
    runs_uncompiled: str = ""

    def __post_init__(self) -> None:
        require_id(self.id)
        require_texts(self, "title", "question", "solver", "citation", "help_page", "check", "warm_up", "migrate")
        require_texts(self, "one_chain", "topic", "demand_fit", "sample_paths", "tunes_on")
        require_texts(self, "warm_up_policy", "runs_uncompiled")
        for part, kind in _PARTS.items():
            items = getattr(self, part)
            if not isinstance(items, tuple | list) or not all(isinstance(item, kind) for item in items):
                raise TypeError(f"{self.id}: {part} must be a tuple of {getattr(kind, '__name__', 'View')} objects.")
        if not isinstance(self.rank, int):
            raise TypeError(f"{self.id}: rank must be a whole number.")
        if not isinstance(self.by_parts, ByParts | None):
            raise TypeError(f"{self.id}: by_parts must be a ByParts.")
        if not isinstance(self.checked_by, CheckedBy | None):
            raise TypeError(f"{self.id}: checked_by must be a CheckedBy.")
        for scope in SCOPES:
            require_distinct_fields(self.id, scope, self.fields(scope))
        if self.replay is not None:
            self._require_replay_fields(self.replay)
        by_name = {field.name: field for field in self.stage_fields}
        for action in self.stage_actions:
            if action.field not in by_name:
                raise ValueError(f"{self.id}: the action {action.label!r} sets a field that is not declared.")

    def _require_replay_fields(self, replay: Replay) -> None:
        if not isinstance(replay, Replay):
            raise TypeError(f"{self.id}: replay must be a Replay.")
        if not any(field.name == replay.demand and field.type == "series" for field in self.stage_fields):
            raise ValueError(f"{self.id}: the replay's demand must name a stage field that is a series.")
        settings = {field.name for field in self.settings}
        unknown = {replay.periods, replay.warm_up, replay.replications or replay.periods} - settings
        unknown |= set(replay.blanked) - settings - {field.name for field in self.stage_fields}
        if unknown:
            raise ValueError(f"{self.id}: the replay names {min(unknown)!r}, which is not declared.")

    def fields(self, scope: Scope) -> tuple[Field, ...]:
        return {"stage": self.stage_fields, "link": self.link_fields, "setting": self.settings}[scope]

    @property
    def policy_field(self) -> Field | None:
        """The stage field that chooses a policy. A model that has one can read every policy's fields."""
        return next((field for field in self.stage_fields if field.choices_from == "policies"), None)


_PARTS: dict[str, Any] = {"stage_fields": Field, "link_fields": Field, "settings": Field, "unaffected_by": str}
_PARTS |= {"outputs": Output, "views": View, "examples": Example, "stage_actions": StageAction, "opens": str}


def require_texts(declaration: object, *parts: str) -> None:
    for part in parts:
        if not isinstance(getattr(declaration, part), str):
            raise TypeError(f"{type(declaration).__name__}.{part} must be text; a function is named 'module:name'.")


def require_id(text: str) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_-]*", text):
        raise ValueError(f"An id is lower-case letters, digits, hyphens and underscores, not {text!r}.")


def require_distinct_fields(owner_id: str, scope: Scope, fields: Iterable[Field]) -> None:
    seen = set()
    for field in fields:
        taken = is_reserved(scope, field.name) or field.name in _RESERVED_NAMES[scope]
        if field.name in seen or (taken and not field.shared):
            raise ValueError(f"{owner_id}: the {scope} field name {field.name!r} is already taken.")
        seen.add(field.name)


class Context(Protocol):
    """The host's services to a running solver."""

    def progress(self, fraction: float | None, message: str = "") -> None:
        """Say how far the run is, from 0 to 1, or None if that is unknown."""

    def interim(self, result: Result) -> None:
        """Show a result before the run ends."""

    def rng(self, *key: str | int) -> Generator:
        """A generator that depends only on the study's seed and on `key`."""

    def run(self, model_id: str, settings: Settings | None = None, changes: Decisions | None = None) -> Result:
        """Run another model on this network, with these settings and field values laid over the study's."""

    def map(
        self, function: Callable[[_Item], _Outcome], items: Iterable[_Item], *, threads: bool = False
    ) -> Iterable[_Outcome]:
        """Apply a module-level function to independent, picklable pieces. Outcomes come in the items' order.

        With `threads`, this machine's cores are used by threads, which start at once and copy nothing. That suits a few
        seconds of thread-safe work that releases the GIL.
        """

    def map_parts(
        self,
        function: Callable[[Any, _Item], _Outcome],
        argument: _Item,
        *,
        message: str = "Solved",
        progress_range: tuple[float, float] = (0.0, 1.0),
    ) -> list[tuple[list[int], _Outcome]]:
        """Call the module-level `function(part, argument)` with each connected part of the network, as a `Network`.

        It gives each part's stage indexes in the whole network, with its outcome, in the order of `Network.parts`. A
        part's stages keep their ids, names and order. The argument and the outcomes must be picklable. Outcomes are
        reused while the part and the argument stay the same, so they must depend on nothing else. Progress is
        reported under `message`, and runs over `progress_range`.
        """
