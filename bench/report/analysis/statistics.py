"""The statistics of a report, on plain numbers."""

from collections.abc import Sequence
from math import ceil, log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Numbers = Sequence[float] | Floats
Steps = Sequence[tuple[float, float]]

SIGNIFICANCE = 0.05
_RESAMPLES = 9999
_MOST_EXACT = 1000  # The exact test's time grows with the cube of the differences.


class Estimate(NamedTuple):
    """A mean, and the ends of its interval."""

    mean: float
    low: float
    high: float


def step_values(steps: Steps, times: Numbers, before: float) -> Floats:
    """Read a step function, given as (time, new value) by rising time, at each of ``times``."""
    values = np.array([before, *(value for _, value in steps)])
    return values[np.searchsorted([time for time, _ in steps], times, side="right")]


def primal_integral(gaps: Steps, limit_s: float) -> float:
    """Return the area under Berthold's primal gap, which is 1 until the first plan.

    ``gaps`` are relative to the bound. The primal gap is relative to the plan, so never above 1.
    """
    edges = np.minimum([0, *(time for time, _ in gaps), limit_s], limit_s)
    return float(np.diff(edges) @ [1, *(gap / (1 + gap) for _, gap in gaps)])


def performance_profile(ratios: Sequence[Numbers]) -> tuple[Floats, Floats]:
    """Return each ratio at which Dolan and Moré's profile rises, and the share that it reaches.

    ``ratios`` holds, for each instance, each run's cost over the least cost; infinite for a
    failure. An instance's runs divide its weight among them.
    """
    values = np.concatenate(ratios)
    weights = np.concatenate([np.full(len(runs), 1 / len(runs)) for runs in ratios]) / len(ratios)
    finite = np.isfinite(values)
    rises, which = np.unique(values[finite], return_inverse=True)
    return rises, np.cumsum(np.bincount(which, weights[finite]), dtype=np.float64)


def group_means(values: Numbers, groups: Sequence[str]) -> Floats:
    """Return the mean of the values of each group."""
    sums, counts = _group_totals(values, groups)
    return sums / counts


def _group_totals(values: Numbers, groups: Sequence[str]) -> Floats:
    _, group = np.unique(groups, return_inverse=True)
    return np.array([np.bincount(group, values), np.bincount(group)], float)


def estimate(values: Numbers, groups: Sequence[str]) -> Estimate:
    """Return the mean with its 95% percentile bootstrap interval, the same on every call.

    The values of a group are not independent, so they are drawn together.
    """
    from scipy.stats import bootstrap

    totals = _group_totals(values, groups)
    low, high = bootstrap(
        totals[:, np.lexsort(totals)],
        lambda sums, counts, axis: sums.sum(axis) / counts.sum(axis),
        paired=True,
        n_resamples=_RESAMPLES,
        batch=1000,
        confidence_level=1 - SIGNIFICANCE,
        method="percentile",
        rng=np.random.default_rng(0),
    ).confidence_interval
    return Estimate(*map(float, (np.mean(values), low, high)))


def lexicographic_differences(major: Floats, minor: Floats) -> Floats:
    """Join the differences in two objectives into numbers whose signs and order of size are theirs.

    Any difference in the first objective is larger than every difference in the second. Rounding
    keeps floating-point noise from making or breaking a tie.
    """
    major = major.round(12)
    minor = minor.round(12)
    return np.where(major == 0, minor, major + np.sign(major) * abs(minor).max(initial=0))


def wilcoxon_p(paired_differences: Floats) -> float:
    """Return the two-sided p-value of the signed-rank test, which leaves out differences of 0.

    It is exact with ties too, where scipy's is exact only for a dozen differences.
    """
    from scipy.stats import rankdata, wilcoxon

    nonzero = paired_differences[paired_differences != 0]
    if len(nonzero) > _MOST_EXACT:
        return float(np.asarray(wilcoxon(nonzero))[1])
    # Tied differences share a mean rank, which is whole once it is doubled.
    ranks = (2 * rankdata(abs(nonzero))).astype(int)
    observed = min(ranks[nonzero > 0].sum(), ranks[nonzero < 0].sum())
    # The chance of each sum up to that one, if every rank is counted with a chance of a half.
    chances = np.zeros(observed + 1)
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[:-rank]
        chances /= 2
    return min(2 * float(chances.sum()), 1.0)


def holm(p_values: Numbers) -> Floats:
    """Adjust p-values for the number of tests, by Holm's step-down rule."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return adjusted


def instances_needed(tests: int) -> int:
    """Return the fewest instances with which one of so many tests can be significant.

    Winning on all of n instances has the p-value 2 / 2ⁿ, which Holm multiplies by ``tests``.
    """
    return ceil(log2(2 * max(tests, 1) / SIGNIFICANCE))
