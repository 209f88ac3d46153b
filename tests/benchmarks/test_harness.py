"""What the harness adds to a run."""

from itertools import pairwise
from statistics import median
from time import perf_counter

import pytest

from draybench.bench import run_suite
from support.suites import add_plug_ins, new_store, program, scripted, write_suite


@pytest.mark.parametrize("solver", [scripted("plan"), program("five")], ids=["python", "command"])
def test_overhead(benchmark, tmp_path, solver):
    """From one stored run to the next, under 0.1 s goes to anything but the solver."""
    suite = write_suite(add_plug_ins(tmp_path), solver, seeds=list(range(40)))
    ends = []

    def on_progress(step):
        if step.run:
            ends.append((perf_counter(), step.run))

    arguments = suite, new_store(tmp_path / "out").folder
    benchmark.pedantic(run_suite, arguments, {"jobs": 1, "on_progress": on_progress}, rounds=1)
    pairs = pairwise(ends)
    overhead_s = median(end - before - run.runtime_s for (before, _), (end, run) in pairs)
    benchmark.extra_info["overhead_per_run_s"] = overhead_s
    assert {run.status for _, run in ends} == {"feasible"}
    assert overhead_s < 0.1
