"""python tests/benchmarks/importers.py [CASE…]

Each importer on invented data of a usual size and of ten times that. Time and memory should grow no more than the data.
"""

import csv
import datetime
import json
import random
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path

import xlsxwriter
from measuring import finish, report
from networks import distributor

# The first reading loads the importer. The processor's time is steadier than the clock's.
PROGRAM = """
import json, resource, sys, time, scstudio
tiny, source, options = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
scstudio.open_study(tiny, **options)
start = time.process_time()
study = scstudio.open_study(source, **options)
print(len(study.stages), time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""
MONDAYS = [str(datetime.date(2024, 1, 1) + datetime.timedelta(weeks=week)) for week in range(104)]
STORES = [f"Store {number}" for number in range(20)]


def write_csv(folder, **tables):
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return folder if len(tables) > 1 else folder / f"{name}.csv"


def write_workbook(folder, **tables):
    with xlsxwriter.Workbook(folder / "book.xlsx", {"constant_memory": True}) as book:
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return folder / "book.xlsx"


def network_tables(stages):
    tables = {}
    for name, records in zip(("stages", "links"), distributor(stages // 25), strict=True):
        header = list(dict.fromkeys(key for record in records for key in record))
        tables[name] = [header, *([record.get(key) for key in header] for record in records)]
    return tables


def tables(folder, size):
    return write_csv(folder, **network_tables(size))


def workbook(folder, size):
    return write_workbook(folder, **network_tables(size))


def supplier_lists(folder, size):
    rows = ((f"P{n}", 3, "; ".join(f"P{k}" for k in (2 * n + 1, 2 * n + 2) if k < size)) for n in range(size))
    return write_csv(folder, stages=[("name", "lead_time", "suppliers"), *rows])


def study(folder, size):
    program = "import sys, scstudio; scstudio.open_study(sys.argv[1]).save(sys.argv[2])"
    subprocess.run([sys.executable, "-c", program, tables(folder, size), folder / "saved.scstudy"], check=True)
    return folder / "saved.scstudy"


def database(folder, size):
    with sqlite3.connect(folder / "network.db") as connection:
        for name, (header, *rows) in network_tables(size).items():
            connection.execute(f"CREATE TABLE {name} ({', '.join(header)})")
            connection.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * len(header))})", rows)
    return folder / "network.db"


def willems(folder, size):
    header = ("Stage Name", "stageCost", "stageClassification", "avgDemand", "stDevDemand", "stageTime", "xPosition")
    stages = [(f"P{n}", 1 + n % 7, "Manuf", 9, 2, 1 + n % 30, n % 50, n // 50) for n in range(size)]
    links = [("sourceStage", "destinationStage"), *((f"P{n}", f"P{(n - 1) // 2}") for n in range(1, size))]
    return write_workbook(folder, **{"01_SD": [(*header, "yPosition"), *stages], "01_LL": links})


def bom(folder, size):
    lines = [(f"P{(n - 1) // 4}", f"P{n}", 1 + n % 3) for n in range(1, size)]
    items = [("item", "lead_time", "cost"), *((f"P{n}", 1 + n % 30, 1 + n % 11) for n in range(size))]
    return write_csv(folder, bom=[("parent", "component", "quantity"), *lines], items=items)


def indented_bom(folder, size):
    """Many products of 25 lines, which share their subassemblies."""
    rows = [("level", "item", "quantity", "lead_time", "cost")]
    for product in range(size // 25):
        rows.append((0, f"Product {product}", 1, 2, 5))
        for assembly in range(2 * product, 2 * product + 4):
            rows.append((1, f"Assembly {assembly}", 1, 3, 2))
            rows += [(2, f"Part {assembly}-{part}", 2, 20, 1) for part in range(5)]
    return write_csv(folder, bill=rows)


def history(folder, size):
    rng = random.Random(1)
    sales = [(day, f"P{n}", rng.randint(0, 9 + n % 30)) for day in MONDAYS for n in range(size)]
    return write_csv(folder, sales=[("date", "name", "quantity"), *sales])


def wide_history(folder, size):
    rng = random.Random(1)
    rows = [(f"P{n}", *(rng.randint(0, 9 + n % 30) for _ in MONDAYS)) for n in range(size)]
    return write_csv(folder, sales=[("name", *MONDAYS), *rows])


def returns(folder, size):
    """One sale in five comes back."""
    rng = random.Random(1)
    sales = [(day, f"P{n}", rng.choice([3, 4, 5, 6, -3])) for day in MONDAYS for n in range(size)]
    return write_csv(folder, sales=[("date", "name", "quantity"), *sales])


def erp(folder, size):
    rng, items = random.Random(1), [f"P{n}" for n in range(size // 21)]
    places = [(item, store) for item in items for store in STORES]
    return write_csv(
        folder,
        items=[("Item", "Category", "Unit cost", "Lead time (days)"), *((item, "Tools", 30, 20) for item in items)],
        lanes=[("From", "To", "Transit time (days)"), *(("Hub", store, 2) for store in STORES)],
        bom=[("Parent", "Component", "Quantity"), *((item, f"C{n // 2}", 2) for n, item in enumerate(items))],
        stock=[("Item", "Location", "On hand"), *((*place, rng.randint(0, 50)) for place in places)],
        sales=[
            ("Date", "Item", "Location", "Quantity"),
            *((day, *place, rng.randint(1, 9)) for day in MONDAYS[:26] for place in places),
        ],
        receipts=[
            ("Item", "Location", "Order date", "Receipt date"),
            *((item, "Hub", MONDAYS[n], MONDAYS[n + rng.randint(2, 4)]) for item in items for n in range(12)),
        ],
    )


def stockpyl(folder, size):
    demand = {"demand_source": {"type": "N", "mean": 50, "standard_deviation": 10}}
    nodes = [
        {"index": n, "processing_time": 2, "echelon_holding_cost": 1, "demand_bound_constant": 2}
        | {"successor_indices": (customers := [k for k in (2 * n + 1, 2 * n + 2) if k < size])}
        | ({} if customers else demand)
        for n in range(size)
    ]
    (folder / "network.json").write_text(json.dumps({"_nodes": nodes}))
    return folder / "network.json"


def forecasts(folder, size):
    rng = random.Random(1)
    rows = [
        (f"P{n}", MONDAYS[made], MONDAYS[made + ahead], rng.randint(80, 120))
        for n in range(size)
        for made in range(52)
        for ahead in range(6)
    ]
    return write_csv(folder, forecasts=[("name", "made_in", "for_period", "forecast"), *rows])


# What writes it, its format, and its usual size.
CASES = [
    (tables, "tables", 10_000),
    (workbook, "tables", 10_000),
    (supplier_lists, "tables", 5_000),
    (study, "study", 10_000),
    (database, "database", 10_000),
    (willems, "willems", 2_000),
    (bom, "bom", 5_000),
    (indented_bom, "bom", 10_000),
    (history, "history", 500),
    (wide_history, "history", 500),
    (returns, "history", 500),
    (erp, "erp", 5_000),
    (stockpyl, "stockpyl", 1_000),
    (forecasts, "forecasts", 100),
]


def measure(write, format_id, usual):
    with tempfile.TemporaryDirectory() as scratch:
        sources = []
        for size in (50, usual, 10 * usual):
            (folder := Path(scratch, str(size))).mkdir()
            sources.append(write(folder, size))
        command = [sys.executable, "-c", PROGRAM, sources[0]]
        options = json.dumps({"format": format_id})
        small, large = (
            subprocess.check_output([*command, source, options], text=True).split() for source in sources[1:]
        )
    report(f"{write.__name__.replace('_', ' ')}: {int(large[0]):,} stages", float(large[1]), "s")
    report("  over the time for a tenth", float(large[1]) / float(small[1]), at_most=15)
    report("  peak memory", float(large[2]), "MB", at_most=1000)


if __name__ == "__main__":
    for case in CASES:
        if case[0].__name__ in sys.argv[1:] or not sys.argv[1:]:
            measure(*case)
    finish()
