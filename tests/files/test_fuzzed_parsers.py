"""Seeded jumbles of what each parser knows give a finite value or a clear refusal, and never another exception."""

import contextlib
import csv
import math
import os
import random

import numpy as np
import pytest

import scstudio
from scstudio.core.fields.adjustments import parse_adjustment, preview
from scstudio.core.fields.series import parse_series
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.problems import BadValueError
from scstudio.files import study_file
from scstudio.tables.measures import unit_factor
from scstudio.tables.time_units import amount_and_unit, find_unit
from scstudio.tables.timeline import is_period, read_timeline, with_year
from scstudio_demand_profile.left_out import period_name, spans_in

SEEDS = range(300 * int(os.environ.get("SCSTUDIO_FUZZ", "1")))  # set it to 100 for a long search
NUMBERS = [
    "0",
    "1",
    "2",
    "3",
    "4",
    "01",
    "07",
    "12",
    "13",
    "31",
    "52",
    "53",
    "54",
    "99",
    "366",
    "0000",
    "0001",
    "1900",
    "1950",
    "2024",
    "2025",
    "2100",
    "9999",
    "45000",
    "202501",
    "1.5",
    "0,5",
]
ODD = ["", " ", "\n", "\xa0", "²", "٣", "①", "½", "\ud800", "9" * 20, "9" * 400, "9" * 5000, "1e308", "1e-320", "nan"]
MARKS = list("-/.,:%()")
PERIOD_WORDS = [
    "W",
    "KW",
    "Q",
    "M",
    "P",
    "FY",
    "T",
    "Jan",
    "März",
    "week",
    "day",
    "year",
    "hour",
    "month",
    "年",
    "月",
    "pm",
    "Z",
    "12:30",
]
UNIT_WORDS = [
    "weeks",
    "wk",
    "D",
    "h",
    "min",
    "per",
    "in",
    "working",
    "days",
    "p.a.",
    "annual",
    "fortnight",
    "kg",
    "g",
    "m²",
    "box",
    "of",
    "pcs",
    "(s)",
    "<",
    ">",
    "+",
]
HEADS = [
    f"{period}s{start}: "
    for period in ("hour", "day", "week", "month", "quarter", "year")
    for start in ("", " from 2026-01-31", " from 2024-02-29T23", " from 0001-01-01", " from 9990-12-31")
]


def jumble(rng, words, most=4):
    pools = (words, words, NUMBERS, NUMBERS, NUMBERS, MARKS, ODD)
    return rng.choice(["", "", " ", "-"]).join(rng.choice(rng.choice(pools)) for _ in range(rng.randint(1, most)))


def periods(rng):
    """A column in one style, which may hold a stray cell."""
    style = rng.choice(
        ["{}", "{}{}", "{}-{}", "{}.{}", "{}-W{}", "Q{} {}", "{}-{}-{}", "{}/{}/{}", "year {}", "Jan {}"]
    )
    pools = [rng.sample(NUMBERS + ODD[4:7], rng.randint(1, 3)) for _ in range(3)]
    cells = [style.format(*map(rng.choice, pools)) for _ in range(rng.randint(1, 6))]
    return cells + rng.choice([[], [], [jumble(rng, PERIOD_WORDS)], [rng.choice([0.0, -1.0, 2025.1, 1e300, True])]])


@contextlib.contextmanager
def may_refuse(given):
    try:
        yield
    except BadValueError as error:
        assert error.message and error.mend, given
    except scstudio.InputError as error:
        assert all(problem.mend for problem in error.problems), given
    except Exception as error:
        error.add_note(f"Given {given!r:.600}")
        raise


def test_periods():
    read = 0
    for rng in map(random.Random, SEEDS):
        cells, header = periods(rng), rng.choice(["", "Date", "Week", "Month", "Quarter", "Year", "Day", "Hour"])
        options = {"interval": rng.choice(["", "", "", "hour", "day", "week", "month", "quarter", "year"])}
        with may_refuse((cells, header, options)):
            if rng.random() < 0.2:
                cells = [with_year(rng.choice(cells), cell) for cell in cells if is_period(cell)]
            timeline = read_timeline(cells, header, options | {"dates": rng.choice([None, "day-first"])})
            assert timeline.numbers.keys() | timeline.refused.keys() == set(cells)
            read += all(map(timeline.name, timeline.numbers.values())) and bool(timeline.numbers)
    assert read > len(SEEDS) / 10


def test_units():
    for rng in map(random.Random, SEEDS):
        one, other = jumble(rng, UNIT_WORDS), jumble(rng, UNIT_WORDS)
        with may_refuse((one, other)):
            for unit, _ in (find_unit(one), find_unit(one, only_a_unit=True), amount_and_unit(one)[::-1]):
                assert unit is None or (str(unit) and 0 < unit.days < math.inf)
            assert unit_factor(one, other) * unit_factor(other, one) == pytest.approx(1)


