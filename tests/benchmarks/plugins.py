"""python tests/benchmarks/plugins.py: what 30 installed plugins add to start-up."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import finish, report, timed
from window import STARTER

from scstudio.host import installing, registry, scaffolding

with tempfile.TemporaryDirectory() as folder:
    os.environ |= {"SCSTUDIO_HOME": f"{folder}/many", "QT_QPA_PLATFORM": "offscreen"}
    for number in range(30):
        installing.install(str(scaffolding.write_plugin(f"p{number}", Path(folder), registry.installed())), len)

    def start(home, words):
        environment = os.environ | {"SCSTUDIO_HOME": f"{folder}/{home}"}
        Path(folder, home, "data/starting.lock").unlink(missing_ok=True)  # the starter ends as a crash does
        return timed(lambda: subprocess.check_output([sys.executable, *words], env=environment), 1)[1]

    for what, words in {"scstudio models": ["-m", "scstudio", "models"], "the first paint": ["-c", STARTER]}.items():
        added = statistics.median(start("many", words) - start("none", words) for _ in range(11))
        report(f"30 plugins add to {what}", added * 1000, "ms", at_most=100)
finish()
