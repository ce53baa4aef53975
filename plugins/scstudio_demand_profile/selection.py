"""Chooses each series' method by its errors on periods that it had not seen, and prefers the simpler method."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scstudio.api import Floats, Ints
from scstudio_demand_profile import methods
from scstudio_demand_profile.arrays import (
    Flags,
    at,
    known_count,
    known_mean,
    known_variance,
    only,
    periods_of,
    ratio,
    window_totals,
    zero_if_unknown,
)
from scstudio_demand_profile.lead_time import errors_of_totals
from scstudio_demand_profile.methods import Track

MEAN, SBA, TSB, SMOOTHING, TREND, SEASON, TREND_AND_SEASON = METHODS = (
    "mean",
    "Croston-SBA",
    "TSB",
    "smoothing",
    "trend",
    "season",
    "trend and season",
)
FEWEST_FOR_SMOOTHING, FEWEST_FOR_TREND = 6, 10
_FEWEST_COMPARED = 5
# To be chosen, a method must beat the mean by so many standard errors. It must also cut the best simpler method's
# squared error to a share: of the one-step error, or, where that is about tied, of the error over the horizon.
_STANDARD_ERRORS = 2.0
_SHARE, _TIED_SHARE, _SHARE_OVER_HORIZON = 0.92, 1.02, 0.7
# A method that leaves at most this share of the mean's squared error needs no further proof.
_PLAIN_SHARE = 0.4
# The errors of the first fifth of a history, up to so many periods, say more of a method's start than of the method.
_LONGEST_WARM_UP = 12
# A long history is searched for a pattern only if an autocorrelation lies so many standard errors above zero.
_FEWEST_TO_SCREEN, _LEAST_SIGN, _NEAR_LAGS = 50, 1.0, 8
_BY_SERIES = ("method", "gain", "level", "trend", "season", "errors")


def fewest_for_season(length: int) -> int:
    """A quarter short of two seasons, since an export of two years often lacks its ends."""
    return max(math.ceil(1.75 * length), length + 8)


@dataclass
class Forecaster:
    """The chosen method of each series, with its states as in a `Track`, and its one-step errors on unseen periods.

    An error is the forecast less the sales. `gain` is about the share of an error that goes into later forecasts.
    """

    method: NDArray[np.str_]
    gain: Floats
    level: Floats
    trend: Floats
    season: Floats
    errors: Floats
    season_length: int

    def part(self, columns: Ints) -> Forecaster:
        return replace(self, **{name: getattr(self, name)[..., columns] for name in _BY_SERIES})

    def take(self, columns: Ints, other: Forecaster) -> None:
        """Put the other's series in the place of these."""
        for name in _BY_SERIES:
            getattr(self, name)[..., columns] = getattr(other, name)

    def ahead(self, origins: Ints, steps: Ints | int) -> Floats:
        """The forecasts, made before the periods `origins`, for so many periods after those."""
        season = at(self.season, origins + steps % self.season_length)
        return np.asarray(np.maximum(at(self.level, origins) + steps * at(self.trend, origins) + season, 0))

    def totals(self, horizon: Ints) -> Floats:
        """From each period of the history, the forecast of the total over the `horizon`."""
        cycles, rest = np.divmod(horizon, self.season_length)
        totals = horizon * (self.level[:-1] + (horizon - 1) / 2 * self.trend[:-1])
        if self.season.any():
            totals += cycles * window_totals(self.season, self.season_length)[: len(totals)]
            totals += window_totals(self.season, rest)[: len(totals)]
        return np.asarray(np.maximum(totals, 0))


class _Candidate(NamedTuple):
    """A method's track over the series in `columns`, with the gain of each variant."""

    method: str
    columns: Ints
    track: Track
    gains: Sequence[float]


