"""The network as a model reads it: checked, ordered, with defaults and derived values filled in."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from scstudio.core.declarations.policy import Policy
from scstudio.core.fields.distributions import parse_distribution
from scstudio.core.fields.field import Field
from scstudio.core.fields.labels import labels_in
from scstudio.core.fields.series import parse_series
from scstudio.core.fields.units import Units
from scstudio.core.problems import Problem, quote
from scstudio.core.results import Table
from scstudio.core.study.graph import depths
from scstudio.core.study.records import StudyData, Values

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# A stage's id, name, values and depth; a link's id, the indexes of its source and target, and its values.
StageRow = tuple[str, str, Values, int]
LinkRow = tuple[str, int, int, Values]
Rows = tuple[list[StageRow], list[LinkRow]]


class Readable:
    """The storage key and the declaration behind each name that a model may read.

    `former` gives the shared name behind each key that was once the model's own, or a policy's.
    """

    def __init__(self, fields: Mapping[str, tuple[str, Field]], former: Mapping[str, str]) -> None:
        self.fields = {**fields, **{key: fields[name] for key, name in former.items()}}
        self.former = former
        self._names = {key: name for name, (key, _) in fields.items()}
        self._shapes = {name for name, (_, field) in fields.items() if field.type == "distribution"}
        self._series = {name for name, (_, field) in fields.items() if field.type == "series"}
        self.defaults = {name: field.default for name, (_, field) in fields.items()}
        self.defaults |= {name: parse_series(text) for name in self._series if (text := self.defaults[name])}
        self.defaults |= {name: parse_distribution(text, ".") for name in self._shapes if (text := self.defaults[name])}
        self._as_stored = {key for key, name in self._names.items() if key == name} - self._shapes - self._series

    def in_force(self, stored: Values) -> Values:
        """Only what was entered, by name. A copy of all the defaults in each stage would take most of the memory."""
        if self._as_stored.issuperset(stored):
            return stored
        values = {}
        for key, value in stored.items():
            name = self._names.get(key, key)  # a free label has no other name
            if value and name in self._shapes:
                value = parse_distribution(value, ".")
            elif value and name in self._series:
                value = parse_series(value, validated=True)
            values[name] = value
        return values


class _Element:
    """`stored` holds what was entered, by storage key."""

    __slots__ = ("_defaults", "_in_force", "_readable", "id", "index", "stored")
    id: str
    index: int
    stored: Values
    _in_force: Values
    _defaults: dict[str, Any]
    _readable: Readable

    def __getitem__(self, name: str) -> Any:
        """The value in force: what was entered, else the default, else None."""
        if name in self._in_force:
            return self._in_force[name]
        try:
            return self._defaults[name]
        except KeyError:
            return self[self._readable.former[name]]

    def entered(self, name: str) -> Any:
        """The value as it is stored, or None if it is blank."""
        return self.stored.get(self._readable.fields[name][0])

    def _place(self, subject: str, name: str | None) -> tuple[str, str | None]:
        if name is None:
            return subject, None
        key, field = self._readable.fields[name]
        return f"{subject}, {field.name}", key


class Stage(_Element):
    """One item at one place. `stage["lead_time"]` reads a shared field or one of the model's own.

    `mean_flow` is its mean demand a period from outside and from its customers. `depth` is its longest distance, in
    links, from a source.
    """

    __slots__ = ("depth", "has_demand", "inbound", "mean_flow", "name", "outbound", "unit_value")
    _in_force: dict[str, Any]

    def __init__(self, row: StageRow, index: int, readable: Readable) -> None:
        self.id, self.name, self.stored, self.depth = row
        self.index, self._readable, self._defaults = index, readable, readable.defaults
        self._in_force = dict(readable.in_force(self.stored))
        self.inbound: list[Link] = []
        self.outbound: list[Link] = []
        self.has_demand = False
        self.unit_value = 0.0
        self.mean_flow = 0.0

    def __repr__(self) -> str:
        return f"<Stage {self.name!r}>"

    @property
    def labels(self) -> dict[str, str]:
        """Its free labels, by title."""
        return labels_in(self.stored)

    @property
    def replenishment_lead_time(self) -> float:
        """From ordering to having stock, if every supplier ships at once."""
        transits = [link["lead_time"] * (link.fraction if self["sourcing"] == "any" else 1) for link in self.inbound]
        return float(self["lead_time"] + (sum(transits) if self["sourcing"] == "any" else max(transits, default=0)))

    def problem(self, field: str | None, message: str, mend: str) -> Problem:
        place, key = self._place(f"Stage {quote(self.name)}", field)
        return Problem(message, mend, place, stage_id=self.id, field=key)

    def demand_problems(self, *, drawn: bool = False) -> Iterator[Problem]:
        if self["demand_std"] is None:
            mend = "Enter it (0 if demand is certain), or choose the Poisson distribution."
            yield self.problem("demand_std", "The standard deviation of demand is blank.", mend)
        elif drawn and (
            wrong := self["demand_distribution"].impossibility(self["demand_mean"] or 0.0, self["demand_std"])
        ):
            yield self.problem("demand_distribution", *wrong)


class Link(_Element):
    """Goods flow from `source` to `target`.

    `fraction` is the part of the target's orders that use this link: 1 in an assembly, its share among alternative
    sources. `usage` is `units` × `fraction`.
    """

    __slots__ = ("fraction", "source", "target", "usage")

    def __init__(self, row: LinkRow, index: int, stages: Sequence[Stage], readable: Readable) -> None:
        self.id, source, target, self.stored = row
        self.index, self._readable, self._defaults = index, readable, readable.defaults
        self._in_force = readable.in_force(self.stored)
        self.source, self.target = stages[source], stages[target]
        self.fraction = 1.0
        self.usage = 1.0

    def __repr__(self) -> str:
        return f"<Link {self.name!r}>"

    @property
    def name(self) -> str:
        return f"{self.source.name} → {self.target.name}"

    def problem(self, field: str | None, message: str, mend: str) -> Problem:
        place, key = self._place(f"Link {quote(self.source.name)} → {quote(self.target.name)}", field)
        return Problem(message, mend, place, link_id=self.id, field=key)


class Order(NamedTuple):
    """Stages as their ids and depths; links as the places of their target and source, and their ids."""

    stages: list[tuple[str, int]]
    links: list[tuple[int, int, str]]

    @classmethod
    def of(cls, study: StudyData, link_values: Mapping[str, Values]) -> Order | None:
        """None if the network has a loop."""
        depth = depths(study)
        if len(depth) < len(study.stages):
            return None
        ids = [stage.id for stage in sorted(study.stages.values(), key=attrgetter("name"))]
        ids.sort(key=depth.__getitem__)
        place = {key: index for index, key in enumerate(ids)}
        links = [(place[target], place[source], key) for key, source, target, _ in study.links.values()]
        ranks: list[Any] = [target * len(ids) + source for target, source, _ in links]
        if len(set(ranks)) < len(ranks):  # parallel links go by their values
            ranks = [(rank, _as_text(link_values[link[2]])) for rank, link in zip(ranks, links, strict=True)]
        in_order = sorted(range(len(links)), key=ranks.__getitem__)
        return cls([(key, depth[key]) for key in ids], [links[at] for at in in_order])

    def rows(self, study: StudyData, stage_values: Mapping[str, Values], link_values: Mapping[str, Values]) -> Rows:
        stages = [(key, study.stages[key].name, stage_values[key], depth) for key, depth in self.stages]
        return stages, [(key, source, target, link_values[key]) for target, source, key in self.links]


def _as_text(values: Values) -> str:
    return repr(sorted(values.items())) if values else ""


class Schema(NamedTuple):
    """All that a network derives from, other than its own stages and links."""

    stage_fields: Readable
    link_fields: Readable
    policies: dict[str, Policy]
    units: Units
    holding_rate_per_period: float


class Network:
    """An acyclic network, read-only.

    `stages` run from sources to customers and then by name, and `links` by target and then source. So the order of
    rows in a file cannot change a result. `policies` holds the installed ones, for a model that has a policy field.
    """

    def __init__(self, schema: Schema, rows: Rows) -> None:
        self._schema, self.policies = schema, schema.policies
        self.units: Units = schema.units
        self.stages = tuple(Stage(row, index, schema.stage_fields) for index, row in enumerate(rows[0]))
        self._by_name = {stage.name: stage for stage in self.stages}
        self.links = tuple(Link(row, index, self.stages, schema.link_fields) for index, row in enumerate(rows[1]))
        for link in self.links:
            link.source.outbound.append(link)
            link.target.inbound.append(link)
        for stage in self.stages:
            _derive_supply(stage, schema.holding_rate_per_period)
        for stage in reversed(self.stages):
            inside = sum(link.usage * link.target.mean_flow for link in stage.outbound)
            stage.mean_flow = (stage["demand_mean"] or 0.0) + inside
            if "safety_stock" in stage.stored and "reorder_point" not in stage.stored:
                _derive_reorder_point(stage)

    def stage(self, name: str) -> Stage:
        return self._by_name[name]

    def parts(self) -> list[list[int]]:
        """The stage indexes of each connected part, in ascending order. Parts go by their first stages."""
        parts, placed = [], [False] * len(self.stages)
        for first in self.stages:
            if placed[first.index]:
                continue
            found, placed[first.index] = [first], True
            for stage in found:
                for link in (*stage.inbound, *stage.outbound):
                    neighbour = link.source if link.target is stage else link.target
                    if not placed[neighbour.index]:
                        placed[neighbour.index] = True
                        found.append(neighbour)
            parts.append(sorted(stage.index for stage in found))
        return parts

    def part(self, indexes: Sequence[int]) -> Network:
        """One of `parts`, as a network of its own."""
        return Network(self._schema, rows_of_part(self, indexes))

    def with_values(self, stages: Sequence[Values], links: Sequence[Values]) -> Network:
        """A copy with these values in force, by stage and by link. Only `mean_flow` is derived from them afresh."""
        other = copy.copy(self)
        other.stages, other.links = tuple(map(copy.copy, self.stages)), tuple(map(copy.copy, self.links))
        other._by_name = {stage.name: stage for stage in other.stages}
        for link, values in zip(other.links, links, strict=True):
            link._in_force = {**link._in_force, **values}
            link.source, link.target = other.stages[link.source.index], other.stages[link.target.index]
        for stage, values in zip(other.stages[::-1], stages[::-1], strict=True):
            stage._in_force = {**stage._in_force, **values}
            stage.inbound = [other.links[link.index] for link in stage.inbound]
            stage.outbound = [other.links[link.index] for link in stage.outbound]
            stage.mean_flow = (stage["demand_mean"] or 0.0) + sum(k.usage * k.target.mean_flow for k in stage.outbound)
        return other

    def demand_problems(self, *, drawn: bool = False) -> Iterator[Problem]:
        """For a check: some stage must have outside demand, each with a deviation, and possible if it is `drawn`."""
        demanding = [stage for stage in self.stages if stage.has_demand]
        if not demanding:
            mend = (
                "Enter a mean demand and its standard deviation (demand_mean, demand_std) at the stages that serve "
                "customers."
            )
            yield Problem("No stage has outside demand.", mend, field="demand_mean")
        for stage in demanding:
            yield from stage.demand_problems(drawn=drawn)

    def line_problems(self, mend: str, *, assembly: bool = False) -> Iterator[Problem]:
        """For a check: the stages must form one line, or an `assembly` tree, with outside demand only at its end."""
        ends = [stage for stage in self.stages if not stage.outbound]
        end = max(reversed(ends), key=lambda stage: stage.has_demand)
        for stage in self.stages:
            if len(stage.outbound) > 1:
                yield stage.problem(None, f"The chain branches here, to {len(stage.outbound)} customers.", mend)
            elif len(stage.inbound) > 1 and not (assembly and stage["sourcing"] == "all"):
                yield stage.problem(None, f"The chain branches here, to {len(stage.inbound)} suppliers.", mend)
            elif stage is not end and not stage.outbound:
                yield stage.problem(None, f"It is a second end of the chain, beside {quote(end.name)}.", mend)
            elif stage is not end and stage.has_demand:
                yield stage.problem("demand_mean", "Only the last stage may have outside demand.", mend)

    def stage_array(self, name: str, blank: float = float("nan")) -> NDArray[np.float64]:
        """A numeric field for every stage, in order. `blank` stands where there is no value and no default."""
        return _array(self.stages, name, blank)

    def link_array(self, name: str, blank: float = float("nan")) -> NDArray[np.float64]:
        return _array(self.links, name, blank)

    def link_ends(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The index of each link's source, and of its target."""
        import numpy as np

        sources = np.array([link.source.index for link in self.links], dtype=np.int64)
        return sources, np.array([link.target.index for link in self.links], dtype=np.int64)

    def stage_table(self, **columns: Iterable[Any]) -> Table:
        """A result table with a row for each stage, in order, tied to the drawing."""
        names = [stage.name for stage in self.stages]
        return Table({"name": names, **columns}, stage_ids=[stage.id for stage in self.stages])

    def link_table(self, **columns: Iterable[Any]) -> Table:
        ends = {
            "source": [link.source.name for link in self.links],
            "target": [link.target.name for link in self.links],
        }
        return Table({**ends, **columns}, link_ids=[link.id for link in self.links])


