import random

import numpy as np
import pytest
from pytest import approx

from scstudio.core.results import Output
from scstudio.core.tabulation.columns import Column
from scstudio.core.tabulation.outline import Outline, TableChoices
from scstudio.core.tabulation.shortening import short_names

STOCK = Output("stock", "Stock", unit="units")


def outline_of(columns, by="", sorted_by=None, rows=None, **choices):
    made = {name: Column(values) for name, values in columns.items()}
    rows = np.arange(len(next(iter(columns.values())))) if rows is None else np.array(rows, np.intp)
    return Outline(made.get, rows, TableChoices(group_by=by, **choices), sorted_by, with_total=bool(by))


def totals(outline, output):
    groups = (outline.group_at(line) for line in range(len(outline.lines)) if not outline.is_total(line))
    return {each.groups.names[each.number]: outline.total(each, output) for each in groups if each}


@pytest.mark.parametrize(
    ("name", "unit", "total"),
    [
        ("safety_stock", "units", "sum"),
        ("cost", "{currency} a year", "sum"),
        ("flow", "units a {period}", "sum"),
        ("fill_rate", "%", "none"),
        ("service_time", "{periods}", "none"),
        ("freight", "{currency} a unit", "none"),
        ("unit_value", "{currency}", "none"),
        ("order_std", "units a {period}", "none"),
        ("variance", "", "none"),
    ],
)
def test_only_amounts_add_up_by_default(name, unit, total):
    assert Output(name, name, unit=unit).totalled_by == total


def test_an_unknown_total_is_refused():
    with pytest.raises(ValueError, match="unknown total 'average'"):
        Output("rate", "Rate", total="average")


def test_totals_agree_with_plain_arithmetic():
    rng = random.Random(1)
    places = [rng.choice(["North", "South", None]) for _ in range(300)]
    stock, demand = ([rng.choice([None, rng.uniform(0, 9)]) for _ in places] for _ in range(2))
    rate = [rng.choice([None, rng.random()]) for _ in places]
    kept = range(0, 300, 2)
    outline = outline_of({"place": places, "stock": stock, "demand": demand, "rate": rate}, "place", rows=kept)
    for place in set(places):
        here = [row for row in kept if places[row] == place]
        pairs = [(rate[row], demand[row]) for row in here if rate[row] is not None and demand[row]]
        weighted = sum(each * weight for each, weight in pairs) / sum(weight for _, weight in pairs)
        assert totals(outline, STOCK)[place] == approx(sum(stock[row] or 0 for row in here))
        assert totals(outline, Output("rate", "", unit="%", weight="demand"))[place] == approx(weighted)
        assert totals(outline, Output("demand", "", total="max"))[place] == max(demand[row] or 0 for row in here)
    assert outline.total(outline.group_at(0), STOCK) == approx(sum(stock[row] or 0 for row in kept))


def test_kilograms_and_pieces_are_not_added_up_but_their_money_is():
    columns = {"place": ["A", "A", "B"], "stock": [1, 2, 4], "value": [1, 2, 4], "unit_of_measure": ["kg", "pc", "kg"]}
    outline = outline_of(columns, "place")
    assert totals(outline, STOCK) == {"A": None, "B": 4}
    assert totals(outline, Output("value", "", unit="{currency}")) == {"A": 3, "B": 4}


def test_a_stage_is_not_counted_twice():
    columns = {"scenario": Column(["A", "A", "B"]), "stock": Column([1, 2, 4])}
    choices, owners = TableChoices(group_by="scenario"), Column(["s1", "s2", "s1"])
    outline = Outline(columns.get, np.arange(3), choices, None, with_total=True, owners=owners)
    assert totals(outline, STOCK) == {"A": 3, "B": 4} and outline.total(outline.group_at(0), STOCK) is None


def test_groups_sort_by_their_totals_and_open_on_their_rows():
    columns = {"place": ["Store 10", "Store 2", "Store 10", None], "stock": [3, 4, 5, None]}
    assert list(totals(outline_of(columns, "place"), STOCK)) == ["Store 2", "Store 10", None]
    outline = outline_of(columns, "place", STOCK, descending=True, opened={"Store 10"})
    assert [outline.rows_at([line]) for line in range(1, 6)] == [[2, 0], [2], [0], [1], [3]]
    assert outline.lines_of([True, False, True, False]) == [1, 2, 3]
    assert outline_of(columns, "place", STOCK, rows=[]).lines == []


@pytest.mark.parametrize("room", [12, 20, 30])
def test_shortened_names_stay_apart(room):
    names = [
        f"Hexagon head bolt, zinc plated, M{size} x {length} mm, box of 100 @ Central warehouse {place}"
        for size in (8, 10)
        for length in (20, 25)
        for place in "AB"
    ]
    short = short_names([*names, "Nut"], lambda text: len(text) <= room)
    assert len(set(short.values())) == 9 and max(map(len, short.values())) <= room and short["Nut"] == "Nut"
