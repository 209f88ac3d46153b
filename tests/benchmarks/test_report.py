"""How long a large report takes."""

from time import perf_counter

from draybench.bench.report import build_report
from support.reports import random_results, save


def test_report_of_10_000_runs(benchmark, tmp_path):
    """10 solvers on 100 instances with 10 seeds are read, ranked and drawn in under a minute."""
    save(tmp_path, random_results(solvers=10, instances=100, seeds=10))
    started = perf_counter()
    board = benchmark.pedantic(build_report, (tmp_path,), rounds=1)
    assert perf_counter() - started < 60
    assert len(board.runs) == 10_000
