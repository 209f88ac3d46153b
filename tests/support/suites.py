"""Suites of misbehaving solvers, for the harness's tests."""

import atexit
import json
import shutil
import signal
import subprocess
import sys
import time
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from unittest.mock import Mock, patch

import psutil
import pytest

from draybench.bench.harness.bounds import bound_key
from draybench.bench.harness.execution import pool
from draybench.bench.harness.session import open_session
from draybench.bench.harness.storage.records import Run
from draybench.bench.harness.storage.store import Store
from draybench.bench.harness.suite import load_suite
from draybench.instances import save
from draybench.instances.problem_format import fingerprint
from support import two_vessels

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's process control")
# Code for a process whose report need not be drawn, which takes seconds.
NO_FIGURES = "from draybench.bench.report import files; files.charts_for = lambda board: []"


def add_plug_ins(folder):
    """Put the misbehaving solvers and ``two.json`` in ``folder``."""
    for source in (Path(__file__).parent / "plug_ins").glob("*.py"):
        shutil.copy(source, folder)
    save(two_vessels(), folder / "two.json")
    return folder


def scripted(*actions, label="scripted"):
    return {"name": "scripted:Scripted", "label": label, "set": {"actions": list(actions)}}


def program(*actions, label="program"):
    command = ["{python}", "program.py", "{instance}", "{output}", *actions]
    return {"label": label, "command": command}


def write_suite(folder, *solvers, **settings):
    """Write ``suite.toml``, by default for ``two.json`` and with time to spare."""

    def toml(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{key} = {toml(v)}" for key, v in value.items()) + "}"
        return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)

    content = {"instances": ["two.json"], "time_limit_s": 300, "solvers": list(solvers)} | settings
    path = folder / "suite.toml"
    path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in content.items()))
    return path


def new_store(folder, *problems):
    """Return a store with a bound for ``two.json`` and ``problems``, which saves finding them."""
    store = Store(folder)
    for problem in (two_vessels(), *problems):
        names = {"key": bound_key(fingerprint(problem)), "instance": problem.name}
        store.save_run(Run(solver="bound", seed=1, status="unknown", certified_bound=1, **names))
    return store


@cache
def shared_pool():
    """Starting a supervisor and its workers takes most of a small suite's time, so tests share."""
    shared = pool.Pool()
    atexit.register(shared.close)
    return shared


def warm_workers():
    """Return a context in which suites run on `shared_pool`, and leave it open."""
    return patch.object(pool, "Pool", Mock(return_value=Mock(perform=shared_pool().perform)))


def run(path, store, fresh=False, **options):
    """Run the suite in ``path``, on new workers if ``fresh``, and return the runs made."""
    steps, suite = [], load_suite(path)
    with (
        nullcontext() if fresh else warm_workers(),
        open_session(store, suite.limits, jobs=1, on_progress=steps.append, **options) as session,
    ):
        session.run(suite)
    return [step.run for step in steps if step.run]


def draybench_after(code):
    """Return the words that start the command in a Python that runs ``code`` first."""
    return [sys.executable, "-c", f"{code}\nfrom draybench.cli import main; main()"]


def start_bench(path, store, *options, env=None, first=""):
    """Start the command in a process of its own, which runs the code ``first``."""
    arguments = ["bench", path, "--output", store.folder, "--jobs", "1", *options]
    command = [*draybench_after(first), *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # Tests that were started in the background ignore Ctrl-C, and a child inherits that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(command, env=env, text=True, **pipes)
    finally:
        signal.signal(signal.SIGINT, before)


def outcomes(store):
    """Return what must not depend on where, or in how many goes, a suite ran."""
    runs = store.results().runs
    return [(r.instance, r.solver, r.seed, r.status, r.trucks, r.co2_kg) for r in runs]


def eventually(condition):
    """Wait until ``condition()`` holds."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)


def await_daemon(folder):
    """Wait for a scripted solver to leave its daemon, and return that."""
    eventually((folder / "daemon.pid").exists)
    return psutil.Process(int((folder / "daemon.pid").read_text()))


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
