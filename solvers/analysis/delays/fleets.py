"""The steadiest plan so far for each size of fleet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import sqrt
from time import monotonic

from ....model import Problem, Solution, Trip, check
from ...interface import Budget, FalseClaimError
from .annealing.annealer import Annealer
from .sampling import Delays
from .simulation import Simulation, default_days, sample_days

SOLVER_SHARE = 0.25
"""The share of the time limit in which a solver looks for the smallest fleet."""

_STEPS_PER_TRIP = 20, 120, 700, 4000, 25_000
_MOST_STEPS_PER_PAIR_OF_TRIPS = 100
_MOST_TRIAL_DAYS, _TRIAL_TRIP_DAYS = 10_000, 4_000_000
_TRIAL_STREAM = (1,)


@dataclass(frozen=True)
class Candidate:
    """A checked plan.

    Attributes
    ----------
    trial
        How it fared on the trial days. They choose between plans, so they flatter the one chosen.
    """

    problem: Problem
    solution: Solution
    trucks: int
    trial: Simulation

    @cached_property
    def simulation(self) -> Simulation:
        """What `simulate` gives with the same seed. No search or choice has seen those days."""
        trial, trips = self.trial, self.solution.trips
        days = default_days(len(trips))
        return sample_days(
            self.problem, trips, trial.planned_co2_kg, trial.delays, days, trial.seed
        )

    @property
    def error(self) -> float:
        """How far the trial's share lies above the lower end of its interval."""
        return self.trial.on_time - self.trial.on_time_interval[0]

    def reaches(self, share: float) -> bool:
        """Return whether the trial leaves so much margin that `simulation` should agree."""
        both_errors = sqrt(1 + self.trial.days / default_days(len(self.solution.trips)))
        margin = 1.25 * both_errors * self.error  # About 2.5 standard errors of their difference.
        return self.trial.on_time == 1 or self.trial.on_time - margin >= share


class Fleets:
    """Candidates by rising trucks, each steadier on the trial days than all with fewer."""

    def __init__(self, problem: Problem, delays: Delays, budget: Budget) -> None:
        self._problem, self._delays, self._budget = problem, delays, budget
        self._closing_s = 0.0
        self.candidates: list[Candidate] = []

    def efforts(self) -> Iterator[int]:
        """Yield the steps per trip of ever longer rounds, while they can pay and there is time."""
        most = _MOST_STEPS_PER_PAIR_OF_TRIPS * max(self._problem.containers, 10)
        return (steps for steps in _STEPS_PER_TRIP if steps <= most and self.remaining_s())

    def remaining_s(self) -> float:
        """Return the time to search in, which leaves enough to try a plan and then simulate it."""
        return max(self._budget.remaining_s() - self._closing_s, 0.0)

    def steadiest(self, fleet: int) -> Candidate:
        """Return the best with at most ``fleet`` trucks."""
        return next(each for each in reversed(self.candidates) if each.trucks <= fleet)

    def offer(self, trips: Sequence[Trip]) -> Candidate:
        """Check and try a whole plan, and keep it unless one with no more trucks is as steady."""
        started, problem = monotonic(), self._problem
        solution = Solution(problem.name, tuple(trips))
        verdict = check(problem, solution)
        if not verdict.valid:
            raise FalseClaimError(verdict.violations[0])
        days = min(_TRIAL_TRIP_DAYS // max(len(trips), 1), _MOST_TRIAL_DAYS)
        sample = self._delays, max(days, default_days(len(trips))), self._budget.seed
        trial = sample_days(problem, solution.trips, verdict.co2_kg, *sample, _TRIAL_STREAM)
        new = Candidate(problem, solution, verdict.trucks, trial)
        ranked, self.candidates = sorted([*self.candidates, new], key=_rank), []
        for each in ranked:
            if not self.candidates or each.trial.on_time > self.candidates[-1].trial.on_time:
                self.candidates.append(each)
        self._closing_s = 3 * (monotonic() - started)
        return new

    def improve(self, fleet: int, steps_per_trip: int, share_of_time: float) -> None:
        """Anneal the best plan that ``fleet`` can drive, in at most a share of the time left."""
        deadline = monotonic() + share_of_time * self.remaining_s()
        budget, trips = (
            replace(self._budget, deadline=deadline),
            self.steadiest(fleet).solution.trips,
        )
        self.offer(self._annealer.anneal(trips, fleet, steps_per_trip, budget))

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self._problem, self._delays, self._budget.seed, self._budget.threads)


def _rank(candidate: Candidate) -> tuple[float, ...]:
    return candidate.trucks, -candidate.trial.on_time, candidate.trial.planned_co2_kg
