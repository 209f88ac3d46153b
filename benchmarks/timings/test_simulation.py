"""How fast days with delays are sampled."""

from timeit import repeat

from draybench.instances import load
from draybench.model import Solution, check
from draybench.solvers import simulate, solve


def test_2000_days_against_the_checker(benchmark, record):
    """The plan has no certificate, which would make the checker slower."""
    problem = load("paper")
    plan = Solution("paper", solve(problem).solution.trips)
    benchmark(simulate, problem, plan, days=2000)
    check_s = min(repeat(lambda: check(problem, plan), number=50, repeat=20)) / 50
    record(
        "2,000 days of paper, in runs of the checker", benchmark.stats["min"] / check_s, at_most=50
    )
