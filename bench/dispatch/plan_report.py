"""Everything that the outputs show about one plan, worked out once."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from ...instances.tables.clock import DAY_MIN, Clock
from ...model import (
    Certificate,
    InputError,
    Problem,
    Solution,
    TruckDay,
    certified_bound,
    check,
    truck_days,
)
from ...solvers import Result
from ...solvers.analysis.quota_advice import (
    Gate,
    QuotaIncrease,
    Shortfall,
    bookings,
    shortfall,
    tolled_gates,
)
from .working_days import SHIFT_HOURS, WorkingDay, working_days


@dataclass(frozen=True)
class PlanReport:
    """A result, and what else a dispatcher is told with it.

    Attributes
    ----------
    notes
        What the instance's reader assumed or ignored.
    baseline
        The run of ``traditional`` with no limit on the fleet.
    quota_increase
        What came of trying extra places.
    """

    problem: Problem
    result: Result
    notes: tuple[str, ...] = ()
    baseline: Result | None = None
    quota_increase: QuotaIncrease | None = None
    shift_hours: float = SHIFT_HOURS

    @cached_property
    def clock(self) -> Clock:
        """The instance's clock."""
        return Clock.starting(self.problem.starts_at)

    @cached_property
    def several_days(self) -> bool:
        """Whether the periods run past a midnight, so that a clock time needs its day."""
        return self.clock.day_number(self.problem.horizon_min - 1) > 1

    @property
    def names(self) -> list[str]:
        """The user's own words that the outputs show."""
        problem = self.problem
        return [named.name for named in (problem, *problem.terminals, *problem.orders)]

    @cached_property
    def days(self) -> list[TruckDay]:
        """Each truck's trips and totals; none without a plan."""
        solution = self.result.solution
        return truck_days(self.problem, solution.trips) if solution else []

    @cached_property
    def baseline_days(self) -> list[TruckDay]:
        """The same for the baseline."""
        solution = self.baseline and self.baseline.solution
        return truck_days(self.problem, solution.trips) if solution else []

    @cached_property
    def working_days(self) -> dict[int, list[WorkingDay]]:
        """The working days, by truck."""
        return {day.truck: working_days(day.trips, self.clock) for day in self.days}

    def too_long(self, day: WorkingDay) -> bool:
        """Return whether a working day is too long for one driver."""
        return day.hours > self.shift_hours

    @cached_property
    def long_days(self) -> dict[int, list[WorkingDay]]:
        """The working days that are too long, by truck."""
        return {
            truck: list(filter(self.too_long, days)) for truck, days in self.working_days.items()
        }

    @cached_property
    def bookings(self) -> Counter[Gate]:
        """The appointments to book."""
        solution = self.result.solution
        return bookings(self.problem, solution) if solution else Counter()

    @property
    def certificate(self) -> Certificate | None:
        """The proof of the bound, or that there is no plan."""
        claims = self.result.solution or self.result.proof
        return claims and claims.certificate

    @cached_property
    def certified_bound(self) -> int | None:
        """The fewest trucks that the certificate proves."""
        return self.certificate and certified_bound(self.problem, self.certificate)

    @cached_property
    def shortfall(self) -> Shortfall | None:
        """The places that are lacking, if no fleet could serve the orders."""
        if self.result.status != "infeasible":
            return None
        lacking = shortfall(self.problem)
        return lacking if lacking.places or lacking.unreachable else None

    @cached_property
    def tolled_gates(self) -> list[Gate]:
        """The periods that may hold the fleet up, dearest first."""
        if self.certificate is None or (self.certified_bound or 0) <= 1:
            return []
        return tolled_gates(self.problem, self.certificate)

    def span_text(self, begin_min: int, end_min: int) -> str:
        """Spell a period or a shift in clock times, with its day if there are several."""
        clock = self.clock
        day = f"{clock.day(begin_min)} " if self.several_days else ""
        return f"{day}{clock.time_of_day(begin_min)}–{self.time_text(end_min, begin_min)}"

    def period_text(self, period: int) -> str:
        """Spell a period, counted from 1."""
        length = self.problem.period_min
        return self.span_text((period - 1) * length, period * length)

    def time_text(self, minute: int, day_of_min: int) -> str:
        """Spell a time as seen from the day of ``day_of_min``: ``01:30+1`` is on the next."""
        later = self.clock.day_number(minute) - self.clock.day_number(day_of_min)
        if later == 1 and (self.clock.origin.minutes + minute) % DAY_MIN == 0:
            return "24:00"
        return self.clock.time_of_day(minute) + (f"+{later}" if later else "")


def checked_result(problem: Problem, plan: Result | Solution) -> Result:
    """Return ``plan`` as a result with the checker's figures, or raise an `InputError`."""
    if isinstance(plan, Result) and plan.solution is None:
        return plan
    solution = plan.solution if isinstance(plan, Result) else plan
    if not isinstance(solution, Solution):
        raise InputError(f"the plan must be a Result or a Solution, not a {type(plan).__name__}")
    verdict = check(problem, solution)
    result = Result(problem.name, "", "feasible", trucks_bound=verdict.certified_bound)
    if solution.infeasible and verdict.certified_infeasible:
        return replace(result, status="infeasible", proof=solution)
    if not verdict.valid:
        raise InputError(f"the plan is not valid for {problem.name}:", *verdict.violations[:10])
    result = plan if isinstance(plan, Result) else replace(result, solution=solution)
    return replace(result, trucks=verdict.trucks, co2_kg=verdict.co2_kg)
