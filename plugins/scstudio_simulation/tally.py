"""A replication's record, whose size does not grow with the number of periods."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scstudio.api import Floats
from scstudio_simulation.blueprint import Setup
from scstudio_simulation.engine import records
from scstudio_simulation.engine.records import NONE, Records, World
from scstudio_simulation.world import by_link

_MOST_POINTS = 500
_MOST_FRAMES = 1000
_MOST_TRACED_CELLS = 2_000_000


@dataclass
class Outcome:
    """Sums over the counted periods so far, and series.

    `late` and `overdue_change` are by customer. `variation` is the sum of squared deviations of the sources' orders,
    and of the end demand behind them. `totals` sums the network's totals in buckets of periods, and `sample` has the
    stock value in the first period of each. `stock` traces the first periods by stage. `flow` does so by link, in the
    first replication only. `early_net_stock` sums each stage's stock less its backlog over the early periods.
    """

    periods: int
    stage_sums: dict[str, Floats]
    link_sums: dict[str, Floats]
    late: Floats
    overdue_change: Floats
    lateness: Floats
    variation: Floats
    totals: Floats
    sample: Floats
    stock: Records
    flow: Records
    early_net_stock: Floats


def bucket_width(setup: Setup) -> int:
    return -(-setup.periods // _MOST_POINTS)


def early_periods(setup: Setup) -> int:
    """The first of the counted periods, in which a warm-up that was too short would show most."""
    return setup.periods // 4


class Tally:
    def __init__(self, setup: Setup, world: World, *, with_flows: bool) -> None:
        self._setup, self._world = setup, world
        frames = min(setup.periods, _MOST_FRAMES, max(10, _MOST_TRACED_CELLS // (len(setup.stages) + len(setup.links))))
        self.stock = np.zeros((frames, len(setup.stages)), np.float32)
        self.flow = np.zeros((frames if with_flows else 0, len(setup.links)), np.float32)
        self._periods = 0
        self._early_net_stock = np.zeros(len(setup.stages))
        self._totals = np.zeros((-(-setup.periods // bucket_width(setup)), 3))
        self._sample = np.zeros(len(self._totals))
        self._derived: dict[str, Floats] = {}
        self._moments = np.zeros((2, 2))
        self._facing = np.flatnonzero(setup.stages["demand_feed"] != NONE)
        self._mean_orders = float(setup.stages["outside_mean"] @ setup.source_content)
        self._overdue_at_start = self._flows_before = np.zeros(0)

    def start(self) -> None:
        """The warm-up is over: forget it."""
        world = self._world
        for table in (world.stages, world.links, world.lanes):
            for name in _sum_names(table):
                table[name + "_sum"] = 0
        world.late.fill(0)
        world.lateness.fill(0)
        self._overdue_at_start, self._flows_before = world.overdue.copy(), self._flows()

    def end_early_part(self) -> None:
        self._early_net_stock = self._world.stages["on_hand_sum"] - self._world.stages["overdue_sum"]

    def add_block(self, draws: Floats, totals: Floats) -> None:
        first, width = self._periods, bucket_width(self._setup)
        self._periods += len(totals)
        starts = np.maximum(np.arange(first // width * width, self._periods, width), first)
        self._totals[starts // width] += np.add.reduceat(totals, starts - first)
        whole = starts[starts % width == 0]
        self._sample[whole // width] = totals[whole - first, records.STOCK_VALUE]

        feeds = self._setup.stages["demand_feed"][self._facing]
        content, outside_demand = np.zeros(len(draws)), np.zeros(len(self._setup.stages))
        content[feeds], outside_demand[self._facing] = (
            self._setup.source_content[self._facing],
            draws.sum(axis=1)[feeds],
        )
        # einsum, since a BLAS call would wake threads and could sum in another order on another worker.
        deviations = (
            np.array([totals[:, records.SOURCE_ORDERS], np.einsum("f,ft->t", content, draws)]) - self._mean_orders
        )
        self._moments += [deviations.sum(axis=1), (deviations**2).sum(axis=1)]
        self._add_derived_sums(outside_demand)

    def outcome(self) -> Outcome:
        world, periods = self._world, self._periods
        stage_sums = {name: world.stages[name + "_sum"].copy() for name in _sum_names(world.stages)} | self._derived
        stage_sums["outside_shipped"] = stage_sums["outside_from_stock"] + stage_sums["outside_rationed"]
        link_sums = {name: world.links[name + "_sum"].copy() for name in _sum_names(world.links)}
        link_sums |= {name: by_link(world, name + "_sum") for name in _sum_names(world.lanes)}
        link_sums["truck_room"] = link_sums["trucks"] * by_link(world, "truck_capacity")
        lateness = world.lateness.copy()
        lateness[0] += stage_sums["outside_from_stock"].sum()
        buckets = -(-periods // bucket_width(self._setup))
        return Outcome(
            periods=periods,
            stage_sums=stage_sums,
            link_sums=link_sums,
            late=world.late,
            overdue_change=world.overdue - self._overdue_at_start,
            lateness=lateness,
            variation=squared_deviations(self._moments[0], self._moments[1], periods, self._mean_orders),
            totals=self._totals[:buckets],
            sample=self._sample[:buckets],
            stock=self.stock[:periods],
            flow=self.flow[:periods],
            early_net_stock=self._early_net_stock,
        )

    def _flows(self) -> Floats:
        """Running totals by stage: units ordered, due and late, then those due and late to outside customers."""
        world, stages = self._world, self._world.stages
        due = stages["shipped_sum"] + stages["lost_sum"] + stages["overdue"]
        sold = stages["outside_from_stock_sum"] + stages["outside_rationed_sum"]
        outside_due = sold + stages["lost_sum"] + world.overdue[stages["outside"]]
        return np.array([stages["demand_sum"], due, stages["late_sum"], outside_due, world.late[stages["outside"]]])

    def _add_derived_sums(self, outside_demand: Floats) -> None:
        """These depend on the quoted time, which is fixed within a block, so the engine need not keep them."""
        before, self._flows_before = self._flows_before, self._flows()
        demand, due, late, outside_due, outside_late = self._flows_before - before
        quoted = self._world.stages["service_time"]
        changes = {
            "due": due,
            "at_once": np.where(quoted == 0, due - late, 0.0),
            "quoted": demand * quoted,
            "outside_demand": outside_demand,
            "outside_due": outside_due,
            "outside_at_once": np.where(quoted == 0, outside_due - outside_late, 0.0),
            "outside_quoted": outside_demand * quoted,
        }
        self._derived = {name: self._derived.get(name, 0.0) + change for name, change in changes.items()}


def squared_deviations(total: Floats, squares: Floats, periods: int, mean_demand: Floats | float) -> Floats:
    """About their own mean, from sums taken about the usual value. Rounding noise reads as zero."""
    spread = squares - total**2 / periods
    return np.where(spread > 1e-12 * (squares + periods * mean_demand**2), spread, 0.0)


def _sum_names(table: Records) -> list[str]:
    return [name.removesuffix("_sum") for name in table.dtype.names or () if name.endswith("_sum")]