def schema_of(network: Network) -> Schema:
    return network._schema


def rows_of_part(network: Network, indexes: Sequence[int]) -> Rows:
    """Plain data, from which another process can build the connected part that has these stages."""
    stages = [network.stages[index] for index in indexes]
    place = {index: number for number, index in enumerate(indexes)}
    links = [
        (link.id, place[link.source.index], target, link.stored)
        for target, stage in enumerate(stages)
        for link in stage.inbound
    ]
    return [(stage.id, stage.name, stage.stored, stage.depth) for stage in stages], links


def _array(elements: Sequence[_Element], name: str, blank: float) -> NDArray[np.float64]:
    import numpy as np

    default = elements[0]._defaults[name] if elements else None
    values = [element._in_force.get(name, default) for element in elements]
    return np.array([blank if value is None else value for value in values], dtype=np.float64)


def _derive_supply(stage: Stage, rate_per_period: float) -> None:
    values = stage._in_force
    if stage["sourcing"] == "any":
        for link, fraction in zip(
            stage.inbound, source_fractions([link["share"] for link in stage.inbound]), strict=True
        ):
            link.fraction = fraction
    stage.unit_value = float(stage["cost_added"])
    for link in stage.inbound:
        link.usage = link["units"] * link.fraction
        stage.unit_value += link.usage * (link.source.unit_value + link["cost"])
    distribution = stage["demand_distribution"]
    mean, std = distribution.moments(stage["demand_mean"], stage["demand_std"])
    if mean and distribution.family == "poisson" and (sizes := stage["order_size"]):
        size, spread = sizes.moments(None, None)
        std = math.sqrt(mean * (size + spread**2 / size)) if size else std
    stage.has_demand = bool(mean or std)
    if mean is not None or std is not None:
        values["demand_mean"], values["demand_std"] = mean, std
    if "lead_time_distribution" in stage.stored:
        moments = parse_distribution(stage.stored["lead_time_distribution"], ".").moments(None, None)
        for name, moment in zip(("lead_time", "lead_time_std"), moments, strict=True):
            if moment is not None and name not in stage.stored:
                values[name] = moment
    if stage["holding_cost"] is None:
        values["holding_cost"] = stage.unit_value * rate_per_period
    if stage["max_service_time"] is None and stage.has_demand:
        values["max_service_time"] = 0
    if stage["service_time"] is None:
        values["service_time"] = stage["max_service_time"] if stage.has_demand else 0


def _derive_reorder_point(stage: Stage) -> None:
    if stage._readable.fields["reorder_point"][1].shared:
        point = stage.stored["safety_stock"] + stage.mean_flow * stage.replenishment_lead_time
        stage._in_force["reorder_point"] = point


def source_fractions(shares: Sequence[float | None]) -> list[float]:
    """The part of the orders that goes to each alternative source. Blank shares divide what the others leave of 1."""
    given = sum(share for share in shares if share is not None)
    each_blank = max(0.0, 1 - given) / max(1, shares.count(None))
    weights = [each_blank if share is None else share for share in shares]
    total = sum(weights)
    return [weight / total if total else 0.0 for weight in weights]
