"""A random company, written in random units, spellings and layouts, always gives the same study."""

import csv
import math
import random
import statistics
from datetime import date, timedelta

import pytest

import scstudio
from tests.support import write_workbook

DAYS_IN = {"(days)": 1, "in days": 1, "[d]": 1, "(wks)": 7, "weeks": 7, "(months)": 365 / 12, "(hrs)": 1 / 24}
GRAMS_IN = {"g": 1, "KG": 1000, "lbs": 453.59237}
WORDS = {
    "item": ["Item", "SKU", "Material", "Part number", "Item No.", "MATNR", "product_code"],
    "location": ["Location", "Plant", "Warehouse", "Site", "Location Code", "WERKS"],
    "cost": ["Unit cost", "Standard Cost", "STPRS", "Average cost ($)"],
    "lead": ["Lead time", "LT", "Replenishment lead time"],
    "transit": ["Transit time", "Transit", "Shipping time"],
    "on_hand": ["On hand", "Qty on hand", "Unrestricted", "QOH"],
    "quantity": ["Quantity", "Qty", "Units sold", "Order qty"],
    "ends": [("From", "To"), ("Source location", "Destination"), ("Transfer-from Code", "Transfer-to Code")],
}
WEEK_STYLES = [
    lambda day: day,
    lambda day: day.strftime("%d.%m.%Y"),
    lambda day: day.strftime("%m/%d/%Y"),
    lambda day: day.strftime("%d-%b-%y").upper(),
    lambda day: day.strftime("%Y%m%d"),
    lambda day: day.strftime("%G-W%V"),
    lambda day: day.strftime("KW %V/%G"),
    lambda day: (day - date(1899, 12, 30)).days,
]


class Company:
    def __init__(self, rng):
        self.items = {
            f"{100 + n:05}": (rng.randint(20, 90) + 0.25, rng.randint(1, 60)) for n in range(rng.randint(2, 4))
        }
        self.made, self.grams = next(iter(self.items)), rng.randint(5, 900)
        self.shops = {
            name: rng.randint(1, 9) for name in rng.sample(["Åre", "Shop 2", "Nord", "Île"], rng.randint(2, 3))
        }
        self.weeks = [date(2020, 11, 2) + timedelta(weeks=week) for week in range(14)]  # over a week 53
        self.on_hand = {(item, shop): rng.randint(0, 5000) for item in self.items for shop in self.shops}
        self.sales = {
            site: [rng.choice([0, 1, 1, 1]) * rng.randint(1, 900) if 0 < at < 13 else 1000 + at for at in range(14)]
            for site in self.on_hand
        }

    def expected(self):
        stages = {"Resin @ Works": {"lead_time": 30, "cost_added": 2}}
        links = {("Resin @ Works", f"{self.made} @ Works"): {"units": self.grams / 1000}}
        for item, (cost, lead_time) in self.items.items():
            inputs = 2 * self.grams / 1000 if item == self.made else 0
            stages[f"{item} @ Works"] = {"lead_time": lead_time, "cost_added": cost - inputs}
            for shop, transit in self.shops.items():
                sold = self.sales[item, shop]
                stages[f"{item} @ {shop}"] = {
                    "on_hand": self.on_hand[item, shop],
                    "demand_mean": statistics.mean(sold) / 7,
                    "demand_std": statistics.stdev(sold) / math.sqrt(7),
                }
                links[f"{item} @ Works", f"{item} @ {shop}"] = {"lead_time": transit}
        return stages, links

    def tables(self, rng):
        def word(key):
            return rng.choice(WORDS[key])

        lead, transit, mass = rng.choice(list(DAYS_IN)), rng.choice(list(DAYS_IN)), rng.choice(list(GRAMS_IN))
        facts = [[item, cost, days / DAYS_IN[lead], "ea"] for item, (cost, days) in self.items.items()]
        amount = self.grams / GRAMS_IN[mass]
        bills = [
            [["Parent", "Component", "Qty per", "UoM"], [self.made, "Resin", amount, mass]],
            [
                ["Parent item", "Child", "Quantity", "Base quantity", "Unit"],
                [self.made, "Resin", 50 * amount, 50, mass],
            ],
            [["Level", word("item"), "Qty", "UoM"], [0, self.made, 1, "ea"], [".1", "Resin", amount, mass]],
        ]
        return {
            "Items": [
                [word("item"), word("cost"), f"{word('lead')} {lead}", "UoM"],
                *facts,
                ["Resin", 2, 30 / DAYS_IN[lead], "kg"],
            ],
            "Lanes": [
                [*word("ends"), f"{word('transit')} {transit}"],
                *(["Works", shop, days / DAYS_IN[transit]] for shop, days in self.shops.items()),
            ],
            "Inventory": [
                [word("item"), word("location"), word("on_hand")],
                *([*site, units] for site, units in self.on_hand.items()),
            ],
            "BOM": rng.choice(bills),
            **self.sales_tables(rng, [word("item"), word("location")], word("quantity")),
        }

    def sales_tables(self, rng, keys, quantity):
        style, layout = rng.choice(WEEK_STYLES), rng.choice(["long", "two cells", "across", "by year"])
        if layout == "across":
            rows = [[*site, *sold, sum(sold)] for site, sold in self.sales.items()]
            return {"Sales": [[*keys, *map(style, self.weeks), "Total"], *rows]}
        entries = [(week, site, sold[at]) for site, sold in self.sales.items() for at, week in enumerate(self.weeks)]
        entries = [entry for entry in entries if entry[2]]
        entries += [(self.weeks[2], entries[0][1], 7777), (self.weeks[4], entries[0][1], -7777)]
        rng.shuffle(entries)
        if layout == "two cells":
            rows = [[week.isocalendar().week, week.isocalendar().year, *site, units] for week, site, units in entries]
            return {"Sales": [["Week", "Year", *keys, quantity], *rows]}
        tables = {}
        for week, site, units in entries:
            name = f"Sales {week.year}" if layout == "by year" else "Sales"
            tables.setdefault(name, [["Week", *keys, quantity]]).append([style(week), *site, units])
        return tables


