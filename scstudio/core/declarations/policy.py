"""The declaration of a replenishment policy, and what its rule is shown."""

from __future__ import annotations

from collections.abc import MutableSequence
from dataclasses import dataclass
from typing import Protocol

from scstudio.core.declarations.model import require_distinct_fields, require_id, require_texts
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.field import Field, Scope


class PolicyState(Protocol):
    """A stage at a review, after it has seen this period's orders. Quantities are in its own units."""

    period: float  # 0 is the first period after the warm-up
    review_period: float
    position: float  # on hand + on order − everything owed to customers
    echelon_position: float  # that, plus the positions of all stages downstream
    on_hand: float
    on_order: float
    backorders: float  # overdue units
    demand: float  # orders taken since the last review
    forecast: float  # demand a period, on average over the next lead_time + review_period − 1 periods
    review_forecast: float  # all the demand that this order will serve: from its arrival until the next one's
    lead_time: float  # periods that stock must cover: the wait for inputs + its lead time − its service time
    expedite: float  # the rule may set this: how much of its order goes to the fastest alternative source
    memory: MutableSequence[float]  # four numbers, zero at first, that the rule may keep between reviews


@dataclass(frozen=True, kw_only=True)
class Policy:
    """A rule for how much to order.

    `rule` is an import string for a plain function `(state: PolicyState, parameters) -> quantity`, which the
    simulator compiles with numba if it can. `parameters` has an attribute for each field: a number, NaN if blank, 0
    or 1 for a flag, or a choice's index. A list is a schedule: each review sees its next entry, and then it repeats.

    `check`, if given, names a function `(stage) -> Iterable[Problem]`. It reads a field as `stage[policy.key(name)]`.
    A policy that `expedites` keeps the fastest of a stage's alternative sources for `state.expedite` alone.

    `levels` names the fields that say how much stock to keep, so that a model can tune them. Raising them all by one
    amount must raise the stock by that amount, and leave the orders as they were. A level is in units, or else in
    periods of mean demand if its unit is `{periods}`.
    """

    id: str
    title: str
    rule: str
    help: str = ""
    stage_fields: tuple[Field, ...] = ()
    check: str = ""
    expedites: bool = False
    values_version: int = 1
    migrate: str = ""
    levels: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_id(self.id)
        require_texts(self, "title", "rule", "help", "check", "migrate")
        require_distinct_fields(self.id, "stage", self.stage_fields)
        for field in self.stage_fields:
            if field.type in ("text", "table", "distribution", "series"):
                raise ValueError(f"{self.id}: a policy's field cannot be a {field.type}, as {field.name!r} is.")
        numbers = {field.name for field in self.stage_fields if field.type in ("number", "integer")}
        if isinstance(self.levels, str) or not numbers.issuperset(self.levels):
            raise ValueError(f"{self.id}: levels must be a tuple of the names of its fields that are numbers.")

    def fields(self, scope: Scope) -> tuple[Field, ...]:
        return self.stage_fields if scope == "stage" else ()

    def key(self, name: str) -> str:
        """The name under which a stage gives this field."""
        return next(storage_key(self.id, field) for field in self.stage_fields if field.name == name)
