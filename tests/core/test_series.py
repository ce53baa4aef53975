import math
from datetime import datetime

import pytest

import scstudio
from scstudio.api import TimeSeries
from scstudio.core.validation import make_inputs
from scstudio.host.registry import installed
from tests.support import DEMAND, make_study, refusal


def test_a_history_is_saved_and_reaches_a_model_with_its_dates(tmp_path):
    history = TimeSeries.of("week", datetime(2026, 1, 5), [3, 0.0, 1e-7, math.nan, 12.5])
    make_study({"Shop": DEMAND | {"sales_history": history}}).save(tmp_path / "a.scstudy")
    study = scstudio.open_study(tmp_path / "a.scstudy")
    assert study.stage("Shop")["sales_history"] == "weeks from 2026-01-05: 3 0 1e-07 ? 12.5"
    read = make_inputs(study._data, installed().model("safety-stock")).network.stages[0]["sales_history"]
    assert (read.period, read.start, len(read)) == ("week", datetime(2026, 1, 5), 5)
    assert read.array().tolist() == pytest.approx([3, 0, 1e-7, math.nan, 12.5], nan_ok=True)


@pytest.mark.parametrize("text", ["3 4", "weeks: 3 -4", "weeks from 2026-13-01: 3", "weeks: ", "days: 1e999"])
def test_a_wrong_series_is_refused(text):
    assert "weeks from" in refusal(make_study, {"Shop": {"sales_history": text}})
