"""The report's figures, at the width of a journal's page."""

from collections.abc import Callable
from typing import NamedTuple

from matplotlib.figure import Figure

from ....plotting import figure_bytes, style
from ...analysis.curves import TARGETS, evaluation_counters
from ...analysis.leaderboard import Leaderboard
from . import convergence, critical_difference, profiles, runtime

SUFFIXES = (".pdf", ".svg", ".png")


class Chart(NamedTuple):
    """A figure, the stem of its files, how to read it, and what it needs to compare solvers."""

    name: str
    title: str
    caption: str
    draw: Callable[[Leaderboard], Figure]
    needs: Callable[[Leaderboard], object] = lambda board: len(board.ranking) > 1


def _several_count_evaluations(board: Leaderboard) -> bool:
    return len(evaluation_counters(board)) > 1


CHARTS = (
    Chart(
        "convergence",
        "Convergence",
        "The mean gap of the best plans so far, with its last value in the legend. A run with no "
        "plan yet counts as a failure, at 100% or more. Runs that ended in a fallback are "
        "left out. Lower and further left is better.",
        convergence.by_time,
    ),
    Chart(
        "fixed-budget",
        "Fixed budget",
        "The same by evaluations, for the solvers that count them. A run that has ended keeps its "
        "last gap.",
        convergence.by_evaluations,
        _several_count_evaluations,
    ),
    Chart(
        "ecdf-time",
        "Targets reached by time",
        f"Each run has {len(TARGETS)} targets: gaps of "
        f"{', '.join(f'{100 * target:g}' for target in TARGETS)}%. The curve is the share of them "
        "all that was reached by each time. A fallback reaches none. Higher and further left is "
        "better.",
        convergence.targets_by_time,
    ),
    Chart(
        "ecdf",
        "Targets reached by evaluations",
        "The same by evaluations, for the solvers that count them.",
        convergence.targets_by_evaluations,
        _several_count_evaluations,
    ),
    Chart(
        "profiles",
        "Performance profiles",
        "The share of instances on which a solver is within a margin of the best run: in trucks, "
        "and in the time to reach that run's trucks. Higher is better. Failed runs never count.",
        profiles.draw,
    ),
    Chart(
        "critical-difference",
        "Critical differences",
        "On each instance the solvers are ranked by trucks, then CO₂, with 1 for the best. A bar "
        "joins neighbours of which no two differ significantly.",
        critical_difference.draw,
        lambda board: board.comparisons and not board.choice.control,
    ),
    Chart(
        "runtime",
        "Runtime against size",
        "A point is an instance, at the mean time measured over its seeds.",
        runtime.draw,
    ),
)


def charts_for(board: Leaderboard) -> list[Chart]:
    """Return the charts that have solvers to compare."""
    return [chart for chart in CHARTS if chart.needs(board)]


@style()
def chart_files(chart: Chart, board: Leaderboard) -> dict[str, bytes]:
    """Return the content of a chart's files, by suffix."""
    figure = chart.draw(board)
    # Laying out costs as much as drawing, so it is done once for all the formats.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    return {suffix: figure_bytes(figure, suffix, dpi=200) for suffix in SUFFIXES}
