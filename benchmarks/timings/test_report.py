"""How long a large report takes."""

from draybench.bench.report import build_report
from support.reports import random_results, save


def test_report_of_10_000_runs(benchmark, record, tmp_path):
    """10 solvers on 100 instances with 10 seeds are read, ranked and drawn."""
    save(tmp_path, random_results(solvers=10, instances=100, seeds=10))
    board = benchmark.pedantic(build_report, (tmp_path,), rounds=1)
    assert len(board.runs) == 10_000
    record("a report of 10,000 runs, in seconds", benchmark.stats["min"], at_most=60)
