"""The process in which a library can be killed."""

import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from draybench.solvers import Budget
from draybench.solvers.core.child_process import run_killably
from support import child_work as work


def test_finished_child_is_used_again():
    """Work gets the seed and threads, and what it prints does not garble its answers."""
    heard = []
    for seed in (3, 4):
        run_killably(work.describe, Budget(seed=seed, threads=2), heard.append)
    pid = heard[0][0]
    assert heard == [(pid, 3, 2), (pid, 4, 2)]


def test_stop_kills_work_that_ignores_it():
    """The call returns, and the process is gone."""
    budget, pids = Budget(), []
    run_killably(work.hang, budget, lambda pid: (pids.append(pid), budget.stop.set()))
    assert not psutil.pid_exists(pids[0])


@pytest.mark.parametrize(
    ("fault", "error", "words"),
    [(work.fail, ArithmeticError, "no good"), (work.die, RuntimeError, "died")],
)
def test_failures_reach_the_caller(fault, error, words):
    """Neither an exception nor a crash passes for a finished search."""
    with pytest.raises(error, match=words):
        run_killably(fault, Budget(), print)


def test_child_does_not_outlive_its_parent():
    """The parent dies mid-way. Its standard error, which the child shares, must then close."""
    script = (
        "import os; from support import child_work\n"
        "from draybench.solvers import Budget\n"
        "from draybench.solvers.core.child_process import run_killably\n"
        "run_killably(child_work.hang, Budget(), lambda pid: os._exit(7))"
    )
    command, tests = [sys.executable, "-c", script], Path(__file__).parents[2]
    done = subprocess.run(command, cwd=tests, capture_output=True, timeout=120, check=False)
    assert (done.returncode, done.stderr) == (7, b"")
