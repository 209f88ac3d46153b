"""What the harness does differently on Windows, with mocks. Windows itself is untested."""

import os
import pickle
import signal
import subprocess
import sys
import time
from unittest.mock import MagicMock

import pytest

from draybench.bench.harness.bounds import bound_job
from draybench.bench.harness.execution import attempts, processes
from draybench.bench.harness.execution.logs import OutcomeLog, read_outcomes
from draybench.bench.harness.jobs import Description
from draybench.bench.harness.session import plan_jobs
from draybench.bench.harness.suite import load_suite
from draybench.solvers.core import child_process
from support.suites import add_plug_ins, program, scripted, write_suite

NEW_GROUP, CTRL_BREAK, SIGBREAK = 0x200, 1, 21


@pytest.fixture
def windows(monkeypatch):
    for module in (attempts, processes, child_process):
        stand_in = MagicMock(
            wraps=sys, platform="win32", executable="venv", _base_executable="real"
        )
        monkeypatch.setattr(module, "sys", stand_in)
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", NEW_GROUP, raising=False)
    monkeypatch.setattr(signal, "CTRL_BREAK_EVENT", CTRL_BREAK, raising=False)
    monkeypatch.setattr(signal, "SIGBREAK", SIGBREAK, raising=False)
    monkeypatch.setattr(signal, "signal", MagicMock())


def job_for(folder, solver):
    suite = load_suite(write_suite(add_plug_ins(folder), solver))
    return next(plan_jobs(suite, [Description()]))


def test_a_job_holds_no_path(tmp_path):
    """A WindowsPath cannot be unpickled on a Linux cluster."""
    job = job_for(tmp_path, program())
    for each in (job, bound_job(job.problem, job.limits)):
        assert b"pathlib" not in pickle.dumps(each)


def test_children_get_a_process_group(windows, tmp_path, monkeypatch):
    """That keeps Ctrl-C from them, since start_new_session is ignored."""
    job, popen = job_for(tmp_path, program()), MagicMock()
    popen.return_value.returncode = 0
    monkeypatch.setattr(subprocess, "Popen", popen)
    monkeypatch.setattr(child_process, "listen", MagicMock())
    child_process.ChildProcess("module")
    attempts.attempt_program(job, tmp_path, OutcomeLog(tmp_path), lambda started: None)
    assert [call.kwargs["creationflags"] for call in popen.call_args_list] == [NEW_GROUP] * 2
    child = popen.call_args_list[0]
    assert (child.args[0][0], child.kwargs["env"]["__PYVENV_LAUNCHER__"]) == ("real", "venv")


def test_a_request_to_stop_does_not_kill(windows, monkeypatch):
    """terminate() would. The run's group gets Ctrl-Break, which a Python solver hears."""
    process, heard = MagicMock(), []
    monkeypatch.setattr(os, "kill", MagicMock())
    processes.ask_to_stop(1234, [process])
    os.kill.assert_called_once_with(1234, CTRL_BREAK)
    assert not process.mock_calls

    processes.on_stop_request(lambda: heard.append(True))
    number, handler = signal.signal.call_args.args
    handler(number, None)
    assert (number, heard) == (SIGBREAK, [True])


def test_times_do_not_come_from_the_coarse_clock(windows, tmp_path, monkeypatch):
    """A run that ends within one tick of monotonic() still has its times, and its deadline."""
    monkeypatch.setattr(attempts, "monotonic", lambda: 5.0)
    monkeypatch.syspath_prepend(tmp_path)
    job, starts, budgets = job_for(tmp_path, scripted()), [], []

    def solver(problem, solver, budget):
        budgets.append(budget)
        budget.report(attempts.Outcome())

    monkeypatch.setattr(attempts, "run_unchecked", solver)
    monkeypatch.setattr(attempts, "reset_peak", lambda pid: None)
    before = time.perf_counter()
    returned = attempts.attempt_solver(job, OutcomeLog(tmp_path), starts.append)
    [logged] = read_outcomes(tmp_path)
    assert before < starts[0].at < logged.at < returned.at < time.perf_counter()
    assert budgets[0].deadline == 5 + job.limits.time_limit_s
