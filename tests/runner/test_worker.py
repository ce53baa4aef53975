import os
import queue
import subprocess
import sys
import time

import pytest

from scstudio import SolverError
from scstudio.host.registry import installed
from scstudio.runner.jobs import Failed, Interim, Progress, make_job
from scstudio.runner.workers.process import Worker


@pytest.fixture(scope="module")
def worker():
    with Worker() as made:
        yield made


def job(study, model, **settings):
    return make_job(study._data, installed().model(model), None, installed().catalog.parse("setting", settings, ""))


def test_the_worker_is_another_process_and_stays_warm(worker, kodak):
    first, second = (worker.run(job(kodak, "trouble")).metrics["process"] for _ in range(2))
    assert first == second != os.getpid()


@pytest.mark.parametrize(
    ("trouble", "words"),
    [("raise", "as asked"), ("exit", "exit code 7"), ("crash", "without an answer"), ("nan", "metric 'cost'"),
     ("rubbish", "must return a Result"), ("foreign", "column 'thing'"), ("bad-decision", "base_stock")],
)  # fmt: skip
def test_a_failing_solver_is_reported_and_the_next_run_works(worker, kodak, trouble, words):
    with pytest.raises(SolverError, match=words):
        worker.run(job(kodak, "trouble", trouble=trouble))
    assert worker.run(job(kodak, "trouble")).model == "trouble"


def test_a_solver_may_print(worker, kodak):
    assert "process" in worker.run(job(kodak, "trouble", trouble="print")).metrics


def test_stop_ends_a_solver_that_hangs(worker, kodak):
    events = queue.SimpleQueue()
    worker.submit(job(kodak, "trouble", trouble="hang"), events.put)
    hung = int(events.get(timeout=60).message)
    worker.stop()
    while isinstance(event := events.get(timeout=60), Progress):
        pass
    assert isinstance(event, Failed) and "stopped" in str(event.error)
    assert worker.run(job(kodak, "trouble")).metrics["process"] != hung


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_worker_does_not_outlive_a_killed_program():
    code = (
        "import scstudio; scstudio.open_study('example:kodak-camera')"
        ".run('trouble', {'trouble': 'hang'}, on_progress=lambda _, text: print(text, flush=True))"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as program:
        process = int(program.stdout.readline())
        program.kill()

    def alive():
        try:
            with open(f"/proc/{process}/stat") as stat:  # noqa: PTH123
                return stat.read().split()[2] != "Z"
        except OSError:
            return False

    deadline = time.monotonic() + 60
    while alive() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not alive()


def test_the_context_gives_interim_results_seeded_draws_and_other_models(worker, kodak):
    events = []
    result = worker.run(job(kodak, "showcase", ask=True), events.append)
    assert [event.result.metrics for event in events if isinstance(event, Interim)] == [{"total": 0}]
    assert result.metrics["asked"] == pytest.approx(2 * 71469.4003)
    draws = [worker.run(job(kodak, "showcase", seed=seed)).metrics["draw"] for seed in (0, 1)]
    assert draws[0] == result.metrics["draw"] != draws[1]
    assert result.metrics["draw"] != result.metrics["other_draw"]


def test_map_spreads_slow_pieces_and_keeps_their_order(kodak, monkeypatch):
    monkeypatch.setenv("SCSTUDIO_WORKERS", "3")
    with Worker() as fresh:
        result = fresh.run(job(kodak, "showcase", pieces=12, pause=0.25))
    assert result.series["squares"].tolist() == [number**2 for number in range(12)]
    assert result.metrics["processes"] == 3
