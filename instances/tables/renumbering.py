"""Find a plan's periods in an instance whose rows, and so whose numbers, may have changed."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ...model import Order, Problem, Terminal, Trip
from ...model.times import drive_min
from .planned_periods import PlannedPeriod

NO_PERIOD = 0
"""The number for a period that its terminal no longer has. The checker refuses it."""


class Record(NamedTuple):
    """What a table says of a trip as it was planned, in cells that a dispatcher does not edit."""

    period: PlannedPeriod | None
    leave_min: int | None
    arrive_min: int | None


class _Booking(NamedTuple):
    """A trip with the ``number`` that its row gives.

    Attributes
    ----------
    orders
        Its own order, and on a dual trip the other, since both must get one period.
    ready_min
        Its admission by its start, less the drive, which depends on the period.
    admitted_min
        Its admission as planned, if the row says.
    is_moved
        Whether its start has been edited.
    """

    number: int
    orders: Sequence[Order]
    ready_min: int
    planned: PlannedPeriod | None
    admitted_min: int | None
    is_moved: bool


def periods_now(
    problem: Problem, trips: Sequence[Trip], records: Sequence[Record], outdated: bool
) -> list[int]:
    """Return the number that each trip's period has in ``problem``.

    Planned periods settle that. Without them, only the admissions can show that a terminal's
    numbers have changed, and unless the plan is ``outdated``, one trip alone is taken as an edit.
    """
    has_planned = any(record.period for record in records)
    numbers = [trip.period for trip in trips]
    if not (has_planned or outdated or any(each.arrive_min is not None for each in records)):
        return numbers
    strays = set()
    by_terminal = _bookings(problem, trips, records)
    for terminal in problem.terminals:
        bookings = by_terminal.get(terminal.name, {})
        periods = _Periods(problem, terminal)
        if has_planned:
            found, legend = _by_planned_periods(periods, bookings)
        elif own := _strays(periods, bookings):
            strays |= {(trips[index].truck, trips[index].start_min) for index in own}
            found, legend = _by_admissions(periods, bookings)
        else:
            continue
        for index, booking in bookings.items():
            numbers[index] = found[index] if index in found else periods.of_edit(booking, legend)
    is_an_edit = len(strays) == 1 and not outdated
    return [trip.period for trip in trips] if is_an_edit else numbers


def _bookings(
    problem: Problem, trips: Sequence[Trip], records: Sequence[Record]
) -> dict[str, dict[int, _Booking]]:
    """Return the trips of known orders, by terminal and index."""
    orders = problem.orders_by_name
    known = {index: orders[trip.order] for index, trip in enumerate(trips) if trip.order in orders}
    carried = defaultdict(list)
    for index, order in known.items():
        carried[trips[index].truck, trips[index].start_min, order.terminal].append(order)
    bookings: dict[str, dict[int, _Booking]] = defaultdict(dict)
    for index, order in known.items():
        truck, _, number, start, wait = trips[index]
        planned, leave, arrive = records[index]
        both = carried[truck, start, order.terminal]
        loads = not all(each.is_import for each in both)
        ready = start + problem.yard.loading_min * loads + wait
        admitted = None if arrive is None else arrive + wait
        is_moved = leave is not None and leave - start not in (0, problem.yard.loading_min)
        booking = _Booking(number, both, ready, planned, admitted, is_moved)
        bookings[order.terminal][index] = booking
    return bookings


class _Periods:
    """One terminal's periods as they are now, by their numbers from 1."""

    def __init__(self, problem: Problem, terminal: Terminal) -> None:
        self._problem = problem
        self._terminal = terminal
        self._begins, self._ends = zip(*problem.periods_of(terminal), strict=True)
        self._drives = terminal.drive_min or (drive_min(problem, terminal),) * len(self._ends)
        self.is_grid = terminal.periods_min is None

    def of_planned(self, booking: _Booking, planned: PlannedPeriod) -> int:
        """Return the period with those times, or of those that overlap them, the trip's own."""
        first = bisect_right(self._ends, planned.begins) + 1
        overlapping = range(first, bisect_left(self._begins, planned.ends) + 1)
        if len(overlapping) == 1:
            return first
        if overlapping:
            return min(
                overlapping, key=lambda n: (self._miss(booking, n), self.is_shut(booking, n))
            )
        is_moved_here = booking.is_moved and self.admits(booking, booking.number)
        return booking.number if is_moved_here else NO_PERIOD

    def of_edit(self, booking: _Booking, legend: Mapping[int, int]) -> int:
        """Read a number as the plan counts, unless a new start needs the instance's count."""
        meant = _as_the_plan_counts(booking.number, legend)
        has_new_start = booking.is_moved or booking.admitted_min is None
        fits_as_typed = self.admits(booking, booking.number) and not self.admits(booking, meant)
        return booking.number if has_new_start and fits_as_typed else meant

    def admits(self, booking: _Booking, number: int) -> bool:
        """Whether the trip's start brings it to the gate within a period."""
        return 0 < number <= len(self._ends) and not self._miss(booking, number)

    def holding(self, booking: _Booking) -> Sequence[int]:
        """Return the periods that hold the planned admission: on a border, two of them."""
        if (admitted := booking.admitted_min) is None:
            return [n for n in range(1, len(self._ends) + 1) if self.admits(booking, n)]
        first = bisect_left(self._ends, admitted) + 1
        return range(first, bisect_right(self._begins, admitted) + 1)

    def is_shut(self, booking: _Booking, number: int) -> bool:
        """Whether a period has no places for one of the trip's orders, or misses its window."""
        for order in booking.orders:
            opens, closes = order.window
            quota = self._problem.quota_of(order)
            if quota and not getattr(self._terminal, quota)[number - 1]:
                return True
            if max(opens, self._begins[number - 1]) >= min(closes, self._ends[number - 1]):
                return True
        return False

    def _miss(self, booking: _Booking, number: int) -> int:
        admitted = booking.ready_min + self._drives[number - 1]
        return max(self._begins[number - 1] - admitted, admitted - self._ends[number - 1], 0)


