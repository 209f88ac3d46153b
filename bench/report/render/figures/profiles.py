"""Dolan and Moré's performance profiles, in trucks and in time."""

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...analysis import curves
from ...analysis.leaderboard import Leaderboard
from . import drawing


def draw(board: Leaderboard) -> Figure:
    """Draw the two profiles side by side."""
    solvers = [standing.solver for standing in board.leaders]
    figure = drawing.figure_with_legend(drawing.solver_keys(board, solvers), height_in=3.2)
    left, right = figure.subplots(1, 2, sharey=True)
    # As percentages on a log scale, since the leaders' ratios differ in the third decimal place.
    trucks = [(100 * (x - 1), y) for x, y in curves.profiles(board, curves.truck_costs, up_to=1.1)]
    drawing.percent_scale(left, "x", 0, trucks[0][0][-1], sparse=True)
    drawing.draw_steps(left, board, dict(zip(solvers, trucks, strict=True)))
    left.set(xlabel="Trucks above the fewest of any run (%)", ylabel="Share of instances")
    left.set_ylim(-0.03, 1.03)
    left.yaxis.set_major_formatter(PercentFormatter(1))

    times = curves.profiles(board, curves.time_costs, up_to=10)
    right.set(xlabel="Time to those fewest trucks, over the fastest", xscale="log")
    drawing.draw_steps(right, board, dict(zip(solvers, times, strict=True)))
    drawing.plain_numbers(right.xaxis, write="{:,.10g}×".format)
    right.margins(x=0.02)
    return figure
