"""Tunes the levels of one connected part on simulated demand.

A run gives each stage that serves outside demand its best level, from its profile. So only the levels of the stages
that supply others are searched for. They start from the `Estimate`, and move as long as a run shows a gain.

Stock can be traded between echelons at almost no cost, so the best levels would swing with every new month of sales.
Today's levels upstream are therefore kept where they cost next to nothing more.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from scstudio.api import Floats, Ints, Network
from scstudio_replenishment.delays import PENALTY, STOCKLESS
from scstudio_replenishment.demand import Flow, loses_sales
from scstudio_replenishment.effort import Effort, Lengths
from scstudio_replenishment.estimate import Estimate
from scstudio_replenishment.profiles import Figures, Goals, Profiles
from scstudio_replenishment.runs import Patience, Run, Runner
from scstudio_replenishment.trials import profile_through

_BINS_IN_A_TRIAL, _MOST_BINS = 128, 4_000_000
# In standard deviations of a stage's shortfall.
_FIRST_STEP, _LAST_STEP, _SCANNED, _SETTLED = 0.5, 0.1, 0.8, 0.04
_NEAR_TODAY = 1.5
_WORTH_A_CHANGE = 0.005  # as a share of the part's cost
_MOST_GROUPS = 4
_FEWEST_TRIALS, _FEWEST_IN_A_SCAN, _MOST_ROUNDS = 4, 6, 8


class Tuned(NamedTuple):
    """`profiles` are of the stages that supply no other. `errors` are the standard errors of service, by stage."""

    figures: Figures
    profiles: Profiles
    errors: Floats


class _Verdict(NamedTuple):
    """A run with each stage at its best level. `smooth_cost` is as if levels need not be whole steps."""

    figures: Figures
    cost: float
    smooth_cost: float
    lacking: bool  # a stage whose level cannot move misses its target


class Tuner:
    def __init__(self, network: Network, flows: Sequence[Flow], goals: Goals, runner: Runner, effort: Effort) -> None:
        self._network, self._goals, self._runner, self._effort = network, goals, runner, effort
        self.lengths = Lengths.of(effort, network, runner.paths)
        self._estimate = Estimate(network, flows, goals, runner, runner.blocks_in(self.lengths.fit))
        supplies = np.array([any(flows[k.target.index].mean for k in stage.outbound) for stage in network.stages])
        few = supplies.sum() < 10 and all(len(stage.inbound) < 2 for stage in network.stages)
        self._candidates = self._estimate.candidates(*((1, 40) if few or effort.rough else (3, 150)))
        self._spread = self._candidates[0].spread
        serves = np.array([flow.outside > 0 for flow in flows])
        self._ends = serves & ~supplies & runner.tunable
        # These take whatever level their profile asks for. The others only rise to it.
        self._follows = self._ends | (serves & runner.tunable & self._candidates[0].bound)
        self._searched = supplies & runner.tunable & ~self._follows
        reacts = [loses_sales(stage) or stage["outage_chance"] > 0 for stage in network.stages]
        self._by_trial = np.flatnonzero(serves & runner.tunable & reacts)
        self._bins = int(np.clip(_MOST_BINS / len(runner.watched), _BINS_IN_A_TRIAL, 2048))
        self._stake = goals.holding * self._spread

    def tune(self, today: Floats) -> Tuned:
        """`today` has each stage's level, or NaN where it has none or orders in another way than it is to."""
        runner, lengths = self._runner, self.lengths
        factors, levels = self._search()
        patience = Patience(runner.blocks_in(lengths.most), self._effort.error, self._goals.most_short < 1)
        run = runner.run(levels, runner.blocks_in(lengths.least), self._bins, patience)
        errors = np.zeros(len(levels))
        errors[runner.watched] = run.errors
        run = self._settle(self._scan(self._supply_fixed_stages(run, factors)))
        run = self._with_todays_levels(run, today)
        ends = run.profiles.at(self._ends[run.profiles.stage])
        return Tuned(self._judge(run).figures, ends, errors)

    def _judge(self, run: Run) -> _Verdict:
        profiles, goals, levels = run.profiles, self._goals, run.figures.level
        points = profiles.best(goals)
        stages = profiles.stage[points]
        shed = profiles.spare_stock(goals, points) * self._follows[stages] @ goals.holding[stages]
        if not self._follows[stages].all():
            needed = profiles.best(goals._replace(backorder=0 * goals.backorder, lateness=0 * goals.lateness))
            points = np.where(self._follows[stages], points, needed)
        tunable, figures = self._runner.tunable[stages], run.figures
        misses = ((figures.late > goals.most_late) | (figures.short > goals.most_short))[stages]
        lacking = np.where(misses, np.maximum(0.0, profiles.level[points] - levels[stages]), 0.0)
        figures = figures.moved_to(profiles.at(points[self._follows[stages] | (tunable & (lacking > 0))]))
        cost = figures.cost(goals) + PENALTY * (lacking * ~tunable) @ goals.holding[stages]
        return _Verdict(figures, cost, cost - shed, bool((misses & ~tunable).any()))

    def _search(self) -> tuple[Floats, Floats]:
        """Move groups of factors, and then single ones, in steps that shrink. Return the best, and their levels."""
        runner, estimate, lengths = self._runner, self._estimate, self.lengths
        blocks, left = runner.blocks_in(lengths.trial), int(lengths.allowance / (lengths.trial + runner.paths.memory))
        left = max(left - len(self._candidates), _FEWEST_TRIALS) if lengths.allowance and self._searched.any() else 0
        starts = [(each.factors, estimate.levels(each.factors)) for each in self._candidates]
        verdicts = [self._judge(runner.run(levels, blocks, _BINS_IN_A_TRIAL)) for _, levels in starts]
        best, (factors, levels) = min(zip(verdicts, starts, strict=True), key=lambda pair: pair[0].smooth_cost)
        if (self._follows & ~self._ends).any() or len(self._by_trial):  # their levels change what the others meet
            best = self._judge(runner.run(best.figures.level, blocks, _BINS_IN_A_TRIAL))
        for move in self._moves(factors):
            for sign in (1, -1):
                gained = False
                while left > 0:
                    tried = estimate.levels(factors + sign * move)
                    if np.array_equal(tried[self._searched], levels[self._searched]):
                        break
                    left, carried = left - 1, runner.allowed(best.figures.level + tried - levels)
                    verdict = self._judge(runner.run(np.where(self._follows, carried, tried), blocks, _BINS_IN_A_TRIAL))
                    if verdict.smooth_cost >= best.smooth_cost:
                        break
                    best, factors, levels, gained = verdict, factors + sign * move, tried, True
                if gained:
                    break
            if left <= 0:
                break
        return factors, best.figures.level

    def _moves(self, factors: Floats) -> Iterator[Floats]:
        depths = np.array([stage.depth for stage in self._network.stages])
        stocked = self._searched & (factors > STOCKLESS)
        groups = [stocked] if stocked.sum() > 1 else []
        echelons = np.unique(depths[stocked])
        if 1 < len(echelons) < stocked.sum():
            bands = np.array_split(echelons, min(_MOST_GROUPS, len(echelons)))
            groups += sorted((stocked & np.isin(depths, band) for band in bands), key=lambda g: -self._stake[g].sum())
        step = _FIRST_STEP
        while step >= _LAST_STEP:
            yield from (step * group for group in groups)
            yield from (step * (np.arange(len(depths)) == index) for index in self._by_stake())
            step /= 2

    def _by_stake(self) -> Ints:
        searched = np.flatnonzero(self._searched)
        return searched[np.argsort(-self._stake[searched], kind="stable")]

    def _supply_fixed_stages(self, run: Run, factors: Floats) -> Run:
        """A stage whose level cannot move meets its target only if its suppliers hold enough."""
        for _ in range(2 * _MOST_ROUNDS if self._searched.any() and not self._effort.rough else 0):
            verdict, higher = self._judge(run), np.maximum(factors, -2) + 0.25 * self._searched
            if not verdict.lacking:
                break
            levels = np.where(self._searched, self._estimate.levels(higher), verdict.figures.level)
            tried = self._runner.run(levels, run.blocks, self._bins)
            fixed = ~self._runner.tunable
            if tried.figures.late[fixed].sum() > run.figures.late[fixed].sum() - 1e-4:
                break
            run, factors = tried, higher
        return run

    def _scan(self, run: Run) -> Run:
        """Whole units make the cost jump wherever a customer can do with one fewer. Look for the lowest tooth."""
        runner, best = self._runner, self._judge(run)
        left = int(self.lengths.allowance / (run.blocks * runner.paths.block_steps))
        stages = self._by_stake()[: left // _FEWEST_IN_A_SCAN]
        is_coarse = np.any((runner.units > _SETTLED * self._spread)[self._follows])
        for stage in stages if is_coarse and not len(self._by_trial) else ():
            count = min(left // len(stages), 40)
            reach, start = max(_SCANNED * self._spread[stage], runner.units[stage]), best.figures.level[stage]
            evenly = np.linspace(-reach, reach, count - 2)
            tried = {start}
            for number in range(count):  # the last two close in on the lower edge of the best tooth
                levels = best.figures.level.copy()
                closer = (evenly[1] - evenly[0]) / 2 ** (number - len(evenly) + 1)
                levels[stage] = start + evenly[number] if number < len(evenly) else levels[stage] - closer
                if (levels := runner.allowed(levels))[stage] not in tried:
                    tried.add(levels[stage])
                    other = runner.run(levels, run.blocks, self._bins)
                    if (verdict := self._judge(other)).cost < best.cost:
                        run, best = other, verdict
        return run

    def _with_todays_levels(self, run: Run, today: Floats) -> Run:
        """The run with the suppliers that are near today's levels at those, unless the change is worth making."""
        if self._effort.rough or np.isnan(today[self._searched]).all():
            return run
        best, runner = self._judge(run), self._runner
        levels = best.figures.level
        is_near = self._searched & (np.abs(today - levels) <= np.maximum(_NEAR_TODAY * self._spread, runner.units))
        kept = runner.allowed(np.where(is_near, today, levels))
        if np.array_equal(kept[is_near], levels[is_near]):
            return run
        other = self._settle(runner.run(kept, run.blocks, self._bins))
        verdict = self._judge(other)
        is_as_good = verdict.cost <= best.cost * (1 + _WORTH_A_CHANGE) and verdict.lacking <= best.lacking
        return other if is_as_good else run

    def _settle(self, run: Run) -> Run:
        """Run again until the stages whose levels change what others meet, or what they meet themselves, stay put."""
        runner, spread, by_trial = self._runner, self._spread, self._by_trial
        tried, by_trial_mask = [run.figures], np.isin(np.arange(len(spread)), by_trial)
        for sign in (1, -1) if len(by_trial) else ():
            step = np.where(by_trial_mask, sign * np.maximum(spread / 2, runner.units), 0.0)
            tried.insert(0, runner.measure(runner.allowed(run.figures.level + step), run.blocks))
        for rounds_left in reversed(range(3 if self._effort.rough else _MOST_ROUNDS)):
            drawn = [
                profile_through(tried, at, runner.units[at], runner.lowest[at], spread[at]) for at in by_trial.tolist()
            ]
            kept = run.profiles.at(~by_trial_mask[run.profiles.stage])
            run = run._replace(profiles=Profiles.joined([kept, *drawn]))
            levels = self._judge(run).figures.level
            moved = np.abs(levels - run.figures.level) > np.maximum(_SETTLED * spread, runner.units / 2)
            if not rounds_left or not (moved & (by_trial_mask | ~self._ends)).any():
                break
            run = runner.run(levels, run.blocks, self._bins)
            tried.append(run.figures)
        return run
