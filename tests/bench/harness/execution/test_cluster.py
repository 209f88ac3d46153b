"""Suites on a real Dask cluster on this machine's loopback interface."""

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

distributed = pytest.importorskip("distributed")
pytestmark = linux_only


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        yield cluster


def dask_worker(cluster):
    return psutil.Process(cluster.workers[0].pid)


def test_worker_killed_in_mid_run(cluster, tmp_path):
    """The lost run is made again, its processes die, and the results are those of a local run."""
    folder = add_plug_ins(tmp_path)
    solvers = scripted("count", "stall-at 2", "seeded-plan"), program("hungry-child")
    path = write_suite(folder, *solvers, seeds=[1, 2], memory_limit_mb=300)
    remote, local = new_store(folder / "remote"), new_store(folder / "local")

    with start_bench(path, remote, "--scheduler", cluster.scheduler_address) as harness:
        daemon = await_daemon(folder)
        family = dask_worker(cluster).children(recursive=True)
        assert daemon in family
        dask_worker(cluster).kill()
        eventually(lambda: all(map(is_gone, family)))
        _, progress = harness.communicate()
    assert harness.returncode == 0, progress

    run(path, local)
    assert outcomes(remote) == outcomes(local)
    assert [run.status for run in remote.results().runs] == ["feasible"] * 2 + ["out_of_memory"] * 2
    assert all("127.0.0.1" not in made_by.command for made_by in remote.results().provenance)


def test_killed_harness_frees_the_cluster(cluster, tmp_path):
    """When the harness is killed, its run and its warm workers end on the cluster too."""
    path = write_suite(add_plug_ins(tmp_path), scripted("daemon", "hang"))
    store = new_store(tmp_path / "out")
    with start_bench(path, store, "--scheduler", cluster.scheduler_address) as harness:
        family = [await_daemon(tmp_path), *dask_worker(cluster).children(recursive=True)]
        harness.kill()
    eventually(lambda: all(map(is_gone, family)))
    assert not store.results().runs
