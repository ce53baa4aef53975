"""What a column's header means."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from scstudio.core.catalog import FieldCatalog, fold_name
from scstudio.core.fields import Scope

_UNIT_IN_HEADER = re.compile(
    r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]|(.*?)[\s_]+(?:in[\s_])?(%|(?:hour|day|week|month)s)", re.DOTALL | re.IGNORECASE
)

_SYNONYMS: dict[Scope, Mapping[str, str]] = {
    "stage": {
        "kind": "type, stage type, node type, stage classification, classification",
        "lead_time": (
            "lt, stage time, processing time, production time, production lead time, process time, avg lead time"
        ),
        "lead_time_std": (
            "std dev stage time, lead time sd, lead time std dev, std lead time, std dev lead time, lt std"
        ),
        "cost_added": "stage cost, added cost, value added, cost, unit cost, purchase price",
        "price": "selling price, sales price, sale price",
        "backorder_cost": "stockout cost, shortage cost, penalty cost",
        "demand_mean": "demand, avg demand, average demand, demand avg, demand average, demand rate",
        "demand_std": "std dev demand, demand std dev, demand stdev, stdev demand, demand sd, sd demand, std demand, "
        "demand standard deviation, standard deviation, std dev, stdev, sigma",
        "service_level": "service, service target, target service level, csl, cycle service level",
        "max_service_time": "maximum service time, customer lead time",
        "base_stock": "base stock level, order up to level",
        "location": "site",
    },
    "link": {
        "units": "quantity, qty, qty per, quantity per, usage, units required, multiplier",
        "lead_time": "transit, transport time, shipping time, transit lead time",
        "cost": "freight cost, transport cost, shipping cost",
    },
    "setting": {},
}


def _listed(text: str) -> list[str]:
    return [fold_name(word) for word in text.split(",")]


_FIELD_OF_SYNONYM = {
    scope: {word: name for name, words in by_name.items() for word in _listed(words)}
    for scope, by_name in _SYNONYMS.items()
}


@dataclass(frozen=True)
class Role:
    """A kind of table. `keys` and `extras` are its own columns, required and optional, each with its synonyms.

    Synonyms are in order of preference. With a `scope`, its other columns are fields.
    """

    name: str
    sheet_names: str
    keys: Mapping[str, str]
    extras: Mapping[str, str] = field(default_factory=dict)
    scope: Scope | None = None

    def is_named(self, sheet_name: str) -> bool:
        return fold_name(sheet_name) in (self.name, *_listed(self.sheet_names))

    def guesses(self, header: str, catalog: FieldCatalog) -> list[tuple[int, str]]:
        """What the header could mean, with a rank: 0 for a name or a label, and more for synonyms."""
        found = []
        for text in dict.fromkeys([header, split_unit(header)[0]]):
            folded = fold_name(text.replace(".", " ").strip(" *:"))
            for name, words in {**self.keys, **self.extras}.items():
                if folded in (ranked := [fold_name(name), *_listed(words)]) and folded:
                    found.append((ranked.index(folded), name))
            if self.scope and (keys := catalog.keys_for(self.scope, text.strip(" *:"))):
                found.append((0, keys[0] if len(keys) == 1 else catalog.fields(self.scope)[keys[0]].name))
            elif self.scope and folded in _FIELD_OF_SYNONYM[self.scope]:
                found.append((1, _FIELD_OF_SYNONYM[self.scope][folded]))
            if found:
                break
        return found


STAGE_NAMES = (
    "stage name, stage, node name, node, sku, part number, part no, part, item number, item code, material, "
    "product, item, id"
)
STAGES = Role(
    "stages", "nodes, items, parts, item master", {"name": STAGE_NAMES},
    {"suppliers": "supplied by, predecessors, inputs, sources, components", "x": "", "y": ""}, "stage",
)  # fmt: skip
LINKS = Role(
    "links", "arcs, edges, lanes, flows",
    {
        "source": "source stage, from, from stage, origin, supplier, upstream, predecessor",
        "target": "destination stage, target stage, to, to stage, destination, customer, downstream, successor",
    },
    scope="link",
)  # fmt: skip


def split_unit(header: str) -> tuple[str, str]:
    """`Lead time (days)` is the name `Lead time` and the unit `days`."""
    match = _UNIT_IN_HEADER.fullmatch(header.strip())
    return ((match[1], match[2]) if match[1] is not None else (match[3], match[4])) if match else (header, "")


def keys_for_header(header: str, scope: Scope, catalog: FieldCatalog) -> list[str]:
    """Storage keys or key columns, for a header that is a name or a label."""
    role = STAGES if scope == "stage" else LINKS
    names = [name for rank, name in role.guesses(header, catalog) if rank == 0 and name not in role.extras]
    return [key for name in names for key in ([name] if name in role.keys else catalog.keys_for(scope, name))]
