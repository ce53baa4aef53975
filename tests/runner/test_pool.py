import contextlib
import os
import threading
import time
from pathlib import Path

import pytest

from scstudio.core.problems import SolverError
from scstudio.runner.workers.pool import LocalPool, map_in_threads


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.setenv("SCSTUDIO_WORKERS", "2")
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    with contextlib.closing(LocalPool()) as made:
        yield made


def slowly(item):
    time.sleep(0.15)
    return item, os.getpid()


def crashing_elsewhere(home):
    if os.getpid() != home:
        os._exit(3)
    time.sleep(0.15)


def test_quick_work_stays_in_this_process(pool):
    assert list(pool.map(lambda item: (item, os.getpid()), range(50))) == [(item, os.getpid()) for item in range(50)]


def test_slow_work_is_shared_and_comes_back_in_order(pool):
    items, processes = zip(*pool.map(slowly, range(25)), strict=True)
    assert items == tuple(range(25)) and len(set(processes)) == 2 and os.getpid() in processes


def test_a_helper_that_crashes_fails_the_run(pool):
    with pytest.raises(SolverError, match="exit code 3"):
        list(pool.map(crashing_elsewhere, [os.getpid()] * 25))


def test_threads_work_side_by_side_and_answer_in_order(monkeypatch):
    monkeypatch.setenv("SCSTUDIO_WORKERS", "2")
    both = threading.Barrier(2, timeout=30)
    assert list(map_in_threads(lambda item: (both.wait(), item)[1], range(20))) == list(range(20))


def test_a_failure_in_a_thread_is_raised_and_ends_the_work(monkeypatch):
    monkeypatch.setenv("SCSTUDIO_WORKERS", "2")
    begun = []
    with pytest.raises(ZeroDivisionError):
        list(map_in_threads(lambda item: begun.append(item) or 1 / item, range(100)))
    assert len(begun) <= 5
