"""What the benchmarks share. They are scripts, and no part of the test command."""

import json
import resource
import subprocess
import sys
import time
from pathlib import Path

import scstudio

_missed = []


def timed(function, repeats=3, clock=time.perf_counter):
    """The value, and the median of the seconds taken."""
    seconds = []
    for _ in range(repeats):
        start = clock()
        value = function()
        seconds.append(clock() - start)
    return value, sorted(seconds)[repeats // 2]


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def report(what, figure, unit="", *, at_most=None, at_least=None):
    met = (at_most is None or figure <= at_most) and (at_least is None or figure >= at_least)
    target = f"at most {at_most:,}" if at_most is not None else f"at least {at_least:,}" if at_least is not None else ""
    shown = f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"
    print(f"{what:<66}{shown:>12} {unit:<4} {target}{'' if met else '  MISSED'}", flush=True)
    if not met:
        _missed.append(what)


def finish():
    sys.exit(1 if _missed else 0)


def numbered_study(stages, links, **settings):
    """From the form in which a network goes to stockpyl: a list of fields, and pairs of indexes."""
    study = scstudio.Study()
    study.set(**settings)
    for index, fields in enumerate(stages):
        study.add_stage(str(index), **fields)
    for source, target in links:
        study.add_link(str(source), str(target))
    return study


def ask_stockpyl(interpreter, task, request):
    """stockpyl 1.0.2 needs numpy < 2, so it runs in an environment of its own."""
    command = [interpreter, Path(__file__).with_name("stockpyl_peer.py"), task]
    done = subprocess.run(command, input=json.dumps(request), stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])