def test_series():
    read = 0
    for rng in map(random.Random, SEEDS):
        words = [rng.choice([*NUMBERS, "?", "1e-999", jumble(rng, ["?", "e", "e-"])]) for _ in range(rng.randint(0, 4))]
        text = rng.choice([*HEADS, f"weeks from {jumble(rng, PERIOD_WORDS)}: "]) + " ".join(words)
        with may_refuse(text):
            series = parse_series(text)
            assert len(series.array()) == len(series) and not np.isinf(series.array()).any()
            assert parse_series(str(series)) == series
            read += 1
    assert read > len(SEEDS) / 10


def test_periods_left_out():
    for rng in map(random.Random, SEEDS):
        history = parse_series(rng.choice(HEADS) + "1 2 3")
        assert spans_in(period_name(history, 1), history)[0][1:] == (1, 1), history
        dates = ["2026-03", "0001-01-01", "9999-12-31T23", "9999-12", "2026-02-30", "2026-01-01T24", " to ", "..", "…"]
        text = rng.choice([jumble(rng, dates), " to ".join(rng.sample(dates, 2))])
        with may_refuse((text, history)):
            assert all(span.first <= span.last for span in spans_in(text, history))


def test_bulk_edits():
    fields = [field for field in SHARED_FIELDS["stage"].values() if field.type in ("number", "integer")]
    fields.append(scstudio.api.Field("count", "Count", "integer"))
    for rng in map(random.Random, SEEDS):
        field = rng.choice([rng.choice(fields), fields[-1]])
        amount = rng.choice([rng.choice(NUMBERS + ODD), jumble(rng, ["%", "e", "$"], 2)]) + rng.choice(["", "%"])
        text = rng.choice(["x", "*=", "/", "+", "-", "−=", "×"]) + amount
        with may_refuse((text, field.name)):
            try:
                preview(text, field, 3)
            except BadValueError:
                pytest.fail(f"The preview of {text!r} has nobody to tell of a refusal.")
            if adjustment := parse_adjustment(text, field):
                changed = adjustment.apply(field, rng.choice([None, 0, 0.5, 3, 1e15, 1e-300]))
                assert changed is None or math.isfinite(changed)


def imported(folder, tables, **options):
    """Whether the tables were read. If so, the study can be saved, which takes only finite numbers."""
    folder.mkdir()
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8", errors="replace") as file:
            csv.writer(file).writerows(rows)
    with may_refuse(tables):
        return bool(study_file.to_bytes(scstudio.open_study(folder, format="erp", **options)._data))
    return False


def test_levels_of_a_bill(tmp_path):
    read = 0
    for seed in SEEDS[::10]:
        rng = random.Random(seed)
        style = rng.choice([str, lambda depth: "." * depth + str(depth), lambda depth: ".".join("1" * (depth + 1))])
        rows = [[style(depth), item, 2, "", 0] for depth, item in zip((0, 1, 2, 2, 1), "ABCDE", strict=True)]
        for _ in range(rng.randint(1, 3)):
            row, quantity = rng.choice(rows), rng.choice([0, -1, "1e308", "1e-320", "1e15", "1e-15", 100, "100%", ""])
            column = rng.choice([0, 0, 0, 1, 2, 3, 4])
            level = rng.choice([style(rng.randint(0, 4)), jumble(rng, ["Level", "L", "..", "…", "*", "└─"], 3)])
            row[column] = (level, rng.choice("ABCDE"), quantity, jumble(rng, UNIT_WORDS, 2), quantity)[column]
        items = [["Item", "Unit cost", "Lead time", "Demand", "UoM"], *([each, 1, 2, 3, "kg"] for each in "ABCDE")]
        bill = [["Level", "Component", "Qty per", "UoM", "Scrap"], *rows]
        read += imported(tmp_path / str(seed), {"items": items, "bom": bill})
    assert read > len(SEEDS) / 100


def test_periods_and_units_in_an_export(tmp_path):
    read = 0
    for seed in SEEDS[::10]:
        rng = random.Random(seed)
        unit, amount = rng.choice([*UNIT_WORDS[:5], jumble(rng, UNIT_WORDS)]), rng.choice([*NUMBERS, *ODD[-3:]])
        items = [["Item", "Unit cost", f"Lead time ({unit})", f"Safety stock ({unit})"], ["A", 1, 2, amount]]
        header = rng.choice(["Date", "Week", "Month", "Period"])
        cells = rng.choice([periods(rng), ["2025-01", "2025-02", rng.choice(["2025-03", *periods(rng)])]])
        sales = [["Item", header, "Quantity"], *(["A", cell, rng.randint(0, 9)] for cell in cells)]
        read += imported(tmp_path / str(seed), {"items": items, "sales": sales}, demand="average")
    assert read > len(SEEDS) / 100
