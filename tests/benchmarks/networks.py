"""Invented networks of a company's size, as studies or as folders of stages.csv and links.csv."""

import csv
import math
import random
import tempfile
from pathlib import Path

import scstudio


def write(folder, stages, links, period="day"):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in (("stages", stages), ("links", links), ("settings", [{"setting": "period", "value": period}])):
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)
    return folder


def distributor(items, components=0, periods_a_day=1, **at_stores):
    """Each item has a hub, 4 DCs and 20 stores. With `components`, each hub assembles five of them."""
    rng = random.Random(1)

    def days(least, most):
        return rng.randint(least * periods_a_day, most * periods_a_day)

    stages = [
        {"name": f"C{n}", "lead_time": days(10, 60), "cost_added": round(rng.lognormvariate(1, 1), 2)}
        for n in range(components)
    ]
    links = []
    for item in range(items):
        hub, cost = f"P{item} @ Hub", round(rng.lognormvariate(3, 1), 2)
        stages.append({"name": hub, "lead_time": days(2, 10) if components else days(10, 60), "cost_added": cost})
        links += [{"source": f"C{n}", "target": hub} for n in rng.sample(range(components), min(5, components))]
        for centre in (f"P{item} @ DC {n}" for n in range(4)):
            stages.append({"name": centre, "lead_time": 0})
            links.append({"source": hub, "target": centre, "lead_time": days(3, 6), "cost": 0.2})
            for store in (f"{centre}, store {n}" for n in range(5)):
                mean = round((rng.lognormvariate(0, 1) + 0.1) / periods_a_day, 4)
                demand = {"demand_mean": mean, "demand_std": round(math.sqrt(1.5 * mean), 3)}
                stages.append({"name": store, "lead_time": 0, **demand, **at_stores})
                links.append({"source": centre, "target": store, "lead_time": days(1, 2), "cost": 0.1})
    return stages, links


def manufacturer(layers, width, link_count, longest_lead_time, **at_products):
    """Each link joins two stages of successive layers, chosen at random. The last layer has the demand."""
    rng = random.Random(1)
    stages = [
        {"name": f"P{n}", "lead_time": rng.randint(1, longest_lead_time), "cost_added": rng.randint(1, 99)}
        for n in range(layers * width)
    ]
    for stage in stages[-width:]:
        stage |= {"demand_mean": rng.randint(20, 90), "demand_std": rng.randint(2, 20), **at_products}
    sources = [n % (len(stages) - width) for n in range(link_count)]
    return stages, [
        {"source": f"P{source}", "target": f"P{(source // width + 1) * width + rng.randrange(width)}"}
        for source in sources
    ]


def distributor_study(items, **at_stores):
    with tempfile.TemporaryDirectory() as scratch:
        return scstudio.open_study(write(Path(scratch), *distributor(items, **at_stores)))


def work_tools(mix):
    """The example's dealers, with a product for each share in `mix`."""
    study, sizes = scstudio.open_study("example:work-tools"), range(1, len(mix) + 1)
    study.set(products=", ".join(f"Tool {size}" for size in sizes), product_mix=mix)
    study.set(product_price=[600 + 90 * size for size in sizes], product_cost=[400 + 60 * size for size in sizes])
    study.set(product_weight=[100 + 40 * size for size in sizes], product_volume=[4 + size for size in sizes])
    return study
