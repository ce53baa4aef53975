"""python tests/benchmarks/company_window.py        (needs a display, such as xvfb-run -s "-screen 0 1366x768x24")

An invented distributor of 4,000 items at 25 locations, with two years of weekly sales. Each time runs from the action
until the window is painted, and is the median of three, with Live mode on, as it is by default. In brackets are the CPU
time of the window's thread, as a median and for the slowest of the three.
"""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ITEMS, WEEKS = 4000, 104
LANES = [("Hub", f"DC {n + 1}", 3 + n) for n in range(4)]
LANES += [(f"DC {n // 5 + 1}", f"Store {n + 1:02}", 1 + n % 2) for n in range(20)]


def write_company(path):
    """As an import leaves it: with no layout yet."""
    from scstudio.core.study.records import Scenario, StudyData
    from scstudio.files import study_file

    rng, study = random.Random(1), StudyData(model="safety-stock")
    histories = [" ".join(str(rng.randint(0, 20)) for _ in range(WEEKS)) for _ in range(500)]
    for number in range(ITEMS):
        item = {"item": f"P{number:05}", "label:Category": rng.choice(["Tools", "Garden", "Paint"])}
        ids = {}
        for place in ["Hub", *(target for _, target, _ in LANES)]:
            values = {**item, "location": place}
            if place == "Hub":
                values |= {"lead_time": rng.randint(10, 60), "cost_added": round(rng.lognormvariate(3, 1), 2)}
            elif place.startswith("Store"):
                mean = rng.lognormvariate(0, 1) + 0.1
                values |= {"kind": "retailer", "demand_mean": mean, "demand_std": (1.5 * mean) ** 0.5}
                values |= {"on_hand": round(mean * rng.uniform(0, 30)), "safety_stock": round(7 * mean)}
                values["sales_history"] = f"weeks from 2024-01-01: {rng.choice(histories)}"
            ids[place] = study.add_stage(f"{item['item']} @ {place}", values)
        for source, target, days in LANES:
            study.add_link(ids[source], ids[target], {"lead_time": days, "cost": 0.1})
    study.scenarios["Delay"] = Scenario("Delay")
    path.write_bytes(study_file.to_bytes(study))


class CompanyBench:
    def __init__(self):
        from window import Bench

        self.bench = Bench()
        self.window = self.bench.window
        self.window.resize(1366, 768)

    def timed(self, action):
        """Wall and CPU seconds."""
        start = time.thread_time()
        return self.bench.on_screen(action), time.thread_time() - start

    def measure(self, what, actions, *, at_most=300, before=lambda: None):
        from measuring import report

        times = []
        for action in actions:
            before()
            self.rest()
            times.append(self.timed(action))
        wall, cpu = (1000 * statistics.median(each) for each in zip(*times, strict=True))
        report(f"{what} ({cpu:,.0f}, {1000 * max(each for _, each in times):,.0f} ms)", wall, "ms", at_most=at_most)

    def rest(self):
        """As long as a quick user takes. Checks and runs that an edit has set off go on."""
        until = time.perf_counter() + 0.3
        self.bench.wait(lambda: time.perf_counter() > until)

    def card(self, name):
        drawing = self.window.canvas.drawing
        return next(key for place, key in enumerate(drawing.stage_ids) if drawing.name(place) == name)

    def open_card(self, name):
        return lambda: self.window.navigation.drill_into(self.card(name))

    def select_card(self, name):
        return lambda: self.window.document.select(self.window.canvas.drawing.stages_of([self.card(name)]))

    def typing(self, *texts):
        return [lambda text=text: self.bench.type_lead_time(text) for text in texts]


