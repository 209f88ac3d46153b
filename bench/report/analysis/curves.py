"""The numbers behind the figures."""

from collections.abc import Callable, Sequence
from math import inf

import numpy as np

from .leaderboard import Leaderboard
from .scores import Sample
from .standings import Standing
from .statistics import Floats, performance_profile, step_values

Curve = tuple[Floats, Floats]
Costs = list[list[float]]

TICK_S = 0.001  # Shorter times are noise, and 0 has no place on a log scale or in a ratio.
_SAMPLES = 120


def sample_times(board: Leaderboard) -> Floats:
    """Return times from a millisecond to just past the limit, evenly spaced on a log scale."""
    limit_s = board.suite.limits.time_limit_s
    # A solver that stops at the limit has a moment more to hand in its plan.
    last_s = max([limit_s, *(run.time_to_best_s or 0 for run in board.runs)])
    return np.geomspace(min(TICK_S, limit_s / 100), 1.1 * last_s, _SAMPLES)


def convergence(standing: Standing, times: Floats) -> Floats:
    """Return a solver's mean gap if all its runs had been stopped at each of ``times``."""

    def over_seeds(sample: Sample) -> Floats:
        worst = sample.failure.gap
        gaps = [step_values(score.gaps, times, before=worst) for score in sample.scores]
        return np.minimum(gaps, worst).mean(axis=0)

    return np.mean([over_seeds(sample) for sample in standing.samples], axis=0)


def truck_costs(samples: Sequence[Sample]) -> Costs:
    """Return the trucks, in units of the bound, of each solver's runs on one instance."""
    return [[inf if s.failed else 1 + s.gap for s in sample.scores] for sample in samples]


def time_costs(samples: Sequence[Sample]) -> Costs:
    """Return when each solver's runs on one instance reached the fewest trucks of any of them."""
    least = min(score.gap for sample in samples for score in sample.scores)
    return [
        [max(s.gaps[-1][0], TICK_S) if s.gaps and s.gap == least else inf for s in sample.scores]
        for sample in samples
    ]


def profiles(
    board: Leaderboard, costs: Callable[[Sequence[Sample]], Costs], up_to: float
) -> list[Curve]:
    """Return each ranked solver's performance profile, from a ratio of 1 to at least ``up_to``."""
    samples = zip(*(standing.samples for standing in board.ranking), strict=True)
    by_instance = [_ratios(costs(rivals)) for rivals in samples]
    steps = [performance_profile(ratios) for ratios in zip(*by_instance, strict=True)]
    widest = max(rises.max(initial=1) for rises, _ in steps)
    end = max(widest**1.08, up_to)
    return [
        (np.r_[1, rises, end], np.r_[0, shares, shares.max(initial=0)]) for rises, shares in steps
    ]


def _ratios(costs: Costs) -> Costs:
    least = min(map(min, costs))
    return [[cost / least if cost < inf else inf for cost in runs] for runs in costs]
