"""Says where the forecast departs from the plain history, and where a history was too short."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from scstudio.api import name_some
from scstudio_demand_profile import selection
from scstudio_demand_profile.arrays import Flags
from scstudio_demand_profile.left_out import spans_in
from scstudio_demand_profile.profiles import FEWEST_COMPANY_ERRORS

if TYPE_CHECKING:
    from scstudio_demand_profile.fitting import Fit

_TOO_SHORT = {
    selection.SMOOTHING: f"The history is too short at {{}} to compare methods, which needs "
    f"{selection.FEWEST_FOR_SMOOTHING} periods, so demand there is its plain mean and standard deviation.",
    selection.TREND: f"The history is too short at {{}} to try a trend, which needs {selection.FEWEST_FOR_TREND} "
    "periods, so a simpler method is used.",
    selection.SEASON: "The history is too short at {} to try a season, which needs nearly two whole seasons, so a "
    "simpler method is used.",
}


def notices_on(fit: Fit) -> list[str]:
    columns, histories = fit.columns, fit.histories
    has_forecast = np.array([bool(each.stage["company_forecast"]) for each in histories])
    cut = [each.edges is not None and each.edges[-1] < len(each.stage["sales_history"]) for each in histories]
    where = {
        "No demand is planned at {}, where sales have stopped or never began.": columns["demand_mean"] == 0,
        "Periods are left out of the history at {}, as you asked.": columns["left_out"] > 0,
        "Some periods to leave out at {} lie outside the history, and change nothing.": _names_absent_periods(fit),
        "The periods before the first sale at {} are taken as before its launch, and not as periods with no "
        "demand.": columns["before_launch"] > 0,
        "The history at {} ends part of the way through a period, which is left out of the forecast.": np.array(cut),
        "Stock at {} is sized on the error of the company's own forecasts.": columns["on_company_error"],
        "The mean demand at {} is the company's own forecast.": columns["on_company_mean"],
        f"The company's forecasts at {{}} are not used, since they meet fewer than {FEWEST_COMPANY_ERRORS} periods of "
        "sales and so their error is not known.": has_forecast & np.isnan(columns["company_error"]),
    }
    where |= {words: columns["too_short_for"] == method for method, words in _TOO_SHORT.items()}
    return [words.format(name_some(fit.names(wanted))) for words, wanted in where.items() if wanted.any()]


def _names_absent_periods(fit: Fit) -> Flags:
    absent = np.zeros(len(fit.histories), bool)
    for row, history in enumerate(fit.histories):
        if text := history.stage["left_out"]:
            stored = history.stage["sales_history"]
            absent[row] = any(span.last < 0 or span.first >= len(stored) for span in spans_in(text, stored))
    return absent