def write(tables, rng, folder):
    if rng.random() < 0.5:
        tables = {f"Sheet{at}": rows for at, rows in enumerate(rng.sample(list(tables.values()), len(tables)), 1)}
    for name, rows in tables.items():
        order = rng.sample(range(len(rows[0])), len(rows[0])) if len(rows[0]) < 9 else range(len(rows[0]))
        tables[name] = [*rng.choice([[], [["Exported on Monday"], []]]), *([row[at] for at in order] for row in rows)]
    if (suffix := rng.choice([".xlsx", ".ods", "", ""])) == ".ods":
        tables = {
            name: [[str(c) if isinstance(c, date) else c for c in row] for row in rows] for name, rows in tables.items()
        }
    if suffix:
        return write_workbook(folder / f"export{suffix}", **tables)
    delimiter, encoding = rng.choice(",;\t"), rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])

    def text(cell):
        if isinstance(cell, float):
            return f"{cell:.14f}".replace(".", "," if delimiter == ";" else ".")
        return f"{-cell}-" if isinstance(cell, int) and cell < 0 else cell

    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows([text(cell) for cell in row] for row in rows)
    return folder


@pytest.mark.parametrize("seed", range(60))
def test_the_same_study_comes_out(tmp_path, seed):
    rng = random.Random(seed)
    company = Company(rng)
    path = write(company.tables(rng), rng, tmp_path)
    study = scstudio.open_study(path, period="day", demand="average")
    stages, links = company.expected()
    assert sorted(study.stages) == sorted(stages) and sorted(study.links) == sorted(links)
    for name, values in stages.items():
        assert {key: study.stage(name).get(key) for key in values} == pytest.approx(values)
    for link, values in links.items():
        assert study.link(*link) == pytest.approx(values)
    for (item, shop), sold in company.sales.items():
        assert study.stage(f"{item} @ {shop}")["sales_history"] == f"weeks from 2020-11-02: {' '.join(map(str, sold))}"
