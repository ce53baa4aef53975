"""Against a real scheduler and real workers, on loopback."""

import os
import socket
import subprocess
import sys

import pytest
from distributed import Client

from tests.support import DEMAND, ROOT, cli, make_study, python, refusal

KODAK = "example:kodak-camera"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Cluster:
    def __init__(self, folder):
        self.address, self._folder, self.processes = f"tcp://127.0.0.1:{(port := free_port())}", folder, []
        self._start("dask_scheduler", "--port", str(port))
        self.client = Client(self.address, timeout=60, set_as_default=False)

    def _start(self, program, *arguments, **environment):
        quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *quiet]
        self.processes.append(
            subprocess.Popen(command, cwd=self._folder, env=os.environ | environment, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]

    def add_worker(self, **environment):
        before = len(self.client.nthreads())
        worker = self._start("dask_worker", self.address, "--no-nanny", "--nthreads", "2", **environment)
        self.client.wait_for_workers(before + 1, timeout=60)
        return worker


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Its first worker lacks the sample plugin."""
    made = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        made.add_worker(PYTHONPATH="")
        yield made
    finally:
        made.client.close()
        for process in made.processes:
            process.kill()
            process.wait()


@pytest.fixture
def shop():
    return make_study({"Shop": {"lead_time": 4, "base_stock": 200, **DEMAND}})


@pytest.mark.parametrize(
    "command",
    [
        ("sweep", "safety-stock", KODAK, "--vary", "Imager.lead_time=-10:60:10", "--then", "simulation"),
        ("run", "simulation", "example:bicycle-network", "--set", "replications=120"),
        ("run", "replenishment", "export", "--set", "effort=0.01"),
        ("compare", KODAK, "safety-stock"),
        ("batch", "safety-stock", KODAK, "example:power-tools"),
    ],
)
def test_results_are_identical_to_local_ones(cluster, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if "export" in command:
        assert python(ROOT / "docs/make_distributor.py", "export", "--items", "12").code == 0

    def tasks_done():
        return cluster.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)

    before = tasks_done()
    there, here = (cli(*command, "--json", "--no-history", *more).json for more in (["--cluster", cluster.address], []))
    assert there | {"seconds": 0} == here | {"seconds": 0} and tasks_done() > before


def test_unconnected_parts_are_solved_there_with_the_same_result(cluster, tmp_path):
    stages = {f"Item {n}": {"lead_time": n % 4, "cost_added": 1 + n, **DEMAND} for n in range(9)}
    make_study(stages, [("Item 1", "Item 5")]).save(path := tmp_path / "items.scstudy")
    before = cluster.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    command = "run", "requirements-planning", path, "--json", "--no-history"
    there, here = cli(*command, "--cluster", cluster.address).json, cli(*command).json
    assert there | {"seconds": 0} == here | {"seconds": 0}
    assert cluster.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) == before + 8


def test_workers_that_lack_the_plugin_or_are_killed(cluster, shop):
    how = {"cluster": cluster.address, "history": False, "settings": {"pause": 0.2}}
    assert "lacks this version of 'trouble'" in refusal(lambda: shop.sweep("trouble", "number=1:3", **how))
    victim, heirs = cluster.add_worker(), []

    def kill_midway(fraction, message):
        if fraction > 0.2 and not heirs:
            heirs.append(cluster.add_worker())
            victim.kill()

    result = shop.sweep("trouble", "number=1:24", on_progress=kill_midway, **how)
    assert set(result.tables["runs"]["process"]) == {victim.pid, heirs[0].pid} and result.status == "24 runs"
    assert "is not used" in result.notices[-1]


@pytest.mark.parametrize("listens", [False, True])
def test_a_cluster_that_does_not_answer_is_refused(listens):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        done = cli("compare", KODAK, "safety-stock", "--cluster", f"127.0.0.1:{silent.getsockname()[1]}")
    assert done.code == 2 and "does not answer" in done.err
