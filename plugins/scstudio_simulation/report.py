"""Gathers replications, in order, into a result."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from scstudio.api import Floats, Headline, Network, Result, Table
from scstudio_simulation.blueprint import Setup
from scstudio_simulation.engine import records
from scstudio_simulation.estimates import Envelope, Estimates
from scstudio_simulation.measures import Measures
from scstudio_simulation.outputs import COSTS, HEADLINE, MARGIN
from scstudio_simulation.tally import Outcome, bucket_width

_REPLICATIONS_SAMPLED = 100
_LARGEST_TRACED = 1e37


class Report:
    def __init__(self, network: Network, setup: Setup, measures: Measures) -> None:
        self._network, self._measures, self._width = network, measures, bucket_width(setup)
        self._steps = setup.steps
        self._estimates: dict[str, Estimates] = defaultdict(Estimates)
        self._envelopes: dict[str, Envelope] = defaultdict(Envelope)
        self._lateness = np.zeros(setup.backlog_age + 1)
        self._samples: list[Floats] = []
        self._first: Outcome | None = None
        self.count = 0

    def add(self, outcome: Outcome) -> None:
        self._first = self._first or outcome
        self.count += 1
        for table, ratios in self._measures.of(outcome).items():
            self._estimates[table].add(ratios)
        widths = np.diff(self._bucket_ends(outcome), prepend=0)
        self._envelopes["stock_over_time"].add(outcome.totals[:, records.STOCK_VALUE] / widths)
        self._envelopes["backorders_over_time"].add(outcome.totals[:, records.OUTSIDE_OVERDUE] / widths)
        self._envelopes["stage_stock"].add(np.clip(outcome.stock, -_LARGEST_TRACED, _LARGEST_TRACED))
        self._lateness += outcome.lateness
        if self.count <= _REPLICATIONS_SAMPLED:
            self._samples.append(outcome.sample)

    def result(self) -> Result:
        first = self._first
        assert first
        metrics = {name: value for name, (value,) in self._estimates[""].columns().items() if value is not None}
        costs: dict[str, list[Any]] = {
            "name": [label for _, label, _, _ in COSTS],
            "amount": [metrics.get(name) for name, *_ in COSTS],
            "amount" + MARGIN: [metrics.get(name + MARGIN) for name, *_ in COSTS],
        }
        tables = {
            "stages": self._network.stage_table(**self._estimates["stages"].columns()),
            "links": self._network.link_table(**self._estimates["links"].columns()),
            "costs": Table(costs),
        }
        ages = int(np.flatnonzero(self._lateness).max(initial=0)) + 1
        series = {
            "time": self._in_periods(self._bucket_ends(first)),
            "stage_time": self._in_periods(np.arange(1, len(first.stock) + 1)),
            "played_stock": np.clip(first.stock, -_LARGEST_TRACED, _LARGEST_TRACED),
            "played_flow": np.minimum(first.flow, _LARGEST_TRACED),
            "stock_value_sample": np.concatenate(self._samples),
            "lateness": self._in_periods(np.arange(ages)),
            "lateness_share": self._lateness[:ages] / (self._lateness.sum() or 1),
        }
        for name, envelope in self._envelopes.items():
            series |= envelope.series(name)
        runs = "1 run" if self.count == 1 else f"{self.count:,} runs"
        status = f"{runs} of {self._network.units.text(first.periods // self._steps, '{periods}')}"
        return Result(metrics=metrics, tables=tables, series=series, status=status, views=(_headline(metrics),))

    def samples(self) -> dict[str, Floats]:
        by_stage = {f"stages.{name}": values for name, values in self._estimates["stages"].samples().items()}
        return {name: values[:, 0] for name, values in self._estimates[""].samples().items()} | by_stage

    def _in_periods(self, steps: Any) -> Any:
        return steps if self._steps == 1 else steps / self._steps

    def _bucket_ends(self, outcome: Outcome) -> Floats:
        return np.minimum(np.arange(1.0, len(outcome.totals) + 1) * self._width, outcome.periods)


def _headline(metrics: dict[str, float]) -> Headline:
    shown = [*HEADLINE, "profit" if metrics.get("revenue") else "total_cost"]
    if 0 < metrics.get("fill_rate", 0) < metrics.get("on_time_rate", 0) - 1e-6:  # only some customers agree to wait
        shown.append("fill_rate")
    return Headline(metrics=tuple(shown))
