"""python tests/benchmarks/importing.py"""

import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import xlsxwriter
from measuring import finish, report, timed

STAGES, LINKS = 20_000, 100_000


def write(path):
    rng = random.Random(1)
    with xlsxwriter.Workbook(path) as book:
        stages, links = book.add_worksheet("Stages"), book.add_worksheet("Links")
        stages.write_row(0, 0, ["Name", "Kind", "Lead time (days)", "Cost added", "Demand", "Demand std", "Service"])
        for n in range(STAGES):
            demand = [rng.uniform(5, 90), rng.uniform(1, 20), 0.95] * (n >= STAGES - 2000)
            stages.write_row(n + 1, 0, [f"Part {n:05}", "plant", rng.randint(0, 40), rng.uniform(1, 99), *demand])
        links.write_row(0, 0, ["From", "To", "Units", "Transit"])
        for n in range(LINKS):
            source = rng.randrange(STAGES - 2000)
            target = (source // 2000 + 1) * 2000 + rng.randrange(2000)
            links.write_row(n + 1, 0, [f"Part {source:05}", f"Part {target:05}", rng.randint(1, 4), rng.randint(0, 9)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, "large.xlsx"))
        program = f"import scstudio, sys; assert len(scstudio.open_study(sys.argv[1]).links) == {LINKS}"
        _, seconds = timed(lambda: subprocess.run([sys.executable, "-c", program, path], check=True))
    report(f"A workbook of {STAGES:,} stages and {LINKS:,} links, with start-up", seconds, "s", at_most=5)
    report("Peak memory", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, "MB", at_most=1000)
    finish()
