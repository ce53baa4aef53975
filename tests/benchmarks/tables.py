"""python tests/benchmarks/tables.py COMPANY        (needs a display, such as xvfb-run -s "-screen 0 1366x768x24")

COMPANY is an export or a study with a hundred thousand stages. Each step is timed until the window is painted again.
"""

import os
import sys
import tempfile
import time
from functools import partial

from measuring import finish, report
from window import Bench


def measure(bench, what, action):
    bench.settle()
    start = time.thread_time()
    seconds = bench.on_screen(action)
    report(f"{what} ({1000 * (time.thread_time() - start):.0f} ms of CPU)", 1000 * seconds, "ms", at_most=300)


def measure_table(bench, name, table, number_key):
    from PySide6.QtCore import Qt

    from scstudio.core.results import Output
    from scstudio.core.tabulation.filtering import Between, OneOf, StageFilter

    chosen, rows = bench.window.document.filter, table.rows
    label = chosen.inputs.labels[-1]
    one_value = OneOf(label, frozenset(chosen.inputs.column(label.name)[:1]))
    above = Between(Output(number_key, number_key, table="stages" if name == "Results" else ""), low=5)
    number = [each.name for each in rows.outputs].index(number_key)
    steps = {
        "filter by text": partial(chosen.set, StageFilter(chosen.inputs.column("location")[-1])),
        "filter by a label": partial(chosen.set, StageFilter(conditions=(one_value,))),
        "filter by a range": partial(chosen.set, StageFilter(conditions=(above,))),
        "clear the filter": chosen.clear,
        "sort by a number": partial(table.sortByColumn, number, Qt.SortOrder.AscendingOrder),
        "sort by name": partial(table.sortByColumn, 0, Qt.SortOrder.DescendingOrder),
        "group by location": partial(rows.group_by, "location"),
        "open a group": partial(rows.toggle, 2),
        "group by item": partial(rows.group_by, "item"),
        "ungroup": partial(rows.group_by, ""),
    }
    for what, action in steps.items():
        measure(bench, f"{name}: {what}", action)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["SCSTUDIO_HOME"]:
        import scstudio

        bench = Bench()
        window = bench.window
        window.runs.switch_live(False)
        window.document.open(scstudio.open_study(sys.argv[1])._data, "Company")
        window.document.choose_model("safety-stock")
        window.runs.run()
        bench.settle()
        print(window.document.filter.count_text)
        measure_table(bench, "Results", window.results.tables.current_view, "safety_stock")
        window.tabs.setCurrentWidget(window.stage_sheet)
        measure_table(bench, "Stages", window.stage_sheet.view, "on_hand")
        window.document.undo_stack.setClean()
        window.close()
    finish()