def choose(sales: Floats, intermittent: Flags, season_length: int, horizon: Ints) -> Forecaster:
    """A `season_length` of 1 stands for no season."""
    known, everyone = ~np.isnan(sales), np.arange(sales.shape[1])
    warm_up = np.clip(known.sum(axis=0) // 5, 1, _LONGEST_WARM_UP)
    unseen = only(sales, known.cumsum(axis=0) > warm_up)
    mean = _Candidate(MEAN, everyone, methods.mean(sales), [0])
    variants, mean_errors = _best_variants(mean.track, unseen)
    chosen = _forecaster(mean, variants, mean_errors.copy(), everyone, season_length)
    for candidate in _candidates(sales, intermittent, season_length, _may_have_pattern(sales, season_length)):
        variants, errors = _best_variants(candidate.track, unseen[:, candidate.columns])
        proved = np.flatnonzero(_clearly_beats(errors, mean_errors[:, candidate.columns]))
        if proved.size:
            columns = candidate.columns[proved]
            challenger = _forecaster(candidate, variants[proved], errors[:, proved], proved, season_length)
            wins = _is_worth_it(challenger, chosen.part(columns), sales[:, columns], horizon[columns])
            chosen.take(columns[wins], challenger.part(np.flatnonzero(wins)))
    return chosen


def _may_have_pattern(sales: Floats, season_length: int) -> Flags:
    """Whether a period is at all like the last one, the last few, or the one a season before.

    Where none of those holds, no method can beat the mean, and trying them would take most of the time.
    """
    centred, periods = zero_if_unknown(sales - known_mean(sales)), known_count(sales)

    def covariance(lag: int) -> Floats:
        return np.asarray(np.einsum("ts,ts->s", centred[lag:], centred[: max(len(centred) - lag, 0)]))

    near = sum(covariance(lag) for lag in range(1, _NEAR_LAGS + 1)) / math.sqrt(_NEAR_LAGS)
    largest = np.maximum(np.maximum(covariance(1), near), covariance(season_length))
    return np.asarray((periods < _FEWEST_TO_SCREEN) | (largest * np.sqrt(periods) > _LEAST_SIGN * covariance(0)))


def _candidates(sales: Floats, intermittent: Flags, season_length: int, wanted: Flags) -> Iterator[_Candidate]:
    """From the simplest to the richest, each for the `wanted` series that suit it and are long enough."""
    periods, sold = known_count(sales) * wanted, sales > 0
    if (columns := np.flatnonzero(intermittent & (periods >= FEWEST_FOR_SMOOTHING))).size:
        yield _Candidate(SBA, columns, methods.croston_sba(sales[:, columns], [0.1, 0.3]), [0.03, 0.1])
        yield _Candidate(TSB, columns, methods.tsb(sales[:, columns], 0.1, [0.05, 0.15]), [0.05, 0.1])
    if (columns := np.flatnonzero(periods >= FEWEST_FOR_SMOOTHING)).size:
        alphas = [0.1, 0.2, 0.35, 0.6, 0.9]
        yield _Candidate(SMOOTHING, columns, methods.exponential_smoothing(sales[:, columns], alphas), alphas)
    if (columns := np.flatnonzero(~intermittent & (periods >= FEWEST_FOR_TREND))).size:
        alphas = [0, 0.2, 0.5]
        yield _Candidate(TREND, columns, methods.holt(sales[:, columns], alphas, [0, 0.015, 0.08]), alphas)
    # An item that sells in runs, such as all summer, may have a season. Lone sales recur on the same dates by chance.
    in_runs = 2 * (sold[1:] & sold[:-1]).sum(axis=0) >= np.maximum(sold.sum(axis=0), 1)
    columns = np.flatnonzero((in_runs | ~intermittent) & (periods >= fewest_for_season(season_length)))
    if season_length > 1 and columns.size:
        smoothed = [True, False, True, False]
        for method, alphas, betas in (
            (SEASON, [0.02, 0.02, 0.3, 0.3], [0.0] * 4),
            (TREND_AND_SEASON, [0.1, 0.1, 0.3, 0.3], [0.003, 0.003, 0.02, 0.02]),
        ):
            track = methods.holt_winters(sales[:, columns], season_length, alphas, betas, 0.1, smoothed)
            yield _Candidate(method, columns, track, alphas)


def _best_variants(track: Track, unseen: Floats) -> tuple[Ints, Floats]:
    """Each series' variant of least squared error, and that variant's errors."""
    forecasts = track.level[:-1] if track.season is None else track.level[:-1] + track.season[: len(unseen)]
    counted = ~np.isnan(unseen) & (periods_of(unseen) >= track.first_unseen)
    errors = np.maximum(forecasts, 0) - zero_if_unknown(unseen)[:, None]
    errors *= counted[:, None]
    variants = np.einsum("tvs,tvs->vs", errors, errors).argmin(axis=0)
    return variants, only(errors[:, variants, np.arange(len(variants))], counted)


def _forecaster(candidate: _Candidate, variants: Ints, errors: Floats, among: Ints, season_length: int) -> Forecaster:
    """Of these variants, for the series at the places `among` the candidate's."""
    track, periods = candidate.track, len(errors)
    return Forecaster(
        method=np.full(len(among), candidate.method, np.array(METHODS).dtype),
        gain=np.array(candidate.gains, np.float64)[variants],
        level=track.level[:, variants, among],
        trend=np.zeros((periods + 1, len(among))) if track.trend is None else track.trend[:, variants, among],
        season=np.zeros((periods + season_length, len(among)))
        if track.season is None
        else track.season[:, variants, among],
        errors=errors,
        season_length=season_length,
    )


def _clearly_beats(errors: Floats, of_mean: Floats) -> Flags:
    """Diebold and Mariano's test, on the periods that the method had not seen."""
    count, savings = known_count(errors), of_mean**2 - errors**2
    saving, own = known_mean(savings), known_mean(errors**2)
    proved = saving > _STANDARD_ERRORS * np.sqrt(known_variance(savings) / np.maximum(count, 1))
    plain = own < _PLAIN_SHARE * (own + saving)
    return np.asarray((count >= _FEWEST_COMPARED) & (proved | plain))


def _is_worth_it(richer: Forecaster, simpler: Forecaster, sales: Floats, horizon: Ints) -> Flags:
    """A lag behind a trend or a season may show little in one period, and much over a lead time."""
    one_step = _share_of_squares(richer.errors, simpler.errors, sales)
    totals = (errors_of_totals(each.totals(horizon), sales, each.errors, horizon) for each in (richer, simpler))
    over_horizon = _share_of_squares(next(totals), next(totals), sales)
    return np.asarray((one_step < _SHARE) | ((one_step < _TIED_SHARE) & (over_horizon < _SHARE_OVER_HORIZON)))


def _share_of_squares(errors: Floats, others: Floats, sales: Floats) -> Floats:
    """On the periods that both have. It is 1 where the others are only rounding errors."""
    shared, rounding = ~np.isnan(errors + others), 1e-18 * known_mean(sales) ** 2
    own, theirs = (known_mean(only(each, shared) ** 2) + rounding for each in (errors, others))
    return ratio(own, theirs, 1.0)
