"""Everything that the outputs show about one run, worked out once."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from ...instances.tables.clock import DAY_MIN, Clock
from ...model import Certificate, Problem, TruckDay, certified_bound, truck_days
from ...solvers import Result
from ...solvers.analysis.quota_advice import (
    Gate,
    QuotaIncrease,
    Shortfall,
    bookings,
    shortfall,
    tolled_gates,
)
from .shifts import LONGEST_SHIFT_H, Shift, shifts


@dataclass(frozen=True)
class Briefing:
    """A result, and what else a dispatcher is told with it.

    Attributes
    ----------
    notes
        What the instance's reader assumed or ignored.
    baseline
        The run of ``traditional`` with no limit on the fleet.
    relief
        What came of trying extra places.
    """

    problem: Problem
    result: Result
    notes: tuple[str, ...] = ()
    baseline: Result | None = None
    relief: QuotaIncrease | None = None
    longest_shift_h: float = LONGEST_SHIFT_H

    @cached_property
    def clock(self) -> Clock:
        """The instance's clock."""
        return Clock.starting(self.problem.starts_at)

    @cached_property
    def several_days(self) -> bool:
        """Whether the periods run past a midnight, so that a clock time needs its day."""
        return self.clock.day_number(self.problem.horizon_min - 1) > 1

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
    def shifts(self) -> dict[int, list[Shift]]:
        """The working days, by truck."""
        return {day.truck: shifts(day.trips, self.clock) for day in self.days}

    def too_long(self, shift: Shift) -> bool:
        """Return whether a working day is too long for one driver."""
        return shift.hours > self.longest_shift_h

    @cached_property
    def long_shifts(self) -> dict[int, list[Shift]]:
        """The working days that are too long, by truck."""
        return {truck: list(filter(self.too_long, days)) for truck, days in self.shifts.items()}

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
