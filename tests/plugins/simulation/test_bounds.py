"""The engine indexes bare pointers, so a wrong index would pass unseen. Here it runs with every index checked."""

import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from scstudio.host.checking import check_study
from scstudio.host.registry import installed
from scstudio_simulation.blueprint import build_setup
from scstudio_simulation.replication import run_replications
from scstudio_simulation.timing import Timing
from tests.plugins.simulation.networks import STEADY
from tests.support import make_study

HERE = Path(__file__).parent
# These repeat the same paths through the engine many times, or start more processes.
SLOW = "interval or number_of_workers"

if numba.config.BOUNDSCHECK:

    @pytest.mark.parametrize(("field", "value"), [("work_start", 10**6), ("end_link", 1), ("first_link", -1)])
    def test_a_wrong_index_is_caught(field, value):
        study = make_study({"Shop": {**STEADY, "base_stock": 5, "lead_time": 2}})
        inputs = check_study(study._data, installed().model("simulation"))
        setup = build_setup(inputs.network, inputs.settings, Timing(inputs.network, inputs.settings), seed=1)
        setup.stages[field] = value
        with pytest.raises(IndexError):
            run_replications((setup, range(1)))

else:

    def test_the_simulators_tests_pass_with_bounds_checks():
        # numba's cache does not tell checked code from unchecked, so each needs its own.
        checked = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": os.environ["NUMBA_CACHE_DIR"] + "-bounds-checked"}
        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-k", f"not ({SLOW})", str(HERE)]
        environment = os.environ | checked | {"SCSTUDIO_WORKERS": "1"}
        run = subprocess.run(command, env=environment, cwd=HERE.parents[2], capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr
