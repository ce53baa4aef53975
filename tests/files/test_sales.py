"""Sales as reports and ledgers give them."""

import statistics
from datetime import date, timedelta

import pyarrow
import pytest
from pyarrow import parquet

import scstudio
from scstudio.files.grids import loading
from tests.support import refusal, said, write_tables, write_workbook

MONDAY = date(2025, 1, 6)


def day(number):
    return MONDAY + timedelta(number)


def history(tmp_path, text, name="A", **options):
    study = scstudio.open_study(write_tables(tmp_path, export=text) / "export.csv", **options)
    return [float(each) for each in study.stage(name)["sales_history"].partition(": ")[2].split()]


def daily(*quantities, name="A", first=0):
    return "|".join(f"{day(first + at)},{name},{quantity}" for at, quantity in enumerate(quantities))


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        (f"{day(1)},A,500|{day(3)},A,-500", [10, 20, 30, 40]),
        (f"{day(1)},A,500|{day(3)},A,300-", [10, 220, 30, 40]),
        (f"{day(3)},A,(4)", [10, 20, 30, 36]),
        (f"{day(3)},A,-85", [10, 5, 0, 0]),
        (",A Total,100|,Grand Total,100", [10, 20, 30, 40]),
        (",A,100|,,100", [10, 20, 30, 40]),
        ("Jan Total,A,100|date,item,qty", [10, 20, 30, 40]),
    ],
)
def test_cancellations_returns_and_totals(tmp_path, more, expected):
    assert history(tmp_path, f"date,item,qty|{daily(10, 20, 30, 40)}|{more}") == expected


def test_an_order_number_says_which_sale_is_undone_and_a_status_that_it_never_was(tmp_path):
    rows = [(0, 7, "open", 9), (1, 8, "open", 9), (1, 9, "Cancelled", 70), (2, 7, "open", -4), (2, 10, "open", 5)]
    text = "|".join(f"{day(at)},A,{order},{status},{units}" for at, order, status, units in rows)
    assert history(tmp_path, f"date,item,order no,status,qty|{text}") == [5, 9, 5]


def test_a_product_may_be_called_total_and_a_ledger_counts_sales_as_negative(tmp_path):
    text = f"date,item,qty|{daily(-1, -2, name='Colgate')}|{daily(-5, -6, name='Colgate Total')}"
    assert history(tmp_path, text, "Colgate Total") == [5, 6]


def test_a_pivot_table_with_names_written_once_years_above_and_totals(tmp_path):
    text = ",,2024,,,2025,,|Item,Store,Nov,Dec,2024 Total,Jan,Feb,Total|A,North,1,2,3,3,4,10|,South,5,6,11,7,8,26"
    text += "|A Total,,6,8,14,10,12,36|B,North,1,1,2,1,1,4|,South,1,1,2,1,1,4|Grand Total,,8,10,18,12,14,44"
    study = scstudio.open_study(write_tables(tmp_path, pivot=text) / "pivot.csv")
    assert study.stages == ["A @ North", "A @ South", "B @ North", "B @ South"]
    assert study.stage("A @ South")["sales_history"] == "months from 2024-11-01: 5 6 7 8"


@pytest.mark.parametrize(
    "text",
    [
        "Week,Year,Item,Qty|52,2024,A,1|1,2025,A,2|2,2025,A,3",
        "Fiscal year,Month,Item,Qty|FY24,December,A,1|FY25,January,A,2|FY25,February,A,3",
        "Year,Month,Day,Item,Qty|2024,12,31,A,1|2025,1,1,A,2|2025,1,2,A,3",
        "Item,Sales Dec-24,Sales Jan-25,Sales Feb-25|A,1,2,3",
        "Item,Key figure,W1,W2,W3|A,Sales,1,2,3|A,Stock,9,9,9",
        "Item,45719,45720,45721|A,1,2,3",
    ],
)
def test_a_period_in_two_cells_or_in_a_header(tmp_path, text):
    assert history(tmp_path, text) == [1, 2, 3]


