"""Sum up each solver over the instances."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from . import statistics
from .scores import PENALTY, Sample

_SHIFT_S = 1.0
FEWEST_INSTANCES = statistics.instances_needed(tests=1)
RANKING_RULE = (
    "Solvers are ranked by penalised gap, then CO₂, optima proven and runtime. The gap is "
    "(K − bound) / bound, for K trucks. Seeds are averaged first, so instances weigh the same."
)


@dataclass(frozen=True)
class Standing:
    """A solver's line in the ranking. Gaps are fractions.

    Attributes
    ----------
    samples
        One for each instance that counts.
    merit
        What decides the rank, with penalties for failures; lower is better.
    penalised_gap, interval
        The mean gap with penalties, and its 95% bootstrap interval if there are enough instances.
    mean_gap, best_gap, worst_gap, co2_excess, time_to_best_s, runtime_s, evaluations
        Measured over the runs with a plan, or None. The times are shifted geometric means.
    own_gap
        The mean gap without the fallbacks, or None.
    at_bound, found, proven, greedy_starts
        Counts of instances, each by the share of its seeds.
    runs, failed, invalid, fallbacks
        Counts of runs.
    """

    solver: str
    samples: tuple[Sample, ...]
    merit: tuple[float, ...]
    penalised_gap: float
    interval: tuple[float, float] | None
    mean_gap: float | None
    best_gap: float | None
    worst_gap: float | None
    co2_excess: float | None
    time_to_best_s: float | None
    runtime_s: float | None
    evaluations: float | None
    at_bound: float
    found: float
    proven: float
    greedy_starts: float
    primal_integral_s: float
    peak_memory_mb: float | None
    runs: int
    failed: int
    invalid: int
    own_gap: float | None
    fallbacks: int


def standing_for(
    solver: str, samples: Sequence[Sample], originals: Sequence[str], limit_s: float
) -> Standing:
    """Sum up a solver's samples, giving each the same weight. Each has an `original_of`."""
    scores: Any = pd.DataFrame(
        {
            **vars(score),
            "instance": index,
            "evaluations": np.nan if run is None or run.evaluations is None else run.evaluations,
            "integral_s": statistics.primal_integral(score.gaps, limit_s),
            "log_runtime": np.log1p(score.runtime_s / _SHIFT_S),
            "log_time_to_best": np.log1p(score.time_to_best_s / _SHIFT_S),
            "log_capped": np.log1p(min(score.runtime_s, PENALTY * limit_s) / _SHIFT_S),
        }
        for index, sample in enumerate(samples)
        for run, score in zip(sample.runs or [None], sample.scores, strict=True)
    )
    with_plan = scores[~scores.failed]
    penalised = scores.groupby("instance").mean(numeric_only=True)
    measured = with_plan.groupby("instance").mean(numeric_only=True).mean()
    mean = penalised.mean()
    total = penalised.sum()
    runs = [run for sample in samples for run in sample.runs]
    enough = len(set(originals)) >= FEWEST_INSTANCES
    merit = mean.gap, mean.co2_excess, -total.proven, mean.log_capped
    return Standing(
        solver=solver,
        samples=tuple(samples),
        merit=tuple(round(float(key), 12) for key in merit),
        penalised_gap=float(mean.gap),
        interval=statistics.estimate(penalised.gap, originals)[1:] if enough else None,
        mean_gap=_number(measured.gap),
        best_gap=_number(with_plan.gap.min()),
        worst_gap=_number(with_plan.gap.max()),
        co2_excess=_number(measured.co2_excess),
        time_to_best_s=_number(_SHIFT_S * np.expm1(measured.log_time_to_best)),
        runtime_s=_number(_SHIFT_S * np.expm1(measured.log_runtime)),
        evaluations=_number(measured.evaluations),
        at_bound=float(total.at_bound),
        found=float(total.found),
        proven=float(total.proven),
        greedy_starts=float(total.greedy_start),
        primal_integral_s=float(mean.integral_s),
        peak_memory_mb=max(filter(None, (run.peak_memory_mb for run in runs)), default=None),
        runs=len(runs),
        failed=sum(sample.failures for sample in samples),
        invalid=sum(1 for run in runs if run.status == "invalid"),
        own_gap=_number(with_plan[~with_plan.fallback].groupby("instance").gap.mean().mean()),
        fallbacks=sum(sample.fallbacks for sample in samples),
    )


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
