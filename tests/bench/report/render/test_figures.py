"""The labels and guides in the figures."""

import pytest

from draybench.bench.report.render import figures
from draybench.bench.report.render.drawing import wrapped
from draybench.bench.report.render.figures import charts_for
from support.reports import board, run


@pytest.mark.parametrize(
    ("label", "lines"),
    [
        ("aco-plus", ["aco-plus"]),
        ("first-fit[noise=1,tries=20]", ["first-fit", "[noise=1,", "tries=20]"]),
        ("aco-no-pheromone", ["aco-no-", "pheromone"]),
        ("x" * 25, ["x" * 10, "x" * 10, "x" * 5]),
        ("a, [b],, c", ["a, [b],, c"]),
    ],
)
def test_long_labels_are_wrapped_whole(label, lines):
    """The solvers of a grid differ only towards the end of their labels."""
    assert wrapped(label, 12).splitlines() == lines


def test_the_line_for_no_plan_is_at_the_penalty():
    """With a bound of 30, a plan of 89 trucks raises it to 200% on one instance of two."""
    guide, curve, *_ = figures.convergence(board(run("a", 89), run("a", 30, "b"))).axes[0].lines
    assert guide.get_ydata()[0] == curve.get_ydata()[0] == pytest.approx(150)


@pytest.mark.parametrize(
    ("counts", "names"),
    [
        ([5], set()),
        ([5, None], {"convergence", "ecdf-time", "profiles", "runtime"}),
        ([5, 5], {"convergence", "ecdf-time", "profiles", "runtime", "fixed-budget", "ecdf"}),
    ],
)
def test_no_figure_shows_one_solver(counts, names):
    found = board(*(run(f"s{n}", 30, evaluations=count) for n, count in enumerate(counts)))
    assert {chart.name for chart in charts_for(found)} == names
