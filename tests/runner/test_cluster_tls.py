"""A real scheduler and worker on loopback, with TLS set up as docs/scenarios.md says."""

import os
import shutil
import socket
import subprocess
import sys

import pytest
from distributed import Client, Security

from tests.support import cli, python

COMMAND = ("compare", "example:kodak-camera", "safety-stock", "--json", "--no-history")

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificates")


def make_certificate(folder, name, authority=None):
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2", "-subj", f"/CN={name}"]
    if authority:
        command += ["-CA", f"{authority}.pem", "-CAkey", f"{authority}.key", "-addext", "basicConstraints=CA:FALSE"]
    else:
        command += ["-addext", "keyUsage=critical,keyCertSign"]
    command += ["-keyout", f"{name}.key", "-out", f"{name}.pem"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        for name, authority in {"ca": None, "server": "ca", "client": "ca", "stranger": None}.items():
            make_certificate(folder, name, authority)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.address = f"tls://127.0.0.1:{self.port}"

    def start(self, program, *arguments):
        tls = ["--protocol", "tls", "--tls-ca-file", "ca.pem", "--tls-cert", "server.pem", "--tls-key", "server.key"]
        quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *tls, *quiet]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))

    def client(self):
        authority, certificate, key = (str(self.folder / name) for name in ("ca.pem", "client.pem", "client.key"))
        security = Security(tls_ca_file=authority, tls_client_cert=certificate, tls_client_key=key)
        return Client(self.address, security=security, timeout=60, set_as_default=False)

    def run_as(self, name):
        files = {"CA_FILE": "ca.pem", "CLIENT__CERT": f"{name}.pem", "CLIENT__KEY": f"{name}.key"}
        tls = {f"DASK_DISTRIBUTED__COMM__TLS__{key}": str(self.folder / file) for key, file in files.items()}
        return python("-m", "scstudio", *COMMAND, "--cluster", self.address, env=os.environ | tls)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    made = Cluster(tmp_path_factory.mktemp("tls"))
    try:
        made.start("dask_scheduler", "--port", str(made.port))
        made.start("dask_worker", made.address, "--no-nanny", "--nthreads", "1")
        with made.client() as client:
            client.wait_for_workers(1, timeout=60)
        yield made
    finally:
        for process in made.processes:
            process.kill()
            process.wait()


def test_results_over_tls_are_identical_to_local_ones(cluster):
    assert cluster.run_as("client").json | {"seconds": 0} == cli(*COMMAND).json | {"seconds": 0}
    with cluster.client() as client:
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > 0


def test_a_certificate_of_another_authority_is_refused(cluster):
    done = cluster.run_as("stranger")
    assert done.code == 2 and "TLS settings" in done.err and "Traceback" not in done.err
