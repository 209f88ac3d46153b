"""What a black box and a working plan do for the search that uses them: count, and report."""

import os

from ...model import InputError, Problem
from ..interface import Budget, BudgetSpent, Outcome
from .costs import CostedSlots
from .incumbent import Incumbent
from .schedule import Schedule

_MOST_TRIPS_AT_ONCE = 2_000  # A plan of so many is checked in milliseconds.


class CountedRun:
    """Counts evaluations against a budget, and reports each plan that beats the last.

    Attributes
    ----------
    best
        The best plan so far.
    """

    def __init__(
        self, problem: Problem, slots: CostedSlots, budget: Budget, in_a_fork: str
    ) -> None:
        """``in_a_fork`` is the error for a use in another process."""
        self.budget = budget
        self.best = Incumbent(problem, slots, budget)
        self._in_a_fork = in_a_fork
        self._reported_count = -1
        # Holding a plan back saves time, but would let the clock decide a trace by evaluations.
        self._at_once = budget.evaluations is not None or problem.containers <= _MOST_TRIPS_AT_ONCE
        budget.tally.final_reports.append(self.report_all)

    def refuse_a_fork(self) -> None:
        """Raise an `InputError` where evaluations would not count."""
        if self.budget.tally.process != os.getpid():
            raise InputError(self._in_a_fork)

    def allowed(self, wanted: int) -> int:
        """Return how many of so many evaluations may be made, or end the run if none."""
        budget = self.budget
        if budget.evaluations is not None:
            wanted = min(wanted, budget.evaluations - budget.tally.evaluations)
        if wanted <= 0 or self.best.out_of_time():
            self.end()
        return wanted

    def count(self, evaluations: int, better: Schedule | None, greedy_start: bool = False) -> None:
        """Count evaluations, of which the last may have found a ``better`` plan."""
        best = self.best
        self.budget.tally.evaluations += evaluations
        best.evaluations = self.budget.tally.evaluations
        if better is not None:
            best.offer(better, greedy_start=greedy_start)
            if self._at_once and (held_back := best.news()).trips is not None:
                self.budget.report(held_back)
        best.report_if_due()

    def end(self) -> None:
        """Report all, and raise `BudgetSpent`."""
        self.report_all()
        raise BudgetSpent

    def report_all(self) -> None:
        """Report a plan that is held back, and then the count."""
        evaluations = self.budget.tally.evaluations
        if self._reported_count < evaluations:
            self._reported_count = evaluations
            self.best.finish()
            self.budget.report(Outcome(evaluations=evaluations))
