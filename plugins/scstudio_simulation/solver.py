"""Runs the replications, and shows figures while they run."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator

import numpy as np

from scstudio.api import Context, Network, Result, Sampler, Settings
from scstudio_simulation.blueprint import Setup, build_setup
from scstudio_simulation.drift import Drift
from scstudio_simulation.early_inputs import about_early_inputs
from scstudio_simulation.engine import records
from scstudio_simulation.feeds import Feed, Feeds
from scstudio_simulation.groups import lay_out_groups
from scstudio_simulation.in_force import is_built_in
from scstudio_simulation.measures import Measures
from scstudio_simulation.notices import notices
from scstudio_simulation.opening import Opening
from scstudio_simulation.policies import POLICIES
from scstudio_simulation.projections import lay_out_projections
from scstudio_simulation.replanning import Replanner
from scstudio_simulation.replication import Replication, run_replications, work_in_a_period
from scstudio_simulation.report import Report
from scstudio_simulation.rules import rule_for
from scstudio_simulation.stepping import in_steps, step_notices
from scstudio_simulation.summary import summary
from scstudio_simulation.tally import Outcome
from scstudio_simulation.timing import Timing

# In stage-periods. Replications are sent out in pieces of about this much, and one longer than that is watched.
_WORK_IN_A_PIECE = 2_000_000
_LONG_REPLICATION = 40_000_000
_MOST_IN_A_PIECE = 50
# A run with less work than this is over before other processes would repay their start.
_MOST_WORK_IN_THREADS = 200_000_000
_SECONDS_BETWEEN_FIGURES = 0.4
_SECONDS_TO_SHOW_A_STAGE = 2e-5


def solve(network: Network, settings: Settings, context: Context) -> Result:
    entered = network
    network, settings, steps = stepped = in_steps(entered, settings)
    timing = Timing(network, settings)
    setup = build_setup(network, settings, timing, int(context.rng("simulation").integers(2**63)), steps)
    measures, total = Measures(network, settings, setup), settings["replications"]
    report, drift, show = Report(network, setup, measures), Drift(setup), _Throttle(context, len(network.stages))
    replanner = Replanner(entered, stepped, context) if settings["replan_model"] else None
    work = work_in_a_period(setup) * (setup.warm_up + setup.periods)

    def so_far(replication: Replication) -> Result:
        partial = Report(network, setup, measures)
        partial.add(replication.outcome())
        return partial.result()

    def watched(number: int) -> Outcome:
        replication = Replication(setup, number)
        if replanner:
            replanner.attach(replication)
        for _ in replication.blocks():
            done = (replication.period + setup.warm_up) / (setup.warm_up + setup.periods)
            context.progress((number + done) / total, f"Replication {number + 1:,} of {total:,}")
            if number == 0 and 0 < replication.period < setup.periods:
                show(lambda: so_far(replication))
        return replication.outcome()

    def outcomes() -> Iterator[Outcome]:
        # Re-planning needs this process's context.
        here = total if replanner else int(work > _LONG_REPLICATION)
        yield from map(watched, range(here))
        size = max(1, min(_MOST_IN_A_PIECE, _WORK_IN_A_PIECE // work))
        pieces = [(setup, range(first, min(total, first + size))) for first in range(here, total, size)]
        for piece in context.map(run_replications, pieces, threads=_suits_threads(setup, work, total)):
            yield from piece

    for outcome in outcomes():
        report.add(outcome)
        drift.add(outcome)
        context.progress(report.count / total, f"Replication {report.count:,} of {total:,}")
        if report.count < total:
            show(report.result)
    result = report.result()
    result.summary = summary(network, result)
    result.samples = report.samples()
    result.metrics["warm_up"] = setup.warm_up if steps == 1 else setup.warm_up / steps
    result.notices += step_notices(entered, steps)
    result.notices += notices(network, settings, timing, setup, drift.drifting_stages())
    result.notices += about_early_inputs(network, settings, timing, steps)
    result.notices += replanner.notices if replanner else ()
    return result


def _suits_threads(setup: Setup, work: int, replications: int) -> bool:
    """Threads gain only where most of a replication is spent in compiled code. Rules are compiled before they start."""
    compiled = all(is_built_in(policy) and not rule_for(policy).obstacle for policy in setup.policies)
    return compiled and _WORK_IN_A_PIECE / 2 < work < _MOST_WORK_IN_THREADS / replications


class _Throttle:
    """Shows interim figures now and then, and never spends more than a tenth of the time on them."""

    def __init__(self, context: Context, stages: int) -> None:
        self._context = context
        self._due = time.monotonic() + max(_SECONDS_BETWEEN_FIGURES, 10 * stages * _SECONDS_TO_SHOW_A_STAGE)

    def __call__(self, make: Callable[[], Result]) -> None:
        if (start := time.monotonic()) >= self._due:
            self._context.interim(make())
            now = time.monotonic()
            self._due = now + max(_SECONDS_BETWEEN_FIGURES, 10 * (now - start))


def warm_up() -> None:
    """Compile or load the engine and the default policy, on one idle stage."""
    stage = np.zeros(1, records.STAGE)
    for name in records.STAGE.names or ():
        stage[name] = (
            records.NONE
            if name.endswith("_feed") or name in ("outside", "sweep_row")
            else name in ("work_depth", "due_width", "due_size")
        )
    links, lanes, nothing = np.zeros(0, records.LINK), np.zeros(0, records.LANE), np.zeros(0, np.int64)
    feeds = Feeds([Feed(Sampler("normal", (1.0, 1.0)))])
    projections, schedules = lay_out_projections(stage, links, lanes, nothing), np.zeros((0, 2), np.int64)
    setup = Setup(
        names=[""], stages=stage, links=links, lanes=lanes, queues=np.zeros(0, records.QUEUE), projections=projections,
        groups=lay_out_groups(stage, links, lanes, schedules, projections.projections, len(feeds)),
        parameters=np.zeros(1), schedules=schedules, policies=[POLICIES[0]], feeds=feeds, buffer_size=2, customers=0,
        link_customers=nothing, link_targets=nothing, source_content=np.ones(1), seed=0, warm_up=0, periods=1,
        expedite=False, backlog_age=2, flows=[], opening=Opening([0.0], []), steps=1,
    )  # fmt: skip
    run_replications((setup, range(1)))
