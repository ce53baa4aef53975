"""Profiles one block of histories: what is left out, the method, its errors, and the demand to plan on."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scstudio.api import Floats, InputError, Settings
from scstudio_demand_profile import classes, few_sales, flags, lead_time, selection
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
)
from scstudio_demand_profile.histories import Block

Columns = dict[str, NDArray[Any]]
# The company's forecasts must meet so many periods of sales for their error to be known.
FEWEST_COMPANY_ERRORS = 6
# An item that still sells is planned at no less than these shares of its last year's mean, and of its whole mean.
_LEAST_OF_LAST_YEAR, _LEAST_OF_ALL = 0.05, 0.01
# Above this ratio of standard deviation to mean, a normal distribution is often negative.
_NORMAL_VARIATION = 0.35
_FEWEST_ERRORS = 12


class Profile:
    """Its arrays have an entry for each history, in the block's own period."""

    def __init__(self, block: Block, settings: Settings) -> None:
        self.block = block
        self.sales = only(block.recorded, ~block.left_out)
        self._require_some_sales()
        self.before_launch = flags.before_launch(self.sales, block.year) & settings["launches"]
        self.sales[self.before_launch] = np.nan
        self._with_outliers = self.sales
        unwanted = np.array([each.stage["without_outliers"] for each in block.histories])
        self.outliers_left_out = self.outliers.found & unwanted if unwanted.any() else np.zeros_like(block.left_out)
        self.sales = only(self.sales, ~self.outliers_left_out)
        self.periods = known_count(self.sales)
        self.intermittent = classes.is_intermittent(self.sales)
        self.dead = flags.is_dead(self.sales, block.year)
        # A season is learnt from a history's first periods, so each is moved up to its first known one.
        self.skipped = (~np.isnan(self.sales)).argmax(axis=0)
        self.ends = block.lengths - self.skipped
        self._fitted = self._moved_up(self.sales)
        self.forecaster = selection.choose(self._fitted, self.intermittent, block.season_length, block.horizon)
        self.seasonal = np.isin(self.forecaster.method, [selection.SEASON, selection.TREND_AND_SEASON])
        self.last_year = self._mean_of_last_year()
        self._least = np.maximum(_LEAST_OF_LAST_YEAR * self.last_year, _LEAST_OF_ALL * known_mean(self.sales))
        self._plan_on_own_forecast()
        self.on_company_error, self.on_company_mean, self.beats_company = np.zeros((3, len(self.ends)), bool)
        self.company_error, self.company_bias, self.company_sales = np.full((3, len(self.ends)), np.nan)
        self.company_forecasts = block.company_forecasts()
        if self.company_forecasts is not None:
            self._compare_with_company(self._moved_up(self.company_forecasts), settings["company_forecasts"])
        self.mean: Floats = np.where(self.dead & ~self.on_company_mean, 0, np.maximum(self.mean, self._least))
        self.variance: Floats = np.where(self.mean > 0, self.variance, 0)

    @functools.cached_property
    def outliers(self) -> flags.Outliers:
        return flags.find_outliers(self._with_outliers, self.block.lengths, self.block.season_length)

    def forecasts(self, count: int) -> Floats:
        """For so many periods after each history."""
        return np.asarray(self.forecaster.ahead(self.ends, np.arange(count)[:, None]) * ~self.dead)

    def plan_columns(self) -> Columns:
        """What the decisions and the notices need, with rates in the study's period."""
        block, scale, root = self.block, self.block.scale, self.block.scale**0.5
        mean, std, distribution = _with_distribution(
            self.mean * scale, np.sqrt(self.variance) * root, flags.is_counted(self.sales)
        )
        return {
            "demand_mean": mean,
            "demand_std": std,
            "demand_distribution": distribution,
            "demand_class": classes.demand_patterns(self.sales),
            "yearly_units": self.last_year * block.year,
            "own_period_error": self.error,
            "own_period_mean": self.compared_sales * ~self.dead,
            "company_error": self.company_error * root,
            "on_company_error": self.on_company_error,
            "on_company_mean": self.on_company_mean,
            "left_out": (block.left_out | self.outliers_left_out).sum(axis=0),
            "before_launch": self.before_launch.sum(axis=0),
            "too_short_for": self._too_short_for(),
        }

    def report_columns(self, longest_years: float) -> Columns:
        """The rest of a run's result. `longest_years` is the length of the study's longest history."""
        block, scale, root = self.block, self.block.scale, self.block.scale**0.5
        new = flags.is_new(self.sales, block.lengths, block.year, longest_years)
        return {
            "method": self.forecaster.method,
            "forecast": self.forecasts(1)[0] * scale,
            "forecast_error": self.error * root,
            "bias": self.bias * scale,
            "compared_sales": self.compared_sales * scale,
            "horizon": block.horizon / scale,
            "history_mean": known_mean(self.sales) * scale,
            "history_std": np.sqrt(known_variance(self.sales)) * root,
            "company_bias": self.company_bias * scale,
            "company_sales": self.company_sales * scale,
            "beats_company": self.beats_company,
            "outliers": self.outliers.found.sum(axis=0),
            "kept_outliers": (self.outliers.found & ~self.outliers_left_out).sum(axis=0),
            "new": new,
            "dying": flags.is_dying(self.sales, block.lengths, block.year, self.seasonal) & ~self.dead & ~new,
            "dead": self.dead,
        }

    def _require_some_sales(self) -> None:
        empty = [self.block.histories[column] for column in np.flatnonzero(known_count(self.sales) == 0)]
        if empty:
            message, mend = "Every period of the sales history is left out.", "Keep at least one."
            raise InputError(each.stage.problem("left_out", message, mend) for each in empty)

    def _moved_up(self, values: Floats) -> Floats:
        periods = periods_of(values) + self.skipped
        return only(at(values, periods), periods < len(values)) if self.skipped.any() else values

    def _mean_of_last_year(self) -> Floats:
        last_year = only(self.sales, periods_of(self.sales) >= self.block.lengths - self.block.year)
        return np.where(known_count(last_year) > 0, known_mean(last_year), known_mean(self.sales))

    def _plan_on_own_forecast(self) -> None:
        forecaster, sales, horizon = self.forecaster, self._fitted, self.block.horizon
        errors = forecaster.errors
        # Where demand has changed, so have the errors, and the older ones no longer tell.
        current = only(errors, lead_time.recent_periods(sales, self.ends, self.block.year))
        current = np.where(
            (forecaster.method == selection.MEAN) | (known_count(current) < _FEWEST_ERRORS), errors, current
        )
        # One period says nothing of the error, which is then taken to be as large as the demand.
        self.error = np.where(self.periods > 1, np.sqrt(known_mean(current**2)), known_mean(sales))
        self.bias = known_mean(current)
        self.compared_sales = known_mean(only(sales, ~np.isnan(current)))
        coming = self.forecasts(horizon.max())
        self.mean = known_mean(only(coming, periods_of(coming) < horizon))
        sparse = self.intermittent & ~self.seasonal
        self.mean = np.where(sparse, few_sales.credible_mean(self.mean, sales), self.mean)
        # A few errors, or a few sales, may have missed the large ones that the whole history shows.
        thin = (self.intermittent | (known_count(errors) < _FEWEST_ERRORS)) & ~self.seasonal
        thin &= forecaster.method != selection.TREND
        of_history = known_variance(sales) * np.minimum(ratio(self.mean, known_mean(sales)), 1)
        one_step = np.maximum(self.error**2, of_history * thin)
        expected = lead_time.expected_inflation(forecaster.gain, self.periods, horizon)
        of_totals = lead_time.errors_of_totals(forecaster.totals(horizon), sales, errors, horizon)
        measured = one_step * lead_time.inflation(errors, of_totals, horizon, expected, sales)
        measured = np.where(
            sparse, np.maximum(measured, few_sales.predictive_variance(self.mean, sales, horizon)), measured
        )
        too_few_errors = (self.periods > 1) & (self.periods < selection.FEWEST_FOR_SMOOTHING)
        self.variance = np.where(too_few_errors, known_variance(sales), measured)

    def _compare_with_company(self, forecasts: Floats, use: str) -> None:
        sales, horizon = self._fitted, self.block.horizon
        errors = forecasts[: len(sales)] - sales
        measured = known_count(errors) >= FEWEST_COMPANY_ERRORS
        self.company_error = only(np.sqrt(known_mean(errors**2)), measured)
        self.company_bias = only(known_mean(errors), measured)
        self.company_sales = known_mean(only(sales, ~np.isnan(errors)))
        shared = ~np.isnan(errors + self.forecaster.errors)
        ours, theirs = (known_mean(only(each, shared) ** 2) for each in (self.forecaster.errors, errors))
        self.beats_company = measured & (ours < theirs)
        wanted: Flags = {"always": measured, "better": theirs <= ours, "never": ~measured}[use]
        self.on_company_error = measured & wanted
        totals = window_totals(forecasts, horizon)[: len(sales)]
        of_totals = lead_time.errors_of_totals(totals, sales, errors, horizon)
        expected = 1 + (horizon - 1) * ratio(known_mean(errors) ** 2, known_mean(errors**2))  # a bias adds up
        variance = self.company_error**2 * lead_time.inflation(errors, of_totals, horizon, expected, sales)
        self.variance = np.where(self.on_company_error, variance, self.variance)
        steps = np.arange(horizon.max())[:, None]
        theirs_ahead = only(at(forecasts, self.ends + steps), steps < horizon)
        self.on_company_mean = self.on_company_error & (known_count(theirs_ahead) > 0)
        coming = np.where(np.isnan(theirs_ahead), self.forecasts(len(steps)), theirs_ahead)
        self.mean = np.where(self.on_company_mean, known_mean(only(coming, steps < horizon)), self.mean)

    def _too_short_for(self) -> NDArray[np.str_]:
        """The simplest kind of method that the history is too short to try, or ""."""
        length = self.block.season_length
        lacks = [
            self.periods < selection.FEWEST_FOR_SMOOTHING,
            (self.periods < selection.FEWEST_FOR_TREND) & ~self.intermittent,
            (self.periods < selection.fewest_for_season(length)) & ~self.intermittent & (length > 1),
        ]
        return np.select(lacks, [selection.SMOOTHING, selection.TREND, selection.SEASON], "")


def _with_distribution(mean: Floats, std: Floats, counted: Flags) -> tuple[Floats, Floats, NDArray[np.str_]]:
    """A family that can have this mean and standard deviation. Poisson raises a slightly lower variance to its own."""
    std = np.where(std > 1e-9 * mean, np.minimum(std, 1e5 * mean), 0)
    family = np.select(
        [std <= _NORMAL_VARIATION * mean, counted & (std**2 > 1.001 * mean), counted & (std**2 > mean / 2)],
        ["normal", "negative-binomial", "poisson"],
        "gamma",
    )
    return mean, np.where(family == "poisson", np.sqrt(mean), std), family
