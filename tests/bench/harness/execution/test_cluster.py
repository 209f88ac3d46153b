"""Suites on a real Dask cluster on this machine's loopback interface, started as on SLURM."""

import os
import shutil
import socket
import ssl
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest

from support.suites import (
    add_plug_ins,
    await_daemon,
    eventually,
    is_gone,
    linux_only,
    new_store,
    outcomes,
    program,
    run,
    scripted,
    start_bench,
    write_suite,
)

pytestmark = [
    linux_only,
    pytest.mark.skipif(not find_spec("distributed"), reason="needs Dask"),
    pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl"),
]

SCRIPT = Path(__file__).parents[4] / "examples" / "slurm.sh"
# Left alone, an idle cluster spends seconds of CPU time on watching itself.
QUIET = {
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__INTERVAL": "60s",
    "DASK_DISTRIBUTED__WORKER__MEMORY__MONITOR_INTERVAL": "60s",
}
NO_REPORT = """
import sys, types
sys.modules["draybench.bench.report"] = types.SimpleNamespace(build_report=str)
sys.modules["draybench.cli.leaderboards"] = types.SimpleNamespace(show_leaderboard=print)
"""
STAND_INS = {
    "hostname": "echo 127.0.0.1",
    "srun": 'shift; exec "$@"',
    "dask": f'exec "{sys.executable}" -m dask "$@"',
    # In place of one suite, this tells the tests how to connect, and lasts until they are done.
    "draybench": 'env -0 > environment; echo "$@"; cat',
}


class Cluster(NamedTuple):
    address: str
    environment: dict
    job: psutil.Process

    def start_bench(self, path, store, **options):
        return start_bench(
            path, store, "--scheduler", self.address, env=self.environment, **options
        )


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The job's script must leave neither a process nor its credentials behind."""
    folder = tmp_path_factory.mktemp("slurm job")
    for name, line in STAND_INS.items():
        (folder / name).write_text(f"#!/bin/sh\n{line}\n")
        (folder / name).chmod(0o755)
    slurm = {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}", "SLURM_CPUS_PER_TASK": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        ["bash", SCRIPT, "a"], cwd=folder, env=os.environ | QUIET | slurm, **pipes
    ) as job:
        *words, address = job.stdout.readline().split()
        assert words == ["bench", "a", "--scheduler"] and address.startswith("tls://127.0.0.1:")
        variables = (folder / "environment").read_text().split("\0")[:-1]
        environment = dict(variable.split("=", 1) for variable in variables)
        yield Cluster(address, environment, psutil.Process(job.pid))
        family = psutil.Process(job.pid).children(recursive=True)
    assert job.returncode == 0 and not list(folder.glob(".cluster.*"))
    eventually(lambda: all(map(is_gone, family)))


def dask_worker(daemon):
    """Return the parent of the supervisor that a run's ``daemon`` has ended up under."""
    return daemon.parent().parent()


def test_worker_killed_in_mid_run(cluster, tmp_path):
    """The lost run is made again, its processes die, and the results are those of a local run."""
    folder = add_plug_ins(tmp_path)
    solvers = scripted("count", "stall-at 2", "seeded-plan", "allocator"), program("hungry-child")
    path = write_suite(folder, *solvers, seeds=[1, 2], memory_limit_mb=300)
    remote, local = new_store(folder / "remote"), new_store(folder / "local")

    with cluster.start_bench(path, remote, first=NO_REPORT) as harness:
        worker = dask_worker(await_daemon(folder))
        assert cluster.job in worker.parents() and "MALLOC_TRIM_THRESHOLD_" in worker.environ()
        family = worker.children(recursive=True)
        worker.kill()
        eventually(lambda: all(map(is_gone, family)))
        _, progress = harness.communicate()
    assert harness.returncode == 0, progress

    run(path, local)
    assert outcomes(remote) == outcomes(local)
    runs = remote.results().runs
    assert [run.status for run in runs] == ["feasible"] * 2 + ["out_of_memory"] * 2
    assert runs[0].message == "Allocator settings: []"
    assert all("127.0.0.1" not in made_by.command for made_by in remote.results().provenance)


def test_killed_harness_frees_the_cluster(cluster, tmp_path):
    """When the harness is killed, its run and its warm workers end on the cluster too."""
    path = write_suite(add_plug_ins(tmp_path), scripted("daemon", "hang"))
    store = new_store(tmp_path / "out")
    with cluster.start_bench(path, store) as harness:
        family = dask_worker(await_daemon(tmp_path)).children(recursive=True)
        harness.kill()
    eventually(lambda: all(map(is_gone, family)))
    assert not store.results().runs


def test_only_the_job_can_connect(cluster):
    """The scheduler greets a holder of the job's key, which is private, and no one else."""
    key, certificate = (
        Path(cluster.environment[f"DASK_DISTRIBUTED__COMM__TLS__CLIENT__{part}"])
        for part in ("KEY", "CERT")
    )
    assert key.parent.stat().st_mode & 0o077 == 0
    family = cluster.job.children(recursive=True)
    sockets = [each for process in family for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}

    def greeting(context):
        port = int(cluster.address.rpartition(":")[2])
        plain = socket.create_connection(("127.0.0.1", port), timeout=60)
        with suppress(ssl.SSLError, ConnectionError), context.wrap_socket(plain) as connection:
            return connection.recv(1)

    context = ssl.create_default_context(cafile=certificate)
    context.check_hostname = False
    assert not greeting(context)
    context.load_cert_chain(certificate, key)
    assert greeting(context)
