"""Whatever is done to a table's bytes, it is read or refused."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scstudio
from tests.support import make_study

TABLES = {
    "network": b"name,lead time,demand_mean,service_level,suppliers\nMill,3,,,\nShop,1.5,40,95%,Mill\n",
    "history": b"date,stage,quantity\n2026-01-05,Shop,4\n2026-01-06,Shop,0\n2026-01-09,Shop,9\n",
    "parts": b"parent,component,quantity\nBike,Wheel,2\nWheel,Spoke,32\n",
    "forecasts": b"name,made_in,actual,forecast_1\nShop,1,9,8\nShop,2,7,9\nShop,3,8,8\nShop,4,9,7\nShop,5,6,9\n",
}
SCRAPS = st.sampled_from([b",", b";", b"\t", b"\n", b"\r", b'"', b"\0", b"\xff\xfe", b"1e999", b"-", b"9" * 30, b"nan"])
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), SCRAPS | st.binary(max_size=3)), min_size=1, max_size=3)


def read_or_refused(path, data, edits):
    for place, length, inserted in edits:
        start = int(place * len(data))
        data = data[:start] + inserted + data[start + length :]
    path.write_bytes(data)
    study = make_study({"Shop": {}})
    try:
        study.update_from(path)
    except scstudio.InputError as error:
        return all(problem.message and "importer failed" not in problem.message for problem in error.problems)
    study.save(path.with_suffix(".scstudy"))
    return scstudio.open_study(path.with_suffix(".scstudy")).stages == study.stages


@pytest.mark.parametrize("kind", TABLES)
@settings(max_examples=150)
@given(edits=EDITS)
def test_text(tmp_path, kind, edits):
    assert read_or_refused(tmp_path / "table.csv", TABLES[kind], edits)


@given(edits=EDITS)
def test_a_workbook(tmp_path, kodak, edits):
    if not (whole := tmp_path / "whole.xlsx").exists():
        kodak.save(whole)
    assert read_or_refused(tmp_path / "damaged.xlsx", whole.read_bytes(), edits)
