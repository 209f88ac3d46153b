"""The numbers behind the figures."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from .leaderboard import Leaderboard
from .scores import Sample, Score
from .standings import Standing
from .statistics import Floats, performance_profile, step_values

Curve = tuple[Floats, Floats]
Costs = list[list[float]]

SHORTEST_S = 0.001  # Shorter times are noise, and 0 has no place on a log scale or in a ratio.
BANDS = 0.5, 0.8
TARGETS = 0, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5
_POINTS = 120


class Spread(NamedTuple):
    """The mean gap, and a row for each of `BANDS` with the edges of that middle share of runs."""

    mean: Floats
    lows: Floats
    highs: Floats


def plotted_times(board: Leaderboard) -> Floats:
    """Return times from a millisecond to just past the limit, evenly spaced on a log scale."""
    limit_s = board.suite.limits.time_limit_s
    # A solver that stops at the limit has a moment more to report its plan.
    last_s = max([limit_s, *(run.time_to_best_s or 0 for run in board.runs)])
    return np.geomspace(min(SHORTEST_S, limit_s / 100), 1.1 * last_s, _POINTS)


def plotted_evaluations(board: Leaderboard) -> Floats:
    """Return counts from 1 to the most that any run made, evenly spaced on a log scale."""
    most = max([10, *(run.evaluations or 0 for run in board.runs)])
    return np.unique(np.geomspace(1, most, _POINTS).round())


def evaluation_counters(board: Leaderboard) -> list[Standing]:
    """Return the ranked solvers that count their evaluations."""
    counters = {run.solver for run in board.runs if run.evaluations is not None}
    return [standing for standing in board.ranking if standing.solver in counters]


def convergence(standing: Standing, efforts: Floats, by_evaluations: bool = False) -> Spread:
    """Return a solver's gaps if all its runs had been stopped after each of ``efforts``.

    Runs that ended in a fallback are left out, unless there are no others.
    """
    samples = [own for sample in standing.samples if (own := _without_fallbacks(sample)).scores]
    samples = samples or standing.samples
    gaps, weights = _gaps(samples, efforts, by_evaluations)
    penalties = [[sample.failure.gap] for sample in samples for _ in sample.scores]
    gaps = np.minimum(gaps, penalties)
    edges = 0.5 + np.outer([-0.5, 0.5], BANDS).ravel()
    quantiles = np.quantile(gaps, edges, axis=0, weights=weights, method="inverted_cdf")
    return Spread(weights @ gaps, *np.split(quantiles, 2))


def _without_fallbacks(sample: Sample) -> Sample:
    return replace(sample, scores=tuple(score for score in sample.scores if not score.fallback))


def targets_reached(standing: Standing, efforts: Floats, by_evaluations: bool) -> Floats:
    """Return the share of all pairs of a run and a target reached within each of ``efforts``."""
    gaps, weights = _gaps(standing.samples, efforts, by_evaluations)
    return np.mean([weights @ (gaps <= target + 1e-12) for target in TARGETS], axis=0)


def _gaps(
    samples: Sequence[Sample], efforts: Floats, by_evaluations: bool
) -> tuple[Floats, Floats]:
    """Return a row of gaps for each run, infinite until it has a plan of its own, and weights."""
    rows = []
    weights = []
    for sample in samples:
        for score in sample.scores:
            steps = score.gaps_by_evaluations if by_evaluations else score.gaps
            rows.append(step_values(() if score.fallback else steps, efforts, before=inf))
            weights.append(1 / len(sample.scores) / len(samples))
    return np.array(rows), np.array(weights)


def truck_costs(samples: Sequence[Sample]) -> Costs:
    """Return the trucks, in units of the bound, of each solver's runs on one instance."""
    return [[inf if s.failed else 1 + s.gap for s in sample.scores] for sample in samples]


def time_costs(samples: Sequence[Sample]) -> Costs:
    """Return when each solver's runs on one instance reached the fewest trucks of any of them."""
    least = min(score.gap for sample in samples for score in sample.scores)

    def time_s(score: Score) -> float:
        return max(score.gaps[-1][0], SHORTEST_S) if score.gaps and score.gap == least else inf

    return [list(map(time_s, sample.scores)) for sample in samples]


def profiles(
    board: Leaderboard, costs: Callable[[Sequence[Sample]], Costs], up_to: float
) -> list[Curve]:
    """Return each leader's performance profile, from a ratio of 1 to at least ``up_to``."""
    samples = zip(*(standing.samples for standing in board.ranking), strict=True)
    by_instance = [_ratios(costs(rivals)) for rivals in samples]
    steps = [performance_profile(ratios) for ratios in zip(*by_instance, strict=True)]
    steps = steps[: len(board.leaders)]
    widest = max(rises.max(initial=1) for rises, _ in steps)
    end = max(widest**1.08, up_to)
    return [
        (np.r_[1, rises, end], np.r_[0, shares, shares.max(initial=0)]) for rises, shares in steps
    ]


def _ratios(costs: Costs) -> Costs:
    least = min(map(min, costs))
    return [[cost / least if cost < inf else inf for cost in runs] for runs in costs]
