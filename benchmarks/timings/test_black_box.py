"""The black box's speed."""

from time import process_time

import numpy as np
import pytest

from draybench.instances import load
from draybench.solvers import BlackBox, Budget


@pytest.mark.parametrize(("encoding", "target"), [("slots", 30_000), ("containers", None)])
@pytest.mark.parametrize("rows", [1, 100])
@pytest.mark.benchmark(group="5,000 evaluations on paper", timer=process_time)
def test_evaluations_a_second(benchmark, record, encoding, target, rows):
    box = BlackBox(load("paper"), Budget(), encoding=encoding)
    calls = list(np.random.default_rng(1).random((5000 // rows, rows, box.dimension)).squeeze())
    benchmark.pedantic(lambda: [box(x) for x in calls], rounds=7)
    per_s = round(5000 / benchmark.stats["min"])
    record(f"evaluations a second with {encoding}, {rows} at a time", per_s, at_least=target)
