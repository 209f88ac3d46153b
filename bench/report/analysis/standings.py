"""Sum up each solver over the instances, and compare the solvers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from . import statistics
from .scores import Sample, Score

SHIFT_S = 1.0
FEWEST_INSTANCES = statistics.instances_needed(tests=1)
RANKING_RULE = (
    "Solvers are ranked by mean gap, then CO₂, optima proven and runtime. The gap is "
    "(K − bound) / bound, for K trucks. Seeds are averaged first, so instances weigh the same."
)


@dataclass(frozen=True)
class Standing:
    """A solver's line in the ranking. Gaps are fractions.

    Attributes
    ----------
    samples
        One for each instance that counts.
    best_gap, worst_gap
        Of any single run.
    interval
        The 95% bootstrap interval of ``mean_gap``; None with too few instances.
    at_bound, found, proven
        Counts of instances, each by the share of its seeds that succeeded.
    time_to_best_s, runtime_s
        Shifted geometric means.
    runs, failed, invalid
        Counts of runs.
    """

    solver: str
    samples: tuple[Sample, ...]
    mean_gap: float
    best_gap: float
    worst_gap: float
    interval: tuple[float, float] | None
    co2_excess: float
    at_bound: float
    found: float
    proven: float
    time_to_best_s: float
    runtime_s: float
    primal_integral_s: float
    peak_memory_mb: float | None
    runs: int
    failed: int
    invalid: int

    def merit(self) -> tuple[float, ...]:
        """Return what decides the rank; lower is better."""
        keys = self.mean_gap, self.co2_excess, -self.proven, self.runtime_s
        return tuple(round(key, 12) for key in keys)


class Comparison(NamedTuple):
    """Two solvers' gaps, instance by instance, from the side of the one that ranks higher.

    Attributes
    ----------
    p_value
        Of Wilcoxon's signed-rank test, with Holm's correction for all pairs.
    """

    higher: str
    lower: str
    wins: int
    ties: int
    losses: int
    p_value: float


def standing_for(solver: str, samples: Sequence[Sample], limit_s: float) -> Standing:
    """Sum up a solver's samples, giving each the same weight."""

    def total(metric: Callable[[Score], float]) -> float:
        return sum(fmean(map(metric, sample.scores)) for sample in samples)

    def mean(metric: Callable[[Score], float]) -> float:
        return total(metric) / len(samples)

    def typical_s(metric: Callable[[Score], float]) -> float:
        seeds = ([metric(score) for score in sample.scores] for sample in samples)
        means = [statistics.shifted_geometric_mean(times, SHIFT_S) for times in seeds]
        return statistics.shifted_geometric_mean(means, SHIFT_S)

    runs = [run for sample in samples for run in sample.runs]
    run_gaps = [score.gap for sample in samples for score in sample.scores]
    gaps = [sample.gap for sample in samples]
    return Standing(
        solver=solver,
        samples=tuple(samples),
        mean_gap=fmean(gaps),
        best_gap=min(run_gaps),
        worst_gap=max(run_gaps),
        interval=statistics.bootstrap_interval(gaps) if len(gaps) >= FEWEST_INSTANCES else None,
        co2_excess=mean(lambda score: score.co2_excess),
        at_bound=total(lambda score: score.at_bound),
        found=total(lambda score: score.found),
        proven=total(lambda score: score.proven),
        time_to_best_s=typical_s(lambda score: score.time_to_best_s),
        runtime_s=typical_s(lambda score: score.runtime_s),
        primal_integral_s=mean(lambda score: statistics.primal_integral(score.gaps, limit_s)),
        peak_memory_mb=max(filter(None, (run.peak_memory_mb for run in runs)), default=None),
        runs=len(runs),
        failed=sum(sample.failures for sample in samples),
        invalid=sum(run.status == "invalid" for run in runs),
    )


def compare(ranking: Sequence[Standing]) -> list[Comparison]:
    """Test every pair of solvers, or none if there are too few instances."""
    if not ranking or len(ranking[0].samples) < FEWEST_INSTANCES:
        return []
    gaps = {line.solver: [sample.gap for sample in line.samples] for line in ranking}
    leads = {(a, b): statistics.differences(gaps[b], gaps[a]) for a, b in combinations(gaps, 2)}
    p_values = statistics.holm([statistics.wilcoxon_p(lead) for lead in leads.values()])
    return [
        Comparison(*pair, int(sum(lead > 0)), int(sum(lead == 0)), int(sum(lead < 0)), float(p))
        for (pair, lead), p in zip(leads.items(), p_values, strict=True)
    ]