def looking(company):
    from PySide6.QtCore import Qt

    from scstudio.core.results import Output
    from scstudio.core.tabulation.filtering import Between, OneOf, StageFilter

    window, measure = company.window, company.measure
    chosen, canvas = window.document.filter, window.canvas

    def filters(*wanted):
        return [lambda each=each: chosen.set(each) for each in wanted]

    def sorts(table):
        return [lambda column=column: table().sortByColumn(column, Qt.SortOrder.AscendingOrder) for column in (0, 3, 4)]

    category, cost = Output("label:Category", "Category"), Output("safety_stock_cost", "Cost", table="stages")
    measure("a filter by text", filters(*map(StageFilter, ("P001", "store", "P0002 dc"))))
    labels = (OneOf(category, frozenset([text])) for text in ("Tools", "Garden", "Paint"))
    measure("a filter by label", filters(*(StageFilter(conditions=(each,)) for each in labels)))
    measure("a filter by a range", filters(*(StageFilter(conditions=(Between(cost, low),)) for low in (1, 20, 300))))
    measure("clearing the filter", [chosen.clear] * 3, before=lambda: chosen.set(StageFilter("store")))
    measure("sorting the result's table", sorts(lambda: window.results.tables.current_view))
    window.tabs.setCurrentWidget(window.stage_sheet)
    measure("sorting the Stages table", sorts(lambda: window.stage_sheet.view))
    window.tabs.setCurrentWidget(window.results)

    def by_location():
        window.navigation.fold_by("location")

    places = ("Store 07", "DC 2", "Hub")
    measure("drilling down into a location", map(company.open_card, places), before=by_location)
    measure(
        "and on into an item",
        map(company.open_card, ("P00007", "P01234", "P03999")),
        before=lambda: (by_location(), company.open_card("Hub")()),
    )
    measure("back to the locations", [canvas.go_back] * 3, before=lambda: (by_location(), company.open_card("Hub")()))
    measure("folding by another label", [lambda: window.navigation.fold_by("label:Category")] * 3, before=by_location)
    by_location()
    measure("selecting a location's 4,000 stages", map(company.select_card, places))


def editing(company):
    from scstudio.gui.canvas import card_editing

    window, measure = company.window, company.measure
    document, canvas = window.document, window.canvas
    document.select(["s9000"])
    measure("an edit of one stage", company.typing(3, 4, 5))
    company.select_card("Store 07")()
    measure("an edit of a location's 4,000 stages", company.typing(1, 2, 3))
    document.select(links=canvas.drawing.links_of(canvas.drawing.link_ids[0]))
    measure("an edit of a lane's 4,000 links", company.typing("+10", "+10", "+10"))
    document.choose_scenario("Delay")
    measure("the same in a scenario", company.typing("+10", "+10", "+10"))
    measure("undoing it", [document.undo_stack.undo] * 3)
    assert {document.shown.links[key].values["lead_time"] for key in document.selected_links} == {33}
    document.choose_scenario(None)
    measure("moving a location", [lambda: card_editing.shift_cards(canvas, {company.card("Hub"): (0, 17)})] * 3)
    rows = (0, 50, 100)
    measure(
        "adding a location",
        [lambda row=row: card_editing.add_card(canvas, "retailer", (1200, row)) for row in rows],
    )
    lanes = [[company.card("DC 1"), company.card(f"Retailer {number}")] for number in (1, 2, 3)]
    measure(
        "drawing a lane that makes 4,000 stages and links",
        [lambda lane=lane: card_editing.join_locations(canvas, lane) for lane in lanes],
        at_most=None,
    )
    assert len(document.study.stages) == 112_000
    measure(
        "showing all stages",
        [window.navigation.show_all_stages] * 3,
        at_most=None,
        before=lambda: window.navigation.fold_by("location"),
    )


def main(scratch):
    from measuring import finish, peak_megabytes, report

    from scstudio.host.loading import prepare_for_solvers

    prepare_for_solvers()
    os.environ["SCSTUDIO_HOME"] = str(scratch / "home")
    subprocess.run([sys.executable, __file__, path := scratch / "company.scstudy"], check=True)
    company = CompanyBench()
    window = company.window
    company.bench.settle()
    start = time.process_time()
    seconds = company.bench.open(path)
    assert len(window.document.study.stages) == 100_000 and len(window.canvas.drawing.stage_ids) == 25
    report(f"100,000 stages: opened by location ({time.process_time() - start:.1f} s)", seconds, "s", at_most=5)
    window.runs.run()
    company.bench.settle()
    assert window.runs.answer and not window.runs.error
    looking(company)
    editing(company)
    company.bench.settle()
    report("the window's peak memory", peak_megabytes(), "MB", at_most=1500)
    window.document.undo_stack.setClean()
    window.close()
    finish()


if __name__ == "__main__":
    if sys.argv[1:]:
        write_company(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as folder:
            main(Path(folder))
