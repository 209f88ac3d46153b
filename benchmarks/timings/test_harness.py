"""What the harness adds to a run."""

from itertools import pairwise
from statistics import median
from time import perf_counter

import pytest

from draybench.bench import run_suite
from support.suites import add_plug_ins, new_store, program, scripted, write_suite


@pytest.mark.parametrize("solver", [scripted("plan"), program("five")], ids=["python", "command"])
def test_overhead(benchmark, record, request, tmp_path, solver):
    """It is the time from one stored run to the next that goes to anything but the solver."""
    suite = write_suite(add_plug_ins(tmp_path), solver, seeds=list(range(40)))
    ends = []

    def on_progress(step):
        if step.run:
            ends.append((perf_counter(), step.run))

    arguments = suite, new_store(tmp_path / "out").folder
    benchmark.pedantic(run_suite, arguments, {"jobs": 1, "on_progress": on_progress}, rounds=1)
    pairs = pairwise(ends)
    overhead_s = median(end - before - run.runtime_s for (before, _), (end, run) in pairs)
    assert {run.status for _, run in ends} == {"feasible"}
    kind = request.node.callspec.id
    record(f"the harness's seconds for each {kind} run", overhead_s, at_most=0.1)