def test_a_launch_is_told_from_a_slow_or_seasonal_start(tmp_path):
    summer = [f"{day(at)},Summer,5" for at in (*range(25, 40), *range(65, 80))]
    slow = [f"{day(at)},Slow,1" for at in (30, 55, 70)]
    text = "|".join(["date,item,qty", daily(*[3] * 100, name="Old"), daily(*[8] * 20, first=80), *summer, *slow])
    lengths = [len(history(tmp_path, text, name)) for name in ("Old", "A", "Summer", "Slow")]
    assert lengths == [100, 20, 100, 100]
    assert len(history(tmp_path, text, launches=False)) == 100


def test_files_that_overlap_count_once_and_a_missing_one_is_named(tmp_path):
    first, second = f"date,item,qty|{daily(*range(1, 11))}", f"date,item,qty|{daily(9, 10, 11, first=8)}"
    study = scstudio.open_study(write_tables(tmp_path, one=first, two=second))
    assert study.stage("A")["demand_mean"] == 6
    write_tables(tmp_path, three=f"date,item,qty|{daily(5, 5, first=60)}")
    assert "no sales at all between 2025-01-16 and 2025-03-07" in said(scstudio.open_study(tmp_path))


def test_sheets_of_numbered_months_take_their_year_from_their_names(tmp_path):
    sheets = {
        str(year): [["month", "item", "qty"], *[[m, "A", year % 10] for m in range(1, 13)]] for year in (2024, 2025)
    }
    study = scstudio.open_study(write_workbook(tmp_path / "a.xlsx", **sheets))
    assert study.stage("A")["demand_mean"] == 4.5 and study.settings() == {"period": "month"}


def test_a_history_beside_the_stages_gives_their_demand(tmp_path):
    sales = [["date", "stage", "qty"], *[[day(7 * week), "Shop", 70 * (1 + week % 2)] for week in range(4)]]
    path = write_workbook(tmp_path / "a.xlsx", Stages=[["name", "Lead time (days)"], ["Shop", 14]], Sales=sales)
    values = scstudio.open_study(path).stage("Shop")
    assert (values["lead_time"], values["demand_mean"]) == (14, 15)
    assert values["demand_std"] == pytest.approx(statistics.stdev([70, 140] * 2) / 7**0.5)


def test_like_errors_are_grouped_with_a_count(tmp_path):
    text = f"date,item,qty|{daily(*['lots', 'few', 4] * 50)}"
    message = refusal(scstudio.open_study, write_tables(tmp_path, sales=text))
    assert message.startswith("sales.csv, row 2, column qty: 'lots'") and "99 more like this" in message
    assert len(message.splitlines()) == 1


ROWS = [(day(at), f"00{item}", place, 1.5 * at + item) for at in range(60) for item in (1, 2) for place in ("Åre", "Z")]


@pytest.mark.parametrize(
    ("encoding", "before", "after"),
    [("utf-8", "", ""), ("utf-16", "Sales\n\n", "\n\n"), ("cp1252", "", "\nTotal"), ("utf-8-sig", "", "\n,Total,,9")],
)
def test_a_long_file_and_parquet_read_as_a_short_one_does(tmp_path, monkeypatch, encoding, before, after):
    text = before + "\n".join(["Date,Item,Location,Qty", *(",".join(map(str, row)) for row in ROWS)]) + after
    (path := tmp_path / "sales.csv").write_bytes(text.encode(encoding))
    short = scstudio.open_study(path)
    columns = dict(zip(["Date", "Item", "Location", "Qty"], zip(*ROWS, strict=True), strict=True))
    parquet.write_table(pyarrow.table(columns), tmp_path / "sales.parquet")
    monkeypatch.setattr(loading, "_LONG_TEXT_BYTES", 100)
    for study in (scstudio.open_study(path), scstudio.open_study(tmp_path / "sales.parquet")):
        assert study.stages == short.stages == ["001 @ Åre", "001 @ Z", "002 @ Åre", "002 @ Z"]
        assert [study.stage(name) for name in study.stages] == [short.stage(name) for name in short.stages]
    path.write_bytes(text.replace("2025-02-20,002,Z,69.5", "2025-02-20,002,Z,x").encode(encoding))
    assert f"row {185 + before.count(chr(10))}, column Qty" in refusal(scstudio.open_study, path)
