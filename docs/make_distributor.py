"""Writes the invented distributor's ERP export, and from it the example: python docs/make_distributor.py [FOLDER]

With a folder, the export is left there, to try the import on. It may then have fewer items, or a month's more sales.
"""

from __future__ import annotations

import argparse
import csv
import math
import tempfile
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from scstudio.core.geometry.layout import place_new_stages
from scstudio.files.opening import read_input
from scstudio.files.writing import write_output
from scstudio.host.registry import installed

EXAMPLE = Path(__file__).parent.parent / "plugins/scstudio_replenishment/examples/distributor.scstudy"
ITEMS, WEEKS, FIRST_MONDAY = 200, 104, date(2024, 1, 1)
HUB = "Central DC"
# Each branch's transit days, freight, region and share of the sales.
BRANCHES = {"North": (2, 0.15, "North", 0.45), "South": (3, 0.2, "South", 0.35), "Coast": (5, 0.3, "South", 0.2)}
# Each category's goods, the week in which it sells best, and how far its season swings.
CATEGORIES = {
    "Garden": (("Hose", "Shears", "Sprinkler", "Planter"), 21, 0.7),
    "Heating": (("Radiator valve", "Thermostat", "Pipe lagging", "Heater"), 50, 0.6),
    "Plumbing": (("Tap", "Elbow", "Waste trap", "Ball valve"), 0, 0.0),
    "Tools": (("Drill bit", "Hand saw", "Spirit level", "Wrench"), 0, 0.0),
    "Spares": (("Pump seal", "Motor brush", "Igniter", "Control board"), 0, 0.0),
}


def write_table(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def draw_sales(rng: np.random.Generator, means: np.ndarray) -> np.ndarray:
    return np.asarray(rng.poisson(means * rng.gamma(8, 1 / 8, len(means))))


def write_export(folder: Path, item_count: int = ITEMS, more_weeks: int = 0) -> None:
    # The later weeks have their own random numbers, so that they leave the earlier ones as they were.
    rng, later = np.random.default_rng(7), np.random.default_rng(8)
    items: list[Sequence[object]] = []
    stock: list[Sequence[object]] = []
    sales: list[Sequence[object]] = []
    for number in range(item_count):
        code, category = f"{number + 1001:06}", list(CATEGORIES)[number % len(CATEGORIES)]
        goods, peak, swing = CATEGORIES[category]
        is_slow = category == "Spares"
        cost = round(float(rng.lognormal(3.8 if is_slow else 2.4, 0.8)), 2)
        weekly = float(rng.lognormal(-0.3 if is_slow else 3.4, 0.9))
        lead_time, pack = int(rng.choice([7, 14, 21, 35, 56])), 1 if is_slow else int(rng.choice([1, 6, 12]))
        items.append((code, f"{rng.choice(goods)} {number // 5 + 1}", category, cost, lead_time))
        # Today's rule of thumb: two weeks of safety stock everywhere, and lots of a few weeks.
        places = {HUB: (1.0, lead_time, 5)} | {name: (share, days, 2) for name, (days, *_, share) in BRANCHES.items()}
        for place, (share, days, weeks_a_lot) in places.items():
            mean = weekly * share
            safety, lot = math.ceil(2 * mean), pack * math.ceil(weeks_a_lot * mean / pack)
            on_hand, point = round(safety + lot * rng.uniform(-0.2, 1.3)), math.ceil(safety + mean * days / 7)
            stock.append((code, place, max(0, on_hand), safety, point, lot, pack))
            if place == HUB:
                continue
            means = mean * (1 + swing * np.cos(2 * np.pi * (np.arange(WEEKS + more_weeks) - peak) / 52))
            sold = [*draw_sales(rng, means[:WEEKS]), *draw_sales(later, means[WEEKS:])]
            sales += [
                (FIRST_MONDAY + timedelta(weeks=week), code, place, units) for week, units in enumerate(sold) if units
            ]
    folder.mkdir(parents=True, exist_ok=True)
    write_table(folder / "items.csv", "Item,Description,Category,Unit cost,Lead time (days)", items)
    locations = [(HUB, "DC", "Central"), *((name, "Branch", region) for name, (_, _, region, _) in BRANCHES.items())]
    write_table(folder / "locations.csv", "Location,Type,Region", locations)
    lanes = [(HUB, name, days, freight) for name, (days, freight, *_) in BRANCHES.items()]
    write_table(folder / "lanes.csv", "From,To,Transit time (days),Freight", lanes)
    write_table(
        folder / "stock.csv", "Item,Location,On hand,Safety stock,Reorder point,Order quantity,Pack size", stock
    )
    write_table(folder / "sales.csv", "Week,Item,Location,Quantity", sorted(sales))  # type: ignore[type-var]


def write_example(folder: Path) -> None:
    study = read_input(str(folder), installed()).study
    study.title, study.source = "A hardware distributor", None
    study.description = (
        "Invented data: 200 items at a central DC and three branches, with two years of weekly sales. Garden and "
        "heating goods are seasonal, and spares are slow. Today, every location holds two weeks of safety stock."
    )
    place_new_stages(study)
    write_output(EXAMPLE, study, installed())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--items", type=int, default=ITEMS, help="how many items the export has")
    parser.add_argument("--next-month", action="store_true", help="add four more weeks of sales")
    arguments = parser.parse_args()
    if arguments.folder:
        write_export(arguments.folder, arguments.items, 4 * arguments.next_month)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            write_export(Path(scratch))
            write_example(Path(scratch))
