"""Turn each run into numbers, by a rule under which a failure never helps."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from ....model import CO2_TOLERANCE_KG
from ....solvers import TracePoint
from ...harness.storage.records import Run
from .audit import Reference
from .statistics import Steps

PENALTY = 2
FAILURE_RULE = (
    "A run with no valid plan (invalid, crashed, killed, out of memory, unsupported or unknown) "
    "has failed. For the ranking and the tests it counts as twice the bound (a gap of 100%), twice "
    "the best plan's CO₂ and twice the time limit, and never as better than the instance's worst "
    "plan. The other gaps, the excess CO₂ and the times are measured over the runs with a plan."
)


class ReportedPlan(NamedTuple):
    """When a run had a plan, and that plan's figures."""

    time_s: float
    evaluations: int
    trucks: int
    co2_kg: float


@dataclass(frozen=True)
class Score:
    """A run's part in the ranking. Gaps are fractions.

    Attributes
    ----------
    gaps, gaps_by_evaluations
        Each plan that used fewer trucks than the last: its time or its evaluations, and its gap.
    failed
        Whether it has no answer, so that its figures are penalties.
    greedy_start, fallback
        Whether its plan is an unimproved greedy start, or else stands in for one of its own.
    at_bound, found, proven
        Whether it has the fewest trucks; also the least CO₂; and also said so itself.
    """

    gap: float
    co2_excess: float
    runtime_s: float
    time_to_best_s: float
    gaps: Steps = ()
    gaps_by_evaluations: Steps = ()
    failed: bool = False
    greedy_start: bool = False
    fallback: bool = False
    at_bound: bool = False
    found: bool = False
    proven: bool = False


@dataclass(frozen=True)
class Sample:
    """One solver on one instance. With no finished run, its only score is the ``failure``."""

    runs: tuple[Run, ...]
    scores: tuple[Score, ...]
    failure: Score

    @property
    def gap(self) -> float:
        """The mean gap over seeds, failures included."""
        return fmean(score.gap for score in self.scores)

    @property
    def co2_excess(self) -> float:
        """The mean excess CO₂ over seeds, failures included."""
        return fmean(score.co2_excess for score in self.scores)

    @property
    def greedy_starts(self) -> int:
        """How many runs are only their greedy start."""
        return sum(1 for score in self.scores if score.greedy_start)

    @property
    def fallbacks(self) -> int:
        """How many runs have another method's plan, for want of their own."""
        return sum(1 for score in self.scores if score.fallback)

    @property
    def failures(self) -> int:
        """How many finished runs failed."""
        return sum(1 for score in self.scores if score.failed) if self.runs else 0


def gap(trucks: float, reference: Reference) -> float:
    """Return by what fraction ``trucks`` exceeds the bound."""
    return (trucks - reference.bound) / max(reference.bound, 1)


def is_greedy_start(run: Run) -> bool:
    """Return whether a run's plan is its greedy start, neither improved nor proven optimal."""
    return bool(run.greedy_start) and run.status == "feasible"


def failure_score(reference: Reference, runs: Sequence[Run], limit_s: float) -> Score:
    """Return what a failure costs on the instance that has these ``runs``."""
    gaps = [gap(run.trucks + 1, reference) for run in runs if run.trucks is not None]
    excesses = [_co2_excess(run.co2_kg, reference) for run in runs if run.co2_kg is not None]
    least = PENALTY - 1.0
    time_s = PENALTY * limit_s
    return Score(max([least, *gaps]), max([least, *excesses]), time_s, time_s, failed=True)


def sample_for(runs: Sequence[Run], reference: Reference, failure: Score) -> Sample:
    """Score one solver's audited runs on one instance."""
    scores = tuple(_score(run, reference, failure) for run in runs)
    return Sample(tuple(runs), scores or (failure,), failure)


def plans_of(run: Run) -> list[ReportedPlan]:
    """Return a run's plans in order of time. One with no count of evaluations gets the next."""
    plans = []
    evaluations = run.evaluations or 0
    for point in reversed([*run.trace, TracePoint(_time_to_best_s(run), run.trucks, run.co2_kg)]):
        evaluations = evaluations if point.evaluations is None else point.evaluations
        if point.trucks is not None:
            plans.append(ReportedPlan(point.time_s, evaluations, point.trucks, point.co2_kg or 0))
    return plans[::-1]


def _time_to_best_s(run: Run) -> float:
    return run.runtime_s if run.time_to_best_s is None else run.time_to_best_s


def _score(run: Run, reference: Reference, failure: Score) -> Score:
    runtime_s = run.runtime_s
    if reference.infeasible and run.status == "infeasible":
        gaps = [(runtime_s, 0.0)], [(0, 0.0)]  # By time and by evaluations.
        return Score(0, 0, runtime_s, runtime_s, *gaps, at_bound=True, found=True, proven=True)
    if run.trucks is None or run.co2_kg is None:
        return failure

    reached = {}
    for plan in plans_of(run):
        reached.setdefault(gap(plan.trucks, reference), (plan.time_s, plan.evaluations))
    falling = sorted(reached, reverse=True)
    at_bound = run.trucks == reference.bound
    co2_bound_kg = reference.co2_bound_kg
    found = at_bound and co2_bound_kg is not None and run.co2_kg - co2_bound_kg <= CO2_TOLERANCE_KG
    return Score(
        gap=gap(run.trucks, reference),
        co2_excess=_co2_excess(run.co2_kg, reference),
        runtime_s=runtime_s,
        time_to_best_s=_time_to_best_s(run),
        gaps=[(reached[each][0], each) for each in falling],
        gaps_by_evaluations=[(reached[each][1], each) for each in falling],
        greedy_start=is_greedy_start(run) and not run.fallback,
        fallback=run.fallback,
        at_bound=at_bound,
        found=found,
        proven=found and run.status == "optimal",
    )


def _co2_excess(co2_kg: float, reference: Reference) -> float:
    best_kg = reference.best.co2_kg if reference.best else co2_kg
    if abs(co2_kg - best_kg) <= CO2_TOLERANCE_KG:
        return 0.0
    return (co2_kg - best_kg) / max(best_kg, CO2_TOLERANCE_KG)
