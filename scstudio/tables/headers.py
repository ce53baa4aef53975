"""What a column's header means."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.field import Field, Scope
from scstudio.tables.time_units import TimeUnit, find_unit

_UNIT_IN_HEADER = re.compile(
    r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]|(.*?)[\s_,]*(?:in[\s_])?(%|(?<![a-z])(?:pct|percent)|[$€£¥]|(?<![a-z])(?:usd|eur|gbp))",
    re.DOTALL | re.IGNORECASE,
)

_LAST_RANK = 1000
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
        "demand standard deviation, standard deviation, std dev, stdev, sigma, standard deviation of demand",
        "service_level": "service, service target, target service level, csl, cycle service level",
        "max_service_time": "maximum service time, customer lead time",
        "base_stock": "base stock level, order up to level",
        "location": "site",
        "unit_of_measure": "uom, um, base unit, base uom, base unit of measure, stock uom, stock unit",
        "minimum_order": "moq, minimum order quantity, min order qty",
        "order_multiple": "pack size",
        "fill_rate_target": "fill rate, target fill rate",
    },
    "link": {
        "units": "quantity, qty, qty per, quantity per, usage, units required, multiplier",
        "lead_time": "transit, in transit, transport time, shipping time, transit lead time",
        "cost": "freight cost, freight per unit, transport cost, shipping cost",
    },
    "setting": {},
}


def fold_header(text: str) -> str:
    """Without case, spaces and punctuation: `Item No.` and `item_no` fold alike."""
    return re.sub(r"[\W_]+", "", text.casefold())


@functools.lru_cache(maxsize=1024)
def _ranked(name: str, synonyms: str) -> dict[str, tuple[int, TimeUnit | None]]:
    """Each way to write the name, with its rank, and the unit that it implies if it is like `plifz (days)`."""
    ranked: dict[str, tuple[int, TimeUnit | None]] = {}
    for rank, (words, unit) in enumerate(map(split_unit, [name, *synonyms.split(",")])):
        ranked.setdefault(fold_header(words), (rank, find_unit(unit)[0]))
    ranked.pop("", None)
    return ranked


class Guess(NamedTuple):
    """What a header could mean. The rank is 0 for a name or a label, and more for synonyms."""

    rank: int
    name: str
    time_unit: TimeUnit | None = None


@dataclass(frozen=True, eq=False)
class TableRole:
    """A kind of table. `keys` and `extras` are its own columns, required and optional, each with its synonyms.

    Synonyms are separated by commas, in order of preference. With a `scope`, its other columns are that scope's
    fields. `fields` are further typed columns of its own, and `synonyms` gives more names for any field. A role that
    is `shared_first` takes a plugin's field only by a name that no ordinary column would have.
    """

    name: str
    sheet_names: str
    keys: Mapping[str, str]
    extras: Mapping[str, str] = field(default_factory=dict)
    scope: Scope | None = None
    fields: tuple[Field, ...] = ()
    synonyms: Mapping[str, str] = field(default_factory=dict)
    shared_first: bool = False

    def is_named(self, sheet_name: str) -> bool:
        return fold_header(sheet_name) in _ranked(self.name, self.sheet_names)

    def guesses(self, header: str, catalog: FieldCatalog) -> list[Guess]:
        """By the whole header; else without a unit in brackets; else without any words for a period."""
        return _cached_guesses(self, header[:200], catalog)

    @functools.cached_property
    def _own_words(self) -> dict[str, list[Guess]]:
        own = {**{each.name: "" for each in self.fields}, **self.synonyms, **self.keys, **self.extras}
        words: dict[str, list[Guess]] = {}
        for name, synonyms in own.items():
            for word, (rank, unit) in _ranked(name, synonyms).items():
                words.setdefault(word, []).append(Guess(rank, name, unit))
        return words

    def _guesses(self, header: str, catalog: FieldCatalog) -> list[Guess]:
        name, unit = split_unit(header)
        bracketed = find_unit(unit, only_a_unit=True)[0]
        in_words, rest = find_unit(name)
        # NetSuite writes `Item : Name`, and SAP `MARC.PLIFZ`.
        last_part = re.split(r"\s*:\s+|\.(?=[A-Z]{2})", name)[-1]
        for text, stated in ((header, None), (name, bracketed), (rest, bracketed or in_words), (last_part, bracketed)):
            if found := self._exact_guesses(text, catalog):
                return [guess._replace(time_unit=stated or guess.time_unit) for guess in found]
        return []

    def _exact_guesses(self, text: str, catalog: FieldCatalog) -> list[Guess]:
        folded = fold_header(text)
        found = self._own_words.get(folded, [])
        if not self.scope or (found and self.shared_first):
            return found
        keys = catalog.keys_for(self.scope, text.strip(" *:"))
        if self.shared_first and text.strip().isalpha():
            keys = [key for key in keys if "." not in key]
        if keys:
            name = keys[0] if len(keys) == 1 else catalog.fields(self.scope)[keys[0]].name
            return [*found, Guess(0, name)]
        # A role's own word for a header comes before the general one.
        general = (name for name, words in _SYNONYMS[self.scope].items() if folded in _ranked("", words))
        rank = _LAST_RANK if self.shared_first else 1
        return found + [Guess(rank, name) for name in general if not any(each.name in self.synonyms for each in found)]


# Finding a table tries every cell of its first rows in every role.
_cached_guesses = functools.lru_cache(maxsize=2**15)(TableRole._guesses)

STAGE_NAMES = (
    "stage name, stage, node name, node, sku, part number, part no, part, item number, item code, material, "
    "product, item, id"
)
# Columns that a reader turns into fields, once it knows what goes into each stage.
UNIT_COST = Field("unit_cost", "Unit cost (whole value)", unit="{currency} a unit", minimum=0)
HOLDING_RATE = Field("holding_rate", "Holding rate a year", unit="%", minimum=0)
HOLDING_RATE_NAMES = "carrying rate, carrying cost rate, carrying cost percent, holding cost rate"
TIME_UNIT_NAMES = "lead time unit, lead time uom, lt unit, lt uom, lead time units, transit time unit"
STAGES = TableRole(
    "stages", "nodes, items, parts, item master", {"name": STAGE_NAMES},
    {"suppliers": "supplied by, predecessors, inputs, sources, components", "x": "x position", "y": "y position",
     "time_unit": TIME_UNIT_NAMES},
    "stage", (replace(UNIT_COST, name="standard_cost"), HOLDING_RATE),
    {"standard_cost": "std cost", "holding_rate": HOLDING_RATE_NAMES},
)  # fmt: skip
LINKS = TableRole(
    "links", "arcs, edges, lanes, flows",
    {
        "source": "source stage, from, from stage, origin, supplier, upstream, predecessor",
        "target": "destination stage, target stage, to, to stage, destination, customer, downstream, successor",
    },
    {"time_unit": TIME_UNIT_NAMES}, "link",
)  # fmt: skip


def split_unit(header: str) -> tuple[str, str]:
    """`Lead time (days)` is the name `Lead time` and the unit `days`."""
    match = _UNIT_IN_HEADER.fullmatch(header.strip()) if len(header) < 200 else None
    return ((match[1], match[2]) if match[1] is not None else (match[3], match[4])) if match else (header, "")


def keys_for_header(header: str, scope: Scope, catalog: FieldCatalog) -> list[str]:
    """Storage keys or key columns, for a header that is a name or a label."""
    role = STAGES if scope == "stage" else LINKS
    names = [each.name for each in role.guesses(header, catalog) if each.rank == 0 and each.name not in role.extras]
    return [key for name in names for key in ([name] if name in role.keys else catalog.keys_for(scope, name))]
