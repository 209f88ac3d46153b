"""The labels in the figures."""

import pytest

from draybench.bench.report.render.figures.drawing import wrapped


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
