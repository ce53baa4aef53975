"""Divides a study into what was known at the cutoff, and the sales that followed."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from scstudio.core.fields.calendar import ADJECTIVES, length_ratio
from scstudio.core.fields.catalog import FieldCatalog
from scstudio.core.fields.series import TimeSeries
from scstudio.core.fields.units import format_number
from scstudio.core.numerics.statistics import Floats
from scstudio.core.problems import InputError, Problem, name_some
from scstudio.core.study.graph import reachable
from scstudio.core.study.records import StageRecord, StudyData
from scstudio.runner.experiments.backtest.cutoff import Cutoff, sales_histories, series_at
from scstudio.runner.experiments.backtest.spreading import Splitter, in_periods

# These come from the whole history, or say how things stand at its end.
_KNOWN_ONLY_LATER = ("demand_mean", "demand_std", "demand_distribution", "order_size", "on_hand", "on_order")
_FEWEST_KNOWN = 2  # for a standard deviation


class _History(NamedTuple):
    """One stage's sales. `past` has the known ones from before the cutoff, which is `lag` periods into `later`."""

    period: str
    past: Floats
    later: Floats
    lag: Fraction


class Holdout:
    """`known` is the study as it was at the cutoff, with no demand yet at the stages that have a history.

    A stage is left out if it has no history to plan on, or none to replay. So is a stage that supplies only those.
    """

    def __init__(self, study: StudyData, cutoff: Cutoff, catalog: FieldCatalog) -> None:
        self.cutoff, self._study, self._period = cutoff, study, study.units().period
        self.periods = math.ceil(cutoff.length_in(self._period))
        divided = {key: self._divided(series) for key, series in sales_histories(study).items()}
        self._new = {key: each for key, each in divided.items() if len(each.past) < _FEWEST_KNOWN}
        self._ended = [key for key, each in divided.items() if key not in self._new and np.isnan(each.later).all()]
        left_out = {*self._new, *self._ended}
        self._histories = {key: each for key, each in divided.items() if key not in left_out}
        if not self._histories:
            message = f"No stage has a sales history both before and during {cutoff}."
            raise InputError(Problem(message, "Hold out fewer periods.", "Hold-out"))
        self._drawn = [
            key for key, stage in study.stages.items() if key not in divided and stage.values.get("demand_mean")
        ]
        self.known = study.copy()
        self.known.set_values({key: self._forgetting(stage, catalog) for key, stage in study.stages.items()}, {})
        self.known.set_values({key: {"sales_history": None} for key in left_out}, {})
        if left_out:
            serving = reachable(study, [*self._histories, *self._drawn], downstream=False)
            self.known.remove(reachable(study, left_out, downstream=False) - serving)

    def past(self) -> Iterator[tuple[str, str, Floats]]:
        """Each replayed stage's id, its history's period, and its known sales before the cutoff."""
        return ((key, each.period, each.past) for key, each in self._histories.items())

    def demand(self, warm_up: int, seed: int) -> dict[str, Floats]:
        """By stage, in the study's periods: a warm-up on the sales just before the cutoff, and then the hold-out.

        A history that is shorter than the warm-up is repeated to fill it.
        """
        groups: dict[tuple[str, Fraction], dict[str, _History]] = defaultdict(dict)
        for key, history in self._histories.items():
            groups[history.period, history.lag][key] = history
        demand: dict[str, Floats] = {}
        for number, ((period, lag), histories) in enumerate(groups.items()):
            length = length_ratio(self._period, period)
            earlier = np.arange(-math.ceil(warm_up / length), 0)
            sales = np.array([[*each.past[earlier % len(each.past)], *each.later] for each in histories.values()])
            splitter = Splitter([each.past for each in histories.values()], np.random.default_rng([seed, number]))
            start = warm_up - (len(earlier) + lag) * length
            rows = in_periods(np.nan_to_num(sales), start, length, warm_up + self.periods, splitter)
            demand |= zip(histories, rows, strict=True)
        return demand

    def notices(self) -> Iterator[str]:
        if self._new:
            new, rest = (sum(np.nansum(each.later) for each in part.values()) for part in (self._new, self._histories))
            share = format_number(100 * new / ((new + rest) or 1), digits=2)
            yield (
                f"Sales began too late to plan on at {self._names(self._new)}, so they are left out. "
                f"They are {share}% of the held-out units."
            )
        if self._ended:
            yield f"The history at {self._names(self._ended)} has no held-out period, so it is left out."
        if gaps := [key for key, each in self._histories.items() if np.isnan(each.later).any()]:
            yield f"Some held-out periods have no record at {self._names(gaps)}, and are replayed with no demand."
        if self._drawn:
            yield f"There is no sales history at {self._names(self._drawn)}, so demand there is as entered."
        for period in sorted({each.period for each in self._histories.values()} - {self._period}):
            sales = f"The {ADJECTIVES[period]} sales are"
            if length_ratio(self._period, period) < 1:
                yield f"{sales} added up into {self._period}s for the replay."
            else:
                yield (
                    f"{sales} spread over {self._period}s at random. Each {period} keeps its total, and the "
                    f"{self._period}s vary as much as the earlier {period}s imply. Every rule meets the same demand."
                )

    def _names(self, keys: Iterable[str]) -> str:
        return name_some([self._study.stages[key].name for key in keys])

    def _divided(self, series: TimeSeries) -> _History:
        place, sales = self.cutoff.place_in(series), series.array()
        first = math.floor(place)
        wanted = np.arange(first, math.ceil(place + self.cutoff.length_in(series.period)))
        later = np.where((wanted >= 0) & (wanted < len(sales)), sales[wanted % len(sales)], np.nan)
        past = sales[: max(0, first)]
        return _History(series.period, past[~np.isnan(past)], later, place - first)

    def _forgetting(self, stage: StageRecord, catalog: FieldCatalog) -> dict[str, Any]:
        """The changes that take from a stage all that was learnt after the cutoff, in any plugin's fields."""
        history = series_at(stage, "sales_history") if stage.values.get("sales_history") else None
        fields = catalog.fields("stage")
        changes: dict[str, Any] = dict.fromkeys(_KNOWN_ONLY_LATER if history else ("on_hand", "on_order"))
        for key in stage.values.keys() & fields.keys():
            if fields[key].type == "series":
                changes[key] = self._before_cutoff(series_at(stage, key), history)
            elif fields[key].scaling == "totals" and history:  # an undated copy of the history
                changes[key] = None
        return {key: value for key, value in changes.items() if key in stage.values}

    def _before_cutoff(self, series: TimeSeries, history: TimeSeries | None) -> str | None:
        """A forecast for a held-out period goes too, since it may have been made after the cutoff."""
        if series == history or (series.start and self.cutoff.start):
            count = math.floor(self.cutoff.place_in(series))
        elif history and not (series.start or history.start):  # with no dates, the two begin together
            count = math.floor(self.cutoff.place_in(history) * length_ratio(series.period, history.period))
        else:
            return None
        return str(replace(series, text=" ".join(series.text.split(" ")[:count]))) if count > 0 else None
