"""Turn each run into numbers, by a rule under which a failure never helps."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from ....model import CO2_TOLERANCE_KG
from ...harness.storage.records import Run
from .references import Reference
from .statistics import Steps

PENALTY = 2
FAILURE_RULE = (
    "A run with no valid plan (invalid, crashed, killed, out of memory, unsupported or unknown) "
    "has failed, and stays in every mean. It counts as twice the bound (a gap of 100%), twice the "
    "best plan's CO₂ and twice the time limit, and never as better than the instance's worst plan."
)


@dataclass(frozen=True)
class Score:
    """A run's part in the means. Gaps are fractions.

    Attributes
    ----------
    gaps
        The time and the gap of each plan that used fewer trucks than the last.
    at_bound, found, proven
        Whether it has the fewest trucks; also the least CO₂; and also said so itself.
    """

    gap: float
    co2_excess: float
    runtime_s: float
    time_to_best_s: float
    gaps: Steps = ()
    failed: bool = False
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
    def failures(self) -> int:
        """How many finished runs failed."""
        return sum(score.failed for score in self.scores) if self.runs else 0


def gap(trucks: float, reference: Reference) -> float:
    """Return by what fraction ``trucks`` exceeds the bound."""
    return (trucks - reference.bound) / max(reference.bound, 1)


def failure_score(reference: Reference, runs: Sequence[Run], limit_s: float) -> Score:
    """Return what a failure costs on the instance that has these ``runs``."""
    gaps = [gap(run.trucks + 1, reference) for run in runs if run.trucks is not None]
    excesses = [_co2_excess(run.co2_kg, reference) for run in runs if run.co2_kg is not None]
    least, time_s = PENALTY - 1.0, PENALTY * limit_s
    return Score(max([least, *gaps]), max([least, *excesses]), time_s, time_s, failed=True)


def sample_for(runs: Sequence[Run], reference: Reference, failure: Score) -> Sample:
    """Score one solver's audited runs on one instance."""
    scores = tuple(_score(run, reference, failure) for run in runs)
    return Sample(tuple(runs), scores or (failure,), failure)


def _score(run: Run, reference: Reference, failure: Score) -> Score:
    runtime_s = min(run.runtime_s, failure.runtime_s)
    if reference.infeasible and run.status == "infeasible":
        answer = [(runtime_s, 0.0)]
        return Score(0, 0, runtime_s, runtime_s, answer, at_bound=True, found=True, proven=True)
    if run.trucks is None or run.co2_kg is None:
        return failure

    best_s = runtime_s if run.time_to_best_s is None else run.time_to_best_s
    reached_s: dict[int, float] = {}
    for time_s, trucks in [*(point[:2] for point in run.trace), (best_s, run.trucks)]:
        if trucks is not None:
            reached_s.setdefault(trucks, time_s)
    at_bound, co2_bound_kg = run.trucks == reference.bound, reference.co2_bound_kg
    found = at_bound and co2_bound_kg is not None and run.co2_kg - co2_bound_kg <= CO2_TOLERANCE_KG
    return Score(
        gap=gap(run.trucks, reference),
        co2_excess=_co2_excess(run.co2_kg, reference),
        runtime_s=runtime_s,
        time_to_best_s=min(best_s, failure.time_to_best_s),
        gaps=[(time_s, gap(trucks, reference)) for trucks, time_s in reached_s.items()],
        at_bound=at_bound,
        found=found,
        proven=found and run.status == "optimal",
    )


def _co2_excess(co2_kg: float, reference: Reference) -> float:
    best_kg = reference.best.co2_kg if reference.best else co2_kg
    if abs(co2_kg - best_kg) <= CO2_TOLERANCE_KG:
        return 0.0
    return (co2_kg - best_kg) / max(best_kg, CO2_TOLERANCE_KG)
