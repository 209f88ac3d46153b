"""The process in which a library can be killed."""

import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from draybench.solvers import Budget
from draybench.solvers.core.child_process import run_killably
from support import sidecar_jobs as jobs


def test_finished_sidecar_is_used_again():
    """Jobs get the seed and threads, and what they print does not garble their answers."""
    heard = []
    for seed in (3, 4):
        run_killably(jobs.describe, Budget(seed=seed, threads=2), heard.append)
    pid = heard[0][0]
    assert heard == [(pid, 3, 2), (pid, 4, 2)]


def test_stop_kills_a_job_that_ignores_it():
    """The call returns, and the process is gone."""
    budget, pids = Budget(), []
    run_killably(jobs.hang, budget, lambda pid: (pids.append(pid), budget.stop.set()))
    assert not psutil.pid_exists(pids[0])


@pytest.mark.parametrize(
    ("job", "error", "words"),
    [(jobs.fail, ArithmeticError, "no good"), (jobs.die, RuntimeError, "died")],
)
def test_failures_reach_the_caller(job, error, words):
    """Neither an exception nor a crash passes for a finished search."""
    with pytest.raises(error, match=words):
        run_killably(job, Budget(), print)


def test_sidecar_does_not_outlive_its_parent():
    """The parent dies mid-job. Its standard error, which the sidecar shares, must then close."""
    script = (
        "import os; from support import sidecar_jobs\n"
        "from draybench.solvers import Budget, sidecar\n"
        "sidecar.run_killably(sidecar_jobs.hang, Budget(), lambda pid: os._exit(7))"
    )
    command, tests = [sys.executable, "-c", script], Path(__file__).parents[1]
    done = subprocess.run(command, cwd=tests, capture_output=True, timeout=120, check=False)
    assert (done.returncode, done.stderr) == (7, b"")