def _by_planned_periods(
    periods: _Periods, bookings: Mapping[int, _Booking]
) -> tuple[dict[int, int], dict[int, int]]:
    """Return the periods of the trips whose numbers are as planned, by index, and the legend.

    A legend maps the plan's numbers to the instance's.
    """
    planned = {index: booking.planned for index, booking in bookings.items() if booking.planned}
    found = {index: periods.of_planned(bookings[index], own) for index, own in planned.items()}
    legend = _legend((planned[index].number, now) for index, now in found.items())
    return {i: now for i, now in found.items() if planned[i].number == bookings[i].number}, legend


def _strays(periods: _Periods, bookings: Mapping[int, _Booking]) -> list[int]:
    """Return the trips that miss their periods, if new numbers explain that better than edits.

    New numbers affect the whole grid, or a terminal's own periods from some period on.
    """
    strays = {}
    inside = set()
    for index, booking in bookings.items():
        if booking.is_moved:
            continue
        holding = periods.holding(booking)
        if list(holding) == [booking.number]:
            inside.add(booking.number)
        elif booking.number not in holding and not periods.admits(booking, booking.number):
            strays[index] = max(holding, default=booking.number)
    if periods.is_grid:
        return [] if inside - {1} else list(strays)  # Period 1 stays if only the length changes.
    earliest = min((min(now, bookings[index].number) for index, now in strays.items()), default=0)
    return [] if max(inside, default=0) >= earliest else list(strays)


def _by_admissions(
    periods: _Periods, bookings: Mapping[int, _Booking]
) -> tuple[dict[int, int], dict[int, int]]:
    """Return the periods of the trips that were not edited, by index, and the plan's legend."""
    holding = {i: periods.holding(b) or [NO_PERIOD] for i, b in bookings.items() if not b.is_moved}
    legend = _legend((bookings[i].number, own[0]) for i, own in holding.items() if len(own) == 1)
    found = {}
    for index, candidates in holding.items():
        booking = bookings[index]
        meant = _as_the_plan_counts(booking.number, legend) if legend else None
        if len(candidates) > 1 and meant not in candidates:
            meant = min(reversed(candidates), key=lambda n, b=booking: periods.is_shut(b, n))
        found[index] = meant if meant in candidates else candidates[0]
    numbers = _legend((now, bookings[index].number) for index, now in found.items())
    legend = _legend((bookings[index].number, now) for index, now in found.items())
    usual = {i: now for i, now in found.items() if numbers[now] == bookings[i].number}
    return usual, legend


def _legend(pairs: Iterable[tuple[int, int]]) -> dict[int, int]:
    """Map each first number to the second that it most often has."""
    return dict(pair for pair, _ in reversed(Counter(pairs).most_common()))


def _as_the_plan_counts(number: int, legend: Mapping[int, int]) -> int:
    """A number that the legend lacks has moved as far as the nearest that it has."""
    if number in legend:
        return legend[number]
    kept = (old for old, now in legend.items() if now != NO_PERIOD)
    nearest = min(kept, key=lambda old: abs(old - number), default=None)
    return number if nearest is None else number + legend[nearest] - nearest
