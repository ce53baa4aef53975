"""python tests/benchmarks/company.py FOLDER

FOLDER holds a company's export, with its sales in sales.csv. It is read as it is, and with the sales as Parquet.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import finish, report, timed

PROGRAM = """
import resource, sys, scstudio
print(len(scstudio.open_study(sys.argv[1]).stages), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""
TO_PARQUET = "import sys; from pyarrow import csv, parquet; parquet.write_table(csv.read_csv(sys.argv[1]), sys.argv[2])"


def measure(folder, what):
    printed, seconds = timed(lambda: subprocess.check_output([sys.executable, "-c", PROGRAM, folder], text=True))
    stages, megabytes = printed.split()
    report(f"{int(stages):,} stages from {what}, with start-up", seconds, "s", at_most=60)
    report("Peak memory", float(megabytes), "MB", at_most=2000)


if __name__ == "__main__":
    measure(export := Path(sys.argv[1]), "CSV")
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(export, scratch, ignore=shutil.ignore_patterns("sales.csv"), dirs_exist_ok=True)
        subprocess.run(
            [sys.executable, "-c", TO_PARQUET, export / "sales.csv", Path(scratch, "sales.parquet")], check=True
        )
        measure(scratch, "Parquet")
    finish()
