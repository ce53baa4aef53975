"""The chart of a stage's history, with its forecast and a band."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scstudio.api import Floats, LineChart, Output
from scstudio_demand_profile.arrays import at, only, periods_of, zero_if_unknown
from scstudio_demand_profile.histories import History
from scstudio_demand_profile.profiles import Profile

# Every stage's chart travels with the result, so a large company's show fewer periods.
_MOST_POINTS, _MOST_PAST, _LEAST_PAST = 10_000_000, 400, 104
_ERRORS_IN_BAND = 2


class HistoryChart:
    """Series with a row for each history. Time 0 is the last period of each."""

    def __init__(self, histories: list[History]) -> None:
        self._rows = {each.stage.index: row for row, each in enumerate(histories)}
        self._periods = {each.period for each in histories}
        room = min(_MOST_PAST, max(_LEAST_PAST, _MOST_POINTS // len(histories)))
        past = min(room, max(len(each.sales) for each in histories))
        self._ahead = max(3, past // 6, min(past // 2, max(each.horizon for each in histories)))
        self._time = np.arange(1 - past, self._ahead + 1)
        self._values: dict[str, NDArray[np.float32]] = {}
        self._known: dict[str, NDArray[np.bool_]] = {}

    def add(self, profile: Profile) -> None:
        block, forecaster = profile.block, profile.forecaster
        rows = [self._rows[each.stage.index] for each in block.histories]
        periods = self._time[:, None] + block.lengths - 1

        def placed(values: Floats) -> Floats:
            return only(at(values, periods), (periods >= 0) & (periods < len(values)))

        moved, future = periods - profile.skipped, self._time[:, None] > 0
        first_unseen = np.where(profile.periods > 1, (~np.isnan(forecaster.errors)).argmax(axis=0), profile.ends)
        forecast = only(forecaster.ahead(moved, 0), moved >= first_unseen)
        forecast[-self._ahead :] = profile.forecasts(self._ahead)
        widening = np.sqrt(1 + (self._time[:, None] - 1) * future * forecaster.gain**2)
        margin = _ERRORS_IN_BAND * profile.error * widening * ~(future & profile.dead)
        self._keep("forecast", rows, forecast)
        self._store("low", rows, np.maximum(forecast - margin, 0))
        self._store("high", rows, forecast + margin)
        self._keep("sales", rows, placed(block.recorded))
        left_out = block.left_out | profile.outliers_left_out | profile.before_launch
        for name, marked in (("outlier", profile.outliers.found & ~left_out), ("left_out", left_out)):
            if marked.any():
                self._flags(name)[rows] = (placed(1.0 * marked * (periods_of(marked) < block.lengths)) > 0).T
        if profile.company_forecasts is not None:
            self._keep("company_forecast", rows, placed(profile.company_forecasts))

    def series(self) -> dict[str, Any]:
        lines = {name: self._values.get(name, self._values["sales"]) for name in self._known}  # marks lie on the sales
        return {"time": self._time, **self._values, **lines, **{f"has_{k}": v for k, v in self._known.items()}}

    def axis(self) -> Output:
        unit = f"{next(iter(self._periods))}s" if len(self._periods) == 1 else "the history's periods"
        return Output("time", "Time from the last sales", unit=unit)

    def view(self) -> LineChart:
        lines = [
            name for name in ("forecast", "sales", "outlier", "left_out", "company_forecast") if name in self._known
        ]
        return LineChart(
            title="History and forecast",
            x="time",
            y=tuple(lines),
            known=tuple(f"has_{name}" for name in lines),
            bands=(("low", "high"),),
            band_label=f"± {_ERRORS_IN_BAND} forecast errors",
            by_stage=True,
        )

    def _keep(self, name: str, rows: list[int], values: Floats) -> None:
        self._store(name, rows, values)
        self._flags(name)[rows] = ~np.isnan(values).T

    def _store(self, name: str, rows: list[int], values: Floats) -> None:
        if name not in self._values:
            self._values[name] = np.zeros((len(self._rows), len(self._time)), np.float32)
        self._values[name][rows] = zero_if_unknown(values).T

    def _flags(self, name: str) -> NDArray[np.bool_]:
        if name not in self._known:
            self._known[name] = np.zeros((len(self._rows), len(self._time)), bool)
        return self._known[name]
