"""Everything that the outputs show about one plan, worked out once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Literal

from ..model import (
    Problem,
    Shift,
    Solution,
    TimedTrip,
    TruckDay,
    Verdict,
    certified_bound,
    check,
    truck_days,
)
from ..model.clock import DAY_MIN, Clock
from ..solvers import Replan, Result
from ..solvers.analysis.quota_advice import Gate, QuotaIncrease, bookings, tolled_gates
from .appointments import Appointments, list_appointments
from .breaks import with_real_breaks
from .calls import Calls
from .cargo import once_each
from .rebooking import GivenUp, newly_to_book, to_give_up
from .roster import under_roster_names
from .time_labels import day_title

if TYPE_CHECKING:
    from ..solvers import Simulation

SHIFT_HOURS = 12.0
_REST_MIN = 8 * 60


@dataclass(frozen=True)
class PlanReport:
    """A checked result, and what else a dispatcher is told with it.

    Get one from `solve_and_report` or `report_on_plan`, and pass it to `write_report`,
    `report_to_dict` or `quota_advice`.

    Attributes
    ----------
    problem, result
        The instance, and its plan with the checker's figures. The result may hold no plan.
    notes
        What the instance's reader assumed or ignored.
    baseline
        The run of ``traditional`` with no limit on the fleet.
    quota_increase
        What came of trying extra places.
    shift_hours
        In an instance without drivers, a longer day is flagged as too long for one driver.
    simulation
        How the plan fares under delays.
    share_asked
        The share on time that the plan was to reach.
    by_risk
        Whether the report is on the simulation: charts are then shaded by risk, not by terminal.
    """

    problem: Problem
    result: Result
    notes: tuple[str, ...] = ()
    baseline: Result | None = None
    quota_increase: QuotaIncrease | None = None
    shift_hours: float = SHIFT_HOURS
    simulation: "Simulation | None" = None
    share_asked: float | None = None
    by_risk: bool = False

    @cached_property
    def plan(self) -> Solution:
        """The result's plan, under any roster's names, or one with no trips."""
        plan = self.result.solution or self.result.proof or Solution(self.problem.name)
        return under_roster_names(self.problem, plan)

    @property
    def replan(self) -> Replan | None:
        """The result, if it is that of `replan`."""
        return self.result if isinstance(self.result, Replan) else None

    @property
    def names(self) -> list[str]:
        """The user's own words that the outputs show."""
        named = self.problem, *self.problem.terminals, *self.problem.orders
        drivers = (truck.driver or "" for truck in self.problem.yard.roster or ())
        details = ("".join((*own, *own.values())) for own in self.problem.details.values())
        return [*(thing.name for thing in named), *self.plan.truck_names, *drivers, *details]

    def truck_name(self, number: int) -> str:
        """Return the name of a truck of the plan, or of one that only a replan's old plan has."""
        is_named = number <= len(self.plan.truck_names)
        old_plan = self.replan and self.replan.old_plan
        return (self.plan if is_named or not old_plan else old_plan).truck_name(number)

    def truck(self, number: int) -> str | int:
        """Return what a table calls a truck: its own name, or else its number as a number."""
        name = self.plan.truck_name(number)
        return number if name == str(number) else name

    @cached_property
    def days(self) -> list[TruckDay]:
        """Each truck's trips and totals; none without a plan."""
        days = truck_days(self.problem, self.plan.trips)
        if self.replan and (drivers := self.problem.drivers):
            worked = self.replan.worked
            return [with_real_breaks(day, drivers, worked.get(day.truck, ())) for day in days]
        return days

    @cached_property
    def trips(self) -> list[TimedTrip]:
        """Each trip once, by truck and start."""
        return once_each(row for day in self.days for row in day.trips)

    @cached_property
    def verdict(self) -> Verdict | None:
        """The checker's figures for the plan's trips, without its claims, if there is a plan."""
        if self.result.solution is None:
            return None
        return check(self.problem, Solution(self.problem.name, self.plan.trips), partial=True)

    @cached_property
    def baseline_days(self) -> list[TruckDay]:
        """The same for the baseline. A plan that leaves containers over is not compared."""
        solution = self.baseline and self.baseline.solution
        return truck_days(self.problem, solution.trips) if solution and not self.left_over else []

    @cached_property
    def dates(self) -> str:
        """The days on which trips start, or with none, those of the periods; empty if undated."""
        clock = self.problem.clock
        starts = [trip.start_min for trip in self.plan.trips]
        ends = min(starts, default=0), max(starts, default=self.problem.horizon_min - 1)
        days = dict.fromkeys(day_title(clock, minute) for minute in ends)
        return " to ".join(days) if clock.origin.day else ""

    @cached_property
    def shifts(self) -> dict[int, Sequence[Shift]]:
        """By truck: its driver's shifts, or in an instance without drivers, its working days."""
        clock = self.problem.clock
        return {day.truck: day.shifts or working_days(day.trips, clock) for day in self.days}

    def too_long(self, shift: Shift) -> bool:
        """Return whether a working day is too long for one driver. A driver's shift never is."""
        minutes = shift.end_min - shift.start_min
        return self.problem.drivers is None and minutes / 60 > self.shift_hours

    @cached_property
    def left_over(self) -> Counter[str]:
        """By order, the containers that a partial plan gives no trip."""
        orders = self.problem.orders if self.result.solution else ()
        wanted = Counter({order.name: order.containers for order in orders})
        return wanted - Counter(trip.order for trip in self.plan.trips)

    @property
    def is_held_by_bound(self) -> bool:
        """Whether the bound on trucks, which is for whole plans with no delays, is the limit."""
        above_bound = (self.result.trucks or 0) > (self.result.trucks_bound or 0)
        return not (self.left_over or (self.share_asked and above_bound))

    @cached_property
    def trip_on_time(self) -> dict[tuple[int, int], float]:
        """Each trip's share on time, by truck and start, if the report is on the simulation.

        A dual trip has the lower of its containers' shares.
        """
        if self.simulation is None or not self.by_risk:
            return {}
        shares = {}
        for trip, share in zip(self.simulation.trips, self.simulation.trip_on_time, strict=True):
            key = trip.truck, trip.start_min
            shares[key] = min(share, shares.get(key, 1.0))
        return shares

    @cached_property
    def bookings(self) -> Counter[Gate]:
        """The places to book."""
        return bookings(self.problem, self.plan)

    @cached_property
    def appointments(self) -> Appointments:
        """Each container's appointment, to book or held; none without a plan.

        A replan has to book only what its old plan did not have.
        """
        if self.result.solution is None:
            return Appointments((), ())
        to_book, held = list_appointments(self.problem, self.plan)
        return Appointments(newly_to_book(self.replan, to_book) if self.replan else to_book, held)

    @cached_property
    def given_up(self) -> list[GivenUp]:
        """The appointments that a replan no longer needs."""
        return to_give_up(self.problem, self.replan, self.appointments) if self.replan else []

    @cached_property
    def calls(self) -> Calls:
        """What to tell the drivers. Only a report on a replan has it."""
        assert self.replan is not None
        return Calls(self.problem, self.replan)

    @cached_property
    def drivers_without_trips(self) -> list[int]:
        """The trucks from which a replan took every trip."""
        return sorted(set(self.calls.trucks) - self.shifts.keys()) if self.replan else []

    def state_of(self, trip: TimedTrip) -> Literal["begun", "changed", ""]:
        """Say what a replan makes of a trip. A dual trip changes with either container."""
        if self.replan and trip.start_min < self.replan.now_min:
            return "begun"
        return "changed" if (trip.truck, trip.start_min) in self._changed_starts else ""

    @cached_property
    def _changed_starts(self) -> set[tuple[int, int]]:
        changes = self.replan.changes if self.replan else ()
        return {(trip.truck, trip.start_min) for _, *trips in changes for trip in trips if trip}

    @cached_property
    def certified_bound(self) -> int | None:
        """The fewest trucks that the certificate proves a whole plan to need."""
        certificate = (self.result.proof or self.plan).certificate
        return certificate and certified_bound(self.problem, certificate)

    @property
    def rules_out_roster(self) -> bool:
        """Whether the certificate proves that the roster's trucks cannot deliver everything."""
        certificate = (self.result.proof or self.plan).certificate
        return bool(self.problem.yard.roster and certificate) and self.certified_bound is None

    @cached_property
    def tolled_gates(self) -> list[Gate]:
        """The periods that may hold the fleet up, the highest toll first."""
        holds_up = self.rules_out_roster or (self.certified_bound or 0) > 1
        if self.plan.certificate is None or not holds_up:
            return []
        return tolled_gates(self.problem, self.plan.certificate)


def working_days(trips: Sequence[TimedTrip], clock: Clock) -> list[Shift]:
    """Split one truck's trips, in order of start, into working days.

    Work that runs through midnight counts for the day on which it began, or a long night would
    pass as two short days. Only work that goes on for over 24 hours with no rest is cut there.
    """
    day_of = {}
    for stretch in _between_rests(trips):
        round_the_clock = stretch[-1].back_min - stretch[0].start_min > DAY_MIN
        for trip in stretch:
            began = trip if round_the_clock else stretch[0]
            day_of[trip.start_min] = clock.day_number(began.start_min)
    days = (tuple(day) for _, day in groupby(trips, lambda trip: day_of[trip.start_min]))
    return [Shift(day, day[0].start_min, day[-1].back_min) for day in days]


def _between_rests(trips: Sequence[TimedTrip]) -> Iterator[Sequence[TimedTrip]]:
    first = 0
    for after, trip in enumerate(trips, 1):
        if after == len(trips) or trips[after].start_min - trip.back_min >= _REST_MIN:
            yield trips[first:after]
            first = after
